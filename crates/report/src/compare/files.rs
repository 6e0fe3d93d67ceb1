//! The files of a comparison that programs read.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use maxsq_analysis::compare::{Comparison, Measure, Member};
use maxsq_analysis::{Case, Estimate, Evidence};
use maxsq_record::{Contrast, Error, escape_cell, write_atomically};
use serde_json::{Value, json};

const JSON_FILE: &str = "comparison.json";
const CSV_FILE: &str = "comparison.csv";
const KIND: &str = "maxsq comparison";
const FORMAT: u32 = 1;

const COLUMNS: [&str; 18] = [
    "machine",
    "part",
    "solver",
    "input",
    "depth",
    "rows",
    "cols",
    "density",
    "metric",
    "reference",
    "evidence",
    "meaning",
    "modelled",
    "value",
    "low",
    "high",
    "seeds",
    "unit",
];

/// Whether `out` is new, empty, or an earlier comparison that no run shares.
pub(super) fn is_free(out: &Path) -> Result<bool, Error> {
    let mut entries = match fs::read_dir(out) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(true),
        Err(error) if error.kind() == ErrorKind::NotADirectory => return Ok(false),
        entries => entries.map_err(Error::writing(out))?,
    };
    let earlier = fs::read(out.join(JSON_FILE)).unwrap_or_default();
    let is_comparison =
        serde_json::from_slice::<Value>(&earlier).is_ok_and(|json| json["kind"] == KIND);
    Ok(entries.next().is_none() || is_comparison && !out.join("run.json").exists())
}

/// The JSON comes first, so that a directory left half-written is known as a comparison.
pub(super) fn write(comparison: &Comparison, out: &Path) -> Result<(), Error> {
    fs::create_dir_all(out).map_err(Error::writing(out))?;
    write_atomically(
        &out.join(JSON_FILE),
        format!("{:#}\n", as_json(comparison)).as_bytes(),
    )?;
    let table = as_csv(comparison).expect("rows of equal length, written to memory");
    write_atomically(&out.join(CSV_FILE), &table)
}

fn as_json(comparison: &Comparison) -> Value {
    let machines = comparison.members.iter().map(|member| {
        let run = member.data.run();
        json!({
                   "name": member.name,
                   "experiment": run.experiment.name,
                   "complete": run.complete,
                   "modelled": member.is_modelled(),
                   "machine": run.machine,
                   "build": run.build,
                   "verdicts": member.verdicts,
        "repeats": member.data.repeats(),
               })
    });
    let contrasts = comparison
        .causes
        .iter()
        .flat_map(|causes| comparison.members.iter().zip(&causes.splits));
    let contrasts = contrasts.filter_map(|(member, split)| {
        let mut json = split.as_ref()?.as_json();
        json["machine"] = json!(member.name);
        Some(json)
    });
    json!({ "kind": KIND,
           "format": FORMAT,
           "machines": machines.collect::<Value>(),
           "contrasts": contrasts.collect::<Value>(),
    "warnings": comparison.warnings,
           "left_out": comparison.left_out,
       })
}

/// What a row of the CSV says of its figure.
struct Meaning<'a> {
    part: &'a str,
    solver: &'a str,
    metric: &'a str,
    reference: &'a str,
    evidence: Evidence,
    meaning: &'a str,
    unit: &'a str,
}

fn row(
    member: &Member,
    case: &Case,
    about: &Meaning,
    estimate: Estimate,
) -> [String; COLUMNS.len()] {
    fn or_empty(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let text = |text: &str| escape_cell(text).into_owned();
    let is_simulated = matches!(about.evidence, Evidence::Valgrind | Evidence::Model);
    [
        text(&member.name),
        text(about.part),
        text(about.solver),
        text(&case.input),
        or_empty(case.size.depth),
        case.size.rows.to_string(),
        case.size.cols.to_string(),
        case.density.to_string(),
        text(about.metric),
        text(about.reference),
        json!(about.evidence).as_str().unwrap_or_default().into(),
        text(about.meaning),
        (is_simulated && member.is_modelled()).to_string(),
        estimate.value.to_string(),
        or_empty(estimate.low),
        or_empty(estimate.high),
        estimate.seeds.to_string(),
        about.unit.into(),
    ]
}

fn as_csv(comparison: &Comparison) -> csv::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS)?;
    for part in &comparison.parts {
        for (series, measure) in part
            .series
            .iter()
            .flat_map(|series| comparison.measures().map(move |measure| (series, measure)))
        {
            let (metric, reference, meaning, unit) = match measure {
                Measure::Time => ("wall_ns", "", "", "per cell"),
                Measure::Speedup => (
                    "speedup",
                    series.reference.map_or("", |reference| &reference.name),
                    "",
                    "ratio",
                ),
                Measure::Count(count) => (count.metric, "", &*count.meaning, "per cell"),
            };
            let about = Meaning {
                part: &part.name,
                solver: &series.solver.name,
                metric,
                reference,
                evidence: measure.evidence(),
                meaning,
                unit,
            };
            for configuration in &series.configurations {
                let estimates = comparison
                    .members
                    .iter()
                    .zip(series.estimates(configuration, measure).unwrap_or_default());
                for (member, estimate) in
                    estimates.filter_map(|(member, estimate)| Some((member, estimate?)))
                {
                    writer.write_record(row(member, configuration.case, &about, estimate))?;
                }
            }
        }
    }
    let splits = comparison
        .causes
        .iter()
        .flat_map(|causes| comparison.members.iter().zip(&causes.splits));
    for (member, split) in splits.filter_map(|(member, split)| Some((member, split.as_ref()?))) {
        let Contrast {
            part,
            candidate: solver,
            baseline: reference,
            ..
        } = split.contrast;
        for &case in &split.group.cases {
            for share in split
                .over(|other| other == case)
                .map(|alone| alone.causes)
                .unwrap_or_default()
            {
                let kind = json!(share.kind);
                let (metric, meaning) = (share.cause.name(), kind.as_str().unwrap_or_default());
                let about = Meaning {
                    part,
                    solver,
                    metric,
                    reference,
                    evidence: Evidence::Timing,
                    meaning,
                    unit: "ns per cell",
                };
                writer.write_record(row(member, case, &about, share.ns_per_cell))?;
            }
        }
    }
    writer
        .into_inner()
        .map_err(|error| error.into_error().into())
}

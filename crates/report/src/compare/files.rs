//! The files of a comparison that programs read.

use std::fs;
use std::io::ErrorKind;
use std::iter::zip;
use std::path::Path;

use itertools::{Itertools, iproduct};
use maxsq_analysis::compare::{Comparison, Measure, Member};
use maxsq_analysis::{Case, Estimate, Evidence};
use maxsq_record::{Error, escape_cell, write_atomically};
use serde_json::{Value, json};

const JSON_FILE: &str = "comparison.json";
const CSV_FILE: &str = "comparison.csv";
const KIND: &str = "maxsq comparison";
const FORMAT: u32 = 1;

const COLUMNS: &str = "machine,part,solver,input,depth,rows,cols,density,metric,reference,evidence,meaning,modelled,value,low,high,seeds,unit";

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
pub(super) fn write(comparison: &Comparison, verdicts: &[Value], out: &Path) -> Result<(), Error> {
    fs::create_dir_all(out).map_err(Error::writing(out))?;
    let json = format!("{:#}\n", as_json(comparison, verdicts));
    write_atomically(&out.join(JSON_FILE), json.as_bytes())?;
    let table = as_csv(comparison).expect("rows of equal length, written to memory");
    write_atomically(&out.join(CSV_FILE), &table)
}

fn as_json(comparison: &Comparison, verdicts: &[Value]) -> Value {
    let machines = comparison
        .members
        .iter()
        .enumerate()
        .map(|(index, member)| {
            let run = member.data.run();
            json!({
                       "name": member.name,
                       "experiment": run.experiment.name,
                       "complete": run.complete,
                       "modelled": member.is_modelled(),
                       "machine": run.machine,
                       "build": run.build,
                       "verdicts": verdicts.get(index),
            "repeats": member.data.repeats(),
                   })
        });
    let contrasts = comparison.splits().map(|(member, split)| {
        let mut json = split.as_json();
        json["machine"] = json!(member.name);
        json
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
    /// The part, the solver and its reference.
    subject: [&'a str; 3],
    /// The metric, its meaning and its unit.
    quantity: [&'a str; 3],
    evidence: Evidence,
}

fn row(member: &Member, case: &Case, about: &Meaning, estimate: Estimate) -> Vec<String> {
    let [part, solver, reference] = about.subject.map(escape_cell);
    let [metric, meaning, unit] = about.quantity.map(escape_cell);
    let [machine, input] = [&*member.name, &case.input].map(escape_cell);
    let (size, evidence) = (case.size, json!(about.evidence));
    let (depth, evidence) = (size.depth.iter().join(""), evidence.as_str());
    let is_simulated = matches!(about.evidence, Evidence::Valgrind | Evidence::Model);
    let ends = [estimate.low, estimate.high].map(|end| end.iter().join(""));
    let mut row = cells![machine, part, solver, input, depth, size.rows, size.cols];
    row.extend(cells![case.density, metric, reference, ..evidence, meaning]);
    row.push((is_simulated && member.is_modelled()).to_string());
    row.extend(cells![estimate.value, ..ends, estimate.seeds, unit]);
    row
}

fn as_csv(comparison: &Comparison) -> csv::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS.split(','))?;
    for part in &comparison.parts {
        for (series, measure) in iproduct!(&part.series, comparison.measures()) {
            let (reference, quantity) = match measure {
                Measure::Time => (None, ["wall_ns", "", "per cell"]),
                Measure::Speedup => (series.reference, ["speedup", "", "ratio"]),
                Measure::Count(count) => (None, [count.metric, &count.meaning, "per cell"]),
            };
            let reference = reference.map_or("", |reference| &reference.name);
            let about = Meaning {
                subject: [&part.name, &series.solver.name, reference],
                quantity,
                evidence: measure.evidence(),
            };
            for configuration in &series.configurations {
                let estimates = series.estimates(configuration, measure).unwrap_or_default();
                for (member, estimate) in zip(comparison.members, estimates) {
                    if let Some(estimate) = estimate {
                        writer.write_record(row(member, configuration.case, &about, estimate))?;
                    }
                }
            }
        }
    }
    for (member, split) in comparison.splits() {
        let contrast = split.contrast;
        for &case in &split.group.cases {
            let alone = split.over(|other| other == case);
            for share in alone.iter().flat_map(|alone| &alone.causes) {
                let kind = json!(share.kind);
                let about = Meaning {
                    subject: [&contrast.part, &contrast.candidate, &contrast.baseline],
                    quantity: [
                        share.cause.name(),
                        kind.as_str().unwrap_or_default(),
                        "ns per cell",
                    ],
                    evidence: Evidence::Timing,
                };
                writer.write_record(row(member, case, &about, share.ns_per_cell))?;
            }
        }
    }
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}

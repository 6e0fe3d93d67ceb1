//! The files of a comparison that programs read.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use maxsq_analysis::compare::{Comparison, Measure};
use maxsq_record::{Error, Source, escape_cell, write_atomically};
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
        })
    });
    json!({
        "kind": KIND,
        "format": FORMAT,
        "machines": machines.collect::<Value>(),
        "warnings": comparison.warnings,
        "left_out": comparison.left_out,
    })
}

fn as_csv(comparison: &Comparison) -> csv::Result<Vec<u8>> {
    fn or_empty(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS)?;
    for design in &comparison.designs {
        for (series, measure) in design
            .series
            .iter()
            .flat_map(|series| comparison.measures().map(move |measure| (series, measure)))
        {
            let (metric, reference, meaning, unit) = match measure {
                Measure::Time => ("wall_ns", "", "", "per cell"),
                Measure::Speedup => (
                    "speedup",
                    series.reference.map_or("", |own| &own.name),
                    "",
                    "ratio",
                ),
                Measure::Count(count) => (count.metric, "", &*count.meaning, "per cell"),
            };
            let is_simulated =
                matches!(measure, Measure::Count(count) if count.source != Source::Native);
            let evidence = json!(measure.evidence());
            for configuration in &series.configurations {
                let estimates = series.estimates(configuration, measure).unwrap_or_default();
                for (member, estimate) in comparison.members.iter().zip(estimates) {
                    let (Some(estimate), case) = (estimate, configuration.case) else {
                        continue;
                    };
                    let cells: [&str; COLUMNS.len()] = [
                        &member.name,
                        &design.name,
                        &series.solver.name,
                        &case.input,
                        &or_empty(case.size.depth),
                        &case.size.rows.to_string(),
                        &case.size.cols.to_string(),
                        &case.density.to_string(),
                        metric,
                        reference,
                        evidence.as_str().unwrap_or_default(),
                        meaning,
                        &(is_simulated && member.is_modelled()).to_string(),
                        &estimate.value.to_string(),
                        &or_empty(estimate.low),
                        &or_empty(estimate.high),
                        &estimate.seeds.to_string(),
                        unit,
                    ];
                    // No figure here is negative, so none is taken for a formula.
                    writer.write_record(cells.map(|cell| escape_cell(cell).into_owned()))?;
                }
            }
        }
    }
    writer
        .into_inner()
        .map_err(|error| error.into_error().into())
}

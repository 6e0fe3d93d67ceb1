//! The files of a comparison that programs read.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use maxsq_analysis::compare::Comparison;
use maxsq_record::{Error, write_atomically};
use serde_json::{Value, json};

use super::csv_file;

const JSON_FILE: &str = "comparison.json";
const CSV_FILE: &str = "comparison.csv";
const KIND: &str = "maxsq comparison";
const FORMAT: u32 = 1;

/// Whether `out` is new, empty, or an earlier comparison that no run shares.
pub(super) fn is_free(out: &Path) -> Result<bool, Error> {
    let mut entries = match fs::read_dir(out) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(true),
        Err(error) if error.kind() == ErrorKind::NotADirectory => return Ok(false),
        entries => entries.map_err(Error::writing(out))?,
    };
    if entries.next().is_none() {
        return Ok(true);
    }
    let earlier = fs::read(out.join(JSON_FILE)).unwrap_or_default();
    let is_comparison =
        serde_json::from_slice::<Value>(&earlier).is_ok_and(|json| json["kind"] == KIND);
    Ok(is_comparison && !out.join("run.json").exists())
}

/// The JSON comes first, so that a directory left half-written is known as a comparison.
/// `verdicts` are by member.
pub(super) fn write(comparison: &Comparison, verdicts: &[Value], out: &Path) -> Result<(), Error> {
    fs::create_dir_all(out).map_err(Error::writing(out))?;
    let json = format!("{:#}\n", as_json(comparison, verdicts));
    write_atomically(&out.join(JSON_FILE), json.as_bytes())?;
    write_atomically(&out.join(CSV_FILE), &csv_file::contents(comparison))
}

fn as_json(comparison: &Comparison, verdicts: &[Value]) -> Value {
    let mut machines = Vec::new();
    for (index, member) in comparison.members.iter().enumerate() {
        let run = member.data.run();
        machines.push(json!({
            "name": member.name,
            "experiment": run.experiment.name,
            "complete": run.complete,
            "modelled": member.is_modelled(),
            "machine": run.machine,
            "build": run.build,
            "verdicts": verdicts.get(index),
            "repeats": member.data.repeats(),
        }));
    }
    let mut contrasts = Vec::new();
    for (member, split) in comparison.splits() {
        let mut contrast = split.as_json();
        contrast["machine"] = json!(member.name);
        contrasts.push(contrast);
    }
    json!({
        "kind": KIND,
        "format": FORMAT,
        "machines": machines,
        "contrasts": contrasts,
        "warnings": comparison.warnings,
        "unrecorded": comparison.unrecorded,
        "left_out": comparison.left_out,
    })
}

//! Continues a run, if nothing that its samples depend on has changed.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use maxsq_record::{Run, SampleKey, Writer, read_run, read_samples};

use crate::differences;

/// The samples that a run directory holds.
pub(super) type Stored = HashSet<SampleKey>;

pub(super) fn reopen(dir: &Path, earlier: &Run, planned: &Run) -> Result<(Run, Writer, Stored)> {
    let mut changes = differences::design_differences(earlier, planned);
    changes.extend(differences::machine_differences(
        &earlier.machine,
        &planned.machine,
    ));
    changes.extend(differences::difference(
        "the machine's kernel",
        &earlier.machine.kernel,
        &planned.machine.kernel,
    ));
    changes.extend(differences::difference(
        "--shard",
        &earlier.shard,
        &planned.shard,
    ));
    if planned.label.is_some() {
        changes.extend(differences::difference(
            "--label",
            &earlier.label,
            &planned.label,
        ));
    }
    if !changes.is_empty() {
        bail!(
            "cannot resume the run in {}, because its samples would not match:\n  {}\nUndo the change, or start a new run with another --out",
            dir.display(),
            changes.join("\n  ")
        );
    }
    let writer = Writer::reopen(dir, earlier)?;
    // Read again: another writer may have moved on until the lock was ours.
    let run = read_run(dir)?;
    let mut stored = Stored::new();
    for sample in read_samples(dir, &run)? {
        let sample = sample?;
        ensure!(
            stored.insert(sample.key()),
            "{} holds a sample of {} twice; remove the doubled row from samples.csv",
            dir.display(),
            sample.solver
        );
    }
    Ok((run, writer, stored))
}

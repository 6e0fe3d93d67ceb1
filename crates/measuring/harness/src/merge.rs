//! Joins the shards of one plan into one run.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use maxsq_record::{EventStatus, FORMAT, Run, Shard, Writer, read_run, read_samples};

use crate::differences;

struct Piece<'a> {
    dir: &'a Path,
    run: Run,
    shard: Shard,
}

/// Writes the samples of `dirs` to the new run directory `out`. Nothing is written unless they
/// make one whole run.
pub fn merge(dirs: &[PathBuf], out: &Path) -> Result<Run> {
    let mut pieces = dirs
        .iter()
        .map(|dir| piece(dir))
        .collect::<Result<Vec<_>>>()?;
    pieces.sort_by_key(|piece| piece.shard.index);
    let first = pieces
        .first()
        .context("give the directories of the shards")?;
    pieces
        .iter()
        .try_for_each(|piece| check_alike(first, piece))?;
    check_whole(&pieces)?;

    let mut seen = HashSet::new();
    for piece in &pieces {
        for sample in read_samples(piece.dir, &piece.run)? {
            let sample = sample?;
            ensure!(
                seen.insert(sample.key()),
                "{} holds a doubled sample of {} on {}; run that shard again",
                piece.dir.display(),
                sample.solver,
                sample.size
            );
        }
    }
    let rows = seen.len() as u64;
    drop(seen);

    let mut run = joined(&pieces);
    let mut writer = Writer::create(out, &run)?;
    run.finish(rows);
    copy(&pieces, &mut writer, &run).with_context(|| {
        let out = out.display();
        format!(
            "the merge is unfinished and the shards are unchanged; remove {out} and merge again"
        )
    })?;
    Ok(run)
}

/// Appends every sample, and only then says that the run is `finished`.
fn copy(pieces: &[Piece<'_>], writer: &mut Writer, finished: &Run) -> Result<()> {
    for piece in pieces {
        let mut samples = read_samples(piece.dir, &piece.run)?.peekable();
        while samples.peek().is_some() {
            writer.append(&samples.by_ref().take(4096).collect::<Result<Vec<_>, _>>()?)?;
        }
    }
    Ok(writer.save(finished)?)
}

fn piece(dir: &Path) -> Result<Piece<'_>> {
    let run = read_run(dir)?;
    let shard = run.shard.with_context(|| {
        format!(
            "{} is a whole run, not a shard; `maxsq compare` puts whole runs side by side",
            dir.display()
        )
    })?;
    Ok(Piece { dir, run, shard })
}

fn check_alike(first: &Piece<'_>, other: &Piece<'_>) -> Result<()> {
    let both = format!("{} and {}", first.dir.display(), other.dir.display());
    if let Some(difference) =
        differences::machine_differences(&first.run.machine, &other.run.machine)
    {
        bail!(
            "{both} ran on different hardware, which is never pooled: {difference}. Run every shard on like nodes; `maxsq compare` puts different machines side by side"
        );
    }
    let mut differences = differences::design_differences(&first.run, &other.run);
    differences.extend(differences::difference(
        "the number of shards",
        &first.shard.count,
        &other.shard.count,
    ));
    ensure!(
        differences.is_empty(),
        "{both} are not shards of one plan:\n  {}\nRun every shard with one binary and the same arguments",
        differences.join("\n  ")
    );
    Ok(())
}

/// Checks that sorted `pieces` hold each shard once, and finished.
fn check_whole(pieces: &[Piece<'_>]) -> Result<()> {
    let count = pieces[0].shard.count;
    if let Some(pair) = pieces
        .windows(2)
        .find(|pair| pair[0].shard == pair[1].shard)
    {
        bail!(
            "shard {}/{count} is doubled, in {} and {}; give it once",
            pair[0].shard.index,
            pair[0].dir.display(),
            pair[1].dir.display()
        );
    }
    let present: HashSet<u32> = pieces.iter().map(|piece| piece.shard.index).collect();
    let missing: Vec<String> = (1..=count)
        .filter(|index| !present.contains(index))
        .take(20)
        .map(|index| format!("{index}/{count}"))
        .collect();
    ensure!(
        missing.is_empty(),
        "missing shards: {}; run each with --shard, and give every shard's directory",
        missing.join(", ")
    );
    if let Some(piece) = pieces.iter().find(|piece| !piece.run.complete) {
        bail!(
            "shard {}/{count} in {} is unfinished; continue it with --resume",
            piece.shard.index,
            piece.dir.display()
        );
    }
    Ok(())
}

/// The run.json of the whole.
fn joined(pieces: &[Piece<'_>]) -> Run {
    let runs = || pieces.iter().map(|piece| &piece.run);
    let mut whole = Run {
        format: FORMAT,
        shard: None,
        complete: false,
        missed_samples: 0,
        started: runs().map(|run| run.started).min().unwrap_or_default(),
        seconds: runs().map(|run| run.seconds).sum(),
        planned_samples: runs().map(|run| run.planned_samples).sum(),
        ..pieces[0].run.clone()
    };
    for run in runs() {
        for failure in &run.failures {
            if whole
                .failures
                .iter()
                .all(|known| known.solver != failure.solver)
            {
                whole.failures.push(failure.clone());
            }
        }
        for note in &run.notes {
            if !whole.notes.contains(note) {
                whole.notes.push(note.clone());
            }
        }
        // An event is trusted only if every node trusted it.
        for event in &run.counters.events {
            let mut kept = whole.counters.events.iter_mut();
            match kept.find(|kept| (&kept.name, kept.source) == (&event.name, event.source)) {
                Some(kept) if kept.status == EventStatus::Ok => *kept = event.clone(),
                Some(_) => {}
                None => whole.counters.events.push(event.clone()),
            }
        }
        for profile in &run.profiles {
            if whole.profiles.iter().all(|old| old.scene != profile.scene) {
                whole.profiles.push(profile.clone());
            }
        }
        for profile in &run.time_profiles {
            if whole
                .time_profiles
                .iter()
                .all(|old| old.scene != profile.scene)
            {
                whole.time_profiles.push(profile.clone());
            }
        }
    }
    whole
        .notes
        .push(format!("Merged from {} shards.", pieces.len()));
    let mut kernels: BTreeMap<&str, u32> = BTreeMap::new();
    for kernel in runs().filter_map(|run| run.machine.kernel.as_deref()) {
        *kernels.entry(kernel).or_default() += 1;
    }
    if kernels.len() > 1 {
        let counts: Vec<String> = kernels
            .iter()
            .map(|(kernel, shards)| format!("{kernel} ({shards})"))
            .collect();
        whole.notes.push(format!(
            "The shards ran under different kernels: {}.",
            counts.join(", ")
        ));
    }
    whole
}

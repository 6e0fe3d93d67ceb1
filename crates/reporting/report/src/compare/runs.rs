//! Reads the runs that are compared.

use std::path::{Path, PathBuf};

use maxsq_analysis::compare::{Member, are_repeats};
use maxsq_analysis::{Dataset, clustered};
use maxsq_record::{Run, read_run};

use super::Error;

struct Stored<'a> {
    dir: &'a Path,
    /// The same without links and relative steps.
    place: PathBuf,
    run: Run,
}

impl Stored<'_> {
    /// The last step of its path alone, since the rest may hold a user's name.
    fn name(&self) -> String {
        match self.dir.file_name().or(self.place.file_name()) {
            Some(name) => name.to_string_lossy().into(),
            None => "run".into(),
        }
    }
}

/// Reads the runs in `dirs`, and pools those that are repeats on one machine.
pub fn read(dirs: &[PathBuf]) -> Result<Vec<Member>, Error> {
    let mut runs: Vec<Stored> = Vec::new();
    for dir in dirs {
        let place = dir.canonicalize().unwrap_or_else(|_| dir.clone());
        if let Some(earlier) = runs.iter().find(|earlier| earlier.place == place) {
            return Err(Error::SameRun(earlier.dir.into(), dir.clone()));
        }
        let run = read_run(dir).map_err(|error| Error::Unreadable(dir.clone(), error.into()))?;
        runs.push(Stored { dir, place, run });
    }
    let mut machines = clustered(&runs, |one, other| are_repeats(&one.run, &other.run));
    // The runs of a single machine are compared with one another.
    if machines.len() == 1 {
        machines = runs.iter().map(|run| vec![run]).collect();
    }
    let mut named = Vec::new();
    for repeats in machines {
        let first = repeats[0];
        let whole: Vec<_> = repeats
            .iter()
            .map(|each| (each.dir, 1..=u32::MAX))
            .collect();
        let data = Dataset::read_repeats(&whole)
            .map_err(|error| Error::Unreadable(first.dir.into(), error))?;
        named.push((first.name(), data));
    }
    Ok(Member::all(named))
}

//! Plays a scripted processor in place of the real one, so that tests can follow hardware counts
//! through whole runs. Times and page faults stay real.
//!
//! This is the only way in for a scripted count, and whatever is recorded meanwhile says so.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io;
use std::sync::OnceLock;
use std::time::Instant;

use anyhow::{Context, Result};
use maxsq_counters::internals::{self, Code, Group, Host, Kernel, Reading, Workload};
use maxsq_record::Sample;
use serde::{Deserialize, Serialize};

/// Holds the path of a [`Script`].
pub const VARIABLE: &str = "MAXSQ_SCRIPTED_PROCESSOR";

/// Stands in every record that is made from a script.
pub const WARNING: &str = "A test's script stands in for the processor: its name, its caches and every hardware count are made up, not measured.";

const STEPS: u64 = 1_000_000;
const ENOENT: i32 = 2;
const EACCES: i32 = 13;

/// A processor, as surveys and meters see it. Each row of counts has one for each of `codes`.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Script {
    /// Its part of /proc and /sys.
    pub files: BTreeMap<String, String>,
    pub allows_kernel_mode: bool,
    /// A group with more events never runs.
    pub counters: usize,
    /// No other event opens.
    pub codes: Vec<Code>,
    /// The counts for one step of each check's workload.
    pub workloads: Vec<(Workload, Vec<Count>)>,
    /// The counts for one call, by its [`label`].
    pub calls: BTreeMap<String, Vec<Count>>,
    pub empty_region: Vec<Count>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Count {
    pub fixed: f64,
    /// Added for each nanosecond that really passes.
    pub per_ns: f64,
}

/// What a sample's counts depend on.
pub fn label(sample: &Sample) -> String {
    let Sample {
        solver,
        input,
        size,
        density,
        ..
    } = sample;
    format!("{solver} on {input} {size} at {density}")
}

static SCRIPT: OnceLock<Script> = OnceLock::new();

#[derive(Clone, Copy)]
enum Region {
    Empty,
    Repeated(&'static [Count], u64),
    Unscripted,
}

thread_local! {
    static REGION: Cell<Region> = const { Cell::new(Region::Empty) };
}

/// Plays the script that the environment names, if any, for the rest of this process.
pub fn play() -> Result<()> {
    let Some(path) = std::env::var_os(VARIABLE) else {
        return Ok(());
    };
    let read = || -> Result<Script> { Ok(serde_json::from_slice(&std::fs::read(&path)?)?) };
    let script = read().with_context(|| format!("{VARIABLE} names no script; unset it"))?;
    SCRIPT.get_or_init(|| script);
    internals::stand_in(|| Box::new(Player(SCRIPT.wait())));
    Ok(())
}

pub fn is_playing() -> bool {
    SCRIPT.get().is_some()
}

/// Tells a script which calls the coming regions hold.
pub fn announce(sample: &Sample) {
    if let Some(script) = SCRIPT.get() {
        REGION.set(match script.calls.get(&label(sample)) {
            Some(counts) => Region::Repeated(counts, sample.batch.into()),
            None => Region::Unscripted,
        });
    }
}

struct Player(&'static Script);

impl Kernel for Player {
    fn open(&self, codes: &[Code], thread: i32, kernel_mode: bool) -> io::Result<Box<dyn Group>> {
        if kernel_mode && !self.0.allows_kernel_mode {
            return Err(io::Error::from_raw_os_error(EACCES));
        }
        let column = |code| self.0.codes.iter().position(|known| known == code);
        let columns: Option<Vec<_>> = codes.iter().map(column).collect();
        Ok(Box::new(PlayedGroup {
            script: self.0,
            columns: columns.ok_or(io::Error::from_raw_os_error(ENOENT))?,
            is_on_caller: thread == 0,
            started: Instant::now(),
            totals: Reading {
                counts: vec![0; codes.len()],
                ..Reading::default()
            },
        }))
    }

    fn file(&self, path: &str) -> Option<String> {
        self.0.files.get(path).cloned()
    }

    fn list(&self, path: &str) -> Option<Vec<String>> {
        list(&self.0.files, path)
    }

    fn cpu(&self) -> Option<usize> {
        Host::default().cpu()
    }

    fn run(&self, workload: Workload, group: &mut dyn Group) -> io::Result<u64> {
        let scripted = self.0.workloads.iter().find(|(it, _)| *it == workload);
        let (_, counts) = scripted.ok_or(io::ErrorKind::Unsupported)?;
        let before = REGION.replace(Region::Repeated(counts, STEPS));
        let outcome = group.enable().and(group.disable());
        REGION.set(before);
        outcome.map(|()| STEPS)
    }
}

/// The names in the directory `path`, among `files`.
pub fn list(files: &BTreeMap<String, String>, path: &str) -> Option<Vec<String>> {
    let child = |file: &String| Some(file.strip_prefix(path)?.split('/').nth(1)?.to_owned());
    let mut names: Vec<_> = files.keys().filter_map(child).collect();
    names.dedup();
    (!names.is_empty()).then_some(names)
}

struct PlayedGroup {
    script: &'static Script,
    columns: Vec<usize>,
    is_on_caller: bool,
    started: Instant,
    totals: Reading,
}

impl Group for PlayedGroup {
    fn enable(&mut self) -> io::Result<()> {
        self.started = Instant::now();
        Ok(())
    }

    fn disable(&mut self) -> io::Result<()> {
        let ns = (self.started.elapsed().as_nanos() as u64).max(1);
        let (counts, times) = match REGION.get() {
            Region::Empty => (&self.script.empty_region[..], 1),
            Region::Repeated(counts, times) if self.is_on_caller => (counts, times),
            _ => return Err(io::Error::other("the script has no counts for this call")),
        };
        self.totals.enabled_ns += ns;
        if self.columns.len() > self.script.counters {
            return Ok(());
        }
        self.totals.running_ns += ns;
        for (total, &column) in self.totals.counts.iter_mut().zip(&self.columns) {
            let count = counts.get(column).ok_or(io::ErrorKind::InvalidData)?;
            *total += (count.fixed * times as f64 + count.per_ns * ns as f64) as u64;
        }
        Ok(())
    }

    fn read(&mut self) -> io::Result<Reading> {
        Ok(self.totals.clone())
    }
}

//! The runs of a comparison, and their names.

use itertools::Itertools;
use maxsq_record::{GeometryOrigin, Run};

use crate::Dataset;

/// One run of a comparison.
#[derive(Debug)]
pub struct Member {
    /// Unique in the comparison.
    pub name: String,
    pub data: Dataset,
}

impl Member {
    /// Names each run by its label, or else by the name of its directory, which comes with it.
    pub fn all(runs: Vec<(String, Dataset)>) -> Vec<Self> {
        let labels: Vec<String> = runs
            .iter()
            .map(|(_, data)| one_line(data.run().label.as_deref().unwrap_or_default()))
            .collect();
        let mut members = Vec::new();
        for ((directory, data), label) in runs.into_iter().zip(&labels) {
            let directory = one_line(&directory);
            let is_shared = labels.iter().filter(|&other| other == label).count() > 1;
            let stem = if label.is_empty() {
                directory
            } else if is_shared {
                format!("{label} ({directory})")
            } else {
                label.clone()
            };
            let name = unused_name(&stem, &members);
            members.push(Self { name, data });
        }
        members
    }

    /// Whether its intervals cover what changes from one run to the next.
    pub fn is_repeated(&self) -> bool {
        self.data.repeats() > 1
    }

    /// Whether its simulated counts describe caches other than those it was timed on.
    pub fn is_modelled(&self) -> bool {
        let counters = &self.data.run().counters;
        let real = [GeometryOrigin::Sysfs, GeometryOrigin::Measured];
        counters.simulates()
            && !real.contains(&counters.geometry_origin)
            && !counters.geometry.is_empty()
    }
}

fn one_line(text: &str) -> String {
    text.split_whitespace().join(" ")
}

/// `stem`, with a number if that is taken.
fn unused_name(stem: &str, members: &[Member]) -> String {
    let mut name = stem.to_owned();
    let mut copy = 1;
    while members.iter().any(|member| member.name == name) {
        copy += 1;
        name = format!("{stem} #{copy}");
    }
    name
}

/// Whether two whole runs are repeats on one machine: they have one label, and nothing but the
/// time of day sets them apart.
pub fn are_repeats(one: &Run, other: &Run) -> bool {
    let is_whole = |run: &Run| run.complete && run.shard.is_none() && run.failures.is_empty();
    let is_copy = one.started == other.started && one.seconds == other.seconds;
    is_whole(one)
        && is_whole(other)
        && !is_copy
        && one.label.is_some()
        && one.label == other.label
        && one.counters.mode == other.counters.mode
        && one.counters.kernel_counted == other.counters.kernel_counted
        && one.machine.as_listed() == other.machine.as_listed()
        && one.experiment == other.experiment
        && one.solvers == other.solvers
        && one.files == other.files
        && one.build == other.build
}

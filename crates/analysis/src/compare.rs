//! Several runs side by side: what is alike in them, and what had to be left out.

mod causes;
mod counts;
mod matching;
mod omissions;
mod series;
mod warnings;

use std::iter::zip;

use itertools::Itertools;
use maxsq_record::{GeometryOrigin, Run};

pub use causes::{Causes, Difference};
pub use counts::Count;
pub use omissions::Omission;
pub use series::{Configuration, Measure, Series, Summary};

use crate::contrast::Split;
use crate::{Dataset, grouped};
use omissions::Omissions;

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
        let one_line = |text: &str| text.split_whitespace().join(" ");
        let label = |data: &Dataset| one_line(data.run().label.as_deref().unwrap_or_default());
        let labels: Vec<String> = runs.iter().map(|(_, data)| label(data)).collect();
        let mut members: Vec<Self> = Vec::new();
        for ((directory, data), label) in runs.into_iter().zip(&labels) {
            let directory = one_line(&directory);
            let stem = match labels.iter().filter(|&other| other == label).count() {
                _ if label.is_empty() => directory,
                1 => label.clone(),
                _ => format!("{label} ({directory})"),
            };
            let (mut name, mut copy) = (stem.clone(), 1);
            while members.iter().any(|member| member.name == name) {
                copy += 1;
                name = format!("{stem} #{copy}");
            }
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

/// Whether two whole runs are repeats on one machine: they have one label, and nothing but the
/// time of day sets them apart.
pub fn are_repeats(one: &Run, other: &Run) -> bool {
    let is_whole = |run: &Run| run.complete && run.shard.is_none() && run.failures.is_empty();
    one.label.is_some()
        && is_whole(one)
        && is_whole(other)
        && (one.started, one.seconds) != (other.started, other.seconds)
        && (&one.label, &one.counters.mode) == (&other.label, &other.counters.mode)
        && one.machine.as_listed() == other.machine.as_listed()
        && (&one.experiment, &one.solvers) == (&other.experiment, &other.solvers)
        && (&one.files, &one.build) == (&other.files, &other.build)
}

/// The series that share a part's name and a protocol.
#[derive(Debug)]
pub struct SharedPart<'a> {
    /// Unique in the comparison.
    pub name: String,
    pub series: Vec<Series<'a>>,
}

/// What at least two members have in common.
#[derive(Debug)]
pub struct Comparison<'a> {
    pub members: &'a [Member],
    pub parts: Vec<SharedPart<'a>>,
    pub counts: Vec<Count<'a>>,
    pub causes: Vec<Causes<'a>>,
    pub left_out: Vec<Omission>,
    /// Differences that leave nothing out, but may explain a gap as well as the hardware does.
    pub warnings: Vec<String>,
}

impl<'a> Comparison<'a> {
    pub fn of(members: &'a [Member]) -> Self {
        let mut omissions = Omissions::default();
        let parts = matching::shared_parts(members, &mut omissions);
        let counts = counts::alike(members, &parts, &mut omissions);
        Self {
            members,
            warnings: warnings::all(members, &parts),
            parts,
            counts,
            causes: causes::alike(members),
            left_out: omissions.finish(members),
        }
    }

    /// Every contrast that is compared, on each member that has it.
    pub fn splits(&self) -> impl Iterator<Item = (&Member, &Split<'a>)> {
        let all = self
            .causes
            .iter()
            .flat_map(|each| zip(self.members, &each.splits));
        all.filter_map(|(member, split)| Some((member, split.as_ref()?)))
    }

    /// Time, speed-up and every count.
    pub fn measures(&self) -> impl Iterator<Item = Measure<'_>> + Clone {
        let counts = self.counts.iter().map(Measure::Count);
        [Measure::Time, Measure::Speedup].into_iter().chain(counts)
    }
}

/// Of items, each with the members that hold it: the largest set that the most members hold.
fn most_widely_held<T>(items: impl IntoIterator<Item = (Vec<bool>, T)>) -> Option<Vec<T>> {
    let groups = grouped(items).into_iter().rev();
    let widest = groups.max_by_key(|(holders, shared)| {
        (holders.iter().filter(|&&holds| holds).count(), shared.len())
    });
    widest.map(|(_, shared)| shared)
}

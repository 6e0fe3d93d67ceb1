//! Several runs side by side: what is alike in them, and what had to be left out.

mod causes;
mod counts;
mod matching;
mod omissions;
mod series;

mod warnings;

use maxsq_record::{Cache, GeometryOrigin, Run};

pub use causes::{Causes, Difference};
pub use counts::Count;
pub use omissions::Omission;
pub use series::{Configuration, Measure, Series, Summary};

use crate::{Dataset, Verdict, grouped};
use omissions::Omissions;

/// One run of a comparison.
#[derive(Debug)]
pub struct Member {
    /// Unique in the comparison.
    pub name: String,
    pub data: Dataset,
    /// What the run says by itself, from its whole record.
    pub verdicts: Vec<Verdict>,
}

impl Member {
    /// Names each run by its label, or else by the name of its directory, which comes with it.
    pub fn all(runs: Vec<(String, Dataset)>) -> Vec<Self> {
        let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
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
            let verdicts = crate::verdicts(&data);
            members.push(Self {
                name,
                data,
                verdicts,
            });
        }
        members
    }

    /// Whether its intervals cover what changes from one run to the next.
    pub fn is_repeated(&self) -> bool {
        self.data.repeats() > 1
    }

    /// Whether its simulated counts describe caches other than those it was timed on.
    pub fn is_modelled(&self) -> bool {
        !modelled_caches(self.data.run()).is_empty()
    }
}

/// Whether two whole runs are repeats on one machine: they have one label, and nothing but the
/// time of day sets them apart.
pub fn are_repeats(one: &Run, other: &Run) -> bool {
    let is_whole = |run: &Run| run.complete && run.shard.is_none() && run.failures.is_empty();
    let setting = |run: &Run| {
        (
            run.label.clone(),
            run.machine.as_listed(),
            run.counters.mode.clone(),
        )
    };
    one.label.is_some()
        && is_whole(one)
        && is_whole(other)
        && (one.started, one.seconds) != (other.started, other.seconds)
        && setting(one) == setting(other)
        && (&one.experiment, &one.solvers, &one.files, &one.build)
            == (
                &other.experiment,
                &other.solvers,
                &other.files,
                &other.build,
            )
}

/// The caches that `run` simulated in place of its machine's; none if it simulated nothing.
pub fn modelled_caches(run: &Run) -> &[Cache] {
    let counters = &run.counters;
    match counters.simulates()
        && !matches!(
            counters.geometry_origin,
            GeometryOrigin::Sysfs | GeometryOrigin::Measured
        ) {
        true => &counters.geometry,
        false => &[],
    }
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

    /// Time, speed-up and every count.
    pub fn measures(&self) -> impl Iterator<Item = Measure<'_>> {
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

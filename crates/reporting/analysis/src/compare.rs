//! Several runs side by side: what is alike in them, and what had to be left out.
//!
//! Each run is a [`Member`]. Whatever is held "by member" has one entry for each, in their order.

mod causes;
mod code;
mod count;
mod counts;
mod difference;
mod disagreement;
mod index;
mod matching;
mod member;
mod omissions;
mod series;
mod sizes;
mod warnings;

use crate::contrast::Split;
use crate::grouped;
pub use causes::Causes;
pub use count::Count;
pub use difference::{Contribution, Difference};
pub use member::{Member, are_repeats};
pub use omissions::Omission;
use omissions::Omissions;
pub use series::{Configuration, Measure, Series, Summary};
pub use sizes::BySize;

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
    pub by_size: Vec<BySize<'a>>,
    pub left_out: Vec<Omission>,
    /// One line for each difference that may explain a gap as well as the hardware does.
    pub warnings: Vec<String>,
    /// A sentence for each source or compiler of which a record does not tell whether it is the same.
    pub unrecorded: Vec<String>,
}

impl<'a> Comparison<'a> {
    pub fn of(members: &'a [Member]) -> Self {
        let mut omissions = Omissions::default();
        let parts = matching::shared_parts(members, &mut omissions);
        let counts = counts::alike(members, &parts, &mut omissions);
        let mut comparison = Self {
            members,
            parts,
            counts,
            causes: causes::shared(members),
            by_size: BySize::widest(members),
            left_out: omissions.finish(members),
            warnings: Vec::new(),
            unrecorded: code::unrecorded(members),
        };
        comparison.warnings = warnings::all(&comparison);
        comparison
    }

    /// Whether no two members measured the same code on the same input.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.splits().is_empty()
    }

    /// Every contrast that is compared, on each member that shares its source with another.
    pub fn splits(&self) -> Vec<(&Member, &Split<'a>)> {
        let mut splits = Vec::new();
        for causes in &self.causes {
            for (member, split) in causes.with_counterpart() {
                splits.push((&self.members[member], split));
            }
        }
        splits
    }

    /// Time, speed-up and every count.
    pub fn measures(&self) -> Vec<Measure<'_>> {
        let mut measures = vec![Measure::Time, Measure::Speedup];
        measures.extend(self.counts.iter().map(Measure::Count));
        measures
    }
}

/// Of items, each after the members that hold it: the largest set that the most members hold.
fn most_widely_held<T>(items: impl IntoIterator<Item = (Vec<usize>, T)>) -> Option<Vec<T>> {
    // Reversed, so that the first set wins a tie.
    let sets = grouped(items).into_iter().rev();
    let (_, widest) = sets.max_by_key(|(holders, set)| (holders.len(), set.len()))?;
    Some(widest)
}

/// Whether enough members have a figure for a comparison.
fn has_two<T>(by_member: &[Option<T>]) -> bool {
    by_member.iter().flatten().count() >= 2
}

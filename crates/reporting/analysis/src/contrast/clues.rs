//! All that is known of the gap that the steps leave.

use maxsq_record::{Pair, Side, Source};

use super::profiles::Profiles;
use super::steps::Walk;
use crate::PerSeed;
use crate::counts::Yardstick;
use crate::stats::mean;

pub(super) struct Clues<'w, 'a> {
    pub walk: &'w Walk<'a>,
    pub profiles: Option<Profiles<'a>>,
    /// That of the whole gap.
    pub yardstick: Yardstick<'a>,
    /// The solver that is the slower after the steps.
    pub slower: Side,
    /// How many nanoseconds more it takes for a cell.
    pub gap: PerSeed,
}

impl<'w, 'a> Clues<'w, 'a> {
    pub fn after(walk: &'w Walk<'a>) -> Self {
        let rest = walk.rest();
        let slower = Side::paying(mean(rest.values()));
        Self {
            walk,
            profiles: Profiles::last_of(walk),
            yardstick: walk.start.yardstick(),
            slower,
            gap: rest.map(|ns| slower.sign() * ns),
        }
    }

    /// The profiles, unless a step has led to another size since they were taken.
    pub fn profiles_at_end_size(&self) -> Option<&Profiles<'a>> {
        let profiles = self.profiles.as_ref();
        profiles.filter(|found| found.are_at_size_of(&self.walk.end))
    }

    pub fn mean_gap(&self) -> f64 {
        mean(self.gap.values())
    }

    /// Turns what the candidate has more into what the slower solver has more, and back.
    pub fn towards_slower(&self, excess: f64) -> f64 {
        // Adding zero turns −0 into 0.
        self.slower.sign() * excess + 0.0
    }

    /// The instructions in a cell, as a processor counts them. `None` if they were not counted, or
    /// not in every thread.
    pub fn instructions(&self) -> Option<Pair<f64>> {
        let profiles = self.profiles.as_ref();
        if profiles.is_some_and(Profiles::has_threads) {
            return None;
        }
        let counted = self.walk.end.instructions()?;
        match profiles.and_then(Profiles::string_repeats) {
            Some(repeats) if counted.source == Source::Valgrind => {
                Some(Pair::from_fn(|side| counted.per_cell[side] - repeats[side]))
            }
            _ => Some(counted.per_cell),
        }
    }
}

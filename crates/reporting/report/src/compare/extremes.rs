//! The two machines that lie furthest apart on one figure.

use std::iter::zip;

use itertools::Itertools;
use maxsq_analysis::compare::Member;

pub(super) struct Extremes<'a, T> {
    pub low: End<'a, T>,
    pub high: End<'a, T>,
}

pub(super) struct End<'a, T> {
    pub member: &'a Member,
    pub figure: &'a T,
}

impl<'a, T> Extremes<'a, T> {
    /// By the `value` of their `figures`. Two or more members have one.
    pub fn of(members: &'a [Member], figures: &'a [Option<T>], value: impl Fn(&T) -> f64) -> Self {
        let (low, high) = zip(members, figures)
            .filter_map(|(member, figure)| Some((member, figure.as_ref()?)))
            .minmax_by(|(_, a), (_, b)| value(a).total_cmp(&value(b)))
            .into_option()
            .expect("members have figures");
        let end = |(member, figure)| End { member, figure };
        Self {
            low: end(low),
            high: end(high),
        }
    }

    /// What a gap between the two is worth. Only repeats show how far one machine's runs differ.
    pub fn caveat(&self) -> &'static str {
        if self.low.member.is_repeated() && self.high.member.is_repeated() {
            "That is clearly more than either machine's runs differ."
        } else {
            "A single run cannot show that this is more than runs differ; runs with \
             --repeat 4 --pause 300 can."
        }
    }
}

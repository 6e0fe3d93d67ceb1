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
}

//! One value for each of the two solvers of a contrast.

use std::ops::{Index, IndexMut, Sub};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One of the two solvers of a contrast.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The one that the other is held against.
    Baseline,
    /// The other.
    Candidate,
}

impl Side {
    /// The baseline, then the candidate.
    pub const BOTH: [Self; 2] = [Self::Baseline, Self::Candidate];

    /// The side that has more of something, given the candidate's excess.
    pub fn paying(excess: f64) -> Self {
        if excess > 0.0 {
            Self::Candidate
        } else {
            Self::Baseline
        }
    }

    /// The opposite side.
    pub fn other(self) -> Self {
        match self {
            Self::Baseline => Self::Candidate,
            Self::Candidate => Self::Baseline,
        }
    }

    /// Turns what the candidate pays more into what this side pays more, and back.
    pub fn sign(self) -> f64 {
        match self {
            Self::Baseline => -1.0,
            Self::Candidate => 1.0,
        }
    }
}

/// A value for each side. The record stores it as a list of two.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Pair<T> {
    /// The baseline's.
    pub baseline: T,
    /// The candidate's.
    pub candidate: T,
}

impl<T> Pair<T> {
    /// The value of `function` for each side.
    pub fn from_fn(function: impl FnMut(Side) -> T) -> Self {
        Side::BOTH.map(function).into()
    }

    /// Applies `function` to both values.
    pub fn map<U>(self, function: impl FnMut(T) -> U) -> Pair<U> {
        self.into_array().map(function).into()
    }

    /// Borrows both values.
    pub fn as_ref(&self) -> Pair<&T> {
        Pair::from_fn(|side| &self[side])
    }

    /// The baseline's, then the candidate's.
    pub fn into_array(self) -> [T; 2] {
        [self.baseline, self.candidate]
    }

    /// How much more the candidate has.
    pub fn excess(self) -> T::Output
    where
        T: Sub,
    {
        self.candidate - self.baseline
    }
}

impl<T> Pair<Option<T>> {
    /// `None` unless both sides have a value.
    pub fn both(self) -> Option<Pair<T>> {
        Some(Pair {
            baseline: self.baseline?,
            candidate: self.candidate?,
        })
    }
}

impl<T> From<[T; 2]> for Pair<T> {
    fn from([baseline, candidate]: [T; 2]) -> Self {
        Self {
            baseline,
            candidate,
        }
    }
}

impl<T> Index<Side> for Pair<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::Baseline => &self.baseline,
            Side::Candidate => &self.candidate,
        }
    }
}

impl<T> IndexMut<Side> for Pair<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::Baseline => &mut self.baseline,
            Side::Candidate => &mut self.candidate,
        }
    }
}

impl<T: Serialize> Serialize for Pair<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_ref().into_array().serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Pair<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <[T; 2]>::deserialize(deserializer).map(Self::from)
    }
}

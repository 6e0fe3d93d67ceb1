//! Colours, dashes and markers. The colours are Okabe and Ito's and Paul Tol's, which readers
//! with any common colour blindness can tell apart.

use itertools::Itertools;
use maxsq_record::{Layout, RUST_BUILD, Role, Run, Shape, Solver, TablePages};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Colour(pub u8, pub u8, pub u8);

impl Colour {
    pub const VERMILION: Self = Self(0xd5, 0x5e, 0x00);
    pub const BLUE: Self = Self(0x00, 0x72, 0xb2);
    pub const GREEN: Self = Self(0x00, 0x9e, 0x73);
    pub const ORANGE: Self = Self(0xe6, 0x9f, 0x00);
    pub const PINK: Self = Self(0xcc, 0x79, 0xa7);
    pub const SKY: Self = Self(0x56, 0xb4, 0xe9);
    pub const INDIGO: Self = Self(0x33, 0x22, 0x88);
    pub const WINE: Self = Self(0x88, 0x22, 0x55);
    pub const OLIVE: Self = Self(0x99, 0x99, 0x33);
    pub const GREY: Self = Self(0x80, 0x86, 0x8c);
    pub const BLACK: Self = Self(0x1d, 0x23, 0x29);
    pub const WHITE: Self = Self(0xff, 0xff, 0xff);

    const CYCLE: [Self; 9] = [
        Self::INDIGO,
        Self::SKY,
        Self::WINE,
        Self::OLIVE,
        Self::PINK,
        Self::ORANGE,
        Self::GREEN,
        Self::BLUE,
        Self::VERMILION,
    ];

    /// For things that are not solvers. The main solvers' colours come last.
    pub fn nth(index: usize) -> Self {
        Self::CYCLE[index % Self::CYCLE.len()]
    }

    /// For the `index`th of `count` ordered levels, from light to dark.
    pub fn ordered(index: usize, count: usize) -> Self {
        Self::ramp(0.25 + 0.75 * (index as f64 + 0.5) / count.max(1) as f64)
    }

    /// From pale yellow at 0 to dark blue at 1.
    pub(super) fn ramp(share: f64) -> Self {
        const STOPS: [Colour; 5] = [
            Colour(255, 252, 214),
            Colour(170, 220, 180),
            Colour(65, 176, 196),
            Colour(36, 94, 168),
            Colour(12, 29, 88),
        ];
        // A range of one value has no shares.
        let share = if share.is_nan() { 0.5 } else { share };
        let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
        let lower = (place as usize).min(STOPS.len() - 2);
        STOPS[lower].mix(STOPS[lower + 1], place - lower as f64)
    }

    /// This colour moved `share` of the way to `other`.
    pub fn mix(self, other: Self, share: f64) -> Self {
        let channel =
            |(from, to): (u8, u8)| f64::from(from) * (1.0 - share) + f64::from(to) * share;
        let pairs = [(self.0, other.0), (self.1, other.1), (self.2, other.2)];
        let [red, green, blue] = pairs.map(|pair| channel(pair).round() as u8);
        Self(red, green, blue)
    }

    /// The colour of `solver` in every report. Its builds, layouts and factors share it.
    pub fn solver(run: &Run, solver: &Solver) -> Self {
        Self::built_in(run, solver).unwrap_or_else(|| {
            let is_other = |other: &&Solver| Self::built_in(run, other).is_none();
            let others = run.solvers.iter().filter(is_other);
            let spare = [Self::INDIGO, Self::OLIVE, Self::SKY, Self::WINE];
            spare[rank(others.map(|other| &*other.base), &solver.base) % spare.len()]
        })
    }

    fn built_in(run: &Run, solver: &Solver) -> Option<Self> {
        let paper = &run.experiment.paper;
        let is_tuned = solver.path.is_some() && solver.shape == Shape::Square;
        Some(match (solver.role, solver.table) {
            (Role::Control, _) => Self::GREY,
            (Role::Floor, _) => Self::BLACK,
            (_, Some(TablePages::Reused)) => Self::ORANGE,
            (_, Some(TablePages::Huge)) => Self::WINE,
            (_, Some(TablePages::New)) => Self::VERMILION,
            _ if solver.family == paper.rolling => Self::BLUE,
            _ if solver.family == paper.frequency => Self::GREEN,
            _ if is_tuned && solver.layout == Layout::Packed => Self::INDIGO,
            _ if is_tuned => Self::PINK,
            _ => return None,
        })
    }
}

/// How many distinct names come before `wanted`.
fn rank<'a>(names: impl Iterator<Item = &'a str>, wanted: &str) -> usize {
    names.take_while(|&name| name != wanted).unique().count()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Dash {
    Solid,
    Dashed,
    Dotted,
    DashDot,
}

impl Dash {
    pub fn nth(index: usize) -> Self {
        [Self::Solid, Self::Dashed, Self::Dotted, Self::DashDot][index % 4]
    }

    /// Lengths drawn and skipped in turn.
    pub(super) fn pattern(self) -> &'static [u32] {
        match self {
            Self::Solid => &[],
            Self::Dashed => &[7, 4],
            Self::Dotted => &[2, 3],
            Self::DashDot => &[9, 3, 2, 3],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    Wedge,
    /// For a value that is stated, not measured.
    Star,
}

/// How a series looks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Style {
    pub colour: Colour,
    pub dash: Dash,
    pub marker: Marker,
    pub hollow: bool,
    /// For points that stand close together.
    pub is_small: bool,
}

impl Style {
    /// A solid line with filled circles.
    pub const fn new(colour: Colour) -> Self {
        Self {
            colour,
            dash: Dash::Solid,
            marker: Marker::Circle,
            hollow: false,
            is_small: false,
        }
    }

    /// For things that are not solvers; the first 90 differ.
    pub fn nth(index: usize) -> Self {
        Self::new(Colour::nth(index))
            .variant(index)
            .dash(Dash::nth(index / Colour::CYCLE.len()))
    }

    /// The look of `solver` throughout a report: its colour, a dash for its build, and a marker
    /// for its variant.
    pub fn solver(run: &Run, solver: &Solver) -> Self {
        let builds = run.solvers.iter().map(|other| &*other.build);
        let build = rank([RUST_BUILD].into_iter().chain(builds), &solver.build);
        let colour = Colour::solver(run, solver);
        let alike = run
            .solvers
            .iter()
            .filter(|other| other.build == solver.build);
        let alike = alike.filter(|other| Colour::solver(run, other) == colour);
        let variant = rank(alike.map(|other| &*other.name), &solver.name);
        // Solvers start at different markers, so that they differ in grey print too.
        let first = match colour {
            Colour::BLUE | Colour::PINK => 1,
            Colour::ORANGE | Colour::INDIGO => 2,
            Colour::GREEN => 3,
            _ => 0,
        };
        Self::new(colour)
            .variant(first + variant)
            .dash(Dash::nth(build + variant / 10))
    }

    /// The `index`th of ten markers.
    pub fn variant(mut self, index: usize) -> Self {
        use Marker::{Circle, Diamond, Square, Triangle, Wedge};
        self.marker = [Circle, Square, Triangle, Diamond, Wedge][index % 5];
        self.hollow = index % 10 >= 5;
        self
    }

    pub const fn dash(self, dash: Dash) -> Self {
        Self { dash, ..self }
    }

    pub const fn marker(self, marker: Marker) -> Self {
        Self { marker, ..self }
    }

    pub const fn small(mut self) -> Self {
        self.is_small = true;
        self
    }

    pub const fn hollow(mut self) -> Self {
        self.hollow = true;
        self
    }
}

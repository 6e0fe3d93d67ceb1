//! Colours, dashes and markers. The colours are Okabe and Ito's and Paul Tol's, which readers
//! with any common colour blindness can tell apart.

use itertools::{Itertools, chain};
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

    /// For solvers that have no colour of their own.
    const SPARE: [Self; 4] = [Self::INDIGO, Self::OLIVE, Self::SKY, Self::WINE];

    /// For things that are not solvers. The main solvers' colours come last.
    pub fn nth(index: usize) -> Self {
        Self::CYCLE[index % Self::CYCLE.len()]
    }

    /// For the `index`th of `count` ordered levels, from light to dark.
    pub fn ordered(index: usize, count: usize) -> Self {
        // Paler colours are too faint for a line.
        const PALEST: f64 = 0.25;
        Self::ramp(PALEST + (1.0 - PALEST) * (index as f64 + 0.5) / count.max(1) as f64)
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
        let blend = |from: u8, to: u8| {
            (f64::from(from) * (1.0 - share) + f64::from(to) * share).round() as u8
        };
        Self(
            blend(self.0, other.0),
            blend(self.1, other.1),
            blend(self.2, other.2),
        )
    }

    /// The colour of `solver` in every report. Its builds, layouts and factors share it.
    pub fn solver(run: &Run, solver: &Solver) -> Self {
        if let Some(colour) = Self::reserved(run, solver) {
            return colour;
        }
        let others = run
            .solvers
            .iter()
            .filter(|other| Self::reserved(run, other).is_none());
        let place = rank(others.map(|other| &*other.base), &solver.base);
        Self::SPARE[place % Self::SPARE.len()]
    }

    /// The colour that is kept for solvers of its kind, if there is one.
    fn reserved(run: &Run, solver: &Solver) -> Option<Self> {
        let [blue_family, green_family] = run.experiment.featured_families();
        let is_tuned = solver.path.is_some() && solver.shape == Shape::Square;
        Some(match (solver.role, solver.table) {
            (Role::Control, _) => Self::GREY,
            (Role::Floor, _) => Self::BLACK,
            (_, Some(TablePages::Reused)) => Self::ORANGE,
            (_, Some(TablePages::Huge)) => Self::WINE,
            (_, Some(TablePages::New)) => Self::VERMILION,
            _ if solver.family == blue_family => Self::BLUE,
            _ if solver.family == green_family => Self::GREEN,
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
    const CYCLE: [Self; 4] = [Self::Solid, Self::Dashed, Self::Dotted, Self::DashDot];

    pub fn nth(index: usize) -> Self {
        Self::CYCLE[index % Self::CYCLE.len()]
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

impl Marker {
    const CYCLE: [Self; 5] = [
        Self::Circle,
        Self::Square,
        Self::Triangle,
        Self::Diamond,
        Self::Wedge,
    ];
}

/// Each marker of the cycle, filled and then hollow.
const VARIANTS: usize = 2 * Marker::CYCLE.len();

/// How a series looks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Style {
    pub colour: Colour,
    pub dash: Dash,
    pub marker: Marker,
    pub hollow: bool,
    /// For points that stand close together.
    pub is_small: bool,
    /// For a line that another of a different colour covers.
    pub is_wide: bool,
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
            is_wide: false,
        }
    }

    /// For things that are not solvers; the first 90 differ.
    pub fn nth(index: usize) -> Self {
        Self::new(Colour::nth(index))
            .variant(index)
            .dash(Dash::nth(index / Colour::CYCLE.len()))
    }

    /// The look of `solver` throughout a report: its colour, a dash for its build, and a marker
    /// for its variant. Layouts exist in one build, so they take dashes too.
    pub fn solver(run: &Run, solver: &Solver) -> Self {
        let builds = run.solvers.iter().map(|other| &*other.build);
        let build = rank(chain([RUST_BUILD], builds), &solver.build);
        let colour = Colour::solver(run, solver);
        let alike = run
            .solvers
            .iter()
            .filter(|other| other.build == solver.build && Colour::solver(run, other) == colour);
        let variant = rank(alike.map(|other| &*other.name), &solver.name);
        // Solvers start at different markers, so that they differ in grey print too.
        let first_variant = match colour {
            Colour::BLUE | Colour::PINK => 1,
            Colour::ORANGE | Colour::INDIGO => 2,
            Colour::GREEN => 3,
            _ => 0,
        };
        let style = Self::new(colour)
            .variant(first_variant + variant)
            .dash(Dash::nth(build + variant / VARIANTS));
        // The three layouts look the same in every family.
        let usual = style.variant(first_variant);
        match solver.layout {
            Layout::ColMajor if solver.is_plain() => usual.hollow().dash(Dash::Dotted),
            Layout::Strided if solver.is_plain() => usual.dash(Dash::Dashed),
            _ => style,
        }
    }

    /// The `index`th of ten markers.
    pub fn variant(mut self, index: usize) -> Self {
        self.marker = Marker::CYCLE[index % Marker::CYCLE.len()];
        self.hollow = index % VARIANTS >= Marker::CYCLE.len();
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

    /// It is paler too, so that the line on top stands out.
    pub fn wide(mut self) -> Self {
        self.colour = self.colour.mix(Colour::WHITE, 0.5);
        self.is_wide = true;
        self
    }

    pub const fn hollow(mut self) -> Self {
        self.hollow = true;
        self
    }
}

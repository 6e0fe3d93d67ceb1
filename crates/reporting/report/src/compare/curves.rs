//! Misses against working set, with each machine's cache sizes.
//!
//! Misses rise twice: when a call's data outgrow a cache, and again when a row's do. A curve takes
//! one of these as its x, and leaves out the inputs on which the other would bend it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::iter::zip;

use maxsq_analysis::compare::{Comparison, Count, Measure, Member, Series};
use maxsq_analysis::misses::Level;
use maxsq_analysis::{Estimate, counts, text, uncovered};
use maxsq_record::{Cache, Layout, Part, RUST_BUILD, Size, Solver, Source};

use super::tables::marked_name;
use crate::chart::{Colour, Dash, Figure, Panel, Style};
use crate::machine::byte_axis;
use crate::miss_axis;

const DRAWN_SOLVERS: usize = 5;

/// The work whose data make up a working set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Span {
    Call,
    Row,
}

impl Span {
    fn name(self) -> &'static str {
        match self {
            Self::Call => "call",
            Self::Row => "row",
        }
    }

    fn definition(self) -> &'static str {
        match self {
            Self::Call => {
                "A call touches the input and the table. Inputs whose rows outgrow this cache are \
                 left out."
            }
            Self::Row => {
                "A row touches a row of input, and two table rows for full DP or one for the \
                 others. Inputs that fit this cache whole are left out."
            }
        }
    }

    /// The bytes that `solver` touches in it; `None` unless it is a row-major one that the record
    /// describes.
    fn working_set(self, solver: &Solver, size: Size) -> Option<u64> {
        let bytes = counts::working_set(solver, size, self == Self::Call);
        bytes.filter(|_| solver.layout == Layout::RowMajor)
    }

    /// Whether the other working set would bend the curve at this size.
    fn is_bent(self, solver: &Solver, size: Size, capacity: u64) -> bool {
        match self {
            Self::Call => Self::Row
                .working_set(solver, size)
                .is_some_and(|row| row > capacity),
            Self::Row => Self::Call
                .working_set(solver, size)
                .is_some_and(|call| call <= capacity),
        }
    }
}

/// The caches that `count` describes on `member`.
fn caches<'a>(member: &'a Member, count: &Count) -> &'a [Cache] {
    let run = member.data.run();
    match count.source {
        Source::Native => &run.machine.caches,
        _ => &run.counters.geometry,
    }
}

/// The size of `level` among `caches`, if they list it.
fn capacity(caches: &[Cache], level: Level) -> Option<u64> {
    let cache = match level {
        Level::L1 => caches.iter().find(|cache| cache.level == 1),
        Level::L2 => caches.iter().find(|cache| cache.level == 2),
        _ => caches.last(),
    };
    cache.map(|cache| cache.bytes)
}

/// One pattern at one density.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Input<'a> {
    name: &'a str,
    density_bits: u64,
}

impl Input<'_> {
    fn density(self) -> f64 {
        f64::from_bits(self.density_bits)
    }
}

/// One solver's misses on one input.
struct Curve<'a> {
    solver: &'a Solver,
    /// Each member's misses per cell, by working set.
    points: BTreeMap<u64, Vec<Option<Estimate>>>,
}

impl<'a> Curve<'a> {
    /// `capacities` are by member.
    fn by_input(
        series: &Series<'a>,
        count: &Count,
        span: Span,
        capacities: &[Option<u64>],
    ) -> BTreeMap<Input<'a>, Self> {
        let solver = series.solver;
        let mut curves = BTreeMap::new();
        for configuration in &series.configurations {
            let case = configuration.case;
            let Some(bytes) = span.working_set(solver, case.size) else {
                continue;
            };
            let Some(mut estimates) = series.estimates(configuration, Measure::Count(count)) else {
                continue;
            };
            for (estimate, capacity) in zip(&mut estimates, capacities) {
                if capacity.is_some_and(|capacity| span.is_bent(solver, case.size, capacity)) {
                    *estimate = None;
                }
            }
            if estimates.iter().all(Option::is_none) {
                continue;
            }
            let input = Input {
                name: &case.input,
                density_bits: case.density.to_bits(),
            };
            let curve = curves.entry(input).or_insert_with(|| Self {
                solver,
                points: BTreeMap::new(),
            });
            curve.points.insert(bytes, estimates);
        }
        curves
    }

    /// Whether `member` has points on both sides of `capacity`.
    fn crosses(&self, member: usize, capacity: u64) -> bool {
        let mut below = self.points.range(..=capacity);
        let mut above = self.points.range(capacity..);
        below.any(|(_, misses)| misses[member].is_some())
            && above.any(|(_, misses)| misses[member].is_some())
    }
}

/// The curves of one event, part and input.
struct Sweep<'a> {
    level: Level,
    count: &'a Count<'a>,
    span: Span,
    part: &'a str,
    input: Input<'a>,
    curves: Vec<Curve<'a>>,
    /// The members on which some curve has points on both sides of the cache's size.
    crossings: usize,
}

/// How much a sweep shows. The least is the best, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    crosses_nowhere: bool,
    source: Source,
    includes_kernel: bool,
    crossings: Reverse<usize>,
    points: Reverse<Option<usize>>,
    is_structured: bool,
    curves: Reverse<usize>,
    /// The bits of a distance, which sort as it does.
    off_half_density: u64,
}

impl<'a> Sweep<'a> {
    fn all(
        comparison: &'a Comparison,
        level: Level,
        count: &'a Count<'a>,
        span: Span,
    ) -> Vec<Self> {
        let capacities: Vec<Option<u64>> = comparison
            .members
            .iter()
            .map(|each| capacity(caches(each, count), level))
            .collect();
        let mut sweeps = Vec::new();
        for part in &comparison.parts {
            let mut by_input: BTreeMap<Input, Vec<Curve>> = BTreeMap::new();
            for series in &part.series {
                for (input, curve) in Curve::by_input(series, count, span, &capacities) {
                    by_input.entry(input).or_default().push(curve);
                }
            }
            for (input, mut curves) in by_input {
                curves.sort_by_key(|curve| curve.solver.build != RUST_BUILD);
                curves.truncate(DRAWN_SOLVERS);
                sweeps.push(Self {
                    level,
                    count,
                    span,
                    part: &part.name,
                    input,
                    crossings: crossings(&curves, &capacities),
                    curves,
                });
            }
        }
        sweeps
    }

    fn rank(&self) -> Rank {
        Rank {
            crosses_nowhere: self.crossings == 0,
            source: self.count.source,
            includes_kernel: self.count.includes_kernel,
            crossings: Reverse(self.crossings),
            points: Reverse(self.curves.iter().map(|curve| curve.points.len()).max()),
            is_structured: self.input.name != Part::RANDOM,
            curves: Reverse(self.curves.len()),
            off_half_density: (self.input.density() - 0.5).abs().to_bits(),
        }
    }

    /// Whether `other` adds nothing beside it.
    fn covers(&self, other: &Self) -> bool {
        let hides_hardware =
            other.count.source == Source::Native && self.count.source != Source::Native;
        (other.span == self.span || other.crossings == 0)
            && self.count.covers(other.count)
            && !hides_hardware
    }

    fn panel(&self, members: &[Member], index: usize) -> Panel {
        let member = &members[index];
        let x = byte_axis(&format!("working set of a {}", self.span.name()), 10, 5);
        let name = marked_name(member, self.count.source != Source::Native);
        let mut panel = Panel::new(name, x, miss_axis());
        for (place, curve) in self.curves.iter().enumerate() {
            // Curves often coincide, and must show through one another.
            let colour = Colour::solver(member.data.run(), curve.solver);
            let style = Style::new(colour).variant(place).dash(Dash::nth(place));
            let points = curve
                .points
                .iter()
                .map(|(&bytes, misses)| (bytes as f64, misses[index]));
            panel = panel.line(&curve.solver.name, style, points);
        }
        for cache in caches(member, self.count) {
            panel = panel.vertical(&format!("L{} size", cache.level), cache.bytes as f64);
        }
        panel
    }

    fn caption(&self) -> String {
        let mut caption = format!(
            "Part {}; {} input of density {}. {}",
            self.part,
            self.input.name,
            text::density(self.input.density()),
            self.span.definition()
        );
        if self.crossings == 0 {
            caption += " No curve crosses a known size of this cache; that takes other sizes.";
        }
        format!("{caption} The event: {}.", self.count.meaning)
    }

    fn figure(&self, members: &[Member]) -> Figure {
        let count = self.count;
        let span = self.span.name();
        let is_demand = count.event() == self.level.demand_misses;
        let misses = if is_demand { "demand misses" } else { "misses" };
        let name = format!("{} {} {span}", count.metric, count.source.name());
        let title = format!(
            "The {} {misses} against the working set of a {span}",
            self.level.name
        );
        let panels = count
            .members()
            .into_iter()
            .map(|member| self.panel(members, member));
        Figure::new(&name, title, Measure::Count(count).evidence().label())
            .caption(self.caption())
            .panels(panels)
            .share_x()
            .share_y()
    }
}

/// The members on which one of `curves` crosses the cache's size.
fn crossings(curves: &[Curve], capacities: &[Option<u64>]) -> usize {
    let mut members = 0;
    for (member, &capacity) in capacities.iter().enumerate() {
        if let Some(capacity) = capacity
            && curves.iter().any(|curve| curve.crosses(member, capacity))
        {
            members += 1;
        }
    }
    members
}

pub(super) fn figures(comparison: &Comparison) -> Vec<Figure> {
    let mut figures = Vec::new();
    for level in Level::ALL {
        for event in [level.all_misses, level.demand_misses] {
            let sweeps = best_sweeps(comparison, level, event);
            figures.extend(sweeps.iter().map(|sweep| sweep.figure(comparison.members)));
        }
    }
    figures
}

/// The fewest sweeps that show all that the members counted of `event`.
fn best_sweeps<'a>(comparison: &'a Comparison, level: Level, event: &str) -> Vec<Sweep<'a>> {
    let mut sweeps = Vec::new();
    for count in comparison
        .counts
        .iter()
        .filter(|count| count.event() == event)
    {
        sweeps.extend(Sweep::all(comparison, level, count, Span::Call));
        sweeps.extend(Sweep::all(comparison, level, count, Span::Row));
    }
    sweeps.sort_by_key(Sweep::rank);
    uncovered(sweeps, Sweep::covers)
}

#[cfg(test)]
mod tests {
    use maxsq_made_up::{MadeUp, design, solver};

    use maxsq_record::metric::L1D_MISSES;

    use super::*;

    #[test]
    fn working_sets_count_the_input_and_the_table() {
        let bytes = |name| {
            [Span::Row, Span::Call]
                .map(|span| span.working_set(&solver(name), Size::flat(10, 1000)))
        };
        assert_eq!(bytes("dp-full"), [Some(9000), Some(50_000)]);
        assert_eq!(bytes("frequency"), [Some(5000), Some(14_000)]);
        assert_eq!(bytes("frequency-strided"), [None, None]);
    }

    /// `direct` counted only the two smallest sizes, and the model all.
    fn members(direct: Source) -> Vec<Member> {
        let sizes = [(20, 20), (40, 40), (1000, 1000), (100, 2000), (10, 20_000)];
        let part = Part {
            sizes: sizes.map(|(rows, cols)| Size::flat(rows, cols)).into(),
            ..design("main", &[], &[0.5], 1)
        };
        let mut run = MadeUp::new(&[])
            .part(part, [solver("dp-full")])
            .measured(Source::Model, |_| vec![(L1D_MISSES, 100.0)])
            .measured(direct, |call| {
                if call.size.cols < 100 {
                    vec![(L1D_MISSES, 100.0)]
                } else {
                    Vec::new()
                }
            });
        run.run.counters.geometry = run.run.machine.caches.clone();
        assert_eq!(run.run.counters.geometry[0].bytes, 32 << 10);
        Member::all(["a", "b"].map(|name| (name.into(), run.dataset())).into())
    }

    #[test]
    fn a_curve_leaves_out_what_the_other_working_set_would_bend() {
        let members = members(Source::Valgrind);
        let comparison = Comparison::of(&members);
        let mut counts = comparison.counts.iter();
        let count = counts.find(|count| count.source == Source::Model).unwrap();
        let places = |span| -> Vec<u64> {
            let sweeps = Sweep::all(&comparison, Level::L1, count, span);
            sweeps[0].curves[0].points.keys().copied().collect()
        };
        assert_eq!(places(Span::Call), [2000, 8000, 1_000_000, 5_000_000]);
        assert_eq!(places(Span::Row), [9000, 18_000, 180_000]);
    }

    #[test]
    fn a_curve_that_crosses_the_cache_displaces_a_simulation_but_never_hardware() {
        let names = |direct| -> Vec<String> {
            let figures = figures(&Comparison::of(&members(direct))).into_iter();
            figures.map(|figure| figure.name).collect()
        };
        let crossing = ["l1d-misses-model-call", "l1d-misses-model-row"];
        assert_eq!(names(Source::Valgrind), crossing);
        assert_eq!(names(Source::Native)[2..], ["l1d-misses-native-call"]);
    }
}

//! Misses against working set, with each machine's cache sizes.
//!
//! Misses rise twice: when a call's data outgrow a cache, and again when a row's do. A curve takes
//! one of these as its x, and leaves out the inputs on which the other would bend it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use maxsq_analysis::compare::{Comparison, Count, Measure, Member, Series};
use maxsq_analysis::counts::{self, LEVELS};
use maxsq_analysis::{Estimate, text, uncovered};
use maxsq_record::metric::{L1D_MISSES, L2_MISSES};
use maxsq_record::{Cache, Part, RUST_BUILD, Size, Solver, Source};

use super::marked_name;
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

/// The bytes that `solver` touches in `span`; `None` where the record does not tell.
fn working_set(solver: &Solver, size: Size, span: Span) -> Option<u64> {
    counts::working_set(solver, size, span == Span::Call)
}

/// The caches that `count` describes on `member`.
fn caches<'a>(member: &'a Member, count: &Count) -> &'a [Cache] {
    let run = member.data.run();
    match count.source {
        Source::Native => &run.machine.caches,
        _ => &run.counters.geometry,
    }
}

/// The size of the cache whose misses `count` counts, if `member` lists it.
fn capacity(member: &Member, count: &Count) -> Option<u64> {
    let caches = caches(member, count);
    let level = |level| caches.iter().find(|cache| cache.level == level);
    let cache = match count.metric {
        L1D_MISSES => level(1),
        L2_MISSES => level(2),
        _ => caches.last(),
    };
    cache.map(|cache| cache.bytes)
}

/// Each member's misses per cell, by working set.
type Curve = BTreeMap<u64, Vec<Option<Estimate>>>;

/// The curves of one event, part, pattern and density.
struct Sweep<'a> {
    count: &'a Count<'a>,
    span: Span,
    part: &'a str,
    input: &'a str,
    density: f64,
    curves: Vec<(&'a Series<'a>, Curve)>,
    /// The members on which some curve has points on both sides of the cache's size.
    crossings: usize,
}

impl<'a> Sweep<'a> {
    fn all(comparison: &'a Comparison, count: &'a Count<'a>, span: Span) -> Vec<Self> {
        let members = comparison.members.iter();
        let capacities: Vec<_> = members.map(|member| capacity(member, count)).collect();
        let mut sweeps = Vec::new();
        for part in &comparison.parts {
            let mut by_input: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for series in &part.series {
                for (input, curve) in curves(series, count, span, &capacities) {
                    by_input.entry(input).or_default().push((series, curve));
                }
            }
            for ((input, density), mut curves) in by_input {
                curves.sort_by_key(|(series, _)| series.solver.build != RUST_BUILD);
                curves.truncate(DRAWN_SOLVERS);
                let crosses = |&(member, bytes): &(usize, &Option<u64>)| {
                    iproduct!(&curves, bytes)
                        .any(|((_, curve), &bytes)| straddles(curve, member, bytes))
                };
                sweeps.push(Self {
                    count,
                    span,
                    part: &part.name,
                    input,
                    density: f64::from_bits(density),
                    crossings: capacities.iter().enumerate().filter(crosses).count(),
                    curves,
                });
            }
        }
        sweeps
    }

    /// The least is the best: it shows the cache fill, from the most direct source, in most points.
    fn rank(&self) -> impl Ord + use<> {
        let points = self.curves.iter().map(|(_, curve)| curve.len()).max();
        (
            (self.crossings == 0, self.count.source),
            Reverse((self.crossings, points, self.input == Part::RANDOM)),
            Reverse(self.curves.len()),
            (self.density - 0.5).abs().to_bits(),
        )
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
        let x = byte_axis(&format!("working set of a {}", self.span_name()), 10, 5);
        let name = marked_name(member, self.count.source != Source::Native);
        let mut panel = Panel::new(name, x, miss_axis());
        for (place, (series, curve)) in self.curves.iter().enumerate() {
            // Curves often coincide, and must show through one another.
            let colour = Colour::solver(member.data.run(), series.solver);
            let style = Style::new(colour).variant(place).dash(Dash::nth(place));
            let points = curve.iter().map(|(&x, all)| (x as f64, all[index]));
            panel = panel.line(&series.solver.name, style, points);
        }
        for cache in caches(member, self.count) {
            panel = panel.vertical(&format!("L{} size", cache.level), cache.bytes as f64);
        }
        panel
    }

    fn span_name(&self) -> &'static str {
        match self.span {
            Span::Call => "call",
            Span::Row => "row",
        }
    }

    fn figure(&self, members: &[Member], level: &str) -> Figure {
        let (count, span) = (self.count, self.span_name());
        let definition = match self.span {
            Span::Call => {
                "A call touches the input and the table. Inputs whose rows outgrow this cache \
                 are left out."
            }
            Span::Row => {
                "A row touches a row of input, and two table rows for full DP or one for the \
                 others. Inputs that fit this cache whole are left out."
            }
        };
        let short = match self.crossings {
            0 => " No curve crosses a known size of this cache; that takes other sizes.",
            _ => "",
        };
        let (part, input, density, event) = (
            self.part,
            self.input,
            text::density(self.density),
            &count.meaning,
        );
        let caption = format!(
            "Part {part}; {input} input of density {density}. {definition}{short} The event: \
             {event}."
        );
        let name = format!("{} {} {span}", count.metric, count.source.name());
        let title = format!("The {level} misses against the working set of a {span}");
        let figure = Figure::new(&name, title, Measure::Count(count).evidence().label());
        let panels = count.members.iter().map(|&at| self.panel(members, at));
        figure.caption(caption).panels(panels).share_x().share_y()
    }
}

/// One solver's curves, by pattern and the density's bits.
fn curves<'a>(
    series: &'a Series,
    count: &Count,
    span: Span,
    capacities: &[Option<u64>],
) -> BTreeMap<(&'a str, u64), Curve> {
    let mut curves: BTreeMap<_, Curve> = BTreeMap::new();
    for configuration in &series.configurations {
        let case = configuration.case;
        let bytes = |span| working_set(series.solver, case.size, span);
        let Some((call, row)) = bytes(Span::Call).zip(bytes(Span::Row)) else {
            continue;
        };
        let mut estimates = series
            .estimates(configuration, Measure::Count(count))
            .unwrap_or_default();
        for (estimate, capacity) in estimates.iter_mut().zip(capacities) {
            let is_bent = capacity.is_some_and(|capacity| match span {
                Span::Call => row > capacity,
                Span::Row => call <= capacity,
            });
            *estimate = estimate.filter(|_| !is_bent);
        }
        if estimates.iter().any(Option::is_some) {
            let curve = curves.entry((&*case.input, case.density.to_bits()));
            let x = if span == Span::Call { call } else { row };
            curve.or_default().insert(x, estimates);
        }
    }
    curves
}

fn straddles(curve: &Curve, member: usize, capacity: u64) -> bool {
    let has_point = |(_, estimates): (_, &Vec<Option<Estimate>>)| estimates[member].is_some();
    curve.range(..=capacity).any(has_point) && curve.range(capacity..).any(has_point)
}

pub(super) fn figures(comparison: &Comparison) -> Vec<Figure> {
    let of_level = |(metric, level)| {
        let counts = comparison
            .counts
            .iter()
            .filter(|count| count.metric == metric);
        let sweeps = iproduct!(counts, [Span::Call, Span::Row])
            .flat_map(|(count, span)| Sweep::all(comparison, count, span));
        let kept = uncovered(sweeps.sorted_by_key(Sweep::rank), Sweep::covers).into_iter();
        kept.map(move |sweep| sweep.figure(comparison.members, level))
    };
    LEVELS.into_iter().flat_map(of_level).collect()
}

#[cfg(test)]
mod tests {
    use maxsq_made_up::{MadeUp, design, solver};

    use super::*;

    #[test]
    fn working_sets_count_the_input_and_the_table() {
        let bytes = |name| {
            [Span::Row, Span::Call]
                .map(|span| working_set(&solver(name), Size::flat(10, 1000), span))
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
                Vec::from_iter((call.size.cols < 100).then_some((L1D_MISSES, 100.0)))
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
            let sweeps = Sweep::all(&comparison, count, span);
            sweeps[0].curves[0].1.keys().copied().collect()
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

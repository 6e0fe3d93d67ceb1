//! The machine as it was measured: its memory hierarchy, and how steady it was.

use itertools::Itertools;
use maxsq_analysis::counts::working_set;
use maxsq_analysis::placement::placements;
use maxsq_analysis::text::{bytes, duration, list, number, some};
use maxsq_analysis::{Dataset, Drift, Estimate, grouped, spread};
use maxsq_record::{CurvePoint, Measured};

use crate::chart::{Axis, Dash, Figure, Panel, Style};
use crate::document::{Section, Table, stacked};

const MOST_BLOCKS: usize = 600;
const MOST_SOLVERS: usize = 40;
const MARKED_SOLVERS: usize = 3;

pub const CURVES: &str = "Latency and bandwidth against working set";

/// The latency and the bandwidth of each machine against working set.
pub fn curves(machines: &[(&str, &Measured)]) -> [Panel; 2] {
    let [mut latency, mut bandwidth] = [
        ("Latency of a pointer chase", Axis::log("ns a load")),
        ("Reading in order", Axis::from_zero("GB/s")),
    ]
    .map(|(title, y)| Panel::new(title, byte_axis("working set", 12, 4), y));
    for (index, (name, measured)) in machines.iter().enumerate() {
        let curve = |y: fn(&CurvePoint) -> f64| {
            measured
                .curve
                .iter()
                .map(move |at| (at.bytes as f64, y(at)))
        };
        latency = latency.curve(name, Style::nth(index), curve(|at| at.latency_ns));
        bandwidth = bandwidth.curve(name, Style::nth(index), curve(|at| at.read_gb_per_s));
    }
    [latency, bandwidth]
}

/// A logarithmic axis, with a tick at every `step`th power of two from the `first`.
pub fn byte_axis(label: &str, first: u32, step: usize) -> Axis {
    let sizes = (first..40).step_by(step).map(|power| 1_u64 << power);
    Axis::log(label).named_ticks(sizes.map(|size| (size as f64, bytes(size))))
}

/// Each measured size and price, by name.
pub fn prices(measured: &Measured) -> [(&'static str, Option<String>); 5] {
    let mut levels = measured.caches.iter().map(|cache| {
        let (size, latency) = (bytes(cache.bytes), duration(cache.latency_ns));
        format!("L{} {size} at {latency}", cache.level)
    });
    let clock = measured.clock_ghz.map(|ghz| format!("{} GHz", number(ghz)));
    [
        ("effective caches", some([levels.join("\n")])),
        ("memory latency", measured.memory_latency_ns.map(duration)),
        ("page fault", measured.page_fault_ns.map(duration)),
        ("branch miss", measured.branch_miss_ns.map(duration)),
        ("clock", clock),
    ]
}

pub fn hierarchy(data: &Dataset) -> Section {
    let (mut section, run) = (Section::new("The machine, as measured"), data.run());
    let Some(measured) = &run.machine.measured else {
        return section;
    };
    let [mut latency, bandwidth] = curves(&[("measured", measured)]);
    for cache in &run.machine.caches {
        let name = format!("listed L{}: {}", cache.level, bytes(cache.bytes));
        latency = latency.vertical(&name, cache.bytes as f64);
    }
    if let Some(part) = run.part(&run.experiment.lead)
        && let Some(size) = data.cases(&part.name).last().map(|case| case.size)
    {
        let solvers = data.solvers(part).into_iter();
        let sets = solvers.filter_map(|solver| Some((working_set(solver, size, true)?, solver)));
        for (set, solvers) in grouped(sets).into_iter().take(MARKED_SOLVERS) {
            let names = list(solvers.iter().take(2).map(|solver| &solver.name));
            let style = Style::solver(run, solvers[0]).dash(Dash::Solid);
            latency = latency.vertical_in(&format!("{names} at {size}"), style, set as f64);
        }
    }
    let pages = match measured.huge_pages {
        true => "huge pages",
        false => "base pages, so it includes misses of the TLB",
    };
    let figure = Figure::timed("machine", CURVES).caption(format!(
        "Latency steps up where a cache runs out. Coloured lines mark all the memory that one \
         call of a solver touches. The chase ran on {pages}."
    ));
    let mut table = Table::new(prices(measured).map(|(name, _)| name));
    table.row(prices(measured).map(|(_, value)| value.unwrap_or("not measured".into())));
    section
        .figure(figure.panels([latency, bandwidth]))
        .table(table);
    for warning in measured.disagreements(&run.machine.caches) {
        section.warning(warning);
    }
    section
}

/// What the intervals cover, and whether the machine changed speed.
fn scope(data: &Dataset) -> String {
    let most = data
        .drift()
        .ranges
        .into_iter()
        .flatten()
        .fold(1.0, f64::max);
    let change = match (data.drift().has_changed, 100.0 * (most - 1.0)) {
        (true, by) => format!(" The machine's speed varied by {by:.0}%."),
        _ => String::new(),
    };
    match data.repeats() {
        1 => format!(
            "Brackets are 95% intervals within this run.{change} Add --repeat 3 to see how runs \
             differ."
        ),
        runs => format!("Brackets are 95% intervals between {runs} runs.{change}"),
    }
}

pub fn steadiness(data: &Dataset) -> Section {
    let mut section = Section::new("Drift and code placement");
    section.aside(scope(data));
    let blocks = spread(&data.drift().blocks, MOST_BLOCKS);
    let panels = (0..Drift::WORKLOADS.len())
        .filter(|_| blocks.len() > 1)
        .map(|index| {
            let points = blocks
                .iter()
                .map(|(at, times)| (*at, Some(Estimate::exact(times[index]))));
            let (x, y) = (
                Axis::linear("seconds into the run"),
                Axis::log("time over the run's median"),
            );
            let panel = Panel::new(Drift::WORKLOADS[index], x, y).horizontal("", 1.0);
            panel.points("", Style::nth(index), points)
        });
    let figure = Figure::timed("drift", "Two fixed workloads, timed as each block began");
    let figure = figure.caption("On a steady machine the points lie on the line.");
    section.figure(figure.panels(panels).share_y());

    let all = placements(data).into_iter();
    let (moved, fixed): (Vec<_>, Vec<_>) = all.partition(|each| each.range.is_some());
    let by_offset = "time at each offset, over its mean";
    let mut table = Table::new(["solver", "slowest over fastest", by_offset]);
    for each in moved.iter().take(MOST_SOLVERS) {
        let offsets = each.by_offset.iter();
        let mut offsets = offsets.map(|(at, time)| format!("{at} B: {}", number(time.value)));
        table.row(cells![
            each.solver.name,
            stacked(each.range, "×"),
            offsets.join(", ")
        ]);
    }
    if let Some((first, range)) = moved.first().and_then(|first| Some((first, first.range?))) {
        section.paragraph(format!(
            "Each seed runs a solver's code from one of four places in the cache line, so that \
             no lucky place decides a result. Placement alone moves {} most clearly: its \
             slowest place takes {} the time of its fastest. Noise alone lifts such a ratio \
             a little above 1.",
            first.solver.name,
            range.show("×")
        ));
    }
    section.folded(table.under("How much placement moves each solver"));
    if let Some(names) = some(fixed.iter().map(|placement| &placement.solver.name)) {
        section.paragraph(format!(
            "These ran from one place only, so their times include the luck of that place: \
             {names}. A ready-made library cannot be moved."
        ));
    }
    section
}

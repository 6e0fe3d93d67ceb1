//! The machine as it was measured: its memory hierarchy, and how steady it was.

use itertools::Itertools;
use maxsq_analysis::counts::working_set;
use maxsq_analysis::placement::{Placement, placements};
use maxsq_analysis::text::{bytes, duration, list, number, some};
use maxsq_analysis::{Dataset, Drift, Estimate, grouped, spread};
use maxsq_record::Measured;

use crate::chart::{Axis, Dash, Figure, Panel, Style};
use crate::document::{Section, Table, shown, stacked};

const MOST_BLOCKS: usize = 600;
const MOST_SOLVERS: usize = 40;
/// So many working sets are marked on the latency curve, each with so many of its solvers' names.
const MARKED_SETS: usize = 3;
const NAMES_ON_A_MARK: usize = 2;
/// An axis of bytes has ticks below this power of two.
const LARGEST_POWER: u32 = 40;

pub const CURVES: &str = "Latency and bandwidth against working set";

/// The latency and the bandwidth of each machine against working set.
pub fn curves(machines: &[(&str, &Measured)]) -> [Panel; 2] {
    // Ticks at 4 KiB, 64 KiB, 1 MiB and so on.
    let x = byte_axis("working set", 12, 4);
    let mut latency = Panel::new(
        "Latency of a pointer chase",
        x.clone(),
        Axis::log("ns a load"),
    );
    let mut bandwidth = Panel::new("Reading in order", x, Axis::from_zero("GB/s"));
    for (index, (name, measured)) in machines.iter().enumerate() {
        let latencies = measured
            .curve
            .iter()
            .map(|at| (at.bytes as f64, at.latency_ns));
        let rates = measured
            .curve
            .iter()
            .map(|at| (at.bytes as f64, at.read_gb_per_s));
        latency = latency.curve(name, Style::nth(index), latencies);
        bandwidth = bandwidth.curve(name, Style::nth(index), rates);
    }
    [latency, bandwidth]
}

/// A logarithmic axis, with a tick at every `step`th power of two from the `first`.
pub fn byte_axis(label: &str, first: u32, step: usize) -> Axis {
    let sizes = (first..LARGEST_POWER)
        .step_by(step)
        .map(|power| 1_u64 << power);
    Axis::log(label).named_ticks(sizes.map(|size| (size as f64, bytes(size))))
}

/// Each measured size and price, by name.
pub fn prices(measured: &Measured) -> [(&'static str, Option<String>); 5] {
    let mut levels = measured.caches.iter().map(|cache| {
        let latency = duration(cache.latency_ns);
        format!("L{} {} at {latency}", cache.level, bytes(cache.bytes))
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
    let mut section = Section::check("The machine, as measured");
    let run = data.run();
    let Some(measured) = &run.machine.measured else {
        return section;
    };
    let [mut latency, bandwidth] = curves(&[("measured", measured)]);
    for cache in &run.machine.caches {
        let name = format!("listed L{}: {}", cache.level, bytes(cache.bytes));
        latency = latency.vertical(&name, cache.bytes as f64);
    }
    let latency = mark_working_sets(latency, data);
    let pages = if measured.huge_pages {
        "huge pages"
    } else {
        "base pages, so it includes misses of the TLB"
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
    for warning in measured.disagreements_given(&run.machine.caches, &run.counters.geometry) {
        section.warning(warning);
    }
    section
}

/// Marks the memory that the leading part's solvers touch on its last input.
fn mark_working_sets(mut panel: Panel, data: &Dataset) -> Panel {
    let run = data.run();
    let Some(case) = data.cases(&run.experiment.lead).last() else {
        return panel;
    };
    let solvers = data.solvers(data.part_of(case)).into_iter();
    let sets = solvers.filter_map(|solver| Some((working_set(solver, case.size, true)?, solver)));
    for (set, solvers) in grouped(sets).into_iter().take(MARKED_SETS) {
        let names = list(
            solvers
                .iter()
                .take(NAMES_ON_A_MARK)
                .map(|solver| &solver.name),
        );
        let style = Style::solver(run, solvers[0]).dash(Dash::Solid);
        panel = panel.vertical_in(&format!("{names} at {}", case.size), style, set as f64);
    }
    panel
}

pub fn steadiness(data: &Dataset) -> Section {
    let mut section = Section::check("Drift and code placement");
    section
        .aside(scope(data))
        .paragraphs(on_drift(data))
        .figure(drift_figure(data.drift()));
    add_placement(&mut section, data);
    section
}

/// The options for runs that meet a machine in different states.
const REPEATING: &str = "--repeat 4 --pause 300";

/// What the intervals cover, in one line.
fn scope(data: &Dataset) -> String {
    let allowed = data.allowance().percent();
    let over = match data.repeats() {
        1 if allowed.is_some() => String::new(),
        1 => " within this run".into(),
        runs => format!(" between {runs} runs"),
    };
    let host = allowed.map_or(String::new(), |percent| {
        format!(", with an assumed ±{percent:.0}% for this virtual machine's host")
    });
    format!("Brackets are 95% confidence intervals{over}{host}.")
}

/// Whether the machine changed speed, and how to see what that does.
fn on_drift(data: &Dataset) -> Option<String> {
    let drift = data.drift();
    let mut sentences = Vec::new();
    if drift.has_changed {
        sentences.push(format!(
            "The machine's speed varied by {:.0}%.",
            drift.percent()
        ));
    }
    if data.repeats() == 1 {
        sentences.push(format!("To measure how runs differ, add {REPEATING}."));
    }
    some([sentences.join(" ")])
}

/// It is empty unless there are blocks to compare.
fn drift_figure(drift: &Drift) -> Figure {
    let mut figure = Figure::timed("drift", "Two fixed workloads, timed as each block began")
        .caption("On a steady machine the points lie on the line.")
        .share_y();
    let blocks = spread(&drift.blocks, MOST_BLOCKS);
    if blocks.len() < 2 {
        return figure;
    }
    for (index, workload) in Drift::WORKLOADS.into_iter().enumerate() {
        let x = Axis::linear("seconds into the run");
        let y = Axis::log("time over the run's median");
        let points = blocks
            .iter()
            .map(|block| (block.seconds, Some(Estimate::exact(block.times[index]))));
        let panel = Panel::new(workload, x, y).horizontal("", 1.0);
        figure = figure.panel(panel.points("", Style::nth(index), points));
    }
    figure
}

fn add_placement(section: &mut Section, data: &Dataset) {
    let (moved, fixed): (Vec<Placement>, Vec<Placement>) = placements(data)
        .into_iter()
        .partition(|each| each.range.is_some());
    if let Some(most_moved) = moved.first() {
        section.paragraph(format!(
            "Each seed runs a solver's code from one of four places in the cache line, so that \
             no lucky place decides a result. Placement alone moves {} most clearly: its \
             slowest place takes {} the time of its fastest. Noise alone lifts such a ratio \
             a little above 1.",
            most_moved.solver.name,
            shown(most_moved.range, "×")
        ));
    }
    section.folded(placement_table(&moved).under("How much placement moves each solver"));
    if let Some(names) = some(fixed.iter().map(|placement| &placement.solver.name)) {
        section.paragraph(format!(
            "These ran from one place only, so their times include the luck of that place: \
             {names}. A ready-made library cannot be moved."
        ));
    }
}

fn placement_table(moved: &[Placement]) -> Table {
    let mut table = Table::new([
        "solver",
        "slowest over fastest",
        "time at each offset, over its mean",
    ]);
    for placement in moved.iter().take(MOST_SOLVERS) {
        let offsets = placement
            .by_offset
            .iter()
            .map(|(offset, time)| format!("{offset} B: {}", number(time.value)))
            .join(", ");
        let range = stacked(placement.range, "×");
        table.row([&placement.solver.name, &range, &offsets]);
    }
    table
}

//! The machine as it was measured: its memory hierarchy, and how steady it was.

use maxsq_analysis::counts::working_set;
use maxsq_analysis::placement::placements;
use maxsq_analysis::text::{bytes, counted, duration, list, number};
use maxsq_analysis::{Dataset, Drift, Estimate, Evidence, spread};
use maxsq_record::{CurvePoint, Measured};

use crate::chart::{Axis, Dash, Figure, Panel, Style};
use crate::document::{Section, Table, stacked};

const MOST_BLOCKS: usize = 600;
const MOST_SOLVERS: usize = 40;
const MARKED_SOLVERS: usize = 3;

/// The latency and the bandwidth of each machine against working set.
pub(crate) fn curves(machines: &[(&str, &Measured)]) -> [Panel; 2] {
    let sizes = Axis::log("working set").named_ticks(
        (12..32)
            .step_by(4)
            .map(|power| (f64::from(1_u32 << power), bytes(1 << power))),
    );
    let panel = |title: &str, axis: Axis, read: fn(&CurvePoint) -> f64| {
        machines.iter().enumerate().fold(
            Panel::new(title, sizes.clone(), axis),
            |panel, (index, (name, measured))| {
                panel.curve(
                    name,
                    Style::nth(index),
                    measured
                        .curve
                        .iter()
                        .map(|point| (point.bytes as f64, read(point))),
                )
            },
        )
    };
    [
        panel(
            "Latency of a pointer chase",
            Axis::log("ns a load"),
            |point| point.latency_ns,
        ),
        panel(
            "Reading in order",
            Axis::linear("GB/s").including(0.0),
            |point| point.read_gb_per_s,
        ),
    ]
}

/// Each measured size and price, by name.
pub(crate) fn prices(measured: &Measured) -> [(&'static str, Option<String>); 5] {
    let levels = measured.caches.iter().map(|cache| {
        format!(
            "L{} {} at {}",
            cache.level,
            bytes(cache.bytes),
            duration(cache.latency_ns)
        )
    });
    [
        (
            "effective caches",
            Some(levels.collect::<Vec<_>>().join("\n")).filter(|levels| !levels.is_empty()),
        ),
        ("memory latency", measured.memory_latency_ns.map(duration)),
        ("page fault", measured.page_fault_ns.map(duration)),
        ("branch miss", measured.branch_miss_ns.map(duration)),
        (
            "clock",
            measured.clock_ghz.map(|ghz| format!("{} GHz", number(ghz))),
        ),
    ]
}

pub(crate) fn hierarchy(data: &Dataset) -> Section {
    let (mut section, run) = (Section::new("The machine, as measured"), data.run());
    let Some(measured) = &run.machine.measured else {
        return section;
    };
    let [mut latency, bandwidth] = curves(&[("measured", measured)]);
    for cache in &run.machine.caches {
        latency = latency.vertical(
            &format!("listed L{}: {}", cache.level, bytes(cache.bytes)),
            cache.bytes as f64,
        );
    }
    let lead = run
        .part(&run.experiment.lead)
        .and_then(|part| Some((part, data.cases(&part.name).last()?.size)));
    if let Some((part, size)) = lead {
        let sets = data
            .solvers(part)
            .into_iter()
            .filter_map(|solver| Some((working_set(solver, size, true)?, solver)));
        for (set, solvers) in maxsq_analysis::grouped(sets)
            .into_iter()
            .take(MARKED_SOLVERS)
        {
            let name = format!(
                "{} at {size}",
                list(solvers.iter().take(2).map(|solver| &solver.name))
            );
            latency = latency.vertical_in(
                &name,
                Style::solver(run, solvers[0]).dash(Dash::Solid),
                set as f64,
            );
        }
    }
    let pages = if measured.huge_pages {
        "huge pages"
    } else {
        "base pages, so it includes misses of the TLB"
    };
    let figure = Figure::new("machine", "Latency and bandwidth against working set", Evidence::Timing.label())
        .caption(format!("Latency steps up where a cache runs out. Coloured lines mark all the memory that one call of a solver touches. The chase ran on {pages}."));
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
    let drift = data.drift();
    let most = drift.ranges.into_iter().flatten().fold(1.0, f64::max);
    let change = drift.has_changed.then(|| {
        format!(
            ", and allow for the machine's speed changing by {:.0}%",
            100.0 * (most - 1.0)
        )
    });
    match data.repeats() {
        1 => format!(
            "Brackets are 95% intervals within this run{}. Add --repeat 3 to see how runs differ.",
            change.unwrap_or_default()
        ),
        runs => format!(
            "Brackets are 95% intervals between {}{}.",
            counted(runs as usize, "run"),
            change.unwrap_or_default()
        ),
    }
}

pub(crate) fn steadiness(data: &Dataset) -> Section {
    let mut section = Section::new("Drift and code placement");
    section.aside(scope(data));
    let blocks = spread(&data.drift().blocks, MOST_BLOCKS);
    let panels = Drift::WORKLOADS
        .into_iter()
        .enumerate()
        .map(|(index, workload)| {
            let points = blocks
                .iter()
                .map(|&(seconds, times)| (seconds, Some(Estimate::exact(times[index]))));
            Panel::new(
                workload,
                Axis::linear("seconds into the run"),
                Axis::log("time over the run's median"),
            )
            .points("", Style::nth(index), points)
            .horizontal("", 1.0)
        });
    let figure = Figure::new(
        "drift",
        "Two fixed workloads, timed as each block began",
        Evidence::Timing.label(),
    );
    section.figure(
        figure
            .caption("On a steady machine the points lie on the line.")
            .panels(panels.filter(|_| blocks.len() > 1))
            .share_y(),
    );

    let (moved, fixed): (Vec<_>, Vec<_>) = placements(data)
        .into_iter()
        .partition(|placement| placement.range.is_some());
    let mut table = Table::new([
        "solver",
        "slowest over fastest",
        "time at each offset, over its mean",
    ]);
    for placement in moved.iter().take(MOST_SOLVERS) {
        let offsets = placement
            .by_offset
            .iter()
            .map(|(offset, time)| format!("{offset} B: {}", number(time.value)));
        table.row([
            placement.solver.name.clone(),
            stacked(placement.range, "×"),
            offsets.collect::<Vec<_>>().join(", "),
        ]);
    }
    if let Some((first, range)) = moved.first().and_then(|first| Some((first, first.range?))) {
        section.paragraph(format!(
            "Each seed runs a solver's code from one of four places in the cache line, so that no lucky place decides a result. \
             Placement alone moves {} most clearly: its slowest place takes {} the time of its fastest. Noise alone lifts such a ratio a little above 1.",
            first.solver.name,
            range.show("×")
        ));
    }
    let mut detail = Section::new("How much placement moves each solver");
    detail.table(table);
    section.folded(detail);
    if !fixed.is_empty() {
        section.paragraph(format!(
            "These ran from one place only, so their times include the luck of that place: {}. A ready-made library cannot be moved.",
            list(fixed.iter().map(|placement| &placement.solver.name))
        ));
    }
    section
}

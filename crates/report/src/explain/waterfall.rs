//! The gap between full DP and frequency, as sentences, waterfalls and tables.

use maxsq_analysis::explain::{Breakdown, CAUSES, Split, scope};
use maxsq_analysis::text::{list, number};
use maxsq_analysis::{Dataset, Estimate, Evidence};

use super::spread;
use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::{Section, Table};

pub(crate) const COLOURS: [Colour; CAUSES.len()] = [
    Colour::WINE,
    Colour::SKY,
    Colour::OLIVE,
    Colour::INDIGO,
    Colour::GREY,
];
const MOST_BUILDS: usize = 6;
const MOST_PANELS: usize = 15;
const MOST_ROWS: usize = 100;

/// From frequency's time, step by step, to full DP's.
fn panel(title: String, breakdown: &Breakdown) -> Panel {
    let rows = ["frequency"].into_iter().chain(CAUSES).chain(["dp-full"]);
    let mut panel = Panel::bars(title, rows, Axis::linear("ns per cell"))
        .floating("", Colour::GREEN, 0, 0.0, Some(breakdown.frequency))
        .floating(
            "",
            Colour::VERMILION,
            CAUSES.len() + 1,
            0.0,
            Some(breakdown.full),
        );
    let mut reached = breakdown.frequency.value;
    for (row, (cause, colour)) in (1..).zip(breakdown.causes.into_iter().zip(COLOURS)) {
        panel = panel.floating("", colour, row, reached, Some(cause));
        reached += cause.value;
    }
    panel
}

pub(crate) fn extent(split: &Split) -> String {
    scope(&split.cases.iter().map(|own| own.0).collect::<Vec<_>>())
}

fn nanoseconds(time: Estimate) -> String {
    let rounded = (time.value * 100.0).round() / 100.0;
    format!(
        "{}{:.2} ns",
        if rounded < 0.0 { "−" } else { "" },
        rounded.abs()
    )
}

/// The first build's whole split, and the largest cause in each other build.
pub(super) fn finding(splits: &[Split]) -> Option<String> {
    let (first, others) = splits.split_first()?;
    let mut sentences = vec![format!(
        "In {}, full DP takes {} the time of frequency ({}).",
        first.lineup.name(),
        first.speedup.show("×"),
        extent(first)
    )];
    let [faults, cache, branches, instructions, unexplained] =
        first.overall.causes.map(nanoseconds);
    sentences.push(format!(
        "Of the gap of {} a cell, page faults make {faults}, cache misses {cache}, branch misses {branches} and other instructions {instructions}; {unexplained} is unexplained.",
        nanoseconds(first.overall.gap)
    ));
    let measured = || {
        CAUSES
            .into_iter()
            .zip(first.overall.causes)
            .take(CAUSES.len() - 1)
    };
    let reversed = list(measured().filter(|own| own.1.below(0.0)).map(|own| own.0));
    sentences.extend(
        (!reversed.is_empty())
            .then(|| format!("For {reversed}, frequency pays more than full DP.")),
    );
    let largest = |split: &Split| {
        let measured = CAUSES.into_iter().zip(split.shares?).take(CAUSES.len() - 1);
        let (cause, share) = measured.max_by(|a, b| a.1.value.total_cmp(&b.1.value))?;
        Some(format!(
            "{cause} with {} ({:.0}% of the gap)",
            split.lineup.name(),
            share.value
        ))
    };
    let others = list(others.iter().take(MOST_BUILDS).filter_map(largest));
    sentences.extend((!others.is_empty()).then(|| format!("The largest cause is {others}.")));
    Some(sentences.join(" "))
}

pub(super) fn overall(section: &mut Section, data: &Dataset, splits: &[Split]) {
    if splits.is_empty() {
        section.paragraph(
            "Splitting the gap by cause needs dp-full, dp-full-reused with and without ring = 2, \
             and frequency in one part, on random and periodic input.",
        );
        return;
    }
    let shown = &splits[..splits.len().min(MOST_BUILDS)];
    let panels = shown.iter().map(|own| {
        panel(
            format!("{}: {}×", own.lineup.name(), number(own.speedup.value)),
            &own.overall,
        )
    });
    let machine = &data.run().machine;
    let guest = if machine.hypervisor.is_some() {
        " (virtual machine)"
    } else {
        ""
    };
    let source = format!(
        "{} on {}{guest}. Error bars are 95% intervals",
        Evidence::Timing.label(),
        machine.cpu
    );
    let extents: Vec<String> = shown
        .iter()
        .map(|own| format!("{}: {}", own.lineup.name(), extent(own)))
        .collect();
    let caption = format!(
        "Each step is the time that goes when one cause is taken away, with its 95% interval. \
         Steps are measured separately, so they need not add up: what cache and branch misses \
         hide of each other is left as unexplained. Means over {}.",
        extents.join("; ")
    );
    let title = "From frequency's time to full DP's, cause by cause";
    section.figure(
        Figure::new("explanation", title, source)
            .caption(caption)
            .panels(panels)
            .columns(if shown.len() == 4 {
                2
            } else {
                shown.len().min(3)
            }),
    );
}

pub(super) fn by_case(split: &Split) -> Section {
    let build = split.lineup.name();
    let cases: Vec<_> = split.cases.iter().collect();
    let panels = spread(&cases, MOST_PANELS)
        .into_iter()
        .map(|(case, own)| panel(case.label(), own));
    let figure = Figure::new(
        &format!("split {build}"),
        format!("From frequency to full DP, {build}"),
        Evidence::Timing.label(),
    );
    let mut table = Table::new(["ns per cell", "gap"].into_iter().chain(CAUSES));
    let rows = spread(&cases, MOST_ROWS)
        .into_iter()
        .map(|(case, own)| (case.label(), own));
    for (label, own) in rows.chain([("mean".into(), &split.overall)]) {
        let figures = [own.gap]
            .into_iter()
            .chain(own.causes)
            .map(|figure| stacked(figure, ""));
        table.row([label].into_iter().chain(figures));
    }
    if let Some(shares) = split.shares {
        table.row(
            ["share of the gap".into(), String::new()]
                .into_iter()
                .chain(shares.map(|share| stacked(share, "%"))),
        );
    }
    let mut section = Section::new(format!("The split at each size and density: {build}"));
    section
        .figure(figure.panels(panels).columns(cases.len().min(3)).share_x())
        .table(table);
    if cases.len() > MOST_PANELS {
        let rows = cases.len().min(MOST_ROWS);
        section.paragraph(format!(
            "Of {} configurations, the figure shows {MOST_PANELS} and the table {rows}.",
            cases.len()
        ));
    }
    section
}

/// A value over its interval, which keeps a column narrow.
fn stacked(estimate: Estimate, unit: &str) -> String {
    estimate.show(unit).replacen(" [", "\n[", 1)
}

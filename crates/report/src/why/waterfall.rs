//! The figures of a contrast.

use maxsq_analysis::Evidence;
use maxsq_analysis::contrast::{Kind, Split};
use maxsq_analysis::text::list;

use super::{names, title};
use crate::chart::{Axis, Colour, Figure, Panel, Style};
use crate::general::density_axis;

const MOST_PANELS: usize = 6;

/// From the baseline's time, step by step, to the candidate's.
fn panel(split: &Split, title: &str, unit: &str) -> Panel {
    let [baseline, candidate] = names(split).map(String::from);
    let rows = split.causes.iter().map(|share| match share.kind {
        Kind::Intervention => share.cause.words().into(),
        Kind::Estimate => format!("{} (estimate)", share.cause.words()),
        Kind::Remainder => format!("remainder: {}", share.cause.words()),
    });
    let rows = [baseline].into_iter().chain(rows).chain([candidate]);
    let mut panel = Panel::bars(
        format!("{title}: {}×", split.ratio.show_value()),
        rows,
        Axis::linear(unit),
    )
    .floating(
        "a solver's time",
        Colour::INDIGO,
        0,
        0.0,
        Some(split.times[0]),
    )
    .floating(
        "a solver's time",
        Colour::INDIGO,
        split.causes.len() + 1,
        0.0,
        Some(split.times[1]),
    );
    let mut reached = split.times[0].value;
    for (row, share) in (1..).zip(&split.causes) {
        let (name, colour) = match share.kind {
            Kind::Remainder => ("what is left over", Colour::GREY),
            _ if share.ns_per_cell.value < 0.0 => ("saves time", Colour::SKY),
            _ => ("costs time", Colour::VERMILION),
        };
        panel = panel.floating(name, colour, row, reached, Some(share.ns_per_cell));
        reached += share.ns_per_cell.value;
    }
    panel
}

/// A panel for each of `shown`, which are among `splits`.
pub(crate) fn waterfall(shown: &[&Split], splits: &[&Split]) -> Figure {
    let shown = &shown[..shown.len().min(MOST_PANELS)];
    let unit = |index: usize| {
        if index + 1 == shown.len() {
            "ns per cell"
        } else {
            ""
        }
    };
    let scopes = maxsq_analysis::grouped(
        shown
            .iter()
            .map(|split| (split.group.scope(), title(split, splits))),
    );
    let is_shared = scopes.len() == 1;
    let scopes = scopes.into_iter().map(|(scope, titles)| {
        if is_shared {
            scope
        } else {
            format!("{scope} for {}", list(titles))
        }
    });
    let is_estimated = shown
        .iter()
        .flat_map(|split| &split.causes)
        .any(|share| share.kind == Kind::Estimate);
    let estimates = if is_estimated {
        "; estimates are counts times measured prices"
    } else {
        ""
    };
    let source = format!(
        "{}{estimates}. Error bars are 95% intervals",
        Evidence::Timing.label()
    );
    Figure::new("explanation", "From one solver's time to the other's, cause by cause", source)
        .caption(format!(
            "Each step is the time that goes from the gap when one more cause is taken away. Means over {}.",
            scopes.collect::<Vec<_>>().join("; ")
        ))
        .panels(shown.iter().enumerate().map(|(index, split)| panel(split, &title(split, splits), unit(index))))
        .columns(1)
}

/// With one density there is nothing to draw, and the figure is empty.
pub(crate) fn by_density(splits: &[&Split]) -> Figure {
    let lines = splits.iter().take(MOST_PANELS).map(|split| {
        (
            format!(
                "{} (mean {}×)",
                title(split, splits),
                split.ratio.show_value()
            ),
            split.ratios_by_density(),
        )
    });
    let lines: Vec<_> = lines.filter(|(_, ratios)| ratios.len() > 1).collect();
    let densities: Vec<f64> = lines
        .iter()
        .flat_map(|(_, ratios)| ratios)
        .map(|&(density, _)| density)
        .collect();
    let panel = Panel::new(
        "",
        density_axis(&densities),
        Axis::linear("time of one over the other (×)").including(0.0),
    );
    let panel = lines.into_iter().enumerate().fold(
        panel.horizontal("equal speed", 1.0),
        |panel, (index, (name, ratios))| panel.line(&name, Style::nth(index), ratios),
    );
    let [baseline, candidate] = splits.first().map_or(["", ""], |split| names(split));
    Figure::new(
        "ratio-by-density",
        format!("The time of {candidate} over that of {baseline}, by density"),
        Evidence::Timing.label(),
    )
    .panel(panel)
}

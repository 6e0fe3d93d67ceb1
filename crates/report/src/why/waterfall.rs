//! The figures of a contrast.

use itertools::Itertools;
use maxsq_analysis::contrast::{Kind, Split};
use maxsq_analysis::text::list;
use maxsq_analysis::{Evidence, grouped};
use maxsq_record::Side;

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
    let title = format!("{title}: {}×", split.ratio.show_value());
    let time = |panel: Panel, side: Side| {
        panel.bar(
            "a solver's time",
            Colour::INDIGO,
            0.0,
            Some(split.times[side]),
        )
    };
    let mut panel = time(
        Panel::bars(&title, rows, Axis::linear(unit)),
        Side::Baseline,
    );
    let mut reached = split.times.baseline.value;
    for share in &split.causes {
        let (name, colour) = match share.kind {
            Kind::Remainder => ("what is left over", Colour::GREY),
            _ if share.ns_per_cell.value < 0.0 => ("saves time", Colour::SKY),
            _ => ("costs time", Colour::VERMILION),
        };
        panel = panel.bar(name, colour, reached, Some(share.ns_per_cell));
        reached += share.ns_per_cell.value;
    }
    time(panel, Side::Candidate)
}

/// A panel for each of `shown`, which are among `splits`.
pub(crate) fn waterfall(shown: &[&Split], splits: &[&Split]) -> Figure {
    let shown = &shown[..shown.len().min(MOST_PANELS)];
    let panels = shown.iter().enumerate().map(|(index, split)| {
        let is_last = index + 1 == shown.len();
        panel(
            split,
            &title(split, splits),
            if is_last { "ns per cell" } else { "" },
        )
    });
    let scopes = grouped(
        shown
            .iter()
            .map(|each| (each.group.scope(), title(each, splits))),
    );
    let scopes = match &scopes[..] {
        [(shared, _)] => shared.clone(),
        _ => scopes
            .iter()
            .map(|(scope, of)| format!("{scope} for {}", list(of)))
            .join("; "),
    };
    let mut caption = format!(
        "Each step is the time that goes from the gap when one more cause is taken away. Means \
         over {scopes}."
    );
    let mut source = Evidence::Timing.label().to_owned();
    let mut shares = shown.iter().flat_map(|split| &split.causes);
    if shares.any(|share| share.kind == Kind::Estimate && share.ns_per_cell.value != 0.0) {
        source += "; estimates are counts times measured prices";
        caption += " The intervals of an estimate and of the remainder cover the clock's noise, \
            but not the error of a price.";
    }
    let title = "From one solver's time to the other's, cause by cause";
    let figure = Figure::new(
        "explanation",
        title,
        source + ". Error bars are 95% intervals",
    );
    figure.caption(caption).panels(panels).columns(1)
}

/// With one density there is nothing to draw, and the figure is empty.
pub(crate) fn by_density(splits: &[&Split]) -> Figure {
    let lines = splits
        .iter()
        .take(MOST_PANELS)
        .map(|each| (each, each.ratios_by_density()));
    let lines: Vec<_> = lines.filter(|(_, ratios)| ratios.len() > 1).collect();
    let points = lines.iter().flat_map(|(_, ratios)| ratios);
    let x = density_axis(&points.map(|&(density, _)| density).collect_vec());
    let mut panel = Panel::new("", x, Axis::from_zero("time of one over the other (×)"));
    for (index, (split, ratios)) in lines.into_iter().enumerate() {
        let name = format!(
            "{} (mean {}×)",
            title(split, splits),
            split.ratio.show_value()
        );
        panel = panel.line(&name, Style::nth(index), ratios);
    }
    let [baseline, candidate] = splits.first().map_or(["", ""], |split| names(split));
    let title = format!("The time of {candidate} over that of {baseline}, by density");
    Figure::timed("ratio-by-density", title).panel(panel.horizontal("equal speed", 1.0))
}

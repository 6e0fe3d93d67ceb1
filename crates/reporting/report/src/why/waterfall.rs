//! The figures of a contrast.

use maxsq_analysis::contrast::{Kind, Share, Split};
use maxsq_analysis::text::list;
use maxsq_analysis::{Evidence, grouped};
use maxsq_record::{Cause, Pair};

use super::{names, title};
use crate::chart::{Axis, Colour, Figure, Panel, Style};
use crate::general::density_axis;

const MOST_PANELS: usize = 6;
const TIME: &str = "a solver's time";

/// From the baseline's time, step by step, to the candidate's.
fn panel(split: &Split, title: &str, unit: &str) -> Panel {
    let mut shares: Vec<&Share> = split.causes.iter().collect();
    shares.sort_by_key(|share| share.kind == Kind::Remainder);
    let names = names(split);
    let labels = shares.iter().map(|share| label(share));
    let rows = cells![names.baseline, ..labels, names.candidate];
    let title = format!("{title}: {}×", split.ratio.show_value());

    let mut panel = Panel::bars(&title, rows, Axis::linear(unit));
    panel = panel.bar(TIME, Colour::INDIGO, 0.0, Some(split.times.baseline));
    let mut reached = split.times.baseline.value;
    for share in shares {
        let (name, colour) = if share.kind == Kind::Remainder {
            ("what is left over", Colour::GREY)
        } else if share.ns_per_cell.value < 0.0 {
            ("saves time", Colour::SKY)
        } else {
            ("costs time", Colour::VERMILION)
        };
        panel = panel.bar(name, colour, reached, Some(share.ns_per_cell));
        reached += share.ns_per_cell.value;
    }
    panel.bar(TIME, Colour::INDIGO, 0.0, Some(split.times.candidate))
}

fn label(share: &Share) -> String {
    let cause = share.cause.words();
    match share.kind {
        Kind::Estimate => format!("{cause} (estimate)"),
        Kind::Remainder if share.cause != Cause::Unexplained => format!("remainder: {cause}"),
        Kind::Remainder | Kind::Intervention => cause.into(),
    }
}

/// A panel for each of `shown`, which are among `splits`.
pub(super) fn waterfall(shown: &[&Split], splits: &[&Split]) -> Figure {
    let shown = &shown[..shown.len().min(MOST_PANELS)];
    let mut panels = Vec::new();
    for (index, split) in shown.iter().enumerate() {
        let is_last = index + 1 == shown.len();
        let unit = format!("ns per {}", split.group.data.unit());
        panels.push(panel(
            split,
            &title(split, splits),
            if is_last { &unit } else { "" },
        ));
    }
    let mut caption = format!(
        "Each step is the time that goes from the gap when one more cause is taken away. Means \
         over {}.",
        scopes(shown, splits)
    );
    if shown.len() < splits.len() {
        caption += &format!(" It has {} of the {} contrasts.", shown.len(), splits.len());
    }
    let mut source = Evidence::Timing.label().to_owned();
    let mut shares = shown.iter().flat_map(|split| &split.causes);
    if shares.any(|share| share.is_in_part_estimated()) {
        source += "; estimates rest on counts or samples";
        caption += " The intervals of an estimate and of the remainder allow for the error of a \
            price.";
    }
    source += ". Error bars are 95% intervals";
    let title = "From one solver's time to the other's in a first call, cause by cause";
    Figure::new("explanation", title, source)
        .caption(caption)
        .panels(panels)
        .columns(1)
}

/// The inputs of `shown`, each with its splits unless all have the same.
fn scopes(shown: &[&Split], splits: &[&Split]) -> String {
    let titled = shown
        .iter()
        .map(|each| (each.group.scope(), title(each, splits)));
    let scopes = grouped(titled);
    if let [(shared, _)] = &scopes[..] {
        return shared.clone();
    }
    let clause = |(scope, titles)| format!("{scope} for {}", list(titles));
    let clauses: Vec<String> = scopes.into_iter().map(clause).collect();
    clauses.join("; ")
}

/// With one density there is nothing to draw, and the figure is empty.
pub(super) fn by_density(splits: &[&Split]) -> Figure {
    let mut lines = Vec::new();
    let mut densities = Vec::new();
    for split in splits.iter().take(MOST_PANELS) {
        let ratios = split.ratios_by_density();
        if ratios.len() > 1 {
            densities.extend(ratios.iter().map(|&(density, _)| density));
            let mean = split.ratio.show_value();
            lines.push((format!("{} (mean {mean}×)", title(split, splits)), ratios));
        }
    }
    let y = Axis::from_zero("time of one over the other (×)");
    let mut panel = Panel::new("", density_axis(&densities), y);
    for (index, (name, ratios)) in lines.into_iter().enumerate() {
        panel = panel.line(&name, Style::nth(index), ratios);
    }
    let Pair {
        baseline,
        candidate,
    } = splits.first().map(|split| names(split)).unwrap_or_default();
    let title = format!("The time of {candidate} over that of {baseline}, by density");
    Figure::timed("ratio-by-density", title).panel(panel.horizontal("equal speed", 1.0))
}

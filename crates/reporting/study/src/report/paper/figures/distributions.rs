//! The histograms: of speed-ups, and of their variation.

use itertools::Itertools;
use maxsq_analysis::stats::mean;
use maxsq_analysis::text::number;
use maxsq_record::Run;
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Panel, Style};

use super::{PAPER, SPEEDUP, figure};
use crate::paper::{Contest, LITTLE_VARIATION};
use crate::stated::{Dp, STATED};

const OUR_MEAN: Style = Style::new(Colour::BLACK);

fn colour(run: &Run, contest: &Contest) -> Colour {
    Colour::solver(run, contest.dp).mix(Colour::WHITE, 0.3)
}

/// The extreme speed-ups that the paper gives, by name.
fn stated_extremes(dp: Dp) -> Vec<(&'static str, f64)> {
    match dp {
        Dp::Full => vec![
            ("least", STATED.full.least),
            ("greatest", STATED.full.greatest),
        ],
        Dp::Rolling => vec![("greatest", STATED.rolling.greatest)],
    }
}

pub(super) fn speedups(run: &Run, dp: Dp, contests: &[&Contest]) -> Figure {
    // All panels have the same bins, which span these values.
    let mut spanned: Vec<f64> = contests
        .iter()
        .flat_map(|contest| contest.trials())
        .collect();
    spanned.sort_by(f64::total_cmp);
    // One disturbed call must not squeeze all the others into a single bin.
    let percentile_95 = spanned
        .get(spanned.len() * 95 / 100)
        .copied()
        .unwrap_or(0.0);
    let limit = 2.0 * percentile_95.max(dp.stated_mean());
    spanned.retain(|&speedup| speedup <= limit);
    spanned.extend(stated_extremes(dp).iter().map(|&(_, speedup)| speedup));

    let panels = contests
        .iter()
        .map(|contest| speedups_panel(run, contest, &spanned, limit));
    let name = match dp {
        Dp::Full => "full-histogram",
        Dp::Rolling => "rolling-histogram",
    };
    figure(
        name,
        &format!("Distribution of the speed-up over {}", dp.name()),
    )
    .panels(panels)
    .share_x()
    .share_y()
    .caption("Each size, density and seed counts once. Left of the grey line, DP is faster.")
}

/// Speed-ups above `limit` are counted in the title, and not drawn.
fn speedups_panel(run: &Run, contest: &Contest, spanned: &[f64], limit: f64) -> Panel {
    let our_mean = contest.mean().value;
    let (drawn, beyond): (Vec<f64>, Vec<f64>) = contest
        .trials()
        .into_iter()
        .partition(|&speedup| speedup <= limit);
    let mut title = format!("{}: mean {}×", contest.build(), number(our_mean));
    if !beyond.is_empty() {
        title += &format!(" ({} above {}× not drawn)", beyond.len(), number(limit));
    }
    let stated_mean = contest.against.stated_mean();
    let legend = format!("paper: mean {stated_mean:.2}×");
    let mut panel = Panel::new(title, Axis::linear(SPEEDUP), Axis::linear("matrices"))
        .histogram(colour(run, contest), &drawn, spanned)
        .vertical("", 1.0)
        .vertical_in("our mean", OUR_MEAN, our_mean)
        .vertical_in(&legend, PAPER.dash(Dash::Dashed), stated_mean);

    let extremes = stated_extremes(contest.against);
    let named = extremes
        .iter()
        .map(|(name, speedup)| format!("{name} {speedup:.2}×"))
        .join(", ");
    for (_, speedup) in extremes {
        panel = panel.vertical_in(
            &format!("paper: {named}"),
            PAPER.dash(Dash::Dotted),
            speedup,
        );
    }
    panel
}

pub(super) fn variation(run: &Run, contests: &[&Contest]) -> Figure {
    let mut spanned: Vec<f64> = contests.iter().flat_map(|each| each.variations()).collect();
    spanned.extend([0.0, LITTLE_VARIATION]);
    let limit = format!("our limit for “low”: {LITTLE_VARIATION}%");
    let panels = contests.iter().map(|contest| {
        let variations = contest.variations();
        let our_mean = mean(&variations);
        let title = format!("{}: mean {}%", contest.build(), number(our_mean));
        let x = Axis::linear("coefficient of variation (%)");
        Panel::new(title, x, Axis::linear("configurations"))
            .histogram(colour(run, contest), &variations, &spanned)
            .vertical_in("our mean", OUR_MEAN, our_mean)
            .vertical(&limit, LITTLE_VARIATION)
    });
    let title = "Variation of the speed-up over full DP between seeds (paper: low)";
    Figure::timed("paper-variation", title)
        .panels(panels)
        .share_x()
        .share_y()
        .caption("P8. The paper's text gives no number.")
}

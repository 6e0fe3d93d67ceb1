//! The histograms: of speed-ups, and of their variation.

use maxsq_analysis::Evidence;
use maxsq_analysis::paper::{Contest, LITTLE_VARIATION};

use maxsq_analysis::text::number;
use maxsq_record::Run;

use super::{Contests, PAPER, SPEEDUP, figure};
use crate::chart::{Axis, Colour, Dash, Figure, Panel, Style};

const OUR_MEAN: Style = Style::new(Colour::BLACK);

pub(super) fn histogram(
    dp: &str,
    run: &Run,
    contests: &Contests,
    stated_mean: f64,
    stated_ends: &[(&str, f64)],
) -> Figure {
    let mut range: Vec<f64> = contests
        .iter()
        .flat_map(|(_, contest)| contest.trials())
        .collect();
    // One disturbed call must not squeeze all the others into a single bin.
    range.sort_by(f64::total_cmp);
    let typical = range.get(range.len() * 95 / 100).copied().unwrap_or(0.0);
    let limit = 2.0 * typical.max(stated_mean);
    range.retain(|&speedup| speedup <= limit);
    range.extend(stated_ends.iter().map(|end| end.1));
    let ends = stated_ends
        .iter()
        .map(|(name, value)| format!("{name} {value:.2}×"))
        .collect::<Vec<_>>()
        .join(", ");
    let panel = |&(build, contest): &(&str, &Contest)| {
        let ours = contest.mean_of(|speedup| speedup).value;
        let (shown, beyond): (Vec<f64>, Vec<f64>) = contest
            .trials()
            .into_iter()
            .partition(|&speedup| speedup <= limit);
        let mut title = format!("{build}: mean {}×", number(ours));
        if !beyond.is_empty() {
            title += &format!(" ({} above {}× not drawn)", beyond.len(), number(limit));
        }
        let panel = Panel::new(title, Axis::linear(SPEEDUP), Axis::linear("matrices"))
            .histogram(
                "",
                Colour::solver(run, contest.dp).mix(Colour::WHITE, 0.3),
                &shown,
                &range,
            )
            .vertical("", 1.0)
            .vertical_in("our mean", OUR_MEAN, ours)
            .vertical_in(
                &format!("paper: mean {stated_mean:.2}×"),
                PAPER.dash(Dash::Dashed),
                stated_mean,
            );
        stated_ends.iter().fold(panel, |panel, end| {
            panel.vertical_in(&format!("paper: {ends}"), PAPER.dash(Dash::Dotted), end.1)
        })
    };
    let figure = figure(
        &format!("{dp}-histogram"),
        &format!("Distribution of the speed-up over {dp} DP"),
    );
    figure
        .panels(contests.iter().map(panel))
        .share_x()
        .share_y()
        .caption("Each size, density and seed counts once. Left of the grey line, DP is faster.")
}

pub(super) fn variation(run: &Run, contests: &Contests) -> Figure {
    let range: Vec<f64> = contests
        .iter()
        .flat_map(|(_, contest)| contest.variations().0)
        .chain([0.0, LITTLE_VARIATION])
        .collect();
    let panel = |&(build, contest): &(&str, &Contest)| {
        let (values, mean) = contest.variations();
        let title = format!("{build}: mean {}%", number(mean));
        Panel::new(
            title,
            Axis::linear("coefficient of variation (%)"),
            Axis::linear("configurations"),
        )
        .histogram(
            "",
            Colour::solver(run, contest.dp).mix(Colour::WHITE, 0.3),
            &values,
            &range,
        )
        .vertical_in("our mean", OUR_MEAN, mean)
        .vertical(
            &format!("our limit for “low”: {LITTLE_VARIATION}%"),
            LITTLE_VARIATION,
        )
    };
    let title = "Variation of the speed-up over full DP between seeds (paper: low)";
    let figure = Figure::new("paper-variation", title, Evidence::Timing.label());
    figure
        .panels(contests.iter().map(panel))
        .share_x()
        .share_y()
        .caption("P8. The paper's text gives no number.")
}

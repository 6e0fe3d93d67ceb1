//! The histograms: of speed-ups, and of their variation.

use crate::paper::{Contest, LITTLE_VARIATION};
use itertools::Itertools;

use maxsq_analysis::text::number;
use maxsq_record::Run;

use super::{Contests, PAPER, SPEEDUP, figure};
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Panel, Style};

const OUR_MEAN: Style = Style::new(Colour::BLACK);

fn colour(run: &Run, contest: &Contest) -> Colour {
    Colour::solver(run, contest.dp).mix(Colour::WHITE, 0.3)
}

/// `mean` and `ends` are the paper's.
pub(super) fn histogram(
    dp: &str,
    run: &Run,
    contests: &Contests,
    mean: f64,
    ends: &[(&str, f64)],
) -> Figure {
    let trials = contests.iter().flat_map(|(_, contest)| contest.trials());
    let mut range = trials.sorted_by(f64::total_cmp).collect_vec();
    // One disturbed call must not squeeze all the others into a single bin.
    let typical = range.get(range.len() * 95 / 100).copied().unwrap_or(0.0);
    let limit = 2.0 * typical.max(mean);
    range.retain(|&speedup| speedup <= limit);
    range.extend(ends.iter().map(|end| end.1));
    let mut stated = ends.iter().map(|(name, end)| format!("{name} {end:.2}×"));
    let [stated_mean, stated_ends] =
        [format!("mean {mean:.2}×"), stated.join(", ")].map(|figures| format!("paper: {figures}"));
    let panel = |&(build, contest): &(&str, &Contest)| {
        let (ours, mut shown) = (contest.mean().value, contest.trials());
        let mut title = format!("{build}: mean {}×", number(ours));
        if let beyond @ 1.. = shown.extract_if(.., |speedup| *speedup > limit).count() {
            title += &format!(" ({beyond} above {}× not drawn)", number(limit));
        }
        let panel = Panel::new(title, Axis::linear(SPEEDUP), Axis::linear("matrices"))
            .histogram(colour(run, contest), &shown, &range)
            .vertical("", 1.0)
            .vertical_in("our mean", OUR_MEAN, ours)
            .vertical_in(&stated_mean, PAPER.dash(Dash::Dashed), mean);
        ends.iter().fold(panel, |panel, &(_, end)| {
            panel.vertical_in(&stated_ends, PAPER.dash(Dash::Dotted), end)
        })
    };
    let title = format!("Distribution of the speed-up over {dp} DP");
    figure(&format!("{dp}-histogram"), &title)
        .panels(contests.iter().map(panel))
        .share_x()
        .share_y()
        .caption("Each size, density and seed counts once. Left of the grey line, DP is faster.")
}

pub(super) fn variation(run: &Run, contests: &Contests) -> Figure {
    let all = contests.iter().flat_map(|(_, each)| each.variations().0);
    let range: Vec<f64> = all.chain([0.0, LITTLE_VARIATION]).collect();
    let limit = format!("our limit for “low”: {LITTLE_VARIATION}%");
    let panel = |&(build, contest): &(&str, &Contest)| {
        let (values, mean) = contest.variations();
        let [x, y] = ["coefficient of variation (%)", "configurations"].map(Axis::linear);
        Panel::new(format!("{build}: mean {}%", number(mean)), x, y)
            .histogram(colour(run, contest), &values, &range)
            .vertical_in("our mean", OUR_MEAN, mean)
            .vertical(&limit, LITTLE_VARIATION)
    };
    let title = "Variation of the speed-up over full DP between seeds (paper: low)";
    Figure::timed("paper-variation", title)
        .panels(contests.iter().map(panel))
        .share_x()
        .share_y()
        .caption("P8. The paper's text gives no number.")
}

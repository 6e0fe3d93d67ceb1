//! The claims about how large the speed-up is: P1, P2, P6 and P7.

use super::{Build, Claim, MARGIN, STATED, Speedups, TOLERANCE};
use crate::verdict::Stated::{About, AtLeast, AtMost};
use crate::verdict::{Trial, Tried};
use maxsq_analysis::Finding;
use maxsq_analysis::text::{counted, number};

const MAJORITY: f64 = 50.0;

pub(super) fn claims() -> [Claim; 4] {
    let (full, rolling, bands) = (&STATED.full, &STATED.rolling, &STATED.bands);
    let (within, [least, most]) = (TOLERANCE * 100.0, rolling.sparse);
    [
        Claim::new(
            "P1",
            "Frequency beats full DP: in every configuration",
            format!("The speed-up is above {MARGIN}× in every configuration."),
            p1,
        ),
        Claim::new(
            "P2",
            format!(
                "It does so by as much as the paper says: mean {:.2}×, least {:.2}×, greatest \
                 {:.2}×",
                full.mean, full.least, full.greatest
            ),
            format!(
                "Direction: the geometric mean speed-up is above {MARGIN}×. Figures: the mean, \
                 the least and the greatest are each within {within}% of the paper's."
            ),
            p2,
        ),
        Claim::new(
            "P6",
            format!(
                "Frequency beats rolling DP: wins {}%, mean {}×, greatest {}×, {least}–{most}× \
                 when sparse, above {}× when dense",
                rolling.percent_won, rolling.mean, rolling.greatest, rolling.dense_floor
            ),
            format!(
                "Direction: frequency wins more than {MAJORITY}% of the matrices, and the \
                 geometric mean speed-up is above {MARGIN}×. Figures: the share won, the \
                 mean and the greatest are within {within}% of the paper's, and its bounds \
                 for densities up to {} and from {} are missed by less than {within}%.",
                bands.sparse_density, bands.dense_density
            ),
            p6,
        ),
        Claim::new(
            "P7",
            "Frequency beats full DP on the edge cases: all-zero and all-one",
            format!("The speed-up is above {MARGIN}× on both matrices."),
            p7,
        ),
    ]
}

fn is_faster(speedups: &Speedups) -> Finding {
    Finding::above(speedups.paired, MARGIN)
}

fn p1(build: &Build) -> Tried {
    let contest = build.full.as_ref()?;
    let all = &contest.configurations;
    let [faster, slower, open] = Finding::tally(all.iter().map(is_faster));
    let least = contest.range(|_| true)[0].expect("a contest has a configuration");
    let worst = all.iter().find(|each| each.paired.value == least.value);
    let (worst, total) = (
        worst.unwrap_or(&all[0]),
        counted(all.len(), "configuration"),
    );
    let (place, speedup) = (worst.case.label(), worst.paired.show("×"));
    let statement = format!(
        "Frequency is faster in {faster} of {total}, not faster in {slower} and undecided in \
         {open}; the speed-up is least at {place}: {speedup}."
    );
    let trial = Trial::new(Finding::above(least, MARGIN), statement, contest.gap());
    Ok(trial.showing("least", least, "×"))
}

fn p2(build: &Build) -> Tried {
    let (contest, paper) = (build.full.as_ref()?, &STATED.full);
    let (mean, geometric) = (contest.mean(), contest.geometric_mean());
    let [least, greatest] = contest.range(|_| true);
    let (ours, stated) = (mean.show("×"), paper.mean);
    let statement =
        format!("The mean speed-up over full DP is {ours}, against the paper's {stated:.2}×.");
    let direction = Finding::above(geometric, MARGIN);
    Ok(Trial::new(direction, statement, contest.gap())
        .against("mean", Some(mean), "×", About(paper.mean))
        .showing("geometric mean", geometric, "×")
        .against("least", least, "×", About(paper.least))
        .against("greatest", greatest, "×", About(paper.greatest)))
}

fn p6(build: &Build) -> Tried {
    let (contest, paper, bands) = (build.rolling.as_ref()?, &STATED.rolling, &STATED.bands);
    let won = contest.mean_of(|speedup| if speedup > 1.0 { 100.0 } else { 0.0 });
    let won = won.map(|percent| percent.clamp(0.0, 100.0));
    let (mean, geometric) = (contest.mean(), contest.geometric_mean());
    let (share, ours, stated) = (number(won.value), mean.show("×"), paper.mean);
    let statement = format!(
        "Frequency beats rolling DP on {share}% of the matrices, and the mean speed-up is \
         {ours}, against the paper's {stated}×."
    );
    let [_, greatest] = contest.range(|_| true);
    let sparse = contest.range(|density| density <= bands.sparse_density);
    let [dense, _] = contest.range(|density| density >= bands.dense_density);
    let direction = Finding::above(won, MAJORITY).min(Finding::above(geometric, MARGIN));
    Ok(Trial::new(direction, statement, contest.gap())
        .against("wins", Some(won), "%", About(paper.percent_won))
        .against("mean", Some(mean), "×", About(paper.mean))
        .showing("geometric mean", geometric, "×")
        .against("greatest", greatest, "×", About(paper.greatest))
        .against("least sparse", sparse[0], "×", AtLeast(paper.sparse[0]))
        .against("greatest sparse", sparse[1], "×", AtMost(paper.sparse[1]))
        .against("least dense", dense, "×", AtLeast(paper.dense_floor)))
}

fn p7(build: &Build) -> Tried {
    let [zeros, ones] = &build.edge.as_ref()?.configurations[..] else {
        return Err("only one of the two matrices was timed".into());
    };
    let [on_zeros, on_ones] = [zeros, ones].map(|each| each.paired.show("×"));
    let statement = format!(
        "The speed-up is {on_zeros} on the all-zero {} matrix and {on_ones} on the all-one {} \
         matrix.",
        zeros.case.size, ones.case.size
    );
    let direction = is_faster(zeros).min(is_faster(ones));
    Ok(Trial::new(direction, statement, None)
        .showing("all-zero", zeros.paired, "×")
        .showing("all-one", ones.paired, "×"))
}

//! The claims about how large the speed-up is: P1, P2, P6 and P7.

use maxsq_analysis::text::{counted, number};

use super::{Claim, Contests, MARGIN, Speedups};
use crate::stated::Target::{About, AtLeast};
use crate::stated::{STATED, TOLERANCE};
use crate::verdict::{Finding, Tally, Trial, Tried};

const MAJORITY: f64 = 50.0;

fn is_faster(speedups: &Speedups) -> Finding {
    Finding::above(speedups.paired, MARGIN)
}

pub(super) fn p1() -> Claim {
    Claim {
        id: "P1",
        text: "Frequency beats full DP: in every configuration".into(),
        rule: format!("The speed-up is above {MARGIN}× in every configuration."),
        judge: beats_full_dp_everywhere,
    }
}

fn beats_full_dp_everywhere(build: &Contests) -> Tried {
    let contest = build.full.as_ref()?;
    let all = &contest.configurations;
    let tally = Tally::of(all.iter().map(is_faster));
    let least = contest.least(..).expect("a contest has a configuration");
    let worst = all
        .iter()
        .min_by(|a, b| a.paired.value.total_cmp(&b.paired.value))
        .expect("a contest has a configuration");
    let statement = format!(
        "Frequency is faster in {} of {}, not faster in {} and undecided in {}; the speed-up is \
         least at {}: {}.",
        tally.holds,
        counted(all.len(), "configuration"),
        tally.fails,
        tally.open,
        worst.case.label(),
        worst.paired.show("×"),
    );
    Ok(Trial::new(Finding::above(least, MARGIN), statement)
        .doubting(contest.shortfall())
        .showing("least", least, "×"))
}

pub(super) fn p2() -> Claim {
    let paper = &STATED.full;
    let within = TOLERANCE * 100.0;
    Claim {
        id: "P2",
        text: format!(
            "It does so by as much as the paper says: mean {:.2}×, least {:.2}×, greatest {:.2}×",
            paper.mean, paper.least, paper.greatest
        ),
        rule: format!(
            "Direction: the geometric mean speed-up is above {MARGIN}×. Figures: the mean, and \
             the least and the greatest of single matrices, are each within {within}% of the paper's."
        ),
        judge: beats_full_dp_as_stated,
    }
}

fn beats_full_dp_as_stated(build: &Contests) -> Tried {
    let contest = build.full.as_ref()?;
    let paper = &STATED.full;
    let mean = contest.mean();
    let geometric_mean = contest.geometric_mean();
    let least = contest.least_of_matrices();
    let greatest = contest.greatest_of_matrices();
    let statement = format!(
        "The mean speed-up over full DP is {}, against the paper's {:.2}×.",
        mean.show("×"),
        paper.mean
    );
    Ok(
        Trial::new(Finding::above(geometric_mean, MARGIN), statement)
            .doubting(contest.shortfall())
            .against("mean", mean, "×", About(paper.mean))
            .showing("geometric mean", geometric_mean, "×")
            .against("least", least, "×", About(paper.least))
            .against("greatest", greatest, "×", About(paper.greatest)),
    )
}

pub(super) fn p6() -> Claim {
    let paper = &STATED.rolling;
    let within = TOLERANCE * 100.0;
    Claim {
        id: "P6",
        text: format!(
            "Frequency beats rolling DP: wins {}%, mean {}×, greatest {}×, {}–{}× when sparse, \
             above {}× when dense",
            paper.percent_won,
            paper.mean,
            paper.greatest,
            paper.sparse.least,
            paper.sparse.greatest,
            paper.dense_floor
        ),
        rule: format!(
            "Direction: frequency wins more than {MAJORITY}% of the matrices, and the geometric \
             mean speed-up is above {MARGIN}×. Figures: the share won, the mean, the greatest of \
             single matrices and both ends of the range for densities up to {} are within \
             {within}% of the paper's. Its bound from density {} is missed by less than {within}%.",
            STATED.bands.sparse_density, STATED.bands.dense_density
        ),
        judge: beats_rolling_dp,
    }
}

fn beats_rolling_dp(build: &Contests) -> Tried {
    let contest = build.rolling.as_ref()?;
    let paper = &STATED.rolling;
    let won = contest.percent_won();
    let mean = contest.mean();
    let geometric_mean = contest.geometric_mean();
    let greatest = contest.greatest_of_matrices();
    let least_sparse = contest.least(..=STATED.bands.sparse_density);
    let greatest_sparse = contest.greatest(..=STATED.bands.sparse_density);
    let least_dense = contest.least(STATED.bands.dense_density..);

    let direction = Finding::above(won, MAJORITY).and(Finding::above(geometric_mean, MARGIN));
    let statement = format!(
        "Frequency beats rolling DP on {}% of the matrices, and the mean speed-up is {}, against \
         the paper's {}×.",
        number(won.value),
        mean.show("×"),
        paper.mean
    );
    Ok(Trial::new(direction, statement)
        .doubting(contest.shortfall())
        .against("wins", won, "%", About(paper.percent_won))
        .against("mean", mean, "×", About(paper.mean))
        .showing("geometric mean", geometric_mean, "×")
        .against("greatest", greatest, "×", About(paper.greatest))
        .against("least sparse", least_sparse, "×", About(paper.sparse.least))
        .against(
            "greatest sparse",
            greatest_sparse,
            "×",
            About(paper.sparse.greatest),
        )
        .against("least dense", least_dense, "×", AtLeast(paper.dense_floor)))
}

pub(super) fn p7() -> Claim {
    Claim {
        id: "P7",
        text: "Frequency beats full DP on the edge cases: all-zero and all-one".into(),
        rule: format!("The speed-up is above {MARGIN}× on both matrices."),
        judge: beats_full_dp_on_edge_cases,
    }
}

fn beats_full_dp_on_edge_cases(build: &Contests) -> Tried {
    let [zeros, ones] = &build.edge.as_ref()?.configurations[..] else {
        return Err("only one of the two matrices was timed".into());
    };
    let statement = format!(
        "The speed-up is {} on the all-zero {} matrix and {} on the all-one {} matrix.",
        zeros.paired.show("×"),
        zeros.case.size,
        ones.paired.show("×"),
        ones.case.size
    );
    Ok(Trial::new(is_faster(zeros).and(is_faster(ones)), statement)
        .showing("all-zero", zeros.paired, "×")
        .showing("all-one", ones.paired, "×"))
}

//! The claims about how large the speed-up is: P1, P2, P6 and P7.

use super::{Claim, MARGIN, STATED, TOLERANCE};
use crate::text::{counted, number};
use crate::verdict::Stated::{About, AtLeast, AtMost};
use crate::verdict::{Finding, Trial};

const MAJORITY: f64 = 50.0;

pub(super) fn p1() -> Claim {
    Claim {
        id: "P1",
        summary: "Frequency beats full DP",
        stated: "in every configuration".into(),
        rule: format!("The speed-up is above {MARGIN}× in every configuration."),
        judge: |build| {
            let contest = build.full.as_ref()?;
            let all = &contest.configurations;
            let with = |finding| {
                all.iter()
                    .filter(|speedups| Finding::above(speedups.paired, MARGIN) == finding)
                    .count()
            };
            let least = contest
                .least(|_| true)
                .expect("a contest has a configuration");
            let worst = all
                .iter()
                .find(|speedups| speedups.paired.value == least.value)
                .unwrap_or(&all[0]);
            let statement = format!(
                "Frequency is faster in {} of {}, not faster in {} and undecided in {}; the speed-up is least at {}: {}.",
                with(Finding::Holds),
                counted(all.len(), "configuration"),
                with(Finding::Fails),
                with(Finding::Open),
                worst.case.label(),
                worst.paired.show("×"),
            );
            Ok(
                Trial::new(Finding::above(least, MARGIN), statement, contest.gap())
                    .showing("least", least, "×"),
            )
        },
    }
}

pub(super) fn p2() -> Claim {
    let paper = &STATED.full;
    Claim {
        id: "P2",
        summary: "It does so by as much as the paper says",
        stated: format!(
            "mean {:.2}×, least {:.2}×, greatest {:.2}×",
            paper.mean, paper.least, paper.greatest
        ),
        rule: format!(
            "Direction: the geometric mean speed-up is above {MARGIN}×. Figures: the mean, the least and the greatest are each within {}% of the paper's.",
            TOLERANCE * 100.0
        ),
        judge: |build| {
            let (contest, paper) = (build.full.as_ref()?, &STATED.full);
            let (mean, geometric) = (contest.mean_of(|speedup| speedup), contest.geometric_mean());
            let statement = format!(
                "The mean speed-up over full DP is {}, against the paper's {:.2}×.",
                mean.show("×"),
                paper.mean
            );
            Ok(
                Trial::new(Finding::above(geometric, MARGIN), statement, contest.gap())
                    .against("mean", Some(mean), "×", About(paper.mean))
                    .showing("geometric mean", geometric, "×")
                    .against("least", contest.least(|_| true), "×", About(paper.least))
                    .against(
                        "greatest",
                        contest.greatest(|_| true),
                        "×",
                        About(paper.greatest),
                    ),
            )
        },
    }
}

pub(super) fn p6() -> Claim {
    let (paper, bands) = (&STATED.rolling, &STATED.bands);
    Claim {
        id: "P6",
        summary: "Frequency beats rolling DP",
        stated: format!(
            "wins {}%, mean {}×, greatest {}×, {}–{}× when sparse, above {}× when dense",
            paper.percent_won,
            paper.mean,
            paper.greatest,
            paper.sparse[0],
            paper.sparse[1],
            paper.dense_floor
        ),
        rule: format!(
            "Direction: frequency wins more than {MAJORITY}% of the matrices, and the geometric mean speed-up is above {MARGIN}×. Figures: the share won, the mean and the greatest are within {0}% of the paper's, and its bounds for densities up to {1} and from {2} are missed by less than {0}%.",
            TOLERANCE * 100.0,
            bands.sparse_density,
            bands.dense_density
        ),
        judge: |build| {
            let (contest, paper, bands) = (build.rolling.as_ref()?, &STATED.rolling, &STATED.bands);
            let won = contest
                .mean_of(|speedup| if speedup > 1.0 { 100.0 } else { 0.0 })
                .map(|percent| percent.min(100.0));
            let (mean, geometric) = (contest.mean_of(|speedup| speedup), contest.geometric_mean());
            let statement = format!(
                "Frequency beats rolling DP on {}% of the matrices, and the mean speed-up is {}, against the paper's {}×.",
                number(won.value),
                mean.show("×"),
                paper.mean
            );
            let (sparse, dense) = (
                |density| density <= bands.sparse_density,
                |density| density >= bands.dense_density,
            );
            Ok(Trial::new(
                Finding::above(won, MAJORITY).min(Finding::above(geometric, MARGIN)),
                statement,
                contest.gap(),
            )
            .against("wins", Some(won), "%", About(paper.percent_won))
            .against("mean", Some(mean), "×", About(paper.mean))
            .showing("geometric mean", geometric, "×")
            .against(
                "greatest",
                contest.greatest(|_| true),
                "×",
                About(paper.greatest),
            )
            .against(
                "least sparse",
                contest.least(sparse),
                "×",
                AtLeast(paper.sparse[0]),
            )
            .against(
                "greatest sparse",
                contest.greatest(sparse),
                "×",
                AtMost(paper.sparse[1]),
            )
            .against(
                "least dense",
                contest.least(dense),
                "×",
                AtLeast(paper.dense_floor),
            ))
        },
    }
}

pub(super) fn p7() -> Claim {
    Claim {
        id: "P7",
        summary: "Frequency beats full DP on the edge cases",
        stated: "all-zero and all-one".into(),
        rule: format!("The speed-up is above {MARGIN}× on both matrices."),
        judge: |build| {
            let [zeros, ones] = &build.edge.as_ref()?.configurations[..] else {
                return Err("only one of the two matrices was timed".into());
            };
            let direction =
                Finding::above(zeros.paired, MARGIN).min(Finding::above(ones.paired, MARGIN));
            let statement = format!(
                "The speed-up is {} on the all-zero {} matrix and {} on the all-one {} matrix.",
                zeros.paired.show("×"),
                zeros.case.size,
                ones.paired.show("×"),
                ones.case.size
            );
            Ok(Trial::new(direction, statement, None)
                .showing("all-zero", zeros.paired, "×")
                .showing("all-one", ones.paired, "×"))
        },
    }
}

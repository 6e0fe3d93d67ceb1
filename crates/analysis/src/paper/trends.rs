//! The claims about how time and speed-up change: P3, P4, P5 and P8.

use super::{Claim, Contest, FALL, LITTLE_VARIATION, MARGIN, STATED, Speedups, TOLERANCE};
use crate::stats::{exp, ln, mean, slope};
use crate::text::{counted, number};
use crate::verdict::Stated::{About, AtLeast};
use crate::verdict::{Finding, Trial};
use crate::{Estimate, PerSeed, bootstrap};

/// Time that grows no faster than this power of the side does not even have the paper's direction.
const LINEAR: f64 = 1.0;
const UNPAIRED: &str = "the configurations measured so far share no seed";

/// How a sequence of speed-ups moves.
struct Rise {
    /// The last over the first.
    overall: Estimate,
    /// The least ratio of one to the one before it.
    worst_step: Estimate,
}

impl Rise {
    fn of(levels: &[&PerSeed]) -> Option<Self> {
        let steps = levels.windows(2).filter_map(|pair| pair[1].ratio(pair[0]));
        Some(Self {
            worst_step: Estimate::least(steps)?,
            overall: levels.last()?.ratio(levels[0])?,
        })
    }

    fn check(&self) -> Finding {
        if self.worst_step.below(FALL) {
            Finding::Fails
        } else {
            Finding::above(self.overall, MARGIN)
        }
    }
}

pub(super) fn p3() -> Claim {
    let (paper, dense) = (&STATED.full, STATED.bands.dense_density);
    Claim {
        id: "P3",
        summary: "The speed-up rises with density at every size",
        stated: format!(
            "above {}× throughout, above {}× from density {dense}",
            paper.floor, paper.dense_floor
        ),
        rule: format!(
            "Direction: at every size the speed-up at the highest density is above {MARGIN} times that at the lowest (the rise), and no step to the next density is clearly below {FALL}. Figures: both bounds are missed by less than {}%.",
            TOLERANCE * 100.0
        ),
        judge: |build| {
            let (contest, paper) = (build.full.as_ref()?, &STATED.full);
            let rise = |size: &[Speedups]| {
                Rise::of(
                    &size
                        .iter()
                        .map(|speedups| &speedups.per_seed)
                        .collect::<Vec<_>>(),
                )
            };
            let rises: Vec<Rise> = contest.by_size().into_iter().filter_map(rise).collect();
            let least = Estimate::least(rises.iter().map(|rise| rise.overall));
            let least = least.ok_or("it takes two densities at one size")?;
            let step = Estimate::least(rises.iter().map(|rise| rise.worst_step)).unwrap_or(least);
            let with = |check| rises.iter().filter(|rise| rise.check() == check).count();
            let statement = format!(
                "The speed-up rises steadily with density at {} of {}, does not at {} and is undecided at {}.",
                with(Finding::Holds),
                counted(rises.len(), "size"),
                with(Finding::Fails),
                with(Finding::Open)
            );
            let dense = contest.least(|density| density >= STATED.bands.dense_density);
            Ok(Trial::new(
                rises.iter().map(Rise::check).min().unwrap_or(Finding::Open),
                statement,
                contest.gap(),
            )
            .showing("least rise", least, "×")
            .showing("worst step", step, "×")
            .against("least", contest.least(|_| true), "×", AtLeast(paper.floor))
            .against("least dense", dense, "×", AtLeast(paper.dense_floor)))
        },
    }
}

/// For each seed, the mean over `configurations` of the logarithm of `figure`.
fn mean_log(configurations: &[Speedups], figure: impl Fn(&Speedups) -> PerSeed) -> PerSeed {
    PerSeed::average(
        &configurations
            .iter()
            .map(|speedups| figure(speedups).map(ln))
            .collect::<Vec<_>>(),
    )
}

/// The sizes that have every density, so that their means compare.
fn whole_sizes<'a>(contest: &'a Contest) -> Vec<&'a [Speedups<'a>]> {
    let densities = contest.densities().len();
    contest
        .by_size()
        .into_iter()
        .filter(|size| size.len() == densities)
        .collect()
}

pub(super) fn p4() -> Claim {
    let large = STATED.bands.large_side;
    Claim {
        id: "P4",
        summary: "The speed-up rises with size",
        stated: format!("from side {large}"),
        rule: format!(
            "Averaged over densities, the speed-up at the largest size is above {MARGIN} times that at the first size from {large} (the rise), and no step to the next size is clearly below {FALL}."
        ),
        judge: |build| {
            let (contest, large) = (build.full.as_ref()?, STATED.bands.large_side);
            let mut sizes = whole_sizes(contest);
            sizes.retain(|size| size[0].case.size.rows >= large);
            let [first, .., last] = sizes[..] else {
                return Err(format!("it takes two sizes of side {large} or more"));
            };
            let levels: Vec<PerSeed> = sizes
                .iter()
                .map(|size| mean_log(size, |speedups| speedups.per_seed.clone()).map(exp))
                .collect();
            let rise = Rise::of(&levels.iter().collect::<Vec<_>>()).ok_or(UNPAIRED)?;
            let statement = format!(
                "From {} to {} the speed-up changes by a factor of {}, {}.",
                first[0].case.size,
                last[0].case.size,
                rise.overall.show(""),
                rise.check().say(
                    "a steady rise",
                    "which is no steady rise",
                    "which leaves a rise undecided"
                )
            );
            Ok(Trial::new(rise.check(), statement, contest.gap())
                .showing("rise", rise.overall, "×")
                .showing("worst step", rise.worst_step, "×"))
        },
    }
}

pub(super) fn p5() -> Claim {
    Claim {
        id: "P5",
        summary: "Time grows with the square of the side",
        stated: format!("log-log slope {} for both", STATED.log_log_slope),
        rule: format!(
            "Direction: both least-squares slopes of log time against log side are above {LINEAR}. Figures: both are within {}% of the paper's.",
            TOLERANCE * 100.0
        ),
        judge: |build| {
            let contest = build.full.as_ref()?;
            let sizes = Some(whole_sizes(contest))
                .filter(|sizes| sizes.len() > 1)
                .ok_or("it takes two sizes")?;
            let log_sides: Vec<f64> = sizes
                .iter()
                .map(|size| ln(size[0].case.size.rows as f64))
                .collect();
            let slope_of = |solver: &str| {
                let log_times: Vec<PerSeed> = sizes
                    .iter()
                    .map(|size| mean_log(size, |speedups| contest.data.time(speedups.case, solver)))
                    .collect();
                PerSeed::combine(&log_times, |log_times| slope(&log_sides, log_times))
                    .mean()
                    .ok_or(UNPAIRED)
            };
            let (dp, frequency) = (
                slope_of(&contest.dp.name)?,
                slope_of(&contest.frequency.name)?,
            );
            let statement = format!(
                "The slope is {} for full DP and {} for frequency.",
                dp.show(""),
                frequency.show("")
            );
            Ok(Trial::new(
                Finding::above(dp, LINEAR).min(Finding::above(frequency, LINEAR)),
                statement,
                contest.gap(),
            )
            .against("full DP", Some(dp), "", About(STATED.log_log_slope))
            .against(
                "frequency",
                Some(frequency),
                "",
                About(STATED.log_log_slope),
            ))
        },
    }
}

pub(super) fn p8() -> Claim {
    let large = STATED.bands.large_side;
    Claim {
        id: "P8",
        summary: "The speed-up varies little, less when large",
        stated: "a low coefficient of variation (CV)".into(),
        rule: format!(
            "Direction: the mean CV across seeds is higher below side {large} than from there on. Figures: the mean CV of all configurations is below {LITTLE_VARIATION}%."
        ),
        judge: |build| {
            let (contest, large) = (build.full.as_ref()?, STATED.bands.large_side);
            let all = &contest.configurations;
            let small = all.partition_point(|speedups| speedups.case.size.rows < large);
            if small == 0 || small == all.len() {
                return Err(format!(
                    "it takes sizes both below side {large} and from there on"
                ));
            }
            let moments = all.iter().flat_map(|speedups| {
                [
                    speedups.per_seed.clone(),
                    speedups.per_seed.map(|value| value * value),
                ]
            });
            let moments: Vec<PerSeed> = moments.collect();
            let seeds = PerSeed::shared_seeds(&moments).len() as f64;
            let variation = |means: &[f64]| {
                let each = means.chunks(2).map(|pair| {
                    ((pair[1] - pair[0] * pair[0]).max(0.0) * seeds / (seeds - 1.0)).sqrt()
                        / pair[0]
                });
                100.0 * mean(&each.collect::<Vec<_>>())
            };
            let too_few = "it takes two seeds that every configuration has";
            let overall = bootstrap(&moments, variation)
                .ok_or(too_few)?
                .map(|percent| percent.max(0.0));
            let excess = bootstrap(&moments, |means| {
                variation(&means[..2 * small]) - variation(&means[2 * small..])
            })
            .ok_or(too_few)?;
            let direction = Finding::above(excess, 0.0);
            let statement = format!(
                "The speed-up varies between seeds by {}% on average, and {} for large matrices.",
                number(overall.value),
                direction.say("less", "more", "not clearly less or more")
            );
            Ok(Trial::new(direction, statement, contest.gap())
                .limited("mean CV", overall, "%", LITTLE_VARIATION)
                .showing("CV, small − large", excess, "%"))
        },
    }
}

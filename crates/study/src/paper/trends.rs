//! The claims about how time and speed-up change: P3, P4, P5 and P8.

use itertools::Itertools;

use super::{Build, Claim, Contest, FALL, LITTLE_VARIATION, MARGIN, STATED, Speedups, TOLERANCE};
use crate::verdict::Stated::{About, AtLeast, Under};
use crate::verdict::{Trial, Tried};
use maxsq_analysis::Finding;
use maxsq_analysis::stats::{ln, mean, slope};
use maxsq_analysis::text::{counted, number};
use maxsq_analysis::{Estimate, PerSeed, bootstrap};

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
    fn of(levels: impl Iterator<Item = PerSeed>) -> Option<Self> {
        let levels = levels.collect_vec();
        let steps = levels.windows(2).filter_map(|pair| pair[1].ratio(&pair[0]));
        Some(Self {
            worst_step: Estimate::least(steps)?,
            overall: levels.last()?.ratio(&levels[0])?,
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

pub(super) fn claims() -> [Claim; 4] {
    let (paper, dense, large) = (
        &STATED.full,
        STATED.bands.dense_density,
        STATED.bands.large_side,
    );
    let (within, slope) = (TOLERANCE * 100.0, STATED.log_log_slope);
    [
        Claim::new(
            "P3",
            format!(
                "The speed-up rises with density at every size: above {}× throughout, above {}× \
                 from density {dense}",
                paper.floor, paper.dense_floor
            ),
            format!(
                "Direction: at every size the speed-up at the highest density is above {MARGIN} \
                 times that at the lowest (the rise), and no step to the next density is \
                 clearly below {FALL}. Figures: both bounds are missed by less than \
                 {within}%."
            ),
            p3,
        ),
        Claim::new(
            "P4",
            format!("The speed-up rises with size: from side {large}"),
            format!(
                "Averaged over densities, the speed-up at the largest size is above {MARGIN} \
                 times that at the first size from {large} (the rise), and no step to the \
                 next size is clearly below {FALL}."
            ),
            p4,
        ),
        Claim::new(
            "P5",
            format!("Time grows with the square of the side: log-log slope {slope} for both"),
            format!(
                "Direction: both least-squares slopes of log time against log side are above \
                 {LINEAR}. Figures: both are within {within}% of the paper's."
            ),
            p5,
        ),
        Claim::new(
            "P8",
            "The speed-up varies little, less when large: a low coefficient of variation \
             (CV)",
            format!(
                "Direction: the mean CV across seeds is higher below side {large} than from \
                 there on. Figures: the mean CV of all configurations is below \
                 {LITTLE_VARIATION}%."
            ),
            p8,
        ),
    ]
}

fn per_seed<'a>(configurations: &'a [Speedups]) -> impl Iterator<Item = PerSeed> + 'a {
    configurations.iter().map(|each| each.per_seed.clone())
}

fn p3(build: &Build) -> Tried {
    let (contest, paper) = (build.full.as_ref()?, &STATED.full);
    let sizes = contest.by_size().into_iter();
    let rises: Vec<Rise> = sizes.filter_map(|size| Rise::of(per_seed(size))).collect();
    let rise = Estimate::least(rises.iter().map(|rise| rise.overall));
    let rise = rise.ok_or("it takes two densities at one size")?;
    let step = Estimate::least(rises.iter().map(|rise| rise.worst_step));
    let checks = rises.iter().map(Rise::check);
    let ([holds, fails, open], total) =
        (Finding::tally(checks.clone()), counted(rises.len(), "size"));
    let statement = format!(
        "The speed-up rises steadily with density at {holds} of {total}, does not at {fails} and \
         is undecided at {open}."
    );
    let [least, _] = contest.range(|_| true);
    let [dense, _] = contest.range(|density| density >= STATED.bands.dense_density);
    let direction = checks.min().unwrap_or(Finding::Open);
    Ok(Trial::new(direction, statement, contest.gap())
        .showing("least rise", rise, "×")
        .showing("worst step", step, "×")
        .against("least", least, "×", AtLeast(paper.floor))
        .against("least dense", dense, "×", AtLeast(paper.dense_floor)))
}

/// The sizes that have every density, so that their means compare.
fn whole_sizes<'a>(contest: &'a Contest) -> Vec<&'a [Speedups<'a>]> {
    let (mut sizes, densities) = (contest.by_size(), contest.densities().len());
    sizes.retain(|size| size.len() == densities);
    sizes
}

fn p4(build: &Build) -> Tried {
    let (contest, large) = (build.full.as_ref()?, STATED.bands.large_side);
    let mut sizes = whole_sizes(contest);
    sizes.retain(|size| size[0].case.size.rows >= large);
    let [first, .., last] = sizes[..] else {
        return Err(format!("it takes two sizes of side {large} or more"));
    };
    let levels = sizes.iter().map(|size| PerSeed::typical(per_seed(size)));
    let rise = Rise::of(levels).ok_or(UNPAIRED)?;
    let (from, to, factor) = (first[0].case.size, last[0].case.size, rise.overall.show(""));
    let (fails, open) = ("which is no steady rise", "which leaves a rise undecided");
    let finding = rise.check().say("a steady rise", fails, open);
    let statement =
        format!("From {from} to {to} the speed-up changes by a factor of {factor}, {finding}.");
    Ok(Trial::new(rise.check(), statement, contest.gap())
        .showing("rise", rise.overall, "×")
        .showing("worst step", rise.worst_step, "×"))
}

fn p5(build: &Build) -> Tried {
    let (contest, stated) = (build.full.as_ref()?, About(STATED.log_log_slope));
    let sizes = whole_sizes(contest);
    sizes.get(1).ok_or("it takes two sizes")?;
    let log_side = |size: &&[Speedups]| ln(size[0].case.size.rows as f64);
    let log_sides: Vec<f64> = sizes.iter().map(log_side).collect();
    let slope_of = |solver: &str| {
        let log_time = |each: &Speedups| contest.data.time(each.case, solver).map(ln);
        let log_times = sizes
            .iter()
            .map(|size| PerSeed::average(size.iter().map(log_time)));
        let slopes = PerSeed::combine(&log_times.collect_vec(), |logs| slope(&log_sides, logs));
        slopes.mean().ok_or(UNPAIRED)
    };
    let (dp, frequency) = (
        slope_of(&contest.dp.name)?,
        slope_of(&contest.frequency.name)?,
    );
    let [first, second] = [dp, frequency].map(|slope| slope.show(""));
    let statement = format!("The slope is {first} for full DP and {second} for frequency.");
    let direction = Finding::above(dp, LINEAR).min(Finding::above(frequency, LINEAR));
    Ok(Trial::new(direction, statement, contest.gap())
        .against("full DP", Some(dp), "", stated)
        .against("frequency", Some(frequency), "", stated))
}

fn p8(build: &Build) -> Tried {
    let (contest, large) = (build.full.as_ref()?, STATED.bands.large_side);
    let all = &contest.configurations;
    let small = all.partition_point(|speedups| speedups.case.size.rows < large);
    if small == 0 || small == all.len() {
        return Err(format!(
            "it takes sizes both below side {large} and from there on"
        ));
    }
    let moments = per_seed(all).flat_map(|speedups| [speedups.clone(), speedups.map(|x| x * x)]);
    let moments: Vec<PerSeed> = moments.collect();
    let seeds = PerSeed::shared_seeds(&moments).len() as f64;
    let variation = |means: &[f64]| {
        let variance =
            |pair: &[f64]| (pair[1] - pair[0] * pair[0]).max(0.0) * seeds / (seeds - 1.0);
        let each = means.chunks(2).map(|pair| variance(pair).sqrt() / pair[0]);
        100.0 * mean(&each.collect_vec())
    };
    let fall = |means: &[f64]| variation(&means[..2 * small]) - variation(&means[2 * small..]);
    let found = bootstrap(&moments, variation).zip(bootstrap(&moments, fall));
    let (overall, excess) = found.ok_or("it takes two seeds that every configuration has")?;
    let (overall, direction) = (overall.map(|cv| cv.max(0.0)), Finding::above(excess, 0.0));
    let (cv, when_large) = (
        number(overall.value),
        direction.say("less", "more", "not clearly less or more"),
    );
    let statement = format!(
        "The speed-up varies between seeds by {cv}% on average, and {when_large} for large \
         matrices."
    );
    Ok(Trial::new(direction, statement, contest.gap())
        .against("mean CV", Some(overall), "%", Under(LITTLE_VARIATION))
        .showing("CV, small − large", excess, "%"))
}

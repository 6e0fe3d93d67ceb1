//! The claims about how time and speed-up change: P3, P4, P5 and P8.

use itertools::Itertools;
use maxsq_analysis::stats::{ln, mean, slope};
use maxsq_analysis::text::{counted, number};
use maxsq_analysis::{Estimate, PerSeed, bootstrap};
use maxsq_record::Solver;

use super::{Claim, Contest, Contests, LITTLE_VARIATION, MARGIN, Speedups};
use crate::stated::Target::{About, AtLeast, Under};
use crate::stated::{STATED, TOLERANCE};
use crate::verdict::{Finding, Tally, Trial, Tried};

/// A step between neighbours that is clearly below this breaks a rise.
const FALL: f64 = 0.95;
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
    /// `None` for fewer than two speed-ups.
    fn of(speedups: &[PerSeed]) -> Option<Self> {
        let neighbours = speedups.iter().tuple_windows();
        let steps = neighbours.filter_map(|(before, after)| after.ratio(before));
        Some(Self {
            worst_step: Estimate::least(steps)?,
            overall: speedups.last()?.ratio(speedups.first()?)?,
        })
    }

    fn is_steady(&self) -> Finding {
        if self.worst_step.below(FALL) {
            Finding::Fails
        } else {
            Finding::above(self.overall, MARGIN)
        }
    }
}

fn per_seed(configurations: &[Speedups]) -> Vec<PerSeed> {
    configurations
        .iter()
        .map(|each| each.per_seed.clone())
        .collect()
}

/// The sizes that have every density, so that their means compare.
fn whole_sizes<'a>(contest: &'a Contest) -> Vec<&'a [Speedups<'a>]> {
    let densities = contest.densities().len();
    let mut sizes = contest.by_size();
    sizes.retain(|size| size.len() == densities);
    sizes
}

pub(super) fn p3() -> Claim {
    let within = TOLERANCE * 100.0;
    Claim {
        id: "P3",
        text: format!(
            "The speed-up rises with density at every size: above {}× throughout, above {}× from \
             density {}",
            STATED.full.floor, STATED.full.dense_floor, STATED.bands.dense_density
        ),
        rule: format!(
            "Direction: at every size the speed-up at the highest density is above {MARGIN} times \
             that at the lowest (the rise), and no step to the next density is clearly below \
             {FALL}. Figures: both bounds are missed by less than {within}%."
        ),
        judge: rises_with_density,
    }
}

fn rises_with_density(build: &Contests) -> Tried {
    let contest = build.full.as_ref()?;
    let rises: Vec<Rise> = contest
        .by_size()
        .into_iter()
        .filter_map(|size| Rise::of(&per_seed(size)))
        .collect();
    let least_rise = Estimate::least(rises.iter().map(|rise| rise.overall))
        .ok_or("it takes two densities at one size")?;
    let worst_step = Estimate::least(rises.iter().map(|rise| rise.worst_step));
    let least_dense = contest.least(STATED.bands.dense_density..);

    let direction = rises
        .iter()
        .map(Rise::is_steady)
        .fold(Finding::Holds, Finding::and);
    let Tally { holds, fails, open } = Tally::of(rises.iter().map(Rise::is_steady));
    let sizes = counted(rises.len(), "size");
    let statement = format!(
        "The speed-up rises steadily with density at {holds} of {sizes}, does not at {fails} and \
         is undecided at {open}."
    );
    Ok(Trial::new(direction, statement)
        .doubting(contest.shortfall())
        .showing("least rise", least_rise, "×")
        .showing("worst step", worst_step, "×")
        .against("least", contest.least(..), "×", AtLeast(STATED.full.floor))
        .against(
            "least dense",
            least_dense,
            "×",
            AtLeast(STATED.full.dense_floor),
        ))
}

pub(super) fn p4() -> Claim {
    let large = STATED.bands.large_side;
    Claim {
        id: "P4",
        text: format!("The speed-up rises with size: from side {large}"),
        rule: format!(
            "Averaged over densities, the speed-up at the largest size is above {MARGIN} times \
             that at the first size from {large} (the rise), and no step to the next size is \
             clearly below {FALL}."
        ),
        judge: rises_with_size,
    }
}

fn rises_with_size(build: &Contests) -> Tried {
    let contest = build.full.as_ref()?;
    let large = STATED.bands.large_side;
    let mut sizes = whole_sizes(contest);
    sizes.retain(|size| size[0].case.size.rows >= large);
    let [first, .., last] = sizes[..] else {
        return Err(format!("it takes two sizes of side {large} or more"));
    };
    let speedups: Vec<PerSeed> = sizes
        .iter()
        .map(|size| PerSeed::typical(per_seed(size)))
        .collect();
    let rise = Rise::of(&speedups).ok_or(UNPAIRED)?;

    let direction = rise.is_steady();
    let reading = match direction {
        Finding::Holds | Finding::Partly => "a steady rise",
        Finding::Fails => "which is no steady rise",
        Finding::Open => "which leaves a rise undecided",
    };
    let statement = format!(
        "From {} to {} the speed-up changes by a factor of {}, {reading}.",
        first[0].case.size,
        last[0].case.size,
        rise.overall.show("")
    );
    Ok(Trial::new(direction, statement)
        .doubting(contest.shortfall())
        .showing("rise", rise.overall, "×")
        .showing("worst step", rise.worst_step, "×"))
}

pub(super) fn p5() -> Claim {
    let slope = STATED.log_log_slope;
    let within = TOLERANCE * 100.0;
    Claim {
        id: "P5",
        text: format!("Time grows with the square of the side: log-log slope {slope} for both"),
        rule: format!(
            "Direction: both least-squares slopes of log time against log side are above \
             {LINEAR}. Figures: both are within {within}% of the paper's."
        ),
        judge: grows_with_the_square,
    }
}

fn grows_with_the_square(build: &Contests) -> Tried {
    let contest = build.full.as_ref()?;
    if whole_sizes(contest).len() < 2 {
        return Err("it takes two sizes".into());
    }
    let of_dp = log_log_slope(contest, contest.dp).ok_or(UNPAIRED)?;
    let of_frequency = log_log_slope(contest, contest.frequency).ok_or(UNPAIRED)?;

    let direction = Finding::above(of_dp, LINEAR).and(Finding::above(of_frequency, LINEAR));
    let statement = format!(
        "The slope is {} for full DP and {} for frequency.",
        of_dp.show(""),
        of_frequency.show("")
    );
    Ok(Trial::new(direction, statement)
        .doubting(contest.shortfall())
        .against("full DP", of_dp, "", About(STATED.log_log_slope))
        .against("frequency", of_frequency, "", About(STATED.log_log_slope)))
}

/// The slope of log time against log side. It is fitted for each seed, which gives its interval.
fn log_log_slope(contest: &Contest, solver: &Solver) -> Option<Estimate> {
    let mut log_sides = Vec::new();
    let mut log_times = Vec::new();
    for size in whole_sizes(contest) {
        log_sides.push(ln(size[0].case.size.rows as f64));
        let by_density = size
            .iter()
            .map(|each| contest.data.time(each.case, &solver.name).map(ln));
        log_times.push(PerSeed::average(by_density));
    }
    PerSeed::combine(&log_times, |of_seed| slope(&log_sides, of_seed)).mean()
}

pub(super) fn p8() -> Claim {
    let large = STATED.bands.large_side;
    Claim {
        id: "P8",
        text: "The speed-up varies little, less when large: a low coefficient of variation (CV)"
            .into(),
        rule: format!(
            "Direction: the mean CV across seeds is higher below side {large} than from there on. \
             Figures: the mean CV of all configurations is below {LITTLE_VARIATION}%."
        ),
        judge: varies_little,
    }
}

fn varies_little(build: &Contests) -> Tried {
    let contest = build.full.as_ref()?;
    let large = STATED.bands.large_side;
    let all = &contest.configurations;
    let small = all.partition_point(|each| each.case.size.rows < large);
    if small == 0 || small == all.len() {
        return Err(format!(
            "it takes sizes both below side {large} and from there on"
        ));
    }

    // The bootstrap resamples means, and a variance follows from those of x and of x².
    let mut moments = Vec::new();
    for each in all {
        moments.push(each.per_seed.clone());
        moments.push(each.per_seed.map(|speedup| speedup * speedup));
    }
    let seeds = PerSeed::shared_seeds(&moments).len() as f64;
    let too_few = "it takes two seeds that every configuration has";
    let overall = bootstrap(&moments, |means| mean_variation(means, seeds))
        .ok_or(too_few)?
        .map(|variation| variation.max(0.0));
    let excess_when_small = bootstrap(&moments, |means| {
        let (of_small, of_large) = means.split_at(2 * small);
        mean_variation(of_small, seeds) - mean_variation(of_large, seeds)
    })
    .ok_or(too_few)?;

    let direction = Finding::above(excess_when_small, 0.0);
    let when_large = match direction {
        Finding::Holds | Finding::Partly => "less",
        Finding::Fails => "more",
        Finding::Open => "not clearly less or more",
    };
    let statement = format!(
        "The speed-up varies between seeds by {}% on average, and {when_large} for large matrices.",
        number(overall.value)
    );
    Ok(Trial::new(direction, statement)
        .doubting(contest.shortfall())
        .against("mean CV", overall, "%", Under(LITTLE_VARIATION))
        .showing("CV, small − large", excess_when_small, "%"))
}

/// The mean coefficient of variation, in percent. `moments` has the mean and then the mean square
/// of each configuration.
fn mean_variation(moments: &[f64], seeds: f64) -> f64 {
    let mut variations = Vec::new();
    for (average, mean_square) in moments.iter().tuples() {
        let variance = (mean_square - average * average).max(0.0) * seeds / (seeds - 1.0);
        variations.push(variance.sqrt() / average);
    }
    100.0 * mean(&variations)
}

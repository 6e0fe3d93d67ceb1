//! P9: how the memory that a call holds grows with the matrix.

use maxsq_analysis::stats::{ln, slope};
use maxsq_analysis::text::{bytes, number};
use maxsq_analysis::{Estimate, Evidence};
use maxsq_record::Solver;

use super::{Claim, Contest, Contests};
use crate::stated::TOLERANCE;
use crate::stated::Target::{About, AtMost};
use crate::verdict::{Finding, Trial, Tried};

/// The powers of a square matrix's side that O(mn) and O(n) come to.
const FULL_SLOPE: f64 = 2.0;
const FREQUENCY_SLOPE: f64 = 1.0;

pub(super) fn p9() -> Claim {
    let within = TOLERANCE * 100.0;
    Claim {
        id: "P9",
        text: "Frequency needs less memory: O(n) against full DP's O(mn)".into(),
        rule: format!(
            "Direction: at the largest size, a call of frequency holds less than one of full DP. \
             Figures: the slope of log peak memory against log side is within {within}% of \
             {FULL_SLOPE} for full DP, and at most {within}% above {FREQUENCY_SLOPE} for frequency."
        ),
        judge: needs_less_memory,
    }
}

/// One solver's peak memory over the sizes.
struct Growth {
    slope: f64,
    largest_bytes: f64,
}

impl Growth {
    /// `None` unless its memory was measured at every size.
    fn of(contest: &Contest, solver: &Solver) -> Option<Self> {
        let mut log_sides = Vec::new();
        let mut peaks = Vec::new();
        for size in contest.by_size() {
            let measured = size
                .iter()
                .filter_map(|each| contest.data.peak(each.case, solver));
            peaks.push(measured.map(|peak| peak.bytes.value).reduce(f64::max)?);
            log_sides.push(ln(size[0].case.size.rows as f64));
        }
        let log_peaks: Vec<f64> = peaks.iter().map(|&peak| ln(peak.max(1.0))).collect();
        Some(Self {
            slope: slope(&log_sides, &log_peaks),
            largest_bytes: *peaks.last()?,
        })
    }

    /// Pages are counted, not timed, so it is judged by its value.
    fn settled_slope(&self) -> Estimate {
        Estimate::around(self.slope, Some(0.0), 1)
    }
}

fn needs_less_memory(build: &Contests) -> Tried {
    let contest = build.full.as_ref()?;
    let [_, .., largest] = contest.by_size()[..] else {
        return Err("it takes two sizes".into());
    };
    let unmeasured = "the record has no peak memory";
    let full = Growth::of(contest, contest.dp).ok_or(unmeasured)?;
    let frequency = Growth::of(contest, contest.frequency).ok_or(unmeasured)?;

    let direction = if frequency.largest_bytes < full.largest_bytes {
        Finding::Holds
    } else {
        Finding::Fails
    };
    let statement = format!(
        "At {} a call holds {} in full DP and {} in frequency. The slopes are {} and {}.",
        largest[0].case.size,
        bytes(full.largest_bytes as u64),
        bytes(frequency.largest_bytes as u64),
        number(full.slope),
        number(frequency.slope)
    );
    let of_frequency = frequency.settled_slope();
    Ok(Trial::new(direction, statement)
        .resting_on(Evidence::OperatingSystem)
        .doubting(contest.shortfall())
        .against(
            "full DP's slope",
            full.settled_slope(),
            "",
            About(FULL_SLOPE),
        )
        .against(
            "frequency's slope",
            of_frequency,
            "",
            AtMost(FREQUENCY_SLOPE),
        ))
}

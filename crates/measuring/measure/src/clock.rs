//! Holds the times that a child process reports against what is seen from outside it.

use maxsq_record::FailureKind;

use crate::runner::{Fault, Reading};

/// A call lies within the wait for its reply. This allows for a clock that ticks coarsely.
const TICKING: f64 = 1.25;
/// No unit or count of threads makes a time so many times too long.
const BEYOND_UNITS: f64 = 20.0;

/// Reading a request and writing a reply cost more after a large input, which leaves caches cold.
const COLD_OVERHEAD: f64 = 4.0;
const COLD_OVERHEAD_NS: f64 = 30_000.0;
/// Of the CPU time beyond that, a reported time covers at least this share.
const LEAST_SHARE: f64 = 0.5;

const REMEDY: &str = "Read a clock just before and just after all the work of `solve`, and reply \
    with the difference in nanoseconds.";

/// Follows one child's readings.
#[derive(Default)]
pub(crate) struct Audit {
    last_ns: u64,
    has_fallen: bool,
}

impl Audit {
    /// The fault of a time that no call can have taken. A busy machine only lengthens the wait, so
    /// one such reading is proof.
    pub fn judge(&mut self, reading: Reading) -> Option<Fault> {
        let Reading {
            reported_ns,
            waited_ns,
        } = reading;
        let last_ns = std::mem::replace(&mut self.last_ns, reported_ns);
        self.has_fallen |= reported_ns < last_ns;
        if reported_ns == 0 {
            return Some(fault(
                "It reported a time that is not above 0, so it probably counts microseconds or a \
                 longer unit, or its clock ticks too seldom.",
            ));
        }
        let excess = reported_ns as f64 / waited_ns as f64;
        if excess <= TICKING {
            return None;
        }
        let has_only_grown = !self.has_fallen && reported_ns > last_ns;
        let slip = if has_only_grown && reported_ns - last_ns <= waited_ns {
            "a running total"
        } else if excess > BEYOND_UNITS {
            "the clock's own reading"
        } else {
            "in cycles or another short unit, or the CPU time of several threads"
        };
        Some(fault(&format!(
            "It reported {reported_ns} ns for a call that it answered within {waited_ns} ns, so \
             that is probably {slip}."
        )))
    }
}

/// The fault of reporting far less than the `cpu_ns` between a request and its reply. Of those,
/// `overhead_ns` are spent on any request.
pub(crate) fn shortfall(reported_ns: f64, cpu_ns: f64, overhead_ns: f64) -> Option<Fault> {
    let surely_work_ns = cpu_ns - COLD_OVERHEAD * overhead_ns - COLD_OVERHEAD_NS;
    if reported_ns >= LEAST_SHARE * surely_work_ns {
        return None;
    }
    let slip = match (cpu_ns - overhead_ns) / reported_ns {
        500.0..4e3 => "counts microseconds",
        5e5..4e6 => "counts milliseconds",
        _ => "counts in another unit, or times only a part of its work",
    };
    Some(fault(&format!(
        "It reported {reported_ns:.0} ns for a call that took {cpu_ns:.0} ns of CPU time, so it \
         probably {slip}."
    )))
}

fn fault(finding: &str) -> Fault {
    Fault::new(FailureKind::WrongClock, format!("{finding} {REMEDY}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is said of the first faulty one among calls that were each answered within 1,000 ns.
    fn finding(reports: &[u64]) -> String {
        let mut audit = Audit::default();
        let fault = reports.iter().find_map(|&reported_ns| {
            audit.judge(Reading {
                reported_ns,
                waited_ns: 1000,
            })
        });
        fault.map(|fault| fault.detail).unwrap_or_default()
    }

    #[test]
    fn a_time_longer_than_the_wait_is_refused_with_its_likely_slip() {
        assert_eq!(finding(&[900, 3, 1000]), "");
        assert!(finding(&[500, 1000, 1500]).contains("running total"));
        assert!(finding(&[7_000_000_000]).contains("own reading"));
        assert!(finding(&[900, 800, 1500]).contains("cycles"));
        assert!(finding(&[900, 0]).contains("not above 0"));
    }

    #[test]
    fn a_time_far_below_the_cpu_time_is_refused_unless_the_exchange_explains_that() {
        let finding = |reported_ns, cpu_ns| {
            let fault = shortfall(reported_ns, cpu_ns, 20e3);
            fault.map(|fault| fault.detail).unwrap_or_default()
        };
        assert_eq!(finding(5e6, 6e6), "");
        assert_eq!(finding(900.0, 100e3), "");
        assert!(finding(6e3, 6e6).contains("microseconds"));
        assert!(finding(6.0, 6e6).contains("milliseconds"));
        assert!(finding(1e6, 6e6).contains("only a part"));
    }
}

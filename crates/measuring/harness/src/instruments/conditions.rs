//! What a reader must know of the conditions that a run was made under.

use maxsq_counters::affinity::Spares;
use maxsq_host::machine::script;
use maxsq_record::{Machine, SolverPages};

pub(super) const SHARED_CPU: &str = "Another run of maxsq was timing on the same CPU at the \
    start, because none was free. Times may include waits for it; run one after the other.";

/// The notes for a run whose solvers have up to `threads` threads.
pub(super) fn notes(machine: &Machine, spares: &Spares, threads: usize) -> Vec<String> {
    let mut notes = Vec::new();
    if machine.scripted {
        notes.push(script::WARNING.to_owned());
    }
    if let Some(pages @ (SolverPages::Base | SolverPages::Mixed)) = machine.solver_pages {
        notes.push(pages.describe().to_owned());
    }
    let cpus = 1 + spares.cpus.len();
    let cores = 1 + spares.own_cores;
    if threads > cpus {
        notes.push(format!(
            "Up to {threads} threads share {cpus} CPUs, so their times say little about parallel \
             speed."
        ));
    } else if threads > cores {
        notes.push(format!(
            "Up to {threads} threads share {cores} cores, so some run as SMT siblings and gain \
             less than a core would give."
        ));
    }
    // maxsq takes a little time beside its workers, so a quota that just fits is too tight.
    let can_run_out = |&quota: &f64| quota <= threads as f64 && quota < cpus as f64;
    if let Some(quota) = machine.cpu_quota.filter(can_run_out) {
        notes.push(format!(
            "A control group allows {quota:.2} CPUs' worth of time, and stops every thread when \
             that is used up, so times may include waits. Limit the CPUs instead, as with \
             `docker run --cpuset-cpus`."
        ));
    }
    notes
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On four CPUs, which are two cores.
    fn said(cpu_quota: Option<f64>, threads: usize) -> String {
        let machine = Machine {
            cpu_quota,
            solver_pages: Some(SolverPages::BaseUnlessAsked),
            ..Machine::default()
        };
        let spares = Spares {
            cpus: vec![0, 1, 3],
            own_cores: 1,
        };
        notes(&machine, &spares, threads).concat()
    }

    #[test]
    fn threads_that_share_cores_or_cpus_are_noted() {
        assert_eq!(said(None, 2), "");
        assert!(said(None, 4).contains("4 threads share 2 cores"));
        assert!(said(None, 5).contains("5 threads share 4 CPUs"));
    }

    #[test]
    fn a_quota_is_noted_where_the_run_can_use_it_up() {
        assert!(said(Some(1.0), 1).contains("allows 1.00 CPUs"));
        assert!(said(Some(1.5), 2).contains("allows 1.50 CPUs"));
        assert_eq!(said(Some(1.5), 1), "");
        assert!(!said(Some(4.0), 4).contains("allows"));
    }
}

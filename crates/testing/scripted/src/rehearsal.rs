//! Scripts for whole runs.
//!
//! A rehearsal runs an experiment under a simulator. Its counts for each call, put through a
//! scripted processor's prefetchers and events, become what that processor counts in a second run.

use std::collections::BTreeMap;

use maxsq_counters::internals::{CPU_DIR, Code, PMU_DIR, Workload};
use maxsq_counters::{Options, Survey, affinity};
use maxsq_host::machine::script::{Count, Script, label};
use maxsq_record::{Layout, Run, Sample, Solver, Source, metric};
use toml::{Table, Value};

use crate::events::Activity;
use crate::kernel::Scripted;
use crate::processors::{Computer, Processor};

const CLOCK_GHZ: f64 = 3.0;
const LINES_PER_PAGE: f64 = 64.0;

/// `experiment` with one seed, and every call of it simulated.
pub fn rehearsal_of(experiment: &str) -> String {
    with_each_part(experiment, |part| {
        part.insert("seeds".into(), 1.into());
        part.insert("iterations".into(), 1.into());
        part.insert("simulate_seconds".into(), 1e6.into());
        part.insert("repeat_matrix".into(), true.into());
    })
}

/// `experiment` with all its parts and Rust solvers, on few and small inputs.
pub fn in_miniature(experiment: &str) -> String {
    with_each_part(experiment, |part| {
        part.remove("builds");
        // No simulator rehearses the calls in a loop.
        part.remove("in_loop");
        for key in ["solvers", "steps"] {
            if let Some(Value::Array(solvers)) = part.get_mut(key) {
                solvers.retain(|solver| solver.get("builds_in_cache").is_none());
            }
        }
        part.insert("sizes".into(), vec!["64x512"].into());
        part.insert("seeds".into(), 3.into());
        part.insert("iterations".into(), 1.into());
        part.insert("repeat_matrix".into(), true.into());
        part.insert("lines".into(), false.into());
    })
}

fn with_each_part(experiment: &str, change: impl Fn(&mut Table)) -> String {
    let mut top: Table = experiment.parse().unwrap();
    for key in ["part", "contrast"] {
        let tables = top.get_mut(key).and_then(Value::as_array_mut);
        for table in tables.into_iter().flatten() {
            change(table.as_table_mut().unwrap());
        }
    }
    top.to_string()
}

/// What `computer` would count in its checks, and in each call of the `rehearsals`.
pub fn script(computer: Computer, rehearsals: &[(Run, Vec<Sample>)]) -> Script {
    let processor = Processor::named(computer.processor);
    let kernel = set_up(computer, processor);
    Survey::run_on(&kernel, &[], &Options::default()).unwrap();
    let surveyed = kernel.script();
    let codes = distinct(&surveyed.opened);
    let allows_kernel_mode = computer.paranoid < 2;
    let row = |count: &dyn Fn(Code) -> Count| -> Vec<Count> {
        let as_counted = |&code: &Code| Code {
            user_only: code.user_only || !allows_kernel_mode,
            ..code
        };
        codes.iter().map(as_counted).map(count).collect()
    };
    let fixed = |code, activity: &Activity| Count {
        fixed: processor.count(code, activity),
        per_ns: 0.0,
    };
    let of_workload = |workload| row(&|code| fixed(code, &processor.activity(workload, code)));
    let workloads = distinct(&surveyed.ran).into_iter();
    let mut calls = BTreeMap::new();
    for (run, samples) in rehearsals {
        for timed in samples.iter().filter(|it| it.source == Source::Native) {
            if let Some(call) = Call::find(run, samples, timed) {
                calls.insert(label(timed), row(&|code| call.count(processor, code)));
            }
        }
    }
    let empty = Activity {
        cycles: 200.0,
        instructions: 150.0,
        branches: 30.0,
        ..Activity::default()
    };
    Script {
        files: surveyed.files.clone(),
        allows_kernel_mode,
        counters: surveyed.free_counters,
        workloads: workloads.map(|it| (it, of_workload(it))).collect(),
        calls,
        empty_region: row(&|code| fixed(code, &empty)),
        codes,
    }
}

fn distinct<T: Copy + PartialEq>(items: &[T]) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(item) {
            kept.push(*item);
        }
    }
    kept
}

/// Runs are pinned to the host's own CPUs, so each of those must be one of the processor's.
fn set_up(computer: Computer, processor: Processor) -> Scripted {
    let kernel = processor.kernel();
    let last = affinity::allowed().pop().unwrap();
    let files = kernel.script().files.clone();
    for (path, text) in &files {
        if let Some(cache) = path.strip_prefix(&format!("{CPU_DIR}/cpu0/")) {
            (1..=last).for_each(|cpu| kernel.write(&format!("{CPU_DIR}/cpu{cpu}/{cache}"), text));
        } else if path.ends_with("/cpus") {
            kernel.write(path, &format!("0-{last}"));
        } else if path == "/proc/cpuinfo" {
            kernel.write(path, &format!("{text}\nmodel name\t: {}", processor.name));
        }
    }
    if computer.is_hybrid {
        kernel.remove("devices/cpu/");
        kernel.write(&format!("{PMU_DIR}/cpu_core/type"), "4");
        kernel.write(&format!("{PMU_DIR}/cpu_core/cpus"), &format!("0-{last}"));
        kernel.write(&format!("{PMU_DIR}/cpu_atom/type"), "10");
        kernel.write(&format!("{PMU_DIR}/cpu_atom/cpus"), &(last + 1).to_string());
    }
    let paranoid = computer.paranoid.to_string();
    kernel.write("/proc/sys/kernel/perf_event_paranoid", &paranoid);
    if computer.paranoid >= 2 {
        kernel.script().refuse = |_, kernel_mode| kernel_mode.then_some(libc::EACCES);
    }
    kernel
}

/// One call of a rehearsal, as it was timed and as it was simulated.
struct Call<'a> {
    solver: &'a Solver,
    timed: &'a Sample,
    /// Valgrind's sample comes before the model's.
    simulated: Vec<&'a Sample>,
}

impl<'a> Call<'a> {
    fn find(run: &'a Run, samples: &'a [Sample], timed: &'a Sample) -> Option<Self> {
        let solver = run.solvers.iter().find(|it| *it.name == *timed.solver)?;
        let is_same_call = |other: &&Sample| {
            other.source != Source::Native
                && *other.solver == *solver.original()
                && other.input == timed.input
                && (other.size, other.density) == (timed.size, timed.density)
        };
        let mut simulated: Vec<_> = samples.iter().filter(is_same_call).collect();
        simulated.sort_by_key(|sample| sample.source);
        (!simulated.is_empty()).then_some(Self {
            solver,
            timed,
            simulated,
        })
    }

    fn count(&self, processor: Processor, code: Code) -> Count {
        let in_kernel = match code.user_only {
            true => 0.0,
            false => processor.count(code, &self.in_kernel(processor)),
        };
        let each_ns = Activity {
            cycles: CLOCK_GHZ
                * if code.user_only {
                    self.share_in_user_mode()
                } else {
                    1.0
                },
            ..Activity::default()
        };
        Count {
            fixed: processor.count(code, &self.in_user_mode(processor)) + in_kernel,
            per_ns: processor.count(code, &each_ns),
        }
    }

    fn in_user_mode(&self, processor: Processor) -> Activity {
        let simulated = |name| self.simulated.iter().find_map(|it| it.metric(name));
        let figure = |name| simulated(name).unwrap();
        let last_level = figure(metric::LLC_MISSES);
        let second_level = simulated(metric::L2_MISSES).unwrap_or(0.0).max(last_level);
        let totals = [figure(metric::L1D_MISSES), second_level, last_level];
        // No prefetcher follows a walk that has each load on another page.
        let (like, lines_per_walk) = match self.solver.layout {
            Layout::Strided => (Workload::ColdChase, 1.0),
            _ => (Workload::SlowStream, LINES_PER_PAGE),
        };
        // The model sees accesses and branches, but no other instructions.
        let guessed = 2.0 * (figure(metric::ACCESSES) + figure(metric::BRANCHES));
        Activity {
            cycles: 0.0,
            instructions: simulated(metric::INSTRUCTIONS).unwrap_or(guessed),
            branches: figure(metric::BRANCHES),
            branch_misses: figure(metric::BRANCH_MISSES),
            tlb_misses: second_level / lines_per_walk,
            misses: processor.misses(like).times(totals),
        }
    }

    /// The kernel zeroes each new page as a fast stream.
    fn in_kernel(&self, processor: Processor) -> Activity {
        let faults = self.faults();
        let stream = processor.misses(Workload::ColdStream);
        Activity {
            cycles: 0.0,
            instructions: 1500.0 * faults,
            branches: 300.0 * faults,
            branch_misses: 3.0 * faults,
            tlb_misses: 2.0 * faults,
            misses: stream.times([LINES_PER_PAGE * faults; 3]),
        }
    }

    fn faults(&self) -> f64 {
        self.timed.metric(metric::PAGE_FAULTS).unwrap()
    }

    fn share_in_user_mode(&self) -> f64 {
        let figure = |name| self.timed.metric(name).unwrap();
        let in_kernel = self.faults() * figure(metric::REFERENCE_FAULT_NS);
        (1.0 - in_kernel / figure(metric::CPU_NS)).max(0.1)
    }
}

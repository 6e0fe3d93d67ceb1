//! Counts a two-thread workload with a meter and with `perf stat`, and reports the difference.
//!
//! It fails if instructions or branches differ by over 1%, and where there is no PMU or no perf.

use std::error::Error;
use std::hint::black_box;
use std::process::{Command, ExitCode};
use std::sync::mpsc::channel;

use maxsq_counters::{Meter, Survey, affinity};

type Outcome<T> = Result<T, Box<dyn Error>>;

const STEPS: u64 = 5_000_000;
const TOLERANCE_PERCENT: f64 = 1.0;
/// Each event, and whether two runs must agree on it.
const EVENTS: [(&str, bool); 4] = [
    ("instructions", true),
    ("branches", true),
    ("cycles", false),
    ("branch_misses", false),
];

#[inline(never)]
fn work(steps: u64) {
    let mut state = 1_u64;
    for _ in 0..steps {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        if state >> 63 == 1 {
            black_box(state);
        }
    }
}

/// Starts a helper. Returns its id, and a function that has both threads do some steps.
fn two_threads() -> (i32, impl Fn(u64)) {
    let (ask, asked) = channel();
    let (answer, answered) = channel();
    std::thread::spawn(move || {
        while answer.send(affinity::thread_id()).is_ok() && asked.recv().map(work).is_ok() {}
    });
    let helper = answered.recv().expect("the helper starts");
    (helper, move |steps| {
        ask.send(steps).expect("the helper listens");
        work(steps);
        answered.recv().expect("the helper finishes");
    })
}

/// perf's count for this whole program, doing `steps` steps and nothing else.
fn perf_stat(event: &str, steps: u64) -> Outcome<f64> {
    let output = Command::new("perf")
        .args(["stat", "--no-scale", "-x,", "-e", event, "--"])
        .arg(std::env::current_exe()?)
        .arg(steps.to_string())
        .env("LC_ALL", "C")
        .output()
        .map_err(|error| format!("cannot run perf: {error}"))?;
    let text = String::from_utf8_lossy(&output.stderr);
    // A hybrid processor gives a line for each core type.
    let counts = text
        .lines()
        .filter_map(|line| line.split(',').next()?.parse().ok());
    let total = counts.reduce(|sum, count| sum + count);
    Ok(total.ok_or_else(|| format!("perf did not count {event}: {text}"))?)
}

fn compare() -> Outcome<()> {
    affinity::pin(affinity::preferred().ok_or("this needs Linux")?)?;
    let survey = Survey::run(&EVENTS.map(|(name, _)| name.to_owned()))?;
    if let Some(obstacle) = survey.obstacle() {
        return Err(obstacle.to_string().into());
    }
    let (helper, both) = two_threads();
    let measured = Meter::open(&survey, &[helper])?.measure(|| {}, || both(black_box(STEPS)));
    measured
        .get("instructions")
        .ok_or("instructions are not counted; see `maxsq doctor`")?;

    let mode = if survey.kernel_counted() { "uk" } else { "u" };
    let mut apart = Vec::new();
    for (name, exact) in EVENTS {
        let Some(ours) = measured.get(name) else {
            println!("{name}: not counted here");
            continue;
        };
        let event = format!("{}:{mode}", name.replace('_', "-"));
        let theirs = perf_stat(&event, STEPS)? - perf_stat(&event, 0)?;
        let percent = 100.0 * (ours as f64 - theirs) / theirs;
        println!("{name}: meter {ours}, perf stat {theirs}, difference {percent:+.3}%");
        let close = percent.abs() <= TOLERANCE_PERCENT;
        if exact && !close {
            apart.push(name);
        }
    }
    match apart[..] {
        [] => Ok(()),
        _ => Err(format!("{apart:?} differ by over {TOLERANCE_PERCENT}%").into()),
    }
}

fn main() -> ExitCode {
    let outcome = match std::env::args().nth(1) {
        Some(steps) => steps.parse().map(two_threads().1).map_err(Into::into),
        None => compare(),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

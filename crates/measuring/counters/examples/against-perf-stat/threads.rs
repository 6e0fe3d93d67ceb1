//! A meter on two threads, against perf on the whole process.

use std::error::Error;
use std::sync::mpsc::channel;

use maxsq_counters::primitives::instructions::{LOOP_INSTRUCTIONS, counted_loop};
use maxsq_counters::{Meter, Survey, affinity};

use crate::perf;
use crate::row::{Row, TIGHT};

const STEPS: u64 = 20_000_000;

pub fn compare(survey: &Survey) -> Result<Row, Box<dyn Error>> {
    let (ask, asked) = channel();
    let (answer, answered) = channel();
    std::thread::spawn(move || {
        while answer.send(affinity::thread_id()).is_ok() && asked.recv().is_ok() {
            counted_loop(STEPS);
        }
    });
    let helper = answered.recv()?;
    let both = || {
        ask.send(()).expect("the helper listens");
        counted_loop(STEPS);
        answered.recv().expect("the helper finishes");
    };
    let measured = Meter::open(survey, &[helper])?.measure(|| {}, both);
    let ours = measured
        .get("instructions")
        .ok_or("the meter gave no count")?;
    let modes = if survey.kernel_counted() { "uk" } else { "u" };
    let event = perf::Event::try_out(format!("instructions:{modes}"))?;
    let theirs = event.count_steps(|stat| {
        stat.enable()?;
        both();
        stat.disable().map(|()| STEPS)
    })?;
    let mut row = Row {
        event: "instructions".into(),
        step: "turn of that loop on two threads".into(),
        maxsq: Some(ours as f64 / STEPS as f64),
        perf_stat: Some(theirs),
        perf_event: Some(event.to_string()),
        model: Some(2.0 * LOOP_INSTRUCTIONS as f64),
        agrees: None,
    };
    row.judge(Some(TIGHT));
    Ok(row)
}

//! Samples of the clock by source line.

use std::collections::BTreeMap;

use maxsq_counters::sampling::{Hit, Mode, Trigger};
use maxsq_measure::profiled::{Found, Sampled};
use maxsq_measure::runner::LineSamples;
use maxsq_record::{LineTicks, Sampler, Scene, SourceLine, Ticks, TimeProfile};

use crate::binaries::{Binaries, system_library};
use crate::skid;
use crate::sources::Sources;

/// Charges each sample to the innermost line of `sources` on its stack.
pub fn time_profile(
    found: &Found,
    sources: &Sources,
    binaries: &mut Binaries,
    scene: Scene,
) -> TimeProfile {
    match found {
        Found::Addresses(sampled) => of_addresses(sampled, sources, binaries, scene),
        Found::Lines(samples) => of_lines(samples, sources, scene),
    }
}

fn of_lines(samples: &LineSamples, sources: &Sources, scene: Scene) -> TimeProfile {
    let ticks = |count: u64| Ticks {
        user: count as f64,
        ..Ticks::default()
    };
    let mut lines = Vec::new();
    for hits in &samples.lines {
        if let Some(source) = sources.line(&hits.path, hits.line.get()) {
            let ticks = ticks(hits.count);
            lines.push(LineTicks { source, ticks });
        }
    }
    lines.sort_by(|a, b| a.source.cmp(&b.source));
    TimeProfile {
        scene,
        sampler: Sampler::Timer,
        total: ticks(samples.total),
        lines,
        callees: BTreeMap::new(),
        // Its timer interrupts whichever thread is running.
        has_threads: false,
    }
}

fn of_addresses(
    sampled: &Sampled,
    sources: &Sources,
    binaries: &mut Binaries,
    scene: Scene,
) -> TimeProfile {
    let skidded = sampled.hits.iter().filter(|hit| hit.has_skidded);
    let predecessors = skid::predecessors(&skidded.map(|hit| &hit.stack[0]).collect(), binaries);
    let on_stacks = sampled.hits.iter().flat_map(|hit| &hit.stack);
    let addresses = on_stacks.chain(predecessors.values().flatten());
    let places = sources.lines(&addresses.collect(), binaries);

    let mut total = Ticks::default();
    let mut lines: BTreeMap<&SourceLine, Ticks> = BTreeMap::new();
    for hit in &sampled.hits {
        add(&mut total, hit.mode, hit.count as f64);
        let Some((innermost, callers)) = hit.stack.split_first() else {
            continue;
        };
        let suspects = if hit.has_skidded {
            &predecessors[innermost]
        } else {
            std::slice::from_ref(innermost)
        };
        for suspect in suspects {
            let mut stack = [suspect].into_iter().chain(callers);
            if let Some(line) = stack.find_map(|address| places.get(address)) {
                let part = hit.count as f64 / suspects.len() as f64;
                add(lines.entry(line).or_default(), hit.mode, part);
            }
        }
    }

    let line = |(source, ticks): (&SourceLine, Ticks)| LineTicks {
        source: source.clone(),
        ticks,
    };
    TimeProfile {
        scene,
        sampler: match sampled.trigger {
            Trigger::CpuClock => Sampler::CpuClock,
            Trigger::Timer => Sampler::Timer,
        },
        total,
        lines: lines.into_iter().map(line).collect(),
        callees: callees(&sampled.hits),
        has_threads: sampled.has_threads,
    }
}

fn callees(hits: &[Hit]) -> BTreeMap<String, f64> {
    let mut callees = BTreeMap::new();
    for hit in hits.iter().filter(|hit| hit.mode != Mode::Fault) {
        if let Some(library) = hit
            .stack
            .first()
            .and_then(|place| system_library(&place.object))
        {
            let name = hit.callee.as_deref().unwrap_or(library);
            *callees.entry(name.into()).or_default() += hit.count as f64;
        }
    }
    callees
}

fn add(ticks: &mut Ticks, mode: Mode, count: f64) {
    match mode {
        Mode::User => ticks.user += count,
        Mode::Fault => ticks.faults += count,
        Mode::SystemCall => ticks.system_calls += count,
    }
}

//! The doctor's findings for a terminal.

use maxsq_analysis::text::{bytes, duration, number};
use maxsq_counters::{Event, Obstacle, Status};
use maxsq_harness::geometry;
use maxsq_host::machine::script;
use maxsq_record::{CurvePoint, Machine, Measured};

use super::{Counters, Findings};

const UNKNOWN: &str = "not reported";
const LABEL_WIDTH: usize = 22;
const TEXT_WIDTH: usize = 75;

pub fn render(findings: &Findings) -> String {
    let mut page = Page::default();
    let listed = &findings.machine;
    machine(&mut page, listed, findings.cpu);
    if let Some(found) = &listed.measured {
        measured(&mut page, found, listed);
    }
    counters(&mut page, &findings.counters);
    events(&mut page, &findings.counters);

    page.heading("Simulators, for what the hardware does not count");
    let valgrind = &findings.valgrind;
    let state = valgrind.version.as_ref().or(valgrind.problem.as_ref());
    page.row("valgrind", state.map_or(UNKNOWN, |state| state));
    page.row("model", "built in");

    page.heading("Noise");
    for source in &findings.noise {
        page.row(source.name, source.state.as_deref().unwrap_or(UNKNOWN));
        page.row("", source.remedy.unwrap_or_default());
    }
    page.0.join("\n")
}

fn machine(page: &mut Page, machine: &Machine, cpu: Option<usize>) {
    page.heading("Machine");
    if machine.scripted {
        page.row("warning", script::WARNING);
    }
    // A hypervisor may show any processor and any caches.
    let hedge = machine.hypervisor.as_ref().map_or("", |_| "reported as ");
    let processor = format!("{hedge}{}, {} CPUs", machine.cpu, machine.cpus);
    page.row("processor", &processor);
    let core = machine
        .core_type
        .as_ref()
        .map(|kind| format!(" ({kind} core)"));
    let pinned = cpu.map(|cpu| format!("CPU {cpu}{}", core.unwrap_or_default()));
    page.row(
        "pinned to",
        pinned
            .as_deref()
            .unwrap_or("nothing: the system does not allow it"),
    );
    page.row("kernel", machine.kernel.as_deref().unwrap_or(UNKNOWN));
    page.row(
        "huge pages",
        machine.huge_pages.as_deref().unwrap_or(UNKNOWN),
    );
    page.row(
        "",
        machine.solver_pages.map_or("", |pages| pages.describe()),
    );
    for cache in &machine.caches {
        let size = bytes(cache.bytes);
        let ways = cache.ways;
        let line = cache.line_bytes;
        let geometry = format!("{hedge}{size}, {ways}-way, {line}-byte lines");
        page.row(&format!("L{} cache", cache.level), &geometry);
    }
    if machine.caches.is_empty() {
        page.row("caches", UNKNOWN);
    }
}

fn measured(page: &mut Page, measured: &Measured, machine: &Machine) {
    page.heading("Measured by the clock");
    // The bandwidth is that of the working set whose latency is nearest.
    let speed = |latency_ns: f64| {
        let distance = |point: &&CurvePoint| (point.latency_ns - latency_ns).abs();
        let points = measured.curve.iter();
        let nearest = points.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let reading =
            nearest.map(|it| format!(", {} GB/s read in order", number(it.read_gb_per_s)));
        format!(
            "{} a load{}",
            duration(latency_ns),
            reading.unwrap_or_default()
        )
    };
    for cache in &measured.caches {
        let text = format!("about {}; {}", bytes(cache.bytes), speed(cache.latency_ns));
        page.row(&format!("L{} cache", cache.level), &text);
    }
    for (label, figure) in [
        ("memory", measured.memory_latency_ns.map(speed)),
        ("page fault", measured.page_fault_ns.map(duration)),
        ("zeroing a page", measured.page_zeroing_ns.map(duration)),
        ("mispredicted branch", measured.branch_miss_ns.map(duration)),
        ("TLB miss", measured.tlb_miss_ns.map(duration)),
        ("clock", measured.clock_ghz.map(|ghz| number(ghz) + " GHz")),
    ] {
        page.row(label, figure.as_deref().unwrap_or("not measured"));
    }
    if let Some(largest) = measured.curve.last() {
        let pages = match measured.huge_pages {
            true => "huge pages",
            false => "base pages, so latencies include TLB misses",
        };
        let text = format!("up to {}, on {pages}", bytes(largest.bytes));
        page.row("working sets", &text);
    }
    let (simulated, _) = geometry::choose(&[], machine, Some(measured));
    for warning in measured.disagreements_given(&machine.caches, &simulated) {
        page.row("warning", &warning);
    }
}

fn counters(page: &mut Page, counters: &Counters) {
    page.heading("Hardware counters");
    let mut explain = |label, obstacle: &Obstacle| {
        page.row(label, &obstacle.cause);
        page.row("remedy", &obstacle.remedy);
    };
    counters
        .obstacle
        .iter()
        .for_each(|it| explain("unavailable", it));
    counters.limits.iter().for_each(|it| explain("limited", it));
    if let Some(pmu) = counters.pmu {
        page.row("PMU", pmu);
        page.row(
            "event table",
            counters.table.unwrap_or("none for this processor"),
        );
        page.row(
            "modes",
            if counters.kernel_counted {
                "user and kernel mode; an event less its `_user` twin is the kernel's part"
            } else {
                "user mode only, so no count includes the handling of page faults"
            },
        );
        page.row("calls for a sample", &counters.groups.to_string());
    }
    page.row(
        "always measured",
        "time, page faults, context switches and migrations",
    );
    let cost = |(name, unit)| Some(format!("{} {unit}", counters.empty_region.get(name)?));
    let costs = [
        ("wall_ns", "ns"),
        ("instructions", "instructions"),
        ("cycles", "cycles"),
    ];
    let costs: Vec<_> = costs.into_iter().filter_map(cost).collect();
    page.row("empty region", &costs.join(", "));
}

fn events(page: &mut Page, counters: &Counters) {
    page.heading("Events");
    let obstacle = counters.obstacle.map(|obstacle| &obstacle.cause);
    let events = counters.events.iter();
    let (blocked, rest): (Vec<_>, Vec<_>) = events.partition(|it| Some(&it.detail) == obstacle);
    // A twin that passed has nothing to add to its plain event.
    let is_sound_twin = |it: &&Event| it.name.ends_with("_user") && it.status == Status::Ok;
    let (twins, rest): (Vec<_>, Vec<_>) = rest.into_iter().partition(is_sound_twin);
    for event in rest {
        let status = match event.status {
            Status::Ok => "ok",
            Status::Unchecked => "unchecked",
            Status::FailedCheck => "FAILED its check",
            Status::Unavailable => "unavailable",
        };
        // The meaning of a counted hardware event ends with its mode.
        let ending = event.meaning.rsplit("; ").next();
        let mode = ending.filter(|ending| ending.ends_with(" mode"));
        let mode = mode.map(|mode| format!(", in {mode}")).unwrap_or_default();
        page.row(&event.name, &format!("{status}{mode}: {}", event.detail));
    }
    for (label, events) in [("ok, in user mode", twins), ("unavailable", blocked)] {
        let names: Vec<_> = events.iter().map(|event| &*event.name).collect();
        page.row(label, &names.join(", "));
    }
}

#[derive(Default)]
struct Page(Vec<String>);

impl Page {
    fn heading(&mut self, text: &str) {
        if !self.0.is_empty() {
            self.0.push(String::new());
        }
        self.0.push(text.to_owned());
    }

    /// Adds nothing if `text` is empty.
    fn row(&mut self, mut label: &str, text: &str) {
        for line in wrap(text) {
            self.0.push(format!("  {label:LABEL_WIDTH$} {line}"));
            label = "";
        }
    }
}

/// Never breaks a line inside backticks, so that commands can be copied.
fn wrap(text: &str) -> Vec<String> {
    let mut quoted = false;
    let words = text.split(|character| {
        quoted ^= character == '`';
        character == ' ' && !quoted
    });
    let mut lines = Vec::<String>::new();
    for word in words.filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < TEXT_WIDTH => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use maxsq_record::{Cache, MeasuredCache};

    use super::*;

    fn words(fill: impl FnOnce(&mut Page)) -> String {
        let mut page = Page::default();
        fill(&mut page);
        let lines = page.0.iter().flat_map(|line| line.split_whitespace());
        lines.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn only_a_guests_processor_is_reported_as() {
        for (hypervisor, expected) in [(None, "processor EPYC"), (Some("KVM"), "reported as EPYC")]
        {
            let listed = Machine {
                cpu: "EPYC".into(),
                hypervisor: hypervisor.map(String::from),
                ..Machine::default()
            };
            assert!(words(|page| machine(page, &listed, None)).contains(expected));
        }
    }

    #[test]
    fn gaps_and_disagreements_in_the_measurements_are_shown() {
        let found = Measured {
            caches: vec![MeasuredCache {
                level: 1,
                bytes: 16 << 10,
                latency_ns: 1.5,
            }],
            ..Measured::default()
        };
        let listed = Cache {
            level: 1,
            bytes: 64 << 10,
            ways: 8,
            line_bytes: 64,
        };
        let machine = Machine {
            caches: vec![listed],
            ..Machine::default()
        };
        let text = words(|page| measured(page, &found, &machine));
        for expected in [
            "L1 cache about 16 KiB",
            "page fault not measured",
            "warning The system lists 64 KiB of L1",
        ] {
            assert!(text.contains(expected), "{text}");
        }
    }
}

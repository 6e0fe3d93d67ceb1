//! The doctor's findings for a terminal.

use maxsq_counters::{Obstacle, Status};

use super::{Counters, Findings};

const UNKNOWN: &str = "not reported";
const LABEL_WIDTH: usize = 22;
const TEXT_WIDTH: usize = 75;

pub fn render(findings: &Findings) -> String {
    let mut page = Page::default();
    machine(&mut page, findings);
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

fn machine(page: &mut Page, findings: &Findings) {
    let machine = &findings.machine;
    page.heading("Machine");
    page.row(
        "processor",
        &format!("{}, {} CPUs", machine.cpu, machine.cpus),
    );
    let core = machine
        .core_type
        .as_ref()
        .map(|kind| format!(" ({kind} core)"));
    let pinned = findings
        .cpu
        .map(|cpu| format!("CPU {cpu}{}", core.unwrap_or_default()));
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
    for cache in &machine.caches {
        let (kib, ways, line) = (cache.bytes >> 10, cache.ways, cache.line_bytes);
        let geometry = format!("{kib} KiB, {ways}-way, {line}-byte lines");
        page.row(&format!("L{} cache", cache.level), &geometry);
    }
    if machine.caches.is_empty() {
        page.row(
            "caches",
            "not reported; give the simulators `caches` in the experiment",
        );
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
                "user and kernel"
            } else {
                "user"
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
    let (blocked, rest): (Vec<_>, _) = events.partition(|it| Some(&it.detail) == obstacle);
    for event in rest {
        let status = match event.status {
            Status::Ok => "ok",
            Status::Unchecked => "unchecked",
            Status::FailedCheck => "FAILED its check",
            Status::Unavailable => "unavailable",
        };
        page.row(&event.name, &format!("{status}: {}", event.detail));
    }
    let names: Vec<_> = blocked.iter().map(|event| &*event.name).collect();
    page.row("unavailable", &names.join(", "));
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

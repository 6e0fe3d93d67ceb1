//! `maxsq list`.

use maxsq_experiment::builtin_experiments;
use maxsq_harness::registry;

pub fn run() -> anyhow::Result<()> {
    let events = maxsq_counters::known_events()
        .into_iter()
        .map(|event| (event.name, event.meaning));
    let sections = [
        section("Solvers", registry::descriptions()),
        section("Experiments", builtin_experiments()),
        section(
            "Events (`maxsq doctor` shows which work here; raw codes such as r01d1 are accepted too)",
            events.collect(),
        ),
    ];
    crate::print(&sections.join("\n\n"))
}

fn section(title: &str, rows: Vec<(&str, impl std::fmt::Display)>) -> String {
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let lines = rows
        .iter()
        .map(|(name, about)| format!("\n  {name:width$}  {about}"));
    title.to_owned() + &lines.collect::<String>()
}

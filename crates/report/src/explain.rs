//! Why one solver is faster: H1–H5 and R1–R3.

mod doses;
mod instruments;
mod misses;
mod prediction;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod waterfall;

use maxsq_analysis::explain::splits;
use maxsq_analysis::text::list;
use maxsq_analysis::{Dataset, Outcome, Quantity, Verdict};

use crate::chart::Axis;
use crate::document::{Section, Table};

/// The sections of an experiment that claims `explanation`. `verdicts` may hold P1–P8 too.
pub(crate) fn sections(data: &Dataset, verdicts: &[Verdict]) -> Vec<Section> {
    let verdicts: Vec<&Verdict> = verdicts
        .iter()
        .filter(|own| own.id.starts_with(['H', 'R']))
        .collect();
    let splits = splits(data);
    let mut answer = Section::new("Why full DP and frequency differ");
    if let Some(finding) = waterfall::finding(&splits) {
        answer.opening(finding);
    }
    answer.opening(outcomes(&verdicts));
    waterfall::overall(&mut answer, data, &splits);
    answer
        .table(verdict_table(&verdicts))
        .folded(rules(&verdicts));
    for split in &splits {
        answer.folded(waterfall::by_case(split));
    }
    let mut interventions = Section::new("Interventions");
    instruments::control(&mut interventions, data);
    instruments::checks(&mut interventions, data);
    doses::add(&mut interventions, data);
    let mut cache = Section::new("What misses the cache");
    misses::add(&mut cache, data);
    instruments::agreement(&mut cache, data);
    vec![answer, interventions, cache, prediction::section(data)]
}

/// The verdict on the paper's own explanation, then all of them in a line.
fn outcomes(verdicts: &[&Verdict]) -> String {
    let cache = verdicts
        .iter()
        .find(|own| own.id == "H4")
        .map(|own| own.verdict);
    let judgement = match cache {
        Some(Outcome::Supported) => "is supported here",
        Some(Outcome::Refuted) => "is refuted here",
        Some(Outcome::Mixed) => "holds here only in part",
        Some(Outcome::Inconclusive) => "cannot be judged from this run",
        _ => "is not tested by this run",
    };
    let with = |outcome: Outcome| {
        let ids = list(
            verdicts
                .iter()
                .filter(|own| own.verdict == outcome)
                .map(|own| &own.id),
        );
        (!ids.is_empty()).then(|| format!("{}: {ids}", outcome.name()))
    };
    let all: Vec<String> = Outcome::ALL.into_iter().filter_map(with).collect();
    format!(
        "The claim that cache misses cause the speed-up {judgement} ({}).",
        all.join("; ")
    )
}

fn verdict_table(verdicts: &[&Verdict]) -> Table {
    let mut table = Table::new(["Claim", "Verdict", "Finding", "Rests on"]);
    for own in verdicts {
        let evidence = list(own.evidence.iter().map(|evidence| evidence.label()));
        table.row([
            &format!("{}: {}", own.id, own.claim),
            own.verdict.name(),
            &own.sentence,
            &evidence,
        ]);
    }
    table
}

fn rules(verdicts: &[&Verdict]) -> Section {
    let mut table = Table::new(["Claim", "Rule", "Effects, with 95% intervals"]);
    for own in verdicts {
        let figures: Vec<String> = own.figures.iter().map(Quantity::show).collect();
        table.row([&own.id, &own.rule, &figures.join("\n")]);
    }
    let mut section = Section::new("Each verdict's rule and effect sizes");
    section.table(table).paragraph(
        "A verdict is mixed if its tests disagree or one holds in part, and otherwise inconclusive \
         if over a third of them cannot be decided. H1–H4 count only if their instrument detects \
         the positive control.",
    );
    section
}

/// It reaches far enough that a handful of misses looks like none.
pub(crate) fn miss_axis() -> Axis {
    Axis::linear("misses per cell")
        .including(0.0)
        .including(0.01)
}

/// At most `most` of `items`, evenly spread, with both ends among them.
fn spread<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    match items.len() {
        count if count <= most => items.to_vec(),
        count => (0..most)
            .map(|index| items[index * (count - 1) / (most - 1)])
            .collect(),
    }
}

/// The distinct labels, as a figure's source line.
fn sources(labels: impl IntoIterator<Item = String>) -> String {
    let distinct: std::collections::BTreeSet<String> = labels.into_iter().collect();
    list(distinct)
}

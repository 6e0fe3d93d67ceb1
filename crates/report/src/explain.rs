//! Why full DP and frequency differ: H1–H5 and R1–R3.

pub(crate) mod instruments;
mod misses;
mod prediction;
mod sweeps;
#[cfg(test)]
pub(crate) mod tests;

use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{self, list};
use maxsq_analysis::{Dataset, Outcome, Quantity, Verdict, explain, grouped};

use crate::chart::Axis;
use crate::document::{Section, Table};
use crate::why;

const MOST_ANSWERS: usize = 3;

/// The sections of an experiment that claims `explanation`. `verdicts` may hold P1–P8 too.
pub(crate) fn sections(data: &Dataset, verdicts: &[Verdict], splits: &[&Split]) -> Vec<Section> {
    let verdicts: Vec<(&Verdict, &[Verdict])> = verdicts
        .iter()
        .filter_map(|verdict| Some((verdict, verdict.by_build.as_deref()?)))
        .collect();
    let mut answer = Section::new("Why full DP and frequency differ");
    let findings = splits.iter().take(MOST_ANSWERS).map(|split| {
        let cause = split
            .largest()
            .map(|share| format!("; the largest cause is {}", share.cause.words()));
        format!(
            "With {}, {}{}.",
            text::build(&split.build()),
            why::standing(split, why::names(split)),
            cause.unwrap_or_default()
        )
    });
    let findings: Vec<String> = findings
        .chain(
            verdicts
                .iter()
                .find(|(verdict, _)| verdict.id == "H4")
                .map(|(_, builds)| on_cache_misses(builds)),
        )
        .collect();
    answer
        .opening(findings.join(" "))
        .figure(why::waterfall(splits));
    if splits.is_empty() {
        answer
            .paragraph("Splitting the gap by cause needs a [[contrast]] of frequency and full DP.");
    }
    answer
        .table(verdict_table(&verdicts))
        .figure(why::by_density(splits));
    for (verdict, builds) in &verdicts {
        answer.folded(reasons(verdict, builds));
    }
    let mut interventions = Section::new("Controls and other interventions");
    instruments::control(&mut interventions, data);
    instruments::checks(&mut interventions, data, &explain::checks(data));
    sweeps::add(&mut interventions, data);
    let mut cache = Section::new("What misses the cache");
    misses::add(&mut cache, data);
    instruments::agreement(&mut cache, data);
    vec![
        answer,
        why::detail(splits),
        why::source(splits),
        interventions,
        cache,
        prediction::section(data),
    ]
}

fn build(verdict: &Verdict) -> &str {
    text::build(verdict.build.as_deref().unwrap_or_default())
}

/// The verdicts on the paper's own explanation, in plain words.
fn on_cache_misses(builds: &[Verdict]) -> String {
    let tested = builds
        .iter()
        .filter(|verdict| verdict.verdict != Outcome::NotTested);
    let groups = grouped(tested.map(|verdict| (verdict.verdict, build(verdict))));
    let clauses = groups.iter().map(|(outcome, builds)| {
        let finding = match outcome {
            Outcome::Supported => "they are the cause",
            Outcome::Refuted => "they are not the cause",
            Outcome::Mixed => "they are a part of the cause",
            _ => "this run cannot tell",
        };
        if groups.len() == 1 {
            finding.into()
        } else {
            format!("with {} {finding}", list(builds))
        }
    });
    let findings =
        Some(clauses.collect::<Vec<String>>().join("; ")).filter(|findings| !findings.is_empty());
    format!(
        "The paper credits cache misses: {}.",
        findings.unwrap_or("this run does not test that".into())
    )
}

fn verdict_table(verdicts: &[(&Verdict, &[Verdict])]) -> Table {
    let builds = verdicts
        .iter()
        .take(1)
        .flat_map(|(_, builds)| builds.iter().map(build));
    let mut table = Table::new(["claim"].into_iter().chain(builds));
    for (verdict, builds) in verdicts {
        let claim = format!("{} ({})", verdict.claim, verdict.id);
        table.row(
            [&*claim]
                .into_iter()
                .chain(builds.iter().map(|each| each.verdict.name())),
        );
    }
    table
}

fn reasons(verdict: &Verdict, builds: &[Verdict]) -> Section {
    let mut table = Table::new([
        "build",
        "verdict",
        "finding",
        "effects, with 95% intervals",
        "rests on",
    ]);
    for each in builds {
        let figures: Vec<String> = each.figures.iter().map(Quantity::show).collect();
        let evidence = list(each.evidence.iter().map(|evidence| evidence.label()));
        table.row([
            build(each),
            each.verdict.name(),
            &each.sentence,
            &figures.join("\n"),
            &evidence,
        ]);
    }
    let mut section = Section::new(format!("{}: {}", verdict.id, verdict.claim));
    section.paragraph(&verdict.rule).table(table);
    section
}

/// It reaches far enough that a handful of misses looks like none.
pub(crate) fn miss_axis() -> Axis {
    Axis::linear("misses per cell")
        .including(0.0)
        .including(0.01)
}

/// The distinct labels, as a figure's source line.
fn sources(labels: impl IntoIterator<Item = String>) -> String {
    list(
        labels
            .into_iter()
            .collect::<std::collections::BTreeSet<String>>(),
    )
}

//! Why full DP and frequency differ: H1–H5 and R1–R3.

pub(crate) mod instruments;
mod misses;
mod prediction;
mod sweeps;
#[cfg(test)]
pub(crate) mod tests;

use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{self, list};
use maxsq_analysis::{Dataset, Estimate, Evidence, Outcome, Quantity, Verdict, explain, grouped};

use crate::chart::Axis;
use crate::document::{Section, Table};
use crate::why::{self, MOST_ANSWERS};

pub(crate) const QUESTION: &str = "Is the frequency algorithm faster than dynamic programming (DP), and are cache misses the reason?";

/// The sections of an experiment that claims `explanation`. `verdicts` may hold P1–P8 too.
pub(crate) fn sections(data: &Dataset, verdicts: &[Verdict], splits: &[&Split]) -> Vec<Section> {
    let verdicts: Vec<(&Verdict, &[Verdict])> = verdicts
        .iter()
        .filter_map(|verdict| Some((verdict, verdict.by_build.as_deref()?)))
        .collect();
    let mut answer = Section::open("The paper's explanation, and its rivals");
    for sentence in why::by_build(&splits[..splits.len().min(MOST_ANSWERS)]) {
        answer.opening(sentence);
    }
    if let Some((_, builds)) = verdicts.iter().find(|(verdict, _)| verdict.id == "H4") {
        answer.opening(on_cache_misses(builds));
    }
    answer.lead(why::waterfall(
        &splits[..splits.len().min(MOST_ANSWERS)],
        splits,
    ));
    if splits.is_empty() {
        answer
            .paragraph("Splitting the gap by cause needs a [[contrast]] of frequency and full DP.");
    }
    answer
        .table(verdict_table(&verdicts))
        .paragraph("H1 to H5 are the paper's claims, and R1 to R3 are rivals. Mixed means that a claim holds in part, and inconclusive that this run cannot tell. The gap is full DP's time less frequency's. Figures without a source are from the clock.")
        .figure(why::by_density(splits));
    let mut rules = Section::new("Each claim's rule and findings");
    for (verdict, builds) in &verdicts {
        rules.unfolded(reasons(verdict, builds));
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
        rules,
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
            Outcome::Supported => "are the cause",
            Outcome::Refuted => "are not the cause",
            Outcome::Mixed => "are a part of the cause",
            _ => "can be neither confirmed nor ruled out",
        };
        match groups.len() {
            1 => finding.into(),
            _ => format!("{finding} with {}", list(builds)),
        }
    });
    let findings = clauses.collect::<Vec<String>>().join(", and ");
    let steps = builds.iter().flat_map(|verdict| &verdict.figures);
    let steps = steps.filter(|figure| figure.name == explain::CACHE_STEP);
    let saving = Estimate::greatest(steps.map(|figure| figure.estimate)).and_then(|most| most.high);
    let saving = saving.filter(|_| {
        groups
            .iter()
            .all(|(outcome, _)| *outcome == Outcome::Refuted)
    });
    let saving = saving.map(|ns| {
        format!(
            ": taking them away saves at most {:.1} ns a cell",
            (10.0 * ns).ceil().max(1.0) / 10.0
        )
    });
    match findings.is_empty() {
        true => "This run does not test cache misses, which the paper credits.".into(),
        false => format!(
            "Cache misses, which the paper credits, {findings}{}.",
            saving.unwrap_or_default()
        ),
    }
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
        // The first figure that every tested build has stands for the finding.
        let tested = || builds.iter().filter(|each| !each.figures.is_empty());
        let find = |each: &Verdict, name: &str| {
            each.figures
                .iter()
                .find(|figure| figure.name == name)
                .cloned()
        };
        let mut names = tested()
            .take(1)
            .flat_map(|first| &first.figures)
            .map(|figure| &figure.name);
        if let Some(name) = names.find(|name| tested().all(|each| find(each, name).is_some())) {
            let figures = builds.iter().map(|each| {
                find(each, name).map_or(String::new(), |figure| with_source(&figure, each))
            });
            table.row([format!("↳ {name}")].into_iter().chain(figures));
        }
    }
    table
}

/// A count names its instrument.
fn with_source(figure: &Quantity, verdict: &Verdict) -> String {
    match verdict.evidence[..] {
        [counter] if counter != Evidence::Timing => format!(
            "{}\n{}",
            figure.estimate.show(&figure.unit),
            counter.label()
        ),
        _ => figure.estimate.show(&figure.unit),
    }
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

//! Why full DP and frequency differ: H1–H5 and R1–R3.

mod instruments;
mod misses;
mod sweeps;
#[cfg(test)]
mod tests;

use crate::{Verdict, explain};
use itertools::Itertools;
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::list;
use maxsq_analysis::{Dataset, Outcome, grouped};

use super::verdicts;
use maxsq_report::document::Section;
use maxsq_report::why;

pub(crate) const QUESTION: &str = "Is the frequency algorithm faster than dynamic programming \
    (DP), and are cache misses the reason?";

/// The sections of an experiment that claims `explanation`. `verdicts` may hold P1–P8 too.
pub(crate) fn sections(data: &Dataset, verdicts: &[Verdict], splits: &[Split]) -> Vec<Section> {
    let splits = &maxsq_report::without_controls(splits);
    let claims = verdicts::by_claim(verdicts.iter().filter(|each| each.by_build.is_some()));
    let mut answer = why::lead("The paper's explanation, and its rivals", splits, true);
    let on_cache = claims.iter().find(|builds| builds[0].id == "H4");
    answer.opening(on_cache.map(|builds| on_cache_misses(builds)));
    if splits.is_empty() {
        answer
            .paragraph("Splitting the gap by cause needs a [[contrast]] of frequency and full DP.");
    }
    answer.table(verdicts::table(&claims)).paragraph(
        "H1 to H5 are the paper's claims, and R1 to R3 are rivals. Mixed means that a claim \
         holds in part, and inconclusive that this run cannot tell. The gap is full DP's \
         time less frequency's. Figures without a source are from the clock.",
    );
    let mut interventions = Section::new("Controls and other interventions");
    instruments::control(&mut interventions, data);
    why::checks::add(&mut interventions, data, &explain::checks(data));
    sweeps::add(&mut interventions, data);
    let mut cache = Section::new("What misses the cache");
    misses::add(&mut cache, data);
    instruments::agreement(&mut cache, data);
    let [answer, steps, lines] = why::with_detail(answer, splits);
    let rules = verdicts::rules(&claims);
    vec![answer, rules, steps, lines, interventions, cache]
}

/// The verdicts on the paper's own explanation, in plain words.
fn on_cache_misses(builds: &[&Verdict]) -> String {
    let tested = builds.iter().filter(|verdict| verdict.is_tested());
    let groups = grouped(
        tested
            .clone()
            .map(|verdict| (verdict.verdict, verdict.build_name())),
    );
    let mut clauses = groups.iter().map(|(outcome, builds)| {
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
    let findings = format!(
        "Cache misses, which the paper credits, {}",
        clauses.join(", and ")
    );
    let share = |verdict: &&Verdict| {
        let mut figures = verdict.figures.iter();
        figures
            .find(|figure| figure.name == explain::GAP_SHARE)?
            .estimate
            .high
    };
    // A bound is given only if it holds in every build.
    let shares: Option<Vec<f64>> = tested.map(share).collect();
    let most = shares.map(|shares| shares.into_iter().fold(1.0, f64::max).ceil());
    match (&groups[..], most) {
        ([], _) => "This run does not test cache misses, which the paper credits.".into(),
        ([(Outcome::Refuted, _)], Some(most)) => {
            format!("{findings}: taking them away closes at most {most}% of the gap.")
        }
        _ => format!("{findings}."),
    }
}

/// The distinct labels, as a figure's source line.
fn sources(labels: impl IntoIterator<Item = String>) -> String {
    list(labels.into_iter().sorted().dedup())
}

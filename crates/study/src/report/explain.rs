//! Why full DP and frequency differ: H1–H5 and R1–R3.

mod closed_form;
mod instruments;
mod misses;
mod sweeps;
#[cfg(test)]
mod tests;
mod traced;

use itertools::Itertools;
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::list;
use maxsq_analysis::{Dataset, Outcome, grouped};
use maxsq_report::document::Section;
use maxsq_report::{why, without_controls};

use super::verdicts::{self, Judged};
use crate::{Verdict, explain};

pub(super) const QUESTION: &str = "Is the frequency algorithm faster than dynamic programming \
    (DP), and are cache misses the reason?";

/// The sections of an experiment that claims `explanation`. `verdicts` may hold P1–P8 too.
pub(super) fn sections(data: &Dataset, verdicts: &[Verdict], splits: &[Split]) -> Vec<Section> {
    let splits = without_controls(splits);
    let claims = Judged::all(verdicts.iter().filter(|each| each.by_build.is_some()));
    let mut sections = Vec::from(why::with_detail(answer(&claims, &splits), &splits));
    sections.insert(1, verdicts::rules(&claims));
    sections.extend([interventions(data), cache(data)]);
    sections
}

fn answer(claims: &[Judged], splits: &[&Split]) -> Section {
    let mut section = why::lead("The paper's explanation, and its rivals", splits, true);
    if let Some(on_cache) = claims.iter().find(|each| each.claim().id == "H4") {
        section.opening([on_cache_misses(&on_cache.builds)]);
    }
    if splits.is_empty() {
        section
            .paragraph("Splitting the gap by cause needs a [[contrast]] of frequency and full DP.");
    }
    section.table(verdicts::table(claims)).paragraph(
        "H1 to H5 are the paper's claims, and R1 to R3 are rivals. Mixed means that a claim holds \
         in part, and inconclusive that this run cannot tell. The gap is full DP's time less \
         frequency's. Figures without a source are from the clock.",
    );
    section
}

fn interventions(data: &Dataset) -> Section {
    let mut section = Section::new("Controls and other interventions");
    instruments::add_control(&mut section, data);
    why::checks::add(&mut section, data, &explain::checks(data));
    sweeps::add(&mut section, data);
    section
}

fn cache(data: &Dataset) -> Section {
    let mut section = Section::new("What misses the cache");
    misses::add(&mut section, data);
    instruments::add_levels(&mut section, data);
    instruments::add_agreement(&mut section, data);
    section
}

/// The verdicts on the paper's own explanation, in plain words.
fn on_cache_misses(builds: &[&Verdict]) -> String {
    let tested: Vec<&Verdict> = builds
        .iter()
        .copied()
        .filter(|each| each.is_tested())
        .collect();
    let by_outcome = grouped(tested.iter().map(|each| (each.verdict, each.build_name())));
    let findings = match &by_outcome[..] {
        [] => return "This run does not test cache misses, which the paper credits.".into(),
        [(outcome, _)] => in_words(*outcome).into(),
        several => several
            .iter()
            .map(|(outcome, builds)| format!("{} with {}", in_words(*outcome), list(builds)))
            .join(", and "),
    };
    let sentence = format!("Cache misses, which the paper credits, {findings}");
    if tested.iter().all(|each| each.verdict == Outcome::Refuted)
        && let Some(bound) = bound_on_share(&tested)
    {
        format!("{sentence}: taking them away closes at most {bound}% of the gap.")
    } else {
        format!("{sentence}.")
    }
}

fn in_words(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Supported => "are the cause",
        Outcome::Refuted => "are not the cause",
        Outcome::Mixed => "are a part of the cause",
        _ => "can be neither confirmed nor ruled out",
    }
}

/// A whole percentage that lies above every build's interval for its share of the gap; `None` if a
/// build has no interval.
fn bound_on_share(verdicts: &[&Verdict]) -> Option<f64> {
    let mut bound: f64 = 1.0;
    for verdict in verdicts {
        bound = bound.max(verdict.figure(explain::GAP_SHARE)?.estimate.high?);
    }
    Some(bound.ceil())
}

/// The distinct labels, as a figure's source line.
fn sources(labels: Vec<String>) -> String {
    list(labels.into_iter().sorted().dedup())
}

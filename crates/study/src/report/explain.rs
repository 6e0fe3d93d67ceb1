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
use crate::Verdict;
use crate::explain::{self, Remedy};

/// The opening names the builds of this many contrasts.
const MOST_BUILDS: usize = 3;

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
    section.opening(on_remedies(splits));
    if splits.is_empty() {
        section
            .paragraph("Splitting the gap by cause needs a [[contrast]] of frequency and full DP.");
    }
    section.table(verdicts::table(claims)).paragraph(
        "H1 to H5 are the paper's claims, and R1 to R3 are rivals. Mixed means that a claim holds \
         in part, and inconclusive that this run cannot tell. The gap is full DP's time less \
         frequency's. A speed-up here is the ratio of the two mean times over all inputs, as a \
         geometric mean over seeds. Figures without a source are from the clock.",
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
    if tested.iter().any(|each| each.verdict != Outcome::Refuted) {
        return format!("{sentence}.");
    }
    // The rule bounds what they add to the speed-up. Of a small gap, that can be a large share.
    let Some(added) = upper_bound(&tested, explain::ADDED_TO_SPEEDUP) else {
        return format!("{sentence}.");
    };
    let added = (100.0 * added).ceil().max(1.0) / 100.0;
    let sentence = format!("{sentence}: they add at most {added:.2} to the speed-up");
    match upper_bound(&tested, explain::GAP_SHARE) {
        Some(share) => format!(
            "{sentence}, and are at most {}% of the gap here.",
            share.ceil().max(1.0)
        ),
        None => format!("{sentence}."),
    }
}

/// Says so where an optimised DP that needs no new table beats frequency.
fn on_remedies(splits: &[&Split]) -> Option<String> {
    let mut sentences = Vec::new();
    for remedy in Remedy::ALL {
        let mut leads = Vec::new();
        for split in splits.iter().take(MOST_BUILDS) {
            if let Some(lead) = remedy.lead_over_frequency(split) {
                leads.push(format!("{} with {}", lead.show("×"), split.build_name()));
            }
        }
        if leads.is_empty() {
            continue;
        }
        let dp = remedy.name();
        let leads = list(leads);
        sentences.push(if sentences.is_empty() {
            format!("With optimisation, {dp} is faster than frequency, by {leads}.")
        } else {
            format!("So is {dp}, by {leads}.")
        });
    }
    if sentences.is_empty() {
        return None;
    }
    Some(sentences.join(" "))
}

fn in_words(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Supported => "are the cause",
        Outcome::Refuted => "cannot explain the lead that it reports",
        Outcome::Mixed => "are a part of the cause",
        _ => "can be neither confirmed nor ruled out",
    }
}

/// The highest end of the builds' intervals for `figure`; `None` if a build has no interval.
fn upper_bound(verdicts: &[&Verdict], figure: &str) -> Option<f64> {
    let mut bound = f64::NEG_INFINITY;
    for verdict in verdicts {
        bound = bound.max(verdict.figure(figure)?.estimate.high?);
    }
    Some(bound)
}

/// The distinct labels, as a figure's source line.
fn sources(labels: Vec<String>) -> String {
    list(labels.into_iter().sorted().dedup())
}

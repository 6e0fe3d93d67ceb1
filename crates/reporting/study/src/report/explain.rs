//! Why full DP and frequency differ: H1–H5 and R1–R3.

mod cache_claim;
mod closed_form;
mod instruments;
mod misses;
mod sweeps;
#[cfg(test)]
mod tests;
mod traced;

use itertools::Itertools;
use maxsq_analysis::Dataset;
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::list;
use maxsq_report::document::Section;
use maxsq_report::{why, without_controls};

use super::break_even;
use super::verdicts::{self, Judged};
use crate::Verdict;
use crate::explain::{self, Remedy};

pub(super) const QUESTION: &str = "Is the frequency algorithm faster than dynamic programming \
    (DP), and are cache misses the reason?";

/// The sections of an experiment that claims `explanation`. `verdicts` may hold P1–P9 too.
pub(super) fn sections(data: &Dataset, verdicts: &[Verdict], splits: &[Split]) -> Vec<Section> {
    let splits = without_controls(splits);
    let claims = Judged::all(verdicts.iter().filter(|each| each.by_build.is_some()));
    let mut sections = Vec::from(why::with_detail(answer(&claims, &splits), &splits));
    sections.insert(1, rules(&claims));
    let by_build = splits.iter().map(|&split| (split.build_name(), split));
    sections.extend([
        break_even::section(by_build),
        interventions(data),
        cache(data),
    ]);
    sections
}

fn on_cache<'a>(claims: &'a [Judged]) -> Option<&'a [&'a Verdict]> {
    let found = claims.iter().find(|each| each.claim().id == "H4")?;
    Some(&found.builds)
}

fn rules(claims: &[Judged]) -> Section {
    let mut section = verdicts::rules(claims);
    let mut views = Section::new("Other evidence on H4");
    views
        .paragraphs(on_cache(claims).and_then(cache_claim::by_other_rule))
        .paragraphs(cache_claim::by_the_papers_figures());
    section.unfolded(views);
    section
}

fn answer(claims: &[Judged], splits: &[&Split]) -> Section {
    let mut section = why::lead("The paper's explanation, and its rivals", splits, true);
    section.opening(on_cache(claims).map(|builds| cache_claim::in_short(builds, splits)));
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

/// Says so where an optimised DP that needs no new table beats frequency.
fn on_remedies(splits: &[&Split]) -> Option<String> {
    let mut sentences = Vec::new();
    for remedy in Remedy::ALL {
        let mut leads = Vec::new();
        for split in splits.iter().take(why::MOST_ANSWERS) {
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

/// The distinct labels, as a figure's source line.
fn sources(labels: Vec<String>) -> String {
    list(labels.into_iter().sorted().dedup())
}

//! Why full DP and frequency differ: H1–H5 and R1–R3.

mod cache_claim;
mod closed_form;
mod instruments;
mod misses;
mod summary;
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
use crate::explain::{self, KnownShare};
use summary::Summary;

pub(super) const QUESTION: &str = "Does the “frequency” algorithm find a matrix's largest square of \
                                   ones faster than dynamic programming (DP), and are cache misses \
                                   the reason?";

/// The sections of an experiment that claims `explanation`. `verdicts` may hold P1–P9 too.
pub(super) fn sections(data: &Dataset, verdicts: &[Verdict], splits: &[Split]) -> Vec<Section> {
    let known_shares = KnownShare::all(data, splits);
    let splits = without_controls(splits);
    let claims = Judged::all(verdicts.iter().filter(|each| each.by_build.is_some()));
    let answer = answer(&claims, &splits, &known_shares);
    let [answer, steps, lines] = why::with_detail(answer, &splits);
    let mut sections = vec![
        answer,
        on_claims(&claims),
        rules(&claims),
        steps,
        lines.among_checks(),
    ];
    let by_build = splits.iter().map(|&split| (split.build_name(), split));
    sections.extend([
        break_even::section(by_build).among_checks(),
        interventions(data),
        cache(data),
    ]);
    sections
}

/// The verdicts on the claim with this `id`, one for each build.
fn on_claim<'a>(claims: &'a [Judged], id: &str) -> &'a [&'a Verdict] {
    let found = claims.iter().find(|each| each.claim().id == id);
    found.map_or(&[], |judged| &judged.builds)
}

fn rules(claims: &[Judged]) -> Section {
    let mut section = verdicts::rules(claims);
    let mut views = Section::new("Other evidence on H4");
    views
        .paragraphs(cache_claim::by_other_rule(on_claim(claims, "H4")))
        .paragraphs(cache_claim::by_the_papers_figures());
    section.unfolded(views);
    section
}

fn answer(claims: &[Judged], splits: &[&Split], known_shares: &[KnownShare]) -> Section {
    let summary = Summary::new(splits, on_claim(claims, "H3"), on_claim(claims, "H4"));
    let mut section = Section::open("Why one is slower");
    section
        .opening(summary.sentences())
        .headline(summary.table())
        .lead(why::figure(splits));
    for control in known_shares {
        section.aside(control.sentence());
    }
    if splits.is_empty() {
        section
            .paragraph("Splitting the gap by cause needs a [[contrast]] of frequency and full DP.");
    }
    section
}

fn on_claims(claims: &[Judged]) -> Section {
    let mut section = Section::open("The paper's explanation, and its rivals");
    section.table(verdicts::table(claims)).paragraph(
        "H1 to H5 are the paper's claims, and R1 to R3 are rivals. Mixed means that a claim holds \
         in part, and inconclusive that this run cannot tell. The gap is full DP's time less \
         frequency's in a first call. Figures without a source are from the clock.",
    );
    section
}

fn interventions(data: &Dataset) -> Section {
    let mut section = Section::check("Controls and other interventions");
    instruments::add_control(&mut section, data);
    instruments::add_levels(&mut section, data);
    instruments::add_agreement(&mut section, data);
    why::checks::add(&mut section, data, &explain::checks(data));
    section
}

fn cache(data: &Dataset) -> Section {
    let mut section = Section::new("What misses the cache");
    misses::add(&mut section, data);
    sweeps::add(&mut section, data);
    section
}

/// The distinct labels, as a figure's source line.
fn sources(labels: Vec<String>) -> String {
    list(labels.into_iter().sorted().dedup())
}

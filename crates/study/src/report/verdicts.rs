//! Verdicts as tables, whatever the claims.

use crate::{Quantity, Verdict};
use itertools::Itertools;
use maxsq_analysis::text::{list, number};
use maxsq_analysis::{Evidence, grouped};

use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

/// One claim's verdict in each build.
type Builds<'a> = Vec<&'a Verdict>;

pub(crate) fn by_claim<'a>(verdicts: impl Iterator<Item = &'a Verdict>) -> Vec<Builds<'a>> {
    let each = verdicts.flat_map(Verdict::of_each_build);
    let claims = grouped(each.map(|verdict| (&verdict.id, verdict)));
    claims.into_iter().map(|(_, builds)| builds).collect()
}

/// A row for each claim, and one under it for the first figure that every tested build has.
pub(crate) fn table(claims: &[Builds]) -> Table {
    let is_stated = |builds: &Builds| !builds[0].claim_and_numbers().1.is_empty();
    let column = |text: String| claims.iter().any(is_stated).then_some(text);
    let builds = claims
        .iter()
        .take(1)
        .flatten()
        .map(|each| each.build_name());
    let mut table = Table::new(cells!["claim", ..column("the paper".into()), ..builds]);
    for builds in claims {
        let (claim, stated) = builds[0].claim_and_numbers();
        let (claim, stated) = (format!("{claim} ({})", builds[0].id), column(stated.into()));
        let outcomes = builds.iter().map(|each| each.verdict.name());
        table.row(cells![claim, ..stated, ..outcomes]);
        let tested = || builds.iter().filter(|each| !each.figures.is_empty());
        let mut figures = tested().take(1).flat_map(|first| &first.figures);
        if let Some(like) = figures.find(|like| tested().all(|each| shown(each, like).is_some())) {
            let stated = like.paper.map(|value| number(value) + &like.unit);
            let (name, stated) = (
                format!("↳ {}", like.name),
                column(stated.unwrap_or_default()),
            );
            let values = builds
                .iter()
                .map(|each| shown(each, like).unwrap_or_default());
            table.row(cells![name, ..stated, ..values]);
        }
    }
    table
}

/// The figure of `verdict` that has the name of `like`. A count names its instrument.
fn shown(verdict: &Verdict, like: &Quantity) -> Option<String> {
    let figure = verdict.figures.iter().find(|each| each.name == like.name)?;
    let value = figure.estimate.show(&figure.unit);
    Some(match verdict.evidence[..] {
        [counter] if counter != Evidence::Timing => format!("{value}\n{}", counter.label()),
        _ => value,
    })
}

/// One claim's rule, and what was found in each place, such as a build. There is at least one.
pub(crate) fn findings(place: &str, found: &[(String, &Verdict)]) -> Section {
    let effects = "effects, with 95% intervals";
    let mut table = Table::new([place, "verdict", "finding", effects, "rests on"]);
    for (place, each) in found {
        let figures = each.figures.iter().map(Quantity::show).join("\n");
        let (outcome, evidence) = (
            each.verdict.name(),
            list(each.evidence.iter().map(|kind| kind.label())),
        );
        table.row([place, outcome, &each.sentence, &figures, &evidence]);
    }
    let (_, first) = found[0];
    let mut section = Section::new(format!("{}. {}", first.id, first.claim));
    section.paragraph(&first.rule).table(table);
    section
}

pub(crate) fn rules(claims: &[Builds]) -> Section {
    let mut section = Section::new("Each claim's rule and findings");
    for builds in claims {
        let found = builds.iter().map(|&each| (each.build_name().into(), each));
        section.unfolded(findings("build", &found.collect_vec()));
    }
    section
}

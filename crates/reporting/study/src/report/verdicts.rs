//! Verdicts as tables, whatever the claims.

use itertools::Itertools;
use maxsq_analysis::text::{list, number};
use maxsq_analysis::{Evidence, clustered};
use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

use crate::{Quantity, Verdict};

/// One claim, as judged in each build.
pub(super) struct Judged<'a> {
    /// There is at least one.
    pub builds: Vec<&'a Verdict>,
}

impl<'a> Judged<'a> {
    pub fn all(verdicts: impl Iterator<Item = &'a Verdict>) -> Vec<Self> {
        let of_each_build = verdicts.flat_map(Verdict::of_each_build);
        let claims = clustered(of_each_build, |one, other| one.id == other.id);
        claims.into_iter().map(|builds| Self { builds }).collect()
    }

    /// Any build's verdict, for what is claimed and by which rule.
    pub fn claim(&self) -> &'a Verdict {
        self.builds[0]
    }

    /// The first figure that every build with figures has.
    fn common_figure(&self) -> Option<&'a Quantity> {
        let mut measured = self.builds.clone();
        measured.retain(|verdict| !verdict.figures.is_empty());
        let mut figures = measured.first()?.figures.iter();
        figures.find(|figure| {
            measured
                .iter()
                .all(|each| each.figure(&figure.name).is_some())
        })
    }
}

/// A row for each claim, and one under it for a figure.
pub(super) fn table(claims: &[Judged]) -> Table {
    let has_stated = claims
        .iter()
        .any(|each| each.claim().stated_numbers().is_some());
    // The column of the paper's numbers is there only if it gives any.
    let line = |name: &str, stated: &str, by_build: Vec<String>| {
        if has_stated {
            cells![name, stated, ..by_build]
        } else {
            cells![name, ..by_build]
        }
    };
    let Some(first) = claims.first() else {
        return Table::default();
    };
    let builds = first.builds.iter().map(|each| each.build_name().into());
    let mut table = Table::new(line("claim", "the paper", builds.collect()));
    for judged in claims {
        let claim = judged.claim();
        let name = format!("{} ({})", claim.bare_claim(), claim.id);
        let stated = claim.stated_numbers().unwrap_or_default();
        let outcomes = judged.builds.iter().map(|each| each.verdict.name().into());
        table.row(line(&name, stated, outcomes.collect()));

        if let Some(figure) = judged.common_figure() {
            let name = format!("↳ {}", figure.name);
            let stated = figure.paper.map(|value| number(value) + &figure.unit);
            let values = judged
                .builds
                .iter()
                .map(|each| figure_cell(each, &figure.name));
            table.row(line(&name, &stated.unwrap_or_default(), values.collect()));
        }
    }
    table
}

/// The figure of that name, or nothing. A count names its instrument.
fn figure_cell(verdict: &Verdict, name: &str) -> String {
    let Some(figure) = verdict.figure(name) else {
        return String::new();
    };
    let value = figure.estimate.show(&figure.unit);
    match (figure.evidence, &verdict.evidence[..]) {
        (_, [Evidence::Timing]) => value,
        (Some(instrument), _) | (_, &[instrument]) => format!("{value}\n{}", instrument.label()),
        _ => value,
    }
}

/// One claim's rule, and what was found in each place, such as a build. There is at least one.
pub(super) fn findings(kind_of_place: &str, found: &[(String, &Verdict)]) -> Section {
    let mut table = Table::new([kind_of_place, "verdict", "finding", "rests on"]);
    for (place, verdict) in found {
        table.row(cells![
            place,
            verdict.verdict.name(),
            verdict.sentence,
            list(verdict.evidence.iter().map(|kind| kind.label())),
        ]);
    }
    let (_, first) = found[0];
    let mut section = Section::new(format!("{}. {}", first.id, first.claim));
    section
        .paragraph(&first.rule)
        .table(table)
        .table(effects(found));
    section
}

/// A row for each figure, and a column for each place that has any.
fn effects(found: &[(String, &Verdict)]) -> Table {
    let mut measured = found.to_vec();
    measured.retain(|(_, verdict)| !verdict.figures.is_empty());
    let places = measured.iter().map(|(place, _)| place);
    let mut table = Table::new(cells!["effect, with its 95% interval", ..places]);
    let figures = measured.iter().flat_map(|(_, verdict)| &verdict.figures);
    for figure in figures.unique_by(|figure| &figure.name) {
        let name = match figure.paper {
            Some(stated) => format!("{} (paper: {stated}{})", figure.name, figure.unit),
            None => figure.name.clone(),
        };
        let values = measured
            .iter()
            .map(|(_, verdict)| figure_cell(verdict, &figure.name));
        table.row(cells![name, ..values]);
    }
    table
}

pub(super) fn rules(claims: &[Judged]) -> Section {
    let mut section = Section::check("Each claim's rule and findings");
    for judged in claims {
        let found: Vec<_> = judged
            .builds
            .iter()
            .map(|&each| (each.build_name().to_owned(), each))
            .collect();
        section.unfolded(findings("build", &found));
    }
    section
}

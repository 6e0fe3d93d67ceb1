//! The gap's causes, by machine.

use std::iter::zip;

use itertools::Itertools;
use maxsq_analysis::Estimate;
use maxsq_analysis::compare::{Causes, Comparison, Member};
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text;
use maxsq_record::Pair;

use super::tables::{self, Column};
use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::Section;
use crate::why;

/// Short names for contrasts, and the words for what their ratios are.
pub(super) struct Titles {
    pub quantity: String,
    pub each: Vec<String>,
}

impl Titles {
    /// Contrasts of one pair of solvers go by their builds.
    pub fn of(contrasts: &[Causes]) -> Self {
        let splits = || contrasts.iter().map(Causes::first);
        let pairs = splits().map(|split| why::names(split).into_array());
        if let Ok([baseline, candidate]) = pairs.dedup().exactly_one() {
            return Self {
                quantity: format!("the time of {candidate} over that of {baseline}"),
                each: splits().map(Split::build_name).collect(),
            };
        }
        let in_full = |split: &Split| {
            let [baseline, candidate] = why::names(split).into_array();
            format!("{candidate}\n÷ {baseline}\n{}", split.build_name())
        };
        Self {
            quantity: "one solver's time over another's".into(),
            each: splits().map(in_full).collect(),
        }
    }
}

pub(super) fn section(comparison: &Comparison) -> Section {
    let mut section = Section::new("Causes, by machine");
    if comparison.causes.is_empty() {
        return section;
    }
    section.paragraph(
        "Each cause is the time that goes from the gap between two solvers when that cause is \
         taken away. The figures divide it by the baseline's time, so 1 and a machine's causes add \
         up to about its ratio. The ratio is that of the two solvers' mean times over these \
         inputs, as a geometric mean over seeds. Each machine's split follows its own run's steps.",
    );
    for causes in &comparison.causes {
        section.heading(text::capitalised(&title(causes.first())));
        fill(&mut section, comparison.members, causes);
    }
    section
}

fn title(split: &Split) -> String {
    let Pair {
        baseline,
        candidate,
    } = why::names(split);
    let build = split.build_name();
    format!("the time of {candidate} over that of {baseline}, with {build}")
}

/// Some figure of each member's split.
fn by_member(causes: &Causes, read: impl Fn(&Split) -> Option<Estimate>) -> Vec<Option<Estimate>> {
    causes
        .splits
        .iter()
        .map(|split| read(split.as_ref()?))
        .collect()
}

fn fill(section: &mut Section, members: &[Member], causes: &Causes) {
    let names = tables::names(members);
    section.figure(figure(&names, causes));

    let mut columns = vec![Column {
        title: "gap".into(),
        by_member: by_member(causes, |split| Some(split.gap)),
    }];
    for cause in causes.found() {
        columns.push(Column {
            title: cause.words().into(),
            by_member: by_member(causes, |split| Some(split.share(cause)?.ns_per_cell)),
        });
    }
    section.paragraph(format!(
        "The gap and its causes, in nanoseconds {}:",
        members[0].data.unit().one()
    ));
    tables::add(section, &names, &columns, "");

    let lacking: Vec<&String> = zip(&names, &causes.splits)
        .filter(|(_, split)| split.is_none())
        .map(|(name, _)| name)
        .collect();
    if !lacking.is_empty() {
        section.paragraph(format!(
            "Not measured with these solvers and inputs: {}.",
            text::names(lacking)
        ));
    }
}

fn figure(names: &[String], causes: &Causes) -> Figure {
    let first = causes.first();
    let ratios = by_member(causes, |split| Some(split.ratio));
    let mut panels = vec![
        Panel::bars("ratio", names, Axis::linear("ratio of times (×)"))
            .grouped("", Colour::VERMILION, &ratios)
            .vertical("equal speed", 1.0),
    ];
    for cause in causes.found() {
        let added = by_member(causes, |split| split.added_to_ratio(split.share(cause)?));
        let panel = Panel::bars(cause.words(), names, Axis::linear("adds to the ratio"));
        panels.push(panel.grouped("", Colour::nth(cause as usize), &added));
    }
    let name = format!("causes {}", first.build());
    Figure::timed(&name, format!("By cause: {}", title(first)))
        .caption(format!("Means over {}.", first.group.scope()))
        .panels(panels)
        .share_x()
}

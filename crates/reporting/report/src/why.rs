//! The gap between two solvers by cause, as sentences, waterfalls and tables.

pub mod checks;
mod sentences;
mod source;
mod tables;
mod waterfall;

use maxsq_analysis::contrast::{Intervention, Split};
use maxsq_analysis::text::some;
use maxsq_record::Pair;

use crate::chart::Figure;
use crate::document::Section;
use waterfall::{by_density, waterfall};

/// The opening of a report speaks of this many contrasts.
const MOST_ANSWERS: usize = 4;

/// The two solvers, without their build where that is the same.
pub(crate) fn names<'a>(split: &Split<'a>) -> Pair<&'a str> {
    let suffix = format!("@{}", split.build());
    split
        .solvers
        .map(|solver| solver.name.strip_suffix(&suffix).unwrap_or(&solver.name))
}

/// What sets a split apart from the others.
pub(crate) fn title(split: &Split, all: &[&Split]) -> String {
    let Pair {
        baseline,
        candidate,
    } = names(split);
    if all.len() == 1 {
        format!("{candidate} against {baseline}")
    } else if all.iter().all(|other| names(other) == names(split)) {
        split.build_name()
    } else {
        format!("{candidate} against {baseline}, {}", split.build_name())
    }
}

/// The first few of `splits`, each as a waterfall.
pub fn figure(splits: &[&Split]) -> Figure {
    waterfall(&splits[..splits.len().min(MOST_ANSWERS)], splits)
}

/// The first few of `splits` in words and as a waterfall, for the top of a report.
fn lead(splits: &[&Split]) -> Section {
    let leading = &splits[..splits.len().min(MOST_ANSWERS)];
    let mut section = Section::open("The gap by cause");
    if !splits.iter().all(|split| split.is_only_timed()) {
        section.lead(figure(splits));
    }
    match splits {
        [] => {}
        [split] => {
            section.opening(sentences::answer(split));
            section.brief(tables::brief(split));
            if !split.is_only_timed() {
                section.table(tables::causes(split));
            }
            let evidence = tables::evidence(split);
            if !evidence.is_empty() {
                section.glance("What each does, before any step:".into(), evidence);
            }
            section.closing(sentences::advice(split));
        }
        _ => {
            section.opening(sentences::by_build(leading));
            section.brief(tables::by_split(splits));
        }
    }
    section
}

/// The sections of an experiment that has contrasts and no claim on them.
pub(crate) fn sections(splits: &[&Split]) -> Vec<Section> {
    let mut answer = lead(splits);
    if splits.len() > 1 {
        answer.table(tables::by_split(splits));
    }
    with_detail(answer, splits).into()
}

/// `answer` with the ratio by density, then the steps and the source lines.
pub fn with_detail(mut answer: Section, splits: &[&Split]) -> [Section; 3] {
    answer.figure(by_density(splits));
    [answer, detail(splits), source::section(splits)]
}

/// Each split's causes, the checks of its steps, and its configurations.
fn detail(splits: &[&Split]) -> Section {
    let mut section = Section::check("The causes, step by step");
    let others = splits.get(MOST_ANSWERS..).unwrap_or_default();
    section.figure(waterfall(others, splits));
    for split in splits {
        let steps = &split.interventions;
        let order = some(steps.iter().map(Intervention::name));
        let mut detail = Section::new(title(split, splits));
        detail.paragraph(format!(
            "The steps are taken in this order, and each keeps the changes before it: {}. A \
             negative cost is one that {} pays more of.",
            order.unwrap_or("none was measured".into()),
            names(split).baseline
        ));
        detail.table(tables::causes(split));
        if splits.len() > 1 {
            detail.table(tables::evidence(split));
            detail.paragraphs(sentences::advice(split));
        }
        detail.list(steps.iter().flat_map(remarks));
        let checks = steps.iter().flat_map(|taken| &taken.checks);
        checks::add(&mut detail, split.group.data, checks);
        detail.table(tables::by_case(split));
        section.folded(detail);
    }
    section
}

fn remarks(taken: &Intervention) -> Vec<String> {
    let step = taken.name();
    let mut remarks = Vec::new();
    if let Some(why) = &taken.objection {
        remarks.push(format!("The step to {step} is not counted, because {why}."));
    } else if taken.is_idle() {
        let events = taken.step.cause.words();
        remarks.push(format!(
            "The step to {step} counts as 0, because it took no {events} away."
        ));
    }
    if taken.cause != taken.step.cause {
        remarks.push(format!(
            "The step to {step} aims at {}, but its check shows that it moved something else, so \
             it counts as {}.",
            taken.step.cause.words(),
            taken.cause.words()
        ));
    }
    if let Some(stalls) = taken.stalls_spared() {
        remarks.push(format!(
            "By the hardware's own count, the step to {step} takes {} of stalls on loads out of \
             the gap.",
            stalls.show(" ns")
        ));
    }
    remarks
}

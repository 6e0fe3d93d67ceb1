//! The gap between two solvers by cause, as sentences, waterfalls and tables.

pub mod checks;
mod source;
mod waterfall;

use itertools::Itertools;
use maxsq_analysis::contrast::{Kind, Share, Split};
use maxsq_analysis::text::{self, list, some};
use maxsq_analysis::{Case, Estimate, grouped, spread};
use maxsq_record::{Cause, Side};

use crate::document::{Section, Table, stacked};
use waterfall::{by_density, waterfall};

const MOST_ANSWERS: usize = 3;
const MOST_ROWS: usize = 30;

/// The two solvers, without their build where that is the same.
pub(crate) fn names<'a>(split: &Split<'a>) -> [&'a str; 2] {
    let suffix = format!("@{}", split.build());
    split
        .solvers
        .map(|solver| solver.name.strip_suffix(&suffix).unwrap_or(&solver.name))
        .into_array()
}

/// What sets a split apart from the others.
pub(crate) fn title(split: &Split, all: &[&Split]) -> String {
    let [baseline, candidate] = names(split);
    let build = split.build_name();
    match all.iter().all(|other| names(other) == names(split)) {
        _ if all.len() == 1 => format!("{candidate} against {baseline}"),
        true => build,
        false => format!("{candidate} against {baseline}, {build}"),
    }
}

/// For one pair in several builds: a sentence on which is the faster, and one on why.
fn by_build(splits: &[&Split]) -> Vec<String> {
    let standings = grouped(
        splits
            .iter()
            .map(|&each| ((names(each), each.slower()), each)),
    );
    let standings = standings.into_iter().map(|((names, slower), splits)| {
        let ratios = list(splits.iter().map(|split| {
            let ratio = split.ratio.map(if slower == Some(Side::Baseline) {
                f64::recip
            } else {
                |ratio| ratio
            });
            format!("{} with {}", ratio.show("×"), split.build_name())
        }));
        let [first, second] = if slower == Some(Side::Baseline) {
            [names[1], names[0]]
        } else {
            names
        };
        match slower {
            Some(_) => format!("Here {first} is faster than {second}, by {ratios}."),
            None => {
                format!("Here {first} is not clearly faster or slower than {second}, at {ratios}.")
            }
        }
    });
    let largest = |split: &&Split| Some((split.largest()?.cause, split.build_name()));
    let clause = |(cause, builds)| format!("{} with {}", Cause::phrase(cause), list(builds));
    let causes = grouped(splits.iter().filter_map(largest))
        .into_iter()
        .map(clause)
        .join(", and ");
    let causes = some([causes]).map(|causes| format!("The largest cause is {causes}."));
    standings.chain(causes).collect()
}

fn method(share: &Share) -> String {
    match share.kind {
        Kind::Intervention => format!("measured with {}", share.name),
        Kind::Estimate => "estimated from counts".into(),
        Kind::Remainder => "the remainder".into(),
    }
}

/// Which is the faster, why, and where to look.
fn sentences(split: &Split) -> Vec<String> {
    let names @ [baseline, candidate] = split.solvers.map(|solver| &*solver.name).into_array();
    let (scope, ratio) = (split.group.scope(), split.ratio.show("×"));
    let Some((share, slower)) = split.largest().zip(split.slower()) else {
        return vec![format!(
            "On {scope}, neither is clearly faster: {candidate} takes {ratio} the time of \
             {baseline}."
        )];
    };
    let paid = |estimate: Estimate| estimate.map(|ns| ns * slower.sign()).show_value();
    let (cost, gap) = (paid(share.ns_per_cell), paid(split.gap));
    let (cause, method) = (share.cause.phrase(), method(share));
    let line = split
        .culprit()
        .map(|line| format!("Look first at {}:{}: {}", line.file, line.line, line.text));
    cells![
        format!("On {scope}, {}.", text::faster(names, split.ratio)),
        format!(
            "The largest cause is {cause}: {cost} ns a cell in a gap of {gap} ns \
             ({method})."
        ),
        ..line
    ]
}

/// The first few of `splits` in words and as a waterfall, for the top of a report.
pub fn lead(title: &str, splits: &[&Split], is_by_build: bool) -> Section {
    let (mut section, leading) = (
        Section::open(title),
        &splits[..splits.len().min(MOST_ANSWERS)],
    );
    section.lead(waterfall(leading, splits));
    match splits {
        [] => &mut section,
        [split] if is_by_build => section
            .opening(by_build(leading))
            .brief(causes(split, false)),
        [split] => section
            .opening(sentences(split))
            .brief(causes(split, false))
            .table(causes(split, true)),
        _ => section
            .opening(by_build(leading))
            .brief(short_table(splits)),
    };
    section
}

/// The sections of an experiment that has contrasts and no claim on them.
pub(crate) fn sections(splits: &[&Split]) -> Vec<Section> {
    let mut answer = lead("The gap by cause", splits, false);
    if splits.len() > 1 {
        answer.table(short_table(splits));
    }
    with_detail(answer, splits).into()
}

/// `answer` with the ratio by density, then the steps and the source lines.
pub fn with_detail(mut answer: Section, splits: &[&Split]) -> [Section; 3] {
    answer.figure(by_density(splits));
    [answer, detail(splits), source::section(splits)]
}

/// A row for each split: its ratio, its gap and its causes, which `show` gives with their unit.
fn gaps<'a>(
    splits: impl Iterator<Item = (String, Split<'a>)>,
    show: fn(Estimate, &str) -> String,
) -> Table {
    let mut table = Table::new(cells![
        "ns a cell",
        "ratio",
        "gap",
        ..Cause::ALL.map(Cause::words)
    ]);
    for (name, split) in splits {
        let cost = |share: &Share| show(share.ns_per_cell, "");
        let costs = Cause::ALL.map(|cause| split.share(cause).map_or("–".into(), cost));
        table.row(cells![
            name,
            show(split.ratio, "×"),
            show(split.gap, ""),
            ..costs
        ]);
    }
    table
}

fn short_table(splits: &[&Split]) -> Table {
    let rows = splits
        .iter()
        .map(|&each| (title(each, splits), each.clone()));
    gaps(rows, |estimate, unit| estimate.show_value() + unit)
}

fn causes(split: &Split, with_parts: bool) -> Table {
    let cost = format!("ns a cell more in {}", names(split)[1]);
    let mut table = Table::new(["cause", &cost, "how it was found"]);
    for cause in Cause::ALL {
        let Some(share) = split.share(cause) else {
            table.row([cause.words(), "not measured", "in the remainder"]);
            continue;
        };
        table.row([cause.words(), &share.ns_per_cell.show(""), &method(share)]);
        for part in share.parts.iter().filter(|_| with_parts) {
            let name = format!("↳ {}", part.name);
            table.row([name, part.ns_per_cell.show(""), method(part)]);
        }
    }
    table
}

/// Each split's causes, the checks of its steps, and its configurations.
fn detail(splits: &[&Split]) -> Section {
    let mut section = Section::new("The causes, step by step");
    let others = splits.get(MOST_ANSWERS..).unwrap_or_default();
    section.figure(waterfall(others, splits));
    for split in splits {
        let mut detail = Section::new(title(split, splits));
        let steps = || split.interventions.iter();
        let notes = steps().flat_map(|taken| {
            let (step, stalls) = (
                taken.name(),
                taken.stalls_spared().map(|each| each.show(" ns")),
            );
            let rejected = taken
                .objection
                .iter()
                .map(|why| format!("The step to {step} is not counted, because {why}."));
            let stalls = stalls.map(|stalls| {
                format!(
                    "By the hardware's own count, the step to {step} takes {stalls} of stalls on \
                     loads out of the gap."
                )
            });
            cells![..rejected, ..stalls]
        });
        let order = some(steps().map(|taken| taken.name())).unwrap_or("none was measured".into());
        let [baseline, _] = names(split);
        detail.paragraph(format!(
            "The steps are taken in this order, and each keeps the changes before it: {order}. A \
             negative cost is one that {baseline} pays more of."
        ));
        detail.table(causes(split, true)).list(notes);
        let checks = steps().flat_map(|taken| &taken.checks);
        checks::add(&mut detail, split.group.data, checks);
        let cases = spread(&split.group.cases, MOST_ROWS).into_iter();
        let alone = |&case: &&Case| Some((case.label(), split.over(|other| other == case)?));
        let rows = cases
            .filter(|_| split.group.cases.len() > 1)
            .filter_map(alone);
        detail.table(gaps(rows, stacked));
        section.folded(detail);
    }
    section
}

//! The gap between two solvers by cause, as sentences, waterfalls and tables.

mod source;
mod waterfall;

use maxsq_analysis::contrast::{Kind, Share, Split};
use maxsq_analysis::text::{self, list};
use maxsq_analysis::{Estimate, grouped, spread};
use maxsq_record::Cause;

use crate::document::{Section, Table, shown, stacked};
use crate::explain::instruments;
pub(crate) use source::section as source;
pub(crate) use waterfall::{by_density, waterfall};

pub(crate) const MOST_ANSWERS: usize = 3;
const MOST_ROWS: usize = 30;

/// The two solvers, without their build where that is the same.
pub(crate) fn names<'a>(split: &Split<'a>) -> [&'a str; 2] {
    let suffix = format!("@{}", split.build());
    split
        .solvers
        .map(|solver| solver.name.strip_suffix(&suffix).unwrap_or(&solver.name))
}

/// What sets a split apart from the others.
pub(crate) fn title(split: &Split, all: &[&Split]) -> String {
    let [baseline, candidate] = names(split);
    let build = text::build(&split.build()).to_owned();
    match all.iter().all(|other| names(other) == names(split)) {
        _ if all.len() == 1 => format!("{candidate} against {baseline}"),
        true => build,
        false => format!("{candidate} against {baseline}, {build}"),
    }
}

/// Says which solver is the faster, and by how much.
fn standing(split: &Split, names: [&str; 2]) -> String {
    let [baseline, candidate] = names;
    match split.slower() {
        Some(_) => text::faster(names, split.ratio),
        None => format!(
            "neither is clearly faster: {candidate} takes {} the time of {baseline}",
            split.ratio.show("×")
        ),
    }
}

/// For one pair in several builds: a sentence on which is the faster, and one on why.
pub(crate) fn by_build(splits: &[&Split]) -> Vec<String> {
    let build = |split: &Split| text::build(&split.build()).to_owned();
    let standings = grouped(
        splits
            .iter()
            .map(|&split| ((names(split), split.slower()), split)),
    );
    let standings = standings.into_iter().map(|((names, slower), splits)| {
        let ratios = list(splits.iter().map(|split| {
            let ratio = if slower == Some(0) {
                split.ratio.map(f64::recip)
            } else {
                split.ratio
            };
            format!("{} with {}", ratio.show("×"), build(split))
        }));
        match slower {
            Some(slower) => format!(
                "{} is faster than {}, by {ratios}.",
                names[1 - slower],
                names[slower]
            ),
            None => format!(
                "{} is not clearly faster or slower than {}, at {ratios}.",
                names[0], names[1]
            ),
        }
    });
    let causes = grouped(
        splits
            .iter()
            .filter_map(|split| Some((split.largest()?.cause, build(split)))),
    );
    let causes: Vec<String> = causes
        .into_iter()
        .map(|(cause, builds)| format!("{} with {}", in_words(cause), list(builds)))
        .collect();
    let causes =
        (!causes.is_empty()).then(|| format!("The largest cause is {}.", causes.join(", and ")));
    standings
        .map(|sentence| format!("Here {sentence}"))
        .chain(causes)
        .collect()
}

fn in_words(cause: Cause) -> &'static str {
    match cause {
        Cause::Instructions => "extra instructions",
        Cause::PageFaults => "page faults on new memory",
        _ => cause.words(),
    }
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
    let names = split.solvers.map(|solver| &*solver.name);
    let cause = split.largest().zip(split.slower()).map(|(share, slower)| {
        let paid = |estimate: Estimate| estimate.map(|ns| ns * [-1.0, 1.0][slower]).show_value();
        let (cost, gap) = (paid(share.ns_per_cell), paid(split.gap));
        format!(
            "The largest cause is {}: {cost} ns a cell in a gap of {gap} ns ({}).",
            in_words(share.cause),
            method(share)
        )
    });
    let line = split
        .culprit()
        .map(|line| format!("Look first at {}:{}: {}", line.file, line.line, line.text));
    [format!(
        "On {}, {}.",
        split.group.scope(),
        standing(split, names)
    )]
    .into_iter()
    .chain(cause)
    .chain(line)
    .collect()
}

/// The answer of an experiment that has contrasts and no claim on them.
pub(crate) fn answer(splits: &[&Split]) -> Section {
    let (mut section, leading) = (
        Section::open("The gap by cause"),
        &splits[..splits.len().min(MOST_ANSWERS)],
    );
    let (answer, table) = match splits {
        [split] => (sentences(split), causes(split, true)),
        _ => (by_build(leading), short_table(splits)),
    };
    for sentence in answer {
        section.opening(sentence);
    }
    section
        .lead(waterfall(leading, splits))
        .table(table)
        .figure(by_density(splits));
    section
}

/// One split's causes, or a row for each of several.
pub(crate) fn short_table(splits: &[&Split]) -> Table {
    if let [split] = splits {
        return causes(split, false);
    }
    let header = ["ns a cell", "ratio", "gap"];
    let mut table = Table::new(header.into_iter().chain(Cause::ALL.map(Cause::words)));
    for split in splits {
        let costs = Cause::ALL.map(|cause| {
            split
                .share(cause)
                .map_or("–".into(), |share| share.ns_per_cell.show_value())
        });
        table.row(
            [
                title(split, splits),
                format!("{}×", split.ratio.show_value()),
                split.gap.show_value(),
            ]
            .into_iter()
            .chain(costs),
        );
    }
    table
}

fn causes(split: &Split, with_parts: bool) -> Table {
    let mut table = Table::new([
        "cause",
        &format!("ns a cell more in {}", names(split)[1]),
        "how it was found",
    ]);
    for cause in Cause::ALL {
        let Some(share) = split.share(cause) else {
            table.row([cause.words(), "not measured", "in the remainder"]);
            continue;
        };
        table.row([
            cause.words().into(),
            share.ns_per_cell.show(""),
            method(share),
        ]);
        for part in share.parts.iter().filter(|_| with_parts) {
            table.row([
                format!("↳ {}", part.name),
                part.ns_per_cell.show(""),
                method(part),
            ]);
        }
    }
    table
}

/// Each split's causes, the checks of its steps, and its configurations.
pub(crate) fn detail(splits: &[&Split]) -> Section {
    let mut section = Section::new("The causes, step by step");
    section.figure(waterfall(
        splits.get(MOST_ANSWERS..).unwrap_or_default(),
        splits,
    ));
    for split in splits {
        let mut detail = Section::new(title(split, splits));
        let steps = || split.interventions.iter();
        let rejected = steps().filter_map(|taken| {
            Some(format!(
                "The step to {} is not counted, because {}.",
                taken.name(),
                taken.objection.as_ref()?
            ))
        });
        let stalls = steps().filter(|taken| taken.step.cause == Cause::CacheMisses).filter_map(|taken| {
            let stalls = taken.stalls_spared()?.show(" ns");
            Some(format!("By the hardware's own count, the step to {} takes {stalls} of stalls on loads out of the gap.", taken.name()))
        });
        detail
            .paragraph(format!(
                "The steps are taken in this order, and each keeps the changes before it: {}. A negative cost is one that {} pays more of.",
                Some(list(steps().map(|taken| taken.name()))).filter(|steps| !steps.is_empty()).unwrap_or("none was measured".into()),
                names(split)[0]
            ))
            .table(causes(split, true))
            .list(rejected.chain(stalls));
        instruments::checks(
            &mut detail,
            split.group.data,
            steps().flat_map(|taken| &taken.checks),
        );
        detail.table(by_case(split));
        section.folded(detail);
    }
    section
}

fn by_case(split: &Split) -> Table {
    let mut table = Table::new(
        ["ns a cell", "ratio", "gap"]
            .into_iter()
            .chain(Cause::ALL.map(Cause::words)),
    );
    let cases = spread(&split.group.cases, MOST_ROWS)
        .into_iter()
        .filter(|_| split.group.cases.len() > 1);
    for (case, alone) in cases.filter_map(|case| Some((case, split.over(|other| other == case)?))) {
        let costs =
            Cause::ALL.map(|cause| stacked(alone.share(cause).map(|share| share.ns_per_cell), ""));
        table.row(
            [
                case.label(),
                shown(alone.ratio, "×"),
                stacked(alone.gap, ""),
            ]
            .into_iter()
            .chain(costs),
        );
    }
    table
}

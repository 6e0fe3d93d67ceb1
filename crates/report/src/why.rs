//! The gap between two solvers by cause, as sentences, waterfalls and tables.

mod source;
mod waterfall;

use maxsq_analysis::contrast::{Kind, Share, Split};
use maxsq_analysis::text::{self, list, number};
use maxsq_analysis::{Estimate, spread};
use maxsq_record::Cause;

use crate::document::{Section, Table, shown, stacked};
use crate::explain::instruments;
pub(crate) use source::section as source;
pub(crate) use waterfall::{by_density, waterfall};

const MOST_ANSWERS: usize = 6;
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

/// Says which solver is the slower, and by how much.
pub(crate) fn standing(split: &Split, [baseline, candidate]: [&str; 2]) -> String {
    match split.slower() {
        Some(0) => format!(
            "{baseline} takes {} the time of {candidate}",
            split.ratio.map(f64::recip).show("×")
        ),
        Some(_) => format!(
            "{candidate} takes {} the time of {baseline}",
            split.ratio.show("×")
        ),
        None => format!(
            "neither is clearly faster: {candidate} takes {} the time of {baseline}",
            split.ratio.show("×")
        ),
    }
}

fn method(share: &Share) -> String {
    match share.kind {
        Kind::Intervention => format!("measured with {}", share.name),
        Kind::Estimate => "estimated from counts".into(),
        Kind::Remainder => "the remainder".into(),
    }
}

fn sentences(split: &Split) -> String {
    let names = split.solvers.map(|solver| &*solver.name);
    let mut text = format!("On {}, {}.", split.group.scope(), standing(split, names));
    if let Some((share, slower)) = split.largest().zip(split.slower()) {
        let paid = |estimate: Estimate| number(estimate.value * [-1.0, 1.0][slower]);
        let (cost, gap) = (paid(share.ns_per_cell), paid(split.gap));
        text += &format!(
            " The largest cause is {}: {cost} ns a cell in a gap of {gap} ns ({}).",
            share.cause.words(),
            method(share)
        );
    }
    if let Some(line) = split.culprit() {
        text += &format!(" Look first at {}:{}: {}", line.file, line.line, line.text);
    }
    text
}

/// The answer of an experiment that has contrasts and no claim on them.
pub(crate) fn answer(splits: &[&Split]) -> Section {
    let mut section = Section::new("Why they differ");
    for split in splits.iter().take(MOST_ANSWERS) {
        section.opening(sentences(split));
    }
    section.figure(waterfall(splits)).figure(by_density(splits));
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
        let cost =
            |estimate: Estimate| text::within(estimate.value, estimate.margin().unwrap_or(0.0));
        let costs = Cause::ALL.map(|cause| {
            split
                .share(cause)
                .map_or("–".into(), |share| cost(share.ns_per_cell))
        });
        table.row(
            [
                title(split, splits),
                format!("{}×", number(split.ratio.value)),
                cost(split.gap),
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
    for split in splits {
        let mut detail = Section::new(title(split, splits));
        let steps = || split.interventions.iter();
        let rejected = steps().filter_map(|taken| {
            Some(format!(
                "The step to {} is not counted, because {}.",
                taken.step.name,
                taken.objection.as_ref()?
            ))
        });
        let stalls = steps().filter(|taken| taken.step.cause == Cause::CacheMisses).filter_map(|taken| {
            let stalls = taken.stalls_spared()?.show(" ns");
            Some(format!("By the hardware's own count, the step to {} takes {stalls} of stalls on loads out of the gap.", taken.step.name))
        });
        detail
            .paragraph(format!(
                "The steps are taken in this order, and each keeps the changes before it: {}. A negative cost is one that {} pays more of.",
                Some(list(steps().map(|taken| &taken.step.name))).filter(|steps| !steps.is_empty()).unwrap_or("none was measured".into()),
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

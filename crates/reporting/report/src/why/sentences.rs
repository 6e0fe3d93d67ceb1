//! A split in words.

use itertools::Itertools;
use maxsq_analysis::contrast::{Caution, Remedy, Share, Split};
use maxsq_analysis::text::{self, list, percent};
use maxsq_analysis::{Estimate, grouped};
use maxsq_record::{Cause, Pair, Side, SourceLine};

use super::names;

/// A wider interval is noise, and no small lead.
const SMALL_LEAD: f64 = 1.1;

/// Which is the faster, why, where to look, and where that may not hold.
pub(super) fn answer(split: &Split) -> Vec<String> {
    // Without page faults, a loop's ratio differs from a first call's by chance alone.
    let faults = split.share(Cause::PageFaults);
    let has_faults = faults.is_some_and(|share| share.ns_per_cell.value != 0.0);
    let is_other =
        |ratio: &Estimate| ratio.above(split.ratio.value) || ratio.below(split.ratio.value);
    let in_loop = split
        .ratio_in_loop
        .filter(|ratio| has_faults && is_other(ratio));
    let call = if in_loop.is_some() {
        " in a first call"
    } else {
        ""
    };
    let scope = split.group.scope();
    let mut sentences = vec![format!("On {scope}, {}{call}.", standing(split))];
    if let Some(share) = split.largest() {
        sentences.push(largest_cause(split, share));
    }
    if let Some(ratio) = in_loop {
        let names = split.solvers.map(|solver| solver.name.as_str());
        let standing = text::faster(names.into_array(), ratio);
        sentences.push(format!("Called in a loop, {standing}."));
    }
    sentences.extend(memory(split));
    sentences.extend(
        split
            .cautions()
            .into_iter()
            .map(|each| caution(split, each)),
    );
    sentences
}

/// The line to look at, and what to try there.
pub(super) fn advice(split: &Split) -> Vec<String> {
    let place = |line: &SourceLine| format!("{}:{}", line.file, line.line);
    let mut advice = Vec::new();
    let culprit = split.culprit();
    if let Some(line) = &culprit {
        let share = match line.share {
            Some(share) if share >= 1.0 => ", which takes as long as the whole gap".into(),
            Some(share) => format!(", which takes {} of the gap", percent(100.0 * share)),
            None => String::new(),
        };
        advice.push(format!(
            "Look first at {}{share}: {}",
            place(line.source),
            line.source.text
        ));
    } else if let Some(slower) = split.slower()
        && !split.is_gap_unsampled()
        && !split.lines(slower).is_empty()
    {
        advice.push("No single line holds much of the gap.".into());
    }
    if let Some(line) = split.allocation()
        && culprit.is_none_or(|culprit| culprit.source != line)
    {
        advice.push(format!(
            "The memory is allocated at {}: {}",
            place(line),
            line.text
        ));
    }
    let cure = split.cure();
    if cure.kind != Remedy::None {
        advice.push(cure.text);
    }
    advice
}

fn standing(split: &Split) -> String {
    let names = split.solvers.map(|solver| solver.name.as_str());
    if split.slower().is_some() {
        return text::faster(names.into_array(), split.ratio);
    }
    let faster = Side::paying(1.0 - split.ratio.value);
    let speed_up = speed_up(split, faster);
    match speed_up.interval() {
        Some((low, high)) if low > 1.0 && high < SMALL_LEAD => format!(
            "{} is {:.1}% to {:.1}% faster, too little to explain",
            names[faster],
            100.0 * (low - 1.0),
            100.0 * (high - 1.0)
        ),
        _ => format!(
            "neither is clearly faster: {} takes {} the time of {}",
            names.candidate,
            split.ratio.show("×"),
            names.baseline
        ),
    }
}

/// How many times as fast as the other the solver on `side` is.
fn speed_up(split: &Split, side: Side) -> Estimate {
    match side {
        Side::Baseline => split.ratio,
        Side::Candidate => split.ratio.map(f64::recip),
    }
}

fn largest_cause(split: &Split, share: &Share) -> String {
    let part = split.percent_of_lag(share);
    let part = part.map_or("an unclear part".into(), |part| part.show("%"));
    if split.is_only_timed() {
        return only_timed(split);
    }
    if share.cause == Cause::Unexplained {
        return format!("For lack of evidence, {part} of the gap is unexplained.");
    }
    let cause = share.cause.phrase();
    let hedge = hedge(split);
    format!("The largest cause is {hedge}{cause}, at {part} of the gap.")
}

fn only_timed(split: &Split) -> String {
    let solvers = split.solvers.into_array();
    let children = solvers.iter().filter(|solver| solver.runs_in_child());
    format!(
        "Only time and memory are measured for {}, so no cause is named.",
        list(children.map(|solver| &solver.name))
    )
}

fn hedge(split: &Split) -> &'static str {
    if split.is_largest_clear() {
        ""
    } else {
        "probably "
    }
}

fn memory(split: &Split) -> Option<String> {
    let bytes = split.peak_bytes()?;
    let peaks = Pair::from_fn(|side| {
        let resolution = split.group.data.peak_resolution(split.solvers[side]);
        match bytes[side].round() as u64 {
            peak if peak < resolution => format!("under {}", text::bytes(resolution)),
            peak => text::bytes(peak),
        }
    });
    if peaks.baseline == peaks.candidate {
        return Some(format!(
            "A call's peak memory is {} in both.",
            peaks.baseline
        ));
    }
    Some(format!(
        "A call's peak memory is {} in {}, and {} in {}.",
        peaks.baseline, split.solvers.baseline.name, peaks.candidate, split.solvers.candidate.name
    ))
}

fn caution(split: &Split, caution: Caution) -> String {
    let name = |side: Side| &split.solvers[side].name;
    match caution {
        Caution::Threads(side) if split.solvers[side].threads > 1 => format!(
            "{} shares its work among threads on up to {} CPUs, which is no cause that maxsq \
             measures.",
            name(side),
            split.solvers[side].threads
        ),
        Caution::Threads(side) => format!(
            "{} starts threads, which had to share one CPU; `--threads N` gives it more.",
            name(side)
        ),
        Caution::Waits { side, share } => format!(
            "{} spent {} of its time off the CPU, so it waits for something or the machine is \
             busy.",
            name(side),
            percent(100.0 * share)
        ),
        Caution::Grows {
            side,
            from,
            to,
            factor,
        } => format!(
            "The time that {} takes for {} grows with the size, by {factor:.1}× from {from} to \
             {to}.",
            name(side),
            split.group.data.unit().one()
        ),
        Caution::ShortCalls { share } => format!(
            "Reading the clock is {} of the faster call's time, which draws the ratio towards 1. A \
             larger size avoids that.",
            percent(100.0 * share)
        ),
        Caution::SimulatedBranches => {
            "The branch misses are a simulator's, whose predictor is far \
             weaker than a real one, so their share may be too high."
                .into()
        }
        Caution::Reverses { density, ratio } => {
            let names = [name(Side::Baseline).as_str(), name(Side::Candidate)];
            format!(
                "The winner changes at density {}, where {}.",
                text::density(density),
                text::faster(names, ratio)
            )
        }
    }
}

/// For one pair in several builds: a sentence on which is the faster, and one on why.
pub(super) fn by_build(splits: &[&Split]) -> Vec<String> {
    let by_standing = splits
        .iter()
        .map(|&each| ((names(each), each.slower()), each));
    let mut sentences = Vec::new();
    for ((names, slower), splits) in grouped(by_standing) {
        let faster = slower.map_or(Side::Baseline, Side::other);
        let ratios = list(splits.iter().map(|split| {
            let ratio = speed_up(split, faster).show("×");
            format!("{ratio} with {}", split.build_name())
        }));
        let first = names[faster];
        let second = names[faster.other()];
        sentences.push(match slower {
            Some(_) => format!("Here {first} is faster than {second}, by {ratios}."),
            None => {
                format!("Here {first} is not clearly faster or slower than {second}, at {ratios}.")
            }
        });
    }
    sentences.extend(largest_causes(splits));
    sentences
}

fn largest_causes(splits: &[&Split]) -> Option<String> {
    let is_one_pair = splits.iter().map(|split| names(split)).all_equal();
    let largest = |split: &&Split| {
        let cause = format!("{}{}", hedge(split), split.largest()?.cause.phrase());
        let which = if is_one_pair {
            split.build_name()
        } else {
            names(split)[split.slower()?].into()
        };
        Some((cause, which))
    };
    let causes = grouped(splits.iter().filter_map(largest));
    if causes.is_empty() {
        return None;
    }
    let link = if is_one_pair { "with" } else { "in" };
    let clause = |(cause, places)| format!("{cause} {link} {}", list(places));
    let clauses = causes.into_iter().map(clause).join(", and ");
    Some(format!("The largest cause is {clauses}."))
}

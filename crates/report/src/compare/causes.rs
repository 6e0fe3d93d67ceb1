//! Why the speed-up differs between machines: the gap's causes, by machine.

use maxsq_analysis::compare::{Causes, Comparison, Member};
use maxsq_analysis::explain::{CAUSES, Split};
use maxsq_analysis::text::{self, list, number};
use maxsq_analysis::{Estimate, Evidence};

use super::{Column, add_tables, are_apart, names, ranked};
use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::Section;
use crate::explain::waterfall::{COLOURS, extent};

pub(super) fn section(comparison: &Comparison) -> Section {
    let mut section = Section::new("Causes");
    let Some((first, others)) = comparison.causes.split_first() else {
        section.paragraph(
            "Not compared. To say why machines differ, two runs must split the gap between full \
             DP and frequency by cause on the same inputs, as the experiments default and explain do.",
        );
        return section;
    };
    let members = comparison.members;
    section.opening(finding(members, first)).paragraph(
        "Each cause is the time that goes from the gap between full DP and frequency when that \
         cause is taken away. The figure divides it by frequency's time, which cancels a faster \
         clock: 1 and a machine's five causes add up to about its speed-up.",
    );
    fill(&mut section, members, first);
    for causes in others {
        let mut detail = Section::new(format!("Build {}", causes.first().lineup.name()));
        detail.paragraph(finding(members, causes));
        fill(&mut detail, members, causes);
        section.folded(detail);
    }
    section
}

fn by_member(causes: &Causes, read: impl Fn(&Split) -> Estimate) -> Vec<Option<Estimate>> {
    let splits = causes.splits.iter();
    splits.map(|split| split.as_ref().map(&read)).collect()
}

fn fill(section: &mut Section, members: &[Member], causes: &Causes) {
    let build = causes.first().lineup.name();
    let speedups = Panel::bars("speed-up", names(members), Axis::linear("speed-up (×)"))
        .grouped("", Colour::VERMILION, by_member(causes, |own| own.speedup))
        .vertical("equal speed", 1.0);
    let panels = CAUSES.into_iter().enumerate().map(|(index, cause)| {
        let added = by_member(causes, |own| own.added_speedups[index]);
        let axis = Axis::linear("adds to the speed-up");
        Panel::bars(cause, names(members), axis).grouped("", COLOURS[index], added)
    });
    let figure = Figure::new(
        &format!("causes {build}"),
        format!("Frequency's speed-up over full DP by cause, {build}"),
        Evidence::Timing.label(),
    );
    let caption = format!("Means over {}.", extent(causes.first()));
    section.figure(
        figure
            .caption(caption)
            .panels([speedups].into_iter().chain(panels))
            .share_x(),
    );

    let column = |title: &str, read: &dyn Fn(&Split) -> Estimate| Column {
        title: title.into(),
        estimates: by_member(causes, read),
    };
    let mut columns = vec![column("gap", &|own| own.overall.gap)];
    for (index, cause) in CAUSES.into_iter().enumerate() {
        columns.push(column(cause, &|own| own.overall.causes[index]));
    }
    section.paragraph("The gap and its causes, in nanoseconds a cell:");
    add_tables(section, &names(members), &columns, "");

    let lacking = members.iter().zip(&causes.splits);
    let lacking = lacking.filter(|(_, split)| split.is_none());
    let lacking = text::names(lacking.map(|(member, _)| &member.name));
    if !lacking.is_empty() {
        section.paragraph(format!(
            "Not measured with these solvers, inputs and protocol: {lacking}."
        ));
    }
}

/// What sets the machine with the greatest speed-up apart from the one with the least.
fn finding(members: &[Member], causes: &Causes) -> String {
    let named = ranked(members, &causes.splits, |own| own.speedup.value);
    let ((low_name, low), (high_name, high)) = (named[0], named[named.len() - 1]);
    let lead = format!(
        "In the split by cause for {}, the speed-up over full DP is least on {low_name} ({}) \
         and greatest on {high_name} ({}).",
        low.lineup.name(),
        low.speedup.show("×"),
        high.speedup.show("×"),
    );
    let ends = low.added_speedups.into_iter().zip(high.added_speedups);
    let ends: Vec<_> = CAUSES.into_iter().zip(ends).collect();
    let lacks_interval = |split: &Split| split.speedup.interval().is_none();
    if lacks_interval(low) || lacks_interval(high) {
        return format!("{lead} There are too few seeds to say why.");
    }
    let mut differing: Vec<_> = ends
        .into_iter()
        .filter(|&(_, (low, high))| are_apart(low, high))
        .map(|(cause, (low, high))| (cause, high.value - low.value))
        .collect();
    if differing.is_empty() {
        return format!("{lead} No cause clearly differs between them.");
    }
    differing.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let signed = |value: f64| format!("{}{}", if value > 0.0 { "+" } else { "" }, number(value));
    let parts = differing
        .iter()
        .map(|&(cause, change)| format!("{cause} ({})", signed(change)));
    format!(
        "{lead} Of that difference of {}, these parts are clear: {}.",
        number(high.speedup.value - low.speedup.value),
        list(parts)
    )
}

#[cfg(test)]
mod tests {
    use maxsq_analysis::made_up::{MadeUp, design};

    use super::*;
    use crate::explain::tests::record_of;

    /// Frequency takes 2 ns a cell.
    fn run(sides: &[u64], seeds: u32, faults: f64, misses: f64) -> MadeUp {
        record_of(design("main", sides, &[0.5], seeds), faults, misses)
    }

    fn findings(runs: &[MadeUp]) -> Vec<String> {
        let named = ["a", "b", "c"].map(String::from).into_iter();
        let members = Member::all(named.zip(runs.iter().map(MadeUp::dataset)).collect());
        let causes = Comparison::of(&members).causes;
        causes.iter().map(|own| finding(&members, own)).collect()
    }

    #[test]
    fn the_cause_that_differs_is_named_from_the_inputs_that_all_have() {
        let base = || run(&[1000, 8000], 3, 1.0, 0.5);
        for (other, ending) in [
            (
                run(&[1000], 3, 3.0, 0.5),
                "least on a (1.75× [1.75, 1.75]) and greatest on b (2.75× [2.75, 2.75]). \
                 Of that difference of 1.00, these parts are clear: page faults (+1.00).",
            ),
            (
                run(&[500, 1000], 3, 0.5, 4.5),
                "these parts are clear: cache misses (+2.00) and page faults (−0.250).",
            ),
            (base(), "No cause clearly differs between them."),
            (run(&[1000], 1, 3.0, 0.5), "too few seeds to say why."),
        ] {
            let found = findings(&[base(), other]);
            assert!(found[0].ends_with(ending), "{found:?}");
        }
    }

    #[test]
    fn other_inputs_and_other_protocols_are_not_compared() {
        let base = || run(&[1000], 3, 1.0, 0.5);
        let mut repeated = run(&[1000], 3, 9.0, 0.5);
        repeated.run.experiment.parts[0].repeat_matrix = true;
        assert_eq!(findings(&[base(), run(&[500], 3, 9.0, 0.5)]), [""; 0]);
        let found = findings(&[base(), repeated, run(&[1000], 3, 2.0, 0.5)]);
        assert!(found[0].contains("greatest on c (2.25×"), "{found:?}");
    }
}

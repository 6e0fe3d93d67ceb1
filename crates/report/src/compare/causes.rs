//! Why the speed-up differs between machines: the gap's causes, by machine.

use std::iter::zip;

use maxsq_analysis::Estimate;
use maxsq_analysis::compare::{Causes, Comparison, Difference, Member};
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{self, duration, list, number};
use maxsq_record::Cause;

use super::{add_tables, caveat, extremes, names};
use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::Section;
use crate::why;

pub(super) fn section(comparison: &Comparison) -> Section {
    let mut section = Section::new("Causes");
    let Some((first, others)) = comparison.causes.split_first() else {
        section.paragraph(
            "Not compared. To say why machines differ, two runs must have the same contrast on \
             the same inputs, as runs of default or `why` do.",
        );
        return section;
    };
    let members = comparison.members;
    section
        .opening([gist(members, first)])
        .paragraph(finding(members, first))
        .paragraph(
            "Each cause is the time that goes from the gap between two solvers when that cause \
             is taken away. The figure divides it by the baseline's time, which cancels a \
             faster clock: 1 and a machine's causes add up to about its ratio.",
        );
    fill(&mut section, members, first);
    for causes in others {
        let mut detail = Section::new(title(causes.first()));
        detail.paragraph(finding(members, causes));
        fill(&mut detail, members, causes);
        section.folded(detail);
    }
    section
}

fn title(split: &Split) -> String {
    let [baseline, candidate] = why::names(split).into_array();
    let build = split.build_name();
    format!("the time of {candidate} over that of {baseline}, with {build}")
}

fn by_member(causes: &Causes, read: impl Fn(&Split) -> Option<Estimate>) -> Vec<Option<Estimate>> {
    Vec::from_iter(causes.splits.iter().map(|split| read(split.as_ref()?)))
}

fn fill(section: &mut Section, members: &[Member], causes: &Causes) {
    let (first, names) = (causes.first(), names(members));
    let ratios = by_member(causes, |split| Some(split.ratio));
    let ratios = Panel::bars("ratio", &names, Axis::linear("ratio of times (×)"))
        .grouped("", Colour::VERMILION, &ratios)
        .vertical("equal speed", 1.0);
    let panels = Cause::ALL.map(|cause| {
        let added = by_member(causes, |split| split.added_to_ratio(split.share(cause)?));
        let panel = Panel::bars(cause.words(), &names, Axis::linear("adds to the ratio"));
        panel.grouped("", Colour::nth(cause as usize), &added)
    });
    let (name, scope) = (format!("causes {}", first.build()), first.group.scope());
    let figure = Figure::timed(&name, format!("By cause: {}", title(first))).caption(format!(
        "Means over {scope}. Instructions are the remainder."
    ));
    section.figure(figure.panel(ratios).panels(panels).share_x());

    let mut columns = vec![("gap".into(), by_member(causes, |split| Some(split.gap)))];
    for cause in Cause::ALL {
        let costs = by_member(causes, |split| Some(split.share(cause)?.ns_per_cell));
        columns.push((cause.words().into(), costs));
    }
    section.paragraph("The gap and its causes, in nanoseconds a cell:");
    add_tables(section, &names, &columns, "");
    let lacking = zip(&names, &causes.splits).filter(|(_, split)| split.is_none());
    let lacking = text::some([text::names(lacking.map(|(name, _)| name))]);
    let note = |names| format!("Not measured with these solvers, inputs and protocol: {names}.");
    section.paragraphs(lacking.map(note));
}

/// The cause that differs most between the two machines that lie furthest apart.
fn gist(members: &[Member], causes: &Causes) -> String {
    let [(low_name, low), (high_name, high)] =
        extremes(members, &causes.splits, |split| split.ratio.value);
    let (build, differences) = (low.build_name(), Difference::between([low, high]));
    match differences.first().map(|most| most.cause.words()) {
        Some(cause) => format!(
            "With {build}, the cause that differs most between {low_name} and {high_name} is \
             {cause}."
        ),
        None => format!("With {build}, no cause clearly differs between the machines."),
    }
}

/// What sets the machine with the greatest ratio apart from the one with the least.
fn finding(members: &[Member], causes: &Causes) -> String {
    let [(low_name, low), (high_name, high)] =
        extremes(members, &causes.splits, |split| split.ratio.value);
    let (title, [least, most]) = (title(low), [low, high].map(|split| split.ratio.show("×")));
    let lead = format!(
        "As a ratio, {title}, is least on {low_name} ({least}) and greatest on {high_name} \
         ({most})."
    );
    if low.ratio.interval().and(high.ratio.interval()).is_none() {
        return format!("{lead} There are too few seeds to say why.");
    }
    let differences = Difference::between([low, high]);
    if differences.is_empty() {
        return format!("{lead} No cause clearly differs between them.");
    }
    let signed = |value: f64| format!("{}{}", if value > 0.0 { "+" } else { "" }, number(value));
    let part = |each: &Difference| format!("{} ({})", each.cause.words(), signed(each.change));
    let parts = list(differences.iter().map(part));
    let prices = differences.iter().filter_map(|difference| {
        let ([from, to], change) = difference.priced?;
        let event = [
            "A page fault",
            "A miss to memory",
            "A branch miss",
            "A cycle",
        ][difference.cause as usize];
        let [from, to] = [from, to].map(duration);
        Some(format!(
            " {event} costs {from} on {low_name} and {to} on {high_name}, which against each \
             machine's baseline accounts for {}.",
            signed(change)
        ))
    });
    let (prices, gap) = (
        String::from_iter(prices),
        number(high.ratio.value - low.ratio.value),
    );
    let caveat = caveat(members, [low_name, high_name]);
    format!(
        "{lead} Of that difference of {gap}, these parts stand out: \
         {parts}.{caveat}{prices}"
    )
}

#[cfg(test)]
mod tests {
    use maxsq_made_up::{MadeUp, design, faults_and_misses};
    use maxsq_record::Measured;

    use super::*;

    /// Frequency takes 2 ns a cell.
    fn run(sides: &[u64], seeds: u32, faults: f64, misses: f64) -> MadeUp {
        faults_and_misses(design("main", sides, &[0.5], seeds), faults, misses)
    }

    fn findings(runs: &[MadeUp]) -> Vec<String> {
        let named = ["a", "b", "c"].map(String::from).into_iter();
        let members = Member::all(named.zip(runs.iter().map(MadeUp::dataset)).collect());
        let causes = Comparison::of(&members).causes;
        causes
            .iter()
            .map(|causes| finding(&members, causes))
            .collect()
    }

    #[test]
    fn the_cause_that_differs_is_named_from_the_inputs_that_all_have() {
        let base = || run(&[1000, 8000], 3, 1.0, 0.5);
        for (other, ending) in [
            (
                run(&[1000], 3, 3.0, 0.5),
                "least on a (1.75× [1.75, 1.75]) and greatest on b (2.75× [2.75, 2.75]). Of that \
                 difference of 1.00, these parts stand out: page faults (+1.00). A single \
                 run cannot show",
            ),
            (
                run(&[500, 1000], 3, 0.5, 4.5),
                "these parts stand out: cache misses (+2.00) and page faults (−0.250).",
            ),
            (base(), "No cause clearly differs between them."),
            (run(&[1000], 1, 3.0, 0.5), "too few seeds to say why."),
        ] {
            let found = findings(&[base(), other]);
            assert!(found[0].contains(ending), "{found:?}");
        }
    }

    #[test]
    fn a_difference_is_clear_only_between_repeats_and_prices_account_for_it() {
        let machine = |faults: f64, drift: f64| {
            let slowness = |repeat: u32, solver: &str| {
                if solver == "dp-full" {
                    1.0 + drift * (f64::from(repeat) - 2.0)
                } else {
                    1.0
                }
            };
            let mut record = run(&[1000], 3, faults, 0.5).repeated(3, slowness);
            record.run.machine.measured = Some(Measured {
                page_fault_ns: Some(1000.0 * faults),
                ..Measured::default()
            });
            record
        };
        let found = findings(&[machine(1.0, 0.01), machine(3.0, 0.01)]).remove(0);
        assert!(
            found.contains("clearly more than either machine's runs differ"),
            "{found}"
        );
        assert!(
            found.contains("A page fault costs 1.00 µs on a and 3.00 µs on b")
                && found.ends_with("accounts for +1.00."),
            "{found}"
        );
        assert!(
            findings(&[machine(1.0, 0.3), machine(3.0, 0.3)])[0]
                .ends_with("No cause clearly differs between them.")
        );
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

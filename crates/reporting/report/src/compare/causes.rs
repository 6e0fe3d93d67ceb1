//! Why the speed-up differs between machines: the gap's causes, by machine.

use std::iter::zip;

use maxsq_analysis::Estimate;
use maxsq_analysis::compare::{Causes, Comparison, Difference, Member};
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{self, duration, list, number};
use maxsq_record::{Cause, Pair};

use super::extremes::Extremes;
use super::tables::{self, Column};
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
             faster clock: 1 and a machine's causes add up to about its ratio. The ratio is that \
             of the two solvers' mean times over these inputs, as a geometric mean over seeds.",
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
            "Not measured with these solvers, inputs and protocol: {}.",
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

/// The cause that differs most between the two machines that lie furthest apart.
fn gist(members: &[Member], causes: &Causes) -> String {
    let Extremes { low, high } = Extremes::of(members, &causes.splits, |split| split.ratio.value);
    let build = low.figure.build_name();
    match Difference::between(low.figure, high.figure).first() {
        Some(most) => format!(
            "With {build}, the cause that differs most between {} and {} is {}.",
            low.member.name,
            high.member.name,
            most.cause.words()
        ),
        None => format!("With {build}, no cause clearly differs between the machines."),
    }
}

/// What sets the machine with the greatest ratio apart from the one with the least.
fn finding(members: &[Member], causes: &Causes) -> String {
    let extremes = Extremes::of(members, &causes.splits, |split| split.ratio.value);
    let Extremes { low, high } = &extremes;
    let least = low.figure.ratio;
    let greatest = high.figure.ratio;
    let lead = format!(
        "As a ratio, {}, is least on {} ({}) and greatest on {} ({}).",
        title(low.figure),
        low.member.name,
        least.show("×"),
        high.member.name,
        greatest.show("×")
    );
    if least.interval().is_none() || greatest.interval().is_none() {
        return format!("{lead} There are too few seeds to say why.");
    }
    let differences = Difference::between(low.figure, high.figure);
    if differences.is_empty() {
        return format!("{lead} No cause clearly differs between them.");
    }

    let parts = differences
        .iter()
        .map(|each| format!("{} ({})", each.cause.words(), signed(each.change)));
    let mut finding = format!(
        "{lead} Of that difference of {}, these parts stand out: {}. {}",
        number(greatest.value - least.value),
        list(parts),
        extremes.caveat()
    );
    for priced in differences.iter().filter_map(|each| each.priced.as_ref()) {
        // An instruction has no one price, so the clock's stands for it.
        let events = match priced.event.cause {
            Cause::Instructions => "cycles",
            _ => priced.event.name,
        };
        finding += &format!(
            " The price of {events} is {} each on {} and {} on {}, which against each machine's \
             baseline accounts for {}.",
            duration(priced.first_ns),
            low.member.name,
            duration(priced.second_ns),
            high.member.name,
            signed(priced.change)
        );
    }
    finding
}

fn signed(value: f64) -> String {
    let sign = if value > 0.0 { "+" } else { "" };
    format!("{sign}{}", number(value))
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
            found.contains("The price of page faults is 1.00 µs each on a and 3.00 µs on b")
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

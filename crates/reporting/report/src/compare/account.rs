//! What accounts for the difference between the highest ratio and the lowest.

use std::iter::zip;

use maxsq_analysis::compare::{Causes, Comparison, Difference, Member};
use maxsq_analysis::{Estimate, grouped, text};
use maxsq_record::Cause;

use super::causes::Titles;
use super::extremes::Extremes;
use super::speed;
use crate::document::{Section, Table, stacked};

const NONE: &str = "–";

/// The two machines that lie furthest apart on one contrast, of those with the same source.
struct Account {
    low: String,
    high: String,
    difference: Difference,
}

pub(super) fn section(comparison: &Comparison) -> Section {
    let mut section = Section::open("What accounts for the difference");
    if comparison.causes.is_empty() {
        let finding = format!(
            "{} No two runs have a contrast in common, so nothing says why. Runs of `why` and of \
             the default experiment have one.",
            speed::spread(comparison)
        );
        section.glance(finding, Table::default());
        return section;
    }
    let mut table = Table::new([
        "",
        "highest ratio,\nless the lowest",
        "difference",
        "its greatest\nclear part",
        "that part, as\nprices predict",
        "the part of\ncache misses",
    ]);
    let mut findings = Vec::new();
    for (causes, title) in zip(&comparison.causes, Titles::of(&comparison.causes).each) {
        let account = Account::of(comparison.members, causes);
        let finding = match &account {
            Some(account) => account.finding(),
            None => "no two machines ran the same source.".into(),
        };
        findings.push((finding, title.replace('\n', " ")));
        if let Some(account) = account {
            table.row(cells![title, ..account.cells()]);
        }
    }
    let sentences: Vec<String> = grouped(findings)
        .into_iter()
        .map(|(finding, titles)| format!("With {}, {finding}", text::list(titles)))
        .collect();
    if table.is_empty() {
        section.glance(sentences.join(" "), Table::default());
        return section;
    }
    let introduction = format!(
        "This holds the machine with the highest ratio against the one with the lowest. {}",
        sentences.join(" ")
    );
    section.glance(introduction, table).paragraph(
        "Each cause is divided by the baseline's time, so a faster clock cancels, and the parts \
         add up to about the difference. One is clear if the two machines' intervals for it lie \
         apart. The prediction takes the cause on the lower machine, and scales it by the \
         measured price of one event and by the baseline's speed. A cause that the two runs took \
         away by different steps is not compared.",
    );
    section
}

impl Account {
    /// `None` unless two members have the same source.
    fn of(members: &[Member], causes: &Causes) -> Option<Self> {
        let alike = causes.alike();
        if alike.iter().flatten().count() < 2 {
            return None;
        }
        let Extremes { low, high } = Extremes::of(members, &alike, |split| split.ratio.value);
        Some(Self {
            low: low.member.name.clone(),
            high: high.member.name.clone(),
            difference: Difference::between(low.figure, high.figure),
        })
    }

    /// Completes "With this build, …".
    fn finding(&self) -> String {
        let difference = &self.difference;
        if difference.whole.interval().is_none() {
            return "there are too few seeds to say whether the ratios differ.".into();
        }
        if !difference.is_clear() {
            return "the two do not clearly differ.".into();
        }
        if difference.parts.is_empty() {
            return "the two differ, but no cause was isolated by the same steps in both.".into();
        }
        let Some(leading) = difference.leading() else {
            return "the two differ, but no one cause clearly accounts for it.".into();
        };
        let amount = if difference.is_mostly(leading) {
            "most"
        } else {
            "at least a part"
        };
        let price = match leading.is_as_predicted() {
            Some(true) => ", which fits their measured price and the baseline's speed",
            Some(false) => ", which does not fit their measured price and the baseline's speed",
            None => "",
        };
        let caches = match difference.part(Cause::CacheMisses) {
            _ if leading.cause == Cause::CacheMisses => "",
            Some(misses) if misses.change.above(0.0) => " Cache misses add to it.",
            Some(misses) if misses.change.below(0.0) => " Cache misses work against it.",
            Some(_) => " Cache misses have no clear part in it.",
            None => " Cache misses could not be compared.",
        };
        format!(
            "{} account for {amount} of the difference{price}.{caches}",
            leading.cause.words()
        )
    }

    fn cells(&self) -> Vec<String> {
        let difference = &self.difference;
        let or_none =
            |estimate: Option<Estimate>| estimate.map_or(NONE.into(), |each| stacked(each, ""));
        let leading = difference.leading();
        let named =
            leading.map(|part| format!("{}\n{}", stacked(part.change, ""), part.cause.words()));
        vec![
            format!("{}\n{}", self.high, self.low),
            stacked(difference.whole, ""),
            named.unwrap_or("none".into()),
            or_none(leading.and_then(|part| part.predicted)),
            or_none(difference.part(Cause::CacheMisses).map(|part| part.change)),
        ]
    }
}

#[cfg(test)]
mod tests {
    use maxsq_made_up::{MadeUp, design, faults_and_misses};
    use maxsq_record::{External, Measured};

    use super::*;

    /// Frequency takes 2 ns a cell, and full DP `faults + misses` more at side 1000.
    fn run(sides: &[u64], seeds: u32, faults: f64, misses: f64) -> MadeUp {
        faults_and_misses(design("main", sides, &[0.5], seeds), faults, misses)
    }

    fn base() -> MadeUp {
        run(&[1000, 8000], 3, 1.0, 0.5)
    }

    /// The finding and then the cells, for the one contrast.
    fn account(runs: &[MadeUp]) -> Option<String> {
        let named = ["a", "b", "c"].map(String::from).into_iter();
        let members = Member::all(named.zip(runs.iter().map(MadeUp::dataset)).collect());
        let comparison = Comparison::of(&members);
        let account = Account::of(&members, comparison.causes.first()?)?;
        let text = format!("{} {}", account.finding(), account.cells().join(" | "));
        Some(text.replace('\n', " "))
    }

    #[track_caller]
    fn assert_says(runs: &[MadeUp], expected: &str) {
        let found = account(runs).unwrap();
        assert!(found.contains(expected), "{found}");
    }

    #[test]
    fn the_cause_that_differs_is_named_from_the_inputs_that_all_have() {
        for (other, expected) in [
            (
                run(&[1000], 3, 3.0, 0.5),
                "page faults account for most of the difference. Cache misses have no clear part \
                 in it. b a | 1.00 [1.00, 1.00] | 1.00 [1.00, 1.00] page faults | –",
            ),
            (
                run(&[500, 1000], 3, 0.5, 4.5),
                "cache misses account for most of the difference. b a | 1.75 [1.75, 1.75] | 2.00",
            ),
            (run(&[1000], 3, 3.0, 1.5), "Cache misses add to it."),
            (run(&[1000], 3, 3.0, 0.25), "Cache misses work against it."),
            (base(), "do not clearly differ."),
            (run(&[1000], 1, 3.0, 0.5), "too few seeds"),
        ] {
            assert_says(&[base(), other], expected);
        }
    }

    #[test]
    fn a_price_accounts_only_for_a_clear_difference_that_it_predicts() {
        let machine = |faults: f64, price: f64, drift: f64| {
            let slowness = |repeat: u32, solver: &str| {
                if solver == "dp-full" {
                    1.0 + drift * (f64::from(repeat) - 2.0)
                } else {
                    1.0
                }
            };
            let mut record = run(&[1000], 3, faults, 0.5).repeated(3, slowness);
            record.run.machine.measured = Some(Measured {
                page_fault_ns: Some(1000.0 * price),
                ..Measured::default()
            });
            record
        };
        for (price, drift, expected) in [
            (
                3.0,
                0.01,
                "most of the difference, which fits their measured price",
            ),
            (1.0, 0.01, "which does not fit"),
            (9.0, 0.01, "which does not fit"),
            (3.0, 0.3, "do not clearly differ."),
        ] {
            assert_says(
                &[machine(1.0, 1.0, drift), machine(3.0, price, drift)],
                expected,
            );
        }
    }

    #[test]
    fn another_input_or_source_is_never_laid_to_the_machine() {
        let far_off = || run(&[1000], 3, 9.0, 0.5);
        let mut repeated = far_off();
        repeated.run.experiment.parts[0].repeat_matrix = true;
        let mut edited = far_off();
        edited.run.solvers[0].external = Some(External::default());
        for odd in [run(&[500], 3, 9.0, 0.5), repeated, edited] {
            assert_eq!(account(&[base(), odd.clone()]), None);
            assert_says(&[base(), odd, run(&[1000], 3, 2.0, 0.5)], "c a | 0.500");
        }
    }

    #[test]
    fn a_cause_that_was_taken_away_by_other_steps_is_not_compared() {
        let mut shorter = run(&[1000], 3, 3.0, 4.5);
        let mut stored = shorter.dataset().run().experiment.contrasts.clone();
        let mut reordered = shorter.clone();
        reordered.run.experiment.contrasts = stored.clone();
        reordered.run.experiment.contrasts[0].steps.reverse();
        assert_says(
            &[base(), reordered],
            "no cause was isolated by the same steps",
        );

        stored[0].steps.truncate(1);
        shorter.run.experiment.contrasts = stored;
        assert_says(
            &[base(), shorter],
            "page faults account for at least a part of the difference. Cache misses could not be compared.",
        );
    }
}

//! H4 and R1: the share of the gap that goes when one cause is taken away.

use maxsq_record::{Source, metric};

use super::control::{Control, blindness};
use super::lineup::{Form, Group, Lineup, minus};
use super::rule::{Finding, Hypothesis, Trial, percentage, share_rule};
use crate::text::count;
use crate::{Case, Dataset, Estimate, Evidence, PerSeed, Verdict};

/// What a column adds to a two-row ring's reuse distance: two entries and a cell.
const RING_BYTES: u64 = 9;
const USUAL_L1_BYTES: u64 = 32 << 10;

/// Tests the step from `before` to `after` at each size. `amend` has the last word on a finding.
fn remove(
    data: &Dataset,
    [before, after]: [Form; 2],
    saying: &str,
    mut amend: impl FnMut(&Group, Finding) -> Finding,
) -> Trial {
    let groups = Group::timed(data, &[Form::FULL, Form::FREQUENCY, before, after], false);
    let mut trial = Trial::default();
    trial.rests_on(Evidence::Timing);
    let gap = |group: &Group| group.saving(Form::FULL, Form::FREQUENCY);
    let mut shares = Vec::new();
    for group in Group::leading(&groups) {
        let (build, share) = (
            group.lineup.name(),
            percentage(&group.saving(before, after), &gap(group)),
        );
        trial.figure(format!("share of the gap, {build}"), share, "%");
        shares.push((build, share));
    }
    trial.say_shares(saying, &shares);
    for group in Group::by_size(&groups) {
        let finding = Finding::of_share(&group.saving(before, after), &gap(&group));
        trial.test(group.lineup.name(), group.size(), amend(&group, finding));
    }
    trial
}

pub(super) fn cache(data: &Dataset, controls: &[Control]) -> Verdict {
    let l1 = data.run().machine.caches.first();
    let widest = l1.map_or(USUAL_L1_BYTES, |cache| cache.bytes) / RING_BYTES;
    let mut too_wide = false;
    let saying = "The same instructions on a ring of two rows close the gap by";
    let mut trial = remove(
        data,
        [Form::REUSED, Form::RING],
        saying,
        |group, finding| {
            // A ring that outgrows L1 keeps some misses, so its share is only a lower bound.
            let out_of_reach =
                group.size().cols > widest && matches!(finding, Finding::Fails | Finding::Open);
            too_wide |= out_of_reach;
            if out_of_reach { Finding::Moot } else { finding }
        },
    );
    if too_wide {
        trial.say(format!(
            "Past {} columns the ring outgrows L1, and cannot refute it.",
            count(widest)
        ));
    }
    if let Some((name, slowdown)) = Lineup::all(data).iter().find_map(forced_misses) {
        trial.figure(
            format!("time with forced misses, {name}"),
            Some(slowdown),
            "×",
        );
    }
    if let Some(reason) = blindness(controls, Evidence::Timing) {
        trial.doubt(reason);
    }
    trial.verdict(Hypothesis {
        id: "H4",
        claim: "Cache misses cause the speed-up",
        rule: format!(
            "For each build and size: the time that a two-row ring saves over a reused table, as a share of the gap between full DP and frequency. {}",
            share_rule()
        ),
        needs: "dp-full, dp-full-reused with and without ring = 2, and frequency in one part",
    })
}

/// The widest spacing's time over that of adjacent entries, on the same machine code.
fn forced_misses(lineup: &Lineup) -> Option<(String, Estimate)> {
    let spaced = lineup.solvers.iter().filter(|own| own.spacing > Some(1));
    let widest = spaced.max_by_key(|own| (own.family == "frequency", own.spacing))?;
    let group = Group {
        lineup: lineup.clone(),
        cases: lineup.cases().collect(),
    };
    let adjacent = Form {
        spacing: Some(1),
        ..Form::of(widest)
    };
    Some((
        widest.name.clone(),
        group.time(Form::of(widest)).ratio(&group.time(adjacent))?,
    ))
}

/// How much less of `metric` a reused table has than a new one.
fn spared(group: &Group, metric: &str) -> PerSeed {
    let [new, reused] =
        [Form::FULL, Form::REUSED].map(|form| group.count(form, Source::Native, metric));
    minus(&new, &reused)
}

pub(super) fn page_faults(data: &Dataset) -> Verdict {
    let saying = "A table that is already faulted in closes the gap by";
    let mut trial = remove(data, [Form::FULL, Form::REUSED], saying, |_, finding| {
        finding
    });
    if let Some(group) =
        Group::timed(data, &[Form::FULL, Form::HUGE, Form::FREQUENCY], false).first()
    {
        let share = percentage(
            &group.saving(Form::FULL, Form::HUGE),
            &group.saving(Form::FULL, Form::FREQUENCY),
        );
        trial.figure(
            format!("share that huge pages close, {}", group.lineup.name()),
            share,
            "%",
        );
    }
    if let Some(group) =
        Group::timed(data, &[Form::FULL, Form::REUSED, Form::FREQUENCY], false).first()
    {
        let saving = group.saving(Form::FULL, Form::REUSED);
        let faults = spared(group, metric::PAGE_FAULTS);
        let per_fault = saving.zip(&faults, |time, faults| time / faults).mean();
        trial.figure(
            format!("time per fault, {}", group.lineup.name()),
            per_fault,
            " ns",
        );
        per_fault.inspect(|_| trial.rests_on(Evidence::OperatingSystem));
    }
    // Only long calls have a system time.
    let is_split = |lineup: &Lineup, case: &Case| {
        let seeds = |form| {
            lineup
                .count(case, form, Source::Native, metric::SYSTEM_NS)
                .len()
        };
        seeds(Form::FULL).min(seeds(Form::REUSED)) == lineup.part.seeds.len()
    };
    if let Some(group) = Group::all(data, is_split).first() {
        let share = percentage(
            &spared(group, metric::SYSTEM_NS),
            &group.saving(Form::FULL, Form::REUSED),
        );
        trial.figure(
            format!("system time in the saving, {}", group.lineup.name()),
            share,
            "%",
        );
    }
    trial.verdict(Hypothesis {
        id: "R1",
        claim: "Page faults on a new table cause the speed-up",
        rule: format!(
            "For each build and size: the time that a reused table saves over a new one, as a share of the gap between full DP and frequency. {}",
            share_rule()
        ),
        needs: "dp-full, dp-full-reused and frequency in one part",
    })
}

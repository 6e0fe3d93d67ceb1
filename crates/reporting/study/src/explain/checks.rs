//! Every intervention that the run happens to hold: two solvers that differ in one factor alone.

use std::cmp::Reverse;

use itertools::Itertools;
use maxsq_analysis::counts::{Check, Places};
use maxsq_analysis::{Dataset, Group, grouped};
use maxsq_record::{Factor, Solver};

const MOST_SOLVERS: usize = 30;

/// For each family and factor, the change from the first level to the last, where it was counted
/// best.
pub fn checks(data: &Dataset) -> Vec<Check<'_>> {
    let mut found = Vec::new();
    for group in Group::random(data) {
        let mut solvers = group.solvers();
        solvers.truncate(MOST_SOLVERS);
        for (index, &before) in solvers.iter().enumerate() {
            for &after in solvers[index + 1..].iter().rev() {
                if let Some((factor, check)) = intervention(&group, before, after) {
                    let kind = (&before.family, factor, after.table);
                    found.push((kind, check));
                }
            }
        }
    }
    grouped(found)
        .into_iter()
        .filter_map(|(_, checks)| best_counted(checks))
        .collect()
}

/// `None` unless the two differ in one factor, and that aims at a cause.
fn intervention<'a>(
    group: &Group<'a>,
    before: &'a Solver,
    after: &'a Solver,
) -> Option<(Factor, Check<'a>)> {
    let factor = before.differences(after).exactly_one().ok()?;
    let cause = factor.cause()?;
    let places = Places {
        before: group.clone(),
        after: group.clone(),
    };
    Some((factor, Check::best(cause, before, after, [places], None)?))
}

/// The one with the most counts, and among those with the most direct source.
fn best_counted(checks: Vec<Check>) -> Option<Check> {
    checks.into_iter().min_by_key(|check| {
        let source = check.changes.first().map(|change| change.source);
        (Reverse(check.changes.len()), source)
    })
}

//! Every intervention that the run happens to hold: two solvers that are the same but for one factor.

use std::cmp::Reverse;

use itertools::Itertools;

use maxsq_analysis::counts::{Check, Places};
use maxsq_analysis::{Dataset, Group, grouped};

const MOST_SOLVERS: usize = 30;

/// For each family and factor, the change from the first level to the last, where it was counted best.
pub fn checks(data: &Dataset) -> Vec<Check<'_>> {
    let mut found = Vec::new();
    for group in Group::random(data) {
        let mut solvers = group.solvers();
        solvers.truncate(MOST_SOLVERS);
        for (index, &before) in solvers.iter().enumerate() {
            for &after in solvers[index + 1..].iter().rev() {
                let places = || Places {
                    before: group.clone(),
                    after: group.clone(),
                };
                if let Ok(factor) = before.differences(after).exactly_one()
                    && let Some(cause) = factor.cause()
                    && let Some(check) = Check::best(cause, before, after, [places()])
                {
                    found.push(((&before.family, factor, after.table), check));
                }
            }
        }
    }
    let source = |check: &Check| check.changes.first().map(|change| change.source);
    let rank = |check: &Check| (Reverse(check.changes.len()), source(check));
    let best = |(_, checks): (_, Vec<_>)| checks.into_iter().min_by_key(rank);
    grouped(found).into_iter().filter_map(best).collect()
}

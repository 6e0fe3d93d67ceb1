//! Every intervention that the run happens to hold: two solvers that are the same but for one factor.

use maxsq_record::{Cause, Factor, Solver};

use crate::counts::Check;
use crate::{Dataset, Group, grouped};

const MOST_SOLVERS: usize = 30;

fn aim(factor: Factor) -> Option<Cause> {
    match factor {
        Factor::Table => Some(Cause::PageFaults),
        Factor::Ring | Factor::Spacing | Factor::CellBits | Factor::Layout => {
            Some(Cause::CacheMisses)
        }
        Factor::Branchless => Some(Cause::BranchMisses),
        Factor::Role => Some(Cause::Instructions),
        _ => None,
    }
}

/// For each family and factor, the change from the first level to the last, where it was counted best.
pub fn checks(data: &Dataset) -> Vec<Check<'_>> {
    let mut found = Vec::new();
    for group in Group::random(data) {
        let mut solvers: Vec<&Solver> = data.solvers(group.part());
        solvers.retain(|solver| solver.twin_of.is_none());
        solvers.truncate(MOST_SOLVERS);
        for (index, &before) in solvers.iter().enumerate() {
            for &after in solvers[index + 1..].iter().rev() {
                let [factor] = before.differences(after).collect::<Vec<_>>()[..] else {
                    continue;
                };
                let check = aim(factor).and_then(|cause| {
                    Check::best(cause, [before, after], [[group.clone(), group.clone()]])
                });
                found.extend(check.map(|check| ((&before.family, factor, after.table), check)));
            }
        }
    }
    let rank = |check: &Check| {
        (
            std::cmp::Reverse(check.changes.len()),
            check.changes.first().map(|change| change.source),
        )
    };
    grouped(found)
        .into_iter()
        .filter_map(|(_, checks)| checks.into_iter().min_by_key(rank))
        .collect()
}

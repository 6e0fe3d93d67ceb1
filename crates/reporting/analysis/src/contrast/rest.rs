//! The shares of the gap that no step could take away.

use maxsq_record::Cause;

use super::allocator::{Allocator, Claim, Grounds, Portion};
use super::claims;
use super::clues::Clues;
use super::share::{Doubt, Kind, Share, without_residue};
use super::steps::Walk;
use crate::PerSeed;
use crate::thresholds::MOST;

/// Splits what `walk` leaves of the gap. The remainder comes last.
pub(super) fn shares(walk: &Walk<'_>) -> Vec<Share> {
    let clues = Clues::after(walk);
    let (causes, claims): (Vec<Cause>, Vec<Claim>) = Cause::ALL
        .into_iter()
        .filter_map(|cause| Some((cause, claims::of(cause, &clues)?)))
        .filter(|(cause, claim)| is_news(*cause, claim, walk))
        .unzip();
    let allocator = Allocator {
        gap: clues.mean_gap(),
        claims: &claims,
    };
    let heir = causes.iter().position(|&cause| cause == claims::HEIR);
    let heir = heir.filter(|&index| {
        let most_left = allocator.remainder(Some(index)).high;
        claims[index].likely > 0.0 && claims[index].likely >= MOST * most_left
    });

    let mut shares = Vec::new();
    let mut left = clues.gap.clone();
    for index in (0..claims.len()).filter(|&index| Some(index) != heir) {
        let portion = allocator.portion(index);
        let per_seed = over_seeds(portion.value, &allocator, &clues.gap);
        left = (&left - &per_seed).map(without_residue);
        let name = match claims[index].grounds {
            Grounds::Sampled => "estimated from samples of the clock",
            _ => "estimated from counts",
        };
        let share = Share::new(
            causes[index],
            Kind::Estimate,
            name,
            as_excess(&per_seed, &clues),
        );
        shares.extend(share.map(|share| share.with_doubt(doubt(portion, &clues))));
    }

    let mut remainder = allocator.remainder(heir);
    let cause = match heir {
        Some(index) => {
            // It gets all, but the evidence is for its own claim alone.
            remainder.low = remainder.low.min(claims[index].likely);
            causes[index]
        }
        None => {
            let is_clear = left.mean().is_some_and(|left| left.above(0.0));
            let cause = claims::name_remainder(remainder.value, is_clear, &clues);
            if causes.contains(&cause) {
                remainder.low = remainder.low.min(0.0);
            }
            cause
        }
    };
    let share = Share::new(
        cause,
        Kind::Remainder,
        "the remainder",
        as_excess(&left, &clues),
    );
    shares.extend(share.map(|share| share.with_doubt(doubt(remainder, &clues))));
    shares
}

/// A counted cause that costs nothing is worth saying once.
fn is_news(cause: Cause, claim: &Claim, walk: &Walk<'_>) -> bool {
    claim.likely != 0.0 || (walk.taken(cause).is_none() && cause.is_always_listed())
}

/// A cost of the slower solver is a fixed part of each seed's room, and so varies as that does. One
/// of the faster solver is the same in every seed.
fn over_seeds(ns: f64, allocator: &Allocator<'_>, gap: &PerSeed) -> PerSeed {
    if ns <= 0.0 {
        return gap.map(|_| ns);
    }
    let room = allocator.room();
    gap.map(|gap| (gap + room - allocator.gap) * ns / room)
}

/// What the slower solver pays, as what the candidate pays more.
fn as_excess(paid: &PerSeed, clues: &Clues<'_, '_>) -> PerSeed {
    paid.map(|ns| clues.towards_slower(ns))
}

fn doubt(portion: Portion, clues: &Clues<'_, '_>) -> Doubt {
    Doubt::between(portion.value, [portion.low, portion.high]).scaled(clues.slower.sign())
}

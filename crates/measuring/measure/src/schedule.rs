//! The order of a block's calls.

use rand::seq::SliceRandom;
use rand_mt::Mt;

/// One solver on one input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pairing {
    pub subject: usize,
    pub input: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Call {
    WarmUp,
    Measured { iteration: u32 },
}

/// Calls in a seeded random order: round by round, or with each pair's calls in a row.
pub(crate) fn schedule(
    mut pairs: Vec<Pairing>,
    warmups: u32,
    iterations: u32,
    back_to_back: bool,
    seed: u32,
) -> Box<dyn Iterator<Item = (Pairing, Call)>> {
    let mut random = Mt::new(seed);
    let measured = (1..=iterations).map(|iteration| Call::Measured { iteration });
    let calls = (0..warmups).map(|_| Call::WarmUp).chain(measured);
    if back_to_back {
        pairs.shuffle(&mut random);
        return Box::new(
            pairs
                .into_iter()
                .flat_map(move |pair| calls.clone().map(move |call| (pair, call))),
        );
    }
    Box::new(calls.flat_map(move |call| {
        pairs.shuffle(&mut random);
        pairs.clone().into_iter().map(move |pair| (pair, call))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn calls(back_to_back: bool, seed: u32) -> Vec<(Pairing, Call)> {
        let pairs = (0..5)
            .map(|subject| Pairing { subject, input: 0 })
            .collect();
        schedule(pairs, 2, 6, back_to_back, seed).collect()
    }

    #[test]
    fn each_round_calls_every_solver_once_in_a_new_order() {
        let calls = calls(false, 1);
        let rounds: Vec<Vec<usize>> = calls
            .chunks(5)
            .map(|round| round.iter().map(|(pair, _)| pair.subject).collect())
            .collect();
        assert_eq!(rounds.len(), 8);
        assert!(
            rounds
                .iter()
                .all(|round| (0..5).all(|subject| round.contains(&subject)))
        );
        assert!(rounds.iter().any(|round| *round != rounds[0]));
        assert!(calls[..10].iter().all(|(_, call)| *call == Call::WarmUp));
        assert_eq!(calls[39].1, Call::Measured { iteration: 6 });
    }

    #[test]
    fn the_seed_alone_decides_the_order() {
        assert_eq!(calls(false, 1), calls(false, 1));
        assert_ne!(calls(false, 1), calls(false, 2));
    }

    #[test]
    fn back_to_back_calls_start_with_their_own_warm_ups() {
        for in_a_row in calls(true, 1).chunks(8) {
            assert!(in_a_row.iter().all(|(pair, _)| *pair == in_a_row[0].0));
            assert_eq!(
                (in_a_row[1].1, in_a_row[2].1),
                (Call::WarmUp, Call::Measured { iteration: 1 })
            );
        }
    }
}

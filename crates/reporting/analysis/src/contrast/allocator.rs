//! The one rule that divides a gap between the causes that claim it. It knows no cause.
//!
//! Claims can exceed the time that is there, since a price is that of an event on its own. So:
//!
//! 1. A cost of the faster solver widens the gap that the other claims have to fill.
//! 2. Every claim gets its low. If the lows alone overfill the gap, they shrink in proportion.
//! 3. From the surest evidence to the weakest, each claim is raised to its likely value while time
//!    is left. Claims that are equally sure share what they get by their weights.
//!
//! Say that the gap is 6 ns, branch misses claim 2.5 / 5 / 7.5 and instructions 0.5 / 2 / 3. The lows
//! take 3 ns, the branch misses rise to 5, and the instructions get the last 0.5, which makes 1.
//!
//! The ends of an interval come from the same rule. For its lower end a claim asks for its low and
//! gives way to its equals, while all others ask for their high. For its upper end it is the reverse.

use crate::thresholds::{OVERLAP, PRICE_ERROR};

/// What a claim rests on, from the surest to the weakest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Grounds {
    /// Samples of the clock fell there.
    Sampled,
    /// A count of events that hold everything else up, times their price.
    Blocking,
    /// A count of events that can overlap, times their price.
    Overlapping,
    /// A count of events that have no price of their own.
    Counted,
}

impl Grounds {
    const SUREST_FIRST: [Self; 4] = [
        Self::Sampled,
        Self::Blocking,
        Self::Overlapping,
        Self::Counted,
    ];
}

/// The nanoseconds per cell that one cause may cost the slower solver. They are negative where the
/// faster one pays.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Claim {
    pub grounds: Grounds,
    pub low: f64,
    pub likely: f64,
    pub high: f64,
    /// It weighs this claim against an equally sure one.
    pub weight: f64,
}

impl Claim {
    /// One that could be anything from one of `ends` to the other.
    pub fn new(grounds: Grounds, likely: f64, ends: [f64; 2]) -> Self {
        let [one, other] = ends;
        Self {
            grounds,
            low: likely.min(one).min(other),
            likely,
            high: likely.max(one).max(other),
            weight: likely,
        }
    }

    /// That of events whose `cost` is given for a multiple of their measured price.
    pub fn priced(grounds: Grounds, cost: impl Fn(f64) -> f64) -> Self {
        let cheapest = match grounds {
            Grounds::Overlapping => 1.0 / OVERLAP,
            _ => 1.0 - PRICE_ERROR,
        };
        Self::new(
            grounds,
            cost(1.0),
            [cost(cheapest), cost(1.0 + PRICE_ERROR)],
        )
    }

    fn asking(self, wanted: f64) -> Ask {
        Ask {
            grounds: self.grounds,
            weight: self.weight,
            promised: self.low,
            wanted,
        }
    }
}

/// Nanoseconds per cell, with the range that the claims leave open.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Portion {
    pub low: f64,
    pub value: f64,
    pub high: f64,
}

/// A `gap`, which is not negative, and the claims on it.
pub(super) struct Allocator<'a> {
    pub gap: f64,
    pub claims: &'a [Claim],
}

/// What a claim asks for in one division.
struct Ask {
    grounds: Grounds,
    weight: f64,
    /// It gets this before any claim gets more.
    promised: f64,
    wanted: f64,
}

impl Ask {
    fn give_way(&mut self) {
        self.weight = 0.0;
        self.promised = 0.0;
    }
}

impl Allocator<'_> {
    /// What the claim at `index` gets.
    pub fn portion(&self, index: usize) -> Portion {
        let claim = self.claims[index];
        let mut pessimistic = self.asks(|other| other.high);
        pessimistic[index] = claim.asking(claim.low);
        pessimistic[index].give_way();
        let mut optimistic = self.asks(|other| other.low);
        for equal in optimistic
            .iter_mut()
            .filter(|ask| ask.grounds == claim.grounds)
        {
            equal.give_way();
        }
        optimistic[index] = claim.asking(claim.high);
        let value = self.likely()[index];
        Portion {
            low: self.divide(&pessimistic)[index].min(value),
            value,
            high: self.divide(&optimistic)[index].max(value),
        }
    }

    /// What the claims leave. The one at `without` is left out, so its time is part of that.
    pub fn remainder(&self, without: Option<usize>) -> Portion {
        let left = |amount: fn(&Claim) -> f64| {
            let granted = self.divide(&self.asks(amount));
            let own = without.map_or(0.0, |index| granted[index]);
            self.gap - granted.iter().sum::<f64>() + own
        };
        let value = left(|claim| claim.likely);
        Portion {
            low: left(|claim| claim.high).min(value),
            value,
            high: left(|claim| claim.low).max(value),
        }
    }

    /// The gap, widened by the costs of the faster solver.
    pub fn room(&self) -> f64 {
        self.gap - self.likely().iter().filter(|ns| **ns < 0.0).sum::<f64>()
    }

    fn likely(&self) -> Vec<f64> {
        self.divide(&self.asks(|claim| claim.likely))
    }

    fn asks(&self, amount: fn(&Claim) -> f64) -> Vec<Ask> {
        let claims = self.claims.iter();
        claims.map(|claim| claim.asking(amount(claim))).collect()
    }

    fn divide(&self, asks: &[Ask]) -> Vec<f64> {
        let mut granted: Vec<f64> = asks.iter().map(|ask| self.credit(ask)).collect();
        let mut left = self.gap - granted.iter().sum::<f64>();

        let promised = |ask: &Ask| ask.promised.min(ask.wanted).max(0.0);
        let all_promised: f64 = asks.iter().map(promised).sum();
        let kept = if all_promised > left {
            left / all_promised
        } else {
            1.0
        };
        for (granted, ask) in granted.iter_mut().zip(asks) {
            *granted += kept * promised(ask);
        }
        left = (left - all_promised).max(0.0);

        for grounds in Grounds::SUREST_FIRST {
            left = raise(asks, grounds, &mut granted, left);
        }
        granted
    }

    /// What a cost of the faster solver is taken to be. Misses that can overlap may cost next to
    /// nothing, and no time bounds them on that side, so they at most double the gap.
    fn credit(&self, ask: &Ask) -> f64 {
        match ask.grounds {
            Grounds::Overlapping => ask.wanted.clamp(-self.gap, 0.0),
            _ => ask.wanted.min(0.0),
        }
    }
}

/// Raises the claims on these `grounds` towards what they want, and returns the time that is left.
fn raise(asks: &[Ask], grounds: Grounds, granted: &mut [f64], left: f64) -> f64 {
    let wants_more = |index: &usize| {
        let ask = &asks[*index];
        ask.grounds == grounds && ask.wanted > granted[*index].max(0.0)
    };
    let mut open: Vec<usize> = (0..asks.len()).filter(wants_more).collect();
    let weight = |index: usize| asks[index].weight.max(f64::MIN_POSITIVE);
    // They pool what they have, so that it ends up in proportion to their weights.
    let mut pool = left + open.iter().map(|&index| granted[index]).sum::<f64>();
    loop {
        let weights: f64 = open.iter().map(|&index| weight(index)).sum();
        let due = |index: usize| pool * (weight(index) / weights);
        let Some(place) = open
            .iter()
            .position(|&index| asks[index].wanted <= due(index))
        else {
            for &index in &open {
                granted[index] = due(index);
            }
            return if open.is_empty() { pool } else { 0.0 };
        };
        let content = open.swap_remove(place);
        granted[content] = asks[content].wanted;
        pool -= granted[content];
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_mt::Mt;

    use super::Grounds::*;
    use super::*;

    fn values(gap: f64, claims: &[Claim]) -> Vec<f64> {
        Allocator { gap, claims }.likely()
    }

    #[test]
    fn the_surer_claim_comes_first_once_each_has_its_low() {
        let branches = Claim::new(Blocking, 5.0, [2.5, 7.5]);
        let instructions = Claim::new(Counted, 2.0, [0.5, 3.0]);
        assert_eq!(values(6.0, &[instructions, branches]), [1.0, 5.0]);
        assert_eq!(values(1.5, &[instructions, branches]), [0.25, 1.25]);
        assert_eq!(values(9.0, &[instructions, branches]), [2.0, 5.0]);
    }

    #[test]
    fn equally_sure_claims_share_by_weight_as_far_as_each_wants() {
        let claim = |likely, weight| Claim {
            weight,
            ..Claim::new(Overlapping, likely, [0.0, likely])
        };
        assert_eq!(values(4.0, &[claim(4.0, 1.0), claim(4.0, 3.0)]), [1.0, 3.0]);
        assert_eq!(values(4.0, &[claim(4.0, 1.0), claim(2.0, 3.0)]), [2.0, 2.0]);
    }

    #[test]
    fn a_cost_of_the_faster_solver_widens_the_gap() {
        let credit = Claim::new(Blocking, -2.0, [-1.0, -3.0]);
        let claims = [credit, Claim::new(Counted, 9.0, [0.0, 9.0])];
        let allocator = Allocator {
            gap: 1.0,
            claims: &claims,
        };
        let expected = Portion {
            low: 0.0,
            value: 3.0,
            high: 4.0,
        };
        assert_eq!(allocator.portion(1), expected);
    }

    #[test]
    fn portions_add_up_to_the_gap_exceed_no_claim_and_scale_with_the_times() {
        let mut random = Mt::new(1);
        for _ in 0..2000 {
            let gap = random.random_range(0.0..10.0);
            let mut claims = Vec::new();
            let mut scaled = Vec::new();
            for _ in 0..random.random_range(0..6) {
                let grounds = Grounds::SUREST_FIRST[random.random_range(0..4_u32) as usize];
                let cost: f64 = random.random_range(-3.0..8.0);
                claims.push(Claim::priced(grounds, |factor| factor * cost));
                scaled.push(Claim::priced(grounds, |factor| factor * cost / 1024.0));
            }
            let allocator = Allocator {
                gap,
                claims: &claims,
            };
            let mut total = allocator.remainder(None).value;
            assert!(total > -1e-9, "{gap} {claims:?}");
            let small = values(gap / 1024.0, &scaled);
            for (index, claim) in claims.iter().enumerate() {
                let value = allocator.portion(index).value;
                assert!(value.abs() <= claim.likely.abs() + 1e-9 && value * claim.likely >= 0.0);
                assert!((1024.0 * small[index] - value).abs() < 1e-9);
                total += value;
            }
            assert!((total - gap).abs() < 1e-9);
        }
    }
}

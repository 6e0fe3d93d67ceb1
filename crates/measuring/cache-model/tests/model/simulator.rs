use std::collections::HashMap;

use maxsq_cache_model::{CURVE_KIB, Error, Level, OPERANDS, Simulator};
use maxsq_grid::RandomCells;
use maxsq_grid::probe::{Branch, Operand, Probe};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::level;

/// Each set as a list of its lines, oldest first.
struct Naive(Level, HashMap<u64, Vec<u64>>);

impl Naive {
    fn misses(&mut self, address: usize) -> bool {
        let Level {
            bytes,
            ways,
            line_bytes,
        } = self.0;
        let line = address as u64 / u64::from(line_bytes);
        let sets = bytes / u64::from(ways * line_bytes);
        let set = self.1.entry(line % sets).or_default();
        let missed = !set.contains(&line);
        set.retain(|&held| held != line);
        set.push(line);
        if set.len() > ways as usize {
            set.remove(0);
        }
        missed
    }
}

fn geometry() -> impl Strategy<Value = Level> {
    let sets = prop_oneof![1..25_u64, Just(64), Just(96), Just(256)];
    (sets, 1..13_u32, 4..8_u32).prop_map(|(sets, ways, shift)| Level {
        bytes: (sets * u64::from(ways)) << shift,
        ways,
        line_bytes: 1 << shift,
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn misses_equal_a_naive_lru(
        levels in prop::collection::vec(geometry(), 1..4),
        curve: bool,
        trace in prop::collection::vec((0..6_usize, 0..40_usize, 2..15_usize), 1500),
    ) {
        let mut simulator = Simulator::new(&levels, curve).unwrap();
        let mut naive: Vec<_> = levels.iter().map(|&l| (Naive(l, HashMap::new()), [0; 6])).collect();
        let mut points = CURVE_KIB.map(|kib| {
            let alone = Level { line_bytes: levels[0].line_bytes, ..level(kib, 8) };
            (Naive(alone, HashMap::new()), (kib, 0))
        });
        for &(operand, index, shift) in &trace {
            let address = index << shift;
            simulator.load(OPERANDS[operand].0, address);
            for (cache, misses) in &mut naive {
                if !cache.misses(address) {
                    break;
                }
                misses[operand] += 1;
            }
            for (cache, point) in &mut points {
                point.1 += u64::from(cache.misses(address));
            }
        }
        let counts = simulator.counts();
        prop_assert_eq!(counts.accesses.total(), trace.len() as u64);
        for (found, (_, expected)) in counts.misses.iter().zip(&naive) {
            prop_assert_eq!(&found.named().map(|(_, misses)| misses), expected);
        }
        let expected: Vec<_> = points.iter().filter(|_| curve).map(|point| point.1).collect();
        prop_assert_eq!(counts.curve, expected);
    }
}

#[test]
fn a_warm_up_keeps_the_lines_and_drops_the_counts() {
    let mut simulator = Simulator::new(&[level(32, 8)], true).unwrap();
    simulator.store(Operand::Store, 0);
    simulator.store(Operand::Store, 4096);
    simulator.reset_counts();
    simulator.load(Operand::Top, 8);
    simulator.load(Operand::Input, 64);
    let counts = simulator.counts();
    assert_eq!(counts.accesses.total(), 2);
    assert_eq!(
        (
            counts.misses[0].total(),
            counts.misses[0].of(Operand::Input)
        ),
        (1, 1)
    );
    assert_eq!(counts.curve[0], (8, 1));
}

fn miss_rate(mut outcome: impl FnMut(u32) -> bool) -> f64 {
    let mut simulator = Simulator::new(&[level(32, 8)], false).unwrap();
    for index in 0..200_000 {
        simulator.branch(Branch::Cell, outcome(index));
        simulator.branch(Branch::Loop, true);
    }
    assert_eq!(simulator.counts().branches, 400_000);
    simulator.counts().branch_misses as f64 / 200_000.0
}

#[test]
fn the_predictor_learns_a_period_and_not_a_coin() {
    assert!(miss_rate(|index| index % 10 == 0) < 0.001);
    for density in [0.1, 0.5, 0.9] {
        let mut cells = RandomCells::new(density, 1);
        // The steady state of a two-bit counter under independent outcomes.
        let variance = density * (1.0 - density);
        let expected = variance / (1.0 - 2.0 * variance);
        assert!((miss_rate(|_| cells.draw()) - expected).abs() < 0.01);
    }
}

#[test]
fn absurd_geometries_are_refused() {
    let refusal = |levels: &[Level]| Simulator::new(levels, true).unwrap_err();
    let odd_line = Level {
        line_bytes: 48,
        ..level(32, 8)
    };
    assert_eq!(refusal(&[]), Error::Levels(0));
    assert_eq!(refusal(&[odd_line]), Error::Line(1, 48));
    assert_eq!(refusal(&[level(32, 8), level(512, 0)]), Error::Ways(2, 0));
    assert_eq!(refusal(&[level(1, 32)]), Error::TooSmall(1, 1024));
    assert_eq!(refusal(&[level(1 << 40, 8)]), Error::TooLarge(1, 1 << 44));
}

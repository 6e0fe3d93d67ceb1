use maxsq_made_up::{MadeUp, design, solver};
use maxsq_record::{Source, metric};

use super::*;

/// frequency takes 4 ns a cell and read-pass 0.1. Only the smaller size is simulated.
fn run(names: &[&str], bitscan_ns: f64) -> Dataset {
    MadeUp::new(&[])
        .part(
            design("main", &[100, 1000], &[0.5], 4),
            names.iter().map(|name| solver(name)),
        )
        .timed(|call| match &*call.solver.base {
            "frequency" => 4.0,
            "bitscan" => bitscan_ns,
            _ => 0.1,
        })
        .measured(Source::Valgrind, |call| {
            let per_cell = if call.solver.base == "frequency" {
                9.0
            } else {
                0.5
            };
            if call.size.rows > 100 {
                return Vec::new();
            }
            vec![(metric::INSTRUCTIONS, per_cell * call.cells())]
        })
        .dataset()
}

fn text(bitscan_ns: f64) -> String {
    let data = run(&["frequency", "bitscan", "read-pass"], bitscan_ns);
    let ladder = Ladder::of(&data, &data.run().experiment.parts[0]).unwrap();
    [
        headline(&ladder),
        counts_note(&data, &ladder),
        steps(&data, &ladder).concat(),
    ]
    .join(" ")
}

#[test]
fn nothing_is_shown_without_both_a_floor_and_a_solver() {
    assert!(sections(&run(&["frequency", "bitscan"], 0.2)).is_empty());
    assert!(sections(&run(&["read-pass"], 0.2)).is_empty());
    assert_eq!(sections(&run(&["frequency", "read-pass"], 0.2)).len(), 2);
}

#[test]
fn the_sentences_follow_the_record() {
    let fast = text(0.2);
    for part in [
        "frequency 40.0×",
        "bitscan 2.00×",
        "From frequency to bitscan: 20.0×",
        "instructions fall from 9,000 to 500 (Valgrind",
        "cover 1 configuration only",
        "Not measured in this part: branch misses",
    ] {
        assert!(fast.contains(part), "{part:?} in {fast}");
    }
    let slow = text(8.0);
    assert!(slow.contains("From bitscan to frequency: 2.00×"), "{slow}");
    assert!(slow.contains("instructions rise from 500"), "{slow}");
    assert!(text(4.0).contains("no clear difference"));
}

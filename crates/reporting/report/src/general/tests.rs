use maxsq_made_up::{Call, MadeUp, design, solver};
use maxsq_record::{Source, metric};

use super::*;
use crate::document::Document;

/// Three solvers, of which one is strided, on two sizes with two seeds.
fn timed() -> MadeUp {
    let solvers = ["frequency", "dp-full", "dp-full-strided"].map(solver);
    MadeUp::new(&[])
        .part(design("main", &[100, 1000], &[0.5], 2), solvers)
        .timed(|_| 2.0)
}

/// The general sections, as Markdown.
fn report(record: &MadeUp) -> String {
    let data = record.dataset();
    let document = Document {
        sections: General::of(&data).sections(true, true),
        ..Document::default()
    };
    document.markdown()
}

/// The strided solver has `times` as many misses as the others.
fn misses(call: &Call, times: f64) -> f64 {
    match call.solver.layout {
        Layout::Strided => times * call.cells(),
        _ => call.cells(),
    }
}

fn with_native(mut record: MadeUp, counts: &[(&'static str, f64)]) -> MadeUp {
    record.samples.clear();
    record.measured(Source::Native, |call| {
        let mut values = vec![(metric::WALL_NS, call.cells())];
        values.extend(
            counts
                .iter()
                .map(|&(name, times)| (name, misses(call, times))),
        );
        values
    })
}

#[test]
fn demand_misses_lead_where_hardware_counts_no_others() {
    let record = with_native(timed(), &[("l1d_demand_misses", 4.0)])
        .measured(Source::Valgrind, |call| {
            vec![(metric::L1D_MISSES, misses(call, 9.0))]
        });
    let text = report(&record);
    assert!(
        text.contains("L1 demand misses over the matched walk's are 4.00×"),
        "{text}"
    );
}

#[test]
fn a_count_is_drawn_only_where_it_varies() {
    let drawn = |growth: f64| {
        let per_cell = |call: &Call| 1.0 + growth * call.size.rows as f64;
        let record = timed().counted(metric::L1D_MISSES, per_cell);
        report(&record).contains("![L1 data misses per cell]")
    };
    assert_eq!([0.0, 0.001].map(drawn), [false, true]);
}

#[test]
fn misses_are_shown_without_the_kernels_where_the_run_has_them_so() {
    let counted = |counts: &[(&'static str, f64)]| {
        let mut record = with_native(timed(), counts);
        record.run.counters.kernel_counted = true;
        report(&record)
    };
    let both = counted(&[(metric::L1D_MISSES, 2.0), ("l1d_misses_user", 3.0)]);
    assert!(
        both.contains("are 3.00×") && both.contains("(user mode)"),
        "{both}"
    );
    let whole = counted(&[(metric::L1D_MISSES, 2.0)]);
    assert!(
        whole.contains("are 2.00×") && whole.contains("(user and kernel mode)"),
        "{whole}"
    );
}

/// dp-full holds 4 bytes a cell and frequency 4 a column. Only one call of each tells, and none of
/// the strided solver.
fn with_memory() -> MadeUp {
    let mut record = timed();
    for sample in &mut record.samples {
        let bytes = match &*sample.solver {
            "dp-full" => 4 * sample.size.cells(),
            "frequency" => 4 * sample.size.cols,
            _ => continue,
        };
        if sample.seed == 1 && sample.iteration == 3 {
            sample
                .metrics
                .push((metric::PEAK_BYTES.into(), bytes as f64));
        }
    }
    record
}

/// The header of summary.csv and its rows.
fn summary(record: &MadeUp) -> Vec<String> {
    let mut bytes = Vec::new();
    crate::summary::write_rows(&record.dataset(), &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    text.lines().map(String::from).collect()
}

#[test]
fn memory_comes_from_the_calls_that_measured_it() {
    let text = report(&with_memory());
    for part in [
        "Part main: 1000×1000, density 0.5",
        "| dp-full | 3.81 MiB | 4.00 | the operating system |",
        "| frequency | 3.91 KiB | 0.00400 | the operating system |",
        "| dp-full-strided | not measured |  |  |",
        "![Peak memory per cell]",
    ] {
        assert!(text.contains(part), "{part:?} in {text}");
    }

    let lines = summary(&with_memory());
    let row = |start: &str| lines.iter().find(|line| line.starts_with(start)).unwrap();
    assert!(lines[0].ends_with("peak_bytes_per_cell_high,peak_bytes_source"));
    assert!(row("dp-full,1000,").ends_with(",4000000,,,4,,,the operating system"));
    assert!(row("dp-full-strided,1000,").ends_with(",,,,,,,"));
}

#[test]
fn a_run_without_memory_says_nothing_of_it() {
    assert!(!report(&timed()).contains("memory"));
    assert!(!summary(&timed())[0].contains("peak"));
}

#[test]
fn a_note_on_a_solver_reaches_the_top_and_other_notes_do_not() {
    let mut record = timed();
    record.run.notes = vec!["dp-full has an odd pragma.".into(), "It rained.".into()];
    let text = report(&record);
    let (top, _) = text.split_once("## In detail").unwrap();
    assert!(
        top.contains("dp-full has an odd pragma.") && !top.contains("rained"),
        "{top}"
    );
}

#[test]
fn scripted_counts_do_not_pass_for_the_hardwares() {
    let mut record = with_native(timed(), &[(metric::L1D_MISSES, 2.0)]);
    record.run.machine.scripted = true;
    let text = report(&record);
    assert!(text.contains("(scripted counts, not measured)"), "{text}");
    assert!(!text.contains("hardware counters"), "{text}");
}

#[test]
fn parts_that_share_no_solver_each_answer_with_their_strongest_rival() {
    let part = |name: &str| Part {
        reference: format!("{name}-ours"),
        ..design(name, &[100], &[0.5], 4)
    };
    let solvers =
        |name: &str| ["ours", "slow", "quick"].map(|end| solver(&format!("{name}-{end}")));
    let mut record = MadeUp::new(&[])
        .part(part("a"), solvers("a"))
        .part(part("b"), solvers("b"))
        .timed(|call| match call.solver.base.as_str() {
            "a-quick" => 3.0,
            "b-quick" => 1.0,
            "a-slow" | "b-slow" => 9.0,
            _ => 2.0,
        });
    let notes = ["a-slow has a note.", "b-slow has a note."];
    record.run.notes.extend(notes.map(String::from));
    let data = record.dataset();
    let document = Document {
        sections: vec![General::of(&data).answer()],
        ..Document::default()
    };
    let opening = document.opening();
    assert!(opening[0].starts_with("a: a-ours is 1.50×"), "{opening:?}");
    assert!(opening[1].starts_with("b: b-quick is 2.00×"), "{opening:?}");
    assert!(report(&record).contains("Each of a-slow and b-slow has a note."));
}

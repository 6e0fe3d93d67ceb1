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
        sections: General::of(&data).sections(true),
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
    let demand = text.find("![L1 demand misses per cell]").unwrap();
    assert!(demand < text.find("![L1 data misses per cell]").unwrap());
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

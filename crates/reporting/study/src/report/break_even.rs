//! The price of a page fault at which the winner changes, on one machine or on several.

use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{counted, number};
use maxsq_record::Side;
use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

use crate::explain::{BreakEven, Prediction};

/// Each of `places` has its name, such as that of its build, and its split.
pub(super) fn section<'a>(places: impl Iterator<Item = (String, &'a Split<'a>)>) -> Section {
    let mut section = Section::new("The price of a page fault at which the winner changes");
    let mut table = Table::new([
        "build",
        "break-even price",
        "pages",
        "measured price",
        "predicted winner",
        "full DP's time over frequency's",
        "prediction",
    ]);
    let mut outcomes = Vec::new();
    for (place, split) in places {
        let Some(break_even) = BreakEven::of(split) else {
            continue;
        };
        for prediction in break_even.predictions() {
            table.row(cells![
                place,
                break_even.price_ns.show(" ns"),
                prediction.pages,
                format!("{} ns", number(prediction.price_ns)),
                predicted_winner(&prediction),
                prediction.ratio.show("×"),
                outcome(&prediction),
            ]);
            outcomes.extend(prediction.is_right());
        }
    }
    if table.is_empty() {
        return section;
    }
    section.paragraph(
        "Frequency beats full DP where a page fault costs more than the break-even price. That is \
         the lead of full DP on a kept heap, divided by the faults that the kept heap spares. \
         Below 0, frequency wins even if faults are free. The measured price is for each base \
         page, and was timed without any solver. On huge pages it is that of zeroing alone. \
         Source: wall-clock timing, and the kernel's count of faults.",
    );
    section.table(table).paragraph(format!(
        "The measured price picks the winner in {} of {}.",
        outcomes.iter().filter(|&&is_right| is_right).count(),
        counted(outcomes.len(), "clear case")
    ));
    section
}

fn predicted_winner(prediction: &Prediction) -> &'static str {
    match prediction.predicted {
        Some(Side::Baseline) => "frequency",
        Some(Side::Candidate) => "full DP",
        None => "either",
    }
}

fn outcome(prediction: &Prediction) -> &'static str {
    match prediction.is_right() {
        Some(true) => "right",
        Some(false) => "wrong",
        None => "too near to call",
    }
}

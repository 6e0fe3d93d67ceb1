//! Predicted against measured time, for solvers that the fit did not see.

use std::iter::zip;

use itertools::Itertools;
use maxsq_analysis::explain::{Prediction, predictions};
use maxsq_analysis::stats::range;
use maxsq_analysis::text::{counted, number};
use maxsq_analysis::{Dataset, Estimate, Evidence, grouped};
use maxsq_record::metric;

use super::sources;
use crate::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use crate::document::{Section, Table};

pub(super) fn section(data: &Dataset) -> Section {
    let mut section = Section::new("Predicting time from counts");
    let predictions = predictions(data);
    if predictions.is_empty() {
        section.paragraph(
            "A prediction needs the machine's measured prices, and counts for three or more \
             different solvers.",
        );
        return section;
    }
    let label = |&Prediction { source, .. }: &Prediction| {
        data.source_label(&data.without_kernel(metric::L1D_MISSES, source), source)
    };
    let mut table = Table::new([
        "counts",
        "held out",
        "median error",
        "median error without counts",
        "worst solver",
        "share of the price that is paid",
    ]);
    for each in &predictions {
        let guess =
            |&(guess, error): &(&str, Option<f64>)| Some(format!("{:.0}% from {guess}", error?));
        let cost = |(event, price, share)| format!("{event}: {share:.2} of {} ns", number(price));
        let held_out = [
            counted(each.solvers, "solver"),
            counted(each.points.len(), "time"),
        ];
        table.row([
            label(each),
            held_out.join("\n"),
            format!("{:.0}%", each.median_error),
            each.baselines.iter().filter_map(guess).join("\n"),
            format!("{}: {:.0}%", each.worst.0.name, each.worst.1),
            each.costs.map(cost).join("\n"),
        ]);
    }
    let others = [Evidence::Timing, Evidence::OperatingSystem].map(Evidence::label);
    let sources = sources(cells![..predictions.iter().map(label), ..others]);
    let title = "Predicted and measured time of unseen solvers";
    let figure = Figure::new("prediction", title, sources);
    section
        .paragraph(
            "Time is predicted as counts times the prices measured on this machine. Branch \
             misses and page faults cost their whole price. Instructions and cache misses \
             overlap, so the share of the price that they pay is fitted, without the solver \
             that is predicted or any near copy of it. Counts do not tell a miss that is \
             prefetched from one that stalls, which is where the prediction fails most.",
        )
        .figure(figure.panels(predictions.iter().map(panel)))
        .table(table);
    section
}

fn panel(prediction: &Prediction) -> Panel {
    let source = Evidence::of(metric::L1D_MISSES, prediction.source).label();
    let title = format!("{source}: median error {:.0}%", prediction.median_error);
    let times = prediction
        .points
        .iter()
        .flat_map(|at| [at.measured, at.predicted]);
    let ends = range(times.filter(|&time| time > 0.0)).unwrap_or_default();
    let [x, y] = ["measured ns per cell", "predicted ns per cell"].map(Axis::log);
    let guide = Style::new(Colour::GREY).dash(Dash::Dashed);
    let mut panel = Panel::new(title, x, y).curve("exact", guide, zip(ends, ends));
    let kinds = prediction.points.iter().map(|point| {
        let kind = match point.solver {
            solver if solver.layout == maxsq_record::Layout::Strided => (0, "strided"),
            solver if solver.spacing > Some(1) => (2, "spaced"),
            solver if !solver.is_optimised() => (3, "unoptimised"),
            _ => (1, "other solvers"),
        };
        (
            kind,
            (point.measured, Some(Estimate::exact(point.predicted))),
        )
    });
    for ((index, name), points) in grouped(kinds) {
        panel = panel.points(name, Style::nth(index), points);
    }
    panel
}

//! Predicted against measured time, for solvers that the fit did not see.

use maxsq_analysis::explain::{Prediction, predictions};
use maxsq_analysis::text::{counted, number};
use maxsq_analysis::{Dataset, Estimate, Evidence, grouped};
use maxsq_record::metric;

use super::sources;
use crate::chart::{Axis, Figure, Panel, Style};
use crate::document::{Section, Table};

pub(super) fn section(data: &Dataset) -> Section {
    let mut section = Section::new("Predicting time from counts");
    let predictions = predictions(data);
    if predictions.is_empty() {
        section.paragraph("A prediction needs the machine's measured prices, and counts for three or more different solvers.");
        return section;
    }
    let label = |prediction: &Prediction| {
        data.source_label(
            &data.without_kernel(metric::L1D_MISSES, prediction.source),
            prediction.source,
        )
    };
    let mut table = Table::new([
        "counts",
        "held out",
        "median error",
        "median error without counts",
        "worst solver",
        "share of the price that is paid",
    ]);
    for prediction in &predictions {
        let guesses = prediction
            .baselines
            .iter()
            .filter_map(|(guess, error)| Some(format!("{:.0}% from {guess}", (*error)?)));
        let costs = prediction
            .costs
            .map(|(event, price, share)| format!("{event}: {share:.2} of {} ns", number(price)));
        table.row([
            label(prediction),
            format!(
                "{}\n{}",
                counted(prediction.solvers, "solver"),
                counted(prediction.points.len(), "time")
            ),
            format!("{:.0}%", prediction.median_error),
            guesses.collect::<Vec<_>>().join("\n"),
            format!("{}: {:.0}%", prediction.worst.0.name, prediction.worst.1),
            costs.join("\n"),
        ]);
    }
    let others =
        [Evidence::Timing, Evidence::OperatingSystem].map(|evidence| evidence.label().to_string());
    let figure = Figure::new(
        "prediction",
        "Predicted and measured time of unseen solvers",
        sources(predictions.iter().map(label).chain(others)),
    );
    section
        .paragraph(
            "Time is predicted as counts times the prices measured on this machine. Branch misses and page faults cost their whole \
             price. Instructions and cache misses overlap, so the share of the price that they pay is fitted, without the solver that \
             is predicted or any near copy of it. Counts do not tell a miss that is prefetched from one that stalls, which is where \
             the prediction fails most.",
        )
        .figure(figure.panels(predictions.iter().map(panel)))
        .table(table);
    section
}

fn panel(prediction: &Prediction) -> Panel {
    let source = Evidence::of(metric::L1D_MISSES, prediction.source).label();
    let title = format!("{source}: median error {:.0}%", prediction.median_error);
    let times = || {
        prediction
            .points
            .iter()
            .flat_map(|point| [point.measured, point.predicted])
            .filter(|&time| time > 0.0)
    };
    let axis = |label| {
        Axis::log(label)
            .including(times().fold(f64::INFINITY, f64::min))
            .including(times().fold(0.0, f64::max))
    };
    let panel = Panel::new(
        title,
        axis("measured ns per cell"),
        axis("predicted ns per cell"),
    )
    .diagonal("exact");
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
    grouped(kinds)
        .into_iter()
        .fold(panel, |panel, ((index, name), points)| {
            panel.points(name, Style::nth(index), points)
        })
}

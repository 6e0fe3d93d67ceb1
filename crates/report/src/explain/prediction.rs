//! Predicted against measured time, for sizes and densities that the fit did not see.

use maxsq_analysis::explain::{Prediction, predictions, scope};
use maxsq_analysis::text::{count, number};
use maxsq_analysis::{Dataset, Estimate, Evidence};
use maxsq_record::metric;

use super::sources;
use crate::chart::{Axis, Figure, Panel, Style};
use crate::document::{Section, Table};

const MOST_PANELS: usize = 6;

pub(super) fn section(data: &Dataset) -> Section {
    let mut section = Section::new("Predicting time from counts");
    let predictions = predictions(data);
    if predictions.is_empty() {
        section.paragraph("A held-out prediction needs counts for several solvers at three or more sizes and densities in one part.");
        return section;
    }
    let label = |own: &Prediction| data.source_label(metric::L1D_MISSES, own.source);
    let mut table = Table::new([
        "Counts",
        "Held out",
        "Median error",
        "Worst",
        "Median without counts",
        "Fitted ns per event",
    ]);
    for own in &predictions {
        let costs: Vec<String> = own
            .costs
            .iter()
            .map(|(event, cost)| format!("{event} {}", number(*cost)))
            .collect();
        table.row([
            format!("{}, {}", label(own), own.lineup.name()),
            format!(
                "{} times\n{}",
                count(own.points.len() as u64),
                scope(&own.cases)
            ),
            format!("{:.1}%", own.median_error),
            format!("{:.1}%", own.worst_error),
            format!("{:.1}%", own.blind_error),
            costs.join("\n"),
        ]);
    }
    let others = [Evidence::Timing, Evidence::OperatingSystem].map(|own| own.label().to_string());
    let figure = Figure::new(
        "prediction",
        "Predicted and measured time",
        sources(predictions.iter().map(label).chain(others)),
    );
    section
        .paragraph(
            "Time is modelled as counts times costs. Each point is predicted with costs fitted to configurations \
             that share neither its size nor its density. Counts that move together share their cost arbitrarily, \
             so the costs show no cause.",
        )
        .figure(figure.panels(predictions.iter().take(MOST_PANELS).map(|own| panel(data, own))))
        .table(table);
    section
}

fn panel(data: &Dataset, prediction: &Prediction) -> Panel {
    let source = Evidence::of(metric::L1D_MISSES, prediction.source).label();
    let title = format!(
        "{}, {source}: median error {:.0}%",
        prediction.lineup.name(),
        prediction.median_error
    );
    let highest = prediction
        .points
        .iter()
        .map(|point| point.1.max(point.2))
        .fold(0.0, f64::max);
    let axis = |label| Axis::linear(label).including(0.0).including(highest);
    let mut panel = Panel::new(
        title,
        axis("measured ns per cell"),
        axis("predicted ns per cell"),
    )
    .diagonal("exact");
    for solver in &prediction.lineup.solvers {
        let own = prediction
            .points
            .iter()
            .filter(|point| point.0.name == solver.name);
        let points: Vec<_> = own
            .map(|point| (point.1, Some(Estimate::exact(point.2))))
            .collect();
        if !points.is_empty() {
            panel = panel.points(&solver.name, Style::solver(data.run(), solver), points);
        }
    }
    panel
}

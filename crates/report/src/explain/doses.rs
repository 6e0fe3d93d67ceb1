//! Time and misses as a ring grows or entries move apart: the same instructions at other addresses.

use maxsq_analysis::explain::{Form, LEVELS, Lineup};
use maxsq_analysis::{Case, Dataset, Evidence, text};
use maxsq_record::Source;

use super::{miss_axis, sources, spread};
use crate::chart::{Axis, Figure, Panel, Style};
use crate::document::Section;

/// A factor with several levels.
struct Dose {
    name: &'static str,
    title: &'static str,
    axis: &'static str,
    caption: &'static str,
    /// The level of a solver that belongs to the series.
    level: fn(Form, &Case) -> Option<u64>,
}

const DOSES: [Dose; 2] = [
    Dose {
        name: "ring",
        title: "Full DP on a ring of table rows",
        axis: "rows in the ring",
        caption: "The same instructions over more and more memory; the last point is the whole table.",
        level: |form, case| {
            let whole = case.size.rows + 1;
            (Form { ring: None, ..form } == Form::REUSED)
                .then(|| form.ring.map_or(whole, |ring| ring.min(whole)))
        },
    },
    Dose {
        name: "spacing",
        title: "Misses forced by spacing the entries",
        axis: "spacing, in entries",
        caption: "The same instructions, with entries further and further apart.",
        level: |form, _| {
            form.spacing.filter(|_| {
                [Form::FREQUENCY, Form::RING].contains(&Form {
                    spacing: None,
                    ..form
                })
            })
        },
    },
];

pub(super) fn add(section: &mut Section, data: &Dataset) {
    let lineups = Lineup::all(data);
    for dose in &DOSES {
        let levels = |lineup: &Lineup| {
            let case = lineup.cases().next_back();
            lineup
                .solvers
                .iter()
                .filter_map(|own| (dose.level)(Form::of(own), case?))
                .count()
        };
        if let Some(lineup) = lineups
            .iter()
            .rev()
            .max_by_key(|own| levels(own))
            .filter(|own| levels(own) > 2)
        {
            section.figure(figure(dose, lineup));
        }
    }
}

fn figure(dose: &Dose, lineup: &Lineup) -> Figure {
    let data = lineup.data;
    let size = lineup.cases().next_back().map(|case| case.size);
    let cases: Vec<&Case> = lineup
        .cases()
        .filter(|case| Some(case.size) == size)
        .collect();
    let members = |family: &'static str, case: &Case| -> Vec<(f64, Form)> {
        let forms = lineup
            .solvers
            .iter()
            .map(|own| Form::of(own))
            .filter(|form| form.family == family);
        forms
            .filter_map(|form| Some(((dose.level)(form, case)? as f64, form)))
            .collect()
    };
    let families = ["dp-full", "frequency"];
    let ticks = families
        .into_iter()
        .flat_map(|family| members(family, cases[0]))
        .map(|own| own.0);
    let axis = Axis::log(dose.axis).ticks(ticks);
    let mut labels = vec![Evidence::Timing.label().to_string()];
    let draw = |mut panel: Panel, source: Source, metric: &str| {
        for (index, case) in spread(&cases, 3).into_iter().enumerate() {
            for family in families {
                let members = members(family, case);
                let Some(solver) = members.first().and_then(|own| lineup.find(own.1)) else {
                    continue;
                };
                let style = Style::new(Style::solver(data.run(), solver).colour).variant(index);
                let points = members.iter().map(|&(level, form)| {
                    (level, lineup.count(case, form, source, metric).level())
                });
                panel = panel.line(
                    &format!("{}, density {}", solver.base, text::density(case.density)),
                    style,
                    points,
                );
            }
        }
        panel
    };
    let time = Panel::new(
        "Time",
        axis.clone(),
        Axis::linear("ns per cell").including(0.0),
    );
    let mut panels = vec![draw(time, Source::Native, maxsq_record::metric::WALL_NS)];
    for (metric, level) in LEVELS {
        let panel = |source| {
            let title = format!("{level} misses, {}", Evidence::of(metric, source).label());
            Panel::new(title, axis.clone(), miss_axis())
        };
        let drawn = Source::ALL
            .into_iter()
            .map(|source| (source, draw(panel(source), source, metric)));
        if let Some((source, panel)) = drawn.into_iter().find(|own| !own.1.is_empty()) {
            labels.push(data.source_label(metric, source));
            panels.push(panel);
        }
    }
    let title = format!("{}, {}, {}", dose.title, cases[0].size, lineup.name());
    Figure::new(dose.name, title, sources(labels))
        .caption(dose.caption)
        .columns(if panels.len() == 3 { 3 } else { 2 })
        .panels(panels)
}

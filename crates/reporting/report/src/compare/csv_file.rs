//! comparison.csv: a row for each machine, configuration and metric.

use std::iter::zip;

use maxsq_analysis::compare::{Comparison, Measure, Member, Series};
use maxsq_analysis::contrast::Split;
use maxsq_analysis::{Case, Estimate, Evidence};
use maxsq_record::escape_cell;
use serde::Serialize;
use serde_json::json;

const COLUMNS: [&str; 18] = [
    "machine",
    "part",
    "solver",
    "input",
    "depth",
    "rows",
    "cols",
    "density",
    "metric",
    "reference",
    "evidence",
    "meaning",
    "modelled",
    "value",
    "low",
    "high",
    "seeds",
    "unit",
];

type Writer = csv::Writer<Vec<u8>>;

/// What a row says of its figure.
struct About<'a> {
    part: &'a str,
    solver: &'a str,
    reference: &'a str,
    metric: &'a str,
    meaning: &'a str,
    unit: &'a str,
    evidence: Evidence,
}

pub(super) fn contents(comparison: &Comparison) -> Vec<u8> {
    let mut writer = Writer::from_writer(Vec::new());
    add_all(&mut writer, comparison).expect("rows of equal length, written to memory");
    writer.into_inner().expect("written to memory")
}

fn add_all(writer: &mut Writer, comparison: &Comparison) -> csv::Result<()> {
    writer.write_record(COLUMNS)?;
    for part in &comparison.parts {
        for series in &part.series {
            for measure in comparison.measures() {
                add_series(writer, comparison.members, &part.name, series, measure)?;
            }
        }
    }
    for (member, split) in comparison.splits() {
        add_causes(writer, member, split)?;
    }
    Ok(())
}

fn add_series(
    writer: &mut Writer,
    members: &[Member],
    part: &str,
    series: &Series,
    measure: Measure,
) -> csv::Result<()> {
    let per_unit = format!("per {}", members[0].data.unit());
    let time = About {
        part,
        solver: &series.solver.name,
        reference: "",
        metric: "wall_ns",
        meaning: "",
        unit: &per_unit,
        evidence: measure.evidence(),
    };
    let about = match measure {
        Measure::Time => time,
        Measure::Speedup => About {
            metric: "speedup",
            reference: series.reference.map_or("", |reference| &reference.name),
            unit: "ratio",
            ..time
        },
        Measure::Count(count) => About {
            metric: count.metric,
            meaning: &count.meaning,
            ..time
        },
    };
    for configuration in &series.configurations {
        let estimates = series.estimates(configuration, measure).unwrap_or_default();
        for (member, estimate) in zip(members, estimates) {
            if let Some(estimate) = estimate {
                writer.write_record(row(member, configuration.case, &about, estimate))?;
            }
        }
    }
    Ok(())
}

/// The split of each case by itself.
fn add_causes(writer: &mut Writer, member: &Member, split: &Split) -> csv::Result<()> {
    for &case in &split.group.cases {
        let Some(alone) = split.over(|other| other == case) else {
            continue;
        };
        for share in &alone.causes {
            let about = About {
                part: &split.contrast.part,
                solver: &split.contrast.candidate,
                reference: &split.contrast.baseline,
                metric: share.cause.name(),
                meaning: &json_name(share.kind),
                unit: &format!("ns per {}", member.data.unit()),
                evidence: Evidence::Timing,
            };
            writer.write_record(row(member, case, &about, share.ns_per_cell))?;
        }
    }
    Ok(())
}

/// In the order of [`COLUMNS`].
fn row(member: &Member, case: &Case, about: &About, estimate: Estimate) -> Vec<String> {
    let is_simulated = matches!(about.evidence, Evidence::Valgrind | Evidence::Model);
    cells![
        escape_cell(&member.name),
        escape_cell(about.part),
        escape_cell(about.solver),
        escape_cell(&case.input),
        or_empty(case.size.depth),
        case.size.rows,
        case.size.cols,
        or_empty(case.size.density(case.density)),
        escape_cell(about.metric),
        escape_cell(about.reference),
        json_name(about.evidence),
        escape_cell(about.meaning),
        is_simulated && member.is_modelled(),
        estimate.value,
        or_empty(estimate.low),
        or_empty(estimate.high),
        estimate.seeds,
        about.unit,
    ]
}

fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// A variant, spelt as the JSON files spell it.
fn json_name(variant: impl Serialize) -> String {
    json!(variant).as_str().unwrap_or_default().into()
}

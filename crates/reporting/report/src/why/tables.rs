//! Splits as tables.

use maxsq_analysis::contrast::{Kind, Share, Split};
use maxsq_analysis::counts::COUNTS;
use maxsq_analysis::{Estimate, spread, text};
use maxsq_record::{Cause, Pair, Side};

use super::{names, title};
use crate::document::{Table, stacked};

const MOST_ROWS: usize = 30;
const MOST_CALLEES: usize = 3;
/// A function with less of a solver's time is not named.
const NOTABLE_SHARE: f64 = 0.05;
/// Fewer events in a cell are shown as a bound.
const RAREST: f64 = 0.0001;
const NOT_MEASURED: &str = "not measured";

/// The causes that any of `splits` lists.
fn listed(splits: &[&Split]) -> Vec<Cause> {
    let is_found = |cause| splits.iter().any(|split| split.share(cause).is_some());
    let is_listed = |&cause: &Cause| cause.is_always_listed() || is_found(cause);
    Cause::ALL.into_iter().filter(is_listed).collect()
}

fn method(share: &Share) -> String {
    match share.kind {
        Kind::Intervention if share.is_in_part_estimated() => {
            format!("measured with {}, and in part estimated", share.name)
        }
        Kind::Intervention => format!("measured with {}", share.name),
        Kind::Estimate if share.name.starts_with("estimated") => share.name.clone(),
        Kind::Estimate => "estimated from counts".into(),
        Kind::Remainder => "the remainder".into(),
    }
}

/// Each cause's share of the gap, for a terminal. Without a clear gap it has no rows.
pub(super) fn brief(split: &Split) -> Table {
    let mut table = Table::new(["cause", "share of the gap", "how it was found"]);
    if split.slower().is_none() || split.is_only_timed() {
        return table;
    }
    for cause in listed(&[split]) {
        match split.share(cause) {
            Some(share) => table.row([cause.words(), &percent(split, share), &method(share)]),
            None => table.row([cause.words(), NOT_MEASURED]),
        };
    }
    table
}

/// Both solvers' events for a cell, and the libraries that their time goes to. Without a gap to
/// explain it has no rows.
pub(super) fn evidence(split: &Split) -> Table {
    let data = split.group.data;
    let names = names(split);
    let mut table = Table::new(cells![
        format!("for {}", data.unit().one()),
        ..names.into_array(),
        "source"
    ]);
    if split.slower().is_none() || split.is_only_timed() {
        return table;
    }
    for (count, counted) in split.counts() {
        if let Some(counted) = counted {
            let column = data.without_kernel(counted.metric, counted.source);
            let figures = counted.per_cell.map(events).into_array();
            let kind = if counted.metric == count.metric {
                ""
            } else {
                ", on demand"
            };
            table.row(cells![
                format!("{}{kind}", count.name),
                ..figures,
                data.source_label(&column, counted.source)
            ]);
        } else if COUNTS.contains(&count) {
            table.row([count.name, NOT_MEASURED, NOT_MEASURED]);
        }
    }
    let callees = Pair::from_fn(|side| callees(split, side));
    if callees != Pair::default() {
        let cells = callees.into_array().map(|text| text.unwrap_or("–".into()));
        table.row(cells!["time in libraries", ..cells, "samples of the clock"]);
    }
    table
}

fn events(per_cell: f64) -> String {
    if per_cell > 0.0 && per_cell < RAREST {
        return format!("<{RAREST}");
    }
    text::number(per_cell)
}

fn callees(split: &Split, side: Side) -> Option<String> {
    let callees = split.callees(side).into_iter().take(MOST_CALLEES);
    let notable = callees.filter(|callee| callee.share >= NOTABLE_SHARE);
    let named =
        notable.map(|callee| format!("{} in {}", text::percent(100.0 * callee.share), callee.name));
    Some(named.collect::<Vec<_>>().join("\n")).filter(|text| !text.is_empty())
}

fn percent(split: &Split, share: &Share) -> String {
    match split.percent_of_lag(share) {
        Some(percent) if percent.interval() == Some((0.0, 0.0)) => "0%".into(),
        Some(percent) => percent.show("%"),
        None => "–".into(),
    }
}

/// Each cause and its parts, as shares and in nanoseconds.
pub(super) fn causes(split: &Split) -> Table {
    let cost = format!(
        "ns {} more in {}",
        split.group.data.unit().one(),
        names(split).candidate
    );
    let mut table = Table::new(["cause", "share of the gap", &cost, "how it was found"]);
    let row = |name: String, share: &Share| {
        [
            name,
            percent(split, share),
            share.ns_per_cell.show(""),
            method(share),
        ]
    };
    for cause in listed(&[split]) {
        let Some(share) = split.share(cause) else {
            table.row([
                cause.words(),
                NOT_MEASURED,
                NOT_MEASURED,
                "in the remainder",
            ]);
            continue;
        };
        table.row(row(cause.words().into(), share));
        for part in &share.parts {
            table.row(row(format!("↳ {}", part.name), part));
        }
    }
    table
}

/// A row for each of `splits`, without intervals.
pub(super) fn by_split(splits: &[&Split]) -> Table {
    let rows = splits.iter().map(|&split| (title(split, splits), split));
    gaps(rows.collect(), |estimate, unit| {
        estimate.show_value() + unit
    })
}

/// A row for each configuration of `split`, if it has several.
pub(super) fn by_case(split: &Split) -> Table {
    if split.group.cases.len() < 2 {
        return Table::default();
    }
    let mut alone = Vec::new();
    for &case in spread(&split.group.cases, MOST_ROWS) {
        alone.extend(split.over(|other| other == case));
    }
    let rows = alone.iter().map(|each| (each.group.cases[0].label(), each));
    gaps(rows.collect(), stacked)
}

/// Each named split's ratio and the shares of its causes, which `show` gives with their unit.
fn gaps(rows: Vec<(String, &Split)>, show: fn(Estimate, &str) -> String) -> Table {
    let splits: Vec<&Split> = rows.iter().map(|&(_, split)| split).collect();
    let causes = listed(&splits);
    let names = causes.iter().map(|cause| cause.words());
    let has_loops = splits.iter().any(|split| split.ratio_in_loop.is_some());
    let ratios: &[&str] = if has_loops {
        &["first call", "in a loop"]
    } else {
        &["ratio"]
    };
    let mut table = Table::new(cells!["share of the gap", ..ratios, ..names]);
    for (name, split) in rows {
        let cell = |&cause: &Cause| {
            let percent = split
                .share(cause)
                .and_then(|share| split.percent_of_lag(share));
            percent.map_or("–".into(), |percent| show(percent, "%"))
        };
        let in_loop = split
            .ratio_in_loop
            .map_or("–".into(), |ratio| show(ratio, "×"));
        table.row(cells![
            name,
            show(split.ratio, "×"),
            ..has_loops.then_some(in_loop),
            ..causes.iter().map(cell)
        ]);
    }
    table
}

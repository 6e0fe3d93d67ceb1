//! ESRI ASCII grids.

use std::ops::Range;

use super::fields::{cell, has_word};
use super::lines::Line;
use crate::cells::Cells;
use crate::error::{Result, fail, quoted};
use crate::rule::{Gaps, Scale};
use crate::sample::is_nodata;
use crate::spacing::{MAP_UNITS, Spacing};
use crate::{Options, Reading, Want};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];
/// What the format means where the header names no value.
const USUAL_NODATA: f64 = -9999.0;
const MAX_TITLE_LINES: usize = 8;

/// The fields of a line. A spreadsheet may have saved them with semicolons.
fn fields<'a>(line: &Line<'a>) -> impl Iterator<Item = &'a str> {
    let parts = line.text.split(|c: char| c.is_whitespace() || c == ';');
    parts.filter(|part| !part.is_empty())
}

fn has_key(line: &Line, keys: &[&str]) -> bool {
    let first = fields(line).next().unwrap_or_default();
    keys.iter().any(|key| first.eq_ignore_ascii_case(key))
}

/// The lines of the header, if this is a grid and no flag makes a table of it.
pub(super) fn header(lines: &[Line], options: &Options) -> Option<Range<usize>> {
    let is_header = |line: &Line| has_key(line, &KEYS);
    let start = lines.iter().take(MAX_TITLE_LINES).position(is_header)?;
    let end = start
        + lines[start..]
            .iter()
            .take_while(|line| is_header(line))
            .count();
    let has = |key| lines[start..end].iter().any(|line| has_key(line, &[key]));
    let is_grid =
        has("ncols") && has("nrows") && lines[..start].iter().all(|line| has_word(line.text));
    let is_table = options.skip_rows.is_some_and(|rows| rows != end) || options.skip_cols > Some(0);
    (is_grid && !is_table).then_some(start..end)
}

pub(super) fn read(
    titles: &[Line],
    header: &[Line],
    data: &[Line],
    options: &Options,
) -> Result<Reading> {
    let number = |key: &str, is_valid: fn(f64) -> bool| -> Result<Option<f64>> {
        let Some(line) = header.iter().find(|line| has_key(line, &[key])) else {
            return Ok(None);
        };
        match fields(line).nth(1).and_then(cell) {
            Some(value) if is_valid(value) => Ok(Some(value)),
            _ => fail!(
                "line {}: {} gives no valid {key}; correct it",
                line.number,
                quoted(line.text)
            ),
        }
    };
    let side = |key| number(key, |side| side >= 1.0 && side.fract() == 0.0);
    let rows = side("nrows")?.unwrap_or(0.0) as usize;
    let cols = side("ncols")?.unwrap_or(0.0) as usize;
    let nodata = number("nodata_value", |_| true)?.unwrap_or(USUAL_NODATA);
    let mut cells = Cells::new(Scale::Unbounded, options, Want::Cells);
    cells.expect(&[rows, cols])?;
    // The size of a cell decides no cell, so one that cannot be read is no error.
    let step = |key| number(key, |_| true).ok().flatten();
    if let (Some(height), Some(width)) = (step("dy"), step("dx")) {
        cells.spacing = Spacing::unequal(&[height, width], MAP_UNITS);
    }
    cells.rule.evidence.zero_is_nodata = nodata == 0.0;
    cells
        .notes
        .extend(titles.iter().map(|line| line.skipped("a title")));
    cells.fill(|cells| {
        // The header gives the shape, and lines may break anywhere.
        let mut values = Vec::new();
        let mut marks = Vec::new();
        let mut count = 0;
        for line in data {
            for (field, col) in fields(line).zip(1..) {
                let Some(value) = cell(field) else {
                    let line = line.number;
                    let field = quoted(field);
                    fail!("line {line}, column {col}: {field} is no number; correct it");
                };
                values.push(value);
                marks.push(is_nodata(value, nodata));
                count += 1;
                if values.len() == cols {
                    let alphas = &[];
                    let nodata = &marks;
                    cells.push_pixels(&values, Gaps { alphas, nodata })?;
                    values.clear();
                    marks.clear();
                }
            }
        }
        if count != rows * cols {
            fail!(
                "the header calls for {rows}×{cols} values, but {count} follow; correct nrows and \
                 ncols, or copy the file again if it is cut short"
            );
        }
        Ok(())
    })?;
    cells.finish(&[rows, cols])
}

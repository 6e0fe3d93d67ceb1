//! Maps of the MovingAI pathfinding benchmarks.

use super::characters::Legend;
use super::lines::Line;
use crate::cells::Cells;
use crate::error::{Result, counted, fail, quoted};
use crate::rule::Scale;
use crate::{Options, Reading, Want};

const MAX_HEADER_LINES: usize = 16;

fn value<'a>(line: &Line<'a>, key: &str) -> Option<&'a str> {
    let (name, value) = line.text.trim().split_once(char::is_whitespace)?;
    name.eq_ignore_ascii_case(key).then(|| value.trim())
}

/// The number of lines up to and with `map`, if this is a map.
pub(super) fn header_length(lines: &[Line]) -> Option<usize> {
    let is_last = |line: &Line| line.text.trim().eq_ignore_ascii_case("map");
    let last = lines.iter().take(MAX_HEADER_LINES).position(is_last)?;
    let has = |key| lines[..last].iter().any(|line| value(line, key).is_some());
    (has("type") || has("height") || has("width")).then_some(last + 1)
}

pub(super) fn read(header: &[Line], rows: &[Line], options: &Options) -> Result<Reading> {
    let side = |key| -> Result<usize> {
        let Some((line, text)) = header
            .iter()
            .find_map(|line| Some((line.number, value(line, key)?)))
        else {
            fail!("the map's header has no {key}; add a line such as `{key} 32`");
        };
        match text.parse() {
            Ok(side) => Ok(side),
            Err(_) => fail!(
                "line {line}: the {key} {} is no whole number within the limits; correct it",
                quoted(text)
            ),
        }
    };
    let height = side("height")?;
    let width = side("width")?;
    let mut cells = Cells::new(
        Scale::Bits("passable ground (. G S)".to_owned()),
        options,
        Want::Cells,
    );
    cells.expect(&[height, width])?;
    let is_known = |line: &&Line| {
        ["type", "height", "width"]
            .iter()
            .any(|key| value(line, key).is_some())
    };
    let titles = header[..header.len() - 1]
        .iter()
        .filter(|line| !is_known(line));
    cells
        .notes
        .extend(titles.map(|line| line.skipped("a title")));
    let legend = Legend {
        free: ".GS".to_owned(),
        blocked: "@OTW".to_owned(),
    };
    legend.push_rows(rows, width, &mut cells)?;
    if rows.len() != height {
        let last = rows.last().or(header.last()).map_or(0, |line| line.number);
        let found = counted(rows.len(), "row");
        fail!(
            "line {last}: the map ends after {found}, but the height is {height}; correct it, or copy the file again"
        );
    }
    cells.finish(&[height, width])
}

//! Text grids, CSV and TSV.

use super::fields::{cell, without_tail};
use super::heading::{self, Heading};
use super::lines::Line;
use super::{delimiter, index};
use crate::cells::Cells;
use crate::error::{Error, Result, counted, fail, quoted};
use crate::rule::Scale;
use crate::{Delimiter, Options, Reading, Want};

/// Enough lines that the rows among them outnumber the titles.
const WIDTH_SAMPLE_LINES: usize = 9;

pub(super) struct TextTable<'a> {
    pub lines: &'a [Line<'a>],
    pub delimiter: Delimiter,
    /// The usual number of fields in a row, labels included.
    pub width: usize,
    pub named_as_table: bool,
    pub options: &'a Options,
}

impl<'a> TextTable<'a> {
    pub fn fields<'b>(&self, line: Line<'b>) -> impl Iterator<Item = &'b str> + Clone + use<'b> {
        self.delimiter.split(line.text)
    }

    fn new(
        lines: &'a [Line<'a>],
        delimiter: Delimiter,
        named_as_table: bool,
        options: &'a Options,
    ) -> Self {
        // Of the last lines, those that end in a cell vote; on a tie the later one wins.
        let last = &lines[lines.len().saturating_sub(WIDTH_SAMPLE_LINES)..];
        let shape = |line: &Line| {
            let fields = delimiter.split(line.text);
            (
                fields.clone().last().and_then(cell).is_some(),
                fields.count(),
            )
        };
        let shapes: Vec<(bool, usize)> = last.iter().map(shape).collect();
        let votes = |shape: &&(bool, usize)| {
            (
                shape.0,
                shapes.iter().filter(|other| other == shape).count(),
            )
        };
        let width = shapes.iter().max_by_key(votes).map_or(0, |shape| shape.1);
        Self {
            lines,
            delimiter,
            width,
            named_as_table,
            options,
        }
    }
}

pub(super) fn read(lines: &[Line], named_as_table: bool, options: &Options) -> Result<Reading> {
    let mut cells = Cells::new(Scale::Numbers, options, Want::Cells);
    let skip_rows = options.skip_rows.unwrap_or(0);
    if skip_rows >= lines.len() {
        let lines = counted(lines.len(), "line");
        fail!("--skip-rows {skip_rows} leaves nothing of {lines}; give a smaller number");
    }
    let (skipped, rest) = lines.split_at(skip_rows);
    let delimiter = options
        .delimiter
        .map_or_else(|| delimiter::detect(rest), Ok)?;
    let table = TextTable::new(rest, delimiter, named_as_table, options);
    let mut heading = match options.skip_rows {
        None => heading::find(&table)?,
        Some(_) => Heading::given(&table, skipped),
    };
    let rows = &rest[heading.length..];
    cells.notes.append(&mut heading.notes);
    let skip_cols = match options.skip_cols {
        Some(0) => 0,
        Some(count) => {
            cells
                .notes
                .push(format!("skipped the first {}", counted(count, "column")));
            count
        }
        None => {
            let reason = index::find(&table, heading.names, rows)?;
            cells
                .notes
                .extend(reason.map(|reason| format!("skipped the first column, {reason}")));
            usize::from(reason.is_some())
        }
    };
    let width = usual_width(&table, rows);
    if skip_cols > 0 && skip_cols >= width {
        let columns = counted(width, "column");
        fail!("--skip-cols {skip_cols} leaves nothing of {columns}; give a smaller number");
    }
    let reader = RowReader {
        delimiter,
        width,
        skip_cols,
        lines_above: skip_rows + heading.length,
        possible_heading: possible_heading(&table, rows),
    };
    reader.read(rows, &mut cells)?;
    if let Some(names) = heading.names.filter(|_| options.skip_rows.is_none()) {
        check_names(&table, names, rows[0], width)?;
    }
    let last = rows[rows.len() - 1].text;
    if delimiter.byte().is_some() && without_tail(last) != last {
        cells
            .notes
            .push("skipped the empty fields at the ends of rows".to_owned());
    }
    heading.check_size(rows.len(), width - skip_cols)?;
    cells.finish(&[rows.len(), width - skip_cols])
}

fn possible_heading(table: &TextTable, rows: &[Line]) -> Option<usize> {
    let [first, .., last] = rows else {
        return None;
    };
    let ends_in_cell = table.fields(*last).last().and_then(cell).is_some();
    ends_in_cell.then_some(first.number)
}

/// Of two rows that differ, the first is taken to be right.
fn usual_width(table: &TextTable, rows: &[Line]) -> usize {
    if rows.len() > 2 {
        table.width
    } else {
        table.fields(rows[0]).count()
    }
}

/// Empty fields at the end of every row are padding, unless the header names them.
fn check_names(table: &TextTable, names: Line, row: Line, width: usize) -> Result<()> {
    let named = table.fields(names).count();
    let delimiters = |byte| row.text.bytes().filter(|&other| other == byte).count();
    if named > width && table.delimiter.byte().map(delimiters) == Some(named - 1) {
        return Err(empty_cell(row, width));
    }
    Ok(())
}

fn empty_cell(row: Line, col: usize) -> Error {
    Error(format!(
        "line {}, column {}: the cell is empty; write 0 or 1 in it",
        row.number,
        col + 1
    ))
}

struct RowReader {
    delimiter: Delimiter,
    width: usize,
    skip_cols: usize,
    lines_above: usize,
    /// The line number of the first row, if a table would be left without it.
    possible_heading: Option<usize>,
}

impl RowReader {
    fn read(&self, rows: &[Line], cells: &mut Cells) -> Result<()> {
        let mut digits = Vec::new();
        let mut values = Vec::new();
        let mut decimal_comma = None;
        for (index, &row) in rows.iter().enumerate() {
            // Labels that were taken for data break the rule within two rows.
            let hint = |error: Error| match index {
                0 | 1 => Error(format!(
                    "{error}; for labels, give --skip-rows or --skip-cols"
                )),
                _ => error,
            };
            let place = |col| format!("line {}, column {}", row.number, col + self.skip_cols + 1);
            if self.single_digits(row.text.as_bytes(), &mut digits) {
                cells
                    .push(&digits[self.skip_cols..], &place)
                    .map_err(hint)?;
                continue;
            }
            values.clear();
            let mut count = 0;
            for field in self.delimiter.split(row.text) {
                if count >= self.skip_cols {
                    values.push(cell(field).ok_or_else(|| self.odd_cell(row, count, field))?);
                    if field.len() > 1 && decimal_comma.is_none() && field.contains(',') {
                        decimal_comma = Some(field);
                    }
                }
                count += 1;
            }
            if count != self.width {
                return Err(self.ragged(row, count));
            }
            cells.push(&values, &place).map_err(hint)?;
        }
        let note = |field| format!("took the comma in {} as a decimal point", quoted(field));
        cells.notes.extend(decimal_comma.map(note));
        Ok(())
    }

    /// The fast path, for a whole row of `0110` or `0,1,1,0`.
    fn single_digits(&self, text: &[u8], digits: &mut Vec<u8>) -> bool {
        digits.clear();
        if self.delimiter == Delimiter::None {
            digits.extend(text.iter().map(|byte| byte.wrapping_sub(b'0')));
        } else if let (pairs, [last]) = text.as_chunks::<2>() {
            let gap = self.delimiter.byte().unwrap_or(b' ');
            let digit = |&[byte, next]: &[u8; 2]| {
                if next == gap {
                    byte.wrapping_sub(b'0')
                } else {
                    u8::MAX
                }
            };
            digits.extend(pairs.iter().map(digit));
            digits.push(last.wrapping_sub(b'0'));
        }
        digits.len() == self.width && digits.iter().copied().max().is_some_and(|most| most <= 9)
    }

    fn heading_hint(&self, row: Line) -> String {
        if self.possible_heading != Some(row.number) {
            return String::new();
        }
        let count = self.lines_above + 1;
        format!(", or give --skip-rows {count} if the line is a heading")
    }

    fn odd_cell(&self, row: Line, col: usize, field: &str) -> Error {
        if field.is_empty() {
            return empty_cell(row, col);
        }
        let mut hint = self.heading_hint(row);
        let mut later = self.delimiter.split(row.text).skip(col + 1);
        let leaves_cells = self.width > col + 1 && later.all(|field| cell(field).is_some());
        if col == self.skip_cols && leaves_cells {
            hint += &format!(
                ", or give --skip-cols {} if the column holds labels",
                col + 1
            );
        }
        let line = row.number;
        let col = col + 1;
        let field = quoted(field);
        Error(format!(
            "line {line}, column {col}: {field} is no number, true or false; correct it{hint}"
        ))
    }

    fn ragged(&self, row: Line, count: usize) -> Error {
        if count < self.width
            && self.delimiter.byte().is_some()
            && without_tail(row.text) != row.text
        {
            return empty_cell(row, count);
        }
        let mut hint = self.heading_hint(row);
        if self.delimiter == Delimiter::None {
            hint += ", or give --delimiter space if each line is one number";
        }
        let line = row.number;
        let cells = counted(count, "cell");
        let width = self.width;
        Error(format!(
            "line {line}: the row has {cells} where others have {width}; make the rows equally long{hint}"
        ))
    }
}

//! Maps of one character a cell, as in the "biggest square" exercise.

use super::fields::{cell, is_digits, size_line};
use super::lines::Line;
use crate::cells::Cells;
use crate::error::{Result, counted, fail, quoted};
use crate::rule::Scale;
use crate::{Options, Reading, Want};

/// What stands beside `.` in a map that has no legend.
const OBSTACLES: &str = "oOxX#*@";
const MAX_TITLE_LINES: usize = 32;

pub(super) struct Legend {
    pub free: String,
    pub blocked: String,
}

impl Legend {
    fn usual() -> Self {
        Self {
            free: ".".to_owned(),
            blocked: OBSTACLES.to_owned(),
        }
    }

    fn has(&self, symbol: char) -> bool {
        self.free.contains(symbol) || self.blocked.contains(symbol)
    }

    /// The cells of a row. Blanks only part them, unless the legend gives them a meaning.
    fn symbols(&self, row: &Line) -> impl Iterator<Item = char> {
        let is_cell = |&symbol: &char| !symbol.is_whitespace() || self.has(symbol);
        row.text.chars().filter(is_cell)
    }

    fn spells(&self, row: &Line) -> bool {
        self.symbols(row).all(|symbol| self.has(symbol))
    }

    pub fn push_rows(&self, rows: &[Line], width: usize, cells: &mut Cells) -> Result<()> {
        let mut are_free = Vec::new();
        for row in rows {
            let number = row.number;
            are_free.clear();
            for (symbol, col) in self.symbols(row).zip(1..) {
                let is_free = self.free.contains(symbol);
                if !is_free && !self.blocked.contains(symbol) {
                    fail!(
                        "line {number}, column {col}: {} is no terrain; use one of `{}{}`",
                        quoted(&symbol.to_string()),
                        self.free,
                        self.blocked
                    );
                }
                are_free.push(u8::from(is_free));
            }
            if are_free.len() != width {
                let found = counted(are_free.len(), "cell");
                fail!(
                    "line {number}: the row has {found}, but the width is {width}; correct one of them"
                );
            }
            cells.push(&are_free, &|_| String::new())?;
        }
        Ok(())
    }
}

pub(super) struct CharacterMap<'a> {
    titles: Vec<Line<'a>>,
    /// The first line, and the number of rows or the two sides that it states.
    header: Option<(Line<'a>, Vec<usize>)>,
    /// The empty, obstacle and full characters, if the first line names them.
    named: Option<[char; 3]>,
    rows: Vec<Line<'a>>,
}

/// The number of rows and the legend in a line such as `9.ox` or `9 . o x`.
fn legend_line(line: &str) -> Option<(usize, [char; 3])> {
    let words: Vec<&str> = line.split_whitespace().take(5).collect();
    let joined = words.concat();
    let is_spaced = words.len() == 4 || words.len() == 2 && words[1].chars().count() == 3;
    let text = if is_spaced { &joined } else { line };
    let (count, legend) = text.split_at(text.char_indices().nth_back(2)?.0);
    let [empty, obstacle, full] = legend.chars().collect::<Vec<_>>().try_into().ok()?;
    let are_distinct = empty != obstacle && obstacle != full && full != empty;
    // `1.50` and `10,2` are rows of a table, and `12x10` is its size.
    let mut fields = line
        .split([' ', '\t', ',', ';', '|'])
        .filter(|field| !field.is_empty());
    let is_data = !is_digits(line) && fields.all(|field| cell(field).is_some())
        || size_line(line).is_some_and(|size| size.len() == 2);
    let count = count
        .parse()
        .ok()
        .filter(|_| is_digits(count) && are_distinct && !is_data)?;
    Some((count, [empty, obstacle, full]))
}

fn legend_of([empty, obstacle, full]: [char; 3]) -> Legend {
    Legend {
        free: [empty, full].iter().collect(),
        blocked: obstacle.to_string(),
    }
}

pub(super) fn find(text: &str) -> Option<CharacterMap<'_>> {
    let lines = text.lines().zip(1..).map(|(text, number)| Line {
        number,
        text: text.trim_start_matches('\u{feff}'),
    });
    let mut lines = lines.filter(|line| !line.text.is_empty() && !line.text.starts_with("```"));
    let usual = Legend::usual();
    let mut titles = Vec::new();
    let (first, legend) = loop {
        let line = lines.next()?;
        let legend = legend_line(line.text).or_else(|| legend_line(line.text.trim()));
        // `3012` may as well be a size or a row, so the lines below must bear it out.
        let legend = legend.filter(|&(rows, named)| {
            let legend = legend_of(named);
            let is_row = |row: Line| legend.spells(&row) && row.text.len() != line.text.len();
            !is_digits(line.text.trim())
                || lines.clone().all(is_row) && lines.clone().count() == rows
        });
        // A row with a slip in it is still mostly cells.
        let (cells, others): (Vec<char>, Vec<char>) = usual
            .symbols(&line)
            .take(200)
            .partition(|&symbol| usual.has(symbol));
        let is_words =
            others.len() > cells.len() && others.iter().filter(|c| c.is_alphabetic()).count() > 1;
        let is_title = is_words || line.text.trim().is_empty();
        if legend.is_some() || !is_title || titles.len() == MAX_TITLE_LINES {
            break (line, legend);
        }
        titles.push(line);
    };
    let size = legend
        .map(|(rows, _)| vec![rows])
        .or_else(|| size_line(first.text));
    let named = legend.map(|(_, named)| named);
    let legend = named.map_or(usual, legend_of);
    let headless = size.is_none().then_some(first);
    let mut rows = headless
        .into_iter()
        .chain(lines)
        .filter(|row| legend.symbols(row).next().is_some());
    let top = rows.next().filter(|row| legend.spells(row))?;
    let rows: Vec<Line> = std::iter::once(top).chain(rows).collect();
    // Without a legend, a line of `#` or `.` may only be a rule above a table.
    let has_any = |symbols: fn(char) -> bool| rows.iter().any(|row| row.text.contains(symbols));
    let is_plain = || {
        !has_any(|symbol| symbol.is_ascii_digit())
            && legend.spells(&rows[rows.len() - 1])
            && (has_any(|symbol| symbol == '.')
                || size.is_some() && !has_any(|symbol| "xX".contains(symbol)))
    };
    titles.retain(|title| !title.text.trim().is_empty());
    (named.is_some() || is_plain()).then(|| CharacterMap {
        titles,
        header: size.map(|size| (first, size)),
        named,
        rows,
    })
}

impl CharacterMap<'_> {
    pub fn read(self, options: &Options) -> Result<Reading> {
        let occurs = |symbol: char| self.rows.iter().any(|row| row.text.contains(symbol));
        // A solved map shows its square in the third character.
        let is_solved = self.named.is_none() && occurs('o') && occurs('x');
        let named = self.named.or(is_solved.then_some(['.', 'o', 'x']));
        let legend = named.map_or_else(Legend::usual, legend_of);
        let free = format!("free space (`{}`)", named.map_or('.', |[empty, ..]| empty));
        let mut cells = Cells::new(Scale::Bits(free), options, Want::Cells);
        cells
            .notes
            .extend(self.titles.iter().map(|line| line.skipped("a title")));
        if let Some([.., full]) = named.filter(|&[.., full]| occurs(full)) {
            let remarks = if is_solved {
                &mut cells.warnings
            } else {
                &mut cells.notes
            };
            remarks.push(format!(
                "took `{full}` as free space that a solution has marked; if it is an obstacle, \
                 write it as `{}`",
                legend.blocked
            ));
        }
        let sides @ [rows, cols] = [self.rows.len(), legend.symbols(&self.rows[0]).count()];
        cells.expect(&sides)?;
        legend.push_rows(&self.rows, cols, &mut cells)?;
        if let Some((line, size)) = &self.header
            && *size != [rows]
            && *size != sides
            && *size != [cols, rows]
        {
            fail!(
                "line {}: {} states the size, but {} of {} follow; correct it, or copy the file \
                 again if it is cut short",
                line.number,
                quoted(line.text),
                counted(rows, "row"),
                counted(cols, "cell")
            );
        }
        cells.finish(&sides)
    }
}

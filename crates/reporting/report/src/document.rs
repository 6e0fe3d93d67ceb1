//! A report as sections of blocks. All text is plain: each renderer escapes it.

/// A list of strings from values of any kinds. `..items` adds each of them.
#[macro_export]
macro_rules! cells {
    (@add $cells:ident) => {};
    (@add $cells:ident ..$items:expr $(, $($rest:tt)*)?) => {
        $cells.extend($items.into_iter().map(|item| item.to_string()));
        $crate::cells!(@add $cells $($($rest)*)?);
    };
    (@add $cells:ident $item:expr $(, $($rest:tt)*)?) => {
        $crate::cells!(@add $cells ..[&$item] $(, $($rest)*)?);
    };
    ($($items:tt)*) => {{
        let mut cells = Vec::<String>::new();
        $crate::cells!(@add cells $($items)*);
        cells
    }};
}

mod files;
mod html;
mod markdown;
mod plain;

use itertools::Itertools;
use maxsq_analysis::Estimate;
use serde::Serialize;

use crate::chart::Figure;

/// The heading of the second page.
const CHECKS: &str = "Checks of the steps, the noise and the machine";

/// A whole report.
#[derive(Debug, Default)]
pub struct Document {
    pub title: String,
    /// What the opening answers.
    pub question: String,
    /// The machine and the date.
    pub subtitle: String,
    /// What a reader must know before any figure.
    pub warnings: Vec<String>,
    pub sections: Vec<Section>,
}

/// A titled run of blocks, folded unless it is `open`. One without blocks only adds to the top.
#[derive(Debug, Default, Serialize)]
pub struct Section {
    title: String,
    is_open: bool,
    /// Whether it stays folded where an earlier section has answered the question.
    is_fallback: bool,
    /// Whether it belongs on the page of checks.
    is_check: bool,
    opening: Vec<String>,
    closing: Vec<String>,
    asides: Vec<String>,
    #[serde(skip)]
    lead: Option<Figure>,
    #[serde(skip)]
    brief: Option<Table>,
    #[serde(skip)]
    headline: Option<Table>,
    #[serde(skip)]
    glance: Option<Glance>,
    blocks: Vec<Block>,
}

/// A table that the terminal shows too, and the words that explain it.
#[derive(Debug)]
struct Glance {
    introduction: String,
    table: Table,
}

#[derive(Debug, Serialize)]
#[serde(tag = "kind", content = "body", rename_all = "kebab-case")]
enum Block {
    Heading(String),
    Paragraph(String),
    Warning(String),
    List(Vec<String>),
    Table(Table),
    Preformatted(String),
    Figure(Figure),
    Folded(Box<Section>),
}

/// Rows of text. A cell may have several lines, and a line that is a verdict is coloured.
/// A row that starts with `↳` is set as a detail of the one above.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<T: ToString>(header: impl IntoIterator<Item = T>) -> Self {
        Self {
            header: cells![..header],
            rows: Vec::new(),
        }
    }

    /// Adds a row, padded to the header's length.
    pub fn row<T: ToString>(&mut self, cells: impl IntoIterator<Item = T>) -> &mut Self {
        let mut cells = cells![..cells];
        debug_assert!(cells.len() <= self.header.len(), "{cells:?} is too long");
        cells.resize(self.header.len(), String::new());
        self.rows.push(cells);
        self
    }

    /// A section of nothing but this table.
    pub fn under(self, title: impl Into<String>) -> Section {
        let mut section = Section::new(title);
        section.table(self);
        section
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

/// An estimate, or that there is none.
pub fn shown(estimate: impl Into<Option<Estimate>>, unit: &str) -> String {
    match estimate.into() {
        Some(estimate) => estimate.show(unit),
        None => "not measured".into(),
    }
}

/// The same with the value over its interval, which keeps a column narrow.
pub fn stacked(estimate: impl Into<Option<Estimate>>, unit: &str) -> String {
    shown(estimate, unit).replacen(" [", "\n[", 1)
}

impl Section {
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..Self::default()
        }
    }

    /// A section that is shown unfolded.
    pub fn open(title: impl Into<String>) -> Self {
        Self {
            is_open: true,
            ..Self::new(title)
        }
    }

    /// A section of the second page, which has what a reader needs only to check the first.
    pub fn check(title: impl Into<String>) -> Self {
        Self::new(title).among_checks()
    }

    /// Moves it to the second page.
    pub fn among_checks(self) -> Self {
        Self {
            is_check: true,
            ..self
        }
    }

    /// An open section that gives way to any earlier answer.
    pub fn fallback(title: impl Into<String>) -> Self {
        Self {
            is_fallback: true,
            ..Self::open(title)
        }
    }

    /// Offers `table` to the terminal, which takes the first offer.
    pub fn brief(&mut self, table: Table) -> &mut Self {
        self.brief = Some(table);
        self
    }

    /// Puts `table` under the opening, on the page and in the terminal.
    pub fn headline(&mut self, table: Table) -> &mut Self {
        self.headline = Some(table).filter(|table| !table.is_empty());
        self
    }

    /// Adds `table` here, and to the terminal after the answer.
    pub fn glance(&mut self, introduction: String, table: Table) -> &mut Self {
        self.paragraph(&introduction).table(table.clone());
        self.glance = Some(Glance {
            introduction,
            table,
        });
        self
    }

    /// Offers `figure` for the first screen, which takes the first offer. Later ones stay in their
    /// section.
    pub fn lead(&mut self, figure: Figure) -> &mut Self {
        self.lead = Some(figure).filter(|figure| !figure.is_empty());
        self
    }

    /// Adds small print to the top of the report: how sure the answer is, or what to do next.
    pub fn aside(&mut self, sentences: impl Into<String>) -> &mut Self {
        self.asides.push(sentences.into());
        self
    }

    /// Adds short paragraphs to the top of the report, which the terminal shows too.
    pub fn opening(
        &mut self,
        paragraphs: impl IntoIterator<Item = impl Into<String>>,
    ) -> &mut Self {
        self.opening.extend(paragraphs.into_iter().map(Into::into));
        self
    }

    /// Adds what to do about the answer. It follows the opening, and in a terminal comes last.
    pub fn closing(&mut self, paragraphs: Vec<String>) -> &mut Self {
        self.closing.extend(paragraphs);
        self
    }

    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.add(Block::Heading(text.into()))
    }

    pub fn paragraph(&mut self, text: impl Into<String>) -> &mut Self {
        self.add(Block::Paragraph(text.into()))
    }

    /// A paragraph for each of `texts`, of which there may be none.
    pub fn paragraphs(&mut self, texts: impl IntoIterator<Item = String>) -> &mut Self {
        self.blocks.extend(texts.into_iter().map(Block::Paragraph));
        self
    }

    /// A table under a heading and an introduction. Without rows, all three are left out.
    pub fn titled(&mut self, heading: &str, introduction: &str, table: Table) -> &mut Self {
        if !table.is_empty() {
            self.heading(heading).paragraph(introduction).table(table);
        }
        self
    }

    /// A paragraph that stands out.
    pub fn warning(&mut self, text: impl Into<String>) -> &mut Self {
        self.add(Block::Warning(text.into()))
    }

    /// An empty list is left out.
    pub fn list<T: ToString>(&mut self, items: impl IntoIterator<Item = T>) -> &mut Self {
        let items = cells![..items];
        if !items.is_empty() {
            self.add(Block::List(items));
        }
        self
    }

    /// A table without rows is left out.
    pub fn table(&mut self, table: Table) -> &mut Self {
        if !table.is_empty() {
            self.add(Block::Table(table));
        }
        self
    }

    pub fn preformatted(&mut self, text: impl Into<String>) -> &mut Self {
        self.add(Block::Preformatted(text.into()))
    }

    /// A figure without data is left out, and one that is all zeros becomes a sentence.
    pub fn figure(&mut self, figure: Figure) -> &mut Self {
        match figure.instead_of_zeros() {
            Some(sentence) => self.paragraph(sentence),
            None if figure.is_empty() => self,
            None => self.add(Block::Figure(figure)),
        }
    }

    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) -> &mut Self {
        for figure in figures {
            self.figure(figure);
        }
        self
    }

    /// Adds `detail` closed, under its title. It is left out if it has no blocks.
    pub fn folded(&mut self, mut detail: Section) -> &mut Self {
        self.opening.append(&mut detail.opening);
        if !detail.is_empty() {
            self.add(Block::Folded(Box::new(detail)));
        }
        self
    }

    /// Adds the blocks of `detail` under a heading. It is left out if it has none.
    pub fn unfolded(&mut self, mut detail: Section) -> &mut Self {
        if !detail.is_empty() {
            self.heading(detail.title).blocks.append(&mut detail.blocks);
        }
        self
    }

    /// Whether it has no blocks.
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    fn add(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }

    /// Closes it, and takes back its opening and its table from the top of the report.
    fn give_way(&mut self) {
        let opening = self.opening.drain(..).map(Block::Paragraph);
        self.blocks.splice(..0, opening);
        self.is_open = false;
        self.brief = None;
    }

    fn collect_figures<'a>(&'a mut self, figures: &mut Vec<&'a mut Figure>) {
        figures.extend(&mut self.lead);
        for block in &mut self.blocks {
            match block {
                Block::Figure(figure) => figures.push(figure),
                Block::Folded(detail) => detail.collect_figures(figures),
                _ => {}
            }
        }
    }
}

impl Document {
    /// Every section's opening sentences, in order.
    pub fn opening(&self) -> Vec<&str> {
        let all = self.sections.iter().flat_map(|section| &section.opening);
        all.map(String::as_str).collect()
    }

    fn closing(&self) -> Vec<&str> {
        let all = self.sections.iter().flat_map(|section| &section.closing);
        all.map(String::as_str).collect()
    }

    /// The paragraphs at the top of a page.
    fn answer(&self) -> Vec<&str> {
        [self.opening(), self.closing()].concat()
    }

    fn asides(&self) -> String {
        let asides = self.sections.iter().flat_map(|section| &section.asides);
        asides.map(String::as_str).join(" ")
    }

    /// Folds the fallbacks that follow an answer, and leaves the first screen to the first offer.
    fn arrange(&mut self) {
        let mut is_answered = false;
        let mut has_lead = false;
        for section in &mut self.sections {
            if section.is_fallback && is_answered {
                section.give_way();
            }
            if has_lead && let Some(figure) = section.lead.take() {
                section.blocks.insert(0, Block::Figure(figure));
            }
            is_answered |= !section.opening.is_empty();
            has_lead |= section.lead.is_some();
        }
    }

    /// Puts a warning on every figure, which may be seen without its report.
    pub fn stamp(&mut self, warning: &str) {
        for figure in self.figures() {
            figure.stamp(warning);
        }
    }

    fn headline(&self) -> Option<&Table> {
        self.sections.iter().find_map(|each| each.headline.as_ref())
    }

    fn lead(&self) -> Option<&Figure> {
        self.sections.iter().find_map(|each| each.lead.as_ref())
    }

    /// Every figure, in order.
    pub fn figures(&mut self) -> Vec<&mut Figure> {
        let mut figures = Vec::new();
        for section in &mut self.sections {
            section.collect_figures(&mut figures);
        }
        figures
    }

    /// The first page's open sections, then its folded ones.
    fn shown_sections(&self) -> (Vec<&Section>, Vec<&Section>) {
        let shown = self.sections.iter();
        shown
            .filter(|section| !section.is_empty() && !section.is_check)
            .partition(|section| section.is_open)
    }

    /// The sections of the second page. Without any there is no such page.
    fn checks(&self) -> Vec<&Section> {
        let shown = self.sections.iter();
        shown
            .filter(|section| !section.is_empty() && section.is_check)
            .collect()
    }
}

/// `text` without the control characters that a terminal would obey or XML would refuse.
pub fn printable(text: &str) -> String {
    let shown = |character: char| match character {
        '\n' | '\t' => Some(character),
        '\r' => None,
        '\u{fffe}' | '\u{ffff}' => Some(char::REPLACEMENT_CHARACTER),
        _ if character.is_control() => Some(char::REPLACEMENT_CHARACTER),
        _ => Some(character),
    };
    text.chars().filter_map(shown).collect()
}

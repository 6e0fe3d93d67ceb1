//! A report as sections of blocks. All text is plain: each renderer escapes it.

mod files;
mod html;
mod markdown;
mod plain;

use maxsq_analysis::Estimate;
use serde::Serialize;

use crate::chart::Figure;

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
    /// The table that the terminal shows after the opening.
    pub terminal_table: Option<Table>,
}

/// A titled run of blocks, folded unless it is `open`. One without blocks only adds to the top.
#[derive(Debug, Default, Serialize)]
pub struct Section {
    title: String,
    is_open: bool,
    opening: Vec<String>,
    asides: Vec<String>,
    #[serde(skip)]
    lead: Option<Figure>,
    blocks: Vec<Block>,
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
    Folded(Section),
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
            header: strings(header),
            rows: Vec::new(),
        }
    }

    /// Adds a row, padded to the header's length.
    pub fn row<T: ToString>(&mut self, cells: impl IntoIterator<Item = T>) -> &mut Self {
        let mut cells = strings(cells);
        debug_assert!(
            cells.len() <= self.header.len(),
            "{cells:?} outruns its header"
        );
        cells.resize(self.header.len(), String::new());
        self.rows.push(cells);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

/// An estimate, or that there is none.
pub(crate) fn shown(estimate: impl Into<Option<Estimate>>, unit: &str) -> String {
    estimate
        .into()
        .map_or("not measured".into(), |estimate| estimate.show(unit))
}

/// The same with the value over its interval, which keeps a column narrow.
pub(crate) fn stacked(estimate: impl Into<Option<Estimate>>, unit: &str) -> String {
    shown(estimate, unit).replacen(" [", "\n[", 1)
}

fn strings<T: ToString>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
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

    /// This section folded, with its opening sentences inside it.
    pub fn demoted(mut self) -> Self {
        self.blocks
            .splice(..0, self.opening.drain(..).map(Block::Paragraph));
        Self {
            is_open: false,
            ..self
        }
    }

    /// Offers `figure` for the first screen, which takes the first offer. Others stay in their section.
    pub fn lead(&mut self, figure: Figure) -> &mut Self {
        self.lead = Some(figure).filter(|figure| !figure.is_empty());
        self
    }

    /// Adds small print to the top of the report: how sure the answer is, or what to do next.
    pub fn aside(&mut self, sentences: impl Into<String>) -> &mut Self {
        self.asides.push(sentences.into());
        self
    }

    /// Adds a short paragraph to the top of the report, which the terminal shows too.
    pub fn opening(&mut self, sentences: impl Into<String>) -> &mut Self {
        self.opening.push(sentences.into());
        self
    }

    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.add_if(true, Block::Heading(text.into()))
    }

    pub fn paragraph(&mut self, text: impl Into<String>) -> &mut Self {
        self.add_if(true, Block::Paragraph(text.into()))
    }

    /// A paragraph that stands out.
    pub fn warning(&mut self, text: impl Into<String>) -> &mut Self {
        self.add_if(true, Block::Warning(text.into()))
    }

    /// An empty list is left out.
    pub fn list<T: ToString>(&mut self, items: impl IntoIterator<Item = T>) -> &mut Self {
        let items = strings(items);
        self.add_if(!items.is_empty(), Block::List(items))
    }

    /// A table without rows is left out.
    pub fn table(&mut self, table: Table) -> &mut Self {
        self.add_if(!table.is_empty(), Block::Table(table))
    }

    pub fn preformatted(&mut self, text: impl Into<String>) -> &mut Self {
        self.add_if(true, Block::Preformatted(text.into()))
    }

    /// A figure without data is left out, and one that is all zeros becomes a sentence.
    pub fn figure(&mut self, figure: Figure) -> &mut Self {
        match figure.instead_of_zeros() {
            Some(sentence) => self.paragraph(sentence),
            None => self.add_if(!figure.is_empty(), Block::Figure(figure)),
        }
    }

    /// Adds `detail` closed, under its title. It is left out if it has no blocks.
    pub fn folded(&mut self, mut detail: Section) -> &mut Self {
        self.opening.append(&mut detail.opening);
        self.add_if(!detail.is_empty(), Block::Folded(detail))
    }

    /// Adds the blocks of `detail` under a heading.
    pub fn unfolded(&mut self, mut detail: Section) -> &mut Self {
        self.heading(detail.title).blocks.append(&mut detail.blocks);
        self
    }

    /// Whether it has no blocks.
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    fn add_if(&mut self, has_content: bool, block: Block) -> &mut Self {
        self.blocks.extend(has_content.then_some(block));
        self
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
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..Self::default()
        }
    }

    /// Every section's opening sentences, in order.
    pub fn opening(&self) -> Vec<&str> {
        self.sections
            .iter()
            .flat_map(|section| &section.opening)
            .map(String::as_str)
            .collect()
    }

    fn asides(&self) -> String {
        let asides = self.sections.iter().flat_map(|section| &section.asides);
        asides.map(String::as_str).collect::<Vec<_>>().join(" ")
    }

    /// Leaves only the first of the figures that were offered for the first screen.
    fn choose_lead(&mut self) {
        let offers = self
            .sections
            .iter_mut()
            .filter(|section| section.lead.is_some());
        for section in offers.skip(1) {
            section
                .blocks
                .splice(..0, section.lead.take().map(Block::Figure));
        }
    }

    fn lead(&self) -> Option<&Figure> {
        self.sections
            .iter()
            .find_map(|section| section.lead.as_ref())
    }

    /// Every figure, in order.
    pub fn figures(&mut self) -> Vec<&mut Figure> {
        let mut figures = Vec::new();
        self.sections
            .iter_mut()
            .for_each(|section| section.collect_figures(&mut figures));
        figures
    }

    /// The open ones, then the folded ones.
    fn shown_sections(&self) -> (Vec<&Section>, Vec<&Section>) {
        let shown = self.sections.iter().filter(|section| !section.is_empty());
        shown.partition(|section| section.is_open)
    }
}

/// `text` without the control characters that a terminal would obey or XML would refuse.
pub fn printable(text: &str) -> String {
    let shown = |character: char| match character {
        '\n' | '\t' => Some(character),
        '\r' => None,
        '\u{fffe}' | '\u{ffff}' => Some('\u{fffd}'),
        _ if character.is_control() => Some('\u{fffd}'),
        _ => Some(character),
    };
    text.chars().filter_map(shown).collect()
}

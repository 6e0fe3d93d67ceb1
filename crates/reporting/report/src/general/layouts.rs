//! Storage and walk order: what walking against the layout costs.

use std::cmp::Reverse;

use itertools::iproduct;
use maxsq_analysis::text::some;
use maxsq_analysis::{Case, Dataset, Estimate, Evidence, PerSeed, Reading};
use maxsq_record::metric::L1D_MISSES;
use maxsq_record::{Layout, Part, Solver};

use super::solver_bars;
use crate::chart::{Axis, Figure};
use crate::document::{Section, Table, shown};

const MOST_ROWS: usize = 36;
const MISSES: &str = "L1 misses";

/// A solver that walks against its storage, and the same one walking along it.
type Pair<'a> = [&'a Solver; 2];

pub(super) fn section(data: &Dataset) -> Section {
    let mut section = Section::new("Layouts");
    let Some(layouts) = Layouts::of(data) else {
        return section;
    };
    let cases = layouts.cases();
    let case = cases[0];
    let place = case.label();
    section.paragraph(
        "A -colmajor solver walks column-major storage down its columns, which matches the \
         layout as the plain solvers do. A -strided one walks the same storage along rows, \
         against it.",
    );
    if let Some(ratios) = layouts.in_words(|pair| layouts.miss_ratio(case, pair))
        && let Some(source) = layouts.miss_source_label()
    {
        section.paragraph(format!(
            "At {place}, the strided walk's {} over the matched walk's are {ratios} ({source}).",
            layouts.miss_name()
        ));
    }
    if let Some(ratios) = layouts.in_words(|pair| layouts.time_ratio(case, pair)) {
        section.paragraph(format!(
            "At {place}, its time over the matched walk's is {ratios}."
        ));
    }
    section.figure(layouts.figure(case));
    if cases.len() > 1 {
        let title = format!("Strided over matched, by input (the first {MOST_ROWS} rows at most)");
        section.folded(layouts.table(&cases).under(title));
    }
    section
}

/// A part that has solvers on column-major storage.
struct Layouts<'a> {
    data: &'a Dataset,
    part: &'a Part,
    pairs: Vec<Pair<'a>>,
    /// The most direct count of L1 misses.
    misses: Option<Reading>,
}

impl<'a> Layouts<'a> {
    /// The first of the measured parts with the most pairs.
    fn of(data: &'a Dataset) -> Option<Self> {
        let is_by_column =
            |solver: &Solver| matches!(solver.layout, Layout::ColMajor | Layout::Strided);
        let part = data
            .parts()
            .iter()
            .filter(|part| !data.cases(&part.name).is_empty())
            .filter(|part| data.solvers(part).into_iter().any(is_by_column))
            .min_by_key(|part| Reverse(data.strided_pairs(part).len()))?;
        Some(Self {
            data,
            part,
            pairs: data.strided_pairs(part),
            misses: data
                .readings(&part.name, L1D_MISSES, MISSES)
                .into_iter()
                .next(),
        })
    }

    /// The most telling first: those with counts, then the largest, then the most even density.
    fn cases(&self) -> Vec<&'a Case> {
        let mut cases: Vec<&Case> = self.data.cases(&self.part.name).iter().collect();
        cases.sort_by_cached_key(|case| {
            (
                !self.is_counted(case),
                Reverse(case.size.cells()),
                case.off_half(),
            )
        });
        cases
    }

    fn is_counted(&self, case: &Case) -> bool {
        let Some(misses) = &self.misses else {
            return false;
        };
        let solvers = self.data.contenders(self.part);
        solvers
            .iter()
            .any(|solver| self.data.was_run(case, &solver.name, misses.source))
    }

    fn miss_source_label(&self) -> Option<String> {
        let misses = self.misses.as_ref()?;
        Some(self.data.source_label(&misses.column, misses.source))
    }

    fn miss_name(&self) -> &str {
        self.misses.as_ref().map_or(MISSES, |misses| &misses.name)
    }

    /// For one call; empty if they were not counted.
    fn miss_counts(&self, case: &Case, solver: &Solver) -> PerSeed {
        match &self.misses {
            Some(misses) => self
                .data
                .per_seed(case, &solver.name, misses.source, &misses.column),
            None => PerSeed::default(),
        }
    }

    fn miss_ratio(&self, case: &Case, [strided, matched]: Pair) -> Option<Estimate> {
        self.miss_counts(case, strided)
            .ratio(&self.miss_counts(case, matched))
    }

    fn time_ratio(&self, case: &Case, [strided, matched]: Pair) -> Option<Estimate> {
        self.data.speedup(case, &strided.name, &matched.name)
    }

    /// Lists `ratio` for each pair that has one, by its family.
    fn in_words(&self, ratio: impl Fn(Pair) -> Option<Estimate>) -> Option<String> {
        some(self.pairs.iter().filter_map(|&[strided, matched]| {
            let ratio = ratio([strided, matched])?;
            Some(format!("{} for {}", ratio.show("×"), strided.family))
        }))
    }

    fn figure(&self, case: &Case) -> Figure {
        let data = self.data;
        let mut solvers = data.contenders(self.part);
        solvers.sort_by_key(|solver| (&solver.family, solver.layout));
        solvers.truncate(MOST_ROWS);
        let time = |solver: &Solver| data.time_per_cell(case, solver).level();
        let cells = case.size.cells() as f64;
        let misses = |solver: &Solver| {
            self.miss_counts(case, solver)
                .map(|count| count / cells)
                .level()
        };
        let miss_title = match self.miss_name() {
            MISSES => "L1 data misses",
            demand_misses => demand_misses,
        };
        let bars =
            |title, unit, value| solver_bars(data, title, Axis::linear(unit), &solvers, value);
        let mut sources = Evidence::Timing.label().to_owned();
        if let Some(source) = self.miss_source_label() {
            sources += &format!("; misses from {source}");
        }
        Figure::new("layouts", format!("Layouts at {}", case.label()), sources)
            .panel(bars("Time", "ns per cell", &time))
            .panel(bars(miss_title, "misses per cell", &misses))
            .caption("Error bars are 95% intervals over seeds; a value from one seed has none.")
    }

    fn table(&self, cases: &[&Case]) -> Table {
        let mut table = Table::new(["input", "strided", "matched", self.miss_name(), "time"]);
        for (case, &pair) in iproduct!(cases, &self.pairs).take(MOST_ROWS) {
            let [strided, matched] = pair;
            let misses = shown(self.miss_ratio(case, pair), "×");
            let time = shown(self.time_ratio(case, pair), "×");
            table.row(cells![
                case.label(),
                strided.name,
                matched.name,
                misses,
                time
            ]);
        }
        table
    }
}

//! The answer in three sentences without figures, and a table with a row for each build.
//!
//! It is for a reader who has not seen the paper, so it uses no term that it does not explain.

use std::fmt::Display;

use itertools::Itertools;
use maxsq_analysis::contrast::{Split, slower_by};
use maxsq_analysis::text::{capitalised, list, percent, some};
use maxsq_analysis::{Estimate, Outcome, grouped};
use maxsq_record::{Cause, RUST_BUILD, Side};
use maxsq_report::cells;
use maxsq_report::document::{Table, stacked};

use crate::Verdict;
use crate::explain::{
    CLEARING_SHARE, CacheShares, GAP_SHARE, NOT_THE_MAIN_CAUSE, READS_SHARE, TIME_SHARE,
    is_papers_pair,
};

const UNOPTIMISED: &str = "unoptimised C++";
const OPTIMISED: &str = "optimised C++";

pub(super) struct Summary<'a> {
    rows: Vec<Row<'a>>,
    /// Whether counts show that full DP has more misses than frequency, and none speak against it.
    misses_more: bool,
}

/// The paper's pair in one build.
struct Row<'a> {
    split: &'a Split<'a>,
    on_cache: &'a Verdict,
}

/// Some words, and the builds of which they hold.
#[derive(PartialEq)]
struct Claim {
    words: String,
    places: String,
}

/// Such as `faster than DP in C++, and slower in Rust`, where only the first has the `complement`.
fn join(claims: &[Claim], complement: &str) -> String {
    let complements = std::iter::once(complement).chain(std::iter::repeat(""));
    let clause = |(claim, complement): (&Claim, &str)| {
        format!("{}{complement}{}", claim.words, claim.places)
    };
    claims.iter().zip(complements).map(clause).join(", and ")
}

impl<'a> Summary<'a> {
    /// `on_misses` are the verdicts on H3, and `on_cache` those on H4.
    pub fn new(splits: &[&'a Split<'a>], on_misses: &[&Verdict], on_cache: &[&'a Verdict]) -> Self {
        let mut rows = Vec::new();
        for &on_cache in on_cache {
            let is_judged = |split: &&&Split| {
                is_papers_pair(split) && on_cache.build.as_ref() == Some(&split.build())
            };
            if let Some(&split) = splits.iter().find(is_judged) {
                rows.push(Row { split, on_cache });
            }
        }
        let decisions = on_misses.iter().filter_map(|verdict| verdict.decision());
        let decisions: Vec<Outcome> = decisions.collect();
        let misses_more =
            decisions.contains(&Outcome::Supported) && !decisions.contains(&Outcome::Refuted);
        Self { rows, misses_more }
    }

    pub fn sentences(&self) -> Vec<String> {
        if self.rows.is_empty() {
            return vec!["This run does not test cache misses, which the paper credits.".into()];
        }
        let mut sentences = vec![self.on_speed(), self.on_cache()];
        sentences.extend(self.on_largest_cause());
        sentences
    }

    fn on_speed(&self) -> String {
        let first = self.claims(|row| Some(standing(row.split.ratio).into()));
        let rival = " than DP with a full table";
        let mut sentence = format!(
            "On a first call, which gets new memory, frequency is {}",
            join(&first, rival)
        );
        let in_loop = self.claims(|row| Some(standing(row.split.ratio_in_loop?).into()));
        if in_loop == first {
            sentence += ", and so it is when called in a loop";
        } else if !in_loop.is_empty() {
            sentence += &format!("; called in a loop, it is {}", join(&in_loop, ""));
        }
        let varying = self.claims(|row| row.winner_varies().then(String::new));
        if let Some(Claim { places, .. }) = varying.first() {
            sentence += &format!(
                " (these are means:{places} the winner depends on how many cells are ones)"
            );
        }
        sentence + "."
    }

    fn on_cache(&self) -> String {
        let shares = self.claims(|row| row.cache_share_in_words().map(String::from));
        let is_open = |row: &Row| row.cache_share_in_words().is_none();
        let open = self.claims(|row| (is_open(row) && row.has_gap()).then(String::new));
        let gapless = self.claims(|row| (is_open(row) && !row.has_gap()).then(String::new));
        let is_blamed = |row: &Row| row.on_cache.verdict == Outcome::Supported;
        let mut clauses = Vec::new();
        if !shares.is_empty() {
            let shares = join(&shares, " of DP's extra time");
            clauses.push(format!("cache misses explain {shares}"));
        }
        if let Some(Claim { places, .. }) = open.first() {
            clauses.push(format!(
                "this run cannot tell what cache misses cost DP{places}"
            ));
        }
        if let Some(Claim { places, .. }) = gapless.first() {
            clauses.push(format!("there is no clear extra time to explain{places}"));
        }
        let exceptions = self.claims(|row| {
            let densities = CacheShares::of(row.split).meaningful_densities();
            let as_percent = |share: f64| percent(100.0 * share);
            let shares = some(densities.into_iter().map(as_percent)).filter(|_| !is_blamed(row))?;
            Some(format!("where {shares} of the cells are ones"))
        });
        if !exceptions.is_empty() {
            clauses.push(format!(
                "they explain over a fifth {}",
                join(&exceptions, "")
            ));
        }
        let clauses = clauses.join("; ");
        match (self.misses_more, self.rows.iter().any(is_blamed)) {
            (true, true) => format!("DP misses the cache more often, and {clauses}."),
            (true, false) => format!("DP does miss the cache more often, but {clauses}."),
            (false, _) => capitalised(&clauses) + ".",
        }
    }

    fn on_largest_cause(&self) -> Option<String> {
        let clauses = self.claims(|row| {
            // Where frequency is the slower, the largest cause is not one of DP's extra time.
            let cause = row.split.largest().filter(|_| row.has_gap())?.cause;
            let hedge = if row.split.is_largest_clear() {
                ""
            } else {
                "probably "
            };
            Some(format!("{hedge}{}", in_plain_words(cause)))
        });
        if clauses.is_empty() {
            return None;
        }
        let explained = "page faults (the operating system's work to supply new memory)";
        let causes = join(&clauses, "").replacen("page faults", explained, 1);
        Some(format!("The largest cause is {causes}."))
    }

    /// Each distinct thing that can be `said`, with the builds that it is said of.
    fn claims(&self, said: impl Fn(&Row) -> Option<String>) -> Vec<Claim> {
        let keyed = self.rows.iter().filter_map(|row| Some((said(row)?, row)));
        let claim = |(words, rows): (String, Vec<&Row>)| Claim {
            words,
            places: self.places(&rows),
        };
        grouped(keyed).into_iter().map(claim).collect()
    }

    /// Such as ` in optimised C++ and Rust`, or nothing for all builds. A kind of build is named
    /// only if `rows` has all of it.
    fn places(&self, rows: &[&Row]) -> String {
        if rows.len() == self.rows.len() {
            return String::new();
        }
        let place = |row: &&Row| {
            let is_alike = |other: &&Row| other.kind() == row.kind();
            let all_alike = self.rows.iter().filter(is_alike).count();
            if rows.iter().copied().filter(is_alike).count() == all_alike {
                row.kind().to_owned()
            } else {
                format!("C++ from {}", self.command(row))
            }
        };
        let mut places: Vec<String> = rows.iter().map(place).unique().collect();
        if [UNOPTIMISED, OPTIMISED]
            .iter()
            .all(|kind| places.iter().any(|place| place == kind))
        {
            places.retain(|place| place != UNOPTIMISED && place != OPTIMISED);
            places.insert(0, "C++".into());
        }
        format!(" in {}", list(places))
    }

    /// The compiler and its flags, and the style only where the run has C++ in another.
    fn command(&self, row: &Row) -> String {
        let is_styled = |row: &Row| row.split.solvers.candidate.style.is_some();
        let is_plain_cpp = |row: &Row| !is_styled(row) && row.command() != RUST_BUILD;
        if is_styled(row) && self.rows.iter().any(is_plain_cpp) {
            format!("{} in the paper's style", row.command())
        } else {
            row.command().into()
        }
    }

    pub fn table(&self) -> Table {
        let columns: [(&str, Figure); 6] = [
            ("speed-up,\nfirst call", |row| Some((row.split.ratio, "×"))),
            ("speed-up,\nin a loop", |row| {
                Some((row.split.ratio_in_loop?, "×"))
            }),
            ("over DP with\nno full table", |row| {
                Some((row.over_rolling()?, "×"))
            }),
            ("cache's share\nof extra time", |row| row.share(GAP_SHARE)),
            ("from using\nthe table", |row| row.share(READS_SHARE)),
            ("from\nclearing it", |row| row.share(CLEARING_SHARE)),
        ];
        let mut columns = Vec::from(columns);
        if !self.rows.iter().all(Row::has_gap) {
            columns.push(("cache's share\nof DP's time", |row| row.share(TIME_SHARE)));
        }
        columns.retain(|(_, figure)| self.rows.iter().any(|row| figure(row).is_some()));
        let headings = columns.iter().map(|(heading, _)| heading);
        let mut table = Table::new(cells![self.inputs(), ..headings]);
        for row in &self.rows {
            let mut name = row.kind().to_owned();
            if row.command() != RUST_BUILD {
                name += &format!("\n{}", self.command(row));
            }
            let cell = |(_, figure): &(&str, Figure)| match figure(row) {
                Some((estimate, unit)) => stacked(estimate, unit),
                None => "–".into(),
            };
            table.row(cells![name, ..columns.iter().map(cell)]);
        }
        table
    }

    /// The sizes and densities that the figures are means over.
    fn inputs(&self) -> String {
        let cases = self.rows.iter().flat_map(|row| &row.split.group.cases);
        let sizes = cases.clone().map(|case| case.size);
        let sizes = sizes.sorted_by_key(|size| size.cells()).dedup();
        let ones = cases.map(|case| case.density).sorted_by(f64::total_cmp);
        let ones = ones.dedup().map(|density| percent(100.0 * density));
        format!("{},\n{} ones", span(sizes, " to\n"), span(ones, " to "))
    }
}

/// The first and the last of `items`, or the only one.
fn span(mut items: impl Iterator<Item = impl Display>, separator: &str) -> String {
    let first = items.next();
    first.into_iter().chain(items.last()).join(separator)
}

/// What one column shows of a row, with its unit.
type Figure = fn(&Row) -> Option<(Estimate, &'static str)>;

impl Row<'_> {
    /// Whether full DP is clearly the slower.
    fn has_gap(&self) -> bool {
        self.split.slower() == Some(Side::Candidate)
    }

    /// Whether each solver clearly wins at some density, which a mean hides.
    fn winner_varies(&self) -> bool {
        let by_density = self.split.by_density();
        let varies = |ratio: fn(&Split) -> Option<Estimate>| {
            let ratios = by_density.iter().filter_map(ratio);
            !ratios.filter_map(slower_by).all_equal()
        };
        varies(|split| Some(split.ratio)) || varies(|split| split.ratio_in_loop)
    }

    fn command(&self) -> &str {
        let full = self.split.solvers.candidate;
        match &full.style {
            Some(style) => full.build.trim_end_matches(&format!(" ({style})")),
            None => &full.build,
        }
    }

    fn kind(&self) -> &'static str {
        let full = self.split.solvers.candidate;
        match (full.build != RUST_BUILD, full.is_optimised()) {
            (false, _) => "Rust",
            (true, true) => OPTIMISED,
            (true, false) => UNOPTIMISED,
        }
    }

    /// Frequency's speed-up over the strongest DP, on the same inputs.
    fn over_rolling(&self) -> Option<Estimate> {
        let group = &self.split.group;
        let frequency = self.split.solvers.baseline;
        let base = &group.data.run().experiment.paper.rolling;
        let rolling = group.data.plain(base, &frequency.build).ok()?;
        group.time(rolling).ratio(&group.time(frequency))
    }

    /// `None` if the run cannot tell.
    fn cache_share_in_words(&self) -> Option<&'static str> {
        match self.on_cache.verdict {
            Outcome::Supported => Some("most"),
            Outcome::Mixed => Some("over a fifth"),
            Outcome::Refuted => Some("less than a fifth"),
            _ if self.on_cache.sentence.contains(NOT_THE_MAIN_CAUSE) => Some("less than half"),
            _ => None,
        }
    }

    fn share(&self, name: &str) -> Option<(Estimate, &'static str)> {
        Some((self.on_cache.figure(name)?.estimate, "%"))
    }
}

/// How frequency stands, given DP's time over its own.
fn standing(ratio: Estimate) -> &'static str {
    match slower_by(ratio) {
        Some(Side::Candidate) => "faster",
        Some(Side::Baseline) => "slower",
        None => "not clearly faster or slower",
    }
}

fn in_plain_words(cause: Cause) -> &'static str {
    match cause {
        Cause::PageFaults => "page faults",
        Cause::BranchMisses => "mispredicted branches",
        Cause::Unexplained => "one that this run cannot name",
        _ => cause.phrase(),
    }
}

//! Whether any explanation brings back the paper's speed-ups on sparse input.

use maxsq_analysis::Dataset;
use maxsq_analysis::text::{list, number};
use maxsq_report::cells;
use maxsq_report::document::{Section, Table, stacked};

use crate::sparse_end::{Change, Explanation, Statistic, TICKS_OF_SHORTEST_CALL};
use crate::stated::{TOLERANCE, Target};
use crate::verdict::Finding;

/// `None` unless the run holds that test.
pub(super) fn section(data: &Dataset) -> Option<Section> {
    let explanations = Explanation::all(data);
    if explanations.is_empty() {
        return None;
    }
    let mut section = Section::open("The paper's speed-ups on sparse input");
    let outcomes: Vec<String> = explanations.iter().map(outcome).collect();
    section.opening([
        outcomes.join(" "),
        "A match shows that such a program or clock exists, and not that the author used it."
            .into(),
    ]);
    section.table(table(&explanations)).paragraph(format!(
        "Each cell is frequency's speed-up over full DP without optimisation. An explanation \
         matches if all its intervals lie within {}% of the paper's figures, or above the paper's \
         bound less that much. Source: wall-clock timing. The coarse clock is a model: it scales \
         the measured times so that frequency's shortest call takes {TICKS_OF_SHORTEST_CALL} \
         ticks, reads them in whole ticks, and takes the paper's trimmed mean.",
        100.0 * TOLERANCE
    ));
    Some(section)
}

fn name(change: Change) -> &'static str {
    match change {
        Change::None => "The author's known style",
        Change::MaxAlways => "Full DP that takes its maximum under zeros too",
        Change::CoarseClock => "A coarse clock (model)",
        Change::ThirtyTwoBits => "32-bit code",
    }
}

fn outcome(explanation: &Explanation) -> String {
    let subject = name(explanation.change);
    let finding = explanation.finding();
    let deciding = Statistic::ALL.iter().zip(explanation.findings());
    let deciding = deciding.filter(|&(_, each)| each == finding).count();
    let of_all = format!("{deciding} of the paper's {} figures", Statistic::ALL.len());
    match finding {
        Finding::Holds => format!("{subject} matches the paper's figures."),
        Finding::Fails => format!("{subject} misses {of_all}."),
        Finding::Open | Finding::Partly => format!("{subject} leaves {of_all} undecided."),
    }
}

fn table(explanations: &[Explanation]) -> Table {
    let mut table = Table::new(cells!["explanation", ..Statistic::ALL.map(Statistic::name)]);
    let stated = Statistic::ALL.map(|statistic| match statistic.target() {
        Target::AtLeast(bound) => format!("above {}×", number(bound)),
        target => list(target.stated().map(|figure| format!("{}×", number(figure)))),
    });
    table.row(cells!["The paper", ..stated]);
    for explanation in explanations {
        let figures = explanation.figures.iter().zip(explanation.findings());
        let figures = figures
            .map(|(&figure, finding)| format!("{}\n{}", stacked(figure, "×"), in_a_word(finding)));
        table.row(cells![name(explanation.change), ..figures]);
    }
    table
}

fn in_a_word(finding: Finding) -> &'static str {
    match finding {
        Finding::Holds => "agrees",
        Finding::Fails => "differs",
        Finding::Open | Finding::Partly => "undecided",
    }
}

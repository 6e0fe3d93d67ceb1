//! The words that a report uses, for a reader who has seen nothing else.

use std::iter::zip;

use itertools::chain;
use maxsq_record::Run;

use maxsq_report::document::{Section, Table};

const PAPER: [[&str; 2]; 3] = [
    [
        "frequency",
        "The paper's algorithm. For each column it counts the ones that end at the current row. \
         It then looks along the row for k neighbouring columns that are each k tall, where \
         k is one more than the best side so far.",
    ],
    [
        "full DP",
        "The textbook's dynamic programming. A table as large as the matrix holds the side of \
         the largest square that ends at each cell: one more than the least of the entries \
         above, to the left and diagonally between.",
    ],
    [
        "rolling DP",
        "The same rule, keeping only the last row or two of the table.",
    ],
];

const AUTHOR: [&str; 2] = [
    "(author)",
    "C++ written in the manner of the paper's author. The author's own executable is \
     unoptimised, as g++ -O0 is.",
];

const GENERAL: [[&str; 2]; 9] = [
    [
        "solver",
        "Code that finds the largest all-ones square in a matrix of zeros and ones. Rectangles \
         and cubes have solvers of their own.",
    ],
    ["build", "A language, a compiler and its flags."],
    ["density", "The share of a matrix's cells that are ones."],
    [
        "seed",
        "The number from which one matrix is generated. Every solver gets the same \
         matrices.",
    ],
    [
        "periodic input",
        "Stripes of a given density. The processor learns their pattern, so it mispredicts \
         almost no branch.",
    ],
    [
        "ring",
        "A table whose rows are used again in turn. The instructions stay the same, and the \
         memory shrinks until it fits the cache.",
    ],
    [
        "page fault",
        "The work that the operating system does when a program first touches a page of new \
         memory.",
    ],
    [
        "part, configuration",
        "A part is one design within the experiment. A configuration is one input, size and \
         density in it.",
    ],
    ["[1.4, 1.6]", "A 95% interval around the figure before it."],
];

pub(crate) fn section(run: &Run) -> Section {
    let paper = &run.experiment.paper;
    let families = [&paper.frequency, &paper.full, &paper.rolling];
    let is_run = |family: &String| run.solvers.iter().any(|solver| solver.family == *family);
    let algorithms = zip(PAPER, families).filter_map(|(term, each)| is_run(each).then_some(term));
    let is_styled = run.solvers.iter().any(|solver| solver.style.is_some());
    let mut table = Table::new(["term", "meaning"]);
    for term in chain![algorithms, is_styled.then_some(AUTHOR), GENERAL] {
        table.row(term);
    }
    table.under("What the solvers do, and what the words mean")
}

//! The words that a report uses, for a reader who has seen nothing else.

use maxsq_record::Run;
use maxsq_report::document::{Section, Table};

struct Term {
    word: &'static str,
    meaning: &'static str,
}

const FREQUENCY: Term = Term {
    word: "frequency",
    meaning: "The paper's algorithm. For each column it counts the ones that end at the current \
        row. It then looks along the row for k neighbouring columns that are each k tall, \
        where k is one more than the best side so far.",
};

const FULL_DP: Term = Term {
    word: "full DP",
    meaning: "The textbook's dynamic programming. A table as large as the matrix holds the side \
        of the largest square that ends at each cell: one more than the least of the \
        entries above, to the left and diagonally between.",
};

const ROLLING_DP: Term = Term {
    word: "rolling DP",
    meaning: "The same rule, keeping only the last row or two of the table.",
};

const AUTHOR: Term = Term {
    word: "(author)",
    meaning: "C++ written in the manner of the paper's author. The author's own executable is \
        unoptimised, as g++ -O0 is.",
};

const OF_WORKLOADS: [Term; 3] = [
    Term {
        word: "workload",
        meaning: "A function of your own, with the code that makes its input. Tables call it a \
            solver.",
    },
    Term {
        word: "item",
        meaning: "A workload's unit of work. An input has as many as its size, unless \
            `maxsq_items` says otherwise.",
    },
    Term {
        word: "seed",
        meaning: "The number from which one input is made. Every workload gets the same seeds.",
    },
];

const OF_MATRICES: [Term; 5] = [
    Term {
        word: "solver",
        meaning: "Code that finds the largest all-ones square in a matrix of zeros and ones. \
            Rectangles and cubes have solvers of their own.",
    },
    Term {
        word: "density",
        meaning: "The share of a matrix's cells that are ones.",
    },
    Term {
        word: "seed",
        meaning: "The number from which one matrix is generated. Every solver gets the same \
            matrices.",
    },
    Term {
        word: "periodic input",
        meaning: "Stripes of a given density. The processor learns their pattern, so it \
            mispredicts almost no branch.",
    },
    Term {
        word: "ring",
        meaning: "A table whose rows are used again in turn. The instructions stay the same, and \
            the memory shrinks until it fits the cache.",
    },
];

const GENERAL: [Term; 4] = [
    Term {
        word: "build",
        meaning: "A language, a compiler and its flags.",
    },
    Term {
        word: "page fault",
        meaning: "The work that the operating system does when a program first touches a page of \
            new memory.",
    },
    Term {
        word: "part, configuration",
        meaning: "A part is one design within the experiment. A configuration is one kind and \
            size of input in it.",
    },
    Term {
        word: "[1.4, 1.6]",
        meaning: "A 95% interval around the figure before it.",
    },
];

pub(super) fn section(run: &Run) -> Section {
    let paper = &run.experiment.paper;
    let algorithms = [
        (&paper.frequency, FREQUENCY),
        (&paper.full, FULL_DP),
        (&paper.rolling, ROLLING_DP),
    ];
    let mut terms = Vec::new();
    for (family, term) in algorithms {
        if run.solvers.iter().any(|solver| solver.family == *family) {
            terms.push(term);
        }
    }
    if run.solvers.iter().any(|solver| solver.style.is_some()) {
        terms.push(AUTHOR);
    }
    if run.experiment.has_workloads() {
        terms.extend(OF_WORKLOADS);
    } else {
        terms.extend(OF_MATRICES);
    }
    terms.extend(GENERAL);

    let mut table = Table::new(["term", "meaning"]);
    for term in terms {
        table.row([term.word, term.meaning]);
    }
    table.under("What the solvers do, and what the words mean")
}

//! Tells a file's language, and in which form it holds a solver.

use std::path::Path;

use maxsq_measure::runner::Fault;
use maxsq_record::FailureKind;

use crate::tokens::{self, Function};
use crate::workload::{self, SIGNATURES as WORKLOAD};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    C,
    Cpp,
    Rust,
    Python,
    Java,
}

impl Language {
    /// The language that a file's ending stands for.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "c" => Some(Self::C),
            "cpp" | "cc" | "cxx" | "C" | "c++" => Some(Self::Cpp),
            "rs" => Some(Self::Rust),
            "py" => Some(Self::Python),
            "java" => Some(Self::Java),
            _ => None,
        }
    }

    /// The compiler for a source that names none.
    pub fn usual_compiler(self) -> &'static str {
        match self {
            Self::C => "cc",
            Self::Cpp => "c++",
            Self::Rust => "rustc",
            Self::Python => "python3",
            Self::Java => "javac",
        }
    }

    /// Whether it needs a runtime, and so a process of its own.
    pub fn runs_in_child(self) -> bool {
        matches!(self, Self::Python | Self::Java)
    }

    pub fn usual_flags(self) -> Vec<String> {
        match self {
            Self::C | Self::Cpp => vec!["-O2".into()],
            Self::Rust => vec!["-Copt-level=3".into()],
            Self::Python | Self::Java => Vec::new(),
        }
    }

    fn leetcode_signature(self) -> &'static str {
        match self {
            Self::C => "int maximalSquare(char **matrix, int matrixSize, int *matrixColSize)",
            Self::Rust => "impl Solution { fn maximal_square(matrix: Vec<Vec<char>>) -> i32 }",
            _ => "class Solution { int maximalSquare(vector<vector<char>> &matrix) }",
        }
    }

    /// The failure of a file in C, C++ or Rust that holds no solver.
    pub(crate) fn unrecognised(self, file: &str) -> Fault {
        let detail = format!(
            "No solver was found in {file}, and no workload. It needs one of these:\n  \
             {WORKLOAD}\n  \
             LeetCode's form, which returns the area: {}\n  \
             maxsq.h's form, which returns the side: maxsq_solve(cells, rows, cols, prepared)",
            self.leetcode_signature()
        );
        Fault::new(FailureKind::Load, detail)
    }
}

pub(crate) enum Form<'a> {
    /// It exports a solver's functions of maxsq.h.
    Header,
    /// It exports a workload's.
    Workload,
    /// It has the function of LeetCode's problem 221.
    LeetCode(Function<'a>),
    /// It has none of these, but may take one from another file.
    Unknown,
}

impl<'a> Form<'a> {
    pub fn of(tokens: &'a [&'a str]) -> Self {
        if tokens.contains(&"maxsq_solve") {
            return Self::Header;
        }
        match leetcode_function(tokens) {
            Some(function) => Self::LeetCode(function),
            None if workload::is_named_in(tokens) => Self::Workload,
            None => Self::Unknown,
        }
    }
}

/// The function with LeetCode's name, or else the first whose name starts like it.
fn leetcode_function<'a>(tokens: &'a [&'a str]) -> Option<Function<'a>> {
    const NAME: &str = "maximalsquare";
    let plain = |name: &str| name.replace('_', "").to_lowercase();
    let mut found = tokens::functions(tokens, |name| plain(name).starts_with(NAME));
    // The matrix alone, or with its two sizes as C has it.
    found.retain(|function| matches!(function.arguments().len(), 1 | 3));
    found.into_iter().min_by_key(|function| {
        let is_in_solution = function.scopes.iter().any(|scope| scope.name == "Solution");
        let arguments = function.arguments().len();
        (arguments, plain(function.name) != NAME, !is_in_solution)
    })
}

impl<'a> Function<'a> {
    /// Its parameters, but for Rust's `self`.
    pub(crate) fn arguments(&self) -> &[&'a [&'a str]] {
        match &self.parameters[..] {
            [[.., "self"], rest @ ..] => rest,
            all => all,
        }
    }
}

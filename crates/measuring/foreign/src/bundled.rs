//! The paper's solvers in C++, which are compiled when a run starts.

use std::path::Path;

use maxsq_host::hash::sha256;
use maxsq_record::{External, RUST_BUILD, Solver, TablePages};

use crate::compilation::{Bundled, Compilation, SourceFile};
use crate::compiler::Compiler;
use crate::recipe::Recipe;

/// The styles that a build may name.
pub const STYLES: [&str; 1] = ["author"];

const PLAIN: Bundled = ("paper.cpp", include_str!("../cpp/paper.cpp"));
const AUTHOR: Bundled = ("author.cpp", include_str!("../cpp/author.cpp"));

const HEADER: &str = include_str!("../cpp/maxsq.h");

const SOLVERS: [&str; 5] = [
    "dp-full",
    "dp-full-reused",
    "dp-full-no-min",
    "dp-rolling",
    "frequency",
];

/// One item of `builds`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Toolchain {
    /// [`RUST_BUILD`], or a compiler with its flags.
    pub command: String,
    pub style: Option<&'static str>,
}

impl Toolchain {
    pub fn rust() -> Self {
        Self {
            command: RUST_BUILD.into(),
            style: None,
        }
    }

    /// Its name in the record.
    pub fn name(&self) -> String {
        match self.style {
            Some(style) => format!("{} ({style})", self.command),
            None => self.command.clone(),
        }
    }
}

/// Writes maxsq.h into `scratch`, where every compiler looks for it.
pub fn write_header(scratch: &Path) -> anyhow::Result<()> {
    maxsq_host::scratch::write(&scratch.join("maxsq.h"), HEADER.as_bytes())
}

/// Whether the bundled sources have this solver with these factors.
pub fn has_form(solver: &Solver) -> bool {
    let reshapes_table = solver.ring.is_some() || solver.spacing.is_some();
    SOLVERS.contains(&solver.base.as_str())
        && solver.cell_bits == Some(32)
        && (!reshapes_table || solver.table == Some(TablePages::Reused))
}

/// Whether `solver` can be written with another level of one of the spellings. A row that is used
/// again must have its zeros stored.
pub fn can_spell(solver: &Solver, key: &str) -> bool {
    solver.base == "dp-full" || solver.base == "dp-rolling" && key != "zeros"
}

/// The C++ form of `solver` in `build`.
pub fn form(solver: &Solver, build: &Toolchain) -> (Solver, Recipe) {
    let words: Vec<String> = build.command.split_whitespace().map(String::from).collect();
    // A wrapper such as ccache stands before the compiler.
    let (program, chosen) = words.split_at(
        words
            .iter()
            .take_while(|word| !word.starts_with(['-', '@']))
            .count(),
    );
    let mut flags = [&["-std=c++14".to_owned()], chosen].concat();
    flags.push(format!("-DMAXSQ_SOLVER={}", solver.base.replace('-', "_")));
    flags.push(format!("-DMAXSQ_RING={}", solver.ring.unwrap_or(0)));
    if let Some(spacing) = solver.spacing {
        flags.push(format!("-DMAXSQ_SPACING={spacing}"));
    }
    if solver.builds_in_cache {
        flags.push("-DMAXSQ_BUILDS_IN_CACHE=true".into());
    }
    for (key, level) in &solver.spelling {
        flags.push(format!(
            "-DMAXSQ_{}",
            format!("{key}_{level}").replace('-', "_").to_uppercase()
        ));
    }
    let file = if build.style.is_some() { AUTHOR } else { PLAIN };
    let solver = Solver {
        name: format!("{}@{}", solver.name, build.name()),
        build: build.name(),
        style: build.style.map(String::from),
        external: Some(External {
            file: file.0.into(),
            sha256: sha256(file.1.as_bytes()),
            flags: flags.clone(),
            ..External::default()
        }),
        ..solver.clone()
    };
    let compilation = Compilation {
        compiler: Compiler {
            words: program.into(),
            folder: ".".into(),
        },
        source: SourceFile::Bundled(file),
        flags,
    };
    (solver, Recipe::Source(compilation))
}

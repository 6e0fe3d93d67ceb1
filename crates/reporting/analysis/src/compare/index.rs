//! Looks in one run for a configuration that another run measured.

use std::collections::HashMap;
use std::iter::zip;

use maxsq_record::{Estimator, Factor, InputFile, Part, Solver, Source};

use crate::{Case, Dataset, text};

/// The keys of a part that change what a figure means, not just how precise it is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Protocol {
    repeat_matrix: bool,
    back_to_back: bool,
    warms_up: bool,
    estimator: Estimator,
}

impl Protocol {
    pub fn of(part: &Part) -> Self {
        Self {
            repeat_matrix: part.repeat_matrix,
            back_to_back: part.back_to_back,
            warms_up: part.warmups > 0,
            estimator: part.estimator,
        }
    }

    /// Each key, as an experiment file has it.
    pub fn settings(self) -> Vec<String> {
        vec![
            format!("repeat_matrix = {}", self.repeat_matrix),
            format!("back_to_back = {}", self.back_to_back),
            format!("warmups {}", if self.warms_up { "> 0" } else { "= 0" }),
            match self.estimator {
                Estimator::Median => "estimator = median".into(),
                Estimator::Mean { trim } => format!("estimator = mean, trim = {trim}"),
            },
        ]
    }

    /// The keys in which it differs from `other`.
    pub fn keys_unlike(self, other: Self) -> Vec<&'static str> {
        let keys = [
            ("repeat_matrix", self.repeat_matrix != other.repeat_matrix),
            ("back_to_back", self.back_to_back != other.back_to_back),
            ("warmups", self.warms_up != other.warms_up),
            ("estimator", self.estimator != other.estimator),
        ];
        let differing = keys.into_iter().filter(|&(_, differs)| differs);
        differing.map(|(key, _)| key).collect()
    }

    /// Lists its settings that `other` does not share.
    fn settings_unlike(self, other: Self) -> String {
        let pairs = zip(self.settings(), other.settings());
        text::list(
            pairs
                .filter(|(ours, theirs)| ours != theirs)
                .map(|(ours, _)| ours),
        )
    }
}

/// Whether their source code, flags and factors are equal. The instruction set chosen at run time
/// belongs to the machine, and a compiler's version to the build.
pub(super) fn same_code(one: &Solver, other: &Solver) -> bool {
    let same_source = match (&one.external, &other.external) {
        (Some(ours), Some(theirs)) => ours.sha256 == theirs.sha256 && ours.flags == theirs.flags,
        (None, None) => true,
        _ => false,
    };
    same_source && same_solver(one, other)
}

/// Whether their names and factors are equal, whatever their source.
pub(super) fn same_solver(one: &Solver, other: &Solver) -> bool {
    one.name == other.name && one.is_same_but(other, &[Factor::Path])
}

/// What makes two input files the same, whatever their names.
#[derive(PartialEq, Eq, Hash)]
struct Content<'a> {
    sha256: &'a str,
    rule: &'a str,
}

impl<'a> Content<'a> {
    fn of(file: &'a InputFile) -> Self {
        Self {
            sha256: &file.sha256,
            rule: &file.rule,
        }
    }
}

/// Why a configuration has no counterpart. A later reason is a nearer miss.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    /// Others share it, and this run does not have it.
    Lacking,
    NotMeasured,
    OtherFile,
    OtherCode,
    OtherProtocol(String),
}

impl Reason {
    pub fn describe(&self) -> String {
        match self {
            Self::Lacking => "not measured here, so only other runs are compared".into(),
            Self::NotMeasured => "no other run measured it".into(),
            Self::OtherFile => {
                "other runs' file of that name has other contents, or another rule for ones".into()
            }
            Self::OtherCode => {
                "other runs' solver of that name has other source code, flags or threads".into()
            }
            Self::OtherProtocol(keys) => format!("no other run measured it with {keys}"),
        }
    }
}

/// A configuration to look for.
pub(super) struct Wanted<'a> {
    pub part: &'a Part,
    pub solver: &'a Solver,
    pub case: &'a Case,
    pub file: Option<&'a InputFile>,
}

/// A run, ready for look-ups.
pub(super) struct Index<'a> {
    pub data: &'a Dataset,
    files: HashMap<&'a str, &'a InputFile>,
    file_names: HashMap<Content<'a>, Vec<&'a str>>,
}

impl<'a> Index<'a> {
    pub fn new(data: &'a Dataset) -> Self {
        let mut files = HashMap::new();
        let mut file_names: HashMap<_, Vec<_>> = HashMap::new();
        for file in &data.run().files {
            files.insert(file.name.as_str(), file);
            file_names
                .entry(Content::of(file))
                .or_default()
                .push(file.name.as_str());
        }
        Self {
            data,
            files,
            file_names,
        }
    }

    /// `None` for generated input.
    pub fn file_of(&self, case: &Case) -> Option<&'a InputFile> {
        self.files.get(&*case.input).copied()
    }

    pub fn was_run(&self, case: &Case, solver: &Solver) -> bool {
        Source::ALL
            .into_iter()
            .any(|source| self.data.was_run(case, &solver.name, source))
    }

    /// This run's case for `wanted`, from the part of the same name if that has one.
    pub fn find(&self, wanted: &Wanted<'a>) -> Result<&'a Case, Reason> {
        let data = self.data;
        let solver = data
            .solver(&wanted.solver.name)
            .ok_or(Reason::NotMeasured)?;
        if !same_code(solver, wanted.solver) {
            return Err(Reason::OtherCode);
        }
        let inputs = match wanted.file {
            Some(file) => self.names_for(file)?,
            None => &[&*wanted.case.input],
        };
        let size = wanted.case.size;
        let density = wanted.case.density;
        let protocol = Protocol::of(wanted.part);

        let mut reason = Reason::NotMeasured;
        let namesake = data.run().part(&wanted.part.name);
        for part in namesake.into_iter().chain(data.parts()) {
            let found = inputs
                .iter()
                .filter_map(|input| data.case(&part.name, input, size, density))
                .find(|case| self.was_run(case, solver));
            let Some(case) = found else {
                continue;
            };
            if Protocol::of(part) == protocol {
                return Ok(case);
            }
            reason = Reason::OtherProtocol(protocol.settings_unlike(Protocol::of(part)));
        }
        Err(reason)
    }

    /// This run's names for the content of another run's `file`.
    fn names_for(&self, file: &'a InputFile) -> Result<&[&'a str], Reason> {
        match self.file_names.get(&Content::of(file)) {
            Some(names) => Ok(names),
            None if self.files.contains_key(file.name.as_str()) => Err(Reason::OtherFile),
            None => Err(Reason::NotMeasured),
        }
    }
}

//! What a comparison leaves out, and why.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use maxsq_record::{Size, Solver};
use serde::Serialize;

use super::{Member, grouped};
use crate::{Case, text};

/// Something that is not compared.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Omission {
    /// The members that it concerns.
    pub machines: Vec<String>,
    pub what: String,
    pub why: String,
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
    fn describe(&self) -> String {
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

/// Inputs by name, cells, size and the bits of their density, which sort as densities do.
type Inputs = BTreeSet<(Arc<str>, u64, Size, u64)>;

/// Gathers omissions, so that thousands of configurations take a few lines.
#[derive(Debug, Default)]
pub(super) struct Omissions {
    /// By member, part and reason, then by solver.
    configurations: BTreeMap<(usize, String, Reason), BTreeMap<String, Inputs>>,
    /// Member, what and why.
    counts: Vec<(usize, String, String)>,
}

impl Omissions {
    pub fn configuration(
        &mut self,
        member: usize,
        reason: Reason,
        part: &str,
        solver: &Solver,
        case: &Case,
    ) {
        let solvers = self
            .configurations
            .entry((member, part.into(), reason))
            .or_default();
        let input = (
            case.input.clone(),
            case.size.cells(),
            case.size,
            case.density.to_bits(),
        );
        solvers
            .entry(solver.name.clone())
            .or_default()
            .insert(input);
    }

    pub fn count(&mut self, member: usize, what: String, why: String) {
        self.counts.push((member, what, why));
    }

    pub fn finish(self, members: &[Member]) -> Vec<Omission> {
        let mut lines = Vec::new();
        for ((member, part, reason), solvers) in self.configurations {
            let by_inputs = solvers.into_iter().map(|(solver, inputs)| (inputs, solver));
            for (inputs, solvers) in grouped(by_inputs) {
                let what = format!(
                    "{} in part {part}, on {}",
                    text::list(solvers),
                    describe(&inputs)
                );
                lines.push(((what, reason.describe()), member));
            }
        }
        let counts = self
            .counts
            .into_iter()
            .map(|(member, what, why)| ((member, why), what));
        for ((member, why), counts) in grouped(counts) {
            lines.push(((text::list(counts), why), member));
        }
        let omission = |((what, why), concerned): (_, Vec<usize>)| Omission {
            machines: concerned
                .iter()
                .map(|&member| members[member].name.clone())
                .collect(),
            what,
            why,
        };
        grouped(lines).into_iter().map(omission).collect()
    }
}

fn describe(inputs: &Inputs) -> String {
    let names: BTreeSet<_> = inputs.iter().map(|input| &input.0).collect();
    let sizes: BTreeSet<_> = inputs.iter().map(|input| (input.1, input.2)).collect();
    let densities: BTreeSet<_> = inputs.iter().map(|input| input.3).collect();
    format!(
        "{} ({}; size {}; density {})",
        text::counted(inputs.len(), "input"),
        text::list(names),
        text::list(sizes.into_iter().map(|(_, size)| size)),
        text::list(
            densities
                .into_iter()
                .map(|bits| text::density(f64::from_bits(bits)))
        ),
    )
}

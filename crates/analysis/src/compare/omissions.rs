//! What a comparison leaves out, and why.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;
use maxsq_record::Size;
use serde::Serialize;

use super::{Member, grouped};
use crate::counts::Subject;
use crate::text;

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
    /// By member and reason.
    counts: Vec<((usize, String), String)>,
}

impl Omissions {
    pub fn configuration(&mut self, member: usize, why: Reason, part: &str, subject: Subject) {
        let Subject { solver, case } = subject;
        let solvers = self.configurations.entry((member, part.into(), why));
        let inputs = solvers.or_default().entry(solver.name.clone()).or_default();
        let (size, density) = (case.size, case.density.to_bits());
        inputs.insert((case.input.clone(), size.cells(), size, density));
    }

    pub fn count(&mut self, member: usize, what: String, why: String) {
        self.counts.push(((member, why), what));
    }

    pub fn finish(self, members: &[Member]) -> Vec<Omission> {
        let mut lines = Vec::new();
        for ((member, part, reason), solvers) in self.configurations {
            let by_inputs = solvers.into_iter().map(|(solver, inputs)| (inputs, solver));
            for (inputs, solvers) in grouped(by_inputs) {
                let (solvers, inputs) = (text::list(solvers), describe(&inputs));
                let what = format!("{solvers} in part {part}, on {inputs}");
                lines.push(((what, reason.describe()), member));
            }
        }
        for ((member, why), counts) in grouped(self.counts) {
            lines.push(((text::list(counts), why), member));
        }
        let omission = |((what, why), concerned): (_, Vec<usize>)| Omission {
            machines: Vec::from_iter(concerned.iter().map(|&at| members[at].name.clone())),
            what,
            why,
        };
        grouped(lines).into_iter().map(omission).collect()
    }
}

fn describe(inputs: &Inputs) -> String {
    let names = text::list(inputs.iter().map(|(name, ..)| name).dedup());
    let sizes = inputs.iter().map(|&(_, cells, size, _)| (cells, size));
    let sizes = text::list(sizes.sorted().dedup().map(|(_, size)| size));
    let densities = inputs.iter().map(|&(.., bits)| bits).sorted().dedup();
    let densities = text::list(densities.map(f64::from_bits).map(text::density));
    let total = text::counted(inputs.len(), "input");
    format!("{total} ({names}; size {sizes}; density {densities})")
}

//! The `[[contrast]]` tables. Each is a part of its own, with the interventions that it takes.

use std::path::Path;

use anyhow::Result;
use maxsq_foreign::bundled::Toolchain;
use maxsq_record::{Cause, Pair};

use crate::chain::{self, Chains, NamedStep};
use crate::design::Design;
use crate::external::ExternalSolver;
use crate::value::{Keys, Value};
use crate::variant::Variant;
use crate::{factors, part, solvers};

pub(crate) const KEYS: [&str; 7] = [
    "baseline",
    "candidate",
    "steps",
    "control",
    "known_share",
    "in_loop",
    "lean",
];

/// What the names in a table can stand for.
struct Known<'a> {
    externals: &'a [ExternalSolver],
    builds: Vec<Toolchain>,
}

impl Design {
    pub(crate) fn add_contrast(
        &mut self,
        table: Keys<'_>,
        top: &Keys<'_>,
        externals: &[ExternalSolver],
        folder: &Path,
    ) -> Result<()> {
        let keys = table.clone().inheriting(top);
        let known = Known {
            externals,
            builds: solvers::builds(&keys)?,
        };
        let pairs = known.pairs(&table)?;
        let name = match table.get("name") {
            Some(name) => self.unused_part_name(name)?.into(),
            None => self.free_part_name("contrast"),
        };
        let mut named = Vec::new();
        for item in table.items("steps") {
            named.push(NamedStep {
                forms: known.one_for_each_build(item, &["cause"])?,
                cause: stated_cause(item)?,
            });
        }
        let known_share = table.optional("known_share", |share| share.number(0.0..=1.0))?;
        let control = table.or("control", false, Value::flag)? || known_share.is_some();

        let in_loop = table.or("in_loop", false, Value::flag)?;
        let first = &pairs[0].baseline.solver;
        let part = self.read_part(&name, &keys, chain::defaults(), first, folder)?;
        let mut chains = Chains::new(part, |stem| self.free_part_name(stem));
        for pair in &pairs {
            chains.add(pair, &named, control);
            if in_loop {
                chains.add_loop(pair);
            }
        }
        for contrast in &mut chains.contrasts {
            contrast.known_share = known_share;
        }
        let main = &mut chains.main;
        for item in table.items("solvers") {
            main.include(solvers::expand(item, &[], externals, &known.builds)?);
        }
        solvers::check_count(main.solvers.len(), table.whole)?;
        if let Some(written) = table.get("reference") {
            main.part.reference = solvers::reference(&main.solvers, Some(written))?;
        }
        if table.or("lean", false, Value::flag)? {
            // The claim on branch misses is judged on the pair as it comes.
            chains.make_lean(true);
        }
        self.add_chains(chains, &part::place(&keys))
    }

    /// `place` is where messages on their inputs point.
    pub(crate) fn add_chains(&mut self, mut chains: Chains, place: &str) -> Result<()> {
        self.experiment.contrasts.append(&mut chains.contrasts);
        for draft in chains.into_drafts() {
            self.add_part(draft.part, draft.solvers, place)?;
        }
        Ok(())
    }

    fn free_part_name(&self, stem: &str) -> String {
        let mut name = stem.to_owned();
        let mut number = 1;
        while self.experiment.parts.iter().any(|part| part.name == name) {
            number += 1;
            name = format!("{stem} {number}");
        }
        name
    }
}

impl Known<'_> {
    fn one_for_each_build(
        &self,
        written: Value<'_>,
        further_keys: &[&'static str],
    ) -> Result<Vec<Variant>> {
        let forms = solvers::expand(written, further_keys, self.externals, &self.builds)?;
        let in_first_build = forms
            .iter()
            .filter(|form| form.solver.build == forms[0].solver.build);
        match in_first_build.count() {
            1 => Ok(forms),
            _ => Err(written.expected("one solver, with one level of each factor")),
        }
    }

    /// Solvers meet within their builds. One that has a single build meets every form of the other.
    fn pairs(&self, table: &Keys<'_>) -> Result<Vec<Pair<Variant>>> {
        let baselines = self.one_for_each_build(table.require("baseline")?, &[])?;
        let candidates = self.one_for_each_build(table.require("candidate")?, &[])?;
        let is_single = baselines.len() == 1 || candidates.len() == 1;
        let mut pairs = Vec::new();
        for baseline in &baselines {
            for candidate in &candidates {
                if is_single || baseline.solver.build == candidate.solver.build {
                    pairs.push(Pair {
                        baseline: baseline.clone(),
                        candidate: candidate.clone(),
                    });
                }
            }
        }
        if pairs.is_empty() {
            let problem = "the baseline and the candidate have no build in common";
            return Err(table.whole.error(problem));
        }
        let is_copy =
            |pair: &Pair<Variant>| pair.baseline.solver.name == pair.candidate.solver.name;
        if pairs.len() > 1 && pairs.iter().any(is_copy) {
            return Err(table.require("candidate")?.error(
                "a solver can be held against itself in one build only; remove the other builds",
            ));
        }
        Ok(pairs)
    }
}

fn stated_cause(item: Value<'_>) -> Result<Option<Cause>> {
    let known = [&["name", "build", "cause"], &factors::keys()[..]].concat();
    let Some(written) = item.table(&known).ok().and_then(|keys| keys.get("cause")) else {
        return Ok(None);
    };
    let name = written.choice("cause", &Cause::ALL.map(Cause::name))?;
    Ok(Cause::ALL.into_iter().find(|cause| cause.name() == name))
}

//! What format 1 left unsaid, because its analysis knew the solvers and parts by name.
//!
//! This migrates its runs, and gives experiment files that do not say otherwise the same meaning.

use crate::{
    Cause, Claims, Contrast, Experiment, Factor, PaperSolvers, Part, Ranking, Side, Solver, Step,
    TablePages,
};

const RANKINGS: [(&str, &[&str]); 3] = [
    (
        "the paper's ranking",
        &["frequency", "dp-rolling", "dp-full"],
    ),
    (
        "the ranking for rectangles",
        &["rectangle-frequency", "rectangle-stack"],
    ),
    ("the ranking for cubes", &["cube-frequency", "cube-dp"]),
];

impl Experiment {
    /// Fills in the leading part, the paper's solvers, the rankings and the paper's contrast,
    /// where they are empty.
    pub fn fill_implied(&mut self, solvers: &[Solver]) {
        if self.lead.is_empty() {
            let lead = self.parts.iter().min_by_key(|part| part.name != "main");
            self.lead = lead.map(|part| part.name.clone()).unwrap_or_default();
        }
        if self.paper == PaperSolvers::default() {
            self.paper = PaperSolvers {
                frequency: "frequency".into(),
                full: "dp-full".into(),
                rolling: "dp-rolling".into(),
            };
        }
        if self.rankings.is_empty() {
            self.rankings.extend(RANKINGS.map(|(name, order)| Ranking {
                name: name.into(),
                solvers: order.iter().map(|&base| base.into()).collect(),
            }));
        }
        if self.contrasts.is_empty() && self.claims.contains(&Claims::Explanation) {
            let candidates = solvers
                .iter()
                .filter(|solver| solver.base == self.paper.full && solver.is_plain());
            let fullest = |full: &Solver| {
                let parts = self.parts.iter().rev();
                let found =
                    parts.filter_map(|part| Some((self.contrast_in(part, full, solvers)?, part)));
                found.max_by_key(|(contrast, part)| {
                    (
                        contrast.steps.len(),
                        part.sizes.len() * part.densities.len(),
                    )
                })
            };
            self.contrasts = candidates
                .filter_map(fullest)
                .map(|(contrast, _)| contrast)
                .collect();
        }
    }

    /// Frequency against `full`, with the steps that `part` happens to have measured.
    fn contrast_in(&self, part: &Part, full: &Solver, solvers: &[Solver]) -> Option<Contrast> {
        let members = || {
            solvers
                .iter()
                .filter(|solver| part.solvers.contains(&solver.name))
        };
        let has_pattern = |name: &str| part.patterns.iter().any(|pattern| pattern == name);
        members().find(|solver| solver.name == full.name && has_pattern("random"))?;
        let frequency = members().find(|solver| {
            solver.base == self.paper.frequency && solver.build == full.build && solver.is_plain()
        })?;
        let reused = |ring: Option<u64>, cause: Cause| {
            let found = members().find(|solver| {
                (solver.table, solver.ring) == (Some(TablePages::Reused), ring)
                    && solver.is_same_but(full, &[Factor::Table, Factor::Ring])
            });
            found.map(|solver| Step::variant(cause, Side::Candidate, &solver.name))
        };
        let pages = reused(None, Cause::PageFaults);
        let cache = pages.as_ref().and(reused(Some(2), Cause::CacheMisses));
        let branches =
            has_pattern(Step::PREDICTABLE).then(|| Step::predictable_input(Step::PREDICTABLE));
        Some(Contrast {
            baseline: frequency.name.clone(),
            candidate: full.name.clone(),
            part: part.name.clone(),
            input: Some("random".into()),
            steps: [pages, cache, branches].into_iter().flatten().collect(),
            control: false,
            known_share: None,
            in_loop: None,
        })
    }
}

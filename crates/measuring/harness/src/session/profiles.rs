//! Stores where each solver's time and events fall in its source.

use std::path::{Path, PathBuf};

use anyhow::Result;
use maxsq_counters::callgrind;
use maxsq_experiment::distinct_name;
use maxsq_experiment::plan::Plan;
use maxsq_foreign::Recipe;
use maxsq_lines::Sources;
use maxsq_measure::job::{Job, Work};
use maxsq_measure::profiled::{Found, label};
use maxsq_record::{Costs, Factor, Heap, Profile, Role, Scene, Solver, Source};
use maxsq_solvers::registry;

use super::executor::Executor;
use super::recounts::Recount;
use crate::order::Task;
use crate::supervise::EndedEarly;

/// What one worker is to find out about one solver on one input.
struct Wanted<'a> {
    solver: &'a Solver,
    label: String,
    scene: Scene,
}

impl<'a> Executor<'a> {
    /// Stores the counts by line that Callgrind has just left, and then counts TLB misses and
    /// conflicts where they could matter.
    pub(super) fn keep_profiles(&mut self, job: &Job) -> Result<()> {
        let part = &self.design.experiment.parts[job.block.part];
        if job.source != Source::Valgrind || !part.lines || job.counts_middle_level {
            return Ok(());
        }
        let mut wanted = self.wanted(job);
        wanted.retain(|each| self.run.profiles.iter().all(|old| old.scene != each.scene));
        let mut profiles = self.read_profiles(&wanted, job);
        if self.design.is_contrast(part) {
            self.recount(&mut profiles, wanted, job)?;
        }
        if !profiles.is_empty() {
            self.run.profiles.extend(profiles);
            self.writer.save(&self.run)?;
        }
        self.note_unread_binaries()
    }

    /// A kept heap changes no access, so one solver stands for both forms.
    fn recount(
        &mut self,
        profiles: &mut [Profile],
        mut wanted: Vec<Wanted<'a>>,
        job: &Job,
    ) -> Result<()> {
        let design = self.design;
        let is_alike = |one: &Scene, other: &Scene| {
            let solvers = [one, other].map(|scene| design.solver(&scene.solver));
            one.input == other.input
                && solvers[0].base == solvers[1].base
                && solvers[0].is_same_but(solvers[1], &[Factor::Heap])
        };
        let mut seen: Vec<Scene> = Vec::new();
        wanted.retain(|each| {
            let is_first = !seen.iter().any(|scene| is_alike(scene, &each.scene));
            seen.push(each.scene.clone());
            is_first
        });
        let totals: Vec<Costs> = profiles.iter().map(|profile| profile.total).collect();
        for recount in Recount::ALL
            .into_iter()
            .filter(|each| each.is_worthwhile(&totals))
        {
            let Some(caches) = recount.caches(&self.run.counters.geometry) else {
                continue;
            };
            self.profile(|work| Task::Recount { work, caches }, job, &wanted)?;
            for other in self.read_profiles(&wanted, job) {
                for same in profiles
                    .iter_mut()
                    .filter(|old| is_alike(&old.scene, &other.scene))
                {
                    maxsq_lines::merge(same, &other, |costs, counted| recount.take(costs, counted));
                }
            }
        }
        Ok(())
    }

    /// Samples the clock in each contrast that asks for lines, on the block that was counted.
    pub(super) fn sample_clock(&mut self, plan: &Plan) -> Result<()> {
        for (index, part) in self.design.experiment.parts.iter().enumerate() {
            let jobs = plan.jobs.iter().filter(|job| job.block.part == index);
            let first = jobs.min_by_key(|job| job.source != Source::Valgrind);
            let Some(first) = first.filter(|_| part.lines && self.design.is_contrast(part)) else {
                continue;
            };
            let job = Job {
                source: Source::Native,
                counts_middle_level: false,
                ..first.clone()
            };
            let mut wanted = self.wanted(&job);
            let known = &self.run.time_profiles;
            wanted.retain(|each| known.iter().all(|old| old.scene != each.scene));
            self.profile(Task::SampleClock, &job, &wanted)?;
            for each in wanted {
                let bytes = std::fs::read(self.dumps().join(&each.label)).unwrap_or_default();
                if let Ok(sampled) = serde_json::from_slice::<Found>(&bytes) {
                    let sources = self.sources(each.solver);
                    let profile = maxsq_lines::time_profile(
                        &sampled,
                        &sources,
                        &mut self.binaries,
                        each.scene,
                    );
                    self.run.time_profiles.push(profile);
                }
            }
        }
        self.note_unread_binaries()
    }

    fn note_unread_binaries(&mut self) -> Result<()> {
        for note in self.binaries.take_notes() {
            self.note(note)?;
        }
        Ok(())
    }

    /// Has one worker do a `task` that leaves its results among the dumps. If it fails, the run
    /// goes on without them.
    fn profile(
        &mut self,
        task: impl FnOnce(Box<Work>) -> Task,
        job: &Job,
        wanted: &[Wanted],
    ) -> Result<()> {
        let mut solvers: Vec<Solver> = wanted.iter().map(|each| each.solver.clone()).collect();
        solvers.dedup();
        if solvers.is_empty() {
            return Ok(());
        }
        maxsq_host::scratch::empty(&self.dumps())?;
        let work = self.work(job, Default::default(), self.dumps());
        match self.dispatch(task(work), solvers, |_, _| {}) {
            Err(error) if error.is::<EndedEarly>() => self.note(format!(
                "Some source lines are missing, because {error}. The timings are kept."
            )),
            outcome => outcome,
        }
    }

    /// A contrast needs each state that its steps pass through. Any other part needs each code
    /// once.
    fn wanted(&self, job: &Job) -> Vec<Wanted<'a>> {
        let part = &self.design.experiment.parts[job.block.part];
        let mut wanted = Vec::new();
        for solver in self.design.solvers_of(job) {
            let is_followed = !solver.runs_in_child()
                || job.source == Source::Native && self.samples_itself(solver);
            if solver.role == Role::Control || !is_followed || self.has_failed(solver) {
                continue;
            }
            let is_variant = solver.heap == Heap::Kept && self.original(solver) != solver.name;
            let is_new = !is_variant && self.run.profile(&solver.name).is_none();
            for (index, input) in job.block.inputs(part).iter().enumerate() {
                let is_state = self.design.is_contrast(part) && part.measures(&solver.name, input);
                if is_state || (is_new && index == 0) {
                    wanted.push(Wanted {
                        solver,
                        label: label(solver, index),
                        scene: Scene {
                            solver: solver.name.clone(),
                            input: input.clone(),
                            size: job.block.size,
                            density: job.block.density,
                        },
                    });
                }
            }
        }
        wanted
    }

    fn samples_itself(&self, solver: &Solver) -> bool {
        let recipe = self.design.recipes.get(&solver.name);
        recipe.is_some_and(Recipe::is_python)
    }

    fn read_profiles(&mut self, wanted: &[Wanted<'_>], job: &Job) -> Vec<Profile> {
        // Workers that share a job have a folder each.
        let entries = self.dumps().read_dir().into_iter().flatten().flatten();
        let folders = entries.map(|entry| entry.path()).chain([self.dumps()]);
        let dumps: Vec<_> = folders
            .flat_map(|folder| callgrind::read_dumps(&folder))
            .flatten()
            .collect();
        let mut profiles = Vec::new();
        for each in wanted {
            if let Some(dump) = dumps.iter().find(|dump| dump.label == each.label) {
                let sources = self.sources(each.solver);
                let scene = each.scene.clone();
                profiles.extend(maxsq_lines::profile(
                    dump,
                    &sources,
                    &mut self.binaries,
                    scene,
                    job.warm,
                ));
            }
        }
        profiles
    }

    fn sources(&self, solver: &Solver) -> Sources {
        let Some(recipe) = self.design.recipes.get(&solver.name) else {
            let owned = |(name, text): (&str, &str)| (name.into(), text.into());
            return Sources::Bundled(registry::sources().into_iter().map(owned).collect());
        };
        let Some(path) = recipe.user_file() else {
            return Sources::Bundled(recipe.source_text().into_iter().collect());
        };
        let recipes = self.design.recipes.values();
        let others: Vec<PathBuf> = recipes.filter_map(Recipe::user_file).collect();
        let folder_of = |file: &Path| file.parent().unwrap_or(file).to_owned();
        let real = |path: &Path| path.canonicalize().unwrap_or(path.into());
        Sources::OnDisk {
            folder: folder_of(&real(&path)),
            shown_folder: folder_of(&distinct_name(&path, &others)),
            scratch: real(self.scratch),
        }
    }
}

//! The experiment behind `maxsq why`: one contrast of two solvers, sized to end within a minute.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, bail, ensure};
use maxsq_record::{Shape, metric, read_samples};
use maxsq_solvers::registry;
use toml::Value;

use crate::{Mode, Observer, Settings, Study, profile, scratch, suggest};

const SOURCES: [&str; 7] = ["c", "cpp", "cc", "cxx", "C", "c++", "rs"];

/// The sides to choose from, largest first.
const SIDES: [u64; 4] = [1500, 1000, 750, 300];
/// The smallest of them that no branch predictor learns.
const TRIAL_SIDE: u64 = 750;
/// All the timing and counting of one contrast costs about this many calls of each solver and the twin.
const CALLS: f64 = 300.0;
const BUDGET_NS: f64 = 35e9;

/// Two solvers, as an experiment file would name them.
#[derive(Debug)]
pub struct Question {
    /// The baseline, then the candidate.
    solvers: [String; 2],
    /// The `[[external]]` tables that they need.
    externals: String,
    is_for_cubes: bool,
    density: f64,
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

impl Question {
    /// Each solver is a built-in name, with a build after `@` if it is to be in C++, or a file.
    pub fn new(solvers: [&str; 2], density: f64) -> Result<Self> {
        let mut question = Self {
            solvers: Default::default(),
            externals: String::new(),
            is_for_cubes: false,
            density,
        };
        let mut cubes = 0;
        for (side, written) in solvers.into_iter().enumerate() {
            let (name, build) = written.split_once('@').unwrap_or((written, "rust"));
            question.solvers[side] = match registry::find(name) {
                Some(entry) => {
                    cubes += usize::from(entry.shape == Shape::Cube);
                    format!(
                        "{{ name = {}, build = {} }}",
                        quoted(entry.name),
                        quoted(build)
                    )
                }
                None => question.add_file(written)?,
            };
        }
        ensure!(
            cubes != 1,
            "a solver of cubes takes a volume and the other a matrix; compare it with another solver of cubes"
        );
        question.is_for_cubes = cubes == 2;
        Ok(question)
    }

    /// Returns the quoted name that the file goes by.
    fn add_file(&mut self, written: &str) -> Result<String> {
        let path = Path::new(written);
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        let key = match () {
            _ if SOURCES.contains(&&*ending) => "source",
            _ if ending == "so" || file.contains(".so.") => "library",
            _ if path.exists() => bail!(
                "{written} is no .c, .cpp, .rs or .so file; name one of those, or a solver from `maxsq list`"
            ),
            _ => bail!(
                "`{written}` is neither a built-in solver nor a .c, .cpp, .rs or .so file; {}",
                suggest::nearest(written, crate::registry::names())
            ),
        };
        ensure!(path.is_file(), "there is no file {written}; check its path");
        let plain = |letter: char| {
            if "[@".contains(letter) || letter.is_control() {
                '_'
            } else {
                letter
            }
        };
        let name: String = file.trim().chars().map(plain).take(100).collect();
        let is_taken = self.solvers[0].eq_ignore_ascii_case(&quoted(&name));
        let name = quoted(&if is_taken {
            format!("{name} (2)")
        } else {
            name
        });
        self.externals += &format!("[[external]]\nname = {name}\n{key} = {}\n", quoted(written));
        Ok(name)
    }

    fn parse(&self, side: u64, rest: &str) -> Result<Study> {
        let edge = (side as f64).powf(2.0 / 3.0).round();
        let size = if self.is_for_cubes {
            format!("'{edge}x{edge}x{edge}'")
        } else {
            side.to_string()
        };
        let text = format!(
            "name = 'why'\nsizes = [{size}]\ndensities = [{:?}]\n{rest}\n{}",
            self.density, self.externals
        );
        Study::parse(&text, Path::new("why"))
    }

    /// The experiment on matrices of this side.
    pub fn study(&self, side: u64) -> Result<Study> {
        let [baseline, candidate] = &self.solvers;
        // Decoys would take back what a small matrix saves, and a solver this slow gains little from
        // a predictor that has learnt its input.
        let repeats = side < TRIAL_SIDE;
        self.parse(side, &format!("repeat_matrix = {repeats}\nsimulate_seconds = 1e6\n[[contrast]]\nname = 'main'\nbaseline = {baseline}\ncandidate = {candidate}"))
    }

    /// The largest side that fits the time, judged by a few calls of each solver. If one fails, the
    /// run itself says how.
    pub fn fitting_side(&self, settings: &Settings, stop: &AtomicBool) -> Result<u64> {
        let mut solvers = self.solvers.to_vec();
        solvers.dedup();
        let trial = self.parse(
            TRIAL_SIDE,
            &format!(
                "seeds = 1\niterations = 1\nsolvers = [{}]",
                solvers.join(", ")
            ),
        )?;
        let folder = scratch::folder()?;
        let out = folder.path().join("trial");
        let settings = Settings {
            out,
            mode: Mode::None,
            repeats: None,
            resume: false,
            measures_machine: false,
            ..settings.clone()
        };
        let run = profile(&trial, &settings, &mut Silence, stop)
            .map_err(|error| anyhow::anyhow!("{}", error.root_cause()))
            .context("the trial calls did not finish")?;
        let mut ns_per_cell = 0.0;
        for sample in read_samples(&settings.out, &run)? {
            let sample = sample?;
            ns_per_cell +=
                sample.metric(metric::WALL_NS).unwrap_or(0.0) / sample.size.cells() as f64;
        }
        let fits = |side: &u64| CALLS * ns_per_cell * (side * side) as f64 <= BUDGET_NS;
        Ok(SIDES
            .into_iter()
            .find(fits)
            .unwrap_or(SIDES[SIDES.len() - 1]))
    }
}

struct Silence;

impl Observer for Silence {
    fn note(&mut self, _: &str) {}

    fn progress(&mut self, _: f64, _: f64, _: &str) {}
}

//! Expands `solvers`, their factors and `builds` into the solvers of a part.

use anyhow::Result;
use maxsq_record::{Layout, RUST_BUILD, Role, Solver};

use super::Design;
use super::external::ExternalSolver;
use super::value::{Table, Value};
use crate::compile::{self, Recipe};
use crate::registry::{self, Code};

const MAX_SOLVERS: usize = 500;
const FAMILIES: [&str; 3] = ["dp-full", "dp-rolling", "frequency"];
const FACTORS: [&str; 5] = ["ring", "spacing", "cell_bits", "threads", "path"];

impl Design {
    /// Adds a part's solvers and its A/A twin. Returns their names, and the reference's.
    pub(super) fn add_solvers(
        &mut self,
        keys: &Table<'_>,
        externals: &[ExternalSolver],
    ) -> Result<(Vec<String>, String)> {
        let builds = keys.or("builds", vec![RUST_BUILD.into()], |list| list.levels(build))?;
        let listed = keys.get("solvers");
        let place = listed.unwrap_or(keys.whole);
        let mut chosen: Vec<(Solver, Option<Recipe>)> = Vec::new();
        if listed.is_none() {
            let families = FAMILIES.iter().filter_map(|name| registry::find(name));
            chosen.extend(families.flat_map(|entry| in_builds(entry.solver(), &builds)));
            chosen.extend(
                externals
                    .iter()
                    .map(|external| (external.solver.clone(), Some(external.recipe.clone()))),
            );
        }
        for item in keys.items("solvers") {
            for (solver, recipe) in expand(item, externals, &builds)? {
                if chosen.iter().any(|(other, _)| other.name == solver.name) {
                    return Err(
                        item.error(format!("`{}` is listed twice; remove one", solver.name))
                    );
                }
                chosen.push((solver, recipe));
            }
            if chosen.len() > MAX_SOLVERS {
                return Err(too_many(item));
            }
        }
        if chosen.is_empty() {
            return Err(place.expected("at least one solver"));
        }
        let twin = twin(&chosen, keys.get("reference"))?;
        let reference = twin.0.twin_of.clone().unwrap_or_default();
        chosen.push(twin);

        let names = chosen
            .iter()
            .map(|(solver, _)| solver.name.clone())
            .collect();
        for (solver, recipe) in chosen {
            if self.solvers.iter().all(|known| known.name != solver.name) {
                self.recipes
                    .extend(recipe.map(|recipe| (solver.name.clone(), recipe)));
                self.solvers.push(solver);
            }
        }
        Ok((names, reference))
    }
}

fn too_many(place: Value<'_>) -> anyhow::Error {
    place.error(format!(
        "a part may have {MAX_SOLVERS} solvers; use fewer levels, or more parts"
    ))
}

/// A second copy of the reference solver.
fn twin(
    chosen: &[(Solver, Option<Recipe>)],
    reference: Option<Value<'_>>,
) -> Result<(Solver, Option<Recipe>)> {
    let names: Vec<&str> = chosen
        .iter()
        .map(|(solver, _)| solver.name.as_str())
        .collect();
    let position = match reference {
        Some(reference) => {
            let name = reference.choice("reference (it must be among the solvers)", &names)?;
            names.iter().position(|own| *own == name)
        }
        None => {
            let frequency = |solver: &Solver| solver.name.split('@').next() == Some("frequency");
            names
                .iter()
                .position(|name| *name == "frequency")
                .or_else(|| chosen.iter().position(|(solver, _)| frequency(solver)))
        }
    };
    let (original, recipe) = &chosen[position.unwrap_or(0)];
    let twin = Solver {
        name: format!("{} (A/A)", original.name),
        role: Role::Control,
        twin_of: Some(original.name.clone()),
        ..original.clone()
    };
    Ok((twin, recipe.clone()))
}

fn build(value: Value<'_>) -> Result<String> {
    let words: Vec<&str> = value.name()?.split_whitespace().collect();
    match words[..] {
        [only] if only.eq_ignore_ascii_case(RUST_BUILD) => Ok(RUST_BUILD.into()),
        // A bare word that is no C++ compiler is far more likely a typo than a missing program.
        [first, ..]
            if first.starts_with('-')
                || first.eq_ignore_ascii_case(RUST_BUILD)
                || words.len() == 1 && !first.contains("++") =>
        {
            Err(value.expected("\"rust\", or a C++ compiler and its flags such as \"g++ -O2\""))
        }
        _ => Ok(words.join(" ")),
    }
}

/// The solvers that one item of `solvers` stands for.
fn expand(
    item: Value<'_>,
    externals: &[ExternalSolver],
    builds: &[String],
) -> Result<Vec<(Solver, Option<Recipe>)>> {
    let keys = item
        .is_table()
        .then(|| item.table(&[&["name"], &FACTORS[..]].concat()))
        .transpose()?;
    let written = keys
        .as_ref()
        .map_or(Ok(item), |keys| keys.require("name"))?;
    let mut known = registry::names();
    known.extend(
        externals
            .iter()
            .map(|external| external.solver.name.as_str()),
    );
    let name = written.choice("solver", &known)?;
    let factors = FACTORS
        .iter()
        .filter_map(|&factor| Some((factor, keys.as_ref()?.get(factor)?)));

    if let Some(external) = externals
        .iter()
        .find(|external| external.solver.name == name)
    {
        if let Some((factor, levels)) = factors.clone().next() {
            return Err(levels.error(format!(
                "an external solver has no factors; remove `{factor}`"
            )));
        }
        return Ok(vec![(
            external.solver.clone(),
            Some(external.recipe.clone()),
        )]);
    }
    let entry = registry::find(name).expect("the name is a known one");
    let mut variants = vec![(entry.solver(), Vec::new())];
    for (factor, levels) in factors {
        if levels.items().is_empty() {
            return Err(levels.expected("at least one level"));
        }
        let levels = levels.items();
        if variants.len() * levels.len() > MAX_SOLVERS {
            return Err(too_many(item));
        }
        let mut crossed = Vec::new();
        for (variant, settings) in &variants {
            for &level in &levels {
                let (mut variant, mut settings) = (variant.clone(), settings.clone());
                settings.extend(
                    set_factor(&mut variant, entry.code, factor, level)?
                        .map(|shown| format!("{factor}={shown}")),
                );
                crossed.push((variant, settings));
            }
        }
        variants = crossed;
    }
    let named = variants.into_iter().map(|(mut solver, settings)| {
        if !settings.is_empty() {
            solver.name = format!("{name}[{}]", settings.join(" "));
        }
        solver
    });
    Ok(named.flat_map(|solver| in_builds(solver, builds)).collect())
}

/// Sets one factor. Returns the level as the solver's name shows it, or `None` for a default.
fn set_factor(
    solver: &mut Solver,
    code: Code,
    factor: &str,
    level: Value<'_>,
) -> Result<Option<String>> {
    Ok(match factor {
        "ring" if solver.table.is_some() => {
            Some(solver.ring.insert(level.whole(2..=1 << 31)?).to_string())
        }
        "spacing" if code == Code::Scalar && solver.layout != Layout::Strided => {
            Some(solver.spacing.insert(level.whole(1..=1 << 20)?).to_string())
        }
        "cell_bits" if code == Code::Scalar => {
            let bits = level
                .count(16..=32)
                .ok()
                .filter(|bits| bits % 16 == 0)
                .ok_or_else(|| level.expected("16 or 32"))?;
            solver.cell_bits = Some(bits);
            (bits != 32).then(|| bits.to_string())
        }
        "threads" if code == Code::Vector && solver.role == Role::Solver => {
            solver.threads = level.count(1..=1024)?;
            (solver.threads > 1).then(|| solver.threads.to_string())
        }
        "path" if code == Code::Vector => {
            let path: maxsq_bitscan::Path = level
                .name()?
                .to_lowercase()
                .parse()
                .map_err(|error| level.error(error))?;
            maxsq_bitscan::Bitscan::new(Some(path), 1).map_err(|error| level.error(error))?;
            Some(solver.path.insert(path.name().into()).clone())
        }
        _ => {
            return Err(level.error(format!(
                "`{factor}` is no factor of `{}`; remove it",
                solver.base
            )));
        }
    })
}

/// `solver` once for each build if it has a C++ form, and else in Rust alone.
fn in_builds(solver: Solver, builds: &[String]) -> Vec<(Solver, Option<Recipe>)> {
    if !compile::has_cpp_form(&solver) {
        return vec![(solver, None)];
    }
    let in_build = |build: &String| {
        if build == RUST_BUILD {
            return (solver.clone(), None);
        }
        let (recipe, external) = compile::cpp_form(&solver, build);
        let name = format!("{}@{build}", solver.name);
        (
            Solver {
                name,
                build: build.clone(),
                external: Some(external),
                ..solver.clone()
            },
            Some(recipe),
        )
    };
    builds.iter().map(in_build).collect()
}

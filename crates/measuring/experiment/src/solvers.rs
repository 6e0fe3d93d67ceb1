//! Expands `solvers`, their factors and `builds` into the solvers of a part.

use anyhow::{Error, Result};
use maxsq_foreign::bundled::{self, Toolchain};
use maxsq_record::{RUST_BUILD, Solver};
use maxsq_solvers::registry;

use crate::external::ExternalSolver;
use crate::factors;
use crate::value::{Keys, Value};
use crate::variant::Variant;

const MAX_SOLVERS: usize = 500;
const FAMILIES: [&str; 3] = ["dp-full", "dp-rolling", "frequency"];

/// Flags for a word size that a 64-bit process cannot load.
const NARROW: [&str; 3] = ["-m32", "-mx32", "-m16"];

pub(crate) fn known_names(externals: &[ExternalSolver]) -> Vec<&str> {
    let built_in = registry::ENTRIES.iter().map(|entry| entry.name);
    built_in
        .chain(externals.iter().map(|external| &*external.solver.name))
        .collect()
}

/// The solvers under `solvers`; without that key, every external one, after the three families
/// unless there are workloads.
pub(crate) fn listed(keys: &Keys<'_>, externals: &[ExternalSolver]) -> Result<Vec<Variant>> {
    let builds = builds(keys)?;
    let Some(listed) = keys.get("solvers") else {
        let has_workloads = externals.iter().any(|each| each.solver.is_workload());
        let families = FAMILIES.iter().filter(|_| !has_workloads);
        let families = families.filter_map(|name| registry::find(name));
        let families = families.flat_map(|entry| in_builds(entry.solver(), &builds));
        return Ok(families
            .chain(externals.iter().map(ExternalSolver::variant))
            .collect());
    };
    let mut chosen: Vec<Variant> = Vec::new();
    for item in listed.items() {
        for variant in expand(item, &[], externals, &builds)? {
            let name = &variant.solver.name;
            if chosen.iter().any(|other| other.solver.name == *name) {
                return Err(item.error(format!("`{name}` is listed twice; remove one")));
            }
            chosen.push(variant);
        }
        check_count(chosen.len(), item)?;
    }
    if chosen.is_empty() {
        return Err(listed.expected("at least one solver"));
    }
    Ok(chosen)
}

pub(crate) fn check_count(solvers: usize, place: Value<'_>) -> Result<()> {
    if solvers > MAX_SOLVERS {
        return Err(place.error(format!(
            "a part may have {MAX_SOLVERS} solvers; use fewer levels, or more parts"
        )));
    }
    Ok(())
}

/// The solver that `written` names; without it, frequency or else the first.
pub(crate) fn reference(chosen: &[Variant], written: Option<Value<'_>>) -> Result<String> {
    let names: Vec<&str> = chosen.iter().map(|variant| &*variant.solver.name).collect();
    let Some(written) = written else {
        let forms = names
            .iter()
            .filter(|name| name.split('@').next() == Some("frequency"));
        return Ok((*forms
            .min_by_key(|name| name.contains('@'))
            .unwrap_or(&names[0]))
        .into());
    };
    Ok(written
        .choice("reference (it must be among the solvers)", &names)?
        .into())
}

pub(crate) fn builds(keys: &Keys<'_>) -> Result<Vec<Toolchain>> {
    keys.or("builds", vec![Toolchain::rust()], |list| list.levels(build))
}

fn build(value: Value<'_>) -> Result<Toolchain> {
    let keys = value
        .is_table()
        .then(|| value.table(&["command", "style"]))
        .transpose()?;
    let command = keys
        .as_ref()
        .map_or(Ok(value), |keys| keys.require("command"))?;
    let style = keys.and_then(|keys| keys.get("style"));
    let style = style
        .map(|style| style.choice("style", &bundled::STYLES))
        .transpose()?;
    parse_build(command.name()?, style).map_err(|problem| command.error(problem))
}

fn parse_build(command: &str, mut style: Option<&'static str>) -> Result<Toolchain, String> {
    let mut words: Vec<&str> = command.split_whitespace().collect();
    // A build may also be written as the record names it.
    if let Some(named) = bundled::STYLES
        .into_iter()
        .find(|name| words.len() > 1 && words.ends_with(&[&format!("({name})")]))
    {
        style = Some(named);
        words.pop();
    }
    if let Some(flag) = words
        .iter()
        .find(|word| cfg!(target_pointer_width = "64") && NARROW.contains(word))
    {
        return Err(format!(
            "`{flag}` makes code that maxsq cannot load, because solvers run inside its own \
             64-bit process; remove the flag"
        ));
    }
    let first = words.first().copied().unwrap_or_default();
    let is_rust = first.eq_ignore_ascii_case(RUST_BUILD);
    if is_rust && words.len() == 1 && style.is_none() {
        return Ok(Toolchain::rust());
    }
    // A bare word that is no C++ compiler is far more likely a typo than a missing program.
    if is_rust || first.starts_with(['-', '@']) || words.len() < 2 && !first.contains("++") {
        return Err(format!(
            "\"{command}\" is no build; write \"rust\", or a C++ compiler and its flags such as \
             \"g++ -O2\""
        ));
    }
    Ok(Toolchain {
        command: words.join(" "),
        style,
    })
}

/// A built-in `solver` in the build that is `written`.
pub(crate) fn in_build(solver: Solver, written: &str) -> Result<Variant> {
    let build = parse_build(written, None).map_err(Error::msg)?;
    let variant = in_builds(solver, std::slice::from_ref(&build)).remove(0);
    check_exists(&variant, &build).map_err(Error::msg)?;
    Ok(variant)
}

fn check_exists(variant: &Variant, build: &Toolchain) -> Result<(), String> {
    if variant.solver.build == build.name() {
        return Ok(());
    }
    let name = &variant.solver.name;
    Err(format!(
        "`{name}` does not exist in the build {}",
        build.name()
    ))
}

/// The solvers that one name or table stands for. The table may also have the `further` keys.
pub(crate) fn expand(
    item: Value<'_>,
    further: &[&'static str],
    externals: &[ExternalSolver],
    builds: &[Toolchain],
) -> Result<Vec<Variant>> {
    let known = [&["name", "build"], &factors::keys()[..], further].concat();
    let keys = item.is_table().then(|| item.table(&known)).transpose()?;
    let get = |key: &str| keys.as_ref()?.get(key);
    let written = keys
        .as_ref()
        .map_or(Ok(item), |keys| keys.require("name"))?;
    let name = written.choice("solver", &known_names(externals))?;
    let external = externals
        .iter()
        .find(|external| external.solver.name == name);
    let plain = match external {
        Some(external) => external.solver.clone(),
        None => registry::find(name)
            .expect("the name is a known one")
            .solver(),
    };

    let mut solvers = vec![plain];
    for (factor, levels) in factors::keys()
        .into_iter()
        .filter_map(|factor| Some((factor, get(factor)?)))
    {
        if levels.items().is_empty() {
            return Err(levels.expected("at least one level"));
        }
        check_count(solvers.len() * levels.items().len(), item)?;
        let mut crossed = Vec::new();
        for solver in &solvers {
            for level in levels.items() {
                let mut solver = solver.clone();
                factors::set(&mut solver, factor, level)?;
                crossed.push(solver);
            }
        }
        solvers = crossed;
    }

    let only_build = get("build").map(build).transpose()?;
    let mut variants = Vec::new();
    for solver in solvers {
        let forms = match external {
            Some(external) => vec![Variant {
                solver,
                ..external.variant()
            }],
            None => in_builds(
                solver,
                only_build.as_ref().map_or(builds, std::slice::from_ref),
            ),
        };
        if forms.is_empty() {
            return Err(item.error("`min`, `best`, `zeros`, `rows` and `builds_in_cache` exist in C++ of the author's style; add a build such as { command = \"g++ -O0\", style = \"author\" }"));
        }
        if let Some(build) = &only_build {
            check_exists(&forms[0], build).map_err(|problem| item.error(problem))?;
        }
        variants.extend(forms);
    }
    Ok(variants)
}

/// `solver` once for each build that can spell it if it has a C++ form, and else in Rust alone.
fn in_builds(solver: Solver, builds: &[Toolchain]) -> Vec<Variant> {
    let in_rust = [Toolchain::rust()];
    let builds = if bundled::has_form(&solver) {
        builds
    } else {
        &in_rust
    };
    let needs_style = solver.builds_in_cache || !solver.spelling.is_empty();
    let able = builds
        .iter()
        .filter(|build| build.style.is_some() || !needs_style);
    let in_build = |build: &Toolchain| {
        if build.command == RUST_BUILD {
            return Variant {
                solver: solver.clone(),
                recipe: None,
            };
        }
        let (solver, recipe) = bundled::form(&solver, build);
        Variant {
            solver,
            recipe: Some(recipe),
        }
    };
    able.map(in_build).collect()
}

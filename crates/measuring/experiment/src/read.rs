//! Reads an experiment file, checks it, and fills in every default.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use maxsq_record::{Cache, Claims, Experiment, PaperSolvers, Ranking};

use crate::design::{Design, ORDER_SEED, TIMEOUT_SECONDS};
use crate::external::{self, ExternalSolver};
use crate::value::{Document, Keys, Value};
use crate::{builtin, contrast, part, solvers, suggest};

const MAX_FILE_BYTES: u64 = 1 << 20;

const TOP_KEYS: [&str; 14] = [
    "name",
    "description",
    "claims",
    "cut_of",
    "events",
    "caches",
    "order_seed",
    "timeout_seconds",
    "external",
    "part",
    "contrast",
    "lead",
    "paper",
    "ranking",
];

impl Design {
    /// Loads the TOML file at `name`, or else the built-in experiment of that name.
    pub fn load(name: &Path) -> Result<Self> {
        let shown = name.display().to_string();
        if name.exists() && !name.is_dir() {
            let mut bytes = Vec::new();
            std::fs::File::open(name)
                .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
                .with_context(|| format!("cannot read {shown}"))?;
            ensure!(
                bytes.len() as u64 <= MAX_FILE_BYTES,
                "{shown} is past the limit of 1 MiB for an experiment; list matrices under `files` in a TOML file"
            );
            let text = maxsq_formats::decode_text(&bytes).with_context(|| shown.clone())?;
            return Self::parse(&text, name);
        }
        let known = builtin::BUILTIN;
        match known
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&shown))
        {
            Some((name, text)) => Self::parse(text, Path::new(&format!("{name}.toml"))),
            None => bail!(
                "`{shown}` is neither a file nor a built-in experiment; {} `maxsq list` shows them all",
                suggest::nearest(&shown, known.iter().map(|(name, _)| *name))
            ),
        }
    }

    /// Reads `text` as the experiment file at `path`.
    pub(crate) fn parse(text: &str, path: &Path) -> Result<Self> {
        let shown = path.display().to_string();
        let document = Document { name: &shown, text };
        let root = document.parse()?;
        let top = Value::root(document, &root).table(&[&TOP_KEYS[..], &part::KEYS].concat())?;
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();

        let mut design = Self {
            experiment: Experiment {
                name: top.or("name", &*stem, Value::name)?.into(),
                description: top.or("description", "", Value::text)?.trim().into(),
                cut_of: top.optional("cut_of", Value::name)?.map(String::from),
                claims: top
                    .items("claims")
                    .into_iter()
                    .map(claims)
                    .collect::<Result<_>>()?,
                events: top.or("events", Vec::new(), |events| events.levels(event))?,
                caches: top.or("caches", Vec::new(), caches)?,
                order_seed: top.or("order_seed", ORDER_SEED, |seed| seed.count(0..=u32::MAX))?,
                timeout_seconds: top.or("timeout_seconds", TIMEOUT_SECONDS, |seconds| {
                    seconds.number(0.1..=1e6)
                })?,
                ..Experiment::default()
            },
            ..Self::default()
        };
        let externals = external::externals(&top.items("external"), folder)?;
        let tables = top.items("part");
        let contrasts = top.items("contrast");
        if tables.is_empty() && (contrasts.is_empty() || top.get("solvers").is_some()) {
            design.add_listed_part("main", &top, &externals, folder)?;
        }
        for table in tables {
            let keys = inner_keys(table, &[])?;
            let name = design.unused_part_name(keys.require("name")?)?;
            design.add_listed_part(name, &keys.inheriting(&top), &externals, folder)?;
        }
        for table in contrasts {
            design.add_contrast(
                inner_keys(table, &contrast::KEYS)?,
                &top,
                &externals,
                folder,
            )?;
        }
        design.add_roles(&top, &externals)?;
        if let Some(unused) = externals.iter().find(|external| {
            design
                .solvers
                .iter()
                .all(|solver| solver.base != external.solver.base)
        }) {
            bail!(
                "{}: the external solver `{}` is never run; add it to `solvers` or to a [[contrast]]",
                unused.place,
                unused.solver.name
            );
        }
        Ok(design)
    }

    /// Reads which part leads, and which solvers the paper's claims and the rankings speak of.
    fn add_roles(&mut self, top: &Keys<'_>, externals: &[ExternalSolver]) -> Result<()> {
        let bases = solvers::known_names(externals);
        let base = |name: Value<'_>| name.choice("solver", &bases).map(String::from);
        let experiment = &mut self.experiment;
        let parts: Vec<&str> = experiment.parts.iter().map(|part| &*part.name).collect();
        let lead = top
            .or("lead", "", |lead| lead.choice("part", &parts))?
            .to_owned();
        experiment.lead = lead;
        if let Some(paper) = top.get("paper") {
            let keys = paper.table(&["frequency", "full", "rolling"])?;
            experiment.paper = PaperSolvers {
                frequency: base(keys.require("frequency")?)?,
                full: base(keys.require("full")?)?,
                rolling: base(keys.require("rolling")?)?,
            };
        }
        for ranking in top.items("ranking") {
            let keys = ranking.table(&["name", "solvers"])?;
            experiment.rankings.push(Ranking {
                name: keys.require("name")?.name()?.into(),
                solvers: keys.require("solvers")?.levels(base)?,
            });
        }
        experiment.fill_implied(&self.solvers);
        Ok(())
    }
}

/// The name and description of each built-in experiment.
pub fn builtin_experiments() -> Vec<(&'static str, String)> {
    let describe = |name: &str, text: &str| {
        let design = Design::parse(text, Path::new(name));
        design.map_or_else(
            |error| error.to_string(),
            |design| design.experiment.description,
        )
    };
    builtin::BUILTIN
        .iter()
        .map(|&(name, text)| (name, describe(name, text)))
        .collect()
}

/// The keys of a `[[part]]`, or with `further` ones of a `[[contrast]]`.
fn inner_keys<'a>(table: Value<'a>, further: &[&'static str]) -> Result<Keys<'a>> {
    if let Ok(misplaced) = table.table(&[&TOP_KEYS[..], &part::KEYS, further].concat())
        && let Some(key) = TOP_KEYS[1..]
            .iter()
            .find(|key| misplaced.get(key).is_some())
    {
        return Err(misplaced.require(key)?.error(format!(
            "`{key}` belongs to the whole experiment; move it above the first [[part]] or [[contrast]]"
        )));
    }
    table.table(&[&["name"], &part::KEYS[..], further].concat())
}

fn claims(value: Value<'_>) -> Result<Claims> {
    Ok(
        match value.choice("set of claims", &["paper", "explanation"])? {
            "paper" => Claims::Paper,
            _ => Claims::Explanation,
        },
    )
}

fn event(value: Value<'_>) -> Result<String> {
    let name = value.name()?;
    maxsq_counters::check_event_name(name).map_err(|error| value.error(error))?;
    Ok(name.into())
}

fn caches(list: Value<'_>) -> Result<Vec<Cache>> {
    let mut caches = Vec::new();
    for (item, level) in list.items().into_iter().zip(1..) {
        let cache = item.table(&["kib", "ways", "line_bytes"])?;
        caches.push(Cache {
            level,
            bytes: cache.require("kib")?.whole(1..=1 << 22)? * 1024,
            ways: cache.require("ways")?.count(1..=1024)?,
            line_bytes: cache.or("line_bytes", 64, |bytes| bytes.count(16..=1024))?,
        });
    }
    if caches.len() < 2 || !caches.is_sorted_by(|inner, outer| inner.bytes < outer.bytes) {
        return Err(list.expected("two or more levels, smallest first"));
    }
    maxsq_solvers::model::check(&caches).map_err(|error| list.error(error))?;
    Ok(caches)
}

#[cfg(test)]
mod tests;

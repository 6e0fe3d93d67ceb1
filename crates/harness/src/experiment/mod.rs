//! Reads an experiment file, checks it, and fills in every default.

mod builtin;
mod external;
mod files;
mod part;
mod solvers;
#[cfg(test)]
mod tests;
mod value;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use maxsq_record::{Cache, Claims, Experiment, InputFile, Solver};

pub use builtin::builtin_experiments;
pub(crate) use files::FileSource;
use value::{Document, Value};

use crate::compile::Recipe;
use crate::suggest;

const MAX_FILE_BYTES: u64 = 1 << 20;

const TOP_KEYS: [&str; 10] = [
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
];

/// An experiment that is ready to be planned.
#[derive(Debug, Default)]
pub struct Design {
    /// What the record stores of it.
    pub experiment: Experiment,
    pub(crate) solvers: Vec<Solver>,
    pub(crate) files: Vec<InputFile>,
    /// Where each file is, by its name in the record.
    pub(crate) sources: BTreeMap<String, FileSource>,
    /// How each solver that is not compiled in is obtained, by its name in the record.
    pub(crate) recipes: BTreeMap<String, Recipe>,
    /// For each part, the "file:line" of its sizes.
    pub(crate) places: Vec<String>,
    pub(crate) notes: Vec<String>,
}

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
            .find(|(own, _)| own.eq_ignore_ascii_case(&shown))
        {
            Some((own, text)) => Self::parse(text, Path::new(&format!("{own}.toml"))),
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
                order_seed: top.or("order_seed", 1, |seed| seed.count(0..=u32::MAX))?,
                timeout_seconds: top
                    .or("timeout_seconds", 60.0, |seconds| seconds.number(0.1..=1e6))?,
                parts: Vec::new(),
            },
            ..Self::default()
        };
        let externals = external::externals(&top.items("external"), folder)?;
        let tables = top.items("part");
        if tables.is_empty() {
            design.add_part("main", &top, &externals, folder)?;
        }
        for table in tables {
            if let Ok(misplaced) = table.table(&[&TOP_KEYS[..], &part::KEYS].concat())
                && let Some(key) = TOP_KEYS[1..]
                    .iter()
                    .find(|key| misplaced.get(key).is_some())
            {
                return Err(misplaced.require(key)?.error(format!(
                    "`{key}` belongs to the whole experiment; move it above the first [[part]]"
                )));
            }
            let own = table.table(&[&["name"], &part::KEYS[..]].concat())?;
            let name = own.require("name")?;
            if design
                .experiment
                .parts
                .iter()
                .any(|part| Some(&*part.name) == name.name().ok())
            {
                return Err(name.expected("a name that no other part has"));
            }
            design.add_part(name.name()?, &own.inheriting(&top), &externals, folder)?;
        }
        if let Some(unused) = externals.iter().find(|external| {
            design
                .solvers
                .iter()
                .all(|solver| solver.base != external.solver.base)
        }) {
            bail!(
                "{}: the external solver `{}` is never run; add it to `solvers`",
                unused.place,
                unused.solver.name
            );
        }
        Ok(design)
    }

    pub(crate) fn solver(&self, name: &str) -> &Solver {
        let found = self.solvers.iter().find(|solver| solver.name == name);
        found.expect("a part names only solvers of its design")
    }

    pub(crate) fn file(&self, name: &str) -> &InputFile {
        let found = self.files.iter().find(|file| file.name == name);
        found.expect("a part names only files of its design")
    }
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
    crate::model::check(&caches).map_err(|error| list.error(error))?;
    Ok(caches)
}

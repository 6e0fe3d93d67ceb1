//! TOML values that know their line, so that every complaint can name it.

use std::fmt::Display;
use std::ops::RangeInclusive;

use anyhow::{Error, Result, anyhow, ensure};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::suggest;

/// An experiment's text, and the name that messages call it by.
#[derive(Clone, Copy)]
pub(crate) struct Document<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl<'a> Document<'a> {
    pub fn parse(self) -> Result<Spanned<DeValue<'a>>> {
        let table = DeTable::parse(self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = self
                .text
                .lines()
                .nth(self.line(offset) - 1)
                .unwrap_or_default();
            anyhow!(
                "{}: this is not valid TOML ({}); {}",
                self.place(offset),
                error.message().trim(),
                syntax_hint(line)
            )
        })?;
        // Every key has a default, so a file whose saving failed would run another experiment.
        ensure!(
            !table.get_ref().is_empty(),
            "{}: the file sets no key; write at least one, such as `sizes = [250, 1000]`",
            self.name
        );
        Ok(Spanned::new(
            table.span(),
            DeValue::Table(table.into_inner()),
        ))
    }

    fn line(self, offset: usize) -> usize {
        1 + self
            .text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
    }

    fn place(self, offset: usize) -> String {
        format!("{}:{}", self.name, self.line(offset))
    }
}

/// The fix for a line that does not parse. Text copied from a page brings most of these faults.
fn syntax_hint(line: &str) -> &'static str {
    let is_odd_space = |letter: char| {
        !letter.is_ascii() && letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{feff}')
    };
    if line.contains(['“', '”', '‘', '’']) {
        "write plain quotes (\") in place of curly ones"
    } else if line.contains(is_odd_space) {
        "the line has a no-break or invisible space, so type its spaces again"
    } else if line.trim_start().starts_with("```") {
        "remove the Markdown fence (```)"
    } else {
        "a line reads like `sizes = [250, \"64x500\"]`"
    }
}

/// A value, under the key that it was found at.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    document: Document<'a>,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    pub fn root(document: Document<'a>, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            document,
            key: "the experiment",
            value,
        }
    }

    /// "file:line".
    pub fn place(self) -> String {
        self.document.place(self.value.span().start)
    }

    pub fn error(self, problem: impl Display) -> Error {
        anyhow!("{}: {problem}", self.place())
    }

    pub fn expected(self, what: impl Display) -> Error {
        let written = self
            .document
            .text
            .get(self.value.span())
            .unwrap_or_default();
        let written: String = written
            .lines()
            .next()
            .unwrap_or_default()
            .chars()
            .take(60)
            .collect();
        self.error(format!("`{}` has {written}; write {what}", self.key))
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn as_text(self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub fn text(self) -> Result<&'a str> {
        self.as_text()
            .ok_or_else(|| self.expected("text in quotes"))
    }

    /// Text that names something in the record: one trimmed line.
    pub fn name(self) -> Result<&'a str> {
        let name = self.text()?.trim();
        let fits = (1..=200).contains(&name.chars().count()) && !name.contains(char::is_control);
        fits.then_some(name)
            .ok_or_else(|| self.expected("one line of 1 to 200 characters"))
    }

    /// Which of `known` it names, in any letter case.
    pub fn choice<'k>(self, what: &str, known: &[&'k str]) -> Result<&'k str> {
        let name = self.name()?;
        let found = known.iter().find(|known| known.eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let nearest = suggest::nearest(name, known.iter().copied());
            self.error(format!("unknown {what} `{name}`; {nearest}"))
        })
    }

    pub fn flag(self) -> Result<bool> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    fn as_number(self) -> Option<f64> {
        match self.value.get_ref() {
            DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix())
                .ok()
                .map(|whole| whole as f64),
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => None,
        }
    }

    pub fn number(self, range: RangeInclusive<f64>) -> Result<f64> {
        // Adding zero turns -0 into 0.
        let number = self
            .as_number()
            .filter(|number| range.contains(number))
            .map(|number| number + 0.0);
        number.ok_or_else(|| {
            self.expected(format!(
                "a number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    pub fn finite(self) -> Result<f64> {
        self.as_number()
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.expected("a number"))
    }

    pub fn whole(self, range: RangeInclusive<u64>) -> Result<u64> {
        let number = self
            .as_number()
            .filter(|number| number.fract() == 0.0 && *number >= 0.0);
        let whole = number
            .map(|number| number as u64)
            .filter(|whole| range.contains(whole));
        whole.ok_or_else(|| {
            self.expected(format!(
                "a whole number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    pub fn count(self, range: RangeInclusive<u32>) -> Result<u32> {
        Ok(self.whole(u64::from(*range.start())..=u64::from(*range.end()))? as u32)
    }

    /// The items of a list; anything else is a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    /// A list of at least one level, none of them twice.
    pub fn levels<T: PartialEq>(self, read: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        const MOST: usize = 10_000;
        let items = self.items();
        if !(1..=MOST).contains(&items.len()) {
            return Err(self.expected(format!("a list of 1 to {MOST} items")));
        }
        let mut levels = Vec::new();
        for item in items {
            let level = read(item)?;
            if levels.contains(&level) {
                return Err(item.expected("each item once"));
            }
            levels.push(level);
        }
        Ok(levels)
    }

    /// A table with no keys but those in `known`, in any letter case.
    pub fn table(self, known: &[&'static str]) -> Result<Keys<'a>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| {
            self.expected(format!("a table with keys from: {}", known.join(", ")))
        })?;
        let mut values: Vec<Value<'a>> = Vec::new();
        for (written, value) in table {
            let place = || self.document.place(written.span().start);
            let spelling = written.get_ref().trim().to_lowercase().replace('-', "_");
            let Some(&key) = known.iter().find(|known| **known == spelling) else {
                let nearest = suggest::nearest(&spelling, known.iter().copied());
                return Err(anyhow!(
                    "{}: unknown key `{}`; {nearest}",
                    place(),
                    written.get_ref()
                ));
            };
            if values.iter().any(|value| value.key == key) {
                return Err(anyhow!("{}: `{key}` is set twice; remove one", place()));
            }
            values.push(Value { key, value, ..self });
        }
        Ok(Keys {
            whole: self,
            values,
        })
    }
}

/// A table whose keys have been checked.
#[derive(Clone)]
pub(crate) struct Keys<'a> {
    pub whole: Value<'a>,
    values: Vec<Value<'a>>,
}

impl<'a> Keys<'a> {
    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.values.iter().copied().find(|value| value.key == key)
    }

    pub fn require(&self, key: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| {
            self.whole.error(format!(
                "this `{}` table lacks `{key}`; add it",
                self.whole.key
            ))
        })
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn or<T>(
        &self,
        key: &str,
        default: T,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<T> {
        Ok(self.optional(key, read)?.unwrap_or(default))
    }

    /// The items under `key`; none if it is absent.
    pub fn items(&self, key: &str) -> Vec<Value<'a>> {
        self.get(key).map(Value::items).unwrap_or_default()
    }

    /// This table, with `outer`'s values for the keys that it lacks.
    pub fn inheriting(mut self, outer: &Self) -> Self {
        self.values.extend(&outer.values);
        self
    }
}

//! The keys at the top of a YAML file.
//!
//! The parser's events are read one by one and no tree is built, so deep nesting takes no stack
//! and an alias is never expanded.

use std::collections::BTreeMap;
use std::rc::Rc;

use saphyr_parser::{Event, Parser};

use crate::error::{Error, Result};

/// Stands for a list or a mapping, where a key's value is one.
const COLLECTION: &str = "[…]";

pub(super) struct Keys(BTreeMap<Rc<str>, Rc<str>>);

impl Keys {
    /// Reads the first document, which has no keys unless it is a mapping.
    pub fn parse(text: &str) -> Result<Self> {
        // ROS's parser lets two things pass that YAML forbids: tabs, and OpenCV's first line.
        let text = text.replace('\t', " ").replacen("%YAML:", "#", 1);
        let collection: Rc<str> = COLLECTION.into();
        let mut anchors = BTreeMap::new();
        let mut keys_and_values = Vec::new();
        let mut depth = 0;
        for event in Parser::new_from_str(&text) {
            let (event, _) = event.map_err(|error| {
                let line = error.marker().line();
                Error(format!("line {line} is not valid YAML ({})", error.info()))
            })?;
            let is_at_top = depth == 1;
            let node = match event {
                Event::SequenceStart(..) if depth == 0 => break,
                Event::DocumentEnd => break,
                Event::MappingStart(..) | Event::SequenceStart(..) => {
                    depth += 1;
                    collection.clone()
                }
                Event::MappingEnd | Event::SequenceEnd => {
                    depth -= 1;
                    continue;
                }
                Event::Scalar(text, _, anchor, _) => {
                    let text: Rc<str> = text.into();
                    anchors.insert(anchor, text.clone());
                    text
                }
                Event::Alias(anchor) => anchors.get(&anchor).unwrap_or(&collection).clone(),
                _ => continue,
            };
            if is_at_top {
                keys_and_values.push(node);
            }
        }
        let mut keys = BTreeMap::new();
        for [key, value] in keys_and_values.as_chunks().0 {
            keys.entry(key.clone()).or_insert_with(|| value.clone());
        }
        Ok(Self(keys))
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(|value| &**value)
    }
}

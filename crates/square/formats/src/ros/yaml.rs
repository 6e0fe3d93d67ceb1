//! The keys at the top of a YAML file.
//!
//! The parser's events are read one by one and no tree is built, so deep nesting takes no stack
//! and an alias is never expanded.

use std::collections::BTreeMap;
use std::rc::Rc;

use saphyr_parser::{Event, Parser};

/// Stands for a list or a mapping, where a key's value is one.
const COLLECTION: &str = "[…]";

pub(super) struct Keys {
    /// Each key and its value, in the file's order.
    entries: Vec<[Rc<str>; 2]>,
    /// Why the file is not valid. The entries are then those that came before.
    pub fault: Option<String>,
}

impl Keys {
    /// Reads the first document, which has no keys unless it is a mapping.
    pub fn parse(text: &str) -> Self {
        // ROS's parser lets two things pass that YAML forbids: tabs, and OpenCV's first line.
        let text = text.replace('\t', " ").replacen("%YAML:", "#", 1);
        let collection: Rc<str> = COLLECTION.into();
        let mut anchors = BTreeMap::new();
        let mut keys_and_values = Vec::new();
        let mut depth = 0;
        let mut fault = None;
        for event in Parser::new_from_str(&text) {
            let event = match event {
                Ok((event, _)) => event,
                Err(error) => {
                    let line = error.marker().line();
                    fault = Some(format!("line {line} is not valid YAML ({})", error.info()));
                    break;
                }
            };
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
        let entries = keys_and_values.as_chunks().0.to_vec();
        Self { entries, fault }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|[key, _]| &**key)
    }

    /// The first value of a key, as ROS takes it.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.values(key).next()
    }

    /// Whether the key comes again with another value.
    pub fn is_contradicted(&self, key: &str) -> bool {
        let first = self.get(key);
        self.values(key).any(|value| Some(value) != first)
    }

    fn values<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a str> {
        let entries = self.entries.iter().filter(move |[name, _]| &**name == key);
        entries.map(|[_, value]| &**value)
    }
}

//! What a part of workloads has in place of matrices.

use anyhow::Result;
use maxsq_record::{Part, Size};

use crate::design::Design;
use crate::value::{Keys, Value};

/// The keys that only matrices have, and one that would favour a workload over its A/A twin.
const OTHER_KEYS: [&str; 6] = [
    "densities",
    "patterns",
    "files",
    "model",
    "prefer_model",
    "back_to_back",
];

/// samples.csv keeps a size exactly up to here.
pub(crate) const MAX_SIZE: u64 = 1 << 48;

/// `part` on the workloads' own input.
pub(crate) fn part(part: Part, sizes: Vec<Size>) -> Part {
    Part {
        sizes,
        densities: vec![0.0],
        patterns: vec![Part::OWN_INPUT.into()],
        // Each has its own input, which another's turn pushes out of the cache.
        back_to_back: true,
        ..part
    }
}

/// Their items are taken to be as many, until the workloads have been built.
pub(crate) fn sizes(keys: &Keys<'_>) -> Result<Vec<Size>> {
    for key in OTHER_KEYS {
        if let Some(value) = keys.get(key) {
            return Err(value.error(format!("workloads have no `{key}`; remove it")));
        }
    }
    let size = |value: Value<'_>| {
        let size = value.whole(1..=MAX_SIZE)?;
        Ok(Size::of_workload(size, size))
    };
    keys.require("sizes")?.levels(size)
}

impl Design {
    /// Replaces each size of each part by what `counted` gives for the part's reference, if anything.
    pub fn count_items(
        &mut self,
        mut counted: impl FnMut(&str, &[Size]) -> Result<Option<Vec<Size>>>,
    ) -> Result<()> {
        for part in &mut self.experiment.parts {
            if let Some(sizes) = counted(&part.reference, &part.sizes)? {
                part.sizes = sizes;
            }
        }
        self.has_counted_items = true;
        Ok(())
    }
}

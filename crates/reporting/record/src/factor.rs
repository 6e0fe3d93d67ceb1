//! The respects in which two solvers can differ.

use crate::{Cause, Solver};

/// Ordinary choices in writing DP, each with its levels. The first level is the habit of the
/// paper's author.
pub const SPELLINGS: [(&str, &[&str]); 4] = [
    ("min", &["braced", "nested"]),
    ("best", &["max", "if", "max-always"]),
    ("zeros", &["stored", "skipped"]),
    ("rows", &["indexed", "references"]),
];

/// One respect, named after its field in [`Solver`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Factor {
    Family,
    Build,
    Role,
    Shape,
    Layout,
    Table,
    Ring,
    Spacing,
    BuildsInCache,
    CellBits,
    Branchless,
    Threads,
    Path,
    Heap,
    /// One of [`SPELLINGS`], by its key.
    Spelling(&'static str),
}

impl Factor {
    /// The cause that a change of this factor aims at, if it aims at one.
    pub fn cause(self) -> Option<Cause> {
        match self {
            Self::Table | Self::Heap => Some(Cause::PageFaults),
            Self::Ring | Self::Spacing | Self::CellBits | Self::Layout => Some(Cause::CacheMisses),
            Self::Branchless => Some(Cause::BranchMisses),
            Self::Role | Self::BuildsInCache => Some(Cause::Instructions),
            Self::Family
            | Self::Build
            | Self::Shape
            | Self::Threads
            | Self::Path
            | Self::Spelling(_) => None,
        }
    }
}

impl Solver {
    /// The cause that putting `variant` in its place takes away. Of several it is the latest, since
    /// a ring, say, is always a reused table too. Other code is put down to its instructions.
    pub fn cause_removed_by(&self, variant: &Self) -> Cause {
        if self.family != variant.family {
            return Cause::Instructions;
        }
        let causes = self.differences(variant).filter_map(Factor::cause);
        causes.max().unwrap_or(Cause::Instructions)
    }

    /// Every factor in which the two differ.
    pub fn differences(&self, other: &Self) -> impl Iterator<Item = Factor> + use<> {
        // A new field does not compile until it is made a factor here, or passed over.
        let Self {
            name: _,
            base: _,
            twin_of: _,
            external: _,
            family,
            build,
            style,
            role,
            shape,
            layout,
            table,
            ring,
            spacing,
            builds_in_cache,
            cell_bits,
            branchless,
            threads,
            path,
            heap,
            spelling,
        } = self;
        let spellings = SPELLINGS.map(|(key, _)| {
            (
                Factor::Spelling(key),
                spelling.get(key) != other.spelling.get(key),
            )
        });
        let others = [
            (Factor::Family, *family != other.family),
            (
                Factor::Build,
                (build, style) != (&other.build, &other.style),
            ),
            (Factor::Role, *role != other.role),
            (Factor::Shape, *shape != other.shape),
            (Factor::Layout, *layout != other.layout),
            (Factor::Table, *table != other.table),
            (Factor::Ring, *ring != other.ring),
            (Factor::Spacing, *spacing != other.spacing),
            (
                Factor::BuildsInCache,
                *builds_in_cache != other.builds_in_cache,
            ),
            (
                Factor::CellBits,
                cell_bits.unwrap_or(32) != other.cell_bits.unwrap_or(32),
            ),
            (Factor::Branchless, *branchless != other.branchless),
            (Factor::Threads, *threads != other.threads),
            (Factor::Path, *path != other.path),
            (Factor::Heap, *heap != other.heap),
        ];
        let all = others.into_iter().chain(spellings);
        all.filter_map(|(factor, differs)| differs.then_some(factor))
    }

    /// Whether the two differ in no factor other than `allowed`.
    pub fn is_same_but(&self, other: &Self, allowed: &[Factor]) -> bool {
        self.differences(other)
            .all(|factor| allowed.contains(&factor))
    }

    /// Whether it is a registered or external solver as it comes, in whatever build.
    pub fn is_plain(&self) -> bool {
        let plain = Self {
            ring: None,
            spacing: None,
            builds_in_cache: false,
            cell_bits: None,
            threads: 1,
            heap: Default::default(),
            spelling: Default::default(),
            ..self.clone()
        };
        self.twin_of.is_none() && self.is_same_but(&plain, &[])
    }

    /// Its level of one of [`SPELLINGS`].
    pub fn spelt(&self, key: &str) -> &str {
        let habit = SPELLINGS.iter().find(|(known, _)| *known == key);
        let habit = habit.map_or("", |(_, levels)| levels[0]);
        self.spelling.get(key).map_or(habit, String::as_str)
    }
}

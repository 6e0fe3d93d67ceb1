//! One set-associative cache with least-recently-used replacement.

use crate::Level;

/// What a look-up found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Found {
    /// The line was the most recent of its set, so nothing changed.
    MostRecent,
    Older,
    Nothing,
}

#[derive(Debug, Clone)]
pub(crate) struct Cache {
    /// Each set's lines, most recent first. A tag is the address of a line's last byte, so that
    /// 0 can mean empty and untouched sets cost no memory.
    tags: Vec<usize>,
    sets: usize,
    ways: usize,
    line_shift: u32,
}

impl Cache {
    pub(crate) fn new(level: Level) -> Self {
        let sets = level.sets() as usize;
        let ways = level.ways as usize;
        Self {
            tags: vec![0; sets * ways],
            sets,
            ways,
            line_shift: level.line_bytes.ilog2(),
        }
    }

    /// Makes the line of `address` the most recent of its set.
    #[inline(always)]
    pub(crate) fn touch(&mut self, address: usize) -> Found {
        let line = address >> self.line_shift;
        let set = if self.sets & (self.sets - 1) == 0 {
            line & (self.sets - 1)
        } else {
            line % self.sets
        };
        let tag = address | ((1 << self.line_shift) - 1);
        let start = set * self.ways;
        match self.ways {
            // A constant length lets the compiler unroll the most common case.
            8 => promote(&mut self.tags[start..start + 8], tag),
            ways => promote(&mut self.tags[start..start + ways], tag),
        }
    }
}

#[inline(always)]
fn promote(set: &mut [usize], tag: usize) -> Found {
    let mut displaced = tag;
    for (age, slot) in set.iter_mut().enumerate() {
        displaced = std::mem::replace(slot, displaced);
        if displaced == tag {
            return if age == 0 {
                Found::MostRecent
            } else {
                Found::Older
            };
        }
    }
    Found::Nothing
}

//! Rewrites, in memory, two things in a TIFF that the decoder does not handle.

use std::collections::BTreeSet;
use std::ops::Range;

const PHOTOMETRIC: usize = 262;
const FILL_ORDER: usize = 266;
/// The tags of offsets and of lengths, for strips and for tiles.
const CHUNKS: [(usize, usize); 2] = [(273, 279), (324, 325)];
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: usize = 3;
const LOWEST_BIT_FIRST: usize = 2;

/// Relabels palette pages as grey, so that their indices can be read, and reverses data that is
/// stored lowest bit first, as fax software does. Returns the numbers of the palette pages.
/// Damage is left for the decoder to report.
pub(super) fn patch(bytes: &mut [u8]) -> BTreeSet<usize> {
    let word = if bytes[2..4].contains(&b'+') { 8 } else { 4 };
    let mut file = File {
        big_endian: bytes[0] == b'M',
        word,
        bytes,
    };
    let (mut palettes, mut seen) = (BTreeSet::new(), BTreeSet::new());
    let mut next = file.number(word, word);
    while let Some(start) = next.filter(|&start| start != 0 && seen.insert(start)) {
        let Some(entries) = file.entries(start) else {
            break;
        };
        next = file.number(entries.end, word);
        if let Some((at, size, _)) = file.field(&entries, PHOTOMETRIC)
            && file.number(at, size) == Some(PALETTE)
        {
            file.bytes[if file.big_endian { at + size - 1 } else { at }] = BLACK_IS_ZERO;
            palettes.insert(seen.len() - 1);
        }
        if file.values(&entries, FILL_ORDER) == Some(vec![LOWEST_BIT_FIRST]) {
            for (offsets, lengths) in CHUNKS {
                file.reverse(&entries, offsets, lengths);
            }
        }
    }
    palettes
}

struct File<'a> {
    bytes: &'a mut [u8],
    big_endian: bool,
    /// Bytes in an offset: 4, or 8 in a BigTIFF.
    word: usize,
}

impl File<'_> {
    fn number(&self, at: usize, size: usize) -> Option<usize> {
        let bytes = self.bytes.get(at..at.checked_add(size)?)?.iter();
        let append = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
        let number = if self.big_endian {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        };
        number.try_into().ok()
    }

    fn entry_bytes(&self) -> usize {
        4 + 2 * self.word
    }

    fn entries(&self, start: usize) -> Option<Range<usize>> {
        let count_bytes = if self.word == 8 { 8 } else { 2 };
        let length = self
            .number(start, count_bytes)?
            .checked_mul(self.entry_bytes())?;
        let first = start + count_bytes;
        Some(first..first.checked_add(length)?).filter(|range| range.end <= self.bytes.len())
    }

    /// Where a tag's integers are, their size and their number.
    fn field(&self, entries: &Range<usize>, tag: usize) -> Option<(usize, usize, usize)> {
        let mut starts = entries.clone().step_by(self.entry_bytes());
        let entry = starts.find(|&entry| self.number(entry, 2) == Some(tag))?;
        let size: usize = match self.number(entry + 2, 2)? {
            3 => 2,
            4 => 4,
            16 => 8,
            _ => return None,
        };
        let count = self.number(entry + 4, self.word)?;
        let slot = entry + 4 + self.word;
        let is_inline = size.checked_mul(count)? <= self.word;
        Some((
            if is_inline {
                slot
            } else {
                self.number(slot, self.word)?
            },
            size,
            count,
        ))
    }

    fn values(&self, entries: &Range<usize>, tag: usize) -> Option<Vec<usize>> {
        let (at, size, count) = self.field(entries, tag)?;
        (0..count)
            .map(|index| self.number(at.checked_add(index * size)?, size))
            .collect()
    }

    fn reverse(&mut self, entries: &Range<usize>, offsets: usize, lengths: usize) -> Option<()> {
        let (offsets, lengths) = (
            self.values(entries, offsets)?,
            self.values(entries, lengths)?,
        );
        // Equal tiles may share their bytes, which must be reversed only once.
        for (start, length) in offsets.into_iter().zip(lengths).collect::<BTreeSet<_>>() {
            for byte in self.bytes.get_mut(start..start.checked_add(length)?)? {
                *byte = byte.reverse_bits();
            }
        }
        Some(())
    }
}

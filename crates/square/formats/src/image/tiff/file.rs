//! The directories and tags of a TIFF.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use super::tag::{self, RGB};
use crate::error::{Result, damaged};
use crate::sample::unsigned;

// The types of entries that hold no integers.
const RATIONAL: usize = 5;
const DOUBLE: usize = 12;

struct TiffFile {
    bytes: Vec<u8>,
    big_endian: bool,
    /// Bytes in an offset: 4, or 8 in a BigTIFF.
    word: usize,
}

/// The tags of one image.
#[derive(Clone)]
pub(super) struct Directory {
    file: Rc<TiffFile>,
    /// Where its entries are.
    entries: Range<usize>,
}

pub(crate) fn starts(head: &[u8]) -> bool {
    matches!(
        head,
        [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..]
    )
}

/// All directories of a file, which has at least one.
pub(super) fn directories(bytes: Vec<u8>) -> Result<Vec<Directory>> {
    let mut directories = vec![Directory::first_of(bytes).ok_or_else(|| damaged("TIFF"))?];
    let mut seen = BTreeSet::new();
    loop {
        let last = &directories[directories.len() - 1];
        let next = match last.file.number(last.entries.end, last.file.word) {
            _ if !last.is_whole() => None,
            Some(0) => return Ok(directories),
            Some(start) if seen.insert(start) => Directory::at(last.file.clone(), start),
            _ => None,
        };
        directories.push(next.ok_or_else(|| damaged("TIFF"))?);
    }
}

impl TiffFile {
    fn number(&self, at: usize, size: usize) -> Option<usize> {
        let bytes = self.bytes.get(at..at.checked_add(size)?)?;
        unsigned(bytes, self.big_endian).try_into().ok()
    }

    fn entry_bytes(&self) -> usize {
        4 + 2 * self.word
    }

    /// An entry's integers or characters, and the size of each.
    fn field(&self, entry: usize) -> Option<(&[u8], usize)> {
        let size: usize = match self.number(entry + 2, 2)? {
            1 | 2 | 6 | 7 => 1,
            3 | 8 => 2,
            4 | 9 => 4,
            16 | 17 => 8,
            _ => return None,
        };
        Some((self.data(entry, size)?, size))
    }

    /// The bytes of an entry whose values have this size.
    fn data(&self, entry: usize, size: usize) -> Option<&[u8]> {
        let length = size.checked_mul(self.number(entry + 4, self.word)?)?;
        let mut start = entry + 4 + self.word;
        if length > self.word {
            start = self.number(start, self.word)?;
        }
        self.bytes.get(start..start.checked_add(length)?)
    }
}

impl Directory {
    pub fn first_of(bytes: Vec<u8>) -> Option<Self> {
        if !starts(&bytes) {
            return None;
        }
        let file = TiffFile {
            big_endian: bytes[0] == b'M',
            word: if bytes[2..4].contains(&b'+') { 8 } else { 4 },
            bytes,
        };
        let start = file.number(file.word, file.word)?;
        Self::at(Rc::new(file), start)
    }

    fn at(file: Rc<TiffFile>, start: usize) -> Option<Self> {
        let count_bytes = if file.word == 8 { 8 } else { 2 };
        let count = file.number(start, count_bytes)?;
        let first = start + count_bytes;
        let entries = first..first.checked_add(count.checked_mul(file.entry_bytes())?)?;
        (entries.end <= file.bytes.len()).then_some(Self { file, entries })
    }

    fn is_whole(&self) -> bool {
        let mut decisive = tag::DECISIVE.iter().filter_map(|&tag| self.entry(tag));
        let is_side = |side: usize| (1..=u32::MAX as usize).contains(&side);
        decisive.all(|entry| self.file.field(entry).is_some())
            && self.sides().into_iter().all(is_side)
            && (1..=usize::from(u16::MAX)).contains(&self.samples())
    }

    fn entry(&self, tag: u16) -> Option<usize> {
        let mut starts = self.entries.clone().step_by(self.file.entry_bytes());
        starts.find(|&entry| self.file.number(entry, 2) == Some(tag.into()))
    }

    /// A tag's bytes; none if it is absent.
    pub fn bytes(&self, tag: u16) -> &[u8] {
        let field = self.entry(tag).and_then(|entry| self.file.field(entry));
        field.map_or(&[], |(bytes, _)| bytes)
    }

    /// A tag's integers; none if it is absent.
    pub fn values(&self, tag: u16) -> impl Iterator<Item = usize> {
        let field = self.entry(tag).and_then(|entry| self.file.field(entry));
        let (bytes, size) = field.unwrap_or((&[], 1));
        let value = |bytes: &[u8]| unsigned(bytes, self.file.big_endian) as usize;
        bytes.chunks(size).map(value)
    }

    pub fn first(&self, tag: u16) -> Option<usize> {
        self.values(tag).next()
    }

    /// A tag's fractions or doubles; none if it is absent or holds another type.
    pub fn reals(&self, tag: u16) -> Vec<f64> {
        let Some(entry) = self.entry(tag) else {
            return Vec::new();
        };
        let number = |bytes: &[u8]| unsigned(bytes, self.file.big_endian);
        let fraction = |bytes: &[u8]| number(&bytes[..4]) as f64 / number(&bytes[4..]) as f64;
        let values = self.file.data(entry, 8).unwrap_or_default().chunks(8);
        match self.file.number(entry + 2, 2) {
            Some(RATIONAL) => values.map(fraction).collect(),
            Some(DOUBLE) => values.map(number).map(f64::from_bits).collect(),
            _ => Vec::new(),
        }
    }

    /// A tag's text; empty if it is absent.
    pub fn text(&self, tag: u16) -> String {
        let bytes = self.bytes(tag).split(|&byte| byte == 0).next();
        String::from_utf8_lossy(bytes.unwrap_or_default()).into_owned()
    }

    pub fn file_bytes(&self) -> &[u8] {
        &self.file.bytes
    }

    pub fn is_big_endian(&self) -> bool {
        self.file.big_endian
    }

    pub fn photometric(&self) -> Option<usize> {
        self.first(tag::PHOTOMETRIC)
    }

    /// Its rows and columns.
    pub fn sides(&self) -> [usize; 2] {
        [tag::IMAGE_LENGTH, tag::IMAGE_WIDTH].map(|tag| self.first(tag).unwrap_or(0))
    }

    pub fn samples(&self) -> usize {
        self.first(tag::SAMPLES_PER_PIXEL).unwrap_or(1)
    }

    pub fn bits(&self) -> usize {
        self.first(tag::BITS_PER_SAMPLE).unwrap_or(1)
    }

    /// Whether a viewer would rotate or flip it.
    pub fn is_turned(&self) -> bool {
        self.first(tag::ORIENTATION) > Some(1)
    }

    /// Whether it has several samples, each in a plane of its own.
    pub fn is_planar(&self) -> bool {
        self.samples() > 1 && self.first(tag::PLANAR_CONFIGURATION) == Some(2)
    }

    /// The sample that is alpha.
    pub fn alpha(&self) -> Option<usize> {
        let extras: Vec<usize> = self.values(tag::EXTRA_SAMPLES).collect();
        if extras.is_empty() && self.photometric() == Some(RGB) && self.samples() == 4 {
            return Some(3);
        }
        let extra = extras.iter().position(|kind| matches!(kind, 1 | 2))?;
        Some(self.samples().checked_sub(extras.len())? + extra).filter(|&alpha| alpha > 0)
    }

    /// The rows and columns of a strip or tile.
    pub fn chunk_sides(&self) -> [usize; 2] {
        let [rows, cols] = self.sides();
        let strip_rows = self.first(tag::ROWS_PER_STRIP).filter(|&rows| rows > 0);
        [
            self.first(tag::TILE_LENGTH).or(strip_rows).unwrap_or(rows),
            self.first(tag::TILE_WIDTH).unwrap_or(cols),
        ]
    }

    /// The offset and length of each strip or tile. Old files give no lengths.
    pub fn chunks(&self) -> impl Iterator<Item = (usize, usize)> {
        let both = |strips, tiles| self.values(strips).chain(self.values(tiles));
        let lengths = both(tag::STRIP_BYTE_COUNTS, tag::TILE_BYTE_COUNTS);
        let to_end = std::iter::repeat(self.file.bytes.len());
        both(tag::STRIP_OFFSETS, tag::TILE_OFFSETS).zip(lengths.chain(to_end))
    }

    /// The bytes from its first pixel to the next of `all` directories, or else to the end.
    pub fn room(&self, all: &[Self]) -> Option<usize> {
        let start = self.first(tag::STRIP_OFFSETS)?;
        let directories = all.iter().map(|directory| directory.entries.start);
        let end = directories.filter(|&at| at > start).min();
        end.unwrap_or(self.file.bytes.len()).checked_sub(start)
    }
}

//! The directories and tags of a TIFF, and two rewrites in memory that the decoder needs.

use std::collections::BTreeSet;
use std::ops::Range;

use tiff::tags::Tag;

use crate::sample::unsigned;

pub(super) const WHITE_IS_ZERO: usize = 0;
pub(super) const BLACK_IS_ZERO: usize = 1;
pub(super) const RGB: usize = 2;
pub(super) const PALETTE: usize = 3;
pub(super) const MASK: usize = 4;
const LOWEST_BIT_FIRST: usize = 2;

pub(super) struct TiffFile {
    pub bytes: Vec<u8>,
    big_endian: bool,
    /// Bytes in an offset: 4, or 8 in a BigTIFF.
    word: usize,
    /// Where each directory's entries are.
    directories: Vec<Range<usize>>,
    /// Each directory's photometric interpretation, as the file gave it.
    photometrics: Vec<Option<usize>>,
}

/// The tags of one image.
#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    file: &'a TiffFile,
    pub index: usize,
}

impl TiffFile {
    /// Takes bytes that start as a TIFF does. Damage is left for the decoder to report.
    pub fn new(bytes: Vec<u8>) -> Self {
        let mut file = Self {
            big_endian: bytes[0] == b'M',
            word: if bytes[2..4].contains(&b'+') { 8 } else { 4 },
            bytes,
            directories: Vec::new(),
            photometrics: Vec::new(),
        };
        let (mut next, mut seen) = (file.number(file.word, file.word), BTreeSet::new());
        while let Some(start) = next.filter(|&start| start != 0 && seen.insert(start))
            && let Some(entries) = file.entries(start)
        {
            next = file.number(entries.end, file.word);
            file.directories.push(entries);
        }
        let photometric = |directory: Directory| directory.first(Tag::PhotometricInterpretation);
        file.photometrics = file.directories().map(photometric).collect();
        file
    }

    pub fn directories(&self) -> impl Iterator<Item = Directory<'_>> {
        (0..self.directories.len()).map(|index| Directory { file: self, index })
    }

    /// Relabels images as grey, so that the decoder gives every sample as it is stored, and
    /// reverses data that is stored lowest bit first, as fax software does.
    pub fn prepare(&mut self, keeps_white_bright: bool) {
        // Equal tiles may share their bytes, which must be reversed only once.
        let (mut labels, mut reversed) = (Vec::new(), BTreeSet::new());
        for directory in self.directories() {
            let least = usize::from(keeps_white_bright);
            if directory
                .photometric()
                .is_some_and(|kind| (least..=MASK).contains(&kind))
            {
                labels.extend(directory.field(Tag::PhotometricInterpretation));
            }
            if directory.first(Tag::FillOrder) == Some(LOWEST_BIT_FIRST) {
                reversed.extend(directory.chunks());
            }
        }
        for (label, size) in labels {
            let lowest_byte = label.start + if self.big_endian { size - 1 } else { 0 };
            self.bytes[lowest_byte] = BLACK_IS_ZERO as u8;
        }
        for (start, length) in reversed {
            let chunk = self.bytes.get_mut(start..start.saturating_add(length));
            for byte in chunk.unwrap_or_default() {
                *byte = byte.reverse_bits();
            }
        }
    }

    fn number(&self, at: usize, size: usize) -> Option<usize> {
        let bytes = self.bytes.get(at..at.checked_add(size)?)?;
        unsigned(bytes, self.big_endian).try_into().ok()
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
}

impl Directory<'_> {
    /// Where a tag's integers or characters are, and the size of each.
    fn field(self, tag: Tag) -> Option<(Range<usize>, usize)> {
        let file = self.file;
        let mut starts = file.directories[self.index]
            .clone()
            .step_by(file.entry_bytes());
        let entry = starts.find(|&entry| file.number(entry, 2) == Some(tag.to_u16().into()))?;
        let size: usize = match file.number(entry + 2, 2)? {
            1 | 2 => 1,
            3 | 8 => 2,
            4 | 9 => 4,
            16 => 8,
            _ => return None,
        };
        let length = size.checked_mul(file.number(entry + 4, file.word)?)?;
        let mut start = entry + 4 + file.word;
        if length > file.word {
            start = file.number(start, file.word)?;
        }
        let range = start..start.checked_add(length)?;
        (range.end <= file.bytes.len() && length > 0).then_some((range, size))
    }

    /// A tag's integers; none if it is absent.
    pub fn values(self, tag: Tag) -> impl Iterator<Item = usize> {
        let (range, size) = self.field(tag).unwrap_or((0..0, 1));
        let value = move |bytes: &[u8]| unsigned(bytes, self.file.big_endian) as usize;
        self.file.bytes[range].chunks(size).map(value)
    }

    pub fn first(self, tag: Tag) -> Option<usize> {
        self.values(tag).next()
    }

    pub fn text(self, tag: Tag) -> Option<String> {
        let bytes = self.file.bytes[self.field(tag)?.0]
            .split(|&byte| byte == 0)
            .next()?;
        Some(String::from_utf8_lossy(bytes).into_owned())
    }

    pub fn photometric(self) -> Option<usize> {
        self.file.photometrics[self.index]
    }

    /// Its rows and columns.
    pub fn sides(self) -> [usize; 2] {
        [Tag::ImageLength, Tag::ImageWidth].map(|tag| self.first(tag).unwrap_or(0))
    }

    pub fn samples(self) -> usize {
        self.first(Tag::SamplesPerPixel).unwrap_or(1)
    }

    pub fn bits(self) -> usize {
        self.first(Tag::BitsPerSample).unwrap_or(1)
    }

    pub fn compression(self) -> usize {
        self.first(Tag::Compression).unwrap_or(1)
    }

    /// Whether it has several samples, each in a plane of its own.
    pub fn is_planar(self) -> bool {
        self.samples() > 1 && self.first(Tag::PlanarConfiguration) == Some(2)
    }

    /// The sample that is alpha.
    pub fn alpha(self) -> Option<usize> {
        let extras: Vec<usize> = self.values(Tag::ExtraSamples).collect();
        if extras.is_empty() && self.photometric() == Some(RGB) && self.samples() == 4 {
            return Some(3);
        }
        let extra = extras.iter().position(|kind| matches!(kind, 1 | 2))?;
        Some(self.samples().checked_sub(extras.len())? + extra).filter(|&alpha| alpha > 0)
    }

    /// The offset and length of each strip or tile.
    pub fn chunks(self) -> impl Iterator<Item = (usize, usize)> {
        let strips = self
            .values(Tag::StripOffsets)
            .zip(self.values(Tag::StripByteCounts));
        strips.chain(
            self.values(Tag::TileOffsets)
                .zip(self.values(Tag::TileByteCounts)),
        )
    }

    /// The bytes from its first pixel to the next directory or the end, if it is not compressed.
    pub fn raw_room(self) -> Option<usize> {
        let start = self
            .first(Tag::StripOffsets)
            .filter(|_| self.compression() == 1)?;
        let directories = self.file.directories.iter().map(|entries| entries.start);
        let end = directories.filter(|&at| at > start).min();
        end.unwrap_or(self.file.bytes.len()).checked_sub(start)
    }
}

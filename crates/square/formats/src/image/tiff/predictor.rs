//! Undoes the differences that a TIFF may store in place of its samples.

use super::CONVERT;
use super::codec::Codec;
use super::file::Directory;
use super::tag;
use crate::error::{Result, fail};
use crate::sample::{Stored, unsigned};

#[derive(Clone, Copy)]
pub(super) enum Predictor {
    None,
    /// Each sample less that of the pixel to its left.
    Horizontal,
    /// The same for single bytes, after a row is sorted into its highest bytes, its next and so on.
    FloatingPoint,
}

impl Predictor {
    pub fn of(directory: &Directory, codec: Codec) -> Result<Self> {
        // As in libtiff, the tag means nothing to these.
        if matches!(codec, Codec::Plain | Codec::Fax | Codec::Jpeg) {
            return Ok(Self::None);
        }
        match (directory.first(tag::PREDICTOR), directory.bits()) {
            (None | Some(1), _) => Ok(Self::None),
            (Some(2), 8..) => Ok(Self::Horizontal),
            (Some(3), 16..) => Ok(Self::FloatingPoint),
            (Some(code), bits) => {
                fail!("a TIFF of {bits} bits with predictor {code} is not read; {CONVERT}")
            }
        }
    }

    /// Restores a row that has `samples` in a pixel.
    pub fn undo(self, row: &mut [u8], samples: usize, stored: Stored) {
        match (self, stored.bytes) {
            (Self::None, _) => {}
            (Self::Horizontal, 1) => add_up::<1>(row, samples, stored.big_endian),
            (Self::Horizontal, 2) => add_up::<2>(row, samples, stored.big_endian),
            (Self::Horizontal, 4) => add_up::<4>(row, samples, stored.big_endian),
            (Self::Horizontal, _) => add_up::<8>(row, samples, stored.big_endian),
            (Self::FloatingPoint, size) => {
                add_up::<1>(row, samples, stored.big_endian);
                let sorted = row.to_vec();
                for (rank, bytes) in sorted.chunks_exact(row.len() / size).enumerate() {
                    let place = if stored.big_endian {
                        rank
                    } else {
                        size - 1 - rank
                    };
                    for (sample, &byte) in row.chunks_exact_mut(size).zip(bytes) {
                        sample[place] = byte;
                    }
                }
            }
        }
    }
}

/// Adds to each integer of `SIZE` bytes the one that lies `distance` before it.
fn add_up<const SIZE: usize>(row: &mut [u8], distance: usize, big_endian: bool) {
    let integers = row.as_chunks_mut::<SIZE>().0;
    for at in distance..integers.len() {
        let left = unsigned(&integers[at - distance], big_endian);
        let sum = left.wrapping_add(unsigned(&integers[at], big_endian));
        integers[at].copy_from_slice(&sum.to_le_bytes()[..SIZE]);
        if big_endian {
            integers[at].reverse();
        }
    }
}

//! GDAL's validity masks, inside a TIFF or in a `.msk` file beside any image.

use super::file::{self, Directory};
use super::plane::Plane;
use crate::error::{Result, fail};
use crate::sample::{Kind, Stored, unpack};

const MISFIT: &str = "the validity mask does not fit the image; write it again, or remove it";

pub(in crate::image) struct ValidityMask {
    plane: Plane,
    sides: [usize; 2],
    bits: usize,
}

impl ValidityMask {
    pub fn of_sidecar(bytes: Vec<u8>) -> Result<Self> {
        Self::new(&file::directories(bytes)?[0])
    }

    pub(super) fn new(directory: &Directory) -> Result<Self> {
        let is_plain = directory.samples() == 1 || directory.is_planar();
        if !is_plain || !matches!(directory.bits(), 1 | 8) {
            fail!("{MISFIT}");
        }
        let stored = Stored {
            kind: Kind::Unsigned,
            bytes: 1,
            big_endian: false,
        };
        Ok(Self {
            plane: Plane::new(directory, 0, 0, stored)?,
            sides: directory.sides(),
            bits: directory.bits(),
        })
    }

    pub fn expect_sides(&self, sides: &[usize]) -> Result<()> {
        if sides != self.sides {
            fail!("{MISFIT}");
        }
        Ok(())
    }

    /// Replaces `valid` with a row, in which 0 marks nodata. Rows must be asked for in order.
    pub fn read_row(&mut self, row: usize, valid: &mut Vec<u8>) -> Result<()> {
        unpack(self.plane.row(row)?, self.bits, self.sides[1], valid);
        Ok(())
    }
}

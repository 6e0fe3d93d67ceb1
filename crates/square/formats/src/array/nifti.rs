//! NIfTI-1 and NIfTI-2 volumes, with their axes in the order that nibabel gives them.

use super::{StoredArray, Voxel};
use crate::error::{Result, damaged, fail};
use crate::rule::Scale;
use crate::sample::{Kind, Stored, unsigned};
use crate::scaling::Scaling;
use crate::{Input, Options, Reading, Want};

/// The offset of a field in a header, and the kind and size of its numbers.
type Field = (usize, Kind, usize);

struct Version {
    header_bytes: usize,
    magic: usize,
    datatype: Field,
    dim: Field,
    /// `vox_offset`, where the voxels start.
    start: Field,
    /// `scl_slope`, then `scl_inter`.
    scaling: Field,
    /// From its second number on, the sides of a voxel.
    pixdim: Field,
    /// `xyzt_units`, whose lowest three bits are for space.
    units: Field,
}

const VERSIONS: [Version; 2] = [
    Version {
        header_bytes: 348,
        magic: 344,
        datatype: (70, Kind::Signed, 2),
        dim: (40, Kind::Signed, 2),
        start: (108, Kind::Float, 4),
        scaling: (112, Kind::Float, 4),
        pixdim: (76, Kind::Float, 4),
        units: (123, Kind::Unsigned, 1),
    },
    Version {
        header_bytes: 540,
        magic: 4,
        datatype: (12, Kind::Signed, 2),
        dim: (16, Kind::Signed, 8),
        start: (168, Kind::Signed, 8),
        scaling: (176, Kind::Float, 8),
        pixdim: (104, Kind::Float, 8),
        units: (500, Kind::Unsigned, 4),
    },
];

/// The version of a header, and whether it is big-endian.
fn identify(head: &[u8]) -> Option<(&'static Version, bool)> {
    VERSIONS.iter().find_map(|version| {
        let header = head.get(..version.header_bytes)?;
        let states_size = |&order: &bool| unsigned(&header[..4], order) == header.len() as u64;
        let big_endian = [false, true].into_iter().find(states_size)?;
        matches!(
            header[version.magic..],
            [b'n', b'+' | b'i', b'1' | b'2', 0, ..]
        )
        .then_some((version, big_endian))
    })
}

pub(crate) fn starts(head: &[u8]) -> bool {
    identify(head).is_some()
}

pub(crate) fn read(input: &mut Input, options: &Options, want: Want<'_>) -> Result<Reading> {
    let (array, start) = read_header(input.head())?;
    input.seek(start)?;
    let mut reading = array.read(input, Scale::Unbounded, options, want)?;
    // The checksum of a .nii.gz is only met at its end.
    if !input.up_to(1 << 16)?.is_empty() {
        let warning = "the file holds more data than its header describes; the rest was skipped";
        reading.warnings.push(warning.to_owned());
    }
    let note = "positions and --slice follow the stored axes i, j, k, as nibabel's arrays do";
    reading.notes.push(note.to_owned());
    if reading.spacing.is_some() && array.voxel.is_some_and(|voxel| voxel.unit.is_none()) {
        let note = "the header names no unit of length, so millimetres were assumed";
        reading.notes.push(note.to_owned());
    }
    Ok(reading)
}

/// The array, and the offset of its first voxel.
fn read_header(head: &[u8]) -> Result<(StoredArray, u64)> {
    let (version, big_endian) = identify(head).ok_or_else(|| damaged("NIfTI header"))?;
    if head[version.magic + 1] == b'i' {
        fail!("this is the header of a NIfTI pair; save the volume as one .nii or .nii.gz file");
    }
    let stored = |kind, bytes| Stored {
        kind,
        bytes,
        big_endian,
    };
    let numbers = |(offset, kind, bytes): Field, count: usize| {
        let mut values = Vec::new();
        stored(kind, bytes).decode(&head[offset..][..bytes * count], &mut values);
        values
    };
    let stored = match numbers(version.datatype, 1)[0] as i16 {
        2 => stored(Kind::Unsigned, 1),
        4 => stored(Kind::Signed, 2),
        8 => stored(Kind::Signed, 4),
        16 => stored(Kind::Float, 4),
        64 => stored(Kind::Float, 8),
        256 => stored(Kind::Signed, 1),
        512 => stored(Kind::Unsigned, 2),
        768 => stored(Kind::Unsigned, 4),
        1024 => stored(Kind::Signed, 8),
        1280 => stored(Kind::Unsigned, 8),
        code => fail!("the NIfTI data type {code} is not read; save it as integers or floats"),
    };
    let dim = numbers(version.dim, 8);
    let sides = dim.get(1..=dim[0] as usize);
    let sides = sides.filter(|sides| sides.iter().all(|&side| side >= 1.0));
    let sides = sides.ok_or_else(|| damaged("NIfTI header"))?.iter();
    let sides: Vec<usize> = sides.map(|&side| side as usize).collect();
    let scaling = numbers(version.scaling, 2);
    let voxel = Voxel {
        sides: numbers(version.pixdim, 4).split_off(1),
        unit: match numbers(version.units, 1)[0] as u32 & 7 {
            1 => Some("m"),
            2 => Some("mm"),
            3 => Some("µm"),
            _ => None,
        },
    };
    let array = StoredArray {
        // The first three axes are space, and later ones time or components.
        channel_axis: (3..sides.len()).find(|&axis| sides[axis] > 1),
        sides,
        stored,
        is_bool: false,
        is_fortran: true,
        scaling: Scaling::new(scaling[0], scaling[1], stored.kind),
        voxel: Some(voxel),
    };
    // Four bytes after the header tell of extensions.
    let start = numbers(version.start, 1)[0] as u64;
    Ok((array, start.max(version.header_bytes as u64 + 4)))
}

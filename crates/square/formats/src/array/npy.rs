//! NumPy arrays.

use super::StoredArray;
use crate::error::{Error, Result, fail, quoted};
use crate::rule::Scale;
use crate::sample::{Kind, Stored, unsigned};
use crate::{Input, Options, Reading, Want, axes};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit.
const MAX_HEADER_BYTES: u64 = 10_000;
const SAVE_AGAIN: &str = "save the array again with numpy.save, as bool, integers or floats";

pub(crate) fn read(input: &mut Input, options: &Options, want: Want<'_>) -> Result<Reading> {
    let mut array = read_header(input)?;
    let mut warnings = Vec::new();
    array.channel_axis = axes::guess_channels(&array.sides, options, &mut warnings);
    let mut reading = array.read(input, Scale::Numbers, options, want)?;
    reading.warnings.append(&mut warnings);
    match &input.up_to(MAGIC.len() as u64)?[..] {
        [] => {}
        MAGIC => reading
            .notes
            .push("skipped the arrays after the first".to_owned()),
        _ => fail!(
            "there is more data than the shape {} holds; {SAVE_AGAIN}",
            axes::size(&array.sides)
        ),
    }
    Ok(reading)
}

pub(super) fn read_header(input: &mut Input) -> Result<StoredArray> {
    let start = input.up_to(8)?;
    let length = input.up_to(if start.get(6) == Some(&1) { 2 } else { 4 })?;
    let length = unsigned(&length, false);
    if length > MAX_HEADER_BYTES {
        fail!(
            "the header claims {length} bytes, past the limit of {MAX_HEADER_BYTES}; {SAVE_AGAIN}"
        );
    }
    let text = input.up_to(length)?;
    if text.len() as u64 != length || length == 0 {
        fail!("the file ends inside its header; it is cut short, so copy or save it again");
    }
    let mut text = String::from_utf8_lossy(&text).replace('"', "'");
    text.retain(|c| !c.is_whitespace());
    let between = |start: &str, end: &[char]| Some(text.split_once(start)?.1.split_once(end)?.0);
    let is_known = start.starts_with(MAGIC) && matches!(start.get(6), Some(1..=3));
    let (true, Some(descr), Some(order @ ("True" | "False")), Some(shape)) = (
        is_known && text.matches(['{', '(', '[']).eq(["{", "("]),
        between("'descr':'", &['\'']),
        between("'fortran_order':", &[',', '}']),
        between("'shape':(", &[')']),
    ) else {
        fail!("the header does not describe a plain array of numbers; {SAVE_AGAIN}");
    };
    // Python 2 wrote long integers with an L.
    let side = |side: &str| side.trim_end_matches('L').parse().ok();
    let Some(sides) = shape.split_terminator(',').map(side).collect() else {
        let shape = quoted(shape);
        fail!("the shape {shape} is damaged or past the limit; {SAVE_AGAIN}");
    };
    let unread = || {
        Error(format!(
            "the type {} is not read; {SAVE_AGAIN}",
            quoted(descr)
        ))
    };
    Ok(StoredArray {
        sides,
        stored: element(descr).ok_or_else(unread)?,
        is_bool: descr.ends_with("b1"),
        is_fortran: order == "True",
        channel_axis: None,
        scaling: None,
        voxel: None,
    })
}

fn element(descr: &str) -> Option<Stored> {
    let &[order @ (b'<' | b'>' | b'|' | b'='), kind, size] = descr.as_bytes() else {
        return None;
    };
    Some(Stored {
        kind: match (kind, size) {
            (b'b', b'1') | (b'u', b'1' | b'2' | b'4' | b'8') => Kind::Unsigned,
            (b'i', b'1' | b'2' | b'4' | b'8') => Kind::Signed,
            (b'f', b'2' | b'4' | b'8') => Kind::Float,
            _ => return None,
        },
        bytes: usize::from(size - b'0'),
        big_endian: order == b'>' || order != b'<' && cfg!(target_endian = "big"),
    })
}

//! Brings an array of any number of axes to a matrix or a volume.

use crate::error::{Result, counted, fail};
use crate::{Options, memory};

/// Grey, grey with alpha, RGB and RGBA.
pub(crate) const MAX_USUAL_CHANNELS: usize = 4;

/// "3×4".
pub(crate) fn size(sides: &[usize]) -> String {
    let sides: Vec<String> = sides.iter().map(usize::to_string).collect();
    sides.join("×")
}

/// "[3, 4]".
pub(crate) fn index(indices: &[usize]) -> String {
    format!("[{}]", size(indices).replace('×', ", "))
}

/// The two or three axes that are left without the channels and those of length one.
pub(crate) fn spatial(
    sides: &[usize],
    channel_axis: Option<usize>,
    options: &Options,
) -> Result<Vec<usize>> {
    let mut left: Vec<usize> = (0..sides.len()).collect();
    left.retain(|&axis| Some(axis) != channel_axis);
    while left.len() > 2 + usize::from(options.wants_volume()) {
        match left.iter().position(|&axis| sides[axis] == 1) {
            Some(_) if sides[left[left.len() - 1]] == 1 => drop(left.pop()),
            Some(place) => drop(left.remove(place)),
            None => break,
        }
    }
    let fix = match left.len() {
        2 | 3 => return Ok(left),
        4 => ", or choose along the shorter of its first and last axes with --channel N",
        _ => "",
    };
    let dimensions = counted(sides.len(), "dimension");
    fail!("the array has {dimensions}; reshape it to 2, or to 3 for a volume{fix}")
}

/// The axis of channels in an array that does not name its axes.
pub(crate) fn guess_channels(
    sides: &[usize],
    options: &Options,
    warnings: &mut Vec<String>,
) -> Option<usize> {
    let is_short = |axis: &usize| sides[*axis] <= MAX_USUAL_CHANNELS;
    if sides.contains(&0) {
        return None;
    }
    let long: Vec<usize> = (0..sides.len()).filter(|&axis| sides[axis] > 1).collect();
    let first = *long.first()?;
    let last = *long.last()?;
    let shorter_end = if sides[first] < sides[last] {
        first
    } else {
        last
    };
    let short: Vec<usize> = long.iter().copied().filter(is_short).collect();
    match long.len() {
        3 | 4 if options.channel.is_some() => return Some(shorter_end),
        4 if short == [shorter_end] => return Some(shorter_end),
        3 if short == [last] && !options.wants_volume() => return Some(last),
        _ => {}
    }
    if sides.len() == 3 && options.wants_volume() && (0..3).filter(is_short).eq([2]) {
        warnings.push(format!(
            "took the array of {} as a volume, but it may be an image with {}; for that, leave \
             out --slice and --shape cube",
            size(sides),
            counted(sides[2], "channel")
        ));
    }
    None
}

/// Turns Fortran order into C order, in bands that stay in cache.
pub(crate) fn to_c_order(cells: Vec<u8>, sides: &[usize]) -> Result<Vec<u8>> {
    const BAND: usize = 64;
    let long: Vec<usize> = sides.iter().copied().filter(|&side| side != 1).collect();
    let (&[first, ref inner @ .., last], false) = (&long[..], cells.is_empty()) else {
        return Ok(cells);
    };
    let middle: usize = inner.iter().product();
    let mut ordered = memory::zeroed(cells.len())?;
    for j in 0..middle {
        let reverse =
            |(rest, sum): (usize, usize), &side: &usize| (rest / side, sum * side + rest % side);
        let (_, stored_j) = inner.iter().rfold((j, 0), reverse);
        for band in (0..last).step_by(BAND) {
            for i in 0..first {
                for k in band..last.min(band + BAND) {
                    ordered[(i * middle + j) * last + k] =
                        cells[(k * middle + stored_j) * first + i];
                }
            }
        }
    }
    Ok(ordered)
}

//! NumPy arrays.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::cells::{Cells, wrong_dimensions};
use crate::error::{Error, Result, fail, quoted};
use crate::rule::Scale;
use crate::sample::{Kind, Stored};
use crate::{Input, Options, Reading, Want, check_width};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit.
const MAX_HEADER_BYTES: u64 = 10_000;
const SAVE_AGAIN: &str = "save the array again with numpy.save, as bool, integers or floats";

pub(crate) fn read(input: &mut Input, options: &Options, want: Want<'_>) -> Result<Reading> {
    let header = read_header(input)?;
    let (stored, is_bool) = element(&header)?;
    let side = |&side: &u64| usize::try_from(side).unwrap_or(usize::MAX);
    let sides: Vec<usize> = header.shape().iter().map(side).collect();
    if !(2..=3).contains(&sides.len()) {
        return Err(wrong_dimensions(sides.len()));
    }
    let fortran = header.order() == Order::Fortran;
    let mut cells = Cells::new(
        Scale::Numbers,
        options,
        want.kept_if(fortran || sides.len() == 3),
    );
    cells.round_to(stored);
    cells.expect(&sides)?;

    let mut stored_sides = sides.clone();
    if fortran {
        stored_sides.reverse();
    }
    let run = stored_sides[sides.len() - 1];
    let runs = stored_sides[..sides.len() - 1].iter().product();
    check_width(run)?;
    let (mut values, mut truths) = (Vec::new(), Vec::new());
    input.each_row(runs, run * stored.bytes, |row, bytes| {
        let place = |col| {
            let mut index = match stored_sides[..] {
                [_, rows, _] => vec![row / rows, row % rows, col],
                _ => vec![row, col],
            };
            if fortran {
                index.reverse();
            }
            format!("cell {index:?}")
        };
        if is_bool {
            // Any byte but 0 is true, and arrays from Pillow do hold 255.
            truths.clear();
            truths.extend(bytes.iter().map(|&byte| byte.min(1)));
            cells.push(&truths, &place)
        } else if (stored.kind, stored.bytes) == (Kind::Unsigned, 1) {
            cells.push(bytes, &place)
        } else {
            stored.decode(bytes, &mut values);
            cells.push(&values, &place)
        }
    })?;
    match &input.up_to(MAGIC.len() as u64)?[..] {
        [] => {}
        MAGIC => cells
            .notes
            .push("skipped the arrays after the first".to_owned()),
        _ => fail!("there is more data than the shape {sides:?} holds; {SAVE_AGAIN}"),
    }
    if fortran && !sides.contains(&0) {
        cells.reorder(|cells| to_c_order(cells, &sides));
    }
    cells.finish(&sides)
}

fn read_header(input: &mut Input) -> Result<NpyHeader> {
    let mut bytes = input.up_to(8)?;
    let length = input.up_to(if bytes.get(6) == Some(&1) { 2 } else { 4 })?;
    bytes.extend(&length);
    let length = length
        .iter()
        .rev()
        .fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    if length > MAX_HEADER_BYTES {
        fail!(
            "the header claims {length} bytes, past the limit of {MAX_HEADER_BYTES}; {SAVE_AGAIN}"
        );
    }
    let text = input.up_to(length)?;
    if text.len() as u64 != length || length == 0 {
        fail!("the file ends inside its header; it is cut short, so copy or save it again");
    }
    check_literal(&String::from_utf8_lossy(&text))?;
    bytes.extend(text);
    NpyHeader::from_reader(&bytes[..]).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.split([':', '\n']).next().unwrap_or_default();
        Error(format!("the header is damaged ({cause}); {SAVE_AGAIN}"))
    })
}

/// npyz recurses on brackets and multiplies the sides unchecked, so both are bounded first.
fn check_literal(text: &str) -> Result<()> {
    let brackets: String = text.matches(['{', '(', '[']).collect();
    let shape = text.split(['(', ')']).nth(1).filter(|_| brackets == "{(");
    let Some(shape) = shape else {
        fail!("the header does not describe a plain array of numbers; {SAVE_AGAIN}");
    };
    let mut sides = shape
        .split(',')
        .map(str::trim)
        .filter(|side| !side.is_empty());
    let product = sides.try_fold(1_u64, |all, side| {
        all.checked_mul(side.parse::<u64>().ok()?.max(1))
    });
    if product.is_none() {
        fail!(
            "the shape {} is damaged or past the limit; {SAVE_AGAIN}",
            quoted(shape)
        );
    }
    Ok(())
}

/// How an element is stored, and whether it is a bool.
fn element(header: &NpyHeader) -> Result<(Stored, bool)> {
    let dtype = header.dtype();
    let unsupported = || {
        Error(format!(
            "the type {} is not read; {SAVE_AGAIN}",
            dtype.descr()
        ))
    };
    let DType::Plain(plain) = &dtype else {
        return Err(unsupported());
    };
    let kind = match (plain.type_char(), plain.size_field()) {
        (TypeChar::Bool, 1) | (TypeChar::Uint, 1 | 2 | 4 | 8) => Kind::Unsigned,
        (TypeChar::Int, 1 | 2 | 4 | 8) => Kind::Signed,
        (TypeChar::Float, 2 | 4 | 8) => Kind::Float,
        _ => return Err(unsupported()),
    };
    let stored = Stored {
        kind,
        bytes: plain.size_field() as usize,
        big_endian: plain.endianness() == Endianness::Big,
    };
    Ok((stored, plain.type_char() == TypeChar::Bool))
}

/// Swaps the first and last axes, in bands that stay in cache.
fn to_c_order(cells: &[u8], sides: &[usize]) -> Vec<u8> {
    const BAND: usize = 64;
    let (first, last) = (sides[0], sides[sides.len() - 1]);
    let middle = cells.len() / first / last;
    let mut ordered = vec![0; cells.len()];
    for j in 0..middle {
        for band in (0..last).step_by(BAND) {
            for i in 0..first {
                for k in band..last.min(band + BAND) {
                    ordered[(i * middle + j) * last + k] = cells[(k * middle + j) * first + i];
                }
            }
        }
    }
    ordered
}

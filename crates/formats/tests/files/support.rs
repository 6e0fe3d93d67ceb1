//! Reads bytes as a file would be read, and spells matrices as `"110 011"`.

use std::io::Cursor;

use maxsq_formats::{Error, Input, Loaded, Matrix, Options};

pub fn input(name: &str, bytes: &[u8]) -> Input {
    Input::new(name, Cursor::new(bytes.to_vec()), Some(bytes.len() as u64)).unwrap()
}

/// `options` is a JSON object without its braces.
pub fn options(options: &str) -> Options {
    serde_json::from_str(&format!("{{{options}}}")).unwrap()
}

pub fn load(bytes: impl AsRef<[u8]>, flags: &str) -> Result<Loaded, Error> {
    input("sample", bytes.as_ref()).load(&options(flags))
}

pub fn spell(matrix: &Matrix) -> String {
    let rows = |cells: &[u8], cols: usize| {
        let digits = |row: &[u8]| row.iter().map(u8::to_string).collect::<String>();
        cells
            .chunks(cols.max(1))
            .map(digits)
            .collect::<Vec<_>>()
            .join(" ")
    };
    match matrix {
        Matrix::Flat(grid) => rows(grid.cells(), grid.cols()),
        Matrix::Volume(volume) => {
            let slices = (0..volume.depth()).map(|slice| rows(volume.slice(slice), volume.cols()));
            slices.collect::<Vec<_>>().join(" / ")
        }
    }
}

#[track_caller]
pub fn cells(bytes: impl AsRef<[u8]>, flags: &str) -> String {
    spell(&load(bytes, flags).unwrap().matrix)
}

/// Each case is a file, options, and its cells or else `!` and a part of the error. All wrong
/// cases are shown at once.
#[track_caller]
pub fn check<B: AsRef<[u8]>>(cases: &[(B, &str, &str)]) {
    let wrong = cases.iter().filter_map(|(bytes, flags, expected)| {
        let outcome = load(bytes, flags).map(|loaded| spell(&loaded.matrix));
        let is_right = match (&outcome, expected.strip_prefix('!')) {
            (Ok(cells), None) => cells == expected,
            (Err(error), Some(part)) => error.to_string().contains(part),
            _ => false,
        };
        let text = bytes.as_ref().escape_ascii();
        (!is_right).then(|| format!("{text} {flags}\n  expected {expected}\n  got {outcome:?}"))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

pub fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), data].concat()
}

pub fn png(
    [rows, cols]: [u32; 2],
    colour: png::ColorType,
    bits: u8,
    data: &[u8],
    adjust: impl FnOnce(&mut png::Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, cols, rows);
    encoder.set_color(colour);
    encoder.set_depth(png::BitDepth::from_u8(bits).unwrap());
    adjust(&mut encoder);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(data)
        .unwrap();
    bytes
}

/// An uncompressed TIFF of one strip. `tags` add to, replace or, when empty, remove those of
/// 8-bit grey.
pub fn tiff([rows, cols]: [u16; 2], tags: &[(u16, &[u16])], data: &[u8]) -> Vec<u8> {
    let length = data.len() as u16;
    let usual = [
        (256, cols),
        (257, rows),
        (258, 8),
        (262, 1),
        (273, 8),
        (278, rows),
        (279, length),
    ];
    let mut all = std::collections::BTreeMap::from(usual.map(|(tag, value)| (tag, vec![value])));
    all.extend(tags.iter().map(|(tag, values)| (*tag, values.to_vec())));
    all.retain(|_, values| !values.is_empty());
    let mut bytes = [b"II*\0\0\0\0\0", data].concat();
    let mut directory = vec![all.len() as u16];
    for (tag, values) in all {
        directory.extend([tag, 3, values.len() as u16, 0]);
        if values.len() <= 2 {
            directory.extend([values[0], *values.get(1).unwrap_or(&0)]);
        } else {
            directory.extend([bytes.len() as u16, 0]);
            bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        }
    }
    let start = (bytes.len() as u32).to_le_bytes();
    bytes[4..8].copy_from_slice(&start);
    bytes.extend(
        directory
            .iter()
            .chain(&[0, 0])
            .flat_map(|value| value.to_le_bytes()),
    );
    bytes
}

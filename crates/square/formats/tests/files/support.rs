//! Reads bytes as a file would be read, and spells matrices as `"110 011"`.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Write};

use maxsq_formats::{Error, Input, Loaded, Matrix, Options, read_path};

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

/// Writes the files into a new folder, and reads the first.
pub fn load_among(files: &[(&str, &[u8])], flags: &str) -> Result<Loaded, Error> {
    let dir = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = dir.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    read_path(&dir.path().join(files[0].0), &options(flags))
}

pub fn warns(loaded: &Loaded) -> bool {
    loaded.notes.iter().any(|note| note.starts_with("warning"))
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

/// The notes and warnings on a file, one a line.
#[track_caller]
pub fn remarks(bytes: impl AsRef<[u8]>, flags: &str) -> String {
    load(bytes, flags).unwrap().notes.join("\n")
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), data].concat()
}

/// A row of 8-bit greys.
pub fn pgm(greys: &[u8]) -> Vec<u8> {
    [format!("P5 {} 1 255\n", greys.len()).as_bytes(), greys].concat()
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

/// An uncompressed TIFF of one page.
pub fn tiff(sides: [u16; 2], tags: &[(u16, &[u16])], data: &[u8]) -> Vec<u8> {
    tiff_of(&[Page::new(sides, data).with(tags)])
}

/// A page of 8-bit grey in one strip, until its tags say otherwise.
#[derive(Clone)]
pub struct Page {
    tags: BTreeMap<u16, Vec<u16>>,
    /// The type, count and bytes of numbers that are wider than a short.
    wide: BTreeMap<u16, (u16, usize, Vec<u8>)>,
    texts: BTreeMap<u16, String>,
    data: Vec<u8>,
}

impl Page {
    pub fn new([rows, cols]: [u16; 2], data: &[u8]) -> Self {
        let usual = [
            (256, cols),
            (257, rows),
            (258, 8),
            (262, 1),
            (278, rows),
            (279, data.len() as u16),
        ];
        Self {
            tags: usual.map(|(tag, value)| (tag, vec![value])).into(),
            wide: BTreeMap::new(),
            texts: BTreeMap::new(),
            data: data.to_vec(),
        }
    }

    /// Adds, replaces or, where they are empty, removes tags.
    pub fn with(mut self, tags: &[(u16, &[u16])]) -> Self {
        self.tags
            .extend(tags.iter().map(|(tag, values)| (*tag, values.to_vec())));
        self
    }

    pub fn with_long(mut self, tag: u16, value: u32) -> Self {
        self.wide.insert(tag, (4, 1, value.to_le_bytes().to_vec()));
        self
    }

    pub fn with_fraction(mut self, tag: u16, parts: [u32; 2]) -> Self {
        self.wide
            .insert(tag, (5, 1, parts.map(u32::to_le_bytes).concat()));
        self
    }

    pub fn with_doubles(mut self, tag: u16, values: &[f64]) -> Self {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes());
        self.wide.insert(tag, (12, values.len(), bytes.collect()));
        self
    }

    pub fn with_text(mut self, tag: u16, text: &str) -> Self {
        self.texts.insert(tag, format!("{text}\0"));
        self
    }
}

/// The first page's data starts at byte 8.
pub fn tiff_of(pages: &[Page]) -> Vec<u8> {
    let mut bytes = b"II*\0\0\0\0\0".to_vec();
    let mut link = 4;
    for page in pages {
        let mut tags = page.tags.clone();
        tags.entry(273).or_insert(vec![bytes.len() as u16]);
        tags.retain(|_, values| !values.is_empty());
        bytes.extend(&page.data);
        let mut fields = BTreeMap::new();
        for (tag, values) in tags {
            let stored = values.iter().flat_map(|value| value.to_le_bytes());
            fields.insert(tag, (3, values.len(), stored.collect::<Vec<u8>>()));
        }
        fields.extend(page.wide.clone());
        for (&tag, text) in &page.texts {
            fields.insert(tag, (2, text.len(), text.clone().into_bytes()));
        }
        let mut directory = (fields.len() as u16).to_le_bytes().to_vec();
        for (tag, (kind, count, mut stored)) in fields {
            directory.extend([tag, kind, count as u16, 0].map(u16::to_le_bytes).concat());
            if stored.len() > 4 {
                directory.extend((bytes.len() as u32).to_le_bytes());
                bytes.extend(stored);
            } else {
                stored.resize(4, 0);
                directory.extend(stored);
            }
        }
        let start = (bytes.len() as u32).to_le_bytes();
        bytes[link..link + 4].copy_from_slice(&start);
        bytes.extend(directory);
        link = bytes.len();
        bytes.extend([0; 4]);
    }
    bytes
}

//! One program or library: its machine code, and where each instruction came from.

use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use anyhow::{Result, anyhow, bail};
use flate2::read::ZlibDecoder;
use gimli::{Dwarf, EndianRcSlice, NativeEndian};
use object::read::elf::NativeElfFile;
use object::{CompressionFormat, Object, ObjectSection, SectionKind};

/// A line that an instruction came from.
pub(crate) struct Frame<'a> {
    pub path: &'a str,
    pub line: u32,
}

/// A section of machine code.
struct Text {
    address: u64,
    bytes: Vec<u8>,
}

pub(crate) struct Binary {
    texts: Vec<Text>,
    debug: addr2line::Context<EndianRcSlice<NativeEndian>>,
}

impl Binary {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path)?;
        let file = NativeElfFile::parse(&*bytes).map_err(damaged)?;
        let mut texts = Vec::new();
        for section in file.sections() {
            if section.kind() == SectionKind::Text {
                texts.push(Text {
                    address: section.address(),
                    bytes: section.data().map_err(damaged)?.into(),
                });
            }
        }
        let dwarf = Dwarf::load(|section| {
            let bytes = debug_section(&file, section.name())?;
            anyhow::Ok(EndianRcSlice::new(bytes, NativeEndian::default()))
        })?;
        let debug = addr2line::Context::from_dwarf(dwarf).map_err(damaged)?;
        Ok(Self { texts, debug })
    }

    /// The line of the instruction at `address`, and then each line that it was inlined into.
    pub fn frames(&self, address: u64) -> Result<Vec<Frame<'_>>> {
        let lookup = self.debug.find_frames(address).skip_all_loads();
        let mut inlined = lookup.map_err(damaged)?;
        let mut frames = Vec::new();
        while let Some(frame) = inlined.next().map_err(damaged)? {
            if let Some(location) = frame.location
                && let Some(path) = location.file
                && let Some(line @ 1..) = location.line
            {
                frames.push(Frame { path, line });
            }
        }
        Ok(frames)
    }

    /// The machine code at `addresses`, as far as its section goes.
    pub fn code(&self, addresses: Range<u64>) -> &[u8] {
        for text in &self.texts {
            if let Some(start) = addresses.start.checked_sub(text.address)
                && let Some(rest @ [_, ..]) = text.bytes.get(start as usize..)
            {
                let wanted = (addresses.end - addresses.start) as usize;
                return &rest[..wanted.min(rest.len())];
            }
        }
        &[]
    }
}

/// Empty if `file` has no such section.
fn debug_section(file: &NativeElfFile<'_>, name: &str) -> Result<Rc<[u8]>> {
    let Some(section) = file.section_by_name(name) else {
        return Ok(Rc::default());
    };
    let stored = section.compressed_data().map_err(damaged)?;
    match stored.format {
        CompressionFormat::None => Ok(stored.data.into()),
        CompressionFormat::Zlib => {
            let mut bytes = Vec::new();
            ZlibDecoder::new(stored.data).read_to_end(&mut bytes)?;
            Ok(bytes.into())
        }
        _ => bail!("its debug information is not compressed with zlib; add the flag -gz=zlib"),
    }
}

fn damaged(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("{error}")
}

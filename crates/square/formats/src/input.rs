//! A file or pipe, and the ways to take its bytes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, fail};
use crate::source::{Gzip, MAX_HELD_BYTES, Pipe, Source};
use crate::{Loaded, Options, Reading, Want, detect};

/// Small enough to stay in L2 between the read and the solver.
const BLOCK_BYTES: usize = 128 << 10;
const HEAD_BYTES: u64 = 4096;
/// Compressed data that unpacks to more is measured before memory is taken for it.
const UNMEASURED_BYTES: u64 = 16 << 20;
/// The most that gzip may give for a format that is held whole. Measuring it takes about a second.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;

/// A matrix file that is open and not yet read.
pub struct Input {
    name: String,
    /// Where to look for the files that describe this one.
    path: Option<PathBuf>,
    /// The first bytes, which tell the format. They are still to be read.
    head: Vec<u8>,
    reader: BufReader<Box<dyn Source>>,
    position: u64,
    /// Unknown for a pipe, and for compressed data.
    length: Option<u64>,
    is_unpacked: bool,
}

impl Input {
    /// Opens a file.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| Error::from(error).at(&name))?;
        if metadata.is_dir() {
            fail!("{name} is a folder; name a file in it");
        }
        if !metadata.is_file() {
            return Self::new(&name, file, None);
        }
        Ok(Self {
            path: Some(path.to_owned()),
            ..Self::of(&name, Box::new(file), Some(metadata.len()))
                .map_err(|error| error.at(&name))?
        })
    }

    /// Takes any reader, such as standard input. `name` is for messages.
    pub fn new(name: &str, reader: impl Read + 'static, length: Option<u64>) -> Result<Self> {
        Self::of(name, Box::new(Pipe::new(Box::new(reader))), length)
            .map_err(|error| error.at(name))
    }

    fn of(name: &str, mut source: Box<dyn Source>, length: Option<u64>) -> Result<Self> {
        let mut head = Vec::new();
        (&mut source).take(HEAD_BYTES).read_to_end(&mut head)?;
        source.restart()?;
        Ok(Self {
            name: name.to_owned(),
            path: None,
            head,
            reader: BufReader::with_capacity(BLOCK_BYTES, source),
            position: 0,
            length,
            is_unpacked: false,
        })
    }

    /// The content of a gzip file.
    pub(crate) fn unpacked(self) -> Result<Self> {
        if self.is_unpacked {
            fail!("the file is compressed twice; unpack it once with `gzip -d`");
        }
        let source = Box::new(Gzip::new(self.reader.into_inner()));
        Ok(Self {
            path: self.path,
            is_unpacked: true,
            ..Self::of(&self.name, source, None)?
        })
    }

    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Reads all cells into memory.
    pub fn load(self, options: &Options) -> Result<Loaded> {
        let reading = self.read(options, Want::Cells)?;
        let warnings = reading.warnings.iter();
        let warnings = warnings.map(|warning| format!("warning: {warning}"));
        Ok(Loaded {
            matrix: reading.matrix.expect("only a sink takes rows away"),
            rule: reading.rule,
            notes: reading.notes.into_iter().chain(warnings).collect(),
        })
    }

    /// Reads the cells, and delivers them as `want` asks.
    pub fn read(self, options: &Options, want: Want<'_>) -> Result<Reading> {
        let name = self.name.clone();
        detect::read(self, options, want).map_err(|error| error.at(name))
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Promises never to go back, which spares a pipe its copy.
    pub(crate) fn read_once(&mut self) {
        self.reader.get_mut().read_once();
    }

    /// Goes to `position`, or to the end if that comes first.
    pub(crate) fn seek(&mut self, position: u64) -> io::Result<()> {
        if position < self.position {
            self.reader.consume(self.reader.buffer().len());
            self.reader.get_mut().restart()?;
            self.position = 0;
        }
        let mut skipped = (&mut self.reader).take(position - self.position);
        self.position += io::copy(&mut skipped, &mut io::sink())?;
        Ok(())
    }

    pub(crate) fn head(&self) -> &[u8] {
        &self.head
    }

    pub(crate) fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.reader.fill_buf()?.first().copied())
    }

    pub(crate) fn consume(&mut self, bytes: usize) {
        self.reader.consume(bytes);
        self.count(bytes);
    }

    fn count(&mut self, bytes: usize) {
        self.position += bytes as u64;
    }

    fn bytes_left(&self) -> Option<u64> {
        self.length
            .map(|length| length.saturating_sub(self.position))
    }

    /// The next `bytes`, or fewer at the end. Memory grows only as they arrive.
    pub(crate) fn up_to(&mut self, bytes: u64) -> io::Result<Vec<u8>> {
        let mut taken = Vec::new();
        taken.try_reserve_exact(bytes.min(self.bytes_left().unwrap_or(0)) as usize)?;
        (&mut self.reader).take(bytes).read_to_end(&mut taken)?;
        self.count(taken.len());
        Ok(taken)
    }

    pub(crate) fn whole(&mut self) -> Result<Vec<u8>> {
        if self.is_unpacked {
            let bytes = self.up_to(UNMEASURED_BYTES)?;
            if self.peek()?.is_none() {
                return Ok(bytes);
            }
            drop(bytes);
            self.seek(MAX_UNPACKED_BYTES + 1)?;
            if self.position > MAX_UNPACKED_BYTES {
                fail!("the file unpacks past the limit of 1 GiB; unpack it first with `gzip -d`");
            }
            self.length = Some(self.position);
            self.seek(0)?;
        }
        self.read_once();
        if self.length.is_none_or(|length| length <= MAX_HELD_BYTES) {
            let bytes = self.up_to(MAX_HELD_BYTES)?;
            if self.peek()?.is_none() {
                return Ok(bytes);
            }
        }
        fail!("the file is past the limit of 8 GiB; save it as raw PBM, PGM or .npy, which stream")
    }

    /// Refuses a header that promises more rows than the file has room for.
    pub(crate) fn expect_rows(&self, rows: usize, row_bytes: usize) -> Result<()> {
        let needed = rows as u128 * row_bytes as u128;
        match self.bytes_left() {
            Some(left) if u128::from(left) < needed => fail!(
                "the header calls for {needed} bytes of data, but the file ends after {left}, \
                 in row {}; it is cut short, so copy or save it again",
                left / row_bytes as u64
            ),
            _ => Ok(()),
        }
    }

    /// Calls `take(index, bytes)` for each row, without a copy unless it spans two blocks.
    pub(crate) fn each_row(
        &mut self,
        rows: usize,
        row_bytes: usize,
        mut take: impl FnMut(usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.expect_rows(rows, row_bytes)?;
        let mut joined = Vec::new();
        for row in 0..if row_bytes == 0 { 0 } else { rows } {
            if let Some(bytes) = self.reader.buffer().get(..row_bytes) {
                take(row, bytes)?;
                self.consume(row_bytes);
                continue;
            }
            joined.clear();
            (&mut self.reader)
                .take(row_bytes as u64)
                .read_to_end(&mut joined)?;
            self.count(joined.len());
            if joined.len() < row_bytes {
                fail!(
                    "the data ends in row {row} of {rows}; it is cut short, so copy or save it again"
                );
            }
            take(row, &joined)?;
        }
        Ok(())
    }
}

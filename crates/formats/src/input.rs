//! A file or pipe, read once from start to end.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use crate::error::{Error, Result, fail};
use crate::{Loaded, Options, Reading, Want, detect};

/// Small enough to stay in L2 between the read and the solver.
const BLOCK_BYTES: usize = 128 << 10;
const HEAD_BYTES: u64 = 4096;
/// The limit for text, PNG and TIFF, which are held whole.
const MAX_HELD_BYTES: u64 = 1 << 33;

/// A matrix file that is open and not yet read.
pub struct Input {
    name: String,
    /// The first bytes, which tell the format. They are still to be read.
    head: Vec<u8>,
    reader: BufReader<Box<dyn Read>>,
    /// Unknown for a pipe.
    bytes_left: Option<u64>,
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
        Self::new(&name, file, metadata.is_file().then_some(metadata.len()))
    }

    /// Takes any reader, such as standard input. `name` is for messages.
    pub fn new(name: &str, mut reader: impl Read + 'static, length: Option<u64>) -> Result<Self> {
        let mut head = Vec::new();
        let filled = (&mut reader).take(HEAD_BYTES).read_to_end(&mut head);
        filled.map_err(|error| Error::from(error).at(name))?;
        let whole = Box::new(Cursor::new(head.clone()).chain(reader));
        Ok(Self {
            name: name.to_owned(),
            head,
            reader: BufReader::with_capacity(BLOCK_BYTES, whole),
            bytes_left: length,
        })
    }

    /// Its name in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Reads all cells into memory.
    pub fn load(self, options: &Options) -> Result<Loaded> {
        let reading = self.read(options, Want::Cells)?;
        Ok(Loaded {
            matrix: reading.matrix.expect("only a sink takes rows away"),
            rule: reading.rule,
            notes: reading.notes,
        })
    }

    /// Reads the cells, and delivers them as `want` asks.
    pub fn read(mut self, options: &Options, want: Want<'_>) -> Result<Reading> {
        detect::read(&mut self, options, want).map_err(|error| error.at(&self.name))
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
        self.bytes_left = self
            .bytes_left
            .map(|left| left.saturating_sub(bytes as u64));
    }

    /// The next `bytes`, or fewer at the end. Memory grows only as they arrive.
    pub(crate) fn up_to(&mut self, bytes: u64) -> io::Result<Vec<u8>> {
        let mut taken = Vec::new();
        taken.try_reserve_exact(bytes.min(self.bytes_left.unwrap_or(0)) as usize)?;
        (&mut self.reader).take(bytes).read_to_end(&mut taken)?;
        self.count(taken.len());
        Ok(taken)
    }

    pub(crate) fn whole(&mut self) -> Result<Vec<u8>> {
        if self.bytes_left.is_none_or(|left| left <= MAX_HELD_BYTES) {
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
        match self.bytes_left {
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

//! Bytes that can be read a second time.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use flate2::read::MultiGzDecoder;
use tempfile::SpooledTempFile;

use crate::error::damaged;

/// The limit for a file that is held whole, and for the copy of a pipe.
pub(crate) const MAX_HELD_BYTES: u64 = 1 << 33;
/// A longer copy of a pipe goes to a temporary file.
const COPY_IN_MEMORY_BYTES: usize = 4 << 20;

pub(crate) trait Source: Read {
    /// Goes back to the first byte.
    fn restart(&mut self) -> io::Result<()>;

    /// Learns that there will be no restart.
    fn read_once(&mut self) {}
}

impl Source for File {
    fn restart(&mut self) -> io::Result<()> {
        self.rewind()
    }
}

impl Source for io::Empty {
    fn restart(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A reader that cannot go back, and a copy of what it gave.
pub(crate) struct Pipe {
    live: Box<dyn Read>,
    copy: SpooledTempFile,
    /// The copy's length, as long as it lacks nothing.
    copied: Option<u64>,
    is_replaying: bool,
}

impl Pipe {
    pub fn new(live: Box<dyn Read>) -> Self {
        Self {
            live,
            copy: SpooledTempFile::new(COPY_IN_MEMORY_BYTES),
            copied: Some(0),
            is_replaying: false,
        }
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        if self.is_replaying {
            match self.copy.read(buffer)? {
                0 => self.is_replaying = false,
                bytes => return Ok(bytes),
            }
        }
        let bytes = self.live.read(buffer)?;
        if bytes == 0 {
            // A terminal would wait for a second Ctrl-D.
            self.live = Box::new(io::empty());
        }
        // Most files are read once, so a copy that fails is no error yet.
        let copied = self.copied.map(|copied| copied + bytes as u64);
        self.copied = copied.filter(|&copied| {
            copied <= MAX_HELD_BYTES && self.copy.write_all(&buffer[..bytes]).is_ok()
        });
        Ok(bytes)
    }
}

impl Source for Pipe {
    fn restart(&mut self) -> io::Result<()> {
        if self.copied.is_none() {
            return Err(io::Error::other(
                "this input must be read twice, and no copy of the pipe could be kept in the \
                 temporary folder; name a file instead, or give --threshold or --value",
            ));
        }
        self.is_replaying = true;
        self.copy.rewind()
    }

    fn read_once(&mut self) {
        self.copied = None;
    }
}

pub(crate) struct Gzip(MultiGzDecoder<Box<dyn Source>>);

impl Gzip {
    pub fn new(packed: Box<dyn Source>) -> Self {
        Self(MultiGzDecoder::new(packed))
    }
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.0.read(buffer);
        outcome.map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::other(damaged("gzip file")),
        })
    }
}

impl Source for Gzip {
    fn restart(&mut self) -> io::Result<()> {
        let mut packed = std::mem::replace(self.0.get_mut(), Box::new(io::empty()));
        packed.restart()?;
        *self = Self::new(packed);
        Ok(())
    }

    fn read_once(&mut self) {
        self.0.get_mut().read_once();
    }
}

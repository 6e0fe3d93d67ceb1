//! Keeps a torn last line from being read as a row.

use std::io::{BufRead, Cursor, Read};

/// Passes text on line by line, and can hold back a last line that has no line end.
pub(crate) struct WholeLines {
    text: Box<dyn BufRead + Send>,
    pending: Cursor<Vec<u8>>,
    keep_unended: bool,
}

impl WholeLines {
    pub fn new(text: impl BufRead + Send + 'static, keep_unended: bool) -> Self {
        Self {
            text: Box::new(text),
            pending: Cursor::default(),
            keep_unended,
        }
    }
}

impl Read for WholeLines {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.pending.fill_buf()?.is_empty() {
            self.pending.set_position(0);
            let line = self.pending.get_mut();
            line.clear();
            self.text.read_until(b'\n', line)?;
            if !self.keep_unended {
                let ended = line.iter().rposition(|byte| b"\r\n".contains(byte));
                line.truncate(ended.map_or(0, |last| last + 1));
            }
        }
        self.pending.read(buffer)
    }
}

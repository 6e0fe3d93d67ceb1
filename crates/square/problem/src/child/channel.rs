//! The pipes to and from a child process.
//!
//! A process that the child has started may hold both open, so their closing cannot be relied on
//! to show that the child has ended.

use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use maxsq_host::pipe;

use super::group::Group;

/// How often a silent child is looked at. Each look takes the CPU from it for some microseconds.
const LOOK: Duration = Duration::from_millis(250);
/// Once it has ended, a reply may still be on its way through a filter that it started.
const GRACE: Duration = Duration::from_millis(500);
const MAX_LINE_BYTES: usize = 1 << 20;

/// The child is gone. This holds how it ended.
pub(super) struct Ended(pub String);

pub(super) struct Channel {
    process: Child,
    requests: PipeWriter,
    output: PipeReader,
    /// Output that has not been taken as lines yet.
    unread: Vec<u8>,
    last_look: Instant,
    /// When a look first found it ended, since the last request.
    found_ended: Option<Instant>,
}

impl Channel {
    pub fn spawn(mut command: Command, group: &Group) -> io::Result<Self> {
        let (input, requests) = io::pipe()?;
        let (output, writer) = io::pipe()?;
        pipe::never_block(&requests)?;
        command
            .stdin(input)
            .stdout(writer.try_clone()?)
            .stderr(writer);
        Ok(Self {
            process: group.spawn(command)?,
            requests,
            output,
            unread: Vec::new(),
            last_look: Instant::now(),
            found_ended: None,
        })
    }

    /// Output is taken in meanwhile, since a child that waits to print reads nothing. If it has
    /// ended, [`Channel::line`] says so after its last words.
    pub fn send(&mut self, mut request: &[u8]) {
        self.found_ended = None;
        while !request.is_empty() {
            match self.requests.write(request) {
                Ok(written) => request = &request[written..],
                Err(error) if error.kind() == ErrorKind::WouldBlock && self.listen(true) => {}
                Err(_) => return,
            }
        }
    }

    /// The next line of its output, or as much of one as there will be.
    pub fn line(&mut self) -> Result<Vec<u8>, Ended> {
        loop {
            if let Some(end) = self.unread.iter().position(|&byte| byte == b'\n') {
                return Ok(self.unread.drain(..=end).collect());
            }
            if self.unread.len() > MAX_LINE_BYTES || !self.listen(false) {
                break;
            }
        }
        if !self.unread.is_empty() {
            return Ok(std::mem::take(&mut self.unread));
        }
        Err(Ended(match self.process.wait() {
            Ok(status) => status.to_string(),
            Err(error) => error.to_string(),
        }))
    }

    /// Waits a while for output, or for room to write. Returns whether more output can come.
    fn listen(&mut self, wants_to_write: bool) -> bool {
        if self.has_long_ended() {
            return false;
        }
        if !pipe::wait(&self.output, wants_to_write.then_some(&self.requests), LOOK) {
            return true;
        }
        let mut chunk = [0; 4096];
        let count = self.output.read(&mut chunk).unwrap_or(0);
        self.unread.extend_from_slice(&chunk[..count]);
        count > 0
    }

    fn has_long_ended(&mut self) -> bool {
        if self.found_ended.is_none() && self.last_look.elapsed() >= LOOK {
            self.last_look = Instant::now();
            let has_ended = matches!(self.process.try_wait(), Ok(Some(_)));
            self.found_ended = has_ended.then_some(self.last_look);
        }
        self.found_ended.is_some_and(|then| then.elapsed() > GRACE)
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        // Both fail only if it has already ended. The group then ends all that it started.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

//! Waits on pipes for a limited time, without a thread. A second thread would slow `malloc` for
//! the solvers that share the process.
#![allow(unsafe_code)]

use std::io::{self, PipeReader, PipeWriter};
use std::time::Duration;

/// Has a write to `pipe` take what fits, and never wait.
#[cfg(target_os = "linux")]
pub fn never_block(pipe: &PipeWriter) -> io::Result<()> {
    use std::os::fd::AsRawFd;
    // SAFETY: fcntl takes integers here, and the descriptor is open.
    match unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// Waits until `reader` can be read, `writer` can be written to, or `patience` is over. Returns
/// whether `reader` can be read.
#[cfg(target_os = "linux")]
pub fn wait(reader: &PipeReader, writer: Option<&PipeWriter>, patience: Duration) -> bool {
    use std::os::fd::AsRawFd;
    let watch = |fd, events| libc::pollfd {
        fd,
        events,
        revents: 0,
    };
    let mut watched = [
        watch(reader.as_raw_fd(), libc::POLLIN),
        // A negative descriptor is passed over.
        watch(writer.map_or(-1, AsRawFd::as_raw_fd), libc::POLLOUT),
    ];
    let milliseconds = patience.as_millis().try_into().unwrap_or(libc::c_int::MAX);
    // SAFETY: the array has the length that is given, and outlives the call.
    unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as _, milliseconds) };
    watched[0].revents != 0
}

#[cfg(not(target_os = "linux"))]
pub fn never_block(_: &PipeWriter) -> io::Result<()> {
    Ok(())
}

/// Elsewhere the read or the write itself waits.
#[cfg(not(target_os = "linux"))]
pub fn wait(_: &PipeReader, writer: Option<&PipeWriter>, _: Duration) -> bool {
    writer.is_none()
}

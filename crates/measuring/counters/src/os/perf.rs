//! Event groups through the perf-event crate.
//!
//! The crate's own `Group` watches the calling thread only, and panics on readings that real
//! kernels give. So the leader is a `Counter`, and members join it and are read by descriptor.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};

use perf_event::{Builder, Counter, ReadFormat};

use crate::group::{Code, Group, Reading};

/// A reading starts with the number of events, the time enabled and the time running.
const HEADER_WORDS: usize = 3;

struct PerfGroup {
    leader: Counter,
    members: Vec<OwnedFd>,
}

pub fn open_group(codes: &[Code], thread: i32, kernel_mode: bool) -> io::Result<Box<dyn Group>> {
    excluding_guests_if_refused(|exclude_guest| open(codes, thread, kernel_mode, exclude_guest))
}

/// Apple's PMU refuses to count guests on older kernels, while others refuse any exclusion.
fn excluding_guests_if_refused<T>(open: impl Fn(bool) -> io::Result<T>) -> io::Result<T> {
    match open(false) {
        Err(error) if error.raw_os_error() == Some(libc::EOPNOTSUPP) => open(true),
        outcome => outcome,
    }
}

fn open(
    codes: &[Code],
    thread: i32,
    kernel_mode: bool,
    exclude_guest: bool,
) -> io::Result<Box<dyn Group>> {
    let describe = |code: &Code| {
        let kernel_mode = kernel_mode && !code.user_only;
        let mut builder = Builder::new().observe_pid(thread);
        builder.exclude_kernel(!kernel_mode);
        // With kernel mode nothing is excluded, which suits PMUs that cannot filter by mode.
        builder.exclude_hv(!kernel_mode);
        builder.exclude_guest(exclude_guest);
        let format =
            ReadFormat::GROUP | ReadFormat::TOTAL_TIME_ENABLED | ReadFormat::TOTAL_TIME_RUNNING;
        let attributes = builder.attrs_mut();
        attributes.read_format = format.bits();
        attributes.type_ = code.kind;
        attributes.config = code.config;
        attributes.__bindgen_anon_3.config1 = code.config1;
        builder
    };
    let (first, rest) = codes.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let leader = describe(first).build()?;
    let members = rest
        .iter()
        .map(|code| join(describe(code), thread, &leader))
        .collect::<io::Result<_>>()?;
    Ok(Box::new(PerfGroup { leader, members }))
}

fn join(mut member: Builder, thread: i32, leader: &Counter) -> io::Result<OwnedFd> {
    const ANY_CPU: libc::c_long = -1;
    const CLOSE_ON_EXEC: libc::c_ulong = 8;
    // An enabled member counts exactly when its leader does.
    member.enabled(true);
    // SAFETY: the attributes are initialised, hold their own size and outlive the call.
    let descriptor = unsafe {
        libc::syscall(
            libc::SYS_perf_event_open,
            std::ptr::from_mut(member.attrs_mut()),
            libc::c_long::from(thread),
            ANY_CPU,
            libc::c_long::from(leader.as_raw_fd()),
            CLOSE_ON_EXEC,
        )
    };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is new, so nothing else owns it.
    Ok(unsafe { OwnedFd::from_raw_fd(descriptor as i32) })
}

impl Group for PerfGroup {
    fn enable(&mut self) -> io::Result<()> {
        self.leader.enable()
    }

    fn disable(&mut self) -> io::Result<()> {
        self.leader.disable()
    }

    fn read(&mut self) -> io::Result<Reading> {
        let mut words = vec![0_u64; HEADER_WORDS + 1 + self.members.len()];
        let bytes = size_of_val(&words[..]);
        // SAFETY: the buffer holds `bytes` bytes, and any bits make a valid `u64`.
        let got = unsafe { libc::read(self.leader.as_raw_fd(), words.as_mut_ptr().cast(), bytes) };
        match usize::try_from(got) {
            Err(_) => Err(io::Error::last_os_error()),
            Ok(got) if got < bytes => Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(_) => Ok(Reading {
                enabled_ns: words[1],
                running_ns: words[2],
                counts: words.split_off(HEADER_WORDS),
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guests_are_excluded_only_for_a_pmu_that_insists() {
        let refusing = |refused: bool, errno| {
            let outcome = excluding_guests_if_refused(|excluded| match excluded == refused {
                true => Err(io::Error::from_raw_os_error(errno)),
                false => Ok(excluded),
            });
            outcome.map_err(|error| error.raw_os_error())
        };
        assert_eq!(refusing(false, libc::EOPNOTSUPP), Ok(true));
        assert_eq!(refusing(true, libc::EINVAL), Ok(false));
        assert_eq!(refusing(false, libc::EACCES), Err(Some(libc::EACCES)));
    }
}

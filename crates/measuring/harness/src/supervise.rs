//! Starts a worker and follows its journal.

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use maxsq_host::{scratch, stack, tool};
use maxsq_measure::journal::{Message, Note};
use maxsq_record::{Failure, FailureKind, Heap, Sample};

use crate::order::{OWN_ERROR, Order, SUBCOMMAND};

const POLL: Duration = Duration::from_millis(250);

/// The most of a worker's output that is kept for a message.
const MAX_OUTPUT_BYTES: usize = 2000;

/// What a worker has come up with since it was last looked at.
#[derive(Default)]
pub(crate) struct News {
    pub samples: Vec<Sample>,
    pub failures: Vec<Failure>,
    pub notes: Vec<Note>,
}

/// The run was asked to stop.
#[derive(Debug)]
pub struct Interrupted;

impl std::fmt::Display for Interrupted {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

/// A worker ended before its work did, and not inside a solver.
#[derive(Debug)]
pub(crate) struct EndedEarly(String);

impl std::fmt::Display for EndedEarly {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

/// This very binary, even if its file is replaced during the run.
pub(crate) fn program() -> Result<PathBuf> {
    let running = PathBuf::from(format!("/proc/{}/exe", std::process::id()));
    if running.exists() {
        Ok(running)
    } else {
        std::env::current_exe().context("cannot find the maxsq binary")
    }
}

/// A worker that is killed if it is dropped while it runs.
struct Worker(Child);

impl Drop for Worker {
    fn drop(&mut self) {
        // Both fail only if it has already ended.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// All that it takes to start a worker.
pub(crate) struct Errand {
    /// Starts this binary.
    pub command: Command,
    pub order: Order,
    /// The time that foreign code gets for each call.
    pub patience: Duration,
}

/// Runs a worker until it ends. If foreign code crashes or hangs, that is news and not an error.
pub(crate) fn supervise(
    errand: Errand,
    stop: &AtomicBool,
    mut tell: impl FnMut(News) -> Result<()>,
) -> Result<()> {
    let Errand {
        mut command,
        order,
        patience,
    } = errand;
    let order_path = order.journal.with_extension("order");
    scratch::write(&order_path, &serde_json::to_vec(&order)?)?;
    scratch::write(&order.journal, b"")?;
    let mut journal = Follower {
        lines: BufReader::new(File::open(&order.journal)?),
        line: Vec::new(),
        inside: None,
        polls_inside: 0,
        done: false,
    };

    let (reader, writer) = std::io::pipe()?;
    command
        .arg(SUBCOMMAND)
        .arg(&order_path)
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer);
    tool::keep_offline(&mut command);
    stack::enlarge(&mut command);
    make_room_for_thread_locals(&mut command, &order);
    trim_by_base_pages(&mut command, &order);
    let mut worker = Worker(command.spawn().context("cannot start a worker process")?);
    drop(command);
    let output = collect(reader);

    let mut printed = None;
    loop {
        match output.recv_timeout(POLL) {
            Ok(text) => printed = Some(text),
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {}
        }
        let status = ended(&mut worker.0, printed.is_some())?;
        let mut news = journal.catch_up()?;
        let stopped = stop.load(Ordering::Relaxed);
        // Polls are counted instead of time, so that a suspended machine is no hang.
        let has_hung = status.is_none() && POLL * journal.polls_inside > patience;
        let has_crashed = status.is_some_and(is_own_fault);
        if let Some((solver, input)) = journal
            .inside
            .take_if(|_| !stopped && (has_hung || has_crashed))
        {
            let (kind, what) = match status {
                Some(status) if status.code() == Some(stack::OVERFLOWED) => {
                    (FailureKind::Crash, "It overflowed its stack".into())
                }
                Some(status) => (
                    FailureKind::Crash,
                    format!("It ended its process ({status})"),
                ),
                None => (
                    FailureKind::Hang,
                    format!(
                        "It was stopped after {} s (see `timeout_seconds`)",
                        patience.as_secs_f64()
                    ),
                ),
            };
            let printed = printed
                .filter(|text: &String| !text.is_empty())
                .map(|text| format!("\nIt printed:\n{text}"));
            let mut detail = format!("{what} on {input}{}", printed.unwrap_or_default());
            if status.is_some_and(|status| status.code() == Some(stack::OVERFLOWED)) {
                detail += &format!("\n{}", stack::remedy());
            }
            news.failures.push(Failure {
                solver,
                kind,
                detail,
            });
            return tell(news);
        }
        tell(news)?;
        match status {
            _ if stopped => bail!(Interrupted),
            Some(_) if journal.done => return Ok(()),
            Some(status) if status.code() == Some(OWN_ERROR.into()) => {
                bail!(EndedEarly(printed.unwrap_or_default()))
            }
            Some(status) => bail!(EndedEarly(format!(
                "a worker process ended early ({status}) {}",
                printed.unwrap_or_default()
            ))),
            None => {}
        }
    }
}

/// Libraries are built to have their thread-local variables where a program has them, and glibc
/// sizes that place as a process starts.
fn make_room_for_thread_locals(command: &mut Command, order: &Order) {
    /// What glibc sets aside anyway, and the stack that Rust gives a thread.
    const USUAL_ROOM: u64 = 512;
    const USUAL_STACK: u64 = 2 << 20;
    let codes = order.solvers.iter();
    let codes = codes.filter_map(|solver| order.libraries.get(&solver.name));
    let bytes: u64 = codes
        .map(|code| code.thread_local_bytes * code.paths.len() as u64)
        .sum();
    if bytes == 0 {
        return;
    }
    let room = format!("glibc.rtld.optional_static_tls={}", USUAL_ROOM + bytes);
    add_tunable(command, &room);
    // That place is taken from each further thread's stack.
    command.env("RUST_MIN_STACK", (USUAL_STACK + bytes).to_string());
}

/// Where glibc has a size for huge pages, as 2.43 has on AArch64, it gives back only multiples of
/// that, and a smaller table would never be new. A solver in a loop keeps the allocator as it is.
fn trim_by_base_pages(command: &mut Command, order: &Order) {
    let mut heaps = order.solvers.iter().map(|solver| solver.heap);
    if !heaps.any(|heap| heap == Heap::Allocator) {
        add_tunable(command, "glibc.malloc.hugetlb=0");
    }
}

/// Of two settings of one tunable, glibc takes the last.
fn add_tunable(command: &mut Command, setting: &str) {
    const VARIABLE: &str = "GLIBC_TUNABLES";
    let ours = command.get_envs().find(|(name, _)| *name == VARIABLE);
    let earlier = match ours {
        Some((_, value)) => value.map(OsString::from),
        None => std::env::var_os(VARIABLE),
    };
    let mut tunables = earlier.unwrap_or_default();
    if !tunables.is_empty() {
        tunables.push(":");
    }
    tunables.push(setting);
    command.env(VARIABLE, tunables);
}

/// The exit status, if there is one. A process closes its output a moment before it has one, so
/// then this waits for up to one poll.
fn ended(child: &mut Child, has_closed_output: bool) -> Result<Option<ExitStatus>> {
    let mut waited = Duration::ZERO;
    while has_closed_output && waited < POLL && child.try_wait()?.is_none() {
        let pause = (waited / 4).max(Duration::from_micros(50));
        std::thread::sleep(pause);
        waited += pause;
    }
    Ok(child.try_wait()?)
}

/// Whether the code that was running ended the process, and not a person, a scheduler, the kernel's
/// out-of-memory killer or the worker itself.
fn is_own_fault(status: ExitStatus) -> bool {
    #[cfg(unix)]
    {
        const HANG_UP_INTERRUPT_KILL_TERMINATE: [i32; 4] = [1, 2, 9, 15];
        let signal = std::os::unix::process::ExitStatusExt::signal(&status);
        if signal.is_some_and(|signal| HANG_UP_INTERRUPT_KILL_TERMINATE.contains(&signal)) {
            return false;
        }
    }
    status.code() != Some(OWN_ERROR.into())
}

/// Yields the end of what a worker printed, once it has closed its output.
fn collect(mut output: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut kept = Vec::new();
        let mut chunk = [0; 4096];
        while let Ok(count @ 1..) = output.read(&mut chunk) {
            kept.extend_from_slice(&chunk[..count]);
            kept.drain(..kept.len().saturating_sub(MAX_OUTPUT_BYTES));
        }
        // Nobody listens once the worker has been given up on.
        let _ = sender.send(String::from_utf8_lossy(&kept).trim().to_owned());
    });
    receiver
}

/// Reads a journal as it grows.
struct Follower {
    lines: BufReader<File>,
    line: Vec<u8>,
    /// The foreign solver that is running, and its input.
    inside: Option<(String, String)>,
    polls_inside: u32,
    done: bool,
}

impl Follower {
    fn catch_up(&mut self) -> Result<News> {
        let mut news = News::default();
        self.polls_inside += u32::from(self.inside.is_some());
        while self.lines.read_until(b'\n', &mut self.line)? > 0 && self.line.ends_with(b"\n") {
            self.inside = None;
            self.polls_inside = 0;
            match serde_json::from_slice(&self.line).context("a worker's journal is damaged")? {
                Message::Entering { solver, input } => self.inside = Some((solver, input)),
                Message::Left => {}
                Message::Sample(sample) => news.samples.push(sample),
                Message::Failed(failure) => news.failures.push(failure),
                Message::Note(note) => news.notes.push(note),
                Message::Done => self.done = true,
            }
            self.line.clear();
        }
        Ok(news)
    }
}

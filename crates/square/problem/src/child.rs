//! Runs a solver in a process of its own, through the protocol of docs/protocol.md.

mod channel;
mod group;

use std::time::Instant;

use maxsq_foreign::Program;
use maxsq_host::{memory, tool};
use maxsq_measure::runner::{Child, Fault, LineSamples, Reading, Runner};
use maxsq_record::FailureKind;
use maxsq_solvers::matrix::Matrix;
use maxsq_solvers::runner::Setup;

use channel::{Channel, Ended};
use group::Group;

/// What a reply starts with. All else is what the solver prints.
const MARKER: &str = "@maxsq ";

/// The most of that which is kept for a message.
const MAX_PRINTED_BYTES: usize = 2000;

/// What a call gives once the child has failed. No matrix has this answer.
const NO_ANSWER: u64 = u64::MAX;

/// A running program.
struct Connection {
    channel: Channel,
    printed: Vec<u8>,
    /// The words after `ready` in its first reply.
    features: Vec<String>,
    group: Group,
}

/// How an exchange broke down, as a sentence without its end.
struct Breakdown(String);

impl Connection {
    /// With `keeps_heap`, glibc's allocator in the program gives nothing back.
    fn open(program: &Program, keeps_heap: bool) -> Result<Self, Fault> {
        let name = &program.words[0];
        let mut connection = Self::spawn(program, keeps_heap).map_err(|error| {
            if error.kind() == std::io::ErrorKind::NotFound {
                let detail = format!("`{name}` was not found; install it, or correct its name");
                return Fault::new(FailureKind::NoCompiler, detail);
            }
            let detail = format!("`{name}` could not be started: {error}");
            Fault::new(FailureKind::Load, detail)
        })?;
        match connection.reply("ready") {
            Ok(features) => connection.features = features,
            Err(Breakdown(what)) => {
                let detail = match connection.printed() {
                    printed if printed.is_empty() => format!("{what} before `{MARKER}ready`"),
                    printed => printed,
                };
                return Err(Fault::new(FailureKind::Load, detail));
            }
        }
        connection.group.find_members();
        Ok(connection)
    }

    fn spawn(program: &Program, keeps_heap: bool) -> std::io::Result<Self> {
        let group = Group::new()?;
        let mut command = tool::command(&program.words[0]);
        command
            .args(&program.words[1..])
            .current_dir(&program.folder);
        if keeps_heap {
            command.env("MALLOC_MMAP_MAX_", "0");
            command.env("MALLOC_TRIM_THRESHOLD_", i64::MAX.to_string());
        }
        Ok(Self {
            channel: Channel::spawn(command, &group)?,
            printed: Vec::new(),
            features: Vec::new(),
            group,
        })
    }

    fn has(&self, feature: &str) -> bool {
        self.features.iter().any(|known| known == feature)
    }

    /// Sends `request`, and returns the numbers of a reply that starts with `verb`.
    fn ask<const N: usize>(&mut self, request: &[u8], verb: &str) -> Result<[i64; N], Breakdown> {
        self.channel.send(request);
        let words = self.reply(verb)?;
        let numbers: Option<Vec<i64>> = words.iter().map(|word| word.parse().ok()).collect();
        numbers.and_then(|all| all.try_into().ok()).ok_or_else(|| {
            let words = words.join(" ");
            Breakdown(format!(
                "It replied `{verb} {words}`, where `{verb}` takes {N} whole numbers,"
            ))
        })
    }

    fn send_matrix(&mut self, matrix: &Matrix) -> Result<(), Breakdown> {
        let grid = matrix.grid();
        let mut request = format!("matrix {} {}\n", grid.rows(), grid.cols()).into_bytes();
        for row in 0..grid.rows() {
            request.extend(grid.row(row).iter().map(|cell| b'0' + cell));
            request.push(b'\n');
        }
        self.ask::<0>(&request, "ok").map(drop)
    }

    /// The words after `verb` in the next reply.
    fn reply(&mut self, verb: &str) -> Result<Vec<String>, Breakdown> {
        loop {
            let line = self
                .channel
                .line()
                .map_err(|Ended(status)| Breakdown(format!("It ended its process ({status})")))?;
            // What the solver printed need not end its line.
            if let Some((_, reply)) = String::from_utf8_lossy(&line).split_once(MARKER) {
                let mut words = reply.split_whitespace();
                if words.next() == Some(verb) {
                    return Ok(words.map(String::from).collect());
                }
                let reply: String = reply.trim().chars().take(100).collect();
                return Err(Breakdown(format!(
                    "It replied `{reply}` in place of `{verb}`"
                )));
            }
            self.printed.extend(line);
            let excess = self.printed.len().saturating_sub(MAX_PRINTED_BYTES);
            self.printed.drain(..excess);
        }
    }

    fn printed(&self) -> String {
        String::from_utf8_lossy(&self.printed).trim().into()
    }
}

struct Hosted<'a> {
    program: &'a Program,
    connection: Connection,
    matrices: &'a [Matrix],
    /// The matrix that was last sent.
    current: usize,
    /// Whether no call has had it yet.
    is_fresh: bool,
    last_call: Reading,
    fault: Option<Fault>,
}

/// Starts `program`, which lives as long as the runner.
pub(crate) fn start<'a>(
    program: &'a Program,
    setup: &Setup<'a>,
) -> Result<Box<dyn Runner + 'a>, Fault> {
    Ok(Box::new(Hosted {
        program,
        connection: Connection::open(program, false)?,
        matrices: setup.matrices,
        current: 0,
        is_fresh: false,
        last_call: Reading::default(),
        fault: None,
    }))
}

impl Hosted<'_> {
    /// Does `action` unless the child has failed, and remembers a failure.
    fn exchange<T>(
        &mut self,
        action: impl FnOnce(&mut Connection) -> Result<T, Breakdown>,
    ) -> Option<T> {
        if self.fault.is_some() {
            return None;
        }
        let Breakdown(what) = match action(&mut self.connection) {
            Ok(result) => return Some(result),
            Err(breakdown) => breakdown,
        };
        let mut detail = format!("{what} on {}", self.matrices[self.current].origin);
        let printed = self.connection.printed();
        if !printed.is_empty() {
            detail += &format!("\nIt printed:\n{printed}");
        }
        self.fault = Some(Fault::new(FailureKind::Crash, detail));
        None
    }

    /// How much a new process grows in its first call, for a program that cannot tell its own peak.
    /// With a JIT that would count the compiler's memory and all garbage.
    fn growth(&self, matrix: usize) -> Option<u64> {
        if self.has_jit() {
            return None;
        }
        let mut connection = Connection::open(self.program, true).ok()?;
        connection.send_matrix(&self.matrices[matrix]).ok()?;
        let processes = connection.group.members().to_vec();
        memory::growth(&processes, || {
            connection.ask::<2>(b"solve\n", "answer").is_ok()
        })
    }
}

impl Runner for Hosted<'_> {
    fn call(&mut self, matrix: usize) -> u64 {
        if !self.is_fresh || self.current != matrix {
            self.reset_for(matrix);
        }
        self.is_fresh = false;
        let start = Instant::now();
        let reply = self.exchange(|connection| connection.ask(b"solve\n", "answer"));
        let Some([answer, nanoseconds]) = reply else {
            return NO_ANSWER;
        };
        self.last_call = Reading {
            reported_ns: nanoseconds.try_into().unwrap_or(0),
            waited_ns: start.elapsed().as_nanos() as u64,
        };
        answer.cast_unsigned()
    }

    fn reset(&mut self) {
        self.reset_for(self.current);
    }

    fn reset_for(&mut self, matrix: usize) {
        self.current = matrix;
        self.is_fresh = true;
        let matrix = &self.matrices[matrix];
        self.exchange(|connection| connection.send_matrix(matrix));
    }

    fn needs_renewal(&self) -> bool {
        true
    }

    fn child(&mut self) -> Option<&mut dyn Child> {
        Some(self)
    }
}

impl Child for Hosted<'_> {
    fn last_call(&self) -> Reading {
        self.last_call
    }

    fn has_jit(&self) -> bool {
        self.connection.has("jit")
    }

    fn processes(&self) -> &[u32] {
        self.connection.group.members()
    }

    fn peak_bytes(&mut self, matrix: usize) -> Option<u64> {
        if !self.connection.has("peak") {
            return self.growth(matrix);
        }
        self.reset_for(matrix);
        self.is_fresh = false;
        let [bytes] = self.exchange(|connection| connection.ask(b"peak\n", "peak"))?;
        bytes.try_into().ok()
    }

    fn sample_lines(&mut self, matrix: usize) -> Option<LineSamples> {
        if !self.connection.has("lines") {
            return None;
        }
        self.reset_for(matrix);
        let words = self.exchange(|connection| {
            connection.channel.send(b"lines\n");
            connection.reply("lines")
        })?;
        serde_json::from_str(words.first()?).ok()
    }

    fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }
}

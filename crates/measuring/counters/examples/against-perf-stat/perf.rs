//! `perf stat` on this very process, switched on and off around a region.

use std::fmt;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::process::{Child, Command, Stdio};

use maxsq_counters::Survey;
use maxsq_counters::internals::{Code, Group, Host, Kernel, Reading, Workload};

use crate::Outcome;
use crate::repeat::Repeat;

fn command() -> Command {
    let mut perf = Command::new("perf");
    perf.env("LC_ALL", "C").env("DEBUGINFOD_URLS", "");
    perf
}

pub fn version() -> Option<String> {
    let output = command().arg("--version").output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout).trim().to_owned();
    output.status.success().then_some(text)
}

/// One of maxsq's events, as perf spells it.
pub struct Event {
    spelling: String,
    /// What switching perf on and off counts.
    overhead: f64,
}

impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.spelling)
    }
}

impl Event {
    /// By name if perf knows it, and else by its codes.
    pub fn find(
        metric: &str,
        event: &maxsq_counters::Event,
        codes: &[Code],
        survey: &Survey,
    ) -> Option<Self> {
        let has_kernel = survey.kernel_counted() && !codes[0].user_only;
        let modes = if has_kernel { "uk" } else { "u" };
        // The encoding of an event from a table ends with its names in the vendor's list.
        let names = match event.encoding.split_once(" (") {
            Some((_, names)) => names.trim_end_matches(')').to_lowercase(),
            None => metric.replace('_', "-"),
        };
        let by_name = names.split(" + ").map(|name| format!("{name}:{modes}"));
        let pmu = survey.pmu().unwrap_or("cpu");
        let by_code = codes.iter().map(|code| {
            let Code {
                config, config1, ..
            } = code;
            format!("{pmu}/config={config:#x},config1={config1:#x}/{modes}")
        });
        let mut spellings = vec![by_name.collect::<Vec<_>>().join(",")];
        if ![Code::HARDWARE, Code::SOFTWARE, Code::CACHE].contains(&codes[0].kind) {
            spellings.push(by_code.collect::<Vec<_>>().join(","));
        }
        spellings.into_iter().find_map(|it| Self::try_out(it).ok())
    }

    pub fn try_out(spelling: String) -> Outcome<Self> {
        let overhead = Repeat::Least.count(|| {
            let mut empty = Stat::start(&spelling)?;
            empty.enable()?;
            empty.disable()?;
            empty.finish()
        })?;
        Ok(Self { spelling, overhead })
    }

    /// The count for each step of `workload`.
    pub fn count(&self, host: &Host, workload: Workload) -> Outcome<f64> {
        self.count_steps(|stat| host.run(workload, stat))
    }

    /// The count for each step that `run` makes while it has perf enabled.
    pub fn count_steps(&self, run: impl FnOnce(&mut dyn Group) -> io::Result<u64>) -> Outcome<f64> {
        let mut stat = Stat::start(&self.spelling)?;
        let steps = run(&mut stat)?;
        Ok((stat.finish()? - self.overhead).max(0.0) / steps as f64)
    }
}

/// A running perf, which takes orders on its input and acknowledges them on its output.
struct Stat {
    perf: Child,
    orders: PipeWriter,
    answers: PipeReader,
}

impl Stat {
    fn start(events: &str) -> io::Result<Self> {
        let (input, orders) = io::pipe()?;
        let (answers, output) = io::pipe()?;
        let perf = command()
            .args([
                "stat",
                "--no-scale",
                "-x;",
                "--delay=-1",
                "--control=fd:0,1",
            ])
            .args(["-e", events, "-p", &std::process::id().to_string()])
            .stdin(input)
            .stdout(output)
            .stderr(Stdio::piped())
            .spawn()?;
        let mut stat = Self {
            perf,
            orders,
            answers,
        };
        // This waits until it has started.
        stat.order(b"disable\n")?;
        Ok(stat)
    }

    fn order(&mut self, order: &[u8]) -> io::Result<()> {
        self.orders.write_all(order)?;
        self.answers.read_exact(&mut [0; b"ack\n\0".len()])
    }

    /// The sum of its events.
    fn finish(mut self) -> Outcome<f64> {
        // It prints its counts when it is interrupted.
        let interrupt = format!("kill -INT {}", self.perf.id());
        Command::new("sh").args(["-c", &interrupt]).status()?;
        let mut text = String::new();
        if let Some(mut output) = self.perf.stderr.take() {
            output.read_to_string(&mut text)?;
        }
        let count = |line: &str| {
            let mut fields = line.split(';');
            let count: f64 = fields.next()?.parse().ok()?;
            Some(if fields.next()? == "msec" {
                count * 1e6
            } else {
                count
            })
        };
        // A hybrid processor gives a line for each core type.
        let total = text.lines().filter_map(count).reduce(|sum, it| sum + it);
        Ok(total.ok_or("perf stat gave no count")?)
    }
}

impl Drop for Stat {
    fn drop(&mut self) {
        // Both fail only if it has already ended.
        let _ = self.perf.kill();
        let _ = self.perf.wait();
    }
}

impl Group for Stat {
    fn enable(&mut self) -> io::Result<()> {
        self.order(b"enable\n")
    }

    fn disable(&mut self) -> io::Result<()> {
        self.order(b"disable\n")
    }

    fn read(&mut self) -> io::Result<Reading> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

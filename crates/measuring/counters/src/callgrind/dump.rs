//! Reads a Callgrind dump: its totals, and its counts by instruction.

use std::path::Path;

use super::unreadable;
use crate::Error;
use crate::sampling::Address;

pub struct Metric {
    pub name: &'static str,
    /// Callgrind's own events, which are summed.
    pub columns: &'static [&'static str],
    pub meaning: &'static str,
}

const fn metric(name: &'static str, columns: &'static [&str], meaning: &'static str) -> Metric {
    Metric {
        name,
        columns,
        meaning,
    }
}

#[rustfmt::skip]
pub const METRICS: [Metric; 7] = [
    metric("instructions", &["Ir"], "Instructions executed; user mode"),
    metric("branches", &["Bc", "Bi"], "Conditional and indirect branches; user mode"),
    metric("branch_misses", &["Bcm", "Bim"], "Branches that Callgrind's simple predictor missed; user mode"),
    metric("l1d_misses", &["D1mr", "D1mw"], "Loads and stores that missed an LRU L1 with no prefetcher; user mode"),
    metric("llc_misses", &["DLmr", "DLmw"], "Loads and stores that missed an LRU last level with no prefetcher; user mode"),
    metric("accesses", &["Dr", "Dw"], "Loads and stores; user mode"),
    metric("l1d_read_misses", &["D1mr"], "Loads that missed an LRU L1 with no prefetcher; user mode"),
];

/// The simulated counts of a region. [`events`](super::events) describes them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Counts([u64; METRICS.len()]);

impl Counts {
    /// Each count, by name.
    pub fn values(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        METRICS.iter().map(|metric| metric.name).zip(self.0)
    }

    /// One count, if Callgrind simulates it.
    pub fn get(&self, name: &str) -> Option<u64> {
        self.values()
            .find_map(|(known, value)| (known == name).then_some(value))
    }

    pub(super) fn add(&mut self, other: &Self) {
        for (total, count) in self.0.iter_mut().zip(other.0) {
            *total += count;
        }
    }
}

/// The text of the dump of one region.
#[derive(Debug)]
pub struct Dump {
    /// The label of its region.
    pub label: String,
    /// The counts of the whole region.
    pub totals: Counts,
    /// Callgrind's names for the numbers on each line.
    events: Vec<String>,
    text: String,
}

/// The events of one instruction, or of all that one call instruction led to.
#[derive(Debug)]
pub struct Entry<'a> {
    /// The path of the program or library that Callgrind took `function` to be in.
    pub object: &'a str,
    /// The function that it is in.
    pub function: &'a str,
    /// Within the object.
    pub address: u64,
    /// Its source file, or `???`.
    pub file: &'a str,
    /// Its line in that file, or 0.
    pub line: u64,
    /// For a call, the function that it called.
    pub callee: Option<&'a str>,
    /// Its events.
    pub counts: Counts,
    /// The stores among its last-level misses.
    pub llc_write_misses: u64,
    /// Of its instructions, those that only repeat a string instruction such as `rep stosb`.
    pub string_repeats: u64,
    /// The indirect branches among its branch misses.
    pub indirect_misses: u64,
    /// The system calls that it made or led to.
    pub system_calls: u64,
}

impl Entry<'_> {
    /// Its object, and its address there.
    pub fn place(&self) -> Address {
        Address {
            object: self.object.into(),
            offset: self.address,
        }
    }
}

impl Dump {
    /// What makes Callgrind write each instruction's address and line in full, for [`Dump::entries`].
    pub const BY_INSTRUCTION: [&str; 5] = [
        "--collect-systime=yes",
        "--dump-instr=yes",
        "--dump-line=yes",
        "--compress-pos=no",
        "--compress-strings=no",
    ];

    /// `None` for a dump that no region asked for.
    pub(super) fn read(path: &Path) -> Result<Option<Self>, Error> {
        let bytes = std::fs::read(path).map_err(unreadable(path))?;
        Self::parse(&String::from_utf8_lossy(&bytes))
            .map_err(|why| Error::Callgrind(format!("{}: {why}", path.display())))
    }

    /// As read from a file.
    pub fn parse(text: &str) -> Result<Option<Self>, String> {
        let line = |start: &str| text.lines().find_map(|line| line.strip_prefix(start));
        let cut_short = "the dump is cut short; is the disk full?";
        let events = line("events:").ok_or(cut_short)?;
        let totals = line("totals:")
            .filter(|_| text.ends_with('\n'))
            .ok_or(cut_short)?;
        let Some(label) = line("desc: Trigger: Client Request: ") else {
            return Ok(None);
        };
        let mut dump = Self {
            label: label.to_owned(),
            totals: Counts::default(),
            events: events.split_whitespace().map(String::from).collect(),
            text: text.to_owned(),
        };
        dump.totals = dump.counts(&numbers(totals)?)?;
        if dump.totals == Counts::default() {
            return Err("nothing was counted; call `instrument(true)` before the region".into());
        }
        Ok(Some(dump))
    }

    /// Its counts by instruction. There are none without [`Dump::BY_INSTRUCTION`].
    pub fn entries(&self) -> Result<Vec<Entry<'_>>, String> {
        let mut entries = Vec::new();
        let mut object = "";
        let mut file = "";
        let mut function = "";
        let mut named_callee = "";
        let mut callee = None;
        for line in self.text.lines() {
            match line.split_once('=') {
                Some(("ob", name)) => object = name,
                Some(("fl" | "fi" | "fe", name)) => file = name,
                Some(("fn", name)) => function = name,
                Some(("cfn", name)) => named_callee = name,
                Some(("calls", _)) => callee = Some(named_callee),
                _ => {}
            }
            let Some((address, rest)) = split_address(line) else {
                continue;
            };
            let numbers = numbers(rest)?;
            let (&line, numbers) = numbers.split_first().ok_or("a row has no line")?;
            entries.push(Entry {
                object,
                function,
                address,
                file,
                line,
                callee: callee.take(),
                counts: self.counts(numbers)?,
                llc_write_misses: self.event("DLmw", numbers)?,
                string_repeats: self.string_repeats(numbers)?,
                indirect_misses: self.event("Bim", numbers)?,
                system_calls: self.event("sysCount", numbers).unwrap_or(0),
            });
        }
        Ok(entries)
    }

    fn counts(&self, numbers: &[u64]) -> Result<Counts, String> {
        let mut counts = Counts::default();
        for (count, metric) in counts.0.iter_mut().zip(&METRICS) {
            for column in metric.columns {
                *count += self.event(column, numbers)?;
            }
        }
        Ok(counts)
    }

    /// Callgrind counts each repeat as an instruction that both branches and touches memory, as no
    /// other does. In a call's total, only the branches beyond half of it are sure to be repeats.
    fn string_repeats(&self, numbers: &[u64]) -> Result<u64, String> {
        let event = |name| self.event(name, numbers);
        let beyond_half = (2 * event("Bc")?).saturating_sub(event("Ir")?);
        Ok(beyond_half.min(event("Dr")?.max(event("Dw")?)))
    }

    fn event(&self, name: &str, numbers: &[u64]) -> Result<u64, String> {
        let index = self.events.iter().position(|event| event == name);
        let index = index.ok_or_else(|| format!("Callgrind did not simulate {name}"))?;
        // Trailing zeros are left out.
        Ok(numbers.get(index).copied().unwrap_or(0))
    }
}

fn split_address(line: &str) -> Option<(u64, &str)> {
    let (digits, rest) = line.strip_prefix("0x")?.split_once(' ')?;
    Some((u64::from_str_radix(digits, 16).ok()?, rest))
}

fn numbers(text: &str) -> Result<Vec<u64>, String> {
    let numbers: Result<_, _> = text.split_whitespace().map(str::parse).collect();
    numbers.map_err(|error| format!("bad counts: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: &str = "desc: Trigger: Client Request: a b\n\
                        events: Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw Bc Bcm Bi Bim\n";

    #[test]
    fn data_events_are_summed_and_omitted_zeros_restored() {
        let text = format!("{HEAD}totals: 900 200 100 7 40 20 7 4 2 80 9\n");
        let dump = Dump::parse(&text).unwrap().unwrap();
        assert_eq!(
            (&*dump.label, dump.totals.0),
            ("a b", [900, 80, 9, 60, 6, 300, 40])
        );
    }

    #[test]
    fn only_a_branch_that_touches_memory_is_a_string_repeat() {
        let repeats = |costs: &str| {
            let text = format!("{HEAD}0x10 7 {costs}\ntotals: 1\n");
            Dump::parse(&text).unwrap().unwrap().entries().unwrap()[0].string_repeats
        };
        let rep_stosb = "4097 0 4096 0 0 0 0 0 0 4097";
        let rep_movsb = "4097 4096 4096 0 0 0 0 0 0 4097";
        let branch = "50 0 0 0 0 0 0 0 0 50";
        let jump_through_a_table = "50 50 0 0 0 0 0 0 0 0 0 50";
        let call_of_a_loop = "300 100 0 0 0 0 0 0 0 100";
        assert_eq!([rep_stosb, rep_movsb].map(repeats), [4096; 2]);
        assert_eq!(
            [branch, jump_through_a_table, call_of_a_loop].map(repeats),
            [0; 3]
        );
    }

    #[test]
    fn an_instruction_has_the_file_that_was_last_named() {
        let rows = "fl=a.c\nfn=f\n0x10 3 1\nfi=b.h\n0x14 9 1\nfe=a.c\ncfi=c.c\n0x18 4 1";
        let text = format!("{HEAD}{rows}\ntotals: 3\n");
        let dump = Dump::parse(&text).unwrap().unwrap();
        let entries = dump.entries().unwrap();
        let places: Vec<_> = entries.iter().map(|it| (it.file, it.line)).collect();
        assert_eq!(places, [("a.c", 3), ("b.h", 9), ("a.c", 4)]);
    }

    #[test]
    fn incomplete_dumps_are_errors_rather_than_zeros() {
        let no_cache_sim = "desc: Trigger: Client Request: a\nevents: Ir\ntotals: 9\n";
        assert!(
            Dump::parse(no_cache_sim)
                .unwrap_err()
                .contains("did not simulate")
        );
        for end in ["", "totals: 900 2", "totals: 0\n", "totals: x\n"] {
            assert!(Dump::parse(&format!("{HEAD}{end}")).is_err(), "{end}");
        }
    }
}

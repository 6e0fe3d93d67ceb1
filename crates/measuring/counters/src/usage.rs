//! Time, page faults and context switches, which need no perf.

use std::fs::File;
use std::io::{self, Read, Seek};

use crate::os::{self, Charges, Clocks};
use crate::sysfs::field;

pub const WALL_NS: &str = "wall_ns";
const CPU_NS: &str = "cpu_ns";
const USER_NS: &str = "user_ns";
const SYSTEM_NS: &str = "system_ns";
const PAGE_FAULTS: &str = "page_faults";
pub const CONTEXT_SWITCHES: &str = "context_switches";
pub const MIGRATIONS: &str = "migrations";

pub const NAMES: [&str; 7] = [
    WALL_NS,
    CPU_NS,
    USER_NS,
    SYSTEM_NS,
    PAGE_FAULTS,
    CONTEXT_SWITCHES,
    MIGRATIONS,
];

/// What every measurement has, unless the system fails to tell.
pub const EXPECTED: [&str; 4] = [CPU_NS, PAGE_FAULTS, CONTEXT_SWITCHES, MIGRATIONS];

/// With fewer ticks than this in a region, its split into user and system time is noise.
const FEWEST_TICKS: u64 = 4;

/// Figures by name.
pub type Usage = Vec<(&'static str, u64)>;
pub type Snapshot = Vec<(Charges, Clocks)>;

/// The calling thread and some others.
pub struct Threads {
    others: Vec<Other>,
    tick_ns: Option<u64>,
}

impl Threads {
    pub fn new() -> Self {
        Self {
            others: Vec::new(),
            tick_ns: os::tick_ns(),
        }
    }

    pub fn add(&mut self, thread: i32) -> io::Result<()> {
        if cfg!(target_os = "linux") {
            let open = |name| File::open(format!("/proc/self/task/{thread}/{name}"));
            self.others.push(Other {
                thread,
                stat: open("stat")?,
                status: open("status")?,
                text: String::with_capacity(4096),
            });
        }
        Ok(())
    }

    /// The caller is read last, so that it is not charged for reading the others.
    pub fn before(&mut self) -> Option<Snapshot> {
        let mut snapshot = Vec::with_capacity(self.others.len() + 1);
        for other in &mut self.others {
            snapshot.push(other.read()?);
        }
        snapshot.push((os::own_charges()?, os::clocks(0)?));
        Some(snapshot)
    }

    /// What the threads used since `before`.
    pub fn since(&mut self, before: &Snapshot) -> Option<Usage> {
        let clocks = os::clocks(0)?;
        let charges = os::own_charges()?;
        let others = self.others.iter_mut().map(Other::read);
        let mut after = others.collect::<Option<Snapshot>>()?;
        after.push((charges, clocks));
        Some(difference(before, &after, self.tick_ns))
    }
}

fn difference(before: &Snapshot, after: &Snapshot, tick: Option<u64>) -> Usage {
    let pairs = || before.iter().zip(after);
    let sum = |get: fn(&(Charges, Clocks)) -> u64| -> u64 {
        pairs()
            .map(|(old, new)| get(new).saturating_sub(get(old)))
            .sum()
    };
    let moved = pairs().filter(|(old, new)| old.0.cpu != new.0.cpu).count();
    let total = sum(|(_, clocks)| clocks.total);
    let mut values = vec![
        (CPU_NS, total),
        (PAGE_FAULTS, sum(|(charges, _)| charges.faults)),
        (CONTEXT_SWITCHES, sum(|(charges, _)| charges.switches)),
        (MIGRATIONS, moved as u64),
    ];
    let ticked = sum(|(_, clocks)| clocks.ticked);
    if ticked > 0 && tick.is_some_and(|tick| ticked >= FEWEST_TICKS * tick) {
        let ticked_user = sum(|(_, clocks)| clocks.ticked_user).min(ticked);
        let user = (u128::from(total) * u128::from(ticked_user) / u128::from(ticked)) as u64;
        values.extend([(USER_NS, user), (SYSTEM_NS, total - user)]);
    }
    values
}

/// Another thread of this process. `getrusage` cannot single one out.
struct Other {
    thread: i32,
    stat: File,
    status: File,
    text: String,
}

impl Other {
    fn read(&mut self) -> Option<(Charges, Clocks)> {
        let status = reread(&mut self.status, &mut self.text)?;
        let count = |key| field(status, key)?.parse::<u64>().ok();
        let switches = count("voluntary_ctxt_switches")? + count("nonvoluntary_ctxt_switches")?;

        // Field 2, the thread's name, may hold spaces and brackets.
        let (_, rest) = reread(&mut self.stat, &mut self.text)?.rsplit_once(") ")?;
        let numbered = |number: usize| rest.split(' ').nth(number - 3)?.parse::<u64>().ok();
        let minor = numbered(10)?;
        let major = numbered(12)?;
        let cpu = numbered(39)?;
        let charges = Charges {
            faults: minor + major,
            switches,
            cpu: cpu as usize,
        };
        Some((charges, os::clocks(self.thread)?))
    }
}

fn reread<'a>(file: &mut File, text: &'a mut String) -> Option<&'a str> {
    text.clear();
    file.rewind().ok()?;
    file.read_to_string(text).ok()?;
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(total: u64, ticked: u64, ticked_user: u64) -> Vec<(&'static str, u64)> {
        let clocks = Clocks {
            total,
            ticked,
            ticked_user,
        };
        let after = vec![(Charges::default(), clocks)];
        difference(&vec![Default::default()], &after, Some(1000)).split_off(EXPECTED.len())
    }

    #[test]
    fn exact_time_is_split_by_the_ticks_inside_the_region() {
        assert_eq!(
            split(4400, 4000, 3000),
            [(USER_NS, 3300), (SYSTEM_NS, 1100)]
        );
    }

    #[test]
    fn a_region_of_few_ticks_is_not_split() {
        assert_eq!(split(3500, 3000, 3000), []);
    }
}

//! Lists, units and comparisons as a reader wants them.

use maxsq_record::{RUST_BUILD, Size};

use crate::Estimate;
pub use crate::numbers::{count, decimals, number, percent, rounded};

/// A longer list shows only its first half as many items, and its last.
const LONGEST_LIST: usize = 12;
const COMMIT_DIGITS: usize = 12;
/// In characters. A density that takes more is rounded.
const LONGEST_DENSITY: usize = 8;

/// `words` as the start of a sentence or a title.
pub fn capitalised(words: &str) -> String {
    let mut words = words.to_owned();
    words[..1].make_ascii_uppercase();
    words
}

/// Names the faster of two solvers. `ratio` is the second one's time over the first one's.
pub fn faster([first, second]: [&str; 2], ratio: Estimate) -> String {
    if ratio.value < 1.0 {
        times_as_fast(second, ratio.map(f64::recip), first)
    } else {
        times_as_fast(first, ratio, second)
    }
}

fn times_as_fast(fast: &str, times: Estimate, slow: &str) -> String {
    let is_unclear = times.low.is_some_and(|low| low <= 1.0);
    let doubt = if is_unclear {
        " (no clear difference)"
    } else {
        ""
    };
    format!("{fast} is {} as fast as {slow}{doubt}", times.show("×"))
}

/// A build as a sentence names it.
pub fn build(name: &str) -> &str {
    if name == RUST_BUILD { "Rust" } else { name }
}

/// Such as `1 seed` or `3 seeds`.
pub fn counted(amount: usize, noun: &str) -> String {
    let plural = if amount == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", count(amount as u64))
}

/// Such as `a, b and c`. Of more than twelve, the middle is left out.
pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match &items[..] {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] if items.len() <= LONGEST_LIST => {
            format!("{} and {last}", first.join(", "))
        }
        [.., last] => {
            let first = items[..LONGEST_LIST / 2].join(", ");
            format!("{first}, … {last} ({} in all)", count(items.len() as u64))
        }
    }
}

/// A [`list`], unless it is empty.
pub fn some<T: ToString>(items: impl IntoIterator<Item = T>) -> Option<String> {
    Some(list(items)).filter(|list| !list.is_empty())
}

/// A [`list`] of users' names, in which one that reads like a list itself is quoted.
pub fn names<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    list(names.into_iter().map(|name| match name.as_ref() {
        name if name.contains([',', ';']) || name.contains(" and ") => format!("“{name}”"),
        name => name.to_owned(),
    }))
}

/// The first twelve digits of a commit's hash, and any mark such as `-dirty`.
pub fn commit(commit: &str) -> String {
    let (hash, mark) = commit.split_at(commit.find('-').unwrap_or(commit.len()));
    hash.chars()
        .take(COMMIT_DIGITS)
        .chain(mark.chars())
        .collect()
}

/// A size in bytes, in the largest binary unit that it reaches.
pub fn bytes(value: u64) -> String {
    let units = [(1_u64 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")];
    match units.into_iter().find(|&(unit, _)| value >= unit) {
        Some((unit, name)) if value.is_multiple_of(unit) => format!("{} {name}", value / unit),
        Some((unit, name)) => format!("{} {name}", number(value as f64 / unit as f64)),
        None => format!("{value} B"),
    }
}

/// A time in nanoseconds, in the largest unit that it reaches.
pub fn duration(nanoseconds: f64) -> String {
    let units = [(60e9, "min"), (1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let reached = units.into_iter().find(|&(unit, _)| nanoseconds >= unit);
    let (unit, name) = reached.unwrap_or((1.0, "ns"));
    format!("{} {name}", number(nanoseconds / unit))
}

/// A density, without the many digits of a file's share of ones.
pub fn density(value: f64) -> String {
    let exact = value.to_string();
    if exact.len() <= LONGEST_DENSITY {
        exact
    } else {
        number(value)
    }
}

/// Such as `1000×1000, density 0.5`, or for a workload `size 1000`.
pub fn configuration(size: Size, share_of_ones: f64) -> String {
    match size.density(share_of_ones) {
        Some(share) => format!("{size}, density {}", density(share)),
        None => format!("size {size}"),
    }
}

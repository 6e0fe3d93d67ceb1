//! Numbers and lists as a reader wants them.

use maxsq_record::{RUST_BUILD, Size};

use crate::Estimate;

/// Three significant digits, or a whole number with its thousands grouped.
pub fn number(value: f64) -> String {
    let size = value.abs();
    let sign = if value < 0.0 { "−" } else { "" };
    if !value.is_finite() {
        return "–".into();
    }
    if size == 0.0 {
        return "0".into();
    }
    if !(1e-5..1e15).contains(&size) {
        return format!("{sign}{size:.2e}");
    }
    if size >= 99.95 {
        return format!("{sign}{}", count(size.round() as u64));
    }
    // The exponent after rounding, so that 9.996 becomes 10.0.
    let scientific = format!("{size:.2e}");
    let exponent = scientific
        .split_once('e')
        .and_then(|(_, exponent)| exponent.parse().ok());
    let decimals = (2 - exponent.unwrap_or(0_i32)).max(0) as usize;
    format!("{sign}{size:.decimals$}")
}

/// The decimals that mean something in a figure of about `size` that is known to within `margin`.
/// A margin keeps two digits if they are under 35, and else one.
pub fn decimals(size: f64, margin: f64) -> Option<usize> {
    let of = |value: f64| Some(number(value).split_once('.')?.1.len());
    let most = of(size.abs().max(margin)).unwrap_or(0);
    let supported = of(margin / 3.5).map_or(0, |decimals| decimals.saturating_sub(2));
    (margin >= 1e-4 && most > 0).then_some(most.min(supported))
}

/// `value` to so many decimals, or else as a [`number`].
pub fn rounded(value: f64, decimals: Option<usize>) -> String {
    let Some(decimals) = decimals.filter(|_| value.abs() < 1000.0) else {
        return number(value);
    };
    let digits = format!("{:.decimals$}", value.abs());
    let is_negative = value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
    format!("{}{digits}", if is_negative { "−" } else { "" })
}

/// A percentage without decimals, such as `−2%`.
pub fn percent(value: f64) -> String {
    rounded(value, Some(0)) + "%"
}

/// Names the faster of two solvers. `ratio` is the second one's time over the first one's.
pub fn faster([first, second]: [&str; 2], ratio: Estimate) -> String {
    let (fast, slow, times) = match ratio.value < 1.0 {
        true => (second, first, ratio.map(f64::recip)),
        false => (first, second, ratio),
    };
    let doubt = match times.low {
        Some(..=1.0) => " (no clear difference)",
        _ => "",
    };
    format!("{fast} is {} as fast as {slow}{doubt}", times.show("×"))
}

/// A build as a sentence names it.
pub fn build(name: &str) -> &str {
    if name == RUST_BUILD { "Rust" } else { name }
}

/// Such as `1,234,567`.
pub fn count(value: u64) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", count(value / 1000), value % 1000),
    }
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
        [first @ .., last] if first.len() < 12 => format!("{} and {last}", first.join(", ")),
        [.., last] => {
            let (first, all) = (items[..6].join(", "), count(items.len() as u64));
            format!("{first}, … {last} ({all} in all)")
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
    hash.chars().take(12).chain(mark.chars()).collect()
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
    let exact = Some(value.to_string()).filter(|exact| exact.len() <= 8);
    exact.unwrap_or_else(|| number(value))
}

/// Such as `1000×1000, density 0.5`.
pub fn configuration(size: Size, share_of_ones: f64) -> String {
    format!("{size}, density {}", density(share_of_ones))
}

//! Places and formats in /sys and /proc.

pub const CPU_DIR: &str = "/sys/devices/system/cpu";
pub const PMU_DIR: &str = "/sys/bus/event_source/devices";

/// The value of a `key: value` line.
pub fn field<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let mut pairs = text.lines().filter_map(|line| line.split_once(':'));
    let (_, value) = pairs.find(|(name, _)| name.trim() == key)?;
    Some(value.trim())
}

/// Expands a list such as `0-3,8`.
pub fn parse_list(text: &str) -> Vec<usize> {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.parse::<usize>().ok()?..=last.parse().ok()?)
    };
    text.split(',').filter_map(range).flatten().collect()
}

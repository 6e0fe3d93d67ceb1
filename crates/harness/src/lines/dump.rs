//! Reads the body of a Callgrind dump that was written with [`VALGRIND_OPTIONS`](super::VALGRIND_OPTIONS).

use maxsq_record::Costs;

pub(super) struct Dump<'a> {
    pub entries: Vec<Entry<'a>>,
}

/// The events of one instruction, or of all that one call instruction led to.
pub(super) struct Entry<'a> {
    /// The path of the program or library.
    pub object: &'a str,
    pub function: &'a str,
    /// Within the object.
    pub address: u64,
    pub callee: Option<&'a str>,
    pub costs: Costs,
}

pub(super) fn address(word: &str) -> Option<u64> {
    u64::from_str_radix(word.strip_prefix("0x")?, 16).ok()
}

impl<'a> Dump<'a> {
    /// `None` if it was cut short.
    pub fn parse(text: &'a str) -> Option<Self> {
        let find = |start: &str| text.lines().find_map(|line| line.strip_prefix(start));
        let events: Vec<&str> = find("totals:")
            .and(find("events:"))?
            .split_whitespace()
            .collect();
        let (mut object, mut function, mut named_callee, mut callee) = ("", "", "", None);
        let mut entries = Vec::new();
        for line in text.lines() {
            let mut words = line.split_whitespace();
            match (line.split_once('='), words.next().and_then(address)) {
                (Some(("ob", name)), _) => object = name,
                (Some(("fn", name)), _) => function = name,
                (Some(("cfn", name)), _) => named_callee = name,
                (Some(("calls", _)), _) => callee = Some(named_callee),
                (None, Some(address)) => {
                    let counts: Vec<u64> =
                        words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
                    // Trailing zeros are left out.
                    let sum = |wanted: &[&str]| {
                        let named = events.iter().zip(&counts);
                        named
                            .filter(|(event, _)| wanted.contains(event))
                            .map(|(_, count)| count)
                            .sum()
                    };
                    let costs = Costs {
                        instructions: sum(&["Ir"]),
                        l1d_misses: sum(&["D1mr", "D1mw"]),
                        llc_misses: sum(&["DLmr", "DLmw"]),
                        llc_write_misses: sum(&["DLmw"]),
                        branch_misses: sum(&["Bcm", "Bim"]),
                    };
                    entries.push(Entry {
                        object,
                        function,
                        address,
                        callee: callee.take(),
                        costs,
                    });
                }
                _ => {}
            }
        }
        Some(Self { entries })
    }
}

//! Allows for skid. An interrupt waits for the oldest instruction to finish, so it finds the thread
//! at the instruction after the one that took the time.

use std::collections::{BTreeMap, BTreeSet};

use maxsq_counters::sampling::Address;

use crate::binaries::Binaries;
use crate::listing::{self, Instruction};

/// Instructions that are never followed by the next one: jumps, returns and traps.
const DEAD_ENDS: [&str; 10] = [
    "jmp", "ret", "ud2", "int3", "b", "br", "retaa", "retab", "brk", "udf",
];

/// For each of `addresses`, the instructions that may have run just before it.
pub(crate) fn predecessors(
    addresses: &BTreeSet<&Address>,
    binaries: &mut Binaries,
) -> BTreeMap<Address, Vec<Address>> {
    let mut found = BTreeMap::new();
    listing::around_each(addresses, binaries, |address, code| {
        let at = |offset| Address {
            object: address.object.clone(),
            offset,
        };
        let offsets = before(address.offset, code);
        found.insert(address.clone(), offsets.into_iter().map(at).collect());
    });
    found
}

/// Without any `code`, this is the instruction that stands before `offset`.
fn before(offset: u64, code: &[Instruction<'_>]) -> Vec<u64> {
    let jumps = code.iter().filter(|each| each.target == Some(offset));
    let mut found: Vec<u64> = jumps.map(|jump| jump.offset).collect();
    // A loop is entered once and repeated often.
    if found.iter().any(|&jump| jump >= offset) {
        found.retain(|&jump| jump >= offset);
        return found;
    }
    let earlier = code.iter().take_while(|each| each.offset < offset);
    match earlier.filter(|each| !each.is_padding).last() {
        Some(previous) if DEAD_ENDS.contains(&previous.mnemonic) => {}
        Some(previous) => found.push(previous.offset),
        None => found.push(offset.saturating_sub(1)),
    }
    if found.is_empty() {
        found.push(offset);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::listing::instruction;

    #[test]
    fn time_goes_to_what_ran_before_and_not_to_what_stands_before() {
        let listing = "10:\txor    %eax,%eax\n12:\tnopl   0x0(%rax)\n18:\tdiv    %ecx\n\
            1a:\ttest   %edx,%edx\n1c:\tje     0x30\n1e:\tjb     0x24\n\
            20:\tinc    %esi\n24:\tjne    0x18\n26:\tret\n27:\tnopw   0x0(%rax)\n\
            30:\tdec    %esi\n32:\tret\n40:\tpush   %rbp\n";
        let code: Vec<_> = listing.lines().filter_map(instruction).collect();
        assert_eq!(before(0x1a, &code), [0x18]);
        assert_eq!(before(0x18, &code), [0x24], "the head of a loop");
        assert_eq!(before(0x30, &code), [0x1c], "reached only by a jump");
        assert_eq!(before(0x24, &code), [0x1e, 0x20], "a join");
        assert_eq!(before(0x40, &code), [0x40], "the start of a function");
        assert_eq!(before(0x1a, &[]), [0x19]);
    }

    #[test]
    fn only_what_does_nothing_is_padding() {
        let before_last = |middle: &str| {
            let listing = format!("10:\tdiv    %ecx\n14:\t{middle}\n20:\tinc    %esi\n");
            let code: Vec<_> = listing.lines().filter_map(instruction).collect();
            before(0x20, &code)
        };
        for padding in ["nop", "xchg   %ax,%ax", "data16 cs nopw 0x0(%rax,%rax,1)"] {
            assert_eq!(before_last(padding), [0x10], "{padding}");
        }
        for work in [
            "csel\tw0, w0, w1, ls",
            "cset\tw0, eq",
            "csinc\tw2, wzr, w2, ne",
            "xchg   %eax,(%rdx)",
            "cs cs mov (%rdi),%eax",
            "rep stos %al,%es:(%rdi)",
        ] {
            assert_eq!(before_last(work), [0x14], "{work}");
        }
        for dead_end in ["notrack jmp *%rax", "repz ret", "retaa"] {
            assert_eq!(before_last(dead_end), [0x20], "{dead_end}");
        }
    }

    #[test]
    fn the_jumps_of_aarch64_are_read_too() {
        let target = |row| instruction(row).unwrap().target;
        assert_eq!(target(" 7c4:\tb.ne\t0x790  // b.any"), Some(0x790));
        assert_eq!(target(" 7c8:\ttbz\tw0, #0, 0x7f0"), Some(0x7f0));
        assert_eq!(target(" 7cc:\tbl\t0x600"), None);
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    #[ignore = "needs binutils"]
    fn bare_code_is_listed_at_its_address() {
        // xor, dec, a jump back to dec, and ret.
        let bytes = [0x31, 0xc0, 0xff, 0xc8, 0x75, 0xfc, 0xc3];
        let listing = listing::disassemble(&bytes, 0x1000, listing::MACHINE.unwrap()).unwrap();
        let code: Vec<_> = listing.lines().filter_map(instruction).collect();
        assert_eq!(before(0x1002, &code), [0x1004]);
    }
}

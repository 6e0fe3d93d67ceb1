//! Allows for skid. An interrupt waits for the oldest instruction to finish, so it finds the thread
//! at the instruction after the one that took the time.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use maxsq_counters::sampling::Address;
use maxsq_host::tool;

use crate::binaries::Binaries;

/// Code is read this far past a sample, to find the jump that closes its loop.
const REACH: u64 = 1024;

/// Instructions that are never followed by the next one: jumps, returns and traps.
const DEAD_ENDS: [&str; 10] = [
    "jmp", "ret", "ud2", "int3", "b", "br", "retaa", "retab", "brk", "udf",
];

/// What objdump prints before a mnemonic of x86. Assemblers pad real instructions with some.
const PREFIXES: [&str; 7] = ["cs", "ds", "data16", "bnd", "notrack", "rep", "repz"];

/// What objdump calls this processor, if the jumps in its listings are understood here.
const MACHINE: Option<&str> = if cfg!(target_arch = "x86_64") {
    Some("i386:x86-64")
} else if cfg!(target_arch = "aarch64") {
    Some("aarch64")
} else {
    None
};

struct Instruction<'a> {
    offset: u64,
    mnemonic: &'a str,
    is_padding: bool,
    /// Where it may jump to.
    target: Option<u64>,
}

/// For each of `addresses`, the instructions that may have run just before it.
pub(crate) fn predecessors(
    addresses: &BTreeSet<&Address>,
    binaries: &mut Binaries,
) -> BTreeMap<Address, Vec<Address>> {
    let sorted: Vec<&Address> = addresses.iter().copied().collect();
    let are_near = |a: &&Address, b: &&Address| a.object == b.object && b.offset - a.offset < REACH;
    let mut found = BTreeMap::new();
    for stretch in sorted.chunk_by(are_near) {
        let object = &stretch[0].object;
        let last = stretch[stretch.len() - 1].offset;
        let listing = listing(object, stretch[0].offset..last + REACH, binaries);
        let code: Vec<Instruction<'_>> = listing.lines().filter_map(instruction).collect();
        for &address in stretch {
            let at = |offset| Address {
                object: object.clone(),
                offset,
            };
            let offsets = before(address.offset, &code);
            found.insert(address.clone(), offsets.into_iter().map(at).collect());
        }
    }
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

/// Empty if there is no code to read, or no way to read it.
fn listing(object: &Path, addresses: Range<u64>, binaries: &mut Binaries) -> String {
    let Some((machine, binary)) = MACHINE.zip(binaries.get(object)) else {
        return String::new();
    };
    let start = addresses.start;
    disassemble(binary.code(addresses), start, machine).unwrap_or_else(|error| {
        binaries.note(format!(
            "The time of a loop's last line may be laid on the line before the loop, because \
             objdump failed: {error}. It comes with binutils."
        ));
        String::new()
    })
}

/// objdump gets the bare `code`, since it would spend far longer on a whole binary's symbols.
fn disassemble(code: &[u8], address: u64, machine: &str) -> Result<String> {
    if code.is_empty() {
        return Ok(String::new());
    }
    // The error's own text would name a folder.
    let mut file = tempfile::NamedTempFile::new().context("no temporary file can be made")?;
    file.as_file_mut().write_all(code)?;
    let output = tool::command("objdump")
        .args(["--disassemble-all", "--no-show-raw-insn", "--target=binary"])
        .arg(format!("--architecture={machine}"))
        .arg(format!("--adjust-vma={address:#x}"))
        .arg(file.path())
        .output()?;
    ensure!(output.status.success(), "it ended with {}", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// Reads a row such as `11a8: jne 0x1170`.
fn instruction(row: &str) -> Option<Instruction<'_>> {
    let hexadecimal = |digits: &str| u64::from_str_radix(digits.trim(), 16).ok();
    let (offset, rest) = row.split_once(":\t")?;
    let mut words = rest.split_whitespace();
    let mnemonic = words.find(|word| !PREFIXES.contains(word))?;
    // x86's no-op of two bytes is listed as an exchange.
    let is_padding = mnemonic.starts_with("nop") || mnemonic == "xchg" && rest.ends_with("%ax,%ax");
    let is_jump = mnemonic == "b"
        || ["j", "b.", "cbz", "cbnz", "tbz", "tbnz"]
            .iter()
            .any(|start| mnemonic.starts_with(start));
    let address = words.find_map(|word| word.strip_prefix("0x"));
    Some(Instruction {
        offset: hexadecimal(offset)?,
        mnemonic,
        is_padding,
        target: address.filter(|_| is_jump).and_then(hexadecimal),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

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
        let listing = disassemble(&bytes, 0x1000, MACHINE.unwrap()).unwrap();
        let code: Vec<_> = listing.lines().filter_map(instruction).collect();
        assert_eq!(before(0x1002, &code), [0x1004]);
    }
}

//! Machine code as objdump lists it.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use maxsq_counters::sampling::Address;
use maxsq_host::tool;

use crate::binaries::Binaries;

/// Code is read this far past an address, which reaches the jump that closes its loop.
const REACH: u64 = 1024;

/// What objdump prints before a mnemonic of x86. Assemblers pad real instructions with some.
const PREFIXES: [&str; 7] = ["cs", "ds", "data16", "bnd", "notrack", "rep", "repz"];

/// What objdump calls this processor, if the jumps in its listings are understood here.
pub(crate) const MACHINE: Option<&str> = if cfg!(target_arch = "x86_64") {
    Some("i386:x86-64")
} else if cfg!(target_arch = "aarch64") {
    Some("aarch64")
} else {
    None
};

/// How the mnemonics of divisions and square roots start, on x86 without AVX's `v` and on AArch64.
const DIVISIONS: [&str; 7] = ["div", "idiv", "sqrt", "sdiv", "udiv", "fdiv", "fsqrt"];
/// Scalar code has these on vector registers too, to move a value or to change its sign.
const NO_VECTOR_WORK: [&str; 14] = [
    "mov", "xor", "and", "or", "pxor", "pextr", "pinsr", "unpck", "punpck", "shuf", "pshuf", "ld",
    "st", "dup",
];

pub(crate) struct Instruction<'a> {
    pub offset: u64,
    pub mnemonic: &'a str,
    /// The row without its offset.
    text: &'a str,
    pub is_padding: bool,
    /// Where it may jump to.
    pub target: Option<u64>,
}

impl Instruction<'_> {
    pub fn divides(&self) -> bool {
        self.is_among(&DIVISIONS)
    }

    /// Whether it computes on several values at once.
    pub fn is_vector(&self) -> bool {
        let name = self.mnemonic.trim_start_matches('v');
        let is_packed = name.starts_with('p') || name.ends_with("ps") || name.ends_with("pd");
        let has_any = |parts: &[&str]| parts.iter().any(|part| self.text.contains(part));
        let is_of_x86 = is_packed && has_any(&["%xmm", "%ymm", "%zmm"]);
        let is_of_aarch64 = has_any(&[".16b", ".8h", ".4s", ".2d"]);
        (is_of_x86 || is_of_aarch64) && !self.is_among(&NO_VECTOR_WORK)
    }

    fn is_among(&self, starts: &[&str]) -> bool {
        let name = self.mnemonic.trim_start_matches('v');
        starts.iter().any(|start| name.starts_with(start))
    }
}

/// Gives `read` each of `addresses`, with the code around it. That is empty if it cannot be listed.
pub(crate) fn around_each(
    addresses: &BTreeSet<&Address>,
    binaries: &mut Binaries,
    mut read: impl FnMut(&Address, &[Instruction<'_>]),
) {
    let sorted: Vec<&Address> = addresses.iter().copied().collect();
    let are_near = |a: &&Address, b: &&Address| a.object == b.object && b.offset - a.offset < REACH;
    for stretch in sorted.chunk_by(are_near) {
        let last = stretch[stretch.len() - 1].offset;
        let listing = listing(
            &stretch[0].object,
            stretch[0].offset..last + REACH,
            binaries,
        );
        let code: Vec<Instruction<'_>> = listing.lines().filter_map(instruction).collect();
        for &address in stretch {
            read(address, &code);
        }
    }
}

/// Empty if there is no code to read, or no way to read it.
fn listing(object: &Path, addresses: Range<u64>, binaries: &mut Binaries) -> String {
    let Some((machine, binary)) = MACHINE.zip(binaries.get(object)) else {
        return String::new();
    };
    let start = addresses.start;
    disassemble(binary.code(addresses), start, machine).unwrap_or_else(|error| {
        binaries.note(format!(
            "The time of a loop's last line may be laid on the line before the loop, and vector \
             instructions are not counted, because objdump failed: {error}. It comes with binutils."
        ));
        String::new()
    })
}

/// objdump gets the bare `code`, since it would spend far longer on a whole binary's symbols.
pub(crate) fn disassemble(code: &[u8], address: u64, machine: &str) -> Result<String> {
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
pub(crate) fn instruction(row: &str) -> Option<Instruction<'_>> {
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
        text: rest,
        is_padding,
        target: address.filter(|_| is_jump).and_then(hexadecimal),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_arithmetic_on_several_values_is_vector_work() {
        let is_vector = |text: &str| instruction(&format!("10:\t{text}")).unwrap().is_vector();
        for vector in [
            "pand   %xmm1,%xmm0",
            "vmulps (%rax),%ymm1,%ymm0",
            "add\tv0.4s, v0.4s, v1.4s",
        ] {
            assert!(is_vector(vector), "{vector}");
        }
        for scalar in [
            "mulsd  %xmm1,%xmm0",
            "movups %xmm0,(%rdi)",
            "vpxor  %xmm0,%xmm0,%xmm0",
            "push   %rbp",
            "mov\tv0.16b, v1.16b",
        ] {
            assert!(!is_vector(scalar), "{scalar}");
        }
    }
}

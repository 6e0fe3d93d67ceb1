//! Gives every solver the same pages.
//!
//! Built-in tables refuse huge pages, unless a factor asks for them. A system or an allocator that
//! hands them out unasked would spare every other solver most of its page faults.

use maxsq_counters::pages::{self, Refusal};
use maxsq_record::SolverPages;

use super::system::System;

const SETTINGS: &str = "sys/kernel/mm/transparent_hugepage";

/// The transparent huge-page mode, followed by each size that has another. Sizes below the largest
/// are off unless they are named.
pub fn modes(system: &System) -> Option<String> {
    let mode = |folder: &str| {
        let choices = system.text(format!("{SETTINGS}/{folder}/enabled"))?;
        Some(choices.split_once('[')?.1.split_once(']')?.0.to_owned())
    };
    let size = |folder: String| {
        let kib = folder.strip_prefix("hugepages-")?.strip_suffix("kB")?;
        Some((kib.parse::<u64>().ok()?, mode(&folder)?))
    };
    let mut sizes: Vec<_> = system.list(SETTINGS).into_iter().filter_map(size).collect();
    sizes.sort();
    let largest = sizes.last().map(|&(kib, _)| kib);
    let mut text = mode(".")?;
    for (kib, mode) in sizes {
        let usual = if Some(kib) == largest {
            "inherit"
        } else {
            "never"
        };
        if mode != usual {
            text += &format!(", {kib} KiB {mode}");
        }
    }
    Some(text)
}

/// Refuses as few huge pages as will do, for this process and all that it starts. `None` if the
/// system cannot tell what they get.
pub fn even_out(system: &System) -> Option<SolverPages> {
    // A trial alone would miss a system that has no free huge page just now. One that hides its
    // settings may have any.
    let may_come_unasked = modes(system).is_none_or(|modes| modes.contains("always"));
    if pages::refusal() == Refusal::None {
        // Older kernels lack this refusal, which the next step sees.
        let _ = pages::refuse(Refusal::Unasked);
    }
    let is_exposed = || may_come_unasked && pages::refusal() == Refusal::None;
    let tunables = std::env::var("GLIBC_TUNABLES").unwrap_or_default();
    if is_exposed()
        || asks_for_huge_pages(&tunables)
        || pages::allocator_gives_base_pages() == Some(false)
    {
        // Whether it worked shows below.
        let _ = pages::refuse(Refusal::All);
    }
    Some(
        match (pages::allocator_gives_base_pages()?, pages::refusal()) {
            (false, _) => SolverPages::Mixed,
            (true, _) if is_exposed() && modes(system).is_some() => SolverPages::Mixed,
            (true, Refusal::All) => SolverPages::Base,
            (true, Refusal::None | Refusal::Unasked) => SolverPages::BaseUnlessAsked,
        },
    )
}

/// Whether glibc's `tunables` make `malloc` ask for transparent huge pages. A trial cannot tell:
/// some versions read the system's mode into an unterminated buffer, and so obey in one process
/// and not in the next.
fn asks_for_huge_pages(tunables: &str) -> bool {
    let mut settings = tunables.split(':');
    let last = settings.rfind(|setting| setting.starts_with("glibc.malloc.hugetlb="));
    last == Some("glibc.malloc.hugetlb=1")
}

#[cfg(test)]
mod tests {
    use super::super::system::with_files;
    use super::*;

    #[test]
    fn the_last_setting_of_the_allocator_counts() {
        assert!(asks_for_huge_pages("glibc.malloc.hugetlb=1"));
        assert!(asks_for_huge_pages(
            "glibc.malloc.hugetlb=0:glibc.malloc.hugetlb=1:glibc.malloc.check=3"
        ));
        assert!(!asks_for_huge_pages(
            "glibc.malloc.hugetlb=1:glibc.malloc.hugetlb=0"
        ));
        assert!(!asks_for_huge_pages(""));
    }

    #[test]
    fn sizes_with_a_mode_of_their_own_are_named() {
        let modes_with = |small: &str, large: &str| {
            let paths = ["", "hugepages-64kB/", "hugepages-2048kB/"];
            let paths = paths.map(|folder| format!("{SETTINGS}/{folder}enabled"));
            let files = [
                (&*paths[0], "always [madvise] never\n"),
                (&*paths[1], small),
                (&*paths[2], large),
            ];
            with_files(&files, modes).unwrap()
        };
        assert_eq!(modes_with("always [never]", "[inherit] never"), "madvise");
        assert_eq!(
            modes_with("[always] never", "inherit [never]"),
            "madvise, 64 KiB always, 2048 KiB never"
        );
        assert_eq!(with_files(&[], modes), None);
    }
}

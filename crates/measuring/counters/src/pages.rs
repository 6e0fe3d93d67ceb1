//! The size of the pages that this process and its children get. It may change in any release.

use std::hint::black_box;
use std::mem::MaybeUninit;

use crate::os;
pub use crate::os::{Refusal, refusal, refuse};

/// Transparent huge pages are this large with 4 KiB base pages.
pub const USUAL_HUGE_PAGE: usize = 2 << 20;
/// Enough that the smallest huge page, of two base pages, saves far more faults than stray in.
const TRIAL_PAGES: usize = 128;

/// The size of the largest transparent huge page.
pub fn huge_page_bytes() -> usize {
    let size = std::fs::read_to_string("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size");
    let size = size.ok().and_then(|size| size.trim().parse().ok());
    size.unwrap_or(USUAL_HUGE_PAGE)
}

/// Lets this process have the huge pages that it asks for, from now on.
pub fn lift_refusal() {
    if refusal() == Refusal::All {
        // Whoever asks for huge pages checks that they came.
        let _ = refuse(Refusal::None);
    }
}

/// A pause in a refusal of [all](Refusal::All) huge pages, which ends when this is dropped.
pub struct Exception(());

impl Exception {
    /// `None` if `refusal` grants what is asked for anyway.
    pub fn to(refusal: Refusal) -> Option<Self> {
        (refusal == Refusal::All && refuse(Refusal::None).is_ok()).then(|| Self(()))
    }
}

impl Drop for Exception {
    fn drop(&mut self) {
        // The same call made the refusal, so it does not fail.
        let _ = refuse(Refusal::All);
    }
}

/// Whether a large block from the allocator takes a fault for each base page, as it does on no
/// huge page of any size. `None` if the system cannot tell.
pub fn allocator_gives_base_pages() -> Option<bool> {
    let page = os::page_bytes()? as usize;
    let huge = huge_page_bytes().max(TRIAL_PAGES * page);
    let mut block = Vec::<u8>::new();
    block.try_reserve_exact(3 * huge).ok()?;
    let block = block.spare_capacity_mut();
    let address = block.as_ptr().addr();
    let aligned = &mut block[address.next_multiple_of(huge) - address..][..huge];
    // The allocator may have used this memory before.
    os::discard(aligned);
    let faults = faults_of(|index| aligned[index * page] = MaybeUninit::new(1))?;
    counts_faults().then_some(faults as usize >= TRIAL_PAGES)
}

/// Whether blocks that are freed and allocated again are on new pages, if `release` comes between.
/// `None` if the system cannot tell.
pub fn allocator_renews_pages(release: impl Fn()) -> Option<bool> {
    let page = os::page_bytes()? as usize;
    // Allocators treat small blocks and large ones differently.
    let mut is_new = true;
    for block_pages in [TRIAL_PAGES / 16, TRIAL_PAGES] {
        let use_blocks = || {
            let block = |_| Vec::<u8>::with_capacity(block_pages * page);
            let mut blocks: Vec<Vec<u8>> = (0..TRIAL_PAGES / block_pages).map(block).collect();
            faults_of(|index| {
                let block = blocks[index / block_pages].spare_capacity_mut();
                block[index % block_pages * page] = MaybeUninit::new(1);
            })
        };
        use_blocks()?;
        release();
        // A block's first page may hold the allocator's own data.
        is_new &= use_blocks()? as usize > TRIAL_PAGES / 2;
    }
    counts_faults().then_some(is_new)
}

/// Some sandboxes count no faults at all.
fn counts_faults() -> bool {
    let trial = || {
        let page = os::page_bytes()? as usize;
        let mut plain = os::base_pages(TRIAL_PAGES * page).ok()?;
        faults_of(|index| plain[index * page] = 1)
    };
    trial().is_some_and(|faults| faults as usize >= TRIAL_PAGES)
}

fn faults_of(mut touch_page: impl FnMut(usize)) -> Option<u64> {
    let touch_page: &mut dyn FnMut(usize) = black_box(&mut touch_page);
    let before = os::own_charges()?.faults;
    (0..TRIAL_PAGES).for_each(touch_page);
    Some(os::own_charges()?.faults - before)
}

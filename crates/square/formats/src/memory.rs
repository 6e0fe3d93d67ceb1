//! Asks for memory in ways that can fail. `vec!` and the decoders abort when it is short.

use std::hint::black_box;

use crate::error::{Result, out_of_memory};

/// Left over for the small allocations that follow a large one.
const SPARE_BYTES: usize = 1 << 20;

/// Refuses to go on unless this much more memory can be had.
pub(crate) fn expect(bytes: usize) -> Result<()> {
    if bytes < SPARE_BYTES {
        return Ok(());
    }
    let mut trial = Vec::<u8>::new();
    reserve(&mut trial, bytes.saturating_add(SPARE_BYTES))?;
    black_box(&trial);
    Ok(())
}

/// A buffer whose pages are not touched until they are filled.
pub(crate) fn zeroed(bytes: usize) -> Result<Vec<u8>> {
    expect(bytes)?;
    Ok(vec![0; bytes])
}

/// Makes room for `more` items.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| out_of_memory())
}

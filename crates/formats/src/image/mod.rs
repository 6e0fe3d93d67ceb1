//! Pictures.

mod pixels;
pub(crate) mod png;
pub(crate) mod pnm;
pub(crate) mod tiff;
mod tiff_patch;

use crate::error::{Result, fail};

/// Refuses a header that claims more pixels than a file of its size can hold, given the most that
/// its compression can expand.
fn expect_room(decoded_bytes: u128, file_bytes: usize, expansion: u128) -> Result<()> {
    if decoded_bytes > file_bytes as u128 * expansion {
        fail!(
            "the header calls for {decoded_bytes} bytes of pixels, more than a file of \
             {file_bytes} bytes holds; it is cut short or damaged, so copy or save it again"
        );
    }
    Ok(())
}

/// A buffer whose pages are not touched until the decoder fills them.
fn zeroed(bytes: usize) -> Result<Vec<u8>> {
    // `vec!` aborts when memory is short, so ask first in a way that can fail.
    if Vec::<u8>::new().try_reserve_exact(bytes).is_err() {
        fail!(
            "the decoder needs {bytes} bytes at once, more than is free; save the image as PBM or PGM"
        );
    }
    Ok(vec![0; bytes])
}

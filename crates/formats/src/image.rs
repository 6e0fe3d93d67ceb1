//! Pictures.

pub(crate) mod bmp;
mod converter;
pub(crate) mod gif;
pub(crate) mod jpeg;
mod pixels;
pub(crate) mod png;
pub(crate) mod pnm;
pub(crate) mod tiff;
pub(crate) mod webp;

use crate::error::{Result, fail};
use crate::ros::RosMap;
use crate::{Options, Want};

/// The most bytes that one byte of a Deflate stream gives.
const DEFLATE_EXPANSION: u128 = 1032;
/// LZW and JPEG reach a few times what Deflate does.
const USUAL_EXPANSION: u128 = 4 * DEFLATE_EXPANSION;

/// What is asked of an image, and what is known of it before its pixels are read.
pub(crate) struct Request<'a> {
    options: Options,
    want: Want<'a>,
    ros: Option<RosMap>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl<'a> Request<'a> {
    pub fn new(options: &Options, want: Want<'a>, ros: Option<RosMap>) -> Self {
        Self {
            options: options.clone(),
            want,
            ros,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn note_if(&mut self, applies: bool, note: &str) {
        if applies {
            self.notes.push(note.to_owned());
        }
    }

    fn note_frames(&mut self, is_animated: bool) {
        self.note_if(is_animated, "skipped the frames after the first");
    }

    fn note_orientation(&mut self, orientation: Option<usize>) {
        self.note_if(
            orientation.is_some_and(|orientation| orientation > 1),
            "ignored the orientation tag: positions are those of the stored pixels",
        );
    }
}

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

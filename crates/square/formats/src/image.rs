//! Pictures.

pub(crate) mod bmp;
mod converter;
mod gdal;
pub(crate) mod gif;
pub(crate) mod jpeg;
mod pixels;
pub(crate) mod png;
pub(crate) mod pnm;
pub(crate) mod tiff;
pub(crate) mod webp;

use std::path::Path;

use self::gdal::Declared;
use self::tiff::ValidityMask;
use crate::encoding::decode_matrix_text;
use crate::error::{Result, fail};
use crate::ros::{self, RosMap};
use crate::{Input, Options, Spacing, Want, folder};

/// The most bytes that one byte of a Deflate stream gives.
const DEFLATE_EXPANSION: u128 = 1032;
/// LZW and JPEG reach a few times what Deflate does.
const USUAL_EXPANSION: u128 = 4 * DEFLATE_EXPANSION;
const ORIENTATION_NOTE: &str =
    "ignored the orientation tag: positions are those of the stored pixels";

/// What is asked of an image, and what is known of it before its pixels are read.
pub(crate) struct Request<'a> {
    options: Options,
    want: Want<'a>,
    ros: Option<RosMap>,
    declared: Declared,
    mask: Option<ValidityMask>,
    /// As the image itself declares it.
    spacing: Option<Spacing>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl<'a> Request<'a> {
    /// `path` is the image's, unless it comes from a pipe.
    pub fn new(
        path: Option<&Path>,
        options: &Options,
        want: Want<'a>,
        ros: Option<RosMap>,
    ) -> Result<Self> {
        let mut request = Self {
            options: options.clone(),
            want,
            ros,
            declared: Declared::default(),
            mask: None,
            spacing: None,
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        if let Some(path) = path {
            request.read_sidecars(path)?;
        }
        Ok(request)
    }

    /// Reads the files in which ROS and GDAL describe the image at `path`.
    fn read_sidecars(&mut self, path: &Path) -> Result<()> {
        if self.ros.is_none() && !self.options.has_rule() {
            self.ros = ros::beside(path)?;
        }
        if let Some(bytes) = sidecar(path, ".aux.xml")? {
            match decode_matrix_text(bytes).and_then(|xml| Declared::parse(&xml)) {
                Ok(declared) => self.declared = declared,
                Err(error) => self.warnings.push(format!(
                    "skipped the .aux.xml file beside it, which may declare nodata: {error}; \
                     correct it"
                )),
            }
        }
        if let Some(bytes) = sidecar(path, ".msk")? {
            let mask = ValidityMask::of_sidecar(bytes);
            self.mask = Some(mask.map_err(|error| error.at("the .msk file beside it"))?);
        }
        Ok(())
    }

    fn note_if(&mut self, applies: bool, note: &str) {
        if applies {
            self.notes.push(note.to_owned());
        }
    }

    fn note_frames(&mut self, is_animated: bool) {
        self.note_if(is_animated, "skipped the frames after the first");
    }

    fn note_orientation(&mut self, exif: Option<&[u8]>) {
        self.note_if(exif.is_some_and(tiff::is_turned), ORIENTATION_NOTE);
    }
}

/// The bytes of the file whose name is that of `path` and then `ending`, if there is one.
fn sidecar(path: &Path, ending: &str) -> Result<Option<Vec<u8>>> {
    let Some(path) = folder::side_file(path, ending) else {
        return Ok(None);
    };
    Input::open(&path)?.whole().map(Some)
}

/// Refuses a header that claims more pixels than a file of its size can hold, given the most that
/// its compression can expand.
fn expect_room(decoded_bytes: u128, file_bytes: usize, expansion: u128) -> Result<()> {
    if decoded_bytes > file_bytes as u128 * expansion {
        fail!(
            "the header calls for {decoded_bytes} bytes of pixels, more than a file can hold in \
             {file_bytes} bytes; it is cut short or damaged, so copy or save it again"
        );
    }
    Ok(())
}

//! Finds the images of a TIFF that make the matrix or volume.

use super::codec::Codec;
use super::description::{Axis, Description, product};
use super::file::Directory;
use super::tag::{self, RGB};
use crate::axes::{MAX_USUAL_CHANNELS, size};
use crate::error::{Result, counted, damaged, fail};
use crate::image::Request;

/// The bits of NewSubfileType.
const PREVIEW: usize = 1;
const VALIDITY_MASK: usize = 4;

/// Where the pixels of one slice are.
#[derive(Clone, Copy)]
pub(super) struct Slice<'a> {
    pub directory: &'a Directory,
    pub mask: Option<&'a Directory>,
    /// How far the pixels lie past those that the directory points to.
    pub shift: usize,
    /// The plane to read alone, where samples stand for slices or channels.
    pub sample: Option<usize>,
}

pub(super) struct Stack<'a> {
    pub slices: Vec<Slice<'a>>,
    /// There are several, and they follow one another in space and not in time.
    pub has_depth: bool,
}

/// The slices to read. Takes `--slice` out of the request, and `--channel` if it chooses pages.
pub(super) fn choose<'a>(
    directories: &'a [Directory],
    description: Option<&Description>,
    request: &mut Request,
) -> Result<Stack<'a>> {
    let pages = pages(directories, request);
    let first = pages[0];
    let ([rows, cols], samples) = (first.directory.sides(), first.directory.samples());
    let are_split = samples_are_images(first.directory, description, pages.len(), request);
    let planes = if are_split { samples } else { 1 };
    let page_values = rows.saturating_mul(cols).saturating_mul(samples);
    let axes = description.and_then(|it| it.outer_axes(page_values / planes, samples, pages.len()));
    let mut axes = axes.unwrap_or_default();
    axes.retain(|axis| axis.length != 1);

    // ImageJ above 4 GB, and tifffile on request, write one directory for a whole stack.
    let row_bits = cols.saturating_mul(samples.saturating_mul(first.directory.bits()));
    let page_bytes = row_bits.div_ceil(8).saturating_mul(rows).max(1);
    let room = match Codec::of(first.directory) {
        Ok(Codec::Plain) => first.directory.room(directories).unwrap_or(0) / page_bytes,
        _ => 0,
    };
    let held = pages.len() * planes;
    let described = product(&axes);
    let is_contiguous = pages.len() == 1 && described > held && room > 1;
    if is_contiguous && described > room * planes {
        return Err(damaged(&format!("stack of {described} images")));
    }
    if !is_contiguous && described != held {
        if described > 1 {
            request.warnings.push(format!(
                "the TIFF describes {described} images but holds {held}, which were read as they \
                 come; it may be cut short, or hold several arrays"
            ));
        }
        let name = 'Z';
        let length = held;
        axes = vec![Axis { name, length }];
    }
    let mut images = select(&axes, request)?;
    if let Some(slice) = request.options.slice.take() {
        let Some(&image) = images.get(slice) else {
            let pages = counted(images.len(), "page");
            fail!("there is no slice {slice}: the TIFF has {pages}, counted from 0");
        };
        images = vec![image];
    }
    let slice = |image: usize| {
        let page = image / planes;
        let sample = are_split.then_some(image % planes);
        let (page, shift) = if is_contiguous {
            (first, page * page_bytes)
        } else {
            (pages[page], 0)
        };
        Slice {
            shift,
            sample,
            ..page
        }
    };
    let is_film =
        axes.iter().any(|axis| axis.name == 'T') && axes.iter().all(|axis| axis.name != 'Z');
    Ok(Stack {
        has_depth: images.len() > 1 && !is_film,
        slices: images.into_iter().map(slice).collect(),
    })
}

/// The full-size images, each with the validity mask that follows it.
fn pages<'a>(directories: &'a [Directory], request: &mut Request) -> Vec<Slice<'a>> {
    let page = |directory| Slice {
        directory,
        mask: None,
        shift: 0,
        sample: None,
    };
    let mut pages = Vec::<Slice>::new();
    let mut skipped = 0;
    for directory in directories {
        let kind = directory.first(tag::NEW_SUBFILE_TYPE).unwrap_or(0) & (PREVIEW | VALIDITY_MASK);
        match (kind, pages.last_mut()) {
            (0, _) => pages.push(page(directory)),
            (VALIDITY_MASK, Some(last)) if last.directory.sides() == directory.sides() => {
                last.mask = Some(directory);
            }
            _ => skipped += 1,
        }
    }
    if pages.is_empty() {
        pages.push(page(&directories[0]));
        skipped -= 1;
    }
    let note = format!("skipped {}", counted(skipped, "preview or mask image"));
    request.note_if(skipped > 0, &note);
    pages
}

/// tifffile stores an array of three or four slices as the planes of one image, by default as RGB.
fn samples_are_images(
    first: &Directory,
    description: Option<&Description>,
    pages: usize,
    request: &mut Request,
) -> bool {
    let (Some(Description::Array(axes)), true) = (description, first.is_planar()) else {
        return false;
    };
    if first.photometric() != Some(RGB) {
        return first.alpha().is_none();
    }
    let may_be_depth = pages == 1
        && request.options.channel.is_none()
        && !axes.iter().any(|axis| axis.holds_channels());
    if may_be_depth && !request.options.wants_volume() {
        request.warnings.push(format!(
            "took the {} planes as colours, but tifffile stores as many slices in the same way; \
             for those, give --shape cube or --slice N",
            first.samples()
        ));
    }
    may_be_depth && request.options.wants_volume()
}

/// The numbers of the images along the axis of depth, at one place on all other axes.
fn select(axes: &[Axis], request: &mut Request) -> Result<Vec<usize>> {
    let options = &mut request.options;
    let images = product(axes);
    let spatial = (0..axes.len()).filter(|&axis| !axes[axis].holds_channels());
    let mut depth_axis = spatial.max_by_key(|&axis| (axes[axis].name == 'Z', axes[axis].length));
    // tifffile calls the first of three axes channels in ImageJ's format, unless it is told better.
    let could_be_depth =
        options.slice.is_some() || options.as_volume && images > MAX_USUAL_CHANNELS;
    if axes.len() == 1 && depth_axis.is_none() && options.channel.is_none() && could_be_depth {
        depth_axis = Some(0);
        request.warnings.push(format!(
            "the TIFF calls its {images} images channels, but they were taken as slices; \
             --channel N reads one as a matrix"
        ));
    }
    let (depth, stride) = depth_axis.map_or((1, 1), |axis| {
        (axes[axis].length, product(&axes[axis + 1..]))
    });
    let channels = images / depth;
    let mut channel = 0;
    if channels > 1 {
        channel = options.channel_of(channels)?;
        if options.channel.take().is_none() {
            let names: String = axes.iter().map(|axis| axis.name).collect();
            let lengths: Vec<usize> = axes.iter().map(|axis| axis.length).collect();
            request.warnings.push(format!(
                "read the first of {channels} channels or time points, of images along {names} \
                 ({}); choose one with --channel N",
                size(&lengths)
            ));
        }
    }
    let first = channel / stride * stride * depth + channel % stride;
    Ok((0..depth).map(|slice| first + slice * stride).collect())
}

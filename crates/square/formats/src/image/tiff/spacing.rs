//! The size of a pixel, as GeoTIFF, OME, ImageJ or the resolution tags declare it.

use super::description::{imagej_value, is_imagej, ome_value};
use super::file::Directory;
use super::tag;
use crate::image::gdal::cell_sides;
use crate::spacing::{MAP_UNITS, MILLIMETRES_PER_INCH, NO_UNIT, Spacing};

// The values of ResolutionUnit.
const INCH: usize = 2;
const CENTIMETRE: usize = 3;

/// A side of a pixel.
struct Length {
    size: f64,
    unit: String,
}

/// `first` holds what is said of the whole file. `has_depth` tells that slices in space are read.
pub(super) fn declared(page: &Directory, first: &Directory, has_depth: bool) -> Option<Spacing> {
    if let Some(sides) = on_the_ground(page).or_else(|| on_the_ground(first)) {
        return Spacing::unequal(&sides, MAP_UNITS);
    }
    let description = first.text(tag::IMAGE_DESCRIPTION);
    match ome(&description, has_depth).or_else(|| imagej(&description, first, has_depth)) {
        Some(lengths) => in_one_unit(&lengths),
        None => by_resolution(page),
    }
}

/// The height and width of a GeoTIFF's cell.
fn on_the_ground(page: &Directory) -> Option<[f64; 2]> {
    if let [width, height, ..] = page.reals(tag::MODEL_PIXEL_SCALE)[..] {
        return Some([height, width]);
    }
    let [x_by_col, x_by_row, _, _, y_by_col, y_by_row, ..] =
        page.reals(tag::MODEL_TRANSFORMATION)[..]
    else {
        return None;
    };
    Some(cell_sides([x_by_col, x_by_row], [y_by_col, y_by_row]))
}

fn ome(description: &str, has_depth: bool) -> Option<Vec<Length>> {
    let length = |axis: &str| {
        let size = ome_value(description, &format!("PhysicalSize{axis}"))?;
        let unit = ome_value(description, &format!("PhysicalSize{axis}Unit")).unwrap_or("µm");
        Some(Length {
            size: size.parse().ok()?,
            unit: quick_xml::escape::unescape(unit).ok()?.into_owned(),
        })
    };
    let mut lengths = Vec::from_iter(length("Z").filter(|_| has_depth));
    lengths.extend([length("Y")?, length("X")?]);
    Some(lengths)
}

fn imagej(description: &str, first: &Directory, has_depth: bool) -> Option<Vec<Length>> {
    let value = |key| imagej_value(description, key);
    let depth = value("spacing").and_then(|depth| depth.trim().parse().ok());
    if !is_imagej(description) || depth.is_none() && value("unit").is_none() {
        return None;
    }
    let unit = value("unit").unwrap_or(NO_UNIT);
    let length = |size: f64, unit_key| Length {
        size,
        unit: value(unit_key).unwrap_or(unit).to_owned(),
    };
    // ImageJ reads a resolution in centimetres as such under this one unit.
    let is_converted = unit == "um" && first.first(tag::RESOLUTION_UNIT) == Some(CENTIMETRE);
    let span = if is_converted { 1e4 } else { 1.0 };
    let [down, across] = resolution(first).unwrap_or([span; 2]);
    // ImageJ leaves out a spacing of 1.
    let mut lengths = Vec::from_iter(has_depth.then(|| length(depth.unwrap_or(1.0), "zunit")));
    lengths.extend([length(span / down, "yunit"), length(span / across, "unit")]);
    Some(lengths)
}

fn by_resolution(page: &Directory) -> Option<Spacing> {
    let millimetres = match page.first(tag::RESOLUTION_UNIT).unwrap_or(INCH) {
        INCH => Some(MILLIMETRES_PER_INCH),
        CENTIMETRE => Some(10.0),
        _ => None,
    };
    Spacing::of_density(resolution(page)?, millimetres)
}

/// Pixels to the unit, down and across.
fn resolution(page: &Directory) -> Option<[f64; 2]> {
    let first = |tag| page.reals(tag).first().copied();
    Some([first(tag::Y_RESOLUTION)?, first(tag::X_RESOLUTION)?])
}

/// Brings the lengths to the unit of the last. `None` also if their units cannot be compared.
fn in_one_unit(lengths: &[Length]) -> Option<Spacing> {
    let common = &lengths.last()?.unit;
    let convert = |length: &Length| {
        if length.unit == *common {
            return Some(length.size);
        }
        Some(length.size * known_unit(&length.unit)?.1 / known_unit(common)?.1)
    };
    let steps: Vec<f64> = lengths.iter().map(convert).collect::<Option<_>>()?;
    Spacing::unequal(&steps, known_unit(common).map_or(NO_UNIT, |(name, _)| name))
}

/// A unit's usual name, and its length in metres.
fn known_unit(unit: &str) -> Option<(&'static str, f64)> {
    // ImageJ escapes what is not ASCII, as Java does.
    Some(match unit.trim().to_lowercase().as_str() {
        "å" | "\\u00c5" | "angstrom" => ("Å", 1e-10),
        "nm" | "nanometer" => ("nm", 1e-9),
        "µm" | "μm" | "\\u00b5m" | "um" | "micron" | "microns" | "micrometer" => ("µm", 1e-6),
        "mm" | "millimeter" => ("mm", 1e-3),
        "cm" => ("cm", 1e-2),
        "in" | "inch" => ("inches", MILLIMETRES_PER_INCH / 1e3),
        "m" | "meter" => ("m", 1.0),
        _ => return None,
    })
}

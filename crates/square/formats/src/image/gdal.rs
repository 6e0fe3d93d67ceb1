//! What GDAL declares of a raster's bands, in tags of a TIFF or in an `.aux.xml` file.

use std::collections::BTreeMap;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result, quoted};
use crate::sample::Kind;
use crate::scaling::Scaling;
use crate::spacing::{MAP_UNITS, Spacing};

#[derive(Default)]
pub(super) struct Declared {
    /// For bands that have no value of their own.
    pub usual_nodata: Option<f64>,
    /// `NODATA_VALUES`: a value for each band, which mean nodata only when all occur together.
    pub nodata_pixel: Vec<f64>,
    /// A cell's height and width, from `GeoTransform`.
    cell_sides: Option<[f64; 2]>,
    /// Counted from 0.
    bands: BTreeMap<usize, Band>,
}

#[derive(Default, Clone, Copy)]
struct Band {
    nodata: Option<f64>,
    scale: Option<f64>,
    offset: Option<f64>,
}

impl Declared {
    /// Reads an `.aux.xml` file, or the tag GDAL_METADATA.
    pub fn parse(xml: &str) -> Result<Self> {
        let invalid = || Error("it is not valid XML".to_owned());
        let mut declared = Self::default();
        let mut reader = Reader::from_str(xml);
        let mut open = Vec::new();
        loop {
            match reader.read_event().map_err(|_| invalid())? {
                Event::Start(element) => open.push(element),
                Event::End(_) => drop(open.pop()),
                Event::Text(text) if !text.trim().is_empty() => declared.add(&open, text.trim())?,
                Event::Eof if open.is_empty() => return Ok(declared),
                Event::Eof => return Err(invalid()),
                _ => {}
            }
        }
    }

    /// Takes the text of the innermost of the `open` elements, if it is of interest.
    fn add(&mut self, open: &[BytesStart], text: &str) -> Result<()> {
        let is = |element: &BytesStart, name| element.name().0.eq_ignore_ascii_case(name);
        let number = |element, key| attribute(element, key)?.parse::<usize>().ok();
        let (band, element, key) = match open {
            [_, band, element] if is(band, "PAMRasterBand") => {
                let band = number(band, "band").and_then(|band| band.checked_sub(1));
                (band, element, Some(element.name().0.to_owned()))
            }
            [_, list, item] if is(list, "Metadata") => (None, item, attribute(item, "key")),
            [_, item] if is(item, "Item") => {
                let key = attribute(item, "role").or_else(|| attribute(item, "name"));
                (
                    number(item, "sample"),
                    item,
                    key.filter(|key| key != "SCALE" && key != "OFFSET"),
                )
            }
            [_, element] if is(element, "GeoTransform") => {
                self.cell_sides = parse_transform(text);
                return Ok(());
            }
            _ => return Ok(()),
        };
        let band = band.map(|band| self.bands.entry(band).or_default());
        match (band, key.unwrap_or_default().to_lowercase().as_str()) {
            (Some(band), "nodatavalue") => {
                // GDAL adds the bytes of a value that its 15 digits do not give.
                let hex = attribute(element, "le_hex_equiv").unwrap_or_default();
                band.nodata = Some(match u64::from_str_radix(&hex, 16) {
                    Ok(bytes) => f64::from_bits(bytes.swap_bytes()),
                    Err(_) => parse_number(text)?,
                });
            }
            (Some(band), "scale") => band.scale = Some(parse_number(text)?),
            (Some(band), "offset") => band.offset = Some(parse_number(text)?),
            (None, "nodata_values") => {
                let values = text.split_whitespace().map(parse_number);
                self.nodata_pixel = values.collect::<Result<_>>()?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Fills in what a sidecar leaves open from the file itself. In GDAL the sidecar wins.
    pub fn fall_back_on(&mut self, own: Self) {
        self.usual_nodata = own.usual_nodata;
        if self.nodata_pixel.is_empty() {
            self.nodata_pixel = own.nodata_pixel;
        }
        for (index, own) in own.bands {
            let band = self.bands.entry(index).or_default();
            if band.scale.is_none() && band.offset.is_none() {
                band.scale = own.scale;
                band.offset = own.offset;
            }
        }
    }

    /// Makes `band` the first, for an image of which no other is decoded.
    pub fn keep_only(&mut self, band: usize) {
        self.bands = BTreeMap::from([(0, self.band(band))]);
    }

    fn band(&self, band: usize) -> Band {
        self.bands.get(&band).copied().unwrap_or_default()
    }

    pub fn nodata(&self, band: usize) -> Option<f64> {
        self.band(band).nodata.or(self.usual_nodata)
    }

    /// The bands and values that together make a pixel nodata, when the bands `read` are used.
    pub fn nodata_samples(&self, read: Range<usize>, bands: usize) -> Vec<(usize, f64)> {
        if self.nodata_pixel.len() == bands {
            return self.nodata_pixel.iter().copied().enumerate().collect();
        }
        let samples = read.map(|band| Some((band, self.nodata(band)?)));
        samples.collect::<Option<_>>().unwrap_or_default()
    }

    /// In GDAL a sidecar's transform wins over the image's `own`.
    pub fn spacing_or(&self, own: Option<Spacing>) -> Option<Spacing> {
        match self.cell_sides {
            Some(sides) => Spacing::unequal(&sides, MAP_UNITS),
            None => own,
        }
    }

    pub fn scaling(&self, band: usize, stored: Kind) -> Option<Scaling> {
        let Band { scale, offset, .. } = self.band(band);
        Scaling::new(scale.unwrap_or(1.0), offset.unwrap_or(0.0), stored)
    }
}

/// A cell's height and width, from how far x and y move with a column and with a row.
pub(super) fn cell_sides(x: [f64; 2], y: [f64; 2]) -> [f64; 2] {
    [x[1].hypot(y[1]), x[0].hypot(y[0])]
}

/// GDAL too passes over a transform that is not six numbers.
fn parse_transform(text: &str) -> Option<[f64; 2]> {
    let numbers = text.split(',').map(|number| number.trim().parse().ok());
    let numbers: Vec<f64> = numbers.collect::<Option<_>>()?;
    let [_, x_by_col, x_by_row, _, y_by_col, y_by_row] = numbers[..] else {
        return None;
    };
    Some(cell_sides([x_by_col, x_by_row], [y_by_col, y_by_row]))
}

fn attribute(element: &BytesStart, key: &str) -> Option<String> {
    let attribute = element.try_get_attribute(key).ok()??;
    Some(attribute.value.into_owned())
}

pub(super) fn parse_number(text: &str) -> Result<f64> {
    // As old Windows programs print NaN.
    if text.contains("#QNAN") || text.contains("#IND") {
        return Ok(f64::NAN);
    }
    let number = text.trim().replace(',', ".").parse();
    number.map_err(|_| Error(format!("{} is no number", quoted(text))))
}

//! The axes that tifffile, ImageJ and OME give to the images of a TIFF.

use serde_json::Value;

/// An axis along which whole images follow one another.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    /// Z for depth, T for time, C or S for channels, and Q if it is not known.
    pub name: char,
    pub length: usize,
}

impl Axis {
    pub fn holds_channels(self) -> bool {
        matches!(self.name, 'C' | 'S')
    }
}

pub(super) enum Description {
    /// The axes of the array that tifffile was given, those within an image included.
    Array(Vec<Axis>),
    /// The axes across images, slowest first.
    Hyperstack(Vec<Axis>),
}

impl Description {
    pub fn parse(text: &str) -> Option<Self> {
        let hyperstack = || imagej(text).or_else(|| ome(text)).map(Self::Hyperstack);
        tifffile(text).map(Self::Array).or_else(hyperstack)
    }

    /// The axes across images that hold `image_values` values each, in `samples` samples a pixel.
    pub fn outer_axes(
        &self,
        image_values: usize,
        samples: usize,
        pages: usize,
    ) -> Option<Vec<Axis>> {
        match self {
            Self::Array(axes) => {
                let is_image = |&first: &usize| product(&axes[first..]) == image_values;
                (0..=axes.len())
                    .find(is_image)
                    .map(|first| axes[..first].to_vec())
            }
            Self::Hyperstack(axes) => {
                // Some writers count red, green and blue among the channels.
                let counts_samples = Some(product(axes)) == pages.checked_mul(samples);
                let without_samples = |axis: &Axis| match axis.name {
                    'C' if counts_samples && axis.length.is_multiple_of(samples) => Axis {
                        length: axis.length / samples,
                        ..*axis
                    },
                    _ => *axis,
                };
                Some(axes.iter().map(without_samples).collect())
            }
        }
    }
}

pub(super) fn product(axes: &[Axis]) -> usize {
    axes.iter()
        .fold(1, |all, axis| all.saturating_mul(axis.length))
}

fn tifffile(text: &str) -> Option<Vec<Axis>> {
    // Early versions wrote `shape=(3, 4)`.
    let json: Value = match text.strip_prefix("shape=(") {
        Some(rest) => {
            let sides = rest.trim_end_matches([')', ',']);
            serde_json::from_str(&format!(r#"{{"shape":[{sides}]}}"#)).ok()?
        }
        None => serde_json::from_str(text).ok()?,
    };
    let shape = json["shape"].as_array().filter(|shape| shape.len() <= 64)?;
    let names = json["axes"]
        .as_str()
        .filter(|names| names.len() == shape.len());
    let mut names = names.unwrap_or_default().chars();
    let axis = |side: &Value| {
        Some(Axis {
            name: names.next().unwrap_or('Q').to_ascii_uppercase(),
            length: side.as_u64()?.try_into().ok()?,
        })
    };
    shape.iter().map(axis).collect()
}

pub(super) fn imagej_value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines()
        .find_map(|line| line.strip_prefix(key)?.strip_prefix('='))
}

pub(super) fn is_imagej(text: &str) -> bool {
    imagej_value(text, "ImageJ")
        .or(imagej_value(text, "SCIFIO"))
        .is_some()
}

fn imagej(text: &str) -> Option<Vec<Axis>> {
    if !is_imagej(text) {
        return None;
    }
    let value = |key: &str| imagej_value(text, key);
    let count = |key: &str| {
        value(key)
            .and_then(|count| count.trim().parse().ok())
            .unwrap_or(1)
    };
    let lengths = match ["channels", "slices", "frames"].map(count) {
        [1, 1, 1] => [1, count("images"), 1],
        lengths => lengths,
    };
    ordered(value("order").unwrap_or("czt"), lengths).or_else(|| ordered("czt", lengths))
}

/// The first attribute of this name in OME's XML.
pub(super) fn ome_value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let (_, after) = text.split_once(&format!(" {key}="))?;
    after.split(['"', '\'']).nth(1)
}

fn ome(text: &str) -> Option<Vec<Axis>> {
    let value = |key: &str| ome_value(text, key);
    let count = |key| value(key)?.parse().ok();
    let order = value("DimensionOrder")?.strip_prefix("XY")?;
    ordered(order, [count("SizeC")?, count("SizeZ")?, count("SizeT")?])
}

/// The axes C, Z and T of these lengths, slowest first, given their order from the fastest.
fn ordered(order: &str, lengths: [usize; 3]) -> Option<Vec<Axis>> {
    let axis = |name: char| {
        let name = name.to_ascii_uppercase();
        let length = lengths["CZT".find(name)?];
        Some(Axis { name, length })
    };
    order
        .chars()
        .rev()
        .map(axis)
        .collect::<Option<Vec<_>>>()
        .filter(|axes| axes.len() == 3)
}

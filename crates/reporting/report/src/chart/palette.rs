//! Reduces an image to a palette, which makes its PNG much smaller.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::iter::{repeat_n, zip};

use itertools::Itertools;

const MOST_COLOURS: usize = 256;

pub(super) type Rgb = [u8; 3];

pub(super) struct Indexed {
    /// The commonest colours.
    pub palette: Vec<Rgb>,
    /// For each pixel, the nearest of them.
    pub indices: Vec<u8>,
}

impl Indexed {
    pub fn of(pixels: &[Rgb]) -> Self {
        // A figure is mostly long runs of one colour, and each run is looked up once.
        let runs: Vec<&[Rgb]> = pixels.chunk_by(|a, b| a == b).collect();
        let mut counts: HashMap<Rgb, usize> = HashMap::new();
        for run in &runs {
            *counts.entry(run[0]).or_default() += run.len();
        }

        let mut palette: Vec<Rgb> = counts.keys().copied().collect();
        palette.sort_by_key(|colour| (Reverse(counts[colour]), *colour));
        palette.truncate(MOST_COLOURS);

        let index_of: HashMap<Rgb, u8> = counts
            .keys()
            .map(|&colour| (colour, nearest(&palette, colour)))
            .collect();
        let mut indices = Vec::with_capacity(pixels.len());
        for run in runs {
            indices.extend(repeat_n(index_of[&run[0]], run.len()));
        }
        Self { palette, indices }
    }
}

fn nearest(palette: &[Rgb], colour: Rgb) -> u8 {
    let entries = palette.iter();
    let index = entries.position_min_by_key(|&&entry| squared_distance(entry, colour));
    index.expect("an image has a colour") as u8
}

fn squared_distance(one: Rgb, other: Rgb) -> u32 {
    zip(one, other)
        .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
        .sum()
}

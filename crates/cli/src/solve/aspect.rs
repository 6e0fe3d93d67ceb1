//! Reads the value of `--aspect`.

use std::num::NonZeroU64;

use maxsq_shapes::Aspect;

/// Both parts are counted in millionths, so that 1.85:1 is exact.
const DECIMALS: usize = 6;

pub fn parse(text: &str) -> Result<Aspect, &'static str> {
    let aspect = text.split_once(':').and_then(|(width, height)| {
        Some(Aspect {
            width: millionths(width)?,
            height: millionths(height)?,
        })
    });
    aspect.ok_or(
        "give width:height, such as 16:9 or 1.85:1, with both above 0 and at most 6 decimals",
    )
}

fn millionths(number: &str) -> Option<NonZeroU64> {
    let number = number.trim();
    let (whole, decimals) = number.split_once('.').unwrap_or((number, ""));
    if decimals.len() > DECIMALS {
        return None;
    }
    format!("{whole}{decimals:0<DECIMALS$}").parse().ok()
}

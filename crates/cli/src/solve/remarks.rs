//! What to say of an answer, where the number alone would mislead.

use maxsq_formats::{Options, Reading};

use super::answer::Answer;

/// Why nothing was found, with advice only where a flag can change that.
pub fn on_nothing(
    answer: &Answer,
    reading: &Reading,
    options: &Options,
    has_ones: bool,
) -> Option<String> {
    if answer.footprint().is_some() {
        return None;
    }
    if let (Answer::OfAspect(aspect, _), &[rows, cols]) = (answer, &reading.sides[..]) {
        let (height, width) = aspect.sides(1);
        if has_ones || height > rows || width > cols {
            return Some(format!(
                "note: no such rectangle fits: the smallest has height {height} and width {width}"
            ));
        }
    }
    let part = match (options.slice, options.channel) {
        (Some(slice), Some(channel)) => Some(format!("slice {slice} of channel {channel}")),
        (Some(slice), None) => Some(format!("slice {slice}")),
        (None, Some(channel)) => Some(format!("channel {channel}")),
        (None, None) => None,
    };
    match &reading.advice {
        Some(advice) => Some(format!(
            "warning: there is no one-cell, yet {} is not blank: {advice}",
            part.as_deref().unwrap_or("the file")
        )),
        None => part.map(|part| format!("note: {part} is blank")),
    }
}

/// What the answer measures, if the file's cells are longer one way than another.
pub fn on_spacing(answer: &Answer, reading: &Reading) -> Option<String> {
    let spacing = reading.spacing.as_ref()?;
    let axes = match spacing.axes() {
        2 => "height×width",
        _ => "slice×row×column",
    };
    let cell = spacing.measure(&[1; 3]);
    let declared = format!("the file declares cells of {cell} ({axes})");
    let Some((_, area)) = answer.footprint() else {
        return Some(format!("note: {declared}"));
    };
    // Only a cube has a depth, which equals its height.
    let size = spacing.measure(&[area.height, area.height, area.width]);
    let shape = answer.shape();
    Some(match answer {
        // The largest rectangle is the same however the cells are stretched.
        Answer::Rectangle(_) => format!("note: {declared}, so this {shape} measures {size}"),
        _ => format!("warning: {declared}, so this {shape} of cells measures {size}"),
    })
}

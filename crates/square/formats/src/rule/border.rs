//! Finds a plain border around a picture, such as the margin of a scan or the bars of a film.

use super::Gaps;
use crate::sample::Sample;

/// Fewer rows or columns than this leave nothing for a border to go around.
const LEAST_SIDE: usize = 3;

/// What the rows so far show of the level in the top left corner.
pub(super) struct Border {
    /// The least and greatest values that belong to it.
    pub low: f64,
    pub high: f64,
    fills_top: bool,
    rows: usize,
    /// The rows that both start and end with it.
    framed_rows: usize,
    /// It also lies between other values of a row, where taking it out leaves holes.
    pub recurs_inside: bool,
}

impl Border {
    /// Lossy compression spreads white over the levels from `least_white` up.
    pub fn of_first_row<T: Sample>(
        values: &[T],
        gaps: Gaps,
        least_white: Option<f64>,
    ) -> Option<Self> {
        if values.len() < LEAST_SIDE || gaps.hides(0) {
            return None;
        }
        let corner: f64 = values[0].into();
        let (low, high) = match least_white {
            None => (corner, corner),
            Some(least) if corner >= least => (least, f64::INFINITY),
            Some(_) => return None,
        };
        let range = T::within(low, high);
        let on_top = values.iter().filter(|value| value.is_in(range)).count();
        Some(Self {
            low,
            high,
            fills_top: is_most(on_top, values.len()),
            rows: 0,
            framed_rows: 0,
            recurs_inside: false,
        })
    }

    /// Only a row that `is_varied` is searched, so that masks are read at full speed.
    pub fn add<T: Sample>(&mut self, values: &[T], is_varied: bool) {
        let range = T::within(self.low, self.high);
        let belongs = |value: &T| value.is_in(range);
        self.rows += 1;
        if values.first().is_some_and(belongs) && values.last().is_some_and(belongs) {
            self.framed_rows += 1;
        }
        if is_varied && !self.recurs_inside {
            let start = values.iter().position(|value| !belongs(value));
            let end = values.iter().rposition(|value| !belongs(value));
            if let (Some(start), Some(end)) = (start, end) {
                self.recurs_inside = values[start..end].iter().any(belongs);
            }
        }
    }

    /// Whether it lines the top or both sides.
    pub fn is_plain(&self) -> bool {
        self.rows >= LEAST_SIDE && (self.fills_top || is_most(self.framed_rows, self.rows))
    }
}

/// A turned picture touches each edge in a few places.
fn is_most(count: usize, total: usize) -> bool {
    count * 10 >= total * 9
}

//! What theory expects of a random matrix, as a check on the generator.

use maxsq_analysis::stats::ln;
use maxsq_record::Size;

/// Enough to narrow any side down to the precision of an `f64`.
const BISECTIONS: usize = 60;

/// The side k at which a random matrix is expected to hold one all-ones square:
/// (rows − k + 1)(cols − k + 1) · density^(k²) = 1. The largest square's side is mostly ⌊k⌋.
pub fn predicted_side(size: Size, density: f64) -> f64 {
    let rows = size.rows as f64;
    let cols = size.cols as f64;
    let log_density = ln(density);
    let mut low = 0.0;
    let mut high = rows.min(cols);
    for _ in 0..BISECTIONS {
        let side = (low + high) / 2.0;
        let places = (rows - side + 1.0) * (cols - side + 1.0);
        let log_expected = ln(places) + side * side * log_density;
        if log_expected >= 0.0 {
            low = side;
        } else {
            high = side;
        }
    }
    low
}

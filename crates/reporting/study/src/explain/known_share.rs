//! The control in which cache misses are a known share of the gap.
//!
//! A cache-bound control shows that the method sees misses where there is little else. This one
//! shows that it measures a share as small as the one that decides H4.

use maxsq_analysis::contrast::Split;
use maxsq_analysis::{Dataset, Estimate};

use super::cache_figures::cache_share;

/// What sized the share has an error of its own, of so many percentage points. Without it, a
/// precise measurement would fail.
const SIZING_ERROR: f64 = 2.0;
/// The interval may reach so many percentage points from the known share. Without a bound, noise
/// alone would pass.
const REACH: f64 = 10.0;

/// Both shares are in percent.
#[derive(Debug, Clone, Copy)]
pub(crate) struct KnownShare {
    known: f64,
    /// By the estimator of H4. `None` if the control was not timed, or shows no gap.
    measured: Option<Estimate>,
}

impl KnownShare {
    /// One for each such control that the experiment has.
    pub fn all(data: &Dataset, splits: &[Split]) -> Vec<Self> {
        let mut controls = Vec::new();
        for contrast in &data.run().experiment.contrasts {
            if let Some(share) = contrast.known_share {
                let split = splits.iter().find(|split| split.contrast == contrast);
                controls.push(Self {
                    known: 100.0 * share,
                    measured: split.and_then(cache_share),
                });
            }
        }
        controls
    }

    /// Whether the interval comes within [`SIZING_ERROR`] of the known share, and stays within
    /// [`REACH`] of it.
    pub fn is_found(self) -> bool {
        let Some(measured) = self.measured else {
            return false;
        };
        let error = measured.map(|share| share - self.known);
        let is_biased = error.above(SIZING_ERROR) || error.below(-SIZING_ERROR);
        let is_precise = error.above(-REACH) && error.below(REACH);
        is_precise && !is_biased
    }

    pub fn sentence(self) -> String {
        let control = format!(
            "In a control whose cache misses are known to be {:.0}% of the gap, the method",
            self.known
        );
        let Some(measured) = self.measured else {
            return format!("{control} measured no share.");
        };
        let judgement = if self.is_found() {
            "so it finds that share"
        } else {
            "which is too far off or too uncertain to count as finding it"
        };
        format!("{control} measures {}, {judgement}.", measured.show("%"))
    }
}

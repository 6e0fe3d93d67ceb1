//! The positive control: an instrument that cannot see a strided walk says nothing of caches.

use itertools::{chain, iproduct};
use maxsq_record::{Source, metric};

use crate::verdict::settled;
use maxsq_analysis::{Dataset, Estimate, Evidence, Group};

const SLOWER: f64 = 1.25;
const MORE_MISSES: f64 = 3.0;

/// What one instrument saw of the strided walk, where it saw it most clearly.
#[derive(Debug, Clone, PartialEq)]
pub struct Control {
    pub source: Source,
    /// Wall time, or L1 misses.
    pub metric: &'static str,
    /// The two solvers and their input.
    pub comparison: String,
    /// The strided walk's figure over the matched walk's.
    pub ratio: Estimate,
    /// What the ratio must exceed.
    pub bound: f64,
}

impl Control {
    pub fn evidence(&self) -> Evidence {
        Evidence::of(self.metric, self.source)
    }

    pub fn is_detected(&self) -> bool {
        settled(self.ratio, self.source).above(self.bound)
    }
}

/// One control for each instrument that measured a strided walk beside a matched one.
pub fn controls(data: &Dataset) -> Vec<Control> {
    let counts = Source::ALL.map(|source| (source, metric::L1D_MISSES, MORE_MISSES));
    let instruments = chain([(Source::Native, metric::WALL_NS, SLOWER)], counts);
    let clearest = |(source, metric, bound)| {
        let mut seen = Vec::new();
        for group in Group::random(data) {
            for (pair, case) in iproduct!(data.strided_pairs(group.part()), group.cases) {
                let names = pair.map(|solver| &solver.name);
                let [against, with] = names.map(|name| data.per_seed(case, name, source, metric));
                seen.extend(against.ratio(&with).map(|ratio| Control {
                    source,
                    metric,
                    comparison: format!("{} over {}, {}", names[0], names[1], case.label()),
                    ratio,
                    bound,
                }));
            }
        }
        let clarity = |control: &Control| settled(control.ratio, source).low.unwrap_or(0.0);
        seen.into_iter()
            .max_by(|a, b| clarity(a).total_cmp(&clarity(b)))
    };
    instruments.filter_map(clearest).collect()
}

/// Why `evidence` cannot be trusted on caches, if it cannot.
pub(super) fn doubt(controls: &[Control], evidence: Evidence) -> Option<String> {
    let label = evidence.label();
    match controls.iter().find(|each| each.evidence() == evidence) {
        Some(control) if control.is_detected() => None,
        Some(control) => Some(format!(
            "The positive control was not detected by {label}: the strided walk gave {}, and \
             must exceed {}×.",
            control.ratio.show("×"),
            control.bound
        )),
        None => Some(format!(
            "There is no positive control for {label}: add a -strided solver beside its matched \
             walk."
        )),
    }
}

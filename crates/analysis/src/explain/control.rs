//! The positive control: an instrument that cannot see a strided walk says nothing of caches.

use maxsq_record::{Layout, Source, metric};

use super::lineup::{Form, Lineup};
use super::rule::{Trial, settled};
use crate::{Dataset, Estimate, Evidence};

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
    let lineups = Lineup::all(data);
    let counts = Source::ALL.map(|source| (source, metric::L1D_MISSES, MORE_MISSES));
    let instruments = [(Source::Native, metric::WALL_NS, SLOWER)]
        .into_iter()
        .chain(counts);
    let clearest = |(source, metric, bound)| {
        let mut seen = Vec::new();
        for lineup in &lineups {
            for strided in lineup
                .solvers
                .iter()
                .filter(|own| own.layout == Layout::Strided)
            {
                let mut layouts = [Layout::ColMajor, Layout::RowMajor].into_iter();
                let Some(matched) =
                    layouts.find_map(|layout| lineup.find(Form::of(strided).in_layout(layout)))
                else {
                    continue;
                };
                seen.extend(lineup.cases().filter_map(|case| {
                    let [against, with] = [strided, matched]
                        .map(|own| data.per_seed(case, &own.name, source, metric));
                    let comparison =
                        format!("{} over {}, {}", strided.name, matched.name, case.label());
                    Some(Control {
                        source,
                        metric,
                        comparison,
                        ratio: against.ratio(&with)?,
                        bound,
                    })
                }));
            }
        }
        let clarity = |own: &Control| settled(own.ratio, source).low.unwrap_or(0.0);
        seen.into_iter()
            .max_by(|a, b| clarity(a).total_cmp(&clarity(b)))
    };
    instruments.filter_map(clearest).collect()
}

/// Why `evidence` cannot be trusted on caches, if it cannot.
pub(super) fn blindness(controls: &[Control], evidence: Evidence) -> Option<String> {
    let label = evidence.label();
    match controls.iter().find(|own| own.evidence() == evidence) {
        Some(control) if control.is_detected() => None,
        Some(control) => Some(format!(
            "The positive control was not detected by {label}: the strided walk gave {}, and must exceed {}×.",
            control.ratio.show("×"),
            control.bound
        )),
        None => Some(format!(
            "There is no positive control for {label}: add a -strided solver beside its matched walk."
        )),
    }
}

/// Runs `trial` on those of `sources` that saw the control. If they have nothing to say, what the
/// others say is shown but not trusted.
pub(super) fn gated(
    controls: &[Control],
    sources: &[Source],
    trial: impl Fn(&[Source]) -> Trial,
) -> Trial {
    let doubt = |source| blindness(controls, Evidence::of(metric::L1D_MISSES, source));
    let sighted: Vec<Source> = sources
        .iter()
        .copied()
        .filter(|&own| doubt(own).is_none())
        .collect();
    let trusted = trial(&sighted);
    if !trusted.is_empty() {
        return trusted;
    }
    let doubted = |&source: &Source| {
        let mut trial = trial(&[source]);
        trial.doubt(doubt(source)?);
        Some(trial).filter(|trial| !trial.is_empty())
    };
    sources.iter().find_map(doubted).unwrap_or(trusted)
}

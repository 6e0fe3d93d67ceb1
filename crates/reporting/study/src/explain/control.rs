//! The positive control: an instrument that cannot see a strided walk says nothing of caches.

use maxsq_analysis::misses::{Level, MissCount};
use maxsq_analysis::{Dataset, Estimate, Evidence, Group};
use maxsq_record::{Source, metric};

use crate::verdict::settled;

/// The factors by which the strided walk must exceed the matched one.
const SLOWER: f64 = 1.25;
const MORE_MISSES: f64 = 3.0;

/// A way to see the strided walk.
#[derive(Debug, Clone)]
pub(crate) enum Instrument {
    Clock,
    L1(MissCount),
}

impl Instrument {
    pub fn source(&self) -> Source {
        match self {
            Self::Clock => Source::Native,
            Self::L1(count) => count.source,
        }
    }

    pub fn column(&self) -> &str {
        match self {
            Self::Clock => metric::WALL_NS,
            Self::L1(count) => &count.column,
        }
    }

    /// What it measures.
    pub fn quantity(&self) -> String {
        match self {
            Self::Clock => "time".into(),
            Self::L1(count) => count.name(),
        }
    }

    /// What the strided walk's figure over the matched walk's must exceed.
    pub fn bound(&self) -> f64 {
        match self {
            Self::Clock => SLOWER,
            Self::L1(_) => MORE_MISSES,
        }
    }
}

/// What one instrument saw of the strided walk, where it saw it most clearly.
#[derive(Debug, Clone)]
pub(crate) struct Control {
    pub instrument: Instrument,
    /// The two solvers and their input.
    pub comparison: String,
    /// The strided walk's figure over the matched walk's.
    pub ratio: Estimate,
}

impl Control {
    pub fn is_detected(&self) -> bool {
        self.least_ratio() > self.instrument.bound()
    }

    /// The lower end of the ratio's interval, or 0 if it has none.
    fn least_ratio(&self) -> f64 {
        settled(self.ratio, self.instrument.source())
            .low
            .unwrap_or(0.0)
    }

    fn evidence(&self) -> Evidence {
        Evidence::of(self.instrument.column(), self.instrument.source())
    }

    fn counts_demand(&self) -> bool {
        matches!(&self.instrument, Instrument::L1(count) if count.is_demand)
    }
}

/// One control for each instrument that measured a strided walk beside a matched one.
pub(crate) fn controls(data: &Dataset) -> Vec<Control> {
    let mut instruments = vec![Instrument::Clock];
    instruments.extend(Level::L1.counts(data).into_iter().map(Instrument::L1));
    instruments
        .iter()
        .filter_map(|instrument| clearest(data, instrument))
        .collect()
}

fn clearest(data: &Dataset, instrument: &Instrument) -> Option<Control> {
    let source = instrument.source();
    let column = instrument.column();
    let mut seen = Vec::new();
    for group in Group::random(data) {
        for [strided, matched] in data.strided_pairs(group.part()) {
            for case in &group.cases {
                let against = data.per_seed(case, &strided.name, source, column);
                let along = data.per_seed(case, &matched.name, source, column);
                let Some(ratio) = against.ratio(&along) else {
                    continue;
                };
                seen.push(Control {
                    instrument: instrument.clone(),
                    comparison: format!("{} over {}, {}", strided.name, matched.name, case.label()),
                    ratio,
                });
            }
        }
    }
    seen.into_iter()
        .max_by(|a, b| a.least_ratio().total_cmp(&b.least_ratio()))
}

/// Why the clock cannot be trusted on caches, if it cannot.
pub(super) fn doubt_of_clock(controls: &[Control]) -> Option<String> {
    let control = controls
        .iter()
        .find(|each| each.evidence() == Evidence::Timing);
    doubt(control, Evidence::Timing)
}

/// The same for a count at any level. The instrument's L1 count of the same kind vouches for it,
/// or else its other one.
pub(super) fn doubt_of_count(controls: &[Control], count: &MissCount) -> Option<String> {
    let control = controls
        .iter()
        .filter(|each| each.evidence() == count.evidence())
        .min_by_key(|each| each.counts_demand() != count.is_demand);
    doubt(control, count.evidence())
}

fn doubt(control: Option<&Control>, evidence: Evidence) -> Option<String> {
    let label = evidence.label();
    match control {
        Some(control) if control.is_detected() => None,
        Some(control) => Some(format!(
            "The positive control was not detected by {label}: the strided walk gave {}, and must \
             exceed {}×.",
            control.ratio.show("×"),
            control.instrument.bound()
        )),
        None => Some(format!(
            "There is no positive control for {label}: add a -strided solver beside its matched \
             walk."
        )),
    }
}

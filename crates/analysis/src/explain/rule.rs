//! From intervals to findings, and from findings to a verdict.

use std::collections::BTreeSet;

use maxsq_record::Source;

use crate::{Estimate, Evidence, Outcome, PerSeed, Quantity, Verdict, bootstrap, text};

/// A smaller share than this is no meaningful effect.
const MEANINGFUL: f64 = 0.2;
/// From this share on, a cause is the main one.
const MAIN: f64 = 0.5;

/// How [`Finding::of_share`] decides.
pub(super) fn share_rule() -> String {
    let (meaningful, main) = (100.0 * MEANINGFUL, 100.0 * MAIN);
    format!(
        "It fails where the interval lies below {meaningful}%. Where it lies above, it holds from a share of {main}%, and else in part."
    )
}

/// What one test shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Finding {
    Holds,
    Partly,
    Fails,
    /// The interval spans the boundary.
    Open,
    /// The test does not apply, and is not counted.
    Moot,
}

impl Finding {
    /// Judges `effect` as a share of `whole`. The contrast is linear, so its interval stays sound
    /// where `whole` is near 0.
    pub fn of_share(effect: &PerSeed, whole: &PerSeed) -> Self {
        let beyond = |share: f64| {
            effect
                .zip(whole, |effect, whole| effect - share * whole)
                .mean()
        };
        match (whole.mean(), beyond(MEANINGFUL), beyond(MAIN)) {
            (Some(whole), ..) if whole.below(0.0) => Self::Moot,
            (Some(whole), Some(meaningful), Some(main)) if whole.above(0.0) => {
                match Self::of_excess(meaningful, 0.0) {
                    Self::Holds if main.value < 0.0 => Self::Partly,
                    finding => finding,
                }
            }
            _ => Self::Open,
        }
    }

    /// It holds above `bound`, and fails below.
    pub fn of_excess(estimate: Estimate, bound: f64) -> Self {
        match (estimate.above(bound), estimate.below(bound)) {
            (true, _) => Self::Holds,
            (_, true) => Self::Fails,
            _ => Self::Open,
        }
    }

    /// The finding on a claim that needs both.
    pub fn and(self, other: Self) -> Self {
        let weakest_first = [Self::Fails, Self::Moot, Self::Open, Self::Partly];
        let found = weakest_first
            .into_iter()
            .find(|weak| [self, other].contains(weak));
        found.unwrap_or(Self::Holds)
    }
}

/// A simulated count has no measuring error, so it is judged by its value.
pub(super) fn settled(estimate: Estimate, source: Source) -> Estimate {
    match source {
        Source::Native => estimate,
        _ => Estimate::around(estimate.value, Some(0.0), estimate.seeds),
    }
}

/// `effect` as a percentage of `whole`; `None` unless `whole` is clearly positive.
pub(super) fn percentage(effect: &PerSeed, whole: &PerSeed) -> Option<Estimate> {
    whole
        .mean()
        .filter(|whole| whole.low.unwrap_or(whole.value) > 0.0)?;
    bootstrap(&[effect.clone(), whole.clone()], |means| {
        100.0 * means[0] / means[1]
    })
}

/// What is claimed, and how it is judged.
pub(super) struct Hypothesis {
    pub id: &'static str,
    pub claim: &'static str,
    pub rule: String,
    /// Completes "This needs …".
    pub needs: &'static str,
}

struct Test {
    /// A build or a cache level; may be empty.
    group: String,
    place: String,
    finding: Finding,
}

/// The tests of one hypothesis, and what the reader is told of them.
#[derive(Default)]
pub(super) struct Trial {
    tests: Vec<Test>,
    figures: Vec<Quantity>,
    evidence: BTreeSet<Evidence>,
    sentences: Vec<String>,
    /// Why no finding may be trusted.
    doubt: Option<String>,
}

impl Trial {
    pub fn test(&mut self, group: &str, place: impl ToString, finding: Finding) {
        self.tests.push(Test {
            group: group.into(),
            place: place.to_string(),
            finding,
        });
    }

    pub fn figure(&mut self, name: impl Into<String>, estimate: Option<Estimate>, unit: &str) {
        self.figures
            .extend(estimate.map(|estimate| Quantity::new(name, estimate, unit)));
    }

    pub fn rests_on(&mut self, evidence: Evidence) {
        self.evidence.insert(evidence);
    }

    pub fn say(&mut self, sentence: impl Into<String>) {
        self.sentences.push(sentence.into());
    }

    /// Says `start`, then each percentage with its build.
    pub fn say_shares(&mut self, start: &str, shares: &[(&str, Option<Estimate>)]) {
        let shown = |&(build, share): &(&str, Option<Estimate>)| {
            Some(format!("{}% in {build}", text::number(share?.value)))
        };
        let shown: Vec<String> = shares.iter().filter_map(shown).collect();
        if !shown.is_empty() {
            self.say(format!("{start} {}.", text::list(shown)));
        }
    }

    pub fn doubt(&mut self, reason: String) {
        self.doubt = Some(reason);
    }

    pub fn is_empty(&self) -> bool {
        self.tests.is_empty()
    }

    fn tally(&self, finding: Finding) -> usize {
        self.tests
            .iter()
            .filter(|test| test.finding == finding)
            .count()
    }

    fn outcome(&self) -> Outcome {
        let [holds, partly, fails, open] = [
            Finding::Holds,
            Finding::Partly,
            Finding::Fails,
            Finding::Open,
        ]
        .map(|own| self.tally(own));
        let decided = holds + partly + fails;
        match () {
            _ if self.is_empty() => Outcome::NotTested,
            _ if self.doubt.is_some() || decided == 0 => Outcome::Inconclusive,
            _ if decided > holds.max(fails) => Outcome::Mixed,
            _ if decided < 2 * open => Outcome::Inconclusive,
            _ if holds > 0 => Outcome::Supported,
            _ => Outcome::Refuted,
        }
    }

    /// Where `finding` was made. A group that agrees throughout goes by its name alone.
    fn places(&self, finding: Finding) -> String {
        let mut seen = BTreeSet::new();
        let groups = self
            .tests
            .iter()
            .map(|test| &*test.group)
            .filter(|&group| seen.insert(group));
        let describe = |group: &str| {
            let own = || {
                self.tests
                    .iter()
                    .filter(|test| test.group == group && test.finding != Finding::Moot)
            };
            let places: Vec<&str> = own()
                .filter(|test| test.finding == finding)
                .map(|test| &*test.place)
                .collect();
            match places.len() {
                0 => None,
                _ if group.is_empty() => Some(text::list(places)),
                count if count == own().count() => Some(group.into()),
                _ => Some(format!("{group} ({})", text::list(places))),
            }
        };
        text::list(groups.filter_map(describe))
    }

    fn summary(&self) -> Vec<String> {
        let counted = self.tests.len() - self.tally(Finding::Moot);
        let phrases = [
            (Finding::Holds, "It holds"),
            (Finding::Partly, "It holds in part"),
            (Finding::Fails, "It fails"),
            (Finding::Open, "The data cannot decide"),
        ];
        let sentence = |(finding, phrase)| match self.tally(finding) {
            0 => None,
            1 if counted == 1 => Some(format!(
                "{phrase} for {}, the only test.",
                self.places(finding)
            )),
            all if all == counted => Some(format!("{phrase} in all {all} tests.")),
            _ => Some(format!("{phrase} for {}.", self.places(finding))),
        };
        match counted {
            0 => vec!["No configuration shows an effect that this test could explain.".into()],
            _ => phrases.into_iter().filter_map(sentence).collect(),
        }
    }

    pub fn verdict(self, hypothesis: Hypothesis) -> Verdict {
        let verdict = self.outcome();
        let sentences = match (verdict, &self.doubt) {
            (Outcome::NotTested, _) => vec![format!("This needs {}.", hypothesis.needs)],
            (_, Some(doubt)) => vec![doubt.clone()],
            _ => [self.sentences.clone(), self.summary()].concat(),
        };
        let tested = verdict != Outcome::NotTested;
        Verdict {
            id: hypothesis.id.into(),
            verdict,
            build: None,
            claim: hypothesis.claim.into(),
            figures: self.figures,
            rule: hypothesis.rule,
            evidence: self.evidence.into_iter().filter(|_| tested).collect(),
            sentence: sentences.join(" "),
        }
    }
}

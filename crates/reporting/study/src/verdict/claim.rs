//! A claim, and its verdict in one build.

use maxsq_analysis::{Evidence, Outcome};
use maxsq_record::{Claims, Run};

use super::{Tried, Verdict};

/// One claim, and the `Judge` that tries it in a build.
pub(crate) struct Claim<Judge> {
    pub id: &'static str,
    /// What is claimed, then after a colon any numbers that the paper gives for it.
    pub text: String,
    pub rule: String,
    pub judge: Judge,
}

impl<Judge> Claim<Judge> {
    /// Its verdict in `build`, where the judge came to `tried`.
    pub fn verdict(&self, run: &Run, kind: Claims, build: &str, tried: Tried) -> Verdict {
        let mut verdict = Verdict {
            id: self.id.into(),
            verdict: Outcome::NotTested,
            build: Some(build.into()),
            claim: self.text.clone(),
            figures: Vec::new(),
            rule: self.rule.clone(),
            evidence: Vec::new(),
            sentence: String::new(),
            by_build: None,
        };
        match tried {
            Err(reason) => verdict.sentence = format!("Not tested: {reason}."),
            Ok(mut trial) => {
                // verdicts.json is read without the report's warning.
                if run.build.debug {
                    trial.doubt = Some("Void, because a debug build measured it.".into());
                }
                verdict.verdict = trial.outcome(kind);
                verdict.sentence = trial.sentence();
                if run.machine.scripted && trial.evidence.contains(&Evidence::Hardware) {
                    verdict.sentence += " The hardware counts are scripted, not measured.";
                }
                verdict.figures = trial.figures;
                verdict.evidence = trial.evidence.into_iter().collect();
                // A sole instrument is named once, by the verdict.
                if verdict.evidence.len() == 1 {
                    for figure in &mut verdict.figures {
                        figure.evidence = None;
                    }
                }
            }
        }
        verdict
    }
}

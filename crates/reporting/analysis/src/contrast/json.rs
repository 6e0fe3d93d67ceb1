//! A split as contrasts.json has it.

use maxsq_record::{Cause, SourceLine};
use serde_json::{Value, json};

use super::share::Share;
use super::split::Split;

impl Split<'_> {
    /// Its entry in contrasts.json.
    pub fn as_json(&self) -> Value {
        let line = self.culprit().map(|line| {
            let SourceLine { file, text, .. } = line.source;
            json!({ "file": file, "line": line.source.line, "text": text, "share": line.share })
        });
        let peak_bytes = self
            .peak_bytes()
            .map(|peaks| json!({ "baseline": peaks.baseline, "candidate": peaks.candidate }));
        let size = self.group.cases[self.group.cases.len() - 1].size;
        let mut json = json!({
            "baseline": self.contrast.baseline,
            "candidate": self.contrast.candidate,
            "build": self.build(),
            "control": self.contrast.control,
            "ratio": self.ratio,
            "ratio_in_loop": self.ratio_in_loop,
            "ratio_kept": self.ratio_kept(),
            "causes": self.causes_as_json(),
            "largest_cause": self.largest().map(|share| share.cause),
            "largest_cause_is_clear": self.largest().map(|_| self.is_largest_clear()),
            "line": line,
            "allocation": self.allocation(),
            "cure": self.cure(),
            "peak_bytes": peak_bytes,
        });
        if let Some(items) = size.items {
            json["size"] = size.cols.into();
            json["items"] = items.into();
            json["answer_varies"] = (!self.group.has_constant_answers()).into();
        }
        json
    }

    fn causes_as_json(&self) -> Vec<Value> {
        let mut causes = Vec::new();
        for cause in Cause::ALL {
            match self.share(cause) {
                Some(share) => causes.push(share_as_json(share, "cause", cause.name())),
                None if cause.is_always_listed() => causes.push(json!({
                    "cause": cause,
                    "ns_per_cell": null,
                    "low": null,
                    "high": null,
                    "kind": "not-measured",
                })),
                None => {}
            }
        }
        causes
    }
}

/// `share`, with its `name` under `key`.
fn share_as_json(share: &Share, key: &str, name: &str) -> Value {
    let mut json = json!({
        key: name,
        "ns_per_cell": share.ns_per_cell.value,
        "low": share.ns_per_cell.low,
        "high": share.ns_per_cell.high,
        "kind": share.kind,
    });
    if !share.parts.is_empty() {
        let part = |part: &Share| share_as_json(part, "part", &part.name);
        json["parts"] = share.parts.iter().map(part).collect();
    }
    json
}

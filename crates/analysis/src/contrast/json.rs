//! A split as contrasts.json has it.

use serde_json::{Value, json};

use super::share::Share;
use super::split::Split;

impl Split<'_> {
    /// Its entry in contrasts.json.
    pub fn as_json(&self) -> Value {
        let cause = |share: &Share| share_as_json(share, "cause", share.cause.name());
        let line = self
            .culprit()
            .map(|line| json!({ "file": line.file, "line": line.line, "text": line.text }));
        json!({
            "baseline": self.contrast.baseline,
            "candidate": self.contrast.candidate,
            "build": self.build(),
            "control": self.contrast.control,
            "ratio": self.ratio,
            "causes": self.causes.iter().map(cause).collect::<Value>(),
            "largest_cause": self.largest().map(|share| share.cause),
            "line": line,
        })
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

//! Flags that choose the one-cells. Each is tried on a file's levels before it is advised.

use super::Scale;
use super::census::Levels;
use super::evidence::Evidence;

#[derive(Clone, Copy)]
pub(super) enum Flag {
    Threshold(f64),
    Value(f64),
    /// `--threshold` with `--invert`.
    Below(f64),
    /// `--value` with `--invert`.
    AllBut(f64),
}

impl Flag {
    /// The flag as a user would type it, unless it gives no one-cell among the stored `levels`.
    pub fn tried(self, levels: &Levels, evidence: &Evidence) -> Option<String> {
        let takes = |level: f64| self.takes(level, &evidence.scale);
        if !levels.any(takes) {
            return None;
        }
        let words = match self {
            Self::Threshold(least) | Self::Below(least) => {
                format!("--threshold {}", evidence.spell(least))
            }
            Self::Value(value) | Self::AllBut(value) => {
                format!("--value {}", evidence.spell(value))
            }
        };
        Some(match self {
            Self::Below(_) | Self::AllBut(_) => format!("{words} --invert"),
            // The user's own --invert would leave nothing of it.
            _ if evidence.is_inverted && !levels.any(|level| !takes(level)) => {
                format!("{words} without --invert")
            }
            _ => words,
        })
    }

    pub fn takes(self, level: f64, scale: &Scale) -> bool {
        let shown = match scale {
            Scale::Palette(greys) => greys[level as usize].into(),
            _ => level,
        };
        match self {
            Self::Threshold(least) => shown >= least,
            Self::Below(least) => shown < least,
            Self::Value(value) => level == value,
            Self::AllBut(value) => level != value,
        }
    }
}

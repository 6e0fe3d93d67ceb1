//! The table of causes.

use serde::{Deserialize, Serialize};

/// Declares [`Cause`] from one row for each, so that no list of them can fall behind.
macro_rules! causes {
    ($($(#[$doc:meta])* $cause:ident => $facts:expr,)*) => {
        /// What can make one solver slower than another.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum Cause {
            $($(#[$doc])* $cause,)*
        }

        impl Cause {
            /// Every cause, in the order that reports give them.
            pub const ALL: [Self; [$(Self::$cause),*].len()] = [$(Self::$cause),*];

            fn facts(self) -> Facts {
                match self {
                    $(Self::$cause => $facts,)*
                }
            }
        }
    };
}

struct Facts {
    name: &'static str,
    words: &'static str,
    phrase: &'static str,
    is_always_listed: bool,
}

causes! {
    /// Getting new memory from the kernel.
    PageFaults => Facts {
        name: "page-faults",
        words: "page faults",
        phrase: "page faults on new memory",
        is_always_listed: true,
    },
    /// Waiting for data.
    CacheMisses => Facts {
        name: "cache-misses",
        words: "cache misses",
        phrase: "cache misses",
        is_always_listed: true,
    },
    /// Mispredicted branches.
    BranchMisses => Facts {
        name: "branch-misses",
        words: "branch misses",
        phrase: "branch misses",
        is_always_listed: true,
    },
    /// Executing more instructions.
    Instructions => Facts {
        name: "instructions",
        words: "instructions",
        phrase: "extra instructions",
        is_always_listed: true,
    },
    /// Waiting for addresses to be translated.
    TlbMisses => Facts {
        name: "tlb-misses",
        words: "TLB misses",
        phrase: "TLB misses",
        is_always_listed: false,
    },
    /// Time in the kernel that is no page fault.
    SystemCalls => Facts {
        name: "system-calls",
        words: "system calls",
        phrase: "system calls",
        is_always_listed: false,
    },
    /// Instructions that each take longer.
    SlowInstructions => Facts {
        name: "slow-instructions",
        words: "slow instructions",
        phrase: "slow instructions",
        is_always_listed: false,
    },
    /// What no evidence speaks for.
    Unexplained => Facts {
        name: "unexplained",
        words: "unexplained",
        phrase: "unexplained",
        is_always_listed: false,
    },
}

impl Cause {
    /// Its spelling in experiment files and JSON.
    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// Its name in a table or a figure.
    pub fn words(self) -> &'static str {
        self.facts().words
    }

    /// Completes "The largest cause is …".
    pub fn phrase(self) -> &'static str {
        self.facts().phrase
    }

    /// Whether a split lists it even where it was not measured. The others need evidence.
    pub fn is_always_listed(self) -> bool {
        self.facts().is_always_listed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_is_the_one_that_the_record_stores() {
        for cause in Cause::ALL {
            assert_eq!(serde_json::to_value(cause).unwrap(), cause.name());
        }
    }
}

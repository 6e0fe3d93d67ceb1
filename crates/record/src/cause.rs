//! The table of causes.

use serde::{Deserialize, Serialize};

/// Declares [`Cause`] from one row for each, so that no list of them can fall behind.
macro_rules! causes {
    ($($(#[$doc:meta])* $cause:ident => $wording:expr,)*) => {
        /// What can make one solver slower than another.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum Cause {
            $($(#[$doc])* $cause,)*
        }

        impl Cause {
            /// Every cause, in the order that reports give them.
            pub const ALL: [Self; [$(Self::$cause),*].len()] = [$(Self::$cause),*];

            fn wording(self) -> Wording {
                match self {
                    $(Self::$cause => $wording,)*
                }
            }
        }
    };
}

struct Wording {
    name: &'static str,
    words: &'static str,
    phrase: &'static str,
}

causes! {
    /// Getting new memory from the kernel.
    PageFaults => Wording {
        name: "page-faults",
        words: "page faults",
        phrase: "page faults on new memory",
    },
    /// Waiting for data.
    CacheMisses => Wording {
        name: "cache-misses",
        words: "cache misses",
        phrase: "cache misses",
    },
    /// Mispredicted branches.
    BranchMisses => Wording {
        name: "branch-misses",
        words: "branch misses",
        phrase: "branch misses",
    },
    /// Executing more instructions.
    Instructions => Wording {
        name: "instructions",
        words: "instructions",
        phrase: "extra instructions",
    },
}

impl Cause {
    /// Its spelling in experiment files and JSON.
    pub fn name(self) -> &'static str {
        self.wording().name
    }

    /// Its name in a table or a figure.
    pub fn words(self) -> &'static str {
        self.wording().words
    }

    /// Completes "The largest cause is …".
    pub fn phrase(self) -> &'static str {
        self.wording().phrase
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

//! Like-for-like comparison of several runs.

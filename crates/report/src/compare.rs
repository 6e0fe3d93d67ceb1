//! One report on several runs.

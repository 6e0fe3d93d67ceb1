//! Experiment files, solver registry, plan and measuring loop of maxsq.

pub mod machine;

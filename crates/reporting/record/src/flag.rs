//! Entries of the `flags` column.

/// The thread was switched out during the call.
pub const SWITCHED: &str = "switched";
/// The thread moved to another CPU during the call.
pub const MIGRATED: &str = "migrated";
/// A huge-page table did not get huge pages, so the sample says nothing about them.
pub const NO_HUGE_PAGES: &str = "no-huge-pages";
/// A batch of calls on one file's matrix, which the branch predictor may have learnt.
pub const REPEATED: &str = "repeated-matrix";

/// An earlier attempt spent most of its time off the CPU, and was thrown away.
pub const RETAKEN: &str = "retaken";
/// Every attempt spent most of its time off the CPU, as a solver does that sleeps or waits.
pub const DESCHEDULED: &str = "descheduled";

/// Says why a metric that the run counts is empty in this sample.
pub fn missing(metric: &str, reason: &str) -> String {
    format!("missing {metric}: {reason}")
}

/// What a flag says of a sample, for a reader of the report.
pub fn meaning(flag: &str) -> &'static str {
    match flag {
        SWITCHED => "The thread was switched out during the call. The sample is kept.",
        MIGRATED => "The thread moved to another CPU during the call. The sample is kept.",
        RETAKEN => "An attempt spent most of its time off the CPU, so the call was made again.",
        DESCHEDULED => "Every attempt spent most of its time off the CPU. The last one is kept.",
        NO_HUGE_PAGES => {
            "The table did not get huge pages. The sample is left out of every figure."
        }
        REPEATED => {
            "A batch of calls repeated one matrix, which the branch predictor may have learnt. \
             The sample is kept."
        }
        _ => "The sample's other values are kept.",
    }
}

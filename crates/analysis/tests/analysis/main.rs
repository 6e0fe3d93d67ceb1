//! Statistics against SciPy, and rules against made-up records.

mod dataset;
mod paper;
mod statistics;

//! Statistics against SciPy, and rules against made-up records.

mod compare;
mod contrast;
mod dataset;
mod explain;
mod paper;
mod stability;
mod statistics;
mod styles;

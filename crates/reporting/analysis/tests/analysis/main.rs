//! Statistics against SciPy, and analyses of made-up records.

mod compare;
mod contrast;
mod dataset;
mod stability;
mod statistics;

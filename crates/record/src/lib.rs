//! The stored form of a maxsq run: run.json and samples.csv.
//!
//! The files are the stable interface. These types are shared by the maxsq crates and may change.
#![doc(hidden)]

mod cell;
mod design;
mod directory;
mod error;
mod experiment;
pub mod flag;
mod lines;
mod machine;
mod measured;
pub mod metric;
mod number;
mod read;
mod run;
mod sample;
mod solver;
mod write;

pub use cell::escape_cell;
pub use directory::{read_run, stream_atomically, write_atomically};
pub use error::Error;
pub use experiment::{Claims, Estimator, Experiment, Iterations, Part, Size};
pub use machine::{Build, Cache, Machine};
pub use measured::{CurvePoint, Measured, MeasuredCache};
pub use read::{Samples, read_samples};
pub use run::{
    Counters, Event, EventStatus, FORMAT, Failure, FailureKind, GeometryOrigin, InputFile, Run,
    Shard,
};
pub use sample::{Sample, SampleKey, Source};
pub use solver::{External, Layout, RUST_BUILD, Role, Shape, Solver, Table};
pub use write::Writer;

//! The stored form of a maxsq run: run.json and samples.csv.
//!
//! The files are the stable interface. These types are shared by the maxsq crates and may change.
#![doc(hidden)]

mod cause;
mod cell;
mod contrast;
mod directory;
mod error;
mod experiment;
mod factor;
pub mod flag;
mod implied;
mod lines;
mod lock;
mod machine;
mod measured;
pub mod metric;
mod number;
mod pair;
mod planned;
mod profile;
mod read;
mod run;
mod sample;
mod size;
mod solver;
mod write;

pub use cause::Cause;
pub use cell::escape_cell;
pub use contrast::{Contrast, Step};
pub use directory::{read_run, stream_atomically, write_atomically};
pub use error::Error;
pub use experiment::{Claims, Estimator, Experiment, Iterations, PaperSolvers, Part, Ranking};
pub use factor::{Factor, SPELLINGS};
pub use machine::{Build, Cache, Environment, Machine, SolverPages};
pub use measured::{CurvePoint, Measured, MeasuredCache};
pub use pair::{Pair, Side};
pub use profile::{
    Conflicts, Costs, FunctionCosts, LineCosts, LineTicks, Profile, Sampler, Scene, SourceLine,
    Ticks, TimeProfile,
};
pub use read::{Samples, read_samples};
pub use run::{
    Counters, Event, EventStatus, FORMAT, Failure, FailureKind, GeometryOrigin, InputFile, Run,
    Shard,
};
pub use sample::{Sample, SampleKey, Source};
pub use size::{Size, Unit};
pub use solver::{External, Heap, Layout, RUST_BUILD, Role, Shape, Solver, TablePages};
pub use write::Writer;

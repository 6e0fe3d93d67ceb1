//! The measuring loop, for any problem.
//!
//! It sees inputs with their items and bytes, a call and an expected answer. A
//! [`Problem`](problem::Problem) supplies those: for each solver a [`Runner`](runner::Runner), which
//! makes the call, and a [`Referee`](problem::Referee), which knows the answer.
//!
//! A worker process does one [job](job::Job). [`timed`] measures it natively, [`simulated`] counts it
//! under a simulator, and [`profiled`] finds its source lines. What they find goes to a [`journal`].
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

pub mod children;
mod clock;
pub mod decoys;
mod figures;
mod huge_pages;
pub mod job;
pub mod journal;
mod peak;
pub mod plausible;
pub mod problem;
pub mod profiled;
pub mod runner;
mod schedule;
pub mod simulated;
pub mod subject;
pub mod timed;
mod turn;

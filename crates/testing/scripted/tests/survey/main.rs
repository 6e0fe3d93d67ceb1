//! Surveys and meters on scripted kernels.
#![cfg(target_os = "linux")]

mod faults;
mod machines;
mod support;

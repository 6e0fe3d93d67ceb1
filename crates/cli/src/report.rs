//! `maxsq report`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use maxsq_report::Written;

#[derive(clap::Args)]
pub struct Args {
    /// A directory that `maxsq profile` or `maxsq merge` wrote
    run_dir: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    write(&args.run_dir)
}

/// Builds the report in `dir`, and prints its gist and its path.
pub fn write(dir: &Path) -> Result<()> {
    show(&maxsq_study::report::write(dir)?)
}

pub fn show(written: &Written) -> Result<()> {
    crate::print(&format!(
        "{}\n\nReport: {}",
        written.text.trim_end(),
        written.path.display()
    ))
}

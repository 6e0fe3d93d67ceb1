//! `maxsq compare`.

use std::path::PathBuf;

use maxsq_report::compare::Error;

#[derive(clap::Args)]
pub struct Args {
    /// Two or more run directories, each named by its `profile --label` or else by its own name
    #[arg(value_name = "RUN_DIR", required = true, num_args = 2..)]
    runs: Vec<PathBuf>,
    /// Where the report goes: a new or empty directory, or an earlier comparison to replace
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    match maxsq_study::report::write_comparison(&args.runs, &args.out) {
        Ok(written) => crate::print(&format!("{}\n{}", written.text, written.path.display())),
        Err(error @ Error::SameRun(..)) => Err(crate::Usage(error.to_string()).into()),
        Err(error) => Err(error.into()),
    }
}

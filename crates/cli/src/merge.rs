//! `maxsq merge`.

use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The directories of all shards of one plan
    #[arg(required = true, value_name = "SHARD_DIR")]
    shards: Vec<PathBuf>,

    /// The run directory to write, which must be new or empty
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    maxsq_harness::merge(&args.shards, &args.out)?;
    crate::report::write(&args.out)
}

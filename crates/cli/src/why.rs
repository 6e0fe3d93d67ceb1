//! `maxsq why`.

use anyhow::Result;
use maxsq_harness::why::Question;

use crate::generate::density;
use crate::running;

#[derive(clap::Args)]
pub struct Args {
    /// A solver from `maxsq list`, or a .c, .cpp, .rs or .so file that exports `maxsq_solve`
    baseline: String,

    /// The solver to hold against it. A built-in one may name a build, as in "dp-full@g++ -O2"
    candidate: String,

    /// The side of the matrices [default: the largest up to 1500 that fits a minute]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    size: Option<u64>,

    /// Their share of ones
    #[arg(long, value_name = "P", default_value = "0.5", allow_hyphen_values = true, value_parser = density)]
    density: f64,

    #[command(flatten)]
    options: running::Options,
}

pub fn run(args: Args) -> Result<()> {
    let question = Question::new([&args.baseline, &args.candidate], args.density)?;
    let settings = args.options.settings("why", false)?;
    let stop = running::stop_on_signals()?;
    let side = args
        .size
        .map_or_else(|| question.fitting_side(&settings, &stop), Ok)?;
    // Without either solver there is no answer, so a missing compiler is a fault too.
    running::run(&question.study(side)?, &settings, &stop, true, |_| true)
}

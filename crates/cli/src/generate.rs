//! `maxsq generate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use maxsq_formats::{Format, NewFile, check_size, write_matrix};
use maxsq_grid::RandomCells;
use maxsq_solvers::generator::Generator;

use crate::Usage;

/// A pattern is made whole in memory, at three bytes a cell.
const MAX_PATTERN_CELLS: usize = 1 << 30;

#[derive(clap::Args)]
pub struct Args {
    /// The number of rows
    #[arg(long, value_name = "R", value_parser = side(), allow_negative_numbers = true)]
    rows: usize,
    /// The number of columns
    #[arg(long, value_name = "C", value_parser = side(), allow_negative_numbers = true)]
    cols: usize,
    /// The share of cells that are ones, from 0 to 1
    #[arg(long, value_name = "D", default_value_t = 0.5, value_parser = density, allow_hyphen_values = true)]
    density: f64,
    /// The seed of MT19937, from 0 to 4294967295
    #[arg(
        long,
        value_name = "S",
        default_value_t = 1,
        allow_negative_numbers = true
    )]
    seed: u32,
    /// The kind of matrix
    #[arg(long, default_value = "random", value_parser = pattern(), ignore_case = true)]
    pattern: Generator,
    /// A new file, ending in .txt, .pbm, .png or .npy
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

fn side() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=maxsq_grid::MAX_SIDE as u64)
}

pub fn density(text: &str) -> Result<f64, &'static str> {
    let density = text
        .parse()
        .ok()
        .filter(|density| (0.0..=1.0).contains(density));
    density.ok_or("give a number from 0 to 1, such as 0.5")
}

fn pattern() -> impl TypedValueParser<Value = Generator> {
    PossibleValuesParser::new(Generator::names())
        .try_map(|name| Generator::from_name(&name).ok_or("no such pattern"))
}

pub fn run(args: Args) -> Result<()> {
    let Args {
        rows,
        cols,
        density,
        seed,
        pattern,
        out,
    } = args;
    let name = out.display();
    let format = Format::of(&out).ok_or_else(|| {
        Usage(format!(
            "{name} names no format; end it with .txt, .pbm, .png or .npy"
        ))
    })?;
    check_size(&[rows, cols]).map_err(|error| Usage(error.to_string()))?;
    if pattern != Generator::RANDOM && rows * cols > MAX_PATTERN_CELLS {
        anyhow::bail!(Usage(format!(
            "{rows}×{cols} is past the limit of {MAX_PATTERN_CELLS} cells for a pattern; use a \
             smaller size, or --pattern random"
        )));
    }
    let file = NewFile::at(&out)?;
    if pattern == Generator::RANDOM {
        let mut cells = RandomCells::new(density, seed);
        write_matrix(file, format, [rows, cols], |_, row| {
            row.fill_with(|| cells.draw().into())
        })?;
    } else {
        let grid = pattern.generate(rows, cols, density, seed);
        write_matrix(file, format, [rows, cols], |index, row| {
            row.copy_from_slice(grid.row(index))
        })?;
    }
    crate::note(&format!(
        "wrote {name}: {rows}×{cols}, {}, density {density}, seed {seed}",
        pattern.name()
    ));
    Ok(())
}

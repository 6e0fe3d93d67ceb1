//! `maxsq solve`.

mod answer;
mod method;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Result, bail};
use maxsq_formats::{Delimiter, Input, Matrix, NewFile, Options, Reading, Want, write_overlay};

use self::answer::Answer;
use self::method::{Method, Shape, SquareSink};
use crate::{Usage, note};

const ONES: &str = "Which cells are ones";
const LAYOUT: &str = "Where the file leaves it open";

#[derive(clap::Args)]
pub struct Args {
    /// A text grid, CSV, TSV, JSON, MovingAI map, PBM, PGM, PPM, PNG, TIFF or .npy file; - for
    /// standard input
    file: PathBuf,
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
    /// What to find [default: square, or what the solver finds]
    #[arg(long, value_enum, ignore_case = true)]
    shape: Option<Shape>,
    /// A solver from `maxsq list` [default: the fastest for the shape]
    #[arg(long, value_name = "NAME")]
    solver: Option<String>,
    /// Threads for bitscan [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=maxsq_bitscan::MAX_THREADS as i64))]
    threads: Option<u16>,
    /// Instruction set for bitscan: avx512, avx2, neon or portable [default: the widest here]
    #[arg(long, value_name = "SET")]
    path: Option<maxsq_bitscan::Path>,
    /// Draw the answer on the picture, in a new file
    #[arg(long, value_name = "OUT.png")]
    overlay: Option<PathBuf>,

    /// Those of value T or more
    #[arg(long, value_name = "T", value_parser = number, allow_negative_numbers = true, help_heading = ONES)]
    threshold: Option<f64>,
    /// Those of value V; in a palette image, of index V
    #[arg(long, value_name = "V", value_parser = number, allow_negative_numbers = true, conflicts_with = "threshold", help_heading = ONES)]
    value: Option<f64>,
    /// Swap ones and zeros, last
    #[arg(long, help_heading = ONES)]
    invert: bool,

    /// Lines above a table's data, not counting blank lines and comments
    #[arg(long, value_name = "N", help_heading = LAYOUT)]
    skip_rows: Option<usize>,
    /// Columns left of a table's data
    #[arg(long, value_name = "N", help_heading = LAYOUT)]
    skip_cols: Option<usize>,
    /// What parts a table's cells: comma, semicolon, tab, bar, space, or none for one cell a digit
    #[arg(long, value_name = "NAME", help_heading = LAYOUT)]
    delimiter: Option<Delimiter>,
    /// Read one slice of a volume or page of a TIFF, counted from 0
    #[arg(long, value_name = "N", help_heading = LAYOUT)]
    slice: Option<usize>,
}

fn number(text: &str) -> Result<f64, &'static str> {
    let parsed = text.parse().ok().filter(|number: &f64| !number.is_nan());
    parsed.ok_or("give a number, such as 128 or 0.5")
}

impl Args {
    fn options(&self) -> Options {
        Options {
            threshold: self.threshold,
            value: self.value,
            invert: self.invert,
            skip_rows: self.skip_rows,
            skip_cols: self.skip_cols,
            delimiter: self.delimiter,
            slice: self.slice,
        }
    }

    fn input(&self) -> Result<Input> {
        if self.file.as_os_str() != "-" {
            return Ok(Input::open(&self.file)?);
        }
        if io::stdin().is_terminal() {
            note("reading the matrix from the terminal; end it with Ctrl-D");
        }
        Ok(Input::new("standard input", io::stdin(), None)?)
    }

    fn overlay_file(&self) -> Result<Option<NewFile>> {
        let Some(path) = &self.overlay else {
            return Ok(None);
        };
        if !path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
        {
            bail!(Usage(format!(
                "--overlay writes a PNG; end the name {} with .png",
                path.display()
            )));
        }
        Ok(Some(NewFile::at(path)?))
    }
}

pub fn run(args: Args) -> Result<()> {
    let method = Method::choose(args.solver.as_deref(), args.shape, args.threads, args.path)?;
    let overlay = args.overlay_file()?;
    let input = args.input()?;
    let name = input.name().to_owned();
    let mut sink = SquareSink::new(args.path);
    let want = match method {
        _ if overlay.is_some() => Want::Picture,
        Method::Bitscan(_) => Want::Rows(&mut sink),
        _ => Want::Cells,
    };
    let reading = input.read(&args.options(), want)?;
    for text in &reading.notes {
        note(&format!("note: {text}"));
    }
    note(&format!("one-cells: {}", reading.rule));

    let answer = match &reading.matrix {
        Some(matrix) => method.solve(matrix).map_err(|error| error.context(name))?,
        None => {
            if args.threads > Some(1) {
                note("note: solved on one thread, as the rows were read");
            }
            Answer::Square(sink.finish())
        }
    };
    crate::print(&match args.json {
        true => answer.json(&reading.sides)?,
        false => answer.text(&reading.sides),
    })?;
    overlay.map_or(Ok(()), |file| draw(file, &reading, &answer))
}

fn draw(file: NewFile, reading: &Reading, answer: &Answer) -> Result<()> {
    let (sides, cells) = match reading.matrix.as_ref().expect("a picture keeps its cells") {
        Matrix::Flat(grid) => ([grid.rows(), grid.cols()], grid.cells()),
        Matrix::Volume(volume) => ([volume.rows(), volume.cols()], volume.cells()),
    };
    let (slice, area) = answer.footprint().unzip();
    let slice = slice.unwrap_or(0);
    let shown = slice * sides[0] * sides[1]..cells.len().min((slice + 1) * sides[0] * sides[1]);
    let picture = reading
        .picture
        .as_ref()
        .map(|picture| &picture[shown.clone()]);
    let mut message = format!("wrote {}", file.path().display());
    let zoom = write_overlay(file, sides, &cells[shown], picture, area)?;
    if reading.sides.len() == 3 {
        message += &format!(", of slice {slice}");
    }
    if zoom > 1 {
        message += &format!(", at {zoom}×{zoom} pixels a cell");
    }
    note(&message);
    Ok(())
}

//! `maxsq solve`.

mod answer;
mod aspect;
mod method;
mod remarks;
mod sink;
mod ties;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Result, bail};
use maxsq_formats::{Delimiter, Input, Matrix, NewFile, Options, Reading, Want, write_overlay};
use maxsq_shapes::{Aspect, Ties};

use self::answer::Answer;
use self::method::{Method, Shape};
use self::sink::StreamSink;
use crate::{Usage, note};

const ONES: &str = "Which cells are ones";
const LAYOUT: &str = "Where the file leaves it open";
const MAX_LIMIT: i64 = 1_000_000;
/// Up to this many cells, looking for rectangles that tie takes no time that anyone would notice.
const QUICK_CELLS: usize = 1 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// Text (a grid, CSV, JSON, pasted code, a map, an ESRI grid), an image (PNG, TIFF, JPEG, BMP,
    /// GIF, WebP, PBM, PGM, PPM) or an array (.npy, .npz, NIfTI), also in gzip; - for standard input
    file: PathBuf,
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
    /// Count the largest answers, and list them up to the limit
    #[arg(long)]
    all: bool,
    /// The most answers that --all lists
    #[arg(long, value_name = "N", default_value_t = 1000, requires = "all", allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(0..=MAX_LIMIT))]
    limit: u32,
    /// What to find [default: square, or what the solver finds]
    #[arg(long, value_enum, ignore_case = true)]
    shape: Option<Shape>,
    /// Find the largest rectangle of this width to height, such as 16:9, with its longer side
    /// rounded to a whole cell
    #[arg(long, value_name = "W:H", value_parser = aspect::parse, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["solver", "path"])]
    aspect: Option<Aspect>,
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

    /// Those of stored value T or more
    #[arg(long, value_name = "T", value_parser = number, allow_hyphen_values = true, help_heading = ONES)]
    threshold: Option<f64>,
    /// Those of stored value V; in a palette image, of index V
    #[arg(long, value_name = "V", value_parser = number, allow_hyphen_values = true, conflicts_with = "threshold", help_heading = ONES)]
    value: Option<f64>,
    /// Swap ones and zeros, last
    #[arg(long, help_heading = ONES)]
    invert: bool,

    /// Lines above a table's data, not counting blank lines and comments
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = LAYOUT)]
    skip_rows: Option<usize>,
    /// Columns left of a table's data
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = LAYOUT)]
    skip_cols: Option<usize>,
    /// What parts a table's cells: comma, semicolon, tab, bar, space, or none for one cell a digit
    #[arg(long, value_name = "NAME", help_heading = LAYOUT)]
    delimiter: Option<Delimiter>,
    /// Read one slice of a volume or page of a TIFF, counted from 0
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = LAYOUT)]
    slice: Option<usize>,
    /// Read one channel, band or time point, counted from 0
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = LAYOUT)]
    channel: Option<usize>,
    /// Read this array of an .npz file, or key of a JSON object
    #[arg(long, value_name = "NAME", help_heading = LAYOUT)]
    array: Option<String>,
}

fn number(text: &str) -> Result<f64, &'static str> {
    // Text that is copied from a page may have the minus sign of print.
    let parsed = text
        .trim()
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|number: &f64| !number.is_nan());
    parsed.ok_or("give a number, such as 128 or 0.5")
}

/// The lines that have gone to standard error.
#[derive(Default)]
struct Notes(Vec<String>);

impl Notes {
    fn say(&mut self, line: String) {
        note(&line);
        self.0.push(line);
    }
}

impl Args {
    fn options(&self, shape: Shape) -> Options {
        Options {
            threshold: self.threshold,
            value: self.value,
            invert: self.invert,
            skip_rows: self.skip_rows,
            skip_cols: self.skip_cols,
            delimiter: self.delimiter,
            slice: self.slice,
            channel: self.channel,
            array: self.array.clone(),
            as_volume: shape == Shape::Cube,
        }
    }

    fn input(&self, notes: &mut Notes) -> Result<Input> {
        if self.file.as_os_str() != "-" {
            return Ok(Input::open(&self.file)?);
        }
        if io::stdin().is_terminal() {
            notes.say("reading the matrix from the terminal; end it with Ctrl-D".to_owned());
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
    let mut notes = Notes::default();
    let solver = args.solver.as_deref();
    let method = match args.aspect {
        Some(aspect) => Method::of_aspect(aspect, args.shape, args.threads, &mut notes)?,
        None => Method::choose(solver, args.shape, args.threads, args.path, &mut notes)?,
    };
    let overlay = args.overlay_file()?;
    let input = args.input(&mut notes)?;
    let name = input.name().to_owned();
    let mut sink = StreamSink::new(method.shape(), args.aspect, args.path);
    let want = match method {
        _ if overlay.is_some() => Want::Picture,
        Method::Bitscan(_) | Method::RectangleBitscan(_) | Method::Aspect(_) if !args.all => {
            Want::Rows(&mut sink)
        }
        _ => Want::Cells,
    };
    let options = args.options(method.shape());
    let mut reading = input.read(&options, want)?;
    for (kind, texts) in [("note", &reading.notes), ("warning", &reading.warnings)] {
        for text in texts {
            notes.say(format!("{kind}: {text}"));
        }
    }
    notes.say(format!("one-cells: {}", reading.rule));

    let has_ones = match &reading.matrix {
        Some(Matrix::Flat(grid)) => grid.cells().contains(&1),
        Some(Matrix::Volume(volume)) => volume.cells().contains(&1),
        None => sink.has_ones(),
    };
    let answer = match &reading.matrix {
        Some(matrix) => method.solve(matrix).map_err(|error| error.context(name))?,
        None => {
            if args.threads > Some(1) && method.shape() == Shape::Square {
                notes.say("note: solved on one thread, as the rows were read".to_owned());
            }
            reading.matrix = sink.take_small_matrix();
            sink.finish()
        }
    };
    let on_nothing = remarks::on_nothing(&answer, &reading, &options, has_ones);
    for remark in on_nothing
        .into_iter()
        .chain(remarks::on_spacing(&answer, &reading))
    {
        notes.say(remark);
    }
    let ties = find_ties(&args, &reading, &answer, &mut notes);
    let drawn = overlay
        .map(|file| draw(file, &reading, &answer))
        .transpose();
    if let Ok(Some(message)) = &drawn {
        notes.say(message.clone());
    }
    // The answer is worth having even if its picture failed.
    crate::print(&match args.json {
        true => answer.json(&reading.sides, ties.as_ref(), &notes.0)?,
        false => answer.text(&reading.sides, ties.as_ref()),
    })?;
    drawn.map(drop)
}

/// The list for `--all`. Without that flag, only notes that other rectangles are as large.
fn find_ties(
    args: &Args,
    reading: &Reading,
    answer: &Answer,
    notes: &mut Notes,
) -> Option<Ties<Answer>> {
    let matrix = reading.matrix.as_ref()?;
    if args.all {
        let ties = ties::find(matrix, answer, args.limit as usize);
        if ties.count > args.limit.into() {
            notes.say(format!(
                "note: listed the first {} of {} answers; --limit N lists up to {MAX_LIMIT}",
                args.limit, ties.count
            ));
        }
        return Some(ties);
    }
    if matches!(answer, Answer::Rectangle(Some(_)))
        && reading.sides.iter().product::<usize>() <= QUICK_CELLS
    {
        let count = ties::find(matrix, answer, 0).count;
        if count > 1 {
            notes.say(format!(
                "note: {count} rectangles have this area; --all lists them"
            ));
        }
    }
    None
}

/// Returns the line that tells of the new file.
fn draw(file: NewFile, reading: &Reading, answer: &Answer) -> Result<String> {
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
    Ok(message)
}

//! Chooses a solver, and runs it.

use anyhow::{Result, bail};
use maxsq_bitscan::{Bitscan, Path};
use maxsq_formats::Matrix;
use maxsq_grid::{Grid, Volume};
use maxsq_harness::registry;
use maxsq_shapes::{Aspect, Cube, Rectangle, rectangle_of_aspect};

use super::Notes;
use super::answer::{Answer, size};
use crate::Usage;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Shape {
    Square,
    Rectangle,
    Cube,
}

impl Shape {
    fn name(self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::Rectangle => "rectangle",
            Self::Cube => "cube",
        }
    }

    fn fastest_solver(self) -> &'static str {
        match self {
            Self::Square => "bitscan",
            Self::Rectangle => "rectangle-bitscan",
            Self::Cube => "cube-frequency",
        }
    }
}

pub enum Method {
    Bitscan(Bitscan),
    BitscanPacked(Bitscan),
    RectangleBitscan(Bitscan),
    /// A solver of the registry, which gives the side alone.
    Profiled(String),
    Rectangle(fn(&Grid) -> Option<Rectangle>),
    Aspect(Aspect),
    Cube(fn(&Volume) -> Option<Cube>),
}

impl Method {
    pub fn choose(
        solver: Option<&str>,
        shape: Option<Shape>,
        threads: Option<u16>,
        path: Option<Path>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let name = solver
            .unwrap_or(shape.unwrap_or(Shape::Square).fastest_solver())
            .to_lowercase();
        let bitscan = || Bitscan::new(path, threads.map_or(1, usize::from));
        let method = match name.as_str() {
            "bitscan" => Self::Bitscan(bitscan()?),
            "bitscan-packed" => Self::BitscanPacked(bitscan()?),
            "rectangle-bitscan" => Self::RectangleBitscan(bitscan()?),
            "rectangle-stack" => Self::Rectangle(maxsq_shapes::rectangle_stack),
            "rectangle-frequency" => Self::Rectangle(maxsq_shapes::rectangle_frequency),
            "cube-dp" => Self::Cube(maxsq_shapes::cube_dp),
            "cube-frequency" => Self::Cube(maxsq_shapes::cube_frequency),
            _ if name.starts_with("rect") || name.starts_with("cub") => bail!(Usage(format!(
                "`{name}` is no solver; use rectangle-bitscan, rectangle-stack, \
                 rectangle-frequency, cube-dp or cube-frequency"
            ))),
            // A trial on one cell refuses a wrong name before the file is read.
            _ => match registry::largest_side(&name, &Grid::new(1, 1, vec![1])) {
                Ok(_) => Self::Profiled(name.clone()),
                Err(error) => bail!(Usage(format!("{error:#} (`maxsq list` shows all)"))),
            },
        };
        if let Some(shape) = shape.filter(|&shape| shape != method.shape()) {
            let finds = method.shape().name();
            let wanted = shape.name();
            let other = shape.fastest_solver();
            bail!(Usage(format!(
                "{name} finds a {finds}; for a {wanted}, use --solver {other}"
            )));
        }
        let is_threaded = matches!(method, Self::Bitscan(_) | Self::BitscanPacked(_));
        if path.is_some() && !is_threaded && !matches!(method, Self::RectangleBitscan(_)) {
            bail!(Usage(format!(
                "--path is for bitscan, bitscan-packed and rectangle-bitscan; leave it out for {name}"
            )));
        }
        if threads > Some(1) && !is_threaded {
            notes.say(format!(
                "note: {name} runs on one thread; --threads is for bitscan"
            ));
        }
        Ok(method)
    }

    pub fn of_aspect(
        aspect: Aspect,
        shape: Option<Shape>,
        threads: Option<u16>,
        notes: &mut Notes,
    ) -> Result<Self> {
        if let Some(shape @ (Shape::Square | Shape::Cube)) = shape {
            bail!(Usage(format!(
                "--aspect finds a rectangle; leave it out for a {}, or give --shape rectangle",
                shape.name()
            )));
        }
        if threads > Some(1) {
            notes.say("note: --aspect runs on one thread; --threads is for bitscan".to_owned());
        }
        Ok(Self::Aspect(aspect))
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Rectangle(_) | Self::RectangleBitscan(_) | Self::Aspect(_) => Shape::Rectangle,
            Self::Cube(_) => Shape::Cube,
            _ => Shape::Square,
        }
    }

    pub fn solve(&self, matrix: &Matrix) -> Result<Answer> {
        Ok(match (self, matrix) {
            (Self::Cube(solve), Matrix::Volume(volume)) if !volume.cells().is_empty() => {
                Answer::Cube(solve(volume))
            }
            (Self::Cube(_), Matrix::Volume(_)) => Answer::Cube(None),
            (Self::Cube(_), Matrix::Flat(_)) => bail!(
                "a cube needs three dimensions, and this has two; give a 3-D array, a NIfTI \
                 volume or a TIFF of several slices"
            ),
            (_, Matrix::Volume(volume)) => bail!(
                "this is a volume of {} cells; choose a slice with --slice N{}",
                size(&[volume.depth(), volume.rows(), volume.cols()]),
                match self {
                    Self::Aspect(_) => "",
                    _ => ", or give --shape cube",
                }
            ),
            (&Self::Aspect(aspect), Matrix::Flat(grid)) => {
                Answer::OfAspect(aspect, rectangle_of_aspect(grid, aspect))
            }
            // One side of an empty array can be huge, and solvers size their tables by it.
            (Self::Rectangle(_) | Self::RectangleBitscan(_), Matrix::Flat(grid))
                if grid.cells().is_empty() =>
            {
                Answer::Rectangle(None)
            }
            (_, Matrix::Flat(grid)) if grid.cells().is_empty() => Answer::Square(None),
            (Self::Rectangle(solve), Matrix::Flat(grid)) => Answer::Rectangle(solve(grid)),
            (Self::RectangleBitscan(solver), Matrix::Flat(grid)) => {
                Answer::Rectangle(solver.solve_rectangle(grid))
            }
            (Self::Bitscan(solver), Matrix::Flat(grid)) => Answer::Square(solver.solve(grid)),
            (Self::BitscanPacked(solver), Matrix::Flat(grid)) => {
                Answer::Square(solver.solve_packed(&solver.pack(grid)))
            }
            (Self::Profiled(name), Matrix::Flat(grid)) => {
                let side = registry::largest_side(name, grid)?;
                let square = maxsq_grid::locate(grid, side);
                anyhow::ensure!(
                    square.is_some() == (side > 0),
                    "{name} gave side {side}, but no such square exists"
                );
                Answer::Square(square)
            }
        })
    }
}

//! Runs the rectangle and cube solvers, on scratch memory that is already faulted in.

use anyhow::Result;
use maxsq_shapes::{Cube, Rectangle, Scratch};

use super::{BuiltIn, Runner, Setup};
use crate::matrix::Matrix;

pub fn rectangle_stack<'a>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    shaped(setup, |matrix, scratch| {
        area(maxsq_shapes::rectangle_stack_with(matrix.grid(), scratch))
    })
}

pub fn rectangle_frequency<'a>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    shaped(setup, |matrix, scratch| {
        area(maxsq_shapes::rectangle_frequency_with(
            matrix.grid(),
            scratch,
        ))
    })
}

pub fn cube_dp<'a>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    shaped(setup, |matrix, scratch| {
        side(maxsq_shapes::cube_dp_with(matrix.volume(), scratch))
    })
}

pub fn cube_frequency<'a>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    shaped(setup, |matrix, scratch| {
        side(maxsq_shapes::cube_frequency_with(matrix.volume(), scratch))
    })
}

fn area(found: Option<Rectangle>) -> u64 {
    found.map_or(0, |rectangle| (rectangle.height * rectangle.width) as u64)
}

fn side(found: Option<Cube>) -> u64 {
    found.map_or(0, |cube| cube.side as u64)
}

struct Shaped<'a> {
    matrices: &'a [Matrix],
    scratch: Scratch,
    solve: fn(&Matrix, &mut Scratch) -> u64,
}

fn shaped<'a>(
    setup: &Setup<'a>,
    solve: fn(&Matrix, &mut Scratch) -> u64,
) -> Result<Box<dyn BuiltIn + 'a>> {
    let mut runner = Shaped {
        matrices: setup.matrices,
        scratch: Scratch::default(),
        solve,
    };
    runner.call(0);
    Ok(Box::new(runner))
}

impl Runner for Shaped<'_> {
    fn call(&mut self, matrix: usize) -> u64 {
        (self.solve)(&self.matrices[matrix], &mut self.scratch)
    }
}

impl BuiltIn for Shaped<'_> {}

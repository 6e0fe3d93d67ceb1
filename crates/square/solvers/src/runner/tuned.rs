//! Runs bitscan and the read pass.

use anyhow::Result;
use maxsq_bitscan::{Bitscan, Path};
use maxsq_counters::affinity;
use maxsq_grid::Square;

use super::{BuiltIn, Runner, Setup, code_offset};
use crate::matrix::Matrix;

pub fn bitscan<'a>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    tuned(setup, Matrix::grid, |bitscan, grid| {
        side(bitscan.solve(grid))
    })
}

pub fn bitscan_packed<'a>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    tuned(setup, Matrix::bits, |bitscan, bits| {
        side(bitscan.solve_packed(bits))
    })
}

pub fn read_pass<'a>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    tuned(setup, Matrix::grid, |bitscan, grid| bitscan.read_pass(grid))
}

pub fn rectangle<'a>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    tuned(setup, Matrix::grid, |bitscan, grid| {
        bitscan
            .solve_rectangle(grid)
            .map_or(0, |found| found.area() as u64)
    })
}

fn side(square: Option<Square>) -> u64 {
    square.map_or(0, |square| square.side as u64)
}

struct Tuned<'a, M> {
    bitscan: Bitscan,
    inputs: Vec<&'a M>,
    helpers: Vec<i32>,
    code_offset: Option<usize>,
    solve: fn(&Bitscan, &M) -> u64,
}

fn tuned<'a, M: 'a>(
    setup: &Setup<'a>,
    form: fn(&Matrix) -> &M,
    solve: fn(&Bitscan, &M) -> u64,
) -> Result<Box<dyn BuiltIn + 'a>> {
    let path = setup.solver.path.as_deref().map(str::parse).transpose()?;
    let bitscan = Bitscan::new(path, setup.solver.threads as usize)?;
    // The portable path has one copy of its code.
    let code_offset = code_offset(setup).filter(|_| bitscan.path() != Path::Portable);
    let bitscan = bitscan.placed(code_offset.unwrap_or(0));
    let spare_cpus = setup.spare_cpus;
    let helpers = bitscan.on_each_helper(|index| {
        // A new thread inherits the measuring thread's one CPU.
        spare_cpus
            .iter()
            .cycle()
            .nth(index)
            .map_or(Ok(()), |&cpu| affinity::pin(cpu))
            .map(|()| affinity::thread_id())
    });
    let helpers = helpers.into_iter().collect::<Result<_, _>>()?;
    Ok(Box::new(Tuned {
        bitscan,
        inputs: setup.matrices.iter().map(form).collect(),
        helpers,
        code_offset,
        solve,
    }))
}

impl<M> Runner for Tuned<'_, M> {
    fn call(&mut self, matrix: usize) -> u64 {
        (self.solve)(&self.bitscan, self.inputs[matrix])
    }

    fn code_offset(&self) -> Option<usize> {
        self.code_offset
    }

    fn helpers(&self) -> &[i32] {
        &self.helpers
    }
}

impl<M> BuiltIn for Tuned<'_, M> {}

//! Dynamic programming over one row, as a solver that maxsq compiles.

use std::ffi::c_void;

fn largest_side(cells: &[u8], cols: usize) -> u32 {
    let mut sides = vec![0_u32; cols];
    let mut best = 0;
    for row in cells.chunks_exact(cols) {
        let mut left = 0;
        let mut diagonal = 0;
        for (side, &cell) in sides.iter_mut().zip(row) {
            left = u32::from(cell) * ((*side).min(diagonal).min(left) + 1);
            diagonal = std::mem::replace(side, left);
            best = best.max(left);
        }
    }
    best
}

/// # Safety
/// `cells` must hold `rows * cols` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn maxsq_solve(
    cells: *const u8,
    rows: usize,
    cols: usize,
    _prepared: *mut c_void,
) -> usize {
    // SAFETY: the caller promises that many bytes.
    let cells = unsafe { std::slice::from_raw_parts(cells, rows * cols) };
    largest_side(cells, cols) as usize
}

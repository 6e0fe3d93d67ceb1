//! The module that is added to a solution in LeetCode's form. The names in capitals are filled in for it.

use std::cell::RefCell;
use std::ffi::c_void;

/// What the solution has in scope, unless it defines the name itself.
pub mod supplied {
    pub struct Solution;
}

pub type Matrix = Vec<Vec<MAXSQ_CELL>>;

thread_local! {
    static MATRIX: RefCell<Matrix> = const { RefCell::new(Vec::new()) };
}

trait Cell {
    fn of(cell: u8) -> Self;
}

impl Cell for char {
    fn of(cell: u8) -> Self {
        (b'0' + cell).into()
    }
}

impl Cell for bool {
    fn of(cell: u8) -> Self {
        cell == 1
    }
}

macro_rules! integer_cells {
    ($($integer:ty)*) => {$(
        impl Cell for $integer {
            fn of(cell: u8) -> Self {
                cell as Self
            }
        }
    )*};
}

integer_cells!(i8 u8 i16 u16 i32 u32 i64 u64 isize usize);

/// # Safety
/// `cells` must hold `rows * cols` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn maxsq_reset(cells: *const u8, rows: usize, cols: usize, _: *mut c_void) {
    // SAFETY: the caller promises that many bytes.
    let cells = unsafe { std::slice::from_raw_parts(cells, rows * cols) };
    let row = |cells: &[u8]| cells.iter().copied().map(Cell::of).collect();
    drop(MATRIX.take());
    MATRIX.set(cells.chunks(cols).map(row).collect());
}

#[unsafe(no_mangle)]
pub extern "C" fn maxsq_solve(_: *const u8, _: usize, _: usize, _: *mut c_void) -> usize {
    MATRIX.with_borrow_mut(crate::maxsq_entry)
}

//! How much memory a built-in solver touches.

use maxsq_record::{Layout, Role, Size, Solver};

/// A strided walk brings in this much for each value that it touches.
const LINE_BYTES: u64 = 64;

/// The bytes that `solver` touches in a whole call, or else in one row of its walk; `None` where
/// the record does not tell.
pub fn working_set(solver: &Solver, size: Size, is_whole_call: bool) -> Option<u64> {
    if solver.role != Role::Solver || solver.ring.is_some() || solver.spacing.is_some() {
        return None;
    }
    let entry_bytes = u64::from(solver.cell_bits? / 8);
    let (height, width) = match solver.layout {
        Layout::RowMajor | Layout::Strided => (size.rows, size.cols),
        Layout::ColMajor => (size.cols, size.rows),
        Layout::Packed => return None,
    };
    let has_table = solver.table.is_some();
    let is_strided = solver.layout == Layout::Strided;
    let column_bytes = match (is_whole_call, has_table) {
        (true, true) => height.saturating_mul(1 + entry_bytes),
        (true, false) => height.saturating_add(entry_bytes),
        (false, true) if is_strided => 2 * LINE_BYTES,
        (false, false) if is_strided => LINE_BYTES + entry_bytes,
        (false, true) => 1 + 2 * entry_bytes,
        (false, false) => 1 + entry_bytes,
    };
    Some(width.saturating_mul(column_bytes))
}

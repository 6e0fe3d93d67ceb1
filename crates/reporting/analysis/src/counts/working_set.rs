//! How much memory a built-in solver touches.

use maxsq_record::{Layout, Role, Size, Solver};

/// The bytes that `solver` touches in a whole call, or else in one row; `None` where the record
/// does not tell.
pub fn working_set(solver: &Solver, size: Size, is_whole_call: bool) -> Option<u64> {
    let is_known = solver.role == Role::Solver
        && solver.layout == Layout::RowMajor
        && solver.ring.is_none()
        && solver.spacing.is_none();
    if !is_known {
        return None;
    }
    let input_rows = if is_whole_call { size.rows } else { 1 };
    let table_rows = match solver.table {
        Some(_) if is_whole_call => size.rows,
        Some(_) => 2,
        None => 1,
    };
    let entry_bytes = u64::from(solver.cell_bits? / 8);
    let column_bytes = input_rows.saturating_add(table_rows.saturating_mul(entry_bytes));
    Some(size.cols.saturating_mul(column_bytes))
}

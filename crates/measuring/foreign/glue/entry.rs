// This is added to the solution's own module. The names in capitals are filled in for it.
#[path = "maxsq-glue.rs"]
mod maxsq_glue;

use crate::maxsq_glue::supplied::*;
use std::collections::*;

fn maxsq_entry(matrix: &mut maxsq_glue::Matrix) -> usize {
    MAXSQ_FUNCTION(MAXSQ_ARGUMENT) as usize
}

// This is added to the solution's own module. The names in capitals are filled in for it.
use crate::supplied::*;
use std::collections::*;

pub(crate) fn maxsq_entry(matrix: &mut crate::Matrix) -> usize {
    MAXSQ_FUNCTION(MAXSQ_ARGUMENT) as usize
}

//! The public functions of the three families, in every layout, against brute force.

use maxsq_column_major::{Walk, dp_full, dp_rolling, frequency};
use maxsq_grid::suite::assert_solves;

#[test]
fn row_major() {
    assert_solves("dp-full", maxsq_dp_full::largest_side);
    assert_solves("dp-rolling", maxsq_dp_rolling::largest_side);
    assert_solves("frequency", maxsq_frequency::largest_side);
}

#[test]
fn column_major() {
    for walk in [Walk::DownColumns, Walk::AlongRows] {
        assert_solves("dp-full", |grid| dp_full(&grid.into(), walk));
        assert_solves("dp-rolling", |grid| dp_rolling(&grid.into(), walk));
        assert_solves("frequency", |grid| frequency(&grid.into(), walk));
    }
}

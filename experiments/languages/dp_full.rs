//! Dynamic programming over a full table.

impl Solution {
    // The matrix is borrowed, so that no call pays for freeing it.
    pub fn maximal_square(matrix: &[Vec<char>]) -> i32 {
        let mut table = vec![vec![0; matrix[0].len() + 1]; matrix.len() + 1];
        let mut best = 0;
        for (i, row) in matrix.iter().enumerate() {
            let (earlier, later) = table.split_at_mut(i + 1);
            let above = &earlier[i];
            let here = &mut later[0];
            for (j, &cell) in row.iter().enumerate() {
                if cell == '1' {
                    let side = above[j].min(above[j + 1]).min(here[j]) + 1;
                    here[j + 1] = side;
                    if side > best {
                        best = side;
                    }
                }
            }
        }
        best * best
    }
}

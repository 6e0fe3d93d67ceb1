//! Dynamic programming over one row.

impl Solution {
    // The matrix is borrowed, so that no call pays for freeing it.
    pub fn maximal_square(matrix: &[Vec<char>]) -> i32 {
        let mut sides = vec![0; matrix[0].len()];
        let mut best = 0;
        for row in matrix {
            let mut left = 0;
            let mut diagonal = 0;
            for (j, &cell) in row.iter().enumerate() {
                let top = sides[j];
                if cell == '1' {
                    left = diagonal.min(top).min(left) + 1;
                    if left > best {
                        best = left;
                    }
                } else {
                    left = 0;
                }
                sides[j] = left;
                diagonal = top;
            }
        }
        best * best
    }
}

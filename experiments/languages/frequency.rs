//! The frequency algorithm: the height of the ones in each column, and a run of high columns.

impl Solution {
    // The matrix is borrowed, so that no call pays for freeing it.
    pub fn maximal_square(matrix: &[Vec<char>]) -> i32 {
        let mut heights = vec![0; matrix[0].len()];
        let mut best = 0;
        for row in matrix {
            let mut run = 0;
            for (j, &cell) in row.iter().enumerate() {
                if cell == '1' {
                    let height = heights[j] + 1;
                    heights[j] = height;
                    if height > best {
                        run += 1;
                        if run > best {
                            best += 1;
                            run = 0;
                        }
                    } else {
                        run = 0;
                    }
                } else {
                    heights[j] = 0;
                    run = 0;
                }
            }
        }
        best * best
    }
}

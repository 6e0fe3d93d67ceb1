//! Every largest answer, for `--all`.

use maxsq_formats::Matrix;
use maxsq_shapes::{Ties, all_cubes, all_placements, all_rectangles, all_squares};

use super::answer::Answer;

/// The answers that are as large as `answer`, of which up to `limit` are listed.
pub fn find(matrix: &Matrix, answer: &Answer, limit: usize) -> Ties<Answer> {
    match (matrix, answer) {
        (Matrix::Flat(grid), &Answer::Square(Some(largest))) => {
            as_answers(all_squares(grid, largest, limit), Answer::Square)
        }
        (Matrix::Flat(grid), &Answer::Rectangle(Some(largest))) => {
            as_answers(all_rectangles(grid, largest, limit), Answer::Rectangle)
        }
        (Matrix::Flat(grid), &Answer::OfAspect(_, Some(largest))) => {
            as_answers(all_placements(grid, largest, limit), Answer::Rectangle)
        }
        (Matrix::Volume(volume), &Answer::Cube(Some(largest))) => {
            as_answers(all_cubes(volume, largest, limit), Answer::Cube)
        }
        _ => Ties {
            count: 0,
            first: Vec::new(),
        },
    }
}

fn as_answers<T>(ties: Ties<T>, answer: fn(Option<T>) -> Answer) -> Ties<Answer> {
    Ties {
        count: ties.count,
        first: ties.first.into_iter().map(Some).map(answer).collect(),
    }
}

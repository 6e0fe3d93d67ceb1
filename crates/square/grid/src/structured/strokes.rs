//! A page of made-up letters. A cell ranks by its nearness to a stroke, so more ink is a wider pen.

use rand_mt::Mt;

use super::ranks::{Ranks, below};

const HEIGHT: usize = 32;
const WIDTH: usize = 20;

/// Each stroke runs between two (row, column) points of a letter's box.
const STROKES: [[(i64, i64); 2]; 12] = [
    [(6, 4), (25, 4)],
    [(6, 15), (25, 15)],
    [(6, 10), (25, 10)],
    [(15, 4), (25, 4)],
    [(15, 15), (25, 15)],
    [(6, 4), (6, 15)],
    [(15, 4), (15, 15)],
    [(25, 4), (25, 15)],
    [(6, 4), (25, 15)],
    [(6, 15), (25, 4)],
    [(15, 4), (25, 15)],
    [(15, 4), (6, 15)],
];

/// One box in this many is a space between words.
const WORD_LENGTH: usize = 6;

/// Distances are in 256ths of a cell.
const CELL: i64 = 256;

pub(super) fn ranks(rows: usize, cols: usize, twister: &mut Mt) -> Ranks {
    let distances = STROKES.map(|stroke| -> Vec<u16> {
        let cells = 0..(HEIGHT * WIDTH) as i64;
        cells
            .map(|at| distance((at / WIDTH as i64, at % WIDTH as i64), stroke))
            .collect()
    });
    let mut ranks = Ranks::new(rows, cols);
    for top in (0..rows).step_by(HEIGHT) {
        for left in (0..cols).step_by(WIDTH) {
            let is_space = below(WORD_LENGTH, twister) == 0;
            let letter = [(); 3].map(|()| &distances[below(STROKES.len(), twister)]);
            let ink = if is_space { u16::MAX / 2 } else { u16::MAX };
            ranks.set(top..top + HEIGHT, left..left + WIDTH, |row, col| {
                let [a, b, c] = letter.map(|stroke| stroke[row * WIDTH + col]);
                // The ragged edge of a scan, which also spreads ties over the page.
                let grain = below(CELL as usize / 2, twister) as u16;
                ink - a.min(b).min(c) - grain
            });
        }
    }
    ranks
}

fn distance(point: (i64, i64), [from, to]: [(i64, i64); 2]) -> u16 {
    let along = (to.0 - from.0, to.1 - from.1);
    let away = (point.0 - from.0, point.1 - from.1);
    let length_squared = along.0.pow(2) + along.1.pow(2);
    let reach = (away.0 * along.0 + away.1 * along.1).clamp(0, length_squared);
    let gap = |away: i64, along: i64| CELL * away - CELL * along * reach / length_squared;
    (gap(away.0, along.0).pow(2) + gap(away.1, along.1).pow(2)).isqrt() as u16
}

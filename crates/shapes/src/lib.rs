//! Largest all-ones rectangle and cube.

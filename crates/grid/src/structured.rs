//! Seeded matrices that are not noise.

//! The paper's numbers, from stated.toml.

use std::sync::LazyLock;

use serde::Deserialize;

pub static STATED: LazyLock<Stated> = LazyLock::new(|| {
    toml::from_str(include_str!("stated.toml")).expect("stated.toml fits these types")
});

#[derive(Debug, Deserialize)]
pub struct Stated {
    pub source: String,
    pub setup: String,
    pub program: String,
    pub log_log_slope: f64,
    pub protocol: Protocol,
    pub bands: Bands,
    pub full: OverFull,
    pub rolling: OverRolling,
}

impl Stated {
    /// Each DP's name, and frequency's mean speed-up over it.
    pub fn means(&self) -> [(&'static str, f64); 2] {
        [
            ("full DP", self.full.mean),
            ("rolling DP", self.rolling.mean),
        ]
    }
}

#[derive(Debug, Deserialize)]
pub struct Protocol {
    pub sides: [u64; 2],
    pub densities: Vec<f64>,
    pub seeds: usize,
    pub warmups: u32,
    pub iterations: [u32; 2],
    pub trim: f64,
    pub edge_side: u64,
}

#[derive(Debug, Deserialize)]
pub struct Bands {
    pub large_side: u64,
    pub sparse_density: f64,
    pub dense_density: f64,
}

#[derive(Debug, Deserialize)]
pub struct OverFull {
    pub mean: f64,
    pub least: f64,
    pub greatest: f64,
    pub floor: f64,
    pub dense_floor: f64,
    pub points: Vec<StatedPoint>,
}

#[derive(Debug, Deserialize)]
pub struct StatedPoint {
    pub side: u64,
    pub density: f64,
    pub speedup: f64,
}

#[derive(Debug, Deserialize)]
pub struct OverRolling {
    pub percent_won: f64,
    pub mean: f64,
    pub greatest: f64,
    pub sparse: [f64; 2],
    pub dense_floor: f64,
}

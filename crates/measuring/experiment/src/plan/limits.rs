//! Refuses designs that are too large, without laying them out.

use anyhow::{Result, bail, ensure};
use maxsq_measure::decoys;
use maxsq_record::{Part, Size, Solver};

use crate::cost;
use crate::design::Design;

const MAX_BLOCKS: u64 = 1_000_000;
const MAX_SAMPLES: u64 = 50_000_000;

/// Each size of a part, with its blocks for one seed and the inputs in each block.
pub(super) fn sizes<'a>(
    design: &'a Design,
    part: &'a Part,
) -> impl Iterator<Item = (Size, u64, u64)> {
    let generated = part.sizes.iter().map(|&size| {
        (
            size,
            part.densities.len() as u64,
            part.patterns.len() as u64,
        )
    });
    generated.chain(part.files.iter().map(|name| (design.file(name).size, 1, 1)))
}

/// Refuses a design with too many samples, before any of it is laid out.
pub fn check_size(design: &Design, repeats: u32) -> Result<()> {
    let mut blocks = 0.0;
    let mut samples = 0.0;
    for (part, place) in design.experiment.parts.iter().zip(&design.places) {
        for (size, blocks_per_seed, inputs) in sizes(design, part) {
            let of_size = blocks_per_seed as f64 * part.seeds.len() as f64 * f64::from(repeats);
            blocks += of_size;
            samples += of_size
                * inputs as f64
                * part.solvers.len() as f64
                * f64::from(part.iterations.at(size));
        }
        ensure!(
            blocks <= MAX_BLOCKS as f64 && samples <= MAX_SAMPLES as f64,
            "{place}: {blocks} blocks with {samples} samples are past the limit of {MAX_BLOCKS} and {MAX_SAMPLES}; use fewer sizes, densities, seeds, iterations or repeats"
        );
    }
    Ok(())
}

/// The memory of the largest worker. It is an error if this machine does not have it.
pub fn peak_memory(design: &Design) -> Result<f64> {
    let mut peak = 0.0_f64;
    for (part, place) in design.experiment.parts.iter().zip(&design.places) {
        let solvers: Vec<&Solver> = part
            .solvers
            .iter()
            .map(|name| design.solver(name))
            .collect();
        let needs = sizes(design, part).map(|(size, _, inputs)| {
            (
                size,
                cost::memory(
                    &solvers,
                    size,
                    inputs * (1 + decoys::count(part, size.cells())),
                ),
            )
        });
        let Some((size, bytes)) = needs.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            continue;
        };
        if let Some(shortfall) = cost::memory_shortfall(bytes) {
            bail!(
                "{place}: size {size} with its tables {shortfall}; use smaller sizes, or fewer solvers with full tables"
            );
        }
        peak = peak.max(bytes);
    }
    Ok(peak)
}

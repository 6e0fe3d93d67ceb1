// The glue that collecting.rs and streaming.rs share.

#[unsafe(no_mangle)]
pub extern "C" fn maxsq_input(size: usize, seed: u64) -> Box<Vec<u64>> {
    let scramble = |index: u64| (index + seed).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
    Box::new((0..size as u64).map(scramble).collect())
}

#[unsafe(no_mangle)]
pub extern "C" fn maxsq_run(numbers: &Vec<u64>) -> u64 {
    mix_running_sums(numbers)
}

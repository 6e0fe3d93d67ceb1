//! Uses each running sum at once, and so needs no memory.

include!("sums.rs");

fn mix_running_sums(numbers: &[u64]) -> u64 {
    let mut mixed = 0;
    let mut sum = 0;
    for number in numbers {
        sum += number;
        mixed ^= sum;
    }
    mixed
}

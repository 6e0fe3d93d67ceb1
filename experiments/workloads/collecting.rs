//! Page faults: the running sums go into a new vector, which the kernel supplies page by page.

include!("sums.rs");

fn mix_running_sums(numbers: &[u64]) -> u64 {
    let mut sums = Vec::with_capacity(numbers.len());
    let mut sum = 0;
    for number in numbers {
        sum += number;
        sums.push(sum);
    }
    sums.iter().fold(0, |mixed, sum| mixed ^ sum)
}

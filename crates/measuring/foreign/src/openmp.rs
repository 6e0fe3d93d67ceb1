//! Notices OpenMP pragmas that a compiler passes over in silence.

/// A note on the first pragma outside system headers that `flags` ignore.
pub(crate) fn ignored_pragma(preprocessed: &str, flags: &[String]) -> Option<String> {
    let openmp: Vec<&String> = flags
        .iter()
        .filter(|flag| flag.starts_with('-') && flag.contains("openmp") && !flag.contains("no-"))
        .collect();
    if openmp.iter().any(|flag| !flag.ends_with("-simd")) {
        return None;
    }
    let has_simd = !openmp.is_empty();
    let mut is_system_header = false;
    for line in preprocessed.lines().filter(|line| line.starts_with('#')) {
        let words: Vec<&str> = line[1..].split_whitespace().collect();
        match words[..] {
            ["pragma", "omp", "simd", ..] | ["pragma", "omp", "declare", ..] if has_simd => {}
            ["pragma", "omp", ..] if !is_system_header => {
                let chosen = flags.join(" ");
                return Some(format!(
                    "has an OpenMP pragma that its flags ignore. To turn it on, use \
                     `--flags \"{}\"`, or `flags` in an experiment.",
                    format!("{chosen} -fopenmp").trim()
                ));
            }
            ["pragma", ..] => {}
            // A line marker ends in numbers, of which 3 marks a system header.
            _ => {
                let numbers = line.rsplit('"').next().unwrap_or_default();
                is_system_header = numbers.split_whitespace().any(|number| number == "3");
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn note(text: &str, flags: &[&str]) -> Option<String> {
        let flags: Vec<String> = flags.iter().map(|&flag| flag.into()).collect();
        ignored_pragma(text, &flags)
    }

    #[test]
    fn only_a_pragma_of_the_user_s_that_is_ignored_is_noted() {
        let system = "# 3 \"/usr/include/math.h\" 1 3 4\n#pragma omp declare simd\n";
        let parallel = format!("{system}# 3 \"a.c\" 2\n#pragma omp parallel for\n");
        let simd = "# 1 \"a.c\"\n#pragma omp simd\n";
        let said = note(&parallel, &["-O2"]).unwrap();
        assert!(said.contains("`--flags \"-O2 -fopenmp\"`"));
        assert!(note(&parallel, &["-fopenmp-simd"]).is_some());
        assert_eq!(note(&parallel, &["-fopenmp"]), None);
        assert_eq!(note(simd, &["-fopenmp-simd"]), None);
        assert_eq!(note(system, &["-O2"]), None);
    }
}

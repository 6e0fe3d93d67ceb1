//! Function names as a person says them.

/// A demangled name without its return type, template arguments and parameters, so that all
/// instances of one function go by one name.
pub(crate) fn short(name: &str) -> String {
    let name = name.replace("(anonymous namespace)::", "");
    let mut kept = String::new();
    let mut depth = 0_u32;
    let mut rest = &*name;
    while let Some(next) = rest.chars().next() {
        let mut taken = next.len_utf8();
        match next {
            // An operator's own brackets and spaces open and end nothing.
            'o' if rest.starts_with("operator") => {
                let after = &rest["operator".len()..];
                let symbol = ["()", " new", " delete"]
                    .into_iter()
                    .find(|symbol| after.starts_with(symbol));
                let signs = after.len() - after.trim_start_matches(['<', '>', '-', '=']).len();
                taken = "operator".len() + symbol.map_or(signs, str::len);
                kept.extend((depth == 0).then(|| &rest[..taken]));
            }
            '(' if depth == 0 && !kept.is_empty() => break,
            '<' => depth += 1,
            '>' => depth = depth.saturating_sub(1),
            ' ' if depth == 0 && !rest.starts_with(" <") => kept.clear(),
            // Callgrind marks a recursive call with an apostrophe and its depth.
            '\'' if depth == 0 => break,
            _ if depth == 0 && next != ' ' => kept.push(next),
            _ => {}
        }
        rest = &rest[taken..];
    }
    kept.trim_start_matches("::").into()
}

#[cfg(test)]
mod tests {
    #[test]
    fn instances_of_one_function_get_one_name() {
        for (long, short) in [
            (
                "std::vector<int, std::allocator<int> >::operator[](unsigned long)",
                "std::vector::operator[]",
            ),
            (
                "int const& std::max<int>(int const&, int const&)",
                "std::max",
            ),
            (
                "int (anonymous namespace)::fill_row<true>(std::vector<char>&, int)",
                "fill_row",
            ),
            (
                "bool __gnu_cxx::__ops::_Iter_less_iter::operator()<int const*, int const*>(int const*, int const*) const",
                "__gnu_cxx::__ops::_Iter_less_iter::operator()",
            ),
            (
                "bool std::operator< <int>(A<int> const&, A<int> const&)",
                "std::operator<",
            ),
            ("operator new(unsigned long)", "operator new"),
            ("<mine::Solver<T> as mine::Run>::call'2", "call"),
            ("__memset_avx2_unaligned", "__memset_avx2_unaligned"),
        ] {
            assert_eq!(super::short(long), short);
        }
    }
}

//! Finds what a mistyped name was meant to be.

/// "did you mean `x`?" for the known name nearest to `name`.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let name = name.to_lowercase();
    let similarity = |candidate: &&str| {
        strsim::jaro_winkler(&name, candidate)
            + strsim::normalized_damerau_levenshtein(&name, candidate)
    };
    match known
        .into_iter()
        .max_by(|a, b| similarity(a).total_cmp(&similarity(b)))
    {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => "there are none".into(),
    }
}

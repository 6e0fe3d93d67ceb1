//! Just enough of the syntax of C, C++, Rust and Java to find a function in a file.

/// The words and signs of `text`, without comments and literals.
pub(crate) fn split(text: &str) -> Vec<&str> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = if let Some(length) = comment_or_literal(rest) {
            length
        } else {
            let length = if is_in_word(first) {
                rest.find(|letter| !is_in_word(letter))
                    .unwrap_or(rest.len())
            } else if rest.starts_with("::") {
                2
            } else {
                first.len_utf8()
            };
            tokens.push(&rest[..length]);
            length
        };
        rest = rest[length..].trim_start();
    }
    tokens
}

/// The length of the comment or literal that `text` starts with.
fn comment_or_literal(text: &str) -> Option<usize> {
    let through = |end: &str| {
        let found = text[2..].find(end);
        found.map_or(text.len(), |at| 2 + at + end.len())
    };
    let closing = |quote: char| {
        let mut letters = text.char_indices().skip(1);
        while let Some((at, letter)) = letters.next() {
            if letter == '\\' {
                letters.next();
            } else if letter == quote {
                return Some(at + 1);
            }
        }
        None
    };
    if text.starts_with("//") {
        Some(through("\n"))
    } else if text.starts_with("/*") {
        Some(through("*/"))
    } else if text.starts_with('"') {
        closing('"')
    } else if text.starts_with("'\\") || text.starts_with('\'') && text.chars().nth(2)? == '\'' {
        // Any other apostrophe starts a lifetime, or parts digits.
        closing('\'')
    } else {
        None
    }
}

/// Where `token` starts in the text that it was split from.
pub(crate) fn offset(token: &str, text: &str) -> usize {
    token.as_ptr().addr() - text.as_ptr().addr()
}

pub(crate) fn is_word(token: &str) -> bool {
    token.starts_with(|letter: char| letter.is_alphabetic() || letter == '_')
}

/// A function's declaration.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Function<'a> {
    /// The namespaces, modules and types around it, outermost first.
    pub scopes: Vec<Scope<'a>>,
    pub name: &'a str,
    /// The tokens of each parameter.
    pub parameters: Vec<&'a [&'a str]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Scope<'a> {
    /// Empty for an anonymous namespace or an `extern` block.
    pub name: &'a str,
    pub is_type: bool,
}

/// Each function whose name `is_wanted`, but for calls of it inside other functions.
pub(crate) fn functions<'a>(
    tokens: &'a [&'a str],
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<Function<'a>> {
    let mut found = Vec::new();
    // `None` stands for the body of a function, or a block in one.
    let mut open: Vec<Option<Scope<'a>>> = Vec::new();
    let mut statement = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "{" => open.push(scope(&tokens[statement..at])),
            "}" => drop(open.pop()),
            _ => {}
        }
        if ["{", "}", ";"].contains(&token) {
            statement = at + 1;
        }
        if is_wanted(token)
            && tokens.get(at + 1) == Some(&"(")
            && let Some(mut scopes) = open.iter().copied().collect::<Option<Vec<_>>>()
        {
            if let [.., name, "::"] = tokens[..at] {
                scopes.push(Scope {
                    name,
                    is_type: true,
                });
            }
            found.push(Function {
                scopes,
                name: token,
                parameters: parameters(&tokens[at + 2..]),
            });
        }
    }
    found
}

/// The scope that a brace opens after `heading`.
fn scope<'a>(heading: &[&'a str]) -> Option<Scope<'a>> {
    const KEYWORDS: [&str; 6] = ["class", "struct", "impl", "namespace", "mod", "extern"];
    let keyword = heading.iter().rposition(|word| KEYWORDS.contains(word))?;
    let rest = &heading[keyword + 1..];
    if rest.contains(&"(") || rest.contains(&"=") {
        return None;
    }
    let name = match heading[keyword] {
        "impl" => rest.last(),
        _ => rest.first(),
    };
    Some(Scope {
        name: name.copied().unwrap_or_default(),
        is_type: ["class", "struct", "impl"].contains(&heading[keyword]),
    })
}

/// Splits what follows an opening parenthesis at its commas.
fn parameters<'a>(tokens: &'a [&'a str]) -> Vec<&'a [&'a str]> {
    let mut parameters = Vec::new();
    let mut depth = 0_usize;
    let mut start = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "," | ")" if depth == 0 => {
                if at > start {
                    parameters.push(&tokens[start..at]);
                }
                if token == ")" {
                    break;
                }
                start = at + 1;
            }
            "(" | "<" | "[" => depth += 1,
            ")" | ">" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    parameters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_literals_hide_their_text_and_lifetimes_do_not() {
        let text = "a /* b { */ '{' \"c \\\" }\" // d\n&'e f::g '\\'' /* open";
        assert_eq!(split(text), ["a", "&", "'", "e", "f", "::", "g"]);
    }

    #[test]
    fn a_declaration_is_found_with_its_scopes_and_a_call_is_not() {
        let tokens = split(
            "using namespace std; int main() { f(1); }
             namespace n { class A : public B { struct C {}; int f(map<int, int> m, int); }; }",
        );
        let [found] = &functions(&tokens, |name| name == "f")[..] else {
            panic!("one declaration is expected");
        };
        let scopes: Vec<&str> = found.scopes.iter().map(|scope| scope.name).collect();
        assert_eq!(scopes, ["n", "A"]);
        assert_eq!(found.parameters.len(), 2);
    }
}

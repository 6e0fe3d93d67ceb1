//! Why a file cannot be read or written.

/// A message that names the file, the position and the fix.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Puts the name of a file, or a position in it, before the message.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::OutOfMemory => out_of_memory(),
            _ => Self(error.to_string()),
        }
    }
}

impl From<maxsq_grid::SizeError> for Error {
    fn from(error: maxsq_grid::SizeError) -> Self {
        Self(error.to_string())
    }
}

/// Returns an [`Error`] with a formatted message.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::Error(format!($($message)*)))
    };
}
pub(crate) use fail;

/// A user's text for a message: short, in backticks, and with no control characters.
pub(crate) fn quoted(text: &str) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(40).map(printable).collect();
    let rest = if text.chars().nth(40).is_some() {
        "…"
    } else {
        ""
    };
    format!("`{start}{rest}`")
}

/// The error for data that a decoder gave up on. Decoders' own words hold Rust's debug text.
pub(crate) fn damaged(what: &str) -> Error {
    Error(format!(
        "the {what} is cut short or damaged; copy or save it again"
    ))
}

pub(crate) fn out_of_memory() -> Error {
    Error(
        "there is not enough memory to read the file; allow more, or save it as raw PBM or PGM, \
         which are solved as they are read"
            .to_owned(),
    )
}

/// A number as a user would type it, with an exponent if it is very large or small.
pub(crate) fn spelled(value: f64) -> String {
    if value == 0.0 || (1e-6..1e16).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// "1 row" or "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

//! Why a file cannot be imported, and where.

use std::fmt;

/// Why a file cannot be imported. It displays as one line, with the byte, line or node at fault.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{place}{cause}")]
pub struct Error {
    place: Place,
    cause: String,
    limit: Option<Limit>,
}

/// A limit that refused a file which may well be sound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Options::max_depth`](crate::Options::max_depth).
    Depth,
    /// [`Options::max_unpacked`](crate::Options::max_unpacked).
    Unpacked,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Place {
    File,
    Byte(usize),
    Line(usize),
}

impl Error {
    /// The limit that would have to be raised, if one is the cause.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    pub(crate) fn with_limit(self, limit: Limit) -> Self {
        Self { limit: Some(limit), ..self }
    }

    pub(crate) fn with_remark(self, remark: &str) -> Self {
        Self { cause: format!("{} ({remark})", self.cause), ..self }
    }

    /// A fault of a named part of the model, such as a node or a clip.
    pub(crate) fn in_item(kind: &str, name: &str, cause: impl fmt::Display) -> Self {
        Self::new(format!("{kind} {name:?}: {cause}"))
    }

    /// A fault of the file as a whole.
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { place: Place::File, cause: cause.into(), limit: None }
    }

    /// A fault in a binary file.
    pub(crate) fn at_byte(offset: usize, cause: impl Into<String>) -> Self {
        Self { place: Place::Byte(offset), cause: cause.into(), limit: None }
    }

    /// A fault in a text file; lines count from 1.
    pub(crate) fn at_line(line: usize, cause: impl Into<String>) -> Self {
        Self { place: Place::Line(line), cause: cause.into(), limit: None }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File => Ok(()),
            Self::Byte(offset) => write!(out, "byte {offset}: "),
            Self::Line(line) => write!(out, "line {line}: "),
        }
    }
}

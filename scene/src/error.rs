//! Why a scene could not be read at all. A node that merely stays plain is no error: see
//! [`Reason`](crate::Reason).

use vrmlcode_vrml::ErrorKind;

use crate::{Limit, Place, SyntaxError};

/// Why a scene could not be encoded, decoded or verified.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not VRML97. The inner error has the line, the column and an excerpt.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// The input starts like a gzip file but cannot be unpacked.
    #[error("the gzip data is damaged or cut short: {0}")]
    Gzip(String),
    /// The input unpacks to more gzip data.
    #[error("the file was gzipped twice; unpack it once first")]
    PackedTwice,
    /// There is no room for the unpacked text, although it is within the limit.
    #[error("there is not enough memory to unpack {bytes} bytes")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the text.
        bytes: u64,
    },
    /// The input unpacks to more than [`Limits::max_unpacked`](crate::Limits::max_unpacked).
    #[error("the gzip data unpacks to more than the limit of {limit} bytes")]
    #[non_exhaustive]
    TooLarge {
        /// The limit.
        limit: u64,
    },
    /// The Coded nodes hold more than [`Limits::max_numbers`](crate::Limits::max_numbers).
    #[error(
        "line {}, column {}: at {} the scene passes the limit of {limit} decoded numbers; it holds up to {numbers}",
        place.line, place.column, place.node()
    )]
    #[non_exhaustive]
    TooManyNumbers {
        /// The node with which the limit is passed.
        place: Place,
        /// The least limit that would do.
        numbers: u64,
        /// The limit.
        limit: u64,
    },
    /// A field of [`Options`](crate::Options) is out of its range.
    #[error("{name} {message}")]
    #[non_exhaustive]
    Option {
        /// The field's name.
        name: &'static str,
        /// What is wrong with its value.
        message: String,
    },
    /// A Coded node is of a type or format that only a later release reads.
    #[error("line {}, column {}: cannot decode {}: {cause}", place.line, place.column, place.node())]
    #[non_exhaustive]
    TooNew {
        /// The node.
        place: Place,
        /// What is new about it.
        cause: String,
    },
    /// A Coded node was changed or cut, so that it cannot be decoded.
    #[error("line {}, column {}: cannot decode {}: {cause}", place.line, place.column, place.node())]
    #[non_exhaustive]
    Damaged {
        /// The node.
        place: Place,
        /// What is wrong with it.
        cause: String,
    },
}

impl Error {
    /// The line and column of the fault, both counted from 1, if it has a place in the text.
    pub fn position(&self) -> Option<(usize, usize)> {
        match self {
            Self::Syntax(error) => Some((error.line(), error.column())),
            Self::Damaged { place, .. }
            | Self::TooNew { place, .. }
            | Self::TooManyNumbers { place, .. } => Some((place.line, place.column)),
            _ => None,
        }
    }

    /// The limit that refused the scene, if raising one would help.
    pub fn limit(&self) -> Option<Limit> {
        match self {
            Self::Syntax(error) if error.kind() == ErrorKind::Limit => Some(Limit::Depth),
            Self::TooLarge { .. } => Some(Limit::Unpacked),
            Self::TooManyNumbers { .. } => Some(Limit::Numbers),
            _ => None,
        }
    }
}

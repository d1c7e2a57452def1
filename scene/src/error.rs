//! Why a scene could not be read at all. A node that merely stays plain is no error: see
//! [`Reason`](crate::Reason).

use vrmlcode_vrml::ErrorKind;

use crate::{Limit, Place};

/// Why a scene could not be encoded, decoded or verified.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not VRML97. The inner error has the line, the column and an excerpt.
    #[error(transparent)]
    Syntax(#[from] vrmlcode_vrml::Error),
    /// The input starts like a gzip file but cannot be unpacked.
    #[error("the gzip data is damaged or cut short: {0}")]
    Gzip(String),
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
    Option {
        /// The field's name.
        name: &'static str,
        /// What is wrong with its value.
        message: String,
    },
    /// A Coded node cannot be decoded.
    #[error("line {}, column {}: cannot decode {}: {cause}", place.line, place.column, place.node())]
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
            Self::Damaged { place, .. } | Self::TooManyNumbers { place, .. } => {
                Some((place.line, place.column))
            }
            Self::Gzip(_) | Self::TooLarge { .. } | Self::Option { .. } => None,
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

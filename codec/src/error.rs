//! Why arrays could not be coded, or a string could not be decoded.

use thiserror::Error;

/// Why arrays cannot be coded. The message is the reason to leave their node plain.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum EncodeError {
    /// An index points outside the array it addresses.
    #[error("{field} holds {index}, but there are only {count} values")]
    IndexOutOfRange {
        /// The index field.
        field: &'static str,
        /// The first index that is out of range.
        index: i32,
        /// The number of values it may address.
        count: usize,
    },
    /// An index is below -1.
    #[error("{field} holds the negative index {index}")]
    NegativeIndex {
        /// The index field.
        field: &'static str,
        /// The first such index.
        index: i32,
    },
    /// An array holds an infinity or a NaN.
    #[error("{0} holds a number that is not finite")]
    NotFinite(&'static str),
    /// An array ends in the middle of a vector.
    #[error("{0} ends in the middle of a vector")]
    PartialVector(&'static str),
    /// An array's length or layout does not fit the array it goes with.
    #[error("{0} does not match {1}")]
    Mismatch(&'static str, &'static str),
    /// A face has no corners, and cannot be moved to the end because the order is kept.
    #[error("coordIndex holds a face without corners, whose place must be kept")]
    BlankFace,
    /// An array is longer than the format can address.
    #[error("{0} is too long to code")]
    TooLong(&'static str),
    /// The [word style](crate::words) has no way to say something.
    #[error("words cannot carry {0}")]
    NoWords(&'static str),
}

/// Why a string cannot be decoded.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    /// The string was written by a later release.
    #[error("the code is in format {0}, and this decoder reads format 1; upgrade it")]
    NewerFormat(u8),
    /// The string holds a character outside its alphabet.
    #[error("the code holds the stray character '{}'", .0.escape_ascii())]
    StrayCharacter(u8),
    /// The string does not agree with its check.
    #[error("the code was changed or cut: its check fails")]
    Damaged,
    /// The string passes its check, but no encoder writes it.
    #[error("the code is malformed: {0}")]
    Malformed(&'static str),
}

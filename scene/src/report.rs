//! What an encode did, and what it left alone.

use std::fmt;

use crate::{GzipSize, Place, Style, WorstErrors};

/// What [`encode`](crate::encode()) did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Report {
    /// The size of the input's text, unpacked.
    pub input_bytes: usize,
    /// The size of the output.
    pub output_bytes: usize,
    /// The size of the input's text after gzip.
    pub input_gzipped: GzipSize,
    /// The size of the output after gzip.
    pub output_gzipped: GzipSize,
    /// How many nodes were coded, for each codable type that the scene has.
    pub types: Vec<TypeCount>,
    /// The nodes of those types that stay as written, in file order.
    pub plain: Vec<PlainNode>,
    /// Anything else worth knowing, such as one array of a coded node that stays text.
    pub notes: Vec<Note>,
    /// Faces that lost their area because their points fell together. More `bits`, a smaller
    /// `tolerance` or `lossless` cures it.
    pub collapsed_faces: usize,
    /// The largest errors, measured on the decoded output.
    pub worst: WorstErrors,
    /// No vertex is moved off its path by coded animation farther than this, in world units.
    /// Tracks whose effect cannot be followed have a note. [`verify`](crate::verify()) measures
    /// the actual error, which is less.
    pub motion_bound: f64,
    /// The styles of the output's Coded nodes, whose [decoders](crate::decoder_text) a viewer
    /// needs. There is none if nothing was coded.
    pub styles: Vec<Style>,
    /// What decoding the output counts against [`Limits::max_numbers`](crate::Limits::max_numbers).
    pub numbers: u64,
}

/// What became of the nodes of one type. Each node is in exactly one count.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeCount {
    /// The plain type's name, such as `IndexedFaceSet`.
    pub node_type: &'static str,
    /// Plain in the input and coded in the output.
    pub coded: usize,
    /// Plain in the output.
    pub plain: usize,
    /// Coded in both.
    pub already_coded: usize,
}

/// A node that stays as written.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlainNode {
    /// Where it is in the input.
    pub place: Place,
    /// Why it stays.
    pub reason: Reason,
}

/// Why a node stays as written.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// Coding it would not make the gzipped scene smaller. `code_all` overrides this.
    NotSmaller,
    /// It holds no numbers of its own.
    Empty,
    /// Something else reads or supplies its arrays.
    Visible(String),
    /// One of its arrays is not a list of finite numbers.
    Unreadable(String),
    /// A Coded node cannot hold it: an index is out of range, for example.
    Uncodable(String),
    /// Its decoded form broke the contract. This is a fault of the encoder.
    FailedCheck(String),
}

impl Reason {
    /// A short label for people, the same for all reasons of one kind. Its wording may change.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::NotSmaller => "would not get smaller",
            Self::Empty => "nothing to code",
            Self::Visible(_) => "read or supplied from elsewhere",
            Self::Unreadable(_) => "unreadable numbers",
            Self::Uncodable(_) => "cannot be coded",
            Self::FailedCheck(_) => "failed the self-check",
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotSmaller => formatter.write_str("it would not get smaller after gzip"),
            Self::Empty => formatter.write_str("it holds no numbers to code"),
            Self::Visible(why) | Self::Unreadable(why) | Self::Uncodable(why) => {
                formatter.write_str(why)
            }
            Self::FailedCheck(why) => write!(formatter, "it failed the self-check: {why}"),
        }
    }
}

/// A remark on the scene or on one coded node.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The node that it is about, if any.
    pub place: Option<Place>,
    /// The remark.
    pub message: String,
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(formatter, "{place}: {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

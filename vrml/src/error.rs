//! Errors that say where and why, with a piece of the line that is safe to print.

use crate::encoding::UTF8_BOM;
use crate::lines::{Position, line_len};

/// Bytes of the line shown on each side of the fault.
const EXCERPT_REACH: usize = 36;
/// Bytes of a name or token quoted in a message.
const QUOTE_LEN: usize = 40;
/// Beyond this many bytes into a line, columns count bytes rather than characters, so that many
/// errors in a one-line file do not each walk all of it.
const COUNTED_COLUMNS: usize = 4096;

/// The rule that the input broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A token that the grammar does not allow there.
    Syntax,
    /// A list, node or string that never closes. The error points to where it opens.
    Unclosed,
    /// VRML 1.0 or Open Inventor, which are different languages.
    Vrml1,
    /// Some other kind of file.
    NotVrml,
    /// Damaged UTF-16, or UTF-32.
    Encoding,
    /// Nesting beyond the [`Limits`](crate::Limits).
    Limit,
    /// A text of 4 GiB or more, which a [`Span`](crate::Span) cannot address.
    TooLarge,
    /// A token that is not a number of the wanted type, or is too large for it.
    BadNumber,
    /// `nan`, `inf`, `1.#QNAN` and their like.
    NotFinite,
    /// Numbers written as `0,5`, which VRML reads as two.
    DecimalComma,
    /// Too many or too few numbers for the type.
    Count,
    /// A value of another type than was asked for.
    WrongType,
    /// [`Edits`](crate::Edits) that overlap, or lie outside the text.
    Edits,
}

/// A fault in the input, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {}, column {}: {}", .0.line, .0.column, .0.cause)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    offset: usize,
    line: usize,
    column: usize,
    cause: String,
    excerpt: String,
    caret: usize,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, source: &[u8], offset: usize, cause: String) -> Self {
        Self::at(kind, source, Position::scan(source, offset), cause)
    }

    pub(crate) fn at(kind: ErrorKind, source: &[u8], position: Position, cause: String) -> Self {
        let Position { offset, line, line_start } = position;
        let before = &source[line_start..offset];
        let before = before.strip_prefix(UTF8_BOM).unwrap_or(before);
        let column = 1 + if before.len() <= COUNTED_COLUMNS {
            std::str::from_utf8(before).map_or(before.len(), |text| text.chars().count())
        } else {
            before.len()
        };

        let shown = &before[before.len().saturating_sub(EXCERPT_REACH)..];
        let mut excerpt = String::from(if shown.len() < before.len() { "..." } else { "" });
        excerpt += &printable(shown);
        let caret = excerpt.chars().count();
        let after = &source[offset..source.len().min(offset + EXCERPT_REACH + 1)];
        excerpt += &clipped(&after[..line_len(after)], EXCERPT_REACH);

        Self(Box::new(Details { kind, offset, line, column, cause, excerpt, caret }))
    }

    /// The rule that was broken.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The byte offset of the fault.
    pub(crate) fn offset(&self) -> usize {
        self.0.offset
    }

    /// The line of the fault, from 1.
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// The column of the fault, from 1.
    pub fn column(&self) -> usize {
        self.0.column
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The line around the fault, clipped and free of control characters.
    pub fn excerpt(&self) -> &str {
        &self.0.excerpt
    }

    /// How many characters of the [`excerpt`](Self::excerpt) come before the fault.
    pub fn caret(&self) -> usize {
        self.0.caret
    }
}

/// A name or token in backquotes, for a message.
pub(crate) fn quoted(text: &[u8]) -> String {
    format!("`{}`", clipped(text, QUOTE_LEN))
}

fn clipped(text: &[u8], limit: usize) -> String {
    if text.len() > limit { printable(&text[..limit]) + "..." } else { printable(text) }
}

fn printable(text: &[u8]) -> String {
    let harmless = |character: char| match character {
        '\t' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    String::from_utf8_lossy(text).chars().map(harmless).collect()
}

//! Changes spliced into the source by span. With no edits, this is the lossless printer.

use crate::{Error, ErrorKind, Span};

/// Replacements, insertions and deletions, given in any order and applied together.
///
/// Insertions at one offset keep the order of the calls, and come before a replacement that
/// starts there.
#[derive(Clone, Debug, Default)]
pub struct Edits(Vec<(Span, Vec<u8>)>);

impl Edits {
    /// No edits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Puts `text` in place of `span`.
    pub fn replace(&mut self, span: Span, text: impl Into<Vec<u8>>) {
        self.0.push((span, text.into()));
    }

    /// Puts `text` before the byte at `offset`.
    pub fn insert(&mut self, offset: u32, text: impl Into<Vec<u8>>) {
        self.replace(Span::at(offset as usize), text);
    }

    /// Removes `span`.
    pub fn delete(&mut self, span: Span) {
        self.replace(span, Vec::new());
    }

    /// Adds all of `other`.
    pub fn extend(&mut self, other: Edits) {
        self.0.extend(other.0);
    }

    /// Prints `source` with the edits made. Fails if two overlap or one lies outside.
    pub fn apply(mut self, source: &[u8]) -> Result<Vec<u8>, Error> {
        self.0.sort_by_key(|(span, _)| *span);
        let added: usize = self.0.iter().map(|(_, text)| text.len()).sum();
        let removed: usize = self.0.iter().map(|(span, _)| span.len()).sum();
        let mut out = Vec::with_capacity((source.len() + added).saturating_sub(removed));
        let mut copied = 0;
        for (span, text) in self.0 {
            let range = span.range();
            if range.start < copied || source.get(range.clone()).is_none() {
                let cause = "an edit overlaps another or lies outside the text".into();
                return Err(Error::new(ErrorKind::Edits, source, range.start, cause));
            }
            out.extend_from_slice(&source[copied..range.start]);
            out.extend_from_slice(&text);
            copied = range.end;
        }
        out.extend_from_slice(&source[copied..]);
        Ok(out)
    }
}

//! What the readers and the writer share during one import: options, limits and notes.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use crate::budget::Budget;
use crate::{Error, Limit, Options};

/// The scene's levels besides the model's nodes: a Transform for the axes above them, and a Group,
/// a Shape, its geometry and its Coordinate below.
const ADDED_LEVELS: usize = 5;
/// Unpacked bytes are written, searched and perhaps converted before a reader counts them.
const UNPACKED_BYTES_A_VALUE: usize = 4;
const ASSUMED_ENCODING: &str =
    "the text is not UTF-8 and is read as Windows-1252; name its encoding if it is another";

pub(crate) struct Context<'a> {
    pub options: &'a Options,
    pub budget: Budget,
    /// Each with its place in the order that they came in.
    notes: RefCell<HashMap<String, usize>>,
    has_assumed_encoding: Cell<bool>,
}

impl<'a> Context<'a> {
    pub fn new(options: &'a Options, file_bytes: usize) -> Self {
        Self {
            options,
            budget: Budget::new(file_bytes, options),
            notes: RefCell::default(),
            has_assumed_encoding: Cell::new(false),
        }
    }

    /// Tells the user what is left out, mended or assumed. Repeats are merged.
    pub fn note(&self, note: impl Into<String>) {
        let mut notes = self.notes.borrow_mut();
        let place = notes.len();
        notes.entry(note.into()).or_insert(place);
    }

    pub fn note_assumed_encoding(&self) {
        if !self.has_assumed_encoding.replace(true) {
            self.note(ASSUMED_ENCODING);
        }
    }

    pub fn into_notes(self) -> Vec<String> {
        let mut notes: Vec<_> = self.notes.into_inner().into_iter().collect();
        notes.sort_unstable_by_key(|&(_, place)| place);
        notes.into_iter().map(|(note, _)| note).collect()
    }

    /// A wrong encoding can be the real cause of a fault: half a character may look like a brace.
    pub fn explain(&self, error: Error) -> Error {
        if self.has_assumed_encoding.get() && error.limit().is_none() {
            return error.with_remark(ASSUMED_ENCODING);
        }
        error
    }

    /// Refuses a node at too deep a level; that of a root is 1.
    pub fn check_depth(
        &self,
        level: usize,
        blame: impl FnOnce(String) -> Error,
    ) -> Result<(), Error> {
        let most = self.options.max_depth;
        if level + ADDED_LEVELS <= most {
            return Ok(());
        }
        Err(blame(format!("would be nested more than {most} deep")).with_limit(Limit::Depth))
    }

    /// Counts the bytes that gzip or MSZIP unpack to.
    pub fn check_unpacked(
        &self,
        bytes: usize,
        blame: impl FnOnce(String) -> Error,
    ) -> Result<(), Error> {
        let most = self.options.max_unpacked;
        if bytes as u64 > most {
            let cause = format!("the file unpacks to more than {most} bytes");
            return Err(blame(cause).with_limit(Limit::Unpacked));
        }
        let values = bytes.div_ceil(UNPACKED_BYTES_A_VALUE);
        self.budget.spend(values, |cause| blame(format!("the file {cause}")))
    }

    /// The most that [`check_unpacked`](Self::check_unpacked) accepts.
    pub fn room_to_unpack(&self) -> u64 {
        let affordable = self.budget.left().saturating_mul(UNPACKED_BYTES_A_VALUE);
        self.options.max_unpacked.min(affordable as u64)
    }
}

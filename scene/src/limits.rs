//! How much a scene may ask of the machine that reads it.

use vrmlcode_codec::{self as codec, DecodeError};
use vrmlcode_vrml::{Document, Node};

use crate::Error;
use crate::declaration::coded_nodes;
use crate::decode::data_string;
use crate::nodes::words::is_in_words;
use crate::place::Locator;

/// Bounds on the input, far above real scenes. Lower them for scenes from strangers.
///
/// Each is checked before the work that it bounds is done, so a refusal is quick.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deep nodes and PROTOs may nest; 1,000 by default.
    pub max_depth: usize,
    /// The most bytes that gzip data may unpack to; 512 MiB by default.
    pub max_unpacked: u64,
    /// The most numbers that the Coded nodes of a scene may hold together; 100 million by default.
    ///
    /// A triangle takes about 6. Each string counts as the size that it states, which is rounded
    /// up to a power of two; a node in words counts one for each byte of its text.
    pub max_numbers: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_depth: 1000, max_unpacked: 512 << 20, max_numbers: 100_000_000 }
    }
}

/// One of the [`Limits`], as told by [`Error::limit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_depth`].
    Depth,
    /// [`Limits::max_unpacked`].
    Unpacked,
    /// [`Limits::max_numbers`].
    Numbers,
}

/// What the Coded nodes of a scene count against [`Limits::max_numbers`].
pub(crate) fn count_numbers(document: &Document<'_>) -> u64 {
    coded_nodes(document).filter_map(|(node, _)| stated_size(node).ok()).sum()
}

/// Fails at the node with which the scene passes `limit` numbers, or at one in a later format,
/// whose size cannot be known. A damaged string counts nothing, as decoding refuses it at once.
pub(crate) fn check_sizes(document: &Document<'_>, limit: u64) -> Result<(), Error> {
    let mut numbers = 0;
    for (node, _) in coded_nodes(document) {
        let place = || Locator::new(document).place(node);
        match stated_size(node) {
            Ok(size) => numbers += size,
            Err(error @ DecodeError::NewerFormat(_)) => {
                return Err(Error::TooNew { place: place(), cause: error.to_string() });
            }
            Err(_) => {}
        }
        if numbers > limit {
            let numbers = count_numbers(document);
            return Err(Error::TooManyNumbers { place: place(), numbers, limit });
        }
    }
    Ok(())
}

fn stated_size(node: Node<'_>) -> Result<u64, DecodeError> {
    if is_in_words(node) {
        return Ok(u64::from(node.braces().end - node.braces().start));
    }
    codec::stated_size(&data_string(node).unwrap_or_default())
}

//! Nodes that arrive coded keep their code, so that encoding a scene again adds no error, however
//! often it is edited in between.
//!
//! The scene is still decoded and planned as a whole, since new nodes may touch or USE the old
//! ones.

use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Document, Node, NodeId};

use super::coding::Coded;
use crate::Style;
use crate::decode::{data_string, each_decoded, offset};
use crate::nodes::words::{Spelling, is_in_words};
use crate::nodes::{Content, NodeType};
use crate::plan::Job;

/// The code that a node arrived with, and what that holds.
pub(super) struct Kept {
    coded: Coded,
    content: Content,
}

/// The Coded nodes of `document` that are in `style`.
pub(super) fn find(document: &Document<'_>, style: Style) -> impl Iterator<Item = (NodeId, Kept)> {
    let found = each_decoded(document, |node, decoded| {
        let coded = code_of(node).filter(|_| is_in_words(node) == (style == Style::Words));
        Ok(coded.map(|coded| Kept { coded, content: decoded.into_exact_content() }))
    });
    found.into_iter().filter_map(|(node, kept)| Some((node, kept.ok()??)))
}

fn code_of(node: Node<'_>) -> Option<Coded> {
    if is_in_words(node) {
        let row = NodeType::from_coded_name(node.type_name())?;
        return Some(Spelling::of_node(node, row).ok()?.into());
    }
    let data = String::from_utf8(data_string(node)?.into_owned()).ok()?;
    Some(Coded { data, offset: offset(node).ok()?, ..Coded::default() })
}

/// Makes each job keep what its node arrived with, and returns those codes by their jobs. A job is
/// coded afresh if an array of its code must now be text, say because a Script has come to read it.
pub(super) fn hand_over(
    mut kept: FxHashMap<NodeId, Kept>,
    jobs: &mut [Job],
) -> FxHashMap<usize, Coded> {
    let mut codes = FxHashMap::default();
    for (index, job) in jobs.iter_mut().enumerate() {
        let may_carry = |slot| job.content.arrays().iter().any(|&(codable, _)| codable == slot);
        if let Some(Kept { coded, content }) = kept.remove(&job.node)
            && content.arrays().iter().all(|&(slot, _)| may_carry(slot))
        {
            (job.content, job.is_kept) = (content, true);
            codes.insert(index, coded);
        }
    }
    codes
}

//! Tells which node of a decoded scene is which of the coded one.
//!
//! Node ids will not do: decoding adds a Coordinate or the like wherever an editor deleted an empty
//! one. It adds no node of a codable type, so a node's *rank* among those is the same in both.

use vrmlcode_vrml::{Document, Node, NodeId};

use crate::nodes::{NodeType, PREFIX};

/// The nodes of a scene that have the name of a codable type or of its Coded form, in file order.
pub(crate) struct Ranks(Vec<NodeId>);

impl Ranks {
    pub fn new(document: &Document<'_>) -> Self {
        let is_ranked = |node: &Node<'_>| {
            let name = node.type_name();
            NodeType::from_name(name.strip_prefix(PREFIX.as_bytes()).unwrap_or(name)).is_some()
        };
        Self(document.nodes().filter(is_ranked).map(Node::id).collect())
    }

    /// The node of `other` that has the rank which `node` has here.
    pub fn counterpart(&self, node: NodeId, other: &Self) -> Option<NodeId> {
        other.0.get(self.0.binary_search(&node).ok()?).copied()
    }
}

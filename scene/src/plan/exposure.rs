//! Who can see a node's arrays.
//!
//! Whatever holds a node can walk down from it, so exposure spreads from each observer to all
//! that it holds: through children, USE and PROTO interfaces. Each node is visited once.

use rustc_hash::FxHashSet;
use vrmlcode_vrml::{Document, Field, Node};

use super::bindings::Bindings;
use crate::nodes::{NodeType, event_stem, is_builtin};

/// How much of a node something outside our knowledge can see.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exposure {
    None,
    /// It is below a Script or an unknown node, or it is exported: its arrays keep their order.
    Order,
    /// A Script holds it or its geometry node directly, and may read its arrays before a decoder
    /// in the viewer has filled them: they stay text.
    Values,
}

/// The VRML97 nodes that may hold arrays below them, Script aside. None looks into those. What a
/// viewer makes of a mesh in an Appearance or a Sound is anyone's guess.
const KNOWN_PARENTS: [&str; 12] = [
    "Anchor",
    "Billboard",
    "Collision",
    "ElevationGrid",
    "Group",
    "IndexedFaceSet",
    "IndexedLineSet",
    "LOD",
    "PointSet",
    "Shape",
    "Switch",
    "Transform",
];

/// The exposure of every node, by its index.
pub(super) fn exposures<'d>(document: &'d Document<'d>, bindings: &Bindings<'d>) -> Vec<Exposure> {
    let mut exposures = vec![Exposure::None; document.node_count()];

    let mut readable: Vec<Field<'d>> = document
        .nodes()
        .filter(|node| is_builtin(*node, "Script"))
        .flat_map(Node::fields)
        .collect();
    // An event that carries nodes may end in a Script.
    let senders: FxHashSet<_> = document
        .routes()
        .iter()
        .filter_map(|route| Some((route.from.node?, event_stem(document.text(route.from.field)))))
        .collect();
    for node in document.nodes().filter(|node| node.name().is_some()) {
        readable.extend(node.fields().filter(|field| senders.contains(&(node.id(), field.name()))));
    }

    let mut ordered: Vec<Field<'d>> =
        document.nodes().filter(|node| !is_known(*node)).flat_map(Node::fields).collect();
    for exported in document.exports().iter().filter_map(|export| export.node) {
        if exposures[exported.index()] == Exposure::None {
            exposures[exported.index()] = Exposure::Order;
            ordered.extend(document.node(exported).fields());
        }
    }
    ordered.extend(&readable);
    spread(ordered, bindings, &mut exposures);

    let held = held_by(readable, bindings);
    let geometry = held.iter().filter(|node| NodeType::of_plain(**node).is_some());
    let values = held_by(geometry.flat_map(|node| node.fields()).collect(), bindings);
    for node in held.iter().chain(&values) {
        exposures[node.id().index()] = Exposure::Values;
    }
    exposures
}

/// Whether we know what `node` does with the nodes that it holds. An empty PROTO stands for a
/// node that some viewer has built in.
fn is_known(node: Node<'_>) -> bool {
    match node.proto() {
        Some(proto) => proto.body().next().is_some(),
        None => KNOWN_PARENTS.iter().any(|name| name.as_bytes() == node.type_name()),
    }
}

/// The nodes that stand in `fields`, or reach them through IS.
fn held_by<'d>(fields: Vec<Field<'d>>, bindings: &Bindings<'d>) -> Vec<Node<'d>> {
    let mut seen = FxHashSet::default();
    fields
        .into_iter()
        .flat_map(|field| bindings.sources(field, &mut seen))
        .flat_map(Field::children)
        .filter_map(|child| child.node())
        .collect()
}

/// Makes every node that `pending` holds, however deeply, keep its order.
fn spread<'d>(mut pending: Vec<Field<'d>>, bindings: &Bindings<'d>, exposures: &mut [Exposure]) {
    let (mut followed, mut opened) = (FxHashSet::default(), FxHashSet::default());
    while let Some(field) = pending.pop() {
        if let Some(member) = bindings.bound(field).filter(|member| followed.insert(member.id())) {
            pending.extend(bindings.supplies(member));
        }
        for child in field.children().filter_map(|child| child.node()) {
            if exposures[child.id().index()] == Exposure::None {
                exposures[child.id().index()] = Exposure::Order;
                pending.extend(child.fields());
                // An instance also shows the defaults that it does not override.
                if let Some(proto) = child.proto().filter(|proto| opened.insert(proto.id())) {
                    pending.extend(proto.interface());
                }
            }
        }
    }
}

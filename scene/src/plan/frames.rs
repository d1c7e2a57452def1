//! Which points share a coordinate frame, and so must be quantized together.
//!
//! Every Transform that is not the identity opens a frame, and Transforms with equal values in
//! one frame open the same. A node that is USEd in two frames joins them. Joining too much is
//! safe: it only ties together points that happen to be equal.

use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Document, Field, Node, NodeId};

use super::bindings::Bindings;
use super::sets::Sets;
use crate::nodes::{is_builtin, shown_at_top};

/// Disjoint sets of the nodes, by their index, and of the [`top`].
pub(super) struct Frames {
    sets: Sets,
}

/// The bits of a Transform's translation, rotation, scale, centre and scale orientation.
type Placement = Vec<u32>;

impl Frames {
    pub fn new<'d>(
        document: &'d Document<'d>,
        bindings: &Bindings<'d>,
        has_events: &[bool],
    ) -> Self {
        let opens: Vec<bool> = document.nodes().map(opens_frame).collect();
        let mut frames = Self { sets: Sets::new(document.node_count() + 1) };
        frames.join_shown(document, bindings, &opens);
        frames.join_bound_points(document, bindings);
        let is_still = |node: &Node<'_>| opens[node.id().index()] && !has_events[node.id().index()];
        frames.join_equal(document, document.nodes().filter(is_still));
        frames
    }

    /// Puts each node that holds points in the frame of whatever shows it.
    fn join_shown<'d>(
        &mut self,
        document: &'d Document<'d>,
        bindings: &Bindings<'d>,
        opens: &[bool],
    ) {
        // A shared Appearance or Viewpoint must not join frames, so only these nodes pass one on.
        let holds_points = holds_points(document, opens);
        let passes = |node: &Node<'_>| holds_points[node.id().index()];
        for root in shown_at_top(document).filter(passes) {
            self.sets.join(top(document), root.id().index());
        }
        // For each member that may bring points, the first node that is bound to it.
        let mut first_bound = FxHashMap::default();
        for node in document.nodes() {
            let index = node.id().index();
            for child in inner_nodes(node).filter(passes) {
                self.sets.join(index, child.id().index());
            }
            if !passes(&node) && !opens[index] {
                continue;
            }
            for member in node.fields().filter_map(|field| bindings.bound(field)) {
                let first = *first_bound.entry(member.id()).or_insert_with(|| {
                    let given = bindings.supplies(member).iter().flat_map(|&field| children(field));
                    let given: Vec<_> = given.filter(passes).collect();
                    given.iter().for_each(|child| self.sets.join(index, child.id().index()));
                    (!given.is_empty()).then_some(index)
                });
                self.sets.join(index, first.unwrap_or(index));
            }
        }
    }

    /// Joins the Coordinates that take their points from the same field through IS, so that each
    /// array belongs to one frame and is read once.
    fn join_bound_points<'d>(&mut self, document: &'d Document<'d>, bindings: &Bindings<'d>) {
        let mut reached_by = FxHashMap::default();
        for coordinate in document.nodes().filter(|node| is_builtin(*node, "Coordinate")) {
            let index = coordinate.id().index();
            let mut pending = Vec::from_iter(coordinate.field("point"));
            while let Some(field) = pending.pop() {
                let Some(member) = bindings.bound(field) else {
                    continue;
                };
                match reached_by.insert(member.id(), index) {
                    Some(other) => self.sets.join(other, index),
                    None => pending.extend(bindings.supplies(member)),
                }
            }
        }
    }

    /// Joins those of `transforms` that stand in one frame and have the same values.
    fn join_equal<'d>(
        &mut self,
        document: &Document<'_>,
        transforms: impl Iterator<Item = Node<'d>>,
    ) {
        let mut opened: FxHashMap<(usize, Placement), usize> = FxHashMap::default();
        for node in transforms {
            let outer = match node.parent() {
                Some(parent) => parent.id().index(),
                None if node.scope().is_none() => top(document),
                None => continue,
            };
            if let Some(placement) = placement(node) {
                let index = node.id().index();
                let first = *opened.entry((self.sets.find(outer), placement)).or_insert(index);
                self.sets.join(first, index);
            }
        }
    }

    /// A number that is the same for all nodes of one frame.
    pub fn frame(&mut self, node: NodeId) -> usize {
        self.sets.find(node.index())
    }
}

/// The element that stands for the top of the scene.
fn top(document: &Document<'_>) -> usize {
    document.node_count()
}

fn children<'d>(field: Field<'d>) -> impl Iterator<Item = Node<'d>> {
    field.children().filter_map(|child| child.node())
}

/// The nodes that `node` shows: its children, and the body of its PROTO.
fn inner_nodes<'d>(node: Node<'d>) -> impl Iterator<Item = Node<'d>> {
    let shows = !is_builtin(node, "Script");
    let body = node.proto().and_then(|proto| proto.body().next());
    node.fields().filter(move |_| shows).flat_map(children).chain(body)
}

/// For each node, whether it may hold points in the frame that it stands in.
fn holds_points(document: &Document<'_>, opens: &[bool]) -> Vec<bool> {
    let mut holds = vec![false; document.node_count()];
    for node in super::innermost_first(document) {
        let may_be_given = |field: Field<'_>| {
            field.is_binding().is_some()
                && (node.proto().is_some()
                    || matches!(
                        field.name(),
                        b"children" | b"choice" | b"level" | b"geometry" | b"coord"
                    ))
        };
        holds[node.id().index()] = !opens[node.id().index()]
            && (node.type_name() == b"Coordinate"
                || node.fields().any(may_be_given)
                || inner_nodes(node).any(|inner| holds[inner.id().index()]));
    }
    holds
}

/// Whether `node` is a Transform that moves its children as written, or may through IS.
fn opens_frame(node: Node<'_>) -> bool {
    is_builtin(node, "Transform")
        && (node.field("translation").is_some_and(|field| field.array().ok() != Some([0.0; 3]))
            || node.field("scale").is_some_and(|field| field.array().ok() != Some([1.0; 3]))
            || node
                .field("rotation")
                .is_some_and(|field| !field.array::<4>().is_ok_and(is_no_turn)))
}

fn is_no_turn([x, y, z, angle]: [f32; 4]) -> bool {
    angle == 0.0 || [x, y, z] == [0.0; 3]
}

fn placement(transform: Node<'_>) -> Option<Placement> {
    const DEFAULTS: [(&str, &[f32]); 5] = [
        ("translation", &[0.0; 3]),
        ("rotation", &[0.0, 0.0, 1.0, 0.0]),
        ("scale", &[1.0; 3]),
        ("center", &[0.0; 3]),
        ("scaleOrientation", &[0.0, 0.0, 1.0, 0.0]),
    ];
    let mut placement = Placement::new();
    for (name, default) in DEFAULTS {
        let given = transform.field(name).map(|field| field.floats()).transpose().ok()?;
        let given =
            given.filter(|values| !<[f32; 4]>::try_from(values.as_slice()).is_ok_and(is_no_turn));
        // Adding zero turns -0 into 0.
        placement.extend(
            given.as_deref().unwrap_or(default).iter().map(|value| (value + 0.0).to_bits()),
        );
    }
    Some(placement)
}

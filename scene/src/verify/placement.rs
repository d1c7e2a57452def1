//! Where a node is shown: in which coordinate frames, and how much magnified.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::{Document, Field, Node, NodeId, ProtoId};

use super::arrays::{Role, built_in_type};
use super::effort::Effort;
use super::wiring::{Member, PLAIN_GROUPS, Wiring, bound_member, has_binding};
use crate::nodes::{event_stem, shown_at_top};

/// The effort of going from a node to one that holds it.
const STEPS_A_PARENT: usize = 8;

/// A coordinate frame. Frames that differ here may still happen to coincide.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Frame {
    /// The top of the scene, or of a PROTO's body.
    Top(Option<ProtoId>),
    Inside(NodeId),
}

/// The frames in which the points of a Coordinate node are shown, as far as `effort` goes.
pub(super) fn frames<'d>(wiring: &Wiring<'d>, coordinate: Node<'d>, effort: &Effort) -> Vec<Frame> {
    let mut frames = FxHashSet::default();
    let mut visited = FxHashSet::default();
    let mut pending = vec![coordinate];
    while let Some(node) = pending.pop() {
        let first_in_body = |scope| wiring.document.proto(scope).body().next().map(Node::id);
        let is_shown_at_top = match node.scope() {
            Some(scope) => first_in_body(scope) == Some(node.id()),
            None => node.parent_field().is_none() || node.uses().any(|usage| usage.field.is_none()),
        };
        if is_shown_at_top && Role::of(node).is_none() {
            frames.insert(Frame::Top(node.scope()));
        }
        let owners = wiring
            .holding_fields(node)
            .take_while(|_| effort.spend(STEPS_A_PARENT))
            .filter_map(Field::owner);
        for owner in owners.filter(|owner| visited.insert(owner.id())) {
            match built_in_type(owner) {
                Some(b"Transform") if is_identity(wiring, owner) => pending.push(owner),
                Some(b"Transform" | b"Billboard") => {
                    frames.insert(Frame::Inside(owner.id()));
                }
                Some(name) if PLAIN_GROUPS.contains(&name) || Role::of(owner).is_some() => {
                    pending.push(owner)
                }
                _ => {}
            }
        }
    }
    frames.into_iter().collect()
}

fn is_identity(wiring: &Wiring, transform: Node<'_>) -> bool {
    let is = |name, rest: [f32; 3]| {
        transform.field(name).is_none_or(|field| field.array().ok() == Some(rest))
    };
    let is_unturned = |field: Field<'_>| field.array().is_ok_and(|[_, _, _, angle]| angle == 0.0);
    is("translation", [0.0; 3])
        && is("scale", [1.0; 3])
        && transform.field("rotation").is_none_or(is_unturned)
        && wiring.routes_to(transform).is_empty()
        && !has_binding(transform)
}

/// For each node, the most that the Transforms above any of its instances stretch a distance.
pub(super) fn magnifications(wiring: &Wiring) -> Vec<f64> {
    let document = wiring.document;
    // A PROTO ends before its instances begin, and a node before its parents end. So this order
    // has each body ahead of its instances, and within a body each node ahead of its children.
    let mut order: Vec<Node> = document.nodes().collect();
    let scope_end =
        |node: &Node| node.scope().map_or(u32::MAX, |scope| document.proto(scope).span().end);
    order.sort_by_key(|node| (scope_end(node), Reverse(node.span().end)));
    let given_scales = largest_given(document, &order);
    let routed_scales = largest_routed(document);

    let mut scales: Vec<Option<f64>> = vec![None; document.node_count()];
    shown_at_top(document).for_each(|node| scales[node.id().index()] = Some(1.0));
    let mut inside_members: FxHashMap<Member, Option<f64>> = FxHashMap::default();
    for &node in &order {
        let through =
            |proto: Option<ProtoId>, name| inside_members.get(&(proto?, name)).copied().flatten();
        let slot = &mut scales[node.id().index()];
        if node.parent().is_none() {
            let as_default =
                node.parent_field().and_then(|member| through(node.scope(), member.name()));
            raise(slot, as_default.unwrap_or(1.0));
        }
        let inside = slot.unwrap_or(1.0) * stretch(node, &given_scales, &routed_scales);
        for field in node.fields().filter(|_| built_in_type(node) != Some(b"Script")) {
            let in_body =
                node.proto().and_then(|proto| *inside_members.get(&(proto.id(), field.name()))?);
            let scale = inside * in_body.unwrap_or(1.0);
            if let Some(member) = bound_member(field) {
                raise(inside_members.entry(member).or_default(), scale);
            }
            for child in field.children().filter_map(|child| child.node()) {
                raise(&mut scales[child.id().index()], scale);
            }
        }
    }

    let mut world = vec![1.0; document.node_count()];
    let mut instances: FxHashMap<ProtoId, Option<f64>> = FxHashMap::default();
    for node in order.iter().rev() {
        let of_scope = node.scope().and_then(|scope| *instances.get(&scope)?);
        let scale = scales[node.id().index()].unwrap_or(1.0) * of_scope.unwrap_or(1.0);
        world[node.id().index()] = scale;
        if let Some(proto) = node.proto() {
            raise(instances.entry(proto.id()).or_default(), scale);
        }
    }
    world
}

/// The largest magnitude that each three-number PROTO member is given anywhere.
fn largest_given<'d>(
    document: &'d Document<'d>,
    order: &[Node<'d>],
) -> FxHashMap<Member<'d>, Option<f64>> {
    let defaults =
        document.protos().flat_map(|proto| proto.interface().map(move |field| (proto, field)));
    let instances = order.iter().rev().filter_map(|node| Some((node.proto()?, node)));
    let given = instances.flat_map(|(proto, node)| node.fields().map(move |field| (proto, field)));
    let mut largest = FxHashMap::default();
    for (proto, field) in defaults.chain(given) {
        if let Some(value) = scale_in(field, &largest) {
            raise(largest.entry((proto.id(), field.name())).or_default(), value);
        }
    }
    largest
}

fn scale_in<'d>(field: Field<'d>, given: &FxHashMap<Member<'d>, Option<f64>>) -> Option<f64> {
    match bound_member(field) {
        Some(member) => *given.get(&member)?,
        None => field.array::<3>().ok().map(|scale| largest_magnitude(&scale)),
    }
}

/// For each node whose scale is routed, the largest magnitude at any key.
fn largest_routed(document: &Document<'_>) -> FxHashMap<NodeId, Option<f64>> {
    let (mut of_tracks, mut largest) = (FxHashMap::default(), FxHashMap::default());
    for route in document.routes() {
        if let (Some(from), Some(to)) = (route.from.node, route.to.node)
            && event_stem(document.text(route.to.field)) == b"scale"
            && let Some(values) = document.node(from).field("keyValue")
        {
            let read = || largest_magnitude(&values.floats().unwrap_or_default());
            raise(largest.entry(to).or_default(), *of_tracks.entry(from).or_insert_with(read));
        }
    }
    largest
}

/// How much a node stretches its children, as written or at any key that is routed to it.
fn stretch<'d>(
    node: Node<'d>,
    given: &FxHashMap<Member<'d>, Option<f64>>,
    routed: &FxHashMap<NodeId, Option<f64>>,
) -> f64 {
    if node.proto().is_some_and(|proto| !proto.is_extern()) {
        return 1.0;
    }
    let written = node.field("scale").and_then(|field| scale_in(field, given)).unwrap_or(1.0);
    let largest = written.max(routed.get(&node.id()).copied().flatten().unwrap_or(0.0));
    // A scale of zero hides a part until something shows it.
    if largest > 0.0 { largest } else { 1.0 }
}

fn largest_magnitude(values: &[f32]) -> f64 {
    values.iter().fold(0.0, |largest, value| f64::from(value.abs()).max(largest))
}

fn raise(slot: &mut Option<f64>, value: f64) {
    *slot = Some(slot.map_or(value, |known| known.max(value)));
}

//! How much each node is magnified in the world, at worst over all its instances.
//!
//! A node ends in the text before any USE of it, and a PROTO before any instance. Going through
//! the nodes by where they end therefore meets all parents of a node before the node, and one
//! pass finds the worst of paths whose number may be exponential.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Document, Field, FieldId, Node, NodeId};

use super::bindings::Bindings;
use crate::nodes::{event_stem, is_builtin, shown_at_top};

/// The largest magnification of every node, by its index.
pub(super) fn world_scales<'d>(document: &'d Document<'d>, bindings: &Bindings<'d>) -> Vec<f64> {
    // Scopes by where they end: each PROTO comes before the scopes that instantiate it.
    let mut scopes: BTreeMap<u32, Vec<Node<'d>>> = BTreeMap::new();
    for node in super::innermost_first(document).into_iter().rev() {
        let end = node.scope().map_or(u32::MAX, |scope| document.proto(scope).span().end);
        scopes.entry(end).or_default().push(node);
    }

    let mut stretches = Stretches::new(document, bindings);
    // Relative to the top of the node's scope; 0 until a parent is met.
    let mut scales = vec![0.0_f64; document.node_count()];
    shown_at_top(document).for_each(|node| scales[node.id().index()] = 1.0);
    // What a PROTO's body does to the nodes given to each member.
    let mut member_scales: FxHashMap<FieldId, f64> = FxHashMap::default();
    for &node in scopes.values().flatten() {
        let index = node.id().index();
        if node.parent().is_none() || scales[index] == 0.0 {
            let as_default = node.parent_field().and_then(|member| member_scales.get(&member.id()));
            scales[index] = scales[index].max(as_default.copied().unwrap_or(1.0));
        }
        let inside = scales[index] * stretches.of(node);
        for field in node.fields().filter(|_| !is_builtin(node, "Script")) {
            let in_body = bindings
                .member_of(node, field.name())
                .and_then(|member| member_scales.get(&member.id()));
            let scale = inside * in_body.copied().unwrap_or(1.0);
            if let Some(member) = bindings.bound(field) {
                raise(member_scales.entry(member.id()).or_default(), scale);
            }
            for child in field.children().filter_map(|child| child.node()) {
                raise(&mut scales[child.id().index()], scale);
            }
        }
    }

    let mut proto_scales = FxHashMap::default();
    for &node in scopes.values().rev().flatten() {
        let scale = &mut scales[node.id().index()];
        *scale *= node.scope().and_then(|scope| proto_scales.get(&scope)).copied().unwrap_or(1.0);
        if let Some(proto) = node.proto() {
            raise(proto_scales.entry(proto.id()).or_default(), *scale);
        }
    }
    scales
}

fn raise(worst: &mut f64, scale: f64) {
    *worst = worst.max(scale);
}

/// The most that each Transform stretches its children: as written, through IS, or at any key
/// of an interpolator that drives its scale.
struct Stretches<'a, 'd> {
    bindings: &'a Bindings<'d>,
    animated: FxHashMap<NodeId, f64>,
    /// The largest number behind each PROTO member, and in each field that has been read.
    largest: FxHashMap<FieldId, f64>,
}

impl<'a, 'd> Stretches<'a, 'd> {
    fn new(document: &'d Document<'d>, bindings: &'a Bindings<'d>) -> Self {
        let mut stretches =
            Self { bindings, animated: FxHashMap::default(), largest: FxHashMap::default() };
        // A member is supplied, through IS, only by members of PROTOs that end later.
        let mut protos: Vec<_> = document.protos().collect();
        protos.sort_by_key(|proto| Reverse(proto.span().end));
        for member in protos.into_iter().flat_map(|proto| proto.interface()) {
            let supplied = bindings.supplies(member).iter().map(|&field| stretches.largest(field));
            let largest = supplied.fold(0.0, f64::max);
            stretches.largest.insert(member.id(), largest);
        }
        for route in document.routes() {
            if let (Some(from), Some(to)) = (route.from.node, route.to.node)
                && event_stem(document.text(route.to.field)) == b"scale"
                && let Some(values) = document.node(from).field("keyValue")
            {
                let largest = stretches.largest(values);
                raise(stretches.animated.entry(to).or_default(), largest);
            }
        }
        stretches
    }

    fn of(&mut self, node: Node<'d>) -> f64 {
        let animated = self.animated.get(&node.id()).copied().unwrap_or(0.0);
        // An unknown node with a `scale` most likely means what a Transform does by it.
        let is_opaque = node.proto().is_none_or(|proto| proto.is_extern());
        let written =
            node.field("scale").filter(|_| is_opaque).map_or(1.0, |field| self.largest(field));
        // What is shrunk to nothing is there to be shown later.
        Some(written.max(animated)).filter(|&stretch| stretch > 0.0).unwrap_or(1.0)
    }

    fn largest(&mut self, field: Field<'d>) -> f64 {
        let key = self.bindings.bound(field).unwrap_or(field).id();
        *self.largest.entry(key).or_insert_with(|| {
            let numbers = field.floats().unwrap_or_default().into_iter();
            numbers.fold(0.0, |largest, number| f64::from(number.abs()).max(largest))
        })
    }
}

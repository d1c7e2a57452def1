//! Who holds, sees and animates each node, and so which arrays have to keep their order.

use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::{Document, Field, Node, NodeId, ProtoId, Route, ValueKind};

use super::arrays::{Arrays, Holder, Role, built_in_type, holders};
use super::column::ORIGINAL;
use crate::nodes::event_stem;

/// A member of a PROTO's interface.
pub(super) type Member<'d> = (ProtoId, &'d [u8]);

/// The nodes that show their children in their own frame.
pub(super) const PLAIN_GROUPS: [&[u8]; 6] =
    [b"Anchor", b"Collision", b"Group", b"LOD", b"Shape", b"Switch"];

pub(super) struct Wiring<'d> {
    pub document: &'d Document<'d>,
    /// The nodes that something unknown can reach.
    observed: FxHashSet<NodeId>,
    incoming: FxHashMap<NodeId, Vec<&'d Route>>,
    outgoing: FxHashMap<NodeId, Vec<&'d Route>>,
    /// The interpolators whose frames may be reordered along with the arrays that they drive.
    followers: FxHashSet<NodeId>,
    /// For each array that they drive, those interpolators, each once.
    morphs: FxHashMap<NodeId, Vec<NodeId>>,
}

impl<'d> Wiring<'d> {
    pub fn new(document: &'d Document<'d>, arrays: &Arrays) -> Self {
        let mut wiring = Self {
            document,
            observed: observed_nodes(document),
            incoming: FxHashMap::default(),
            outgoing: FxHashMap::default(),
            followers: FxHashSet::default(),
            morphs: FxHashMap::default(),
        };
        for route in document.routes() {
            for (end, routes) in
                [(&route.from, &mut wiring.outgoing), (&route.to, &mut wiring.incoming)]
            {
                if let Some(node) = end.node {
                    routes.entry(node).or_default().push(route);
                }
            }
        }
        let senders = wiring.outgoing.keys().copied();
        wiring.followers =
            senders.filter(|&node| wiring.only_morphs(document.node(node), arrays)).collect();
        let mut linked = FxHashSet::default();
        for route in document.routes() {
            if let (Some(from), Some(to)) = (route.from.node, route.to.node)
                && wiring.followers.contains(&from)
                && linked.insert((from, to))
            {
                wiring.morphs.entry(to).or_default().push(from);
            }
        }
        wiring
    }

    /// The fields that hold a node: where it is defined, and each USE.
    pub fn holding_fields(&self, node: Node<'d>) -> impl Iterator<Item = Field<'d>> {
        let uses = node.uses().filter_map(|usage| usage.field);
        node.parent_field().into_iter().chain(uses.map(|field| self.document.field(field)))
    }

    pub fn routes_to(&self, node: Node<'_>) -> &[&'d Route] {
        self.incoming.get(&node.id()).map_or(&[], Vec::as_slice)
    }

    pub fn routes_from(&self, node: Node<'_>) -> &[&'d Route] {
        self.outgoing.get(&node.id()).map_or(&[], Vec::as_slice)
    }

    pub fn is_follower(&self, node: Node<'_>) -> bool {
        self.followers.contains(&node.id())
    }

    /// The interpolators whose frames go with the values of `node`.
    pub fn morphs(&self, node: Node<'_>) -> impl Iterator<Item = Node<'d>> {
        self.morphs.get(&node.id()).into_iter().flatten().map(|&morph| self.document.node(morph))
    }

    /// Whether the values of a Coordinate, Normal, Color or TextureCoordinate keep their order.
    pub fn fixes_values(&self, node: Node<'d>, holder: &Holder) -> bool {
        let is_mesh_slot = |field: Field<'_>| {
            field.name() == holder.slot.as_bytes()
                && field.owner().is_some_and(|owner| {
                    matches!(Role::of(owner), Some(Role::Geometry(_)))
                        && owner.field(holder.slot).is_some_and(|last| last.id() == field.id())
                        && !self.fixes_geometry(owner)
                })
        };
        let is_proto_result = node.scope().is_some_and(|scope| {
            self.document.proto(scope).body().next().is_some_and(|first| first.id() == node.id())
        });
        let is_morph =
            |route: &&Route| route.from.node.is_some_and(|from| self.followers.contains(&from));
        self.observed.contains(&node.id())
            || is_proto_result
            || has_binding(node)
            || node.fields().any(|field| field.name() != holder.values.as_bytes())
            || !self.routes_from(node).is_empty()
            || !self.routes_to(node).iter().all(is_morph)
            || self.holding_fields(node).next().is_none()
            || !self.holding_fields(node).all(is_mesh_slot)
    }

    /// Whether a mesh's indices are out of our sight, or go with something that is.
    pub fn fixes_geometry(&self, node: Node<'_>) -> bool {
        let is_unknown = |field: Field<'_>| {
            let name = field.name().strip_prefix(b"set_").unwrap_or(field.name());
            let is_slot = holders().any(|holder| holder.slot.as_bytes() == name);
            let is_index = holders().any(|holder| holder.index.as_bytes() == name);
            match field.kind() {
                ValueKind::Is => is_index,
                ValueKind::Nodes => !is_slot,
                _ => false,
            }
        };
        self.observed.contains(&node.id())
            || !self.routes_to(node).is_empty()
            || !self.routes_from(node).is_empty()
            || node.fields().any(is_unknown)
    }

    /// Whether `node` is an interpolator whose frames go nowhere but into arrays of their size.
    fn only_morphs(&self, node: Node<'d>, arrays: &Arrays) -> bool {
        let names_values = |name: &[u8]| matches!(event_stem(name), b"keyValue" | b"value");
        let fills_array = |route: &&Route| {
            let target = self.document.node(route.to.node?);
            let Role::Values(holder) = Role::of(target)? else {
                return None;
            };
            if holder.morph?.as_bytes() != built_in_type(node)? {
                return None;
            }
            let [keys, frames, values] =
                [(node, "key"), (node, "keyValue"), (target, holder.values)].map(|(node, name)| {
                    arrays.floats(node, name).map(|array| array[ORIGINAL].len())
                });
            Some(
                event_stem(self.document.text(route.from.field)) == b"value"
                    && frames? > 0
                    && keys?.checked_mul(values?) == frames,
            )
        };
        !self.observed.contains(&node.id())
            && !node
                .fields()
                .any(|field| field.is_binding().is_some() && names_values(field.name()))
            && !self
                .routes_to(node)
                .iter()
                .any(|route| names_values(self.document.text(route.to.field)))
            && self.routes_from(node).iter().all(|route| fills_array(route) == Some(true))
    }
}

pub(super) fn has_binding(node: Node<'_>) -> bool {
    node.fields().any(|field| field.is_binding().is_some())
}

/// The member that a field takes its value from by IS.
pub(super) fn bound_member(field: Field<'_>) -> Option<Member<'_>> {
    Some((field.owner()?.scope()?, field.is_binding()?))
}

/// The nodes held, however deeply, by a Script, by a node whose workings we cannot read, or by
/// the world outside the file.
fn observed_nodes<'d>(document: &'d Document<'d>) -> FxHashSet<NodeId> {
    let is_understood = |node: Node<'_>| match node.proto() {
        Some(proto) => !proto.is_extern(),
        None => {
            PLAIN_GROUPS.contains(&node.type_name())
                || matches!(node.type_name(), b"Billboard" | b"Transform")
                || Role::of(node).is_some()
        }
    };
    let mut values: FxHashMap<Member, Vec<Field>> = FxHashMap::default();
    let defaults =
        document.protos().flat_map(|proto| proto.interface().map(move |field| (proto, field)));
    let instances = document.nodes().filter_map(|node| Some((node.proto()?, node)));
    let given = instances.flat_map(|(proto, node)| node.fields().map(move |field| (proto, field)));
    for (proto, field) in defaults.chain(given) {
        values.entry((proto.id(), field.name())).or_default().push(field);
    }

    let mut observed: FxHashSet<_> =
        document.exports().iter().filter_map(|export| export.node).collect();
    let observers =
        document.nodes().filter(|node| !is_understood(*node) || observed.contains(&node.id()));
    let mut visible: Vec<Field> = observers.flat_map(Node::fields).collect();
    while let Some(field) = visible.pop() {
        visible.extend(
            bound_member(field).and_then(|member| values.remove(&member)).unwrap_or_default(),
        );
        for child in field.children().filter_map(|child| child.node()) {
            if observed.insert(child.id()) {
                visible.extend(child.fields());
            }
        }
    }
    observed
}

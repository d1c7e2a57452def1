//! Finds the nodes in which nothing can move. Unless they stand on a joint, they need not be
//! unfolded, however often USE and PROTO repeat them.

use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Field, Node, ProtoId};

use crate::verify::wiring::{Wiring, has_binding};

/// For each node, whether it is still: no ROUTE, interpolator or IS is in it or below it.
pub(super) fn still_nodes<'d>(wiring: &Wiring<'d>) -> Vec<bool> {
    let document = wiring.document;
    let mut instances: FxHashMap<ProtoId, Vec<Node>> = FxHashMap::default();
    for node in document.nodes() {
        if let Some(proto) = node.proto() {
            instances.entry(proto.id()).or_default().push(node);
        }
    }
    let mut is_still = vec![true; document.node_count()];
    let mut spread_up = |from: &dyn Fn(Node) -> bool,
                         mut instances: FxHashMap<_, Vec<Node<'d>>>| {
        let mut pending: Vec<_> = document.nodes().filter(|&node| from(node)).collect();
        while let Some(node) = pending.pop() {
            if std::mem::take(&mut is_still[node.id().index()]) {
                pending.extend(wiring.holding_fields(node).filter_map(Field::owner));
                let of_scope = node.scope().and_then(|scope| instances.remove(&scope));
                pending.extend(of_scope.unwrap_or_default());
            }
        }
    };
    let stirs = |node: Node| {
        !wiring.routes_to(node).is_empty() || node.type_name().ends_with(b"Interpolator")
    };
    spread_up(&stirs, instances);
    // IS brings in only what an instance is given, and so says nothing of the other instances.
    spread_up(&has_binding, FxHashMap::default());
    is_still
}

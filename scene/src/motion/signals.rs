//! Follows events along ROUTEs and through IS, from each interpolator to all that receives them.

use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::{Access, Node, NodeId, ProtoId, Route};

use super::instances::{Instance, InstanceId, Instances, Scope, first_of_body};
use crate::nodes::event_stem;
use crate::plan::Exposure;

/// The nodes whose fields change how things look or sound, and move no vertex.
const LOOKS: [&[u8]; 10] = [
    b"AudioClip",
    b"Color",
    b"DirectionalLight",
    b"Fog",
    b"Material",
    b"Normal",
    b"PointLight",
    b"Sound",
    b"SpotLight",
    b"TextureTransform",
];

/// One field or event of one instance.
type Port<'d> = (InstanceId, &'d [u8]);

/// What an interpolator's output does at one receiver.
pub(super) enum Effect<'d> {
    Looks,
    /// It drives a Transform or a Coordinate.
    Moves(InstanceId),
    /// It steers another interpolator, which may magnify any error without limit.
    Times,
    Unknown(Node<'d>),
}

pub(super) struct Signals<'d> {
    /// Each interpolator with each of its effects.
    effects: Vec<(NodeId, Effect<'d>)>,
    drivers: FxHashMap<Port<'d>, Vec<Instance<'d>>>,
    /// The ports that receive values which the file does not spell out.
    foreign: FxHashSet<Port<'d>>,
}

/// The name of a node's type, unless the scene gives it a meaning of its own.
pub(super) fn built_in(node: Node<'_>) -> &[u8] {
    if node.proto().is_none() { node.type_name() } else { b"" }
}

fn is_interpolator(node: Node<'_>) -> bool {
    matches!(
        built_in(node).strip_suffix(b"Interpolator"),
        Some(b"Position" | b"Orientation" | b"Scalar" | b"Color" | b"Coordinate" | b"Normal")
    )
}

/// What the `output` of an `interpolator` does at a `port` of `receiver`, unless that only relays
/// it.
fn effect<'d>(
    interpolator: Node<'d>,
    output: &[u8],
    receiver: Node<'d>,
    port: Port<'d>,
) -> Option<Effect<'d>> {
    let (target, field) = port;
    Some(match (built_in(interpolator), built_in(receiver), field) {
        _ if first_of_body(receiver).is_some() => return None,
        _ if is_interpolator(receiver) && field == b"value" => return None,
        _ if is_interpolator(receiver) => Effect::Times,
        _ if output != b"value" => Effect::Unknown(receiver),
        (b"PositionInterpolator", b"Transform", b"translation" | b"scale" | b"center")
        | (b"OrientationInterpolator", b"Transform", b"rotation" | b"scaleOrientation")
        | (b"CoordinateInterpolator", b"Coordinate", b"point") => Effect::Moves(target),
        (_, name, _) if LOOKS.contains(&name) => Effect::Looks,
        _ => Effect::Unknown(receiver),
    })
}

impl<'d> Signals<'d> {
    pub fn new(instances: &Instances<'d>) -> Self {
        let (survey, links) = (instances.survey, Links::new(instances));
        let node_of = |port: Port<'d>| survey.document.node(port.0.1);
        let mut signals = Self {
            effects: Vec::new(),
            drivers: FxHashMap::default(),
            foreign: FxHashSet::default(),
        };

        let only_relays = |node: Node<'_>| {
            first_of_body(node).is_some() || matches!(built_in(node), b"Transform" | b"Coordinate")
        };
        let (outputs, others): (Vec<Port<'d>>, Vec<_>) = (links.senders.iter())
            .filter(|&&port| !only_relays(node_of(port)))
            .partition(|&&port| is_interpolator(node_of(port)) && port.1 != b"fraction");
        signals.foreign = links.reached(others, instances).into_iter().collect();

        for output in outputs {
            let (scope, node) = (output.0.0, node_of(output));
            let is_rewritten = [&b"key"[..], b"keyValue"]
                .iter()
                .any(|&name| signals.foreign.contains(&(output.0, name)));
            for port in links.reached(vec![output], instances) {
                let Some(effect) = effect(node, output.1, node_of(port), port) else {
                    continue;
                };
                if let Effect::Moves(_) = effect {
                    signals.drivers.entry(port).or_default().push(Instance { scope, node });
                }
                let is_foreign = match effect {
                    Effect::Moves(_) => is_rewritten,
                    Effect::Unknown(_) => output.1 == b"value",
                    Effect::Looks | Effect::Times => false,
                };
                signals.foreign.extend(is_foreign.then_some(port));
                signals.effects.push((node.id(), effect));
            }
        }
        signals
    }

    pub fn effects(&self) -> &[(NodeId, Effect<'d>)] {
        &self.effects
    }

    /// The interpolators that drive a field.
    pub fn drivers(&self, instance: Instance<'d>, name: &'static str) -> &[Instance<'d>] {
        let drivers = self.drivers.get(&(instance.id(), name.as_bytes()));
        drivers.map_or(&[], Vec::as_slice)
    }

    /// Whether a Script, a sensor or an unknown node sends events to a field.
    pub fn receives_foreign(&self, instance: Instance<'d>, name: &'static str) -> bool {
        self.foreign.contains(&(instance.id(), name.as_bytes()))
    }

    /// The same, or whether a Script holds the node and so may set any field.
    pub fn is_foreign(
        &self,
        instances: &Instances<'d>,
        instance: Instance<'d>,
        name: &'static str,
    ) -> bool {
        self.receives_foreign(instance, name)
            || instances.survey.exposure(instance.node) == Exposure::Values
    }
}

/// Where each port passes its events.
#[derive(Default)]
struct Links<'d> {
    receivers: FxHashMap<Port<'d>, Vec<Port<'d>>>,
    /// The keys of `receivers`, in an order that follows the file.
    senders: Vec<Port<'d>>,
}

impl<'d> Links<'d> {
    fn new(instances: &Instances<'d>) -> Self {
        let (document, bindings) = (instances.survey.document, &instances.survey.bindings);
        let port = |scope: Scope, node: Node<'d>, name: &'d [u8]| -> Port<'d> {
            let member = bindings.member_of(node, name);
            let name = member.map_or(event_stem(name), |member| member.name());
            ((scope, node.id()), name)
        };
        let mut routes: FxHashMap<Option<ProtoId>, Vec<&Route>> = FxHashMap::default();
        for route in document.routes() {
            routes.entry(route.scope).or_default().push(route);
        }

        let mut links = Self::default();
        for scope in instances.scopes() {
            let routes = routes.get(&instances.proto(scope)).into_iter().flatten();
            for route in routes.take_while(|_| instances.spend(1)) {
                let ends = [&route.from, &route.to].map(|end| {
                    Some(port(scope, document.node(end.node?), document.text(end.field)))
                });
                if let [Some(from), Some(to)] = ends {
                    links.add(from, to);
                }
            }
            let Some(opener) = instances.opener(scope) else {
                continue;
            };
            for Instance { node, .. } in instances.within(scope) {
                for field in node.fields().take_while(|_| instances.spend(1)) {
                    let Some(member) = bindings.bound(field) else {
                        continue;
                    };
                    let inner = port(scope, node, field.name());
                    let outer = (opener.id(), member.name());
                    let access = member.access();
                    if matches!(access, Some(Access::EventIn | Access::ExposedField)) {
                        links.add(outer, inner);
                    }
                    if matches!(access, Some(Access::EventOut | Access::ExposedField)) {
                        links.add(inner, outer);
                    }
                }
            }
        }
        links
    }

    fn add(&mut self, from: Port<'d>, to: Port<'d>) {
        let receivers = self.receivers.entry(from).or_default();
        if receivers.is_empty() {
            self.senders.push(from);
        }
        receivers.push(to);
    }

    /// Every other port that an event from one of `pending` arrives at.
    fn reached(&self, mut pending: Vec<Port<'d>>, instances: &Instances<'d>) -> Vec<Port<'d>> {
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        let mut reached = Vec::new();
        while let Some(port) = pending.pop() {
            let receivers = self.receivers.get(&port).into_iter().flatten();
            for &receiver in receivers.take_while(|_| instances.spend(1)) {
                if seen.insert(receiver) {
                    pending.push(receiver);
                    reached.push(receiver);
                }
            }
        }
        reached
    }
}

//! The nodes of a scene as a viewer has them: one copy of a PROTO's body for each instance, with
//! IS bindings resolved for both values and events.

use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::{Access, Field, Node, NodeId, ProtoId, Route};

use crate::nodes::{event_stem, shown_at_top};
use crate::verify::effort::Effort;
use crate::verify::wiring::{Member, Wiring, bound_member};

/// So much number text is read in the time of a step.
const BYTES_A_STEP: usize = 64;

/// One copy of a PROTO's body, or `None` for the top of the file.
type Body = Option<usize>;

/// A node in one copy of the body that it is written in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Live {
    pub node: NodeId,
    body: Body,
}

/// A field or event of a node, without `set_` or `_changed`.
pub(super) type Port<'d> = (Live, &'d [u8]);

struct Instance {
    of: ProtoId,
    /// The node that asks for it.
    node: Live,
}

pub(super) struct Instances<'d> {
    wiring: &'d Wiring<'d>,
    instances: Vec<Instance>,
    bodies: FxHashMap<Live, usize>,
    /// The fields that send to each member through IS, by its stem.
    senders_to_members: FxHashMap<Member<'d>, Vec<Field<'d>>>,
    /// The stems of the members that send to each field through IS, by its stem.
    members_to_fields: FxHashMap<(NodeId, &'d [u8]), Vec<&'d [u8]>>,
    /// The ROUTEs to each field, by its stem.
    routes: FxHashMap<(NodeId, &'d [u8]), Vec<&'d Route>>,
    /// Once it is spent, all that is found out is incomplete.
    pub effort: Effort,
}

impl<'d> Instances<'d> {
    pub fn new(wiring: &'d Wiring<'d>, effort: Effort) -> Self {
        let document = wiring.document;
        let mut new = Self {
            wiring,
            instances: Vec::new(),
            bodies: FxHashMap::default(),
            senders_to_members: FxHashMap::default(),
            members_to_fields: FxHashMap::default(),
            routes: FxHashMap::default(),
            effort,
        };
        for node in document.nodes() {
            for route in wiring.routes_to(node) {
                let stem = event_stem(document.text(route.to.field));
                new.routes.entry((node.id(), stem)).or_default().push(route);
            }
            for field in node.fields() {
                let Some((proto, name)) = bound_member(field) else {
                    continue;
                };
                let access = document.proto(proto).field(name).and_then(Field::access);
                if matches!(access, Some(Access::EventOut | Access::ExposedField)) {
                    let member = (proto, event_stem(name));
                    new.senders_to_members.entry(member).or_default().push(field);
                }
                if matches!(access, Some(Access::EventIn | Access::ExposedField)) {
                    let port = (node.id(), event_stem(field.name()));
                    new.members_to_fields.entry(port).or_default().push(event_stem(name));
                }
            }
        }
        new
    }

    pub fn node(&self, live: Live) -> Node<'d> {
        self.wiring.document.node(live.node)
    }

    pub fn roots(&self) -> impl Iterator<Item = Live> + use<'d> {
        shown_at_top(self.wiring.document).map(|node| Live { node: node.id(), body: None })
    }

    /// The copy of `node` that a name means in `body`.
    fn named(&self, node: NodeId, mut body: Body) -> Live {
        let scope = self.wiring.document.node(node).scope();
        while let Some(instance) = body.map(|body| &self.instances[body]) {
            if Some(instance.of) == scope || !self.effort.spend(0) {
                break;
            }
            body = instance.node.body;
        }
        Live { node, body }
    }

    fn body_of(&mut self, node: Live) -> Option<usize> {
        let proto = self.node(node).proto().filter(|proto| !proto.is_extern())?;
        if let Some(&body) = self.bodies.get(&node) {
            return Some(body);
        }
        if !self.effort.spend(0) {
            return None;
        }
        let (of, body) = (proto.id(), self.instances.len());
        self.instances.push(Instance { of, node });
        self.bodies.insert(node, body);
        Some(body)
    }

    /// The node that a PROTO instance stands for.
    pub fn result(&mut self, instance: Live) -> Option<Live> {
        let node = self.node(instance).proto()?.body().next()?.id();
        let body = Some(self.body_of(instance)?);
        Some(Live { node, body })
    }

    /// The built-in node that `live` is, or stands for.
    pub fn built_in(&mut self, mut live: Live) -> Option<Live> {
        while self.node(live).proto().is_some() {
            live = self.result(live).filter(|_| self.effort.spend(0))?;
        }
        Some(live)
    }

    fn resolve(&self, live: Live, name: &str) -> Option<(Field<'d>, Body)> {
        let (mut field, mut body) = (self.node(live).field(name)?, live.body);
        while let Some(member) = field.is_binding() {
            let instance = &self.instances[body.filter(|_| self.effort.spend(0))?];
            let Some(given) = self.node(instance.node).field(member) else {
                return Some((self.wiring.document.proto(instance.of).field(member)?, body));
            };
            (field, body) = (given, instance.node.body);
        }
        Some((field, body))
    }

    /// The field in which a value is written, at the end of its IS bindings.
    pub fn field(&self, live: Live, name: &str) -> Option<Field<'d>> {
        Some(self.resolve(live, name)?.0)
    }

    /// The numbers of a field, if they can be read.
    pub fn floats(&self, field: Field<'_>) -> Option<Vec<f32>> {
        let may_read = self.effort.spend(field.text().len() / BYTES_A_STEP);
        may_read.then(|| field.floats().ok())?
    }

    pub fn numbers<const N: usize>(&self, live: Live, name: &str) -> Option<[f32; N]> {
        self.floats(self.field(live, name)?)?.try_into().ok()
    }

    pub fn children(&self, live: Live, name: &str) -> Vec<Live> {
        let Some((field, body)) = self.resolve(live, name) else {
            return Vec::new();
        };
        let nodes =
            field.children().take_while(|_| self.effort.spend(0)).filter_map(|child| child.node());
        nodes.map(|node| self.named(node.id(), body)).collect()
    }

    /// The ports of built-in nodes whose events reach `port`, along ROUTEs and IS bindings.
    pub fn senders(&mut self, port: Port<'d>) -> Vec<Port<'d>> {
        let mut found = vec![port];
        let mut seen = FxHashSet::from_iter([port]);
        let mut next = 0;
        while let Some(&receiver) = found.get(next).filter(|_| !self.effort.is_exhausted()) {
            next += 1;
            let senders = self.direct_senders(receiver);
            self.effort.spend(senders.len());
            found.extend(senders.into_iter().filter(|&sender| seen.insert(sender)));
        }
        found.remove(0);
        found.retain(|&(live, _)| self.node(live).proto().is_none_or(|proto| proto.is_extern()));
        found
    }

    /// The nodes whose values reach any copy of a node that is a `listener`.
    pub fn heard_by(&mut self, is_listener: impl Fn(Node) -> bool) -> Vec<NodeId> {
        let (wiring, document) = (self.wiring, self.wiring.document);
        let mut inputs: FxHashMap<Option<ProtoId>, Vec<_>> = FxHashMap::default();
        for node in document.nodes().filter(|&node| is_listener(node)) {
            let routes = wiring.routes_to(node).iter();
            let routed = routes.map(|route| document.text(route.to.field));
            let bound = node.fields().filter(|field| field.is_binding().is_some());
            let names = routed.chain(bound.map(Field::name));
            let stems: FxHashSet<_> = names.map(event_stem).collect();
            let of_scope = inputs.entry(node.scope()).or_default();
            of_scope.extend(stems.into_iter().map(|stem| (node.id(), stem)));
        }
        let mut heard = Vec::new();
        for body in (0..self.instances.len()).map(Some).chain([None]) {
            let scope = body.map(|body| self.instances[body].of);
            for &(node, stem) in inputs.get(&scope).into_iter().flatten() {
                if self.effort.is_exhausted() {
                    return heard;
                }
                let senders = self.senders((Live { node, body }, stem));
                let values = senders.iter().filter(|(_, event)| *event == b"value");
                heard.extend(values.map(|(sender, _)| sender.node));
            }
        }
        heard
    }

    fn direct_senders(&mut self, (live, stem): Port<'d>) -> Vec<Port<'d>> {
        let (document, port) = (self.wiring.document, (live.node, stem));
        let mut senders = Vec::new();
        for route in self.routes.get(&port).into_iter().flatten() {
            let event = event_stem(document.text(route.from.field));
            senders.extend(route.from.node.map(|from| (self.named(from, live.body), event)));
        }
        if let (Some(members), Some(body)) = (self.members_to_fields.get(&port), live.body) {
            senders.extend(members.iter().map(|&member| (self.instances[body].node, member)));
        }
        if let (Some(proto), body @ Some(_)) = (self.node(live).proto(), self.body_of(live)) {
            for field in self.senders_to_members.get(&(proto.id(), stem)).into_iter().flatten() {
                let owner = field.owner().map(|owner| Live { node: owner.id(), body });
                senders.extend(owner.map(|owner| (owner, event_stem(field.name()))));
            }
        }
        senders
    }
}

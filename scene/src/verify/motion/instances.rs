//! The nodes of a scene as a viewer has them: one copy of a PROTO's body for each instance, with
//! IS bindings resolved for both values and events.

use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::{Access, Field, Node, NodeId, ProtoId};

use crate::verify::wiring::{Member, Wiring, bound_member, event_stem};

/// PROTOs nested deeper than this are not expanded, which also ends a PROTO that uses itself.
const MAX_NESTING: usize = 100;
/// How many ports a search for senders may visit once the allowance is spent.
const SHORT_WAY: usize = 100;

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
    nesting: usize,
}

pub(super) struct Instances<'d> {
    wiring: &'d Wiring<'d>,
    instances: Vec<Instance>,
    bodies: FxHashMap<Live, usize>,
    /// The fields that are bound to each member, by its stem.
    bindings: FxHashMap<Member<'d>, Vec<Field<'d>>>,
    /// How many more steps may be taken before only what is new is looked at.
    allowance: usize,
    /// The nodes that have been given a body at least once.
    expanded: FxHashSet<NodeId>,
    /// How often something was left out.
    pub omissions: usize,
}

impl<'d> Instances<'d> {
    pub fn new(wiring: &'d Wiring<'d>, allowance: usize) -> Self {
        let mut bindings: FxHashMap<Member, Vec<Field>> = FxHashMap::default();
        for field in wiring.document.nodes().flat_map(Node::fields) {
            if let Some((proto, name)) = bound_member(field) {
                let fields = bindings.entry((proto, event_stem(name))).or_default();
                fields.push(field);
            }
        }
        Self {
            wiring,
            instances: Vec::new(),
            bodies: FxHashMap::default(),
            bindings,
            allowance,
            expanded: FxHashSet::default(),
            omissions: 0,
        }
    }

    /// Takes `steps` from the allowance, and says whether it had them.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.allowance = self.allowance.saturating_sub(steps);
        self.allowance > 0
    }

    pub fn node(&self, live: Live) -> Node<'d> {
        self.wiring.document.node(live.node)
    }

    pub fn roots(&self) -> impl Iterator<Item = Live> + use<'d> {
        let document = self.wiring.document;
        let uses = document.uses().iter();
        let used = uses.filter(|usage| usage.field.is_none() && usage.scope.is_none());
        let nodes = document.roots().map(Node::id);
        nodes.chain(used.filter_map(|usage| usage.target)).map(|node| Live { node, body: None })
    }

    /// The copy of `node` that a name means in `body`.
    fn named(&self, node: NodeId, mut body: Body) -> Live {
        let scope = self.wiring.document.node(node).scope();
        while let Some(instance) = body.map(|body| &self.instances[body]) {
            if Some(instance.of) == scope {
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
        let nesting = node.body.map_or(0, |body| self.instances[body].nesting) + 1;
        if nesting > MAX_NESTING || !(self.spend(1) | self.expanded.insert(node.node)) {
            self.omissions += 1;
            return None;
        }
        let (of, body) = (proto.id(), self.instances.len());
        self.instances.push(Instance { of, node, nesting });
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
            live = self.result(live)?;
        }
        Some(live)
    }

    fn resolve(&self, live: Live, name: &str) -> Option<(Field<'d>, Body)> {
        let (mut field, mut body) = (self.node(live).field(name)?, live.body);
        while let Some(member) = field.is_binding() {
            let instance = &self.instances[body?];
            let is_member = |field: &Field| field.name() == member;
            let Some(given) = self.node(instance.node).fields().rfind(is_member) else {
                let mut interface = self.wiring.document.proto(instance.of).interface();
                return Some((interface.rfind(is_member)?, body));
            };
            (field, body) = (given, instance.node.body);
        }
        Some((field, body))
    }

    /// The field in which a value is written, at the end of its IS bindings.
    pub fn field(&self, live: Live, name: &str) -> Option<Field<'d>> {
        Some(self.resolve(live, name)?.0)
    }

    pub fn numbers<const N: usize>(&self, live: Live, name: &str) -> Option<[f32; N]> {
        self.field(live, name)?.array().ok()
    }

    pub fn children(&self, live: Live, name: &str) -> Vec<Live> {
        let Some((field, body)) = self.resolve(live, name) else {
            return Vec::new();
        };
        let nodes = field.children().filter_map(|child| child.node());
        nodes.map(|node| self.named(node.id(), body)).collect()
    }

    /// The ports of built-in nodes whose events reach `port`, along ROUTEs and IS bindings.
    pub fn senders(&mut self, port: Port<'d>) -> Vec<Port<'d>> {
        let mut found = vec![port];
        let mut seen = FxHashSet::from_iter([port]);
        let mut next = 0;
        while let Some(&receiver) = found.get(next) {
            next += 1;
            let senders = self.direct_senders(receiver);
            // Every port may look a short way, so that no track is lost to a crowd of others.
            if !self.spend(1 + senders.len()) && found.len() > SHORT_WAY {
                self.omissions += 1;
                break;
            }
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
                if body.is_some() && !self.spend(1) {
                    self.omissions += 1;
                    break;
                }
                let senders = self.senders((Live { node, body }, stem));
                let values = senders.iter().filter(|(_, event)| *event == b"value");
                heard.extend(values.map(|(sender, _)| sender.node));
            }
        }
        heard
    }

    fn direct_senders(&mut self, (live, stem): Port<'d>) -> Vec<Port<'d>> {
        let (wiring, node) = (self.wiring, self.node(live));
        let document = wiring.document;
        let access = |field: Field<'d>| {
            let (proto, name) = bound_member(field)?;
            let mut interface = document.proto(proto).interface();
            let member = interface.rfind(|member| member.name() == name)?;
            member.access()
        };
        let mut senders = Vec::new();
        for route in wiring.routes_to(node) {
            if let Some(from) = route.from.node
                && event_stem(document.text(route.to.field)) == stem
            {
                let event = event_stem(document.text(route.from.field));
                senders.push((self.named(from, live.body), event));
            }
        }
        for field in node.fields().filter(|field| event_stem(field.name()) == stem) {
            if let (Some(member), Some(body)) = (field.is_binding(), live.body)
                && matches!(access(field), Some(Access::EventIn | Access::ExposedField))
            {
                senders.push((self.instances[body].node, event_stem(member)));
            }
        }
        if let (Some(proto), body @ Some(_)) = (node.proto(), self.body_of(live)) {
            for &field in self.bindings.get(&(proto.id(), stem)).into_iter().flatten() {
                if let Some(owner) = field.owner()
                    && matches!(access(field), Some(Access::EventOut | Access::ExposedField))
                {
                    let node = owner.id();
                    senders.push((Live { node, body }, event_stem(field.name())));
                }
            }
        }
        senders
    }
}

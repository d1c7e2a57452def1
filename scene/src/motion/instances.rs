//! Expands PROTOs, so that each instance has its own copy of the body and its own values.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Field, Node, NodeId, ProtoId, ValueKind};

use crate::plan::Survey;

/// The work that any scene may take, in nodes, fields and events visited.
const BASE_WORK: usize = 1 << 20;
/// What each node that the file spells out adds to that.
const WORK_PER_NODE: usize = 64;
/// So much number text is read in the time that a node is visited.
const BYTES_PER_WORK: usize = 64;

/// One copy of a PROTO's body, or the file itself.
pub(super) type Scope = usize;
pub(super) const FILE: Scope = 0;

/// A node in one copy of its scope.
#[derive(Clone, Copy)]
pub(super) struct Instance<'d> {
    pub scope: Scope,
    pub node: Node<'d>,
}

pub(super) type InstanceId = (Scope, NodeId);

impl Instance<'_> {
    pub fn id(self) -> InstanceId {
        (self.scope, self.node.id())
    }
}

pub(super) struct Instances<'d> {
    pub survey: &'d Survey<'d>,
    /// For each scope, the instance whose body it is.
    openers: Vec<Option<Instance<'d>>>,
    bodies: FxHashMap<InstanceId, Scope>,
    nodes: FxHashMap<Option<ProtoId>, Vec<Node<'d>>>,
    work_left: Cell<usize>,
}

/// The node that an instance of a PROTO stands for, if the file tells.
pub(super) fn first_of_body(node: Node<'_>) -> Option<Node<'_>> {
    node.proto()?.body().next()
}

impl<'d> Instances<'d> {
    pub fn new(survey: &'d Survey<'d>) -> Self {
        let document = survey.document;
        let mut nodes: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for node in document.nodes() {
            nodes.entry(node.scope()).or_default().push(node);
        }
        let mut instances = Self {
            survey,
            openers: vec![None],
            bodies: FxHashMap::default(),
            nodes,
            work_left: Cell::new(
                BASE_WORK
                    + WORK_PER_NODE * document.node_count()
                    + document.source().len() / BYTES_PER_WORK,
            ),
        };
        let mut scope = FILE;
        while scope < instances.openers.len() && !instances.is_exhausted() {
            let opened: Vec<_> = (instances.within(scope))
                .filter(|instance| first_of_body(instance.node).is_some())
                .collect();
            for instance in opened {
                instances.bodies.insert(instance.id(), instances.openers.len());
                instances.openers.push(Some(instance));
            }
            scope += 1;
        }
        instances
    }

    /// Accounts for some work, and says whether it may be done. Once it may not, all that is
    /// found out is incomplete.
    pub fn spend(&self, work: usize) -> bool {
        self.work_left.set(self.work_left.get().saturating_sub(work));
        !self.is_exhausted()
    }

    pub fn is_exhausted(&self) -> bool {
        self.work_left.get() == 0
    }

    pub fn scopes(&self) -> std::ops::Range<Scope> {
        0..self.openers.len()
    }

    pub fn opener(&self, scope: Scope) -> Option<Instance<'d>> {
        self.openers[scope]
    }

    pub fn proto(&self, scope: Scope) -> Option<ProtoId> {
        Some(self.opener(scope)?.node.proto()?.id())
    }

    pub fn within(&self, scope: Scope) -> impl Iterator<Item = Instance<'d>> {
        let nodes = self.nodes.get(&self.proto(scope)).into_iter().flatten();
        nodes.take_while(|_| self.spend(1)).map(move |&node| Instance { scope, node })
    }

    /// The node that an instance of a PROTO stands for.
    pub fn body(&self, instance: Instance<'d>) -> Option<Instance<'d>> {
        Some(Instance {
            scope: *self.bodies.get(&instance.id())?,
            node: first_of_body(instance.node)?,
        })
    }

    /// Where the value of a field is spelled out, through any IS. `None` is the type's default.
    pub fn value(&self, instance: Instance<'d>, name: &str) -> Option<(Scope, Field<'d>)> {
        self.resolve(instance.scope, instance.node.field(name)?)
    }

    pub fn resolve(&self, mut scope: Scope, mut field: Field<'d>) -> Option<(Scope, Field<'d>)> {
        let mut default = None;
        while field.is_binding().is_some() && self.spend(1) {
            let member = self.survey.bindings.bound(field);
            let Some(member) = member.filter(|member| member.kind() != ValueKind::Absent) else {
                return default;
            };
            default = Some((scope, member));
            let opener = self.opener(scope)?;
            let Some(given) = opener.node.field(member.name()) else {
                return default;
            };
            (scope, field) = (opener.scope, given);
        }
        Some((scope, field))
    }

    /// The value of a field of `N` numbers.
    pub fn array<const N: usize>(&self, instance: Instance<'d>, name: &str) -> Option<[f64; N]> {
        let values: [f32; N] = self.floats(self.value(instance, name)?.1).try_into().ok()?;
        Some(values.map(f64::from))
    }

    /// The numbers of a field, or none if they cannot be read.
    pub fn floats(&self, field: Field<'d>) -> Vec<f32> {
        let may_read = self.spend(field.text().len() / BYTES_PER_WORK);
        may_read.then(|| field.floats().ok()).flatten().unwrap_or_default()
    }
}

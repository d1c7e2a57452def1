//! How values travel through PROTO interfaces: which member an IS names, and what the
//! instances give that member.

use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::{Document, Field, FieldId, Node};

use crate::nodes::event_stem;

/// The members of every PROTO interface, with the values that reach them.
pub(crate) struct Bindings<'d> {
    document: &'d Document<'d>,
    /// For each member: its default, and the field of every instance that sets it.
    supplies: FxHashMap<FieldId, Vec<Field<'d>>>,
}

impl<'d> Bindings<'d> {
    pub fn new(document: &'d Document<'d>) -> Self {
        let members = document.protos().flat_map(|proto| proto.interface());
        let supplies = members.map(|member| (member.id(), vec![member])).collect();
        let mut bindings = Self { document, supplies };
        for instance in document.nodes().filter(|node| node.proto().is_some()) {
            for field in instance.fields() {
                if let Some(member) = bindings.member_of(instance, field.name()) {
                    bindings.supplies.entry(member.id()).or_default().push(field);
                }
            }
        }
        bindings
    }

    /// The interface member that a field or event of a PROTO's instance stands for.
    pub fn member_of(&self, instance: Node<'_>, name: &[u8]) -> Option<Field<'d>> {
        let proto = self.document.proto(instance.proto()?.id());
        proto.field(name).or_else(|| proto.field(event_stem(name)))
    }

    /// The interface member that `field IS member` names.
    pub fn bound(&self, field: Field<'d>) -> Option<Field<'d>> {
        let name = field.is_binding()?;
        self.document.proto(field.owner()?.scope()?).field(name)
    }

    /// The default of `member`, and the fields of the instances that set it.
    pub fn supplies(&self, member: Field<'_>) -> &[Field<'d>] {
        self.supplies.get(&member.id()).map_or(&[], Vec::as_slice)
    }

    /// The fields that spell out a value for `field`: itself, or all that reach it through IS.
    /// Members in `seen` are not followed again, which keeps a series of calls linear.
    pub fn sources(&self, field: Field<'d>, seen: &mut FxHashSet<FieldId>) -> Vec<Field<'d>> {
        let (mut pending, mut sources) = (vec![field], Vec::new());
        while let Some(field) = pending.pop() {
            match self.bound(field) {
                Some(member) if seen.insert(member.id()) => pending.extend(self.supplies(member)),
                Some(_) => {}
                None => sources.push(field),
            }
        }
        sources
    }
}

//! The rows of a [`Document`](crate::Document)'s tables, and the ids that name them.

use std::num::NonZeroU32;

use crate::{Access, Span, ValueKind};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(NonZeroU32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(NonZeroU32::MIN.saturating_add(index as u32))
            }

            /// Its place in order of appearance, from 0 and without gaps.
            pub fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    };
}

id!(
    /// Names a node of one [`Document`](crate::Document). A parent comes before its children.
    NodeId
);
id!(
    /// Names a field of one [`Document`](crate::Document).
    FieldId
);
id!(
    /// Names a PROTO or EXTERNPROTO declaration of one [`Document`](crate::Document).
    ProtoId
);

#[derive(Debug)]
pub(crate) struct NodeRow {
    pub start: u32,
    /// Empty without a DEF.
    pub name: Span,
    pub type_name: Span,
    pub braces: Span,
    pub parent_field: Option<FieldId>,
    pub scope: Option<ProtoId>,
    pub proto: Option<ProtoId>,
    /// A range of `Document::members`.
    pub fields: Span,
}

#[derive(Debug)]
pub(crate) struct FieldRow {
    pub start: u32,
    pub name: Span,
    pub value: Span,
    pub owner: Option<NodeId>,
    /// A range of `Document::children`.
    pub children: Span,
    pub kind: ValueKind,
    pub access: Option<Access>,
    pub has_comment: bool,
}

#[derive(Debug)]
pub(crate) struct ProtoRow {
    pub span: Span,
    pub name: Span,
    pub is_extern: bool,
    pub scope: Option<ProtoId>,
    /// A range of `Document::members`.
    pub interface: Span,
    /// A range of `Document::children`.
    pub body: Span,
    pub urls: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ChildRow {
    Node(NodeId),
    /// An index into `Document::uses`.
    Use(u32),
}

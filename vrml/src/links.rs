//! Statements that refer to a node by its name. The parser has resolved each name.

use crate::{FieldId, NodeId, ProtoId, Span};

/// `USE name`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Use {
    /// Keyword and name.
    pub span: Span,
    /// The name.
    pub name: Span,
    /// The latest DEF of that name in this scope or else, as lenient viewers have it, in an
    /// enclosing one. It can be an ancestor of the USE, so the graph may have cycles.
    pub target: Option<NodeId>,
    /// The field that holds it; none at the top of the file or of a PROTO body.
    pub field: Option<FieldId>,
    /// The PROTO that it stands in.
    pub scope: Option<ProtoId>,
}

/// `ROUTE from.event TO to.event`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The whole statement.
    pub span: Span,
    /// The sender.
    pub from: RouteEnd,
    /// The receiver.
    pub to: RouteEnd,
    /// The PROTO that it stands in.
    pub scope: Option<ProtoId>,
}

/// One end of a [`Route`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RouteEnd {
    /// The node's name.
    pub name: Span,
    /// The latest DEF of that name in this scope, else the first later one, else one of an
    /// enclosing scope.
    pub node: Option<NodeId>,
    /// The event's name.
    pub field: Span,
}

/// X3D's `EXPORT name [AS other]`, which shows a node to other files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// The whole statement.
    pub span: Span,
    /// The node's name in this file.
    pub name: Span,
    /// The node, found as for a [`RouteEnd`].
    pub node: Option<NodeId>,
}

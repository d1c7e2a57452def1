//! Views of a node and of a PROTO declaration.

use std::fmt;

use crate::rows::{NodeRow, ProtoRow};
use crate::{Document, Field, NodeId, ProtoId, Span, Use};

/// One node, where it is defined.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) id: NodeId,
}

impl<'d> Node<'d> {
    fn row(self) -> &'d NodeRow {
        &self.document.nodes[self.id.index()]
    }

    /// Its id.
    pub fn id(self) -> NodeId {
        self.id
    }

    /// Its type, such as `Transform`.
    pub fn type_name(self) -> &'d [u8] {
        self.document.text(self.type_span())
    }

    /// Where its type is written.
    pub fn type_span(self) -> Span {
        self.row().type_name
    }

    /// Its DEF name.
    pub fn name(self) -> Option<&'d [u8]> {
        Some(self.document.text(self.row().name)).filter(|name| !name.is_empty())
    }

    /// From `DEF`, or the type, through the closing brace.
    pub fn span(self) -> Span {
        Span { start: self.row().start, end: self.braces().end }
    }

    /// From the opening through the closing brace.
    pub fn braces(self) -> Span {
        self.row().braces
    }

    /// The line of its type, from 1.
    pub fn line(self) -> usize {
        self.document.line(self.type_span().start)
    }

    /// The node in one of whose fields it is defined.
    pub fn parent(self) -> Option<Node<'d>> {
        self.parent_field()?.owner()
    }

    /// The field in which it is defined, which may belong to a PROTO's interface.
    pub fn parent_field(self) -> Option<Field<'d>> {
        self.row().parent_field.map(|id| self.document.field(id))
    }

    /// The innermost PROTO whose body or interface holds it.
    pub fn scope(self) -> Option<ProtoId> {
        self.row().scope
    }

    /// The declaration that it instantiates; none for a built-in or unknown type.
    pub fn proto(self) -> Option<Proto<'d>> {
        self.row().proto.map(|id| self.document.proto(id))
    }

    /// Every USE of it, in order.
    pub fn uses(self) -> impl Iterator<Item = &'d Use> {
        self.document.uses_of(self.id)
    }

    /// Its fields as written, a Script's declarations among them.
    pub fn fields(self) -> impl DoubleEndedIterator<Item = Field<'d>> {
        self.document.fields_in(self.row().fields)
    }

    /// The field of this name; the last one if it is given twice, as viewers have it.
    pub fn field(self, name: impl AsRef<[u8]>) -> Option<Field<'d>> {
        self.document.field_in(self.row().fields, name.as_ref())
    }

    /// Whether the field of this name is given more than once.
    pub fn is_repeated(self, name: &str) -> bool {
        self.fields().filter(|field| field.name() == name.as_bytes()).nth(1).is_some()
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} at line {}", self.type_name().escape_ascii(), self.line())
    }
}

/// A PROTO or EXTERNPROTO declaration.
#[derive(Clone, Copy)]
pub struct Proto<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) id: ProtoId,
}

impl<'d> Proto<'d> {
    fn row(self) -> &'d ProtoRow {
        &self.document.protos[self.id.index()]
    }

    /// Its id.
    pub fn id(self) -> ProtoId {
        self.id
    }

    /// The type that it declares.
    pub fn name(self) -> &'d [u8] {
        self.document.text(self.row().name)
    }

    /// From the keyword through the body or the URLs.
    pub fn span(self) -> Span {
        self.row().span
    }

    /// Whether it is an EXTERNPROTO.
    pub fn is_extern(self) -> bool {
        self.row().is_extern
    }

    /// Its fields and events, with their defaults.
    pub fn interface(self) -> impl DoubleEndedIterator<Item = Field<'d>> {
        self.document.fields_in(self.row().interface)
    }

    /// The field or event of this name.
    pub fn field(self, name: impl AsRef<[u8]>) -> Option<Field<'d>> {
        self.document.field_in(self.row().interface, name.as_ref())
    }

    /// An EXTERNPROTO's URLs, as written between the quotes.
    pub fn urls(self) -> impl Iterator<Item = &'d [u8]> {
        self.document.lexer.strings(self.document.text(self.row().urls))
    }

    /// The nodes defined at the top of its body.
    pub fn body(self) -> impl Iterator<Item = Node<'d>> {
        self.document.defined_in(self.row().body)
    }
}

impl fmt::Debug for Proto<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "PROTO {}", self.name().escape_ascii())
    }
}

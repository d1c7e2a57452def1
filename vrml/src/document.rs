//! The parsed scene: flat tables of spans that refer to each other by 32-bit ids.
//!
//! [`Node`], [`Field`] and [`Proto`] are cheap views of one row each. Nothing is nested in memory,
//! so no depth of scene can overflow the stack, not even when it is dropped.

use std::sync::OnceLock;

use crate::lines::{LineIndex, leading_line_end, line_len};
use crate::parser::tokens::Lexer;
use crate::rows::{ChildRow, FieldRow, NodeRow, ProtoRow};
use crate::{
    Error, ErrorKind, Export, Field, FieldId, Node, NodeId, Proto, ProtoId, Route, Span, Use,
};

/// Among more fields than this, one is found by a binary search.
const FEW_FIELDS: usize = 32;

/// A parsed scene, borrowing its source.
///
/// Its methods take only its own ids and spans. One of another document is a mistake of the
/// caller, and may panic as an index out of range does.
pub struct Document<'a> {
    pub(crate) source: &'a [u8],
    pub(crate) lexer: Lexer,
    pub(crate) header: Option<Span>,
    pub(crate) body_start: usize,
    pub(crate) nodes: Vec<NodeRow>,
    pub(crate) fields: Vec<FieldRow>,
    pub(crate) protos: Vec<ProtoRow>,
    /// The fields of each node and interface, side by side.
    pub(crate) members: Vec<FieldId>,
    /// The children of each field and body, side by side.
    pub(crate) children: Vec<ChildRow>,
    pub(crate) roots: Span,
    pub(crate) uses: Vec<Use>,
    pub(crate) routes: Vec<Route>,
    pub(crate) exports: Vec<Export>,
    line_end: &'static [u8],
    uses_by_target: OnceLock<Vec<u32>>,
    /// `members`, with the fields of each node and interface sorted by name.
    members_by_name: OnceLock<Vec<FieldId>>,
    lines: OnceLock<LineIndex>,
}

impl<'a> Document<'a> {
    pub(crate) fn new(source: &'a [u8], lexer: Lexer) -> Self {
        let line_end = match leading_line_end(&source[line_len(source)..]) {
            b"" => b"\n",
            line_end => line_end,
        };
        Self {
            source,
            lexer,
            line_end,
            header: None,
            body_start: 0,
            nodes: Vec::new(),
            fields: Vec::new(),
            protos: Vec::new(),
            members: Vec::new(),
            children: Vec::new(),
            roots: Span::default(),
            uses: Vec::new(),
            routes: Vec::new(),
            exports: Vec::new(),
            uses_by_target: OnceLock::new(),
            members_by_name: OnceLock::new(),
            lines: OnceLock::new(),
        }
    }

    /// The text that was parsed, byte for byte.
    pub fn source(&self) -> &'a [u8] {
        self.source
    }

    /// The text of a span of this document.
    pub fn text(&self, span: Span) -> &'a [u8] {
        &self.source[span.range()]
    }

    /// The `#VRML` or `#X3D` line, without its line end. Other comments may precede it.
    pub fn header(&self) -> Option<Span> {
        self.header
    }

    /// Where a declaration may be inserted: after the byte-order mark, the header line, and X3D's
    /// opening PROFILE, COMPONENT, UNIT and META statements.
    pub fn body_start(&self) -> usize {
        self.body_start
    }

    /// The file's first line end, or LF if it has none.
    pub fn line_end(&self) -> &'static [u8] {
        self.line_end
    }

    /// The words, numbers, strings and brackets of `span`, which must not start inside one or
    /// inside a comment. White space, commas and comments, the header among them, are left out.
    pub fn tokens(&self, span: Span) -> impl Iterator<Item = Span> {
        let (lexer, mut rest) = (self.lexer, self.text(span));
        let offset = move |rest: &[u8]| span.end as usize - rest.len();
        std::iter::from_fn(move || {
            let token = lexer.blank(rest);
            let (_, after_bracket) = token.split_first()?;
            let parsed = lexer.word(token).or_else(|_| lexer.string(token));
            rest = parsed.map_or(after_bracket, |(after, _)| after);
            Some(Span::new(offset(token), offset(rest)))
        })
    }

    /// The number of nodes, not counting USE.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The node with this id.
    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { document: self, id }
    }

    /// All nodes in order of appearance, those inside PROTOs too.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> + DoubleEndedIterator {
        (0..self.nodes.len()).map(|index| self.node(NodeId::new(index)))
    }

    /// The nodes defined at the top of the file.
    pub fn roots(&self) -> impl Iterator<Item = Node<'_>> {
        self.defined_in(self.roots)
    }

    /// The field with this id.
    pub fn field(&self, id: FieldId) -> Field<'_> {
        Field { document: self, id }
    }

    /// The declaration with this id.
    pub fn proto(&self, id: ProtoId) -> Proto<'_> {
        Proto { document: self, id }
    }

    /// All PROTO and EXTERNPROTO declarations, nested ones too.
    pub fn protos(&self) -> impl ExactSizeIterator<Item = Proto<'_>> {
        (0..self.protos.len()).map(|index| self.proto(ProtoId::new(index)))
    }

    /// Every USE, in order.
    pub fn uses(&self) -> &[Use] {
        &self.uses
    }

    /// Every ROUTE, in order.
    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// Every EXPORT, in order.
    pub fn exports(&self) -> &[Export] {
        &self.exports
    }

    /// The line of `offset`, from 1. The first call indexes the lines; later ones are a search.
    pub fn line(&self, offset: u32) -> usize {
        self.lines().position(offset as usize).line
    }

    pub(crate) fn fault(&self, kind: ErrorKind, offset: usize, cause: String) -> Error {
        let position = self.lines().position(offset.min(self.source.len()));
        Error::at(kind, self.source, position, cause)
    }

    fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(self.source))
    }

    pub(crate) fn defined_in(&self, children: Span) -> impl Iterator<Item = Node<'_>> {
        self.children[children.range()].iter().filter_map(|child| match *child {
            ChildRow::Node(id) => Some(self.node(id)),
            ChildRow::Use(_) => None,
        })
    }

    pub(crate) fn fields_in(&self, members: Span) -> impl DoubleEndedIterator<Item = Field<'_>> {
        self.members[members.range()].iter().map(|&id| self.field(id))
    }

    /// The last of `members` that has this name.
    pub(crate) fn field_in(&self, members: Span, name: &[u8]) -> Option<Field<'_>> {
        if members.len() <= FEW_FIELDS {
            return self.fields_in(members).rfind(|field| field.name() == name);
        }
        let sorted = &self.members_by_name.get_or_init(|| self.sort_members())[members.range()];
        let up_to_name = &sorted[..sorted.partition_point(|&id| self.field(id).name() <= name)];
        Some(self.field(*up_to_name.last()?)).filter(|field| field.name() == name)
    }

    fn sort_members(&self) -> Vec<FieldId> {
        let mut sorted = self.members.clone();
        let of_nodes = self.nodes.iter().map(|node| node.fields);
        for members in of_nodes.chain(self.protos.iter().map(|proto| proto.interface)) {
            sorted[members.range()].sort_by_key(|&id| self.field(id).name());
        }
        sorted
    }

    pub(crate) fn uses_of(&self, node: NodeId) -> impl Iterator<Item = &Use> {
        let target = |index: &u32| self.uses[*index as usize].target;
        let sorted = self.uses_by_target.get_or_init(|| {
            let mut indices: Vec<u32> = (0..self.uses.len() as u32).collect();
            indices.sort_by_key(target);
            indices
        });
        let first = sorted.partition_point(|index| target(index) < Some(node));
        sorted[first..]
            .iter()
            .map(|&index| &self.uses[index as usize])
            .take_while(move |found| found.target == Some(node))
    }
}

impl std::fmt::Debug for Document<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Document({} nodes in {} bytes)", self.nodes.len(), self.source.len())
    }
}

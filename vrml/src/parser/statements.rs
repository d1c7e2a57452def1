//! Statements: nodes, USE, PROTO, EXTERNPROTO, ROUTE, and those that X3D adds.

use super::tokens::{Event, access};
use super::{Frame, FrameKind, Parser};
use crate::error::quoted;
use crate::numbers::scan::number;
use crate::rows::{ChildRow, NodeRow, ProtoRow};
use crate::{Error, Export, FieldId, NodeId, ProtoId, Route, RouteEnd, Span, Use};

impl<'a> Parser<'a> {
    /// One item of the file, of a PROTO body, or of the list of `field`.
    pub(super) fn statement(&mut self, field: Option<FieldId>) -> Result<(), Error> {
        let start = self.rest;
        let word = self.word("a node")?;
        if self.declaration_or_route(word)? || (word == b"NULL" && field.is_some()) {
            return Ok(());
        }
        if self.peek() != Some(b'{') {
            match word {
                b"EXPORT" => return self.export(word),
                b"IMPORT" => {
                    let parsed = self.lexer.import(self.rest);
                    self.rest = parsed.map_err(|_| self.malformed(word, "IMPORT inline.name"))?.0;
                    return Ok(());
                }
                _ => {}
            }
            if let Ok((rest, ())) = self.lexer.preamble(start) {
                self.rest = rest;
                return Ok(());
            }
        }
        let child = self.child(word, field)?;
        self.open_children.push(child);
        self.enter_child(child)
    }

    /// Reads what `keyword` starts, if it is a statement that may also stand among fields.
    fn declaration_or_route(&mut self, keyword: &'a [u8]) -> Result<bool, Error> {
        match keyword {
            b"ROUTE" => self.route(keyword)?,
            b"PROTO" => self.open_proto(keyword, false)?,
            b"EXTERNPROTO" => self.open_proto(keyword, true)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Reads a USE, or a node up to its brace, after its `first` word. Call
    /// [`enter_child`](Self::enter_child) next.
    pub(super) fn child(
        &mut self,
        first: &'a [u8],
        field: Option<FieldId>,
    ) -> Result<ChildRow, Error> {
        let start = self.span_of(first).start;
        if first == b"USE" {
            let name = self.word("a name after USE")?;
            self.document.uses.push(Use {
                span: Span { start, end: self.span_of(name).end },
                name: self.span_of(name),
                target: self.node_names.get(name),
                field,
                scope: self.scope,
            });
            return Ok(ChildRow::Use(self.document.uses.len() as u32 - 1));
        }

        let id = NodeId::new(self.document.nodes.len());
        let (mut type_name, mut name) = (first, Span::default());
        // Exporters write both `DEF a DEF b Group {` and `DEF Group {`.
        while type_name == b"DEF" {
            type_name = self.word("a name after DEF")?;
            if self.peek() != Some(b'{') {
                self.node_names.define(type_name, id);
                name = self.span_of(type_name);
                type_name = self.word("a node type")?;
            }
        }
        let proto = self.proto_names.get(type_name);
        if proto.is_none() {
            self.refuse_invisible(type_name)?;
        }
        if self.peek() != Some(b'{') {
            return Err(self.expected(&format!("`{{` after {}", quoted(type_name))));
        }
        self.document.nodes.push(NodeRow {
            start,
            name,
            type_name: self.span_of(type_name),
            braces: Span::at(self.offset()),
            parent_field: field,
            scope: self.scope,
            proto,
            fields: Span::default(),
        });
        Ok(ChildRow::Node(id))
    }

    pub(super) fn enter_child(&mut self, child: ChildRow) -> Result<(), Error> {
        if let ChildRow::Node(id) = child {
            self.descend()?;
            self.open(FrameKind::Node(id));
        }
        Ok(())
    }

    /// One item between a node's braces.
    pub(super) fn node_member(&mut self, node: NodeId) -> Result<(), Error> {
        const WANTED: &str = "a field name or `}`";
        if matches!(self.rest, [b'+'..=b'9', ..]) && number(self.rest).is_ok() {
            return Err(self.expected(WANTED));
        }
        let word = self.word(WANTED)?;
        if self.declaration_or_route(word)? {
            return Ok(());
        }
        if let Some(access) = access(word)
            && let Ok((rest, name)) = self.lexer.declaration(self.rest)
        {
            self.rest = rest;
            let field = self.add_field(word, name, Some(node), Some(access));
            return self.declared_value(field, access);
        }
        if matches!(word, b"DEF" | b"USE") || self.lexer.blank(self.rest).starts_with(b"{") {
            // A node with no field name before it gets a field whose name is empty.
            let field = self.add_field(word, &word[..0], Some(node), None);
            self.rest = &self.document.source[self.span_of(word).range().start..];
            return self.value(field);
        }
        if self.document.node(node).proto().is_none() || !self.invisible_members.contains(word) {
            self.refuse_invisible(word)?;
        }
        let field = self.add_field(word, word, Some(node), None);
        self.value(field)
    }

    pub(super) fn close_node(&mut self, id: NodeId, frame: Frame) {
        self.close();
        self.depth -= 1;
        let (fields, end) = (self.take_members(frame.first_entry), self.offset() as u32);
        let row = &mut self.document.nodes[id.index()];
        row.fields = fields;
        row.braces.end = end;
        if let Some(field) = row.parent_field {
            self.document.fields[field.index()].value.end = end;
        }
    }

    fn open_proto(&mut self, keyword: &[u8], is_extern: bool) -> Result<(), Error> {
        let name = self.word("the name of the PROTO")?;
        if self.peek() != Some(b'[') {
            return Err(self.expected(&format!("`[` and the interface of {}", quoted(name))));
        }
        let id = ProtoId::new(self.document.protos.len());
        self.document.protos.push(ProtoRow {
            span: self.span_of(keyword),
            name: self.span_of(name),
            is_extern,
            scope: self.scope,
            interface: Span::default(),
            body: Span::default(),
            urls: Span::default(),
        });
        self.descend()?;
        self.scope = Some(id);
        self.node_names.enter();
        self.proto_names.enter();
        self.open(FrameKind::Interface(id));
        Ok(())
    }

    /// One declaration between the brackets of a PROTO or EXTERNPROTO.
    pub(super) fn interface_member(&mut self, proto: ProtoId) -> Result<(), Error> {
        const WANTED: &str = "field, exposedField, eventIn, eventOut or `]`";
        let start = self.rest;
        let keyword = self.word(WANTED)?;
        let Some(access) = access(keyword) else {
            self.rest = start;
            return Err(self.expected(WANTED));
        };
        self.peek();
        let parsed = self.lexer.declaration(self.rest);
        let (rest, name) = parsed.map_err(|_| self.expected("a field type and a name"))?;
        self.rest = rest;
        let field = self.add_field(keyword, name, None, Some(access));
        if self.document.proto(proto).is_extern() && self.ends_member() {
            return Ok(());
        }
        self.declared_value(field, access)
    }

    /// Whether no value follows. An EXTERNPROTO should have none, but pasted interfaces do.
    fn ends_member(&self) -> bool {
        let next = self.lexer.blank(self.rest);
        next.starts_with(b"]")
            || self.lexer.word(next).is_ok_and(|(_, word)| access(word).is_some())
    }

    pub(super) fn close_interface(&mut self, id: ProtoId, frame: Frame) -> Result<(), Error> {
        self.close();
        self.document.protos[id.index()].interface = self.take_members(frame.first_entry);
        match (self.document.proto(id).is_extern(), self.peek()) {
            (false, Some(b'{')) => self.open(FrameKind::Body(id)),
            (false, _) => return Err(self.expected("`{` and the body of the PROTO")),
            (true, Some(b'"' | b'[')) => {
                self.document.protos[id.index()].urls = self.strings("the list of URLs")?;
                self.finish_proto(id);
            }
            (true, _) => return Err(self.expected("the URL of the EXTERNPROTO")),
        }
        Ok(())
    }

    pub(super) fn close_body(&mut self, id: ProtoId, frame: Frame) {
        self.close();
        self.document.protos[id.index()].body = self.take_children(frame.first_entry);
        self.finish_proto(id);
    }

    /// The type exists only from here on: inside `PROTO Box [] { Box {} }` is the built-in Box.
    fn finish_proto(&mut self, id: ProtoId) {
        let end = self.offset() as u32;
        let row = &mut self.document.protos[id.index()];
        row.span.end = end;
        self.scope = row.scope;
        self.depth -= 1;
        self.node_names.leave();
        self.proto_names.leave();
        self.proto_names.define(&self.document.source[row.name.range()], id);
    }

    fn route(&mut self, keyword: &[u8]) -> Result<(), Error> {
        let parsed = self.lexer.route(self.rest);
        let (rest, (from, to)) =
            parsed.map_err(|_| self.malformed(keyword, "ROUTE node.event TO node.event"))?;
        self.rest = rest;
        let end = |(name, field): Event| RouteEnd {
            name: self.span_of(name),
            node: self.node_names.get(name),
            field: self.span_of(field),
        };
        let route = Route {
            span: self.span_from(keyword),
            from: end(from),
            to: end(to),
            scope: self.scope,
        };
        self.document.routes.push(route);
        Ok(())
    }

    fn export(&mut self, keyword: &[u8]) -> Result<(), Error> {
        let parsed = self.lexer.export(self.rest);
        let (rest, name) = parsed.map_err(|_| self.malformed(keyword, "EXPORT name"))?;
        self.rest = rest;
        self.document.exports.push(Export {
            span: self.span_from(keyword),
            name: self.span_of(name),
            node: self.node_names.get(name),
        });
        Ok(())
    }

    fn span_from(&self, keyword: &[u8]) -> Span {
        Span { start: self.span_of(keyword).start, end: self.offset() as u32 }
    }
}

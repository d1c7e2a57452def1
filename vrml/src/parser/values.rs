//! Field values. Their first token tells their kind, so no table of node types is needed.

use super::tokens::boolean;
use super::{Frame, FrameKind, Parser};
use crate::encoding::find_invisible;
use crate::error::quoted;
use crate::numbers::scan::{list_end, number};
use crate::rows::FieldRow;
use crate::{Access, Error, FieldId, NodeId, Span, ValueKind};

impl<'a> Parser<'a> {
    /// Adds a field that starts with the word `first`, as yet without a value.
    pub(super) fn add_field(
        &mut self,
        first: &[u8],
        name: &[u8],
        owner: Option<NodeId>,
        access: Option<Access>,
    ) -> FieldId {
        if access.is_some() && find_invisible(name).is_some() {
            self.invisible_members.insert(&self.document.source[self.span_of(name).range()]);
        }
        let id = FieldId::new(self.document.fields.len());
        self.document.fields.push(FieldRow {
            start: self.span_of(first).start,
            name: self.span_of(name),
            value: Span::at(self.offset()),
            owner,
            children: Span::default(),
            kind: ValueKind::Absent,
            access,
            has_comment: false,
        });
        self.open_members.push(id);
        id
    }

    /// What follows a declaration: a value for a field, at most an IS for an event.
    pub(super) fn declared_value(&mut self, field: FieldId, access: Access) -> Result<(), Error> {
        let is_event = matches!(access, Access::EventIn | Access::EventOut);
        if is_event && !matches!(self.lexer.word(self.lexer.blank(self.rest)), Ok((_, b"IS"))) {
            return Ok(());
        }
        self.value(field)
    }

    /// Reads the value of `field`, or opens the frame that will.
    pub(super) fn value(&mut self, field: FieldId) -> Result<(), Error> {
        let first = self.peek();
        let start = self.offset();
        let kind = match first {
            Some(b'[') => self.list(field)?,
            Some(b'"') => {
                while self.lexer.blank(self.rest).starts_with(b"\"") {
                    self.string()?;
                }
                ValueKind::Strings
            }
            _ if self.bare_numbers(field) => ValueKind::Numbers,
            _ => self.word_value(field)?,
        };
        let value = Span::new(start, self.offset());
        let row = &mut self.document.fields[field.index()];
        (row.kind, row.value) = (kind, value);
        Ok(())
    }

    /// Reads numbers that stand without brackets, and says whether there were any.
    fn bare_numbers(&mut self, field: FieldId) -> bool {
        let Ok((mut rest, _)) = number(self.rest) else {
            return false;
        };
        loop {
            let next = self.lexer.blank(rest);
            let Ok((after, _)) = number(next) else { break };
            if rest[..rest.len() - next.len()].contains(&b'#') {
                self.document.fields[field.index()].has_comment = true;
            }
            rest = after;
        }
        self.rest = rest;
        true
    }

    fn word_value(&mut self, field: FieldId) -> Result<ValueKind, Error> {
        let Ok((rest, word)) = self.lexer.word(self.rest) else {
            let name = quoted(self.document.field(field).name());
            return Err(self.expected(&format!("a value for {name}")));
        };
        self.rest = rest;
        Ok(match word {
            b"IS" => {
                self.word("a name after IS")?;
                ValueKind::Is
            }
            b"NULL" => ValueKind::Null,
            _ if boolean(word).is_some() => ValueKind::Bools,
            _ if matches!(word, b"DEF" | b"USE") || self.lexer.blank(rest).starts_with(b"{") => {
                let child = self.child(word, Some(field))?;
                let index = self.document.children.len();
                self.document.children.push(child);
                self.document.fields[field.index()].children = Span::new(index, index + 1);
                self.enter_child(child)?;
                ValueKind::Nodes
            }
            _ => ValueKind::Other,
        })
    }

    fn list(&mut self, field: FieldId) -> Result<ValueKind, Error> {
        let inner = self.lexer.blank(&self.rest[1..]);
        let kind = match (inner.first(), self.lexer.word(inner)) {
            (Some(b']'), _) => ValueKind::Empty,
            (Some(b'"'), _) => {
                self.strings("the list of strings")?;
                return Ok(ValueKind::Strings);
            }
            (_, Ok((rest, word)))
                if starts_statement(word) || self.lexer.blank(rest).starts_with(b"{") =>
            {
                self.open(FrameKind::List(field));
                return Ok(ValueKind::Nodes);
            }
            (_, Ok((_, word))) if boolean(word).is_some() => ValueKind::Bools,
            _ if number(inner).is_ok() => ValueKind::Numbers,
            _ => ValueKind::Other,
        };
        let opened_at = self.offset();
        let (len, has_comment) = list_end(&self.rest[1..], self.lexer);
        self.rest = &self.rest[1 + len..];
        if !self.rest.starts_with(b"]") {
            let what = format!("the {} list", quoted(self.document.field(field).name()));
            return Err(self.unclosed(&what, opened_at));
        }
        self.bump();
        self.document.fields[field.index()].has_comment = has_comment;
        Ok(kind)
    }

    pub(super) fn close_list(&mut self, field: FieldId, frame: Frame) {
        self.close();
        let (children, end) = (self.take_children(frame.first_entry), self.offset() as u32);
        let row = &mut self.document.fields[field.index()];
        (row.children, row.value.end) = (children, end);
    }

    /// One string or a list of them; `what` names the list in an error.
    pub(super) fn strings(&mut self, what: &str) -> Result<Span, Error> {
        let start = self.offset();
        if self.rest.starts_with(b"[") {
            self.bump();
            while self.peek() == Some(b'"') {
                self.string()?;
            }
            if self.peek() != Some(b']') {
                return Err(self.unclosed(what, start));
            }
            self.bump();
        } else {
            self.string()?;
        }
        Ok(Span::new(start, self.offset()))
    }

    fn string(&mut self) -> Result<(), Error> {
        self.peek();
        let opened_at = self.offset();
        let parsed = self.lexer.string(self.rest);
        self.rest = parsed.as_ref().map_or(b"", |(rest, _)| rest);
        parsed.map(drop).map_err(|_| self.unclosed("the string", opened_at))
    }
}

fn starts_statement(word: &[u8]) -> bool {
    matches!(
        word,
        b"DEF" | b"USE" | b"NULL" | b"ROUTE" | b"PROTO" | b"EXTERNPROTO" | b"IMPORT" | b"EXPORT"
    )
}

//! A view of one field, with typed access to its value.
//!
//! The parser knows only what a value looks like. The caller knows its type, and asks for that.

use std::fmt;

use crate::encoding::find_invisible;
use crate::error::quoted;
use crate::numbers::commas::find_decimal_comma;
use crate::numbers::read::{Number, read_all};
use crate::parser::tokens::boolean;
use crate::rows::{ChildRow, FieldRow};
use crate::{Document, Error, ErrorKind, FieldId, Node, Span, Use};

/// What a value looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueKind {
    /// No value: an event's declaration, or a member of an EXTERNPROTO.
    Absent,
    /// `[]`.
    Empty,
    /// Numbers, in brackets or not. They are checked when they are read.
    Numbers,
    /// Strings, in brackets or not.
    Strings,
    /// `TRUE` or `FALSE`, or a list of them.
    Bools,
    /// `NULL`.
    Null,
    /// A node or a USE, or a list of them.
    Nodes,
    /// `IS name`.
    Is,
    /// Bare words that VRML97 does not know.
    Other,
}

/// How a declared member may be used. X3D's keywords map onto these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// `field` or `initializeOnly`.
    Field,
    /// `exposedField` or `inputOutput`.
    ExposedField,
    /// `eventIn` or `inputOnly`.
    EventIn,
    /// `eventOut` or `outputOnly`.
    EventOut,
}

/// One entry of a node-valued field.
#[derive(Clone, Copy, Debug)]
pub enum Child<'d> {
    /// A node defined here.
    Node(Node<'d>),
    /// A USE, with its node if the name is defined.
    Use(&'d Use, Option<Node<'d>>),
}

impl<'d> Child<'d> {
    /// The node, wherever it is defined.
    pub fn node(self) -> Option<Node<'d>> {
        match self {
            Self::Node(node) => Some(node),
            Self::Use(_, node) => node,
        }
    }
}

/// A field of a node, or a member of an interface.
#[derive(Clone, Copy)]
pub struct Field<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) id: FieldId,
}

impl<'d> Field<'d> {
    fn row(self) -> &'d FieldRow {
        &self.document.fields[self.id.index()]
    }

    /// Its id.
    pub fn id(self) -> FieldId {
        self.id
    }

    /// Its name; empty for a node that stands among fields without one.
    pub fn name(self) -> &'d [u8] {
        self.document.text(self.name_span())
    }

    /// Where its name is written.
    pub fn name_span(self) -> Span {
        self.row().name
    }

    /// The value, with its brackets or its `IS`.
    pub fn value_span(self) -> Span {
        self.row().value
    }

    /// From the name, or a declaration's keyword, through the value.
    pub fn span(self) -> Span {
        Span { start: self.row().start, end: self.value_span().end }
    }

    /// What the value looks like.
    pub fn kind(self) -> ValueKind {
        self.row().kind
    }

    /// The value as written.
    pub fn text(self) -> &'d [u8] {
        self.document.text(self.value_span())
    }

    /// The node that has it; none for a member of an interface.
    pub fn owner(self) -> Option<Node<'d>> {
        self.row().owner.map(|id| self.document.node(id))
    }

    /// How it may be used, if a Script or an interface declares it here.
    pub fn access(self) -> Option<Access> {
        self.row().access
    }

    /// The interface member that it is bound to by `IS`.
    pub fn is_binding(self) -> Option<&'d [u8]> {
        (self.kind() == ValueKind::Is).then(|| self.document.lexer.second_word(self.text()))?
    }

    /// Its numbers as 32-bit floats, correctly rounded and all finite.
    pub fn floats(self) -> Result<Vec<f32>, Error> {
        self.numbers()
    }

    /// Its numbers as integers, decimal or hexadecimal.
    pub fn ints(self) -> Result<Vec<i32>, Error> {
        self.numbers()
    }

    /// Its [`floats`](Self::floats), checked to be whole vectors of `width` numbers and not to be
    /// written with decimal commas, as in `0,125 0 0,05`. Commas that only separate, as in `1,2,3`
    /// or `0 0 1,0 1 0`, are accepted.
    pub fn vectors(self, width: usize) -> Result<Vec<f32>, Error> {
        if let Some(error) = self.decimal_comma(width) {
            return Err(error);
        }
        let values = self.floats()?;
        if values.len().checked_rem(width) != Some(0) {
            let count = values.len();
            let problem = format!("has {count} numbers, which is not a multiple of {width}");
            return Err(self.fault(ErrorKind::Count, &problem));
        }
        Ok(values)
    }

    fn decimal_comma(self, width: usize) -> Option<Error> {
        let (text, start) = self.number_text().ok()?;
        let offset = start + find_decimal_comma(text, width)?;
        let cause = format!(
            "{} seems to be written with decimal commas, which VRML reads as separators; \
             export the scene again with decimal points",
            quoted(self.name())
        );
        Some(self.document.fault(ErrorKind::DecimalComma, offset, cause))
    }

    /// Exactly `N` floats: an SFFloat, SFVec3f, SFRotation or the like.
    pub fn array<const N: usize>(self) -> Result<[f32; N], Error> {
        self.floats()?.try_into().map_err(|values: Vec<f32>| {
            self.fault(ErrorKind::Count, &format!("has {} numbers, not {N}", values.len()))
        })
    }

    /// An SFBool.
    pub fn bool(self) -> Result<bool, Error> {
        boolean(self.text()).ok_or_else(|| self.fault(ErrorKind::WrongType, "is not TRUE or FALSE"))
    }

    /// Its strings as written between the quotes, escapes included; none for another kind.
    pub fn strings(self) -> impl Iterator<Item = &'d [u8]> {
        self.document.lexer.strings(self.text())
    }

    /// Its nodes and USEs, in order.
    pub fn children(self) -> impl Iterator<Item = Child<'d>> {
        let document = self.document;
        document.children[self.row().children.range()].iter().map(move |child| match *child {
            ChildRow::Node(id) => Child::Node(document.node(id)),
            ChildRow::Use(index) => {
                let found = &document.uses[index as usize];
                Child::Use(found, found.target.map(|id| document.node(id)))
            }
        })
    }

    /// An SFNode, with USE followed.
    pub fn node(self) -> Option<Node<'d>> {
        self.children().next()?.node()
    }

    fn numbers<T: Number>(self) -> Result<Vec<T>, Error> {
        let (text, start) = self.number_text()?;
        read_all(text, self.row().has_comment, self.document.lexer).map_err(|bad| {
            let token = &text[bad.token.clone()];
            let mut cause =
                format!("{} in {} {}", quoted(token), quoted(self.name()), bad.fault.describe());
            if let Some((_, character)) = find_invisible(token) {
                cause += &format!(": it holds {character}");
            }
            self.document.fault(bad.fault.kind(), start + bad.token.start, cause)
        })
    }

    /// The numbers without their brackets, and the offset of that text.
    fn number_text(self) -> Result<(&'d [u8], usize), Error> {
        let start = self.value_span().start as usize;
        match (self.kind(), self.text()) {
            (ValueKind::Empty, _) => Ok((b"", start)),
            (ValueKind::Numbers, [b'[', inner @ .., b']']) => Ok((inner, start + 1)),
            (ValueKind::Numbers, text) => Ok((text, start)),
            _ => Err(self.fault(ErrorKind::WrongType, "does not hold numbers")),
        }
    }

    fn fault(self, kind: ErrorKind, problem: &str) -> Error {
        let cause = format!("{} {problem}", quoted(self.name()));
        self.document.fault(kind, self.value_span().start as usize, cause)
    }
}

impl fmt::Debug for Field<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {:?}", self.name().escape_ascii(), self.kind())
    }
}

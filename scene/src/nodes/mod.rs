//! The node types that have a Coded form.
//!
//! Each is a row of [`TYPES`]: its interface, and how to read its arrays from a scene and from a
//! `data` string. Declaring, splicing and decoding work on these rows and name no codable type.

mod content;
pub(crate) mod grid;
mod interpolator;
pub(crate) mod mesh;
pub(crate) mod slots;
pub(crate) mod words;

use vrmlcode_codec::DecodeError;
use vrmlcode_vrml::{Access, Document, Field, Node, ValueKind};

pub(crate) use self::content::{Content, Decoded, Numbers};
pub(crate) use self::interpolator::FRACTION;
use crate::plan::Survey;
use crate::{Reason, Values};

/// What turns a type's name into that of its Coded form.
pub(crate) const PREFIX: &str = "Coded";

pub(crate) static TYPES: [&NodeType; 10] = [
    &mesh::FACE_SET,
    &mesh::LINE_SET,
    &mesh::POINT_SET,
    &grid::GRID,
    &interpolator::POSITION,
    &interpolator::ORIENTATION,
    &interpolator::SCALAR,
    &interpolator::COLOR,
    &interpolator::COORDINATE,
    &interpolator::NORMAL,
];

/// The field that holds the code.
pub(crate) const DATA: Member = Member::new(Access::Field, "SFString", "data");
/// The field that places one copy of a repeated shape.
pub(crate) const OFFSET: Member = Member::new(Access::Field, "MFInt32", "offset");

/// Decoded arrays, each with the field that it belongs in.
pub(crate) type Arrays = Vec<(&'static Slot, Values)>;

/// A node type that has a Coded form.
pub(crate) struct NodeType {
    pub name: &'static str,
    /// The plain type's fields and events, which the Coded form shares.
    pub interface: &'static [Member],
    /// Reads what can be coded of a plain node.
    pub read: fn(Node<'_>, &Survey<'_>) -> Result<Reading, Reason>,
    pub decode: fn(&Code<'_>) -> Result<Decoded, DecodeError>,
}

impl NodeType {
    pub fn from_name(name: &[u8]) -> Option<&'static Self> {
        TYPES.into_iter().find(|row| row.name.as_bytes() == name)
    }

    pub fn from_coded_name(name: &[u8]) -> Option<&'static Self> {
        Self::from_name(name.strip_prefix(PREFIX.as_bytes())?)
    }

    /// The row of a plain node, unless the scene gives that name a meaning of its own.
    pub fn of_plain(node: Node<'_>) -> Option<&'static Self> {
        Self::from_name(node.type_name()).filter(|_| node.proto().is_none())
    }

    /// The position in the interface of what a field or one end of a ROUTE names.
    pub fn member(&self, name: &[u8]) -> Option<usize> {
        let members = || self.interface.iter().map(|member| member.name.as_bytes());
        members()
            .position(|member| member == name)
            .or_else(|| members().position(|member| event_stem(member) == event_stem(name)))
    }
}

/// `point` for `set_point` and `point_changed`.
pub(crate) fn event_stem(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"set_").or_else(|| name.strip_suffix(b"_changed")).unwrap_or(name)
}

/// The nodes that the top of the file shows: those defined there, and those USEd there.
pub(crate) fn shown_at_top<'d>(document: &'d Document<'d>) -> impl Iterator<Item = Node<'d>> {
    let at_top =
        document.uses().iter().filter(|usage| usage.field.is_none() && usage.scope.is_none());
    document.roots().chain(at_top.filter_map(|usage| Some(document.node(usage.target?))))
}

/// Whether `node` is of the built-in type `name`, and no PROTO's instance.
pub(crate) fn is_builtin(node: Node<'_>, name: &str) -> bool {
    node.type_name() == name.as_bytes() && node.proto().is_none()
}

/// A field or event of a node type.
pub(crate) struct Member {
    pub access: Access,
    pub field_type: &'static str,
    pub name: &'static str,
}

impl Member {
    pub const fn new(access: Access, field_type: &'static str, name: &'static str) -> Self {
        Self { access, field_type, name }
    }
}

/// Where an array of a codable node is written.
#[derive(PartialEq)]
pub(crate) struct Slot {
    /// Its name in reports and in decoded nodes.
    pub path: &'static str,
    /// The child node that holds it, unless the node itself does.
    pub holder: Option<Holder>,
    pub field: &'static str,
    /// Numbers a value.
    pub width: usize,
}

/// A child node that holds an array, such as `coord Coordinate`.
#[derive(PartialEq)]
pub(crate) struct Holder {
    pub field: &'static str,
    pub node_type: &'static str,
}

impl Slot {
    pub const fn own(field: &'static str, width: usize) -> Self {
        Self { path: field, holder: None, field, width }
    }

    /// The node that has this slot's field: `node` itself, or a child of the right type that is
    /// written in it. A child that is only USEd there belongs to another node.
    pub fn owner<'d>(&self, node: Node<'d>) -> Option<Node<'d>> {
        let Some(holder) = &self.holder else {
            return Some(node);
        };
        let field = node.field(holder.field)?;
        field.node().filter(|child| {
            is_builtin(*child, holder.node_type)
                && child.parent_field().is_some_and(|parent| parent.id() == field.id())
        })
    }

    /// The node in the field of this slot's holder, be it written there or USEd.
    pub fn held<'d>(&self, node: Node<'d>) -> Option<Node<'d>> {
        node.field(self.holder.as_ref()?.field)?.node()
    }

    /// Whether a node of another type, whose use of the mesh is unknown, stands for the holder.
    pub fn holds_foreign_node(&self, node: Node<'_>) -> bool {
        self.holder.as_ref().is_some_and(|holder| {
            let child = node.field(holder.field).and_then(Field::node);
            child.is_some_and(|child| !is_builtin(child, holder.node_type))
        })
    }

    pub fn locate<'d>(&self, node: Node<'d>) -> Option<Field<'d>> {
        self.owner(node)?.field(self.field)
    }
}

/// Whether a field is missing, `[]` or `NULL`.
pub(crate) fn is_blank(field: Option<Field<'_>>) -> bool {
    field.is_none_or(|field| matches!(field.kind(), ValueKind::Empty | ValueKind::Null))
}

/// The fields that encode adds to a node.
pub(crate) struct Code<'a> {
    pub data: &'a [u8],
    pub offset: Option<[i32; 3]>,
}

/// What can be coded of one node.
pub(crate) struct Reading {
    pub content: Content,
    /// Arrays that stay text, and why.
    pub notes: Vec<String>,
}

/// The reason for an array that is bound by IS.
fn supplied(slot: &Slot) -> Reason {
    Reason::Visible(format!("its {} is supplied through IS", slot.path))
}

/// Says what is wrong with an array and where.
fn unreadable(slot: &Slot, error: &vrmlcode_vrml::Error) -> String {
    format!("{} at {error}", slot.path)
}

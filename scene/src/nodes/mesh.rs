//! IndexedFaceSet, IndexedLineSet and PointSet: which arrays the string carries, and whose order
//! is kept.
//!
//! An array that cannot be carried stays text, and whatever addresses it then keeps its order.
//! So one odd attribute, or points that live in another node, never cost the rest of the mesh.

use vrmlcode_codec::{self as codec, Attribute, Binding, DecodeError, Keep, Mesh, Primitive};
use vrmlcode_vrml::{Access, Field, Node, ValueKind};

use super::slots::{COORD_INDEX, Found, POINTS, ROLES, Role, read_values, stays_text};
use super::{
    Arrays, Code, Content, Decoded, Member, NodeType, Numbers, Reading, Slot, is_blank, supplied,
    unreadable,
};
use crate::plan::{Exposure, Survey};
use crate::{Reason, Values};

pub(super) static FACE_SET: NodeType = NodeType {
    name: "IndexedFaceSet",
    interface: &[
        Member::new(Access::ExposedField, "SFNode", "coord"),
        Member::new(Access::ExposedField, "SFNode", "color"),
        Member::new(Access::ExposedField, "SFNode", "normal"),
        Member::new(Access::ExposedField, "SFNode", "texCoord"),
        Member::new(Access::Field, "MFInt32", "coordIndex"),
        Member::new(Access::Field, "MFInt32", "colorIndex"),
        Member::new(Access::Field, "MFInt32", "normalIndex"),
        Member::new(Access::Field, "MFInt32", "texCoordIndex"),
        Member::new(Access::Field, "SFFloat", "creaseAngle"),
        Member::new(Access::Field, "SFBool", "ccw"),
        Member::new(Access::Field, "SFBool", "convex"),
        Member::new(Access::Field, "SFBool", "solid"),
        Member::new(Access::Field, "SFBool", "colorPerVertex"),
        Member::new(Access::Field, "SFBool", "normalPerVertex"),
        Member::new(Access::EventIn, "MFInt32", "set_coordIndex"),
        Member::new(Access::EventIn, "MFInt32", "set_colorIndex"),
        Member::new(Access::EventIn, "MFInt32", "set_normalIndex"),
        Member::new(Access::EventIn, "MFInt32", "set_texCoordIndex"),
    ],
    read: |node, survey| read(node, survey, Primitive::Faces),
    decode: |code| decode(code, Primitive::Faces),
};

pub(super) static LINE_SET: NodeType = NodeType {
    name: "IndexedLineSet",
    interface: &[
        Member::new(Access::ExposedField, "SFNode", "coord"),
        Member::new(Access::ExposedField, "SFNode", "color"),
        Member::new(Access::Field, "MFInt32", "coordIndex"),
        Member::new(Access::Field, "MFInt32", "colorIndex"),
        Member::new(Access::Field, "SFBool", "colorPerVertex"),
        Member::new(Access::EventIn, "MFInt32", "set_coordIndex"),
        Member::new(Access::EventIn, "MFInt32", "set_colorIndex"),
    ],
    read: |node, survey| read(node, survey, Primitive::Lines),
    decode: |code| decode(code, Primitive::Lines),
};

pub(super) static POINT_SET: NodeType = NodeType {
    name: "PointSet",
    interface: &[
        Member::new(Access::ExposedField, "SFNode", "coord"),
        Member::new(Access::ExposedField, "SFNode", "color"),
    ],
    read: |node, survey| read(node, survey, Primitive::Points),
    decode: |code| decode(code, Primitive::Points),
};

/// Gathers one mesh's arrays, with the order that must be kept.
struct Reader<'a> {
    node: Node<'a>,
    survey: &'a Survey<'a>,
    keep: Keep,
    left: Vec<Reason>,
}

fn read(node: Node<'_>, survey: &Survey<'_>, primitive: Primitive) -> Result<Reading, Reason> {
    let keep = if survey.options.keep_order || indices_are_seen(node, survey) {
        Keep::ALL
    } else {
        Keep::default()
    };
    let mut reader = Reader { node, survey, keep, left: Vec::new() };
    let (points, coord_index) =
        rayon::join(|| read_values(node, &POINTS, survey), || reader.index(&COORD_INDEX));

    let mut mesh = Mesh { primitive, points: points?.take(&mut reader.left), ..Mesh::default() };
    reader.keep.points |= reader.order_is_seen(&POINTS);
    reader.keep.diagonals |= POINTS.owner(node).is_some_and(|holder| survey.has_events(holder));
    reader.faces(&mut mesh, coord_index)?;

    if mesh.points.is_none() && mesh.coord_index.is_empty() {
        let is_bound =
            |slot: &Slot| slot.locate(node).is_some_and(|field| field.is_binding().is_some());
        let bound = [&COORD_INDEX, &POINTS].into_iter().find(|slot| is_bound(slot));
        return Err(reader
            .left
            .into_iter()
            .next()
            .or(bound.map(supplied))
            .unwrap_or(Reason::Empty));
    }
    let tolerance = POINTS
        .owner(node)
        .zip(mesh.points.as_deref())
        .map_or(0.0, |(holder, points)| survey.point_tolerance(holder, points));
    let pinned = reader.keep;
    let mut keep = pinned;
    keep.points |= draws_nothing(&mesh);
    keep.points |= is_shared(node, &POINTS, survey);
    for role in &ROLES {
        *(role.kept)(&mut keep) |= is_shared(node, &role.values, survey);
    }
    Ok(Reading {
        content: Content::Mesh { mesh: Box::new(mesh), keep, pinned, tolerance },
        notes: reader.left.iter().map(stays_text).collect(),
    })
}

/// Whether it is a face or line set without an index, whose attributes are bound to nothing.
pub(crate) fn draws_nothing(mesh: &Mesh) -> bool {
    mesh.coord_index.is_empty() && mesh.primitive != Primitive::Points
}

/// Whether the node holds the slot's values and another USEs or morphs them.
fn is_shared(node: Node<'_>, slot: &Slot, survey: &Survey<'_>) -> bool {
    slot.owner(node)
        .is_some_and(|holder| holder.uses().next().is_some() || survey.is_morphed(holder))
}

/// Whether `node` is a PointSet that shows the same in any order of its points.
pub(crate) fn is_bare_point_set(node: Node<'_>, survey: &Survey<'_>) -> bool {
    super::is_builtin(node, POINT_SET.name)
        && node.fields().count() == 1
        && !indices_are_seen(node, survey)
}

/// Whether something may replace, observe or prefer another copy of one of the node's arrays.
fn indices_are_seen(node: Node<'_>, survey: &Survey<'_>) -> bool {
    let is_repeated = |slot: &Slot| {
        node.is_repeated(slot.holder.as_ref().map_or(slot.field, |holder| holder.field))
    };
    // A node where none belongs, such as a Color after a lost field name, may go with the faces.
    let holds_stray = |field: Field<'_>| {
        let slots = ROLES.iter().map(|role| &role.values).chain([&POINTS]);
        let mut holders = slots.filter_map(|slot| slot.holder.as_ref());
        field.kind() == ValueKind::Nodes
            && holders.all(|holder| holder.field.as_bytes() != field.name())
    };
    survey.exposure(node) > Exposure::None
        || survey.has_events(node)
        || node.fields().any(holds_stray)
        || [&POINTS, &COORD_INDEX].into_iter().any(is_repeated)
        || ROLES.iter().any(|role| {
            is_repeated(&role.values)
                || is_repeated(&role.index)
                || role.per_vertex.is_some_and(|name| node.is_repeated(name))
        })
}

impl Reader<'_> {
    fn index(&self, slot: &Slot) -> Found<i32> {
        match slot.locate(self.node).filter(|field| !is_blank(Some(*field))) {
            None => Found::Nothing,
            Some(field) if field.is_binding().is_some() => Found::Elsewhere,
            Some(field) => match field.ints() {
                Ok(index) => Found::Numbers(index),
                Err(error) => Found::Text(Reason::Unreadable(unreadable(slot, &error))),
            },
        }
    }

    /// Whether anything but a mesh can tell the order of the slot's values.
    fn order_is_seen(&self, slot: &Slot) -> bool {
        slot.owner(self.node).is_some_and(|holder| {
            self.survey.exposure(holder) > Exposure::None
                || self.survey.has_events(holder) && !self.survey.is_morphed(holder)
                || holder.fields().count() > 1
        })
    }

    /// An entry of `index` past the values that the string does not carry, and their count. The
    /// codec cannot see such a fault.
    fn stray_entry(&self, slot: &Slot, index: &[i32]) -> Option<(i32, usize)> {
        let holder = slot.held(self.node)?;
        let count = self.survey.value_count(holder, slot)?;
        let is_past = |entry: &&i32| usize::try_from(**entry).is_ok_and(|entry| entry >= count);
        index.iter().find(is_past).map(|&entry| (entry, count))
    }

    /// Gives `mesh` its index, and the attributes that go with what was found there.
    fn faces(&mut self, mesh: &mut Mesh, coord_index: Found<i32>) -> Result<(), Reason> {
        match coord_index {
            Found::Numbers(index) => {
                if mesh.points.is_none()
                    && let Some((entry, count)) =
                        self.stray_entry(&POINTS, &index).filter(|&(_, count)| count > 0)
                {
                    return Err(Reason::Uncodable(format!(
                        "coordIndex holds {entry}, but there are only {count} values"
                    )));
                }
                mesh.coord_index = index;
                self.attributes(mesh)?;
            }
            Found::Nothing if mesh.primitive == Primitive::Points => self.attributes(mesh)?,
            Found::Text(reason) => return Err(reason),
            // Without faces, only the points can be coded.
            Found::Elsewhere => self.keep = Keep::ALL,
            Found::Nothing => self.stored_attributes(mesh)?,
        }
        Ok(())
    }

    fn attributes(&mut self, mesh: &mut Mesh) -> Result<(), Reason> {
        for role in &ROLES {
            *(role.attribute)(mesh) = self.attribute(role)?;
        }
        Ok(())
    }

    /// Some exporters define their arrays in a mesh without faces, and USE them in others.
    fn stored_attributes(&mut self, mesh: &mut Mesh) -> Result<(), Reason> {
        for role in &ROLES {
            let is_used_elsewhere =
                role.values.held(self.node).is_none_or(|held| held.uses().next().is_some());
            let has_index = !matches!(self.index(&role.index), Found::Nothing);
            self.keep.points |= !is_used_elsewhere || has_index;
            *(role.kept)(&mut self.keep) |=
                !is_used_elsewhere || has_index || self.order_is_seen(&role.values);
            let values = read_values(self.node, &role.values, self.survey)?.take(&mut self.left);
            *(role.attribute)(mesh) = values.map(|values| Attribute {
                binding: Binding::Point,
                values: Some(values),
                index: Vec::new(),
            });
        }
        Ok(())
    }

    fn attribute(&mut self, role: &Role) -> Result<Option<Attribute>, Reason> {
        let (values, index) =
            (read_values(self.node, &role.values, self.survey)?, self.index(&role.index));
        // Files from Open Inventor spell an unused index `-1`.
        let is_unused = match &index {
            Found::Numbers(index) => index == &[-1],
            other => matches!(other, Found::Nothing),
        };
        if is_unused && matches!(values, Found::Nothing) {
            return Ok(None);
        }
        let per_vertex = role
            .per_vertex
            .and_then(|name| self.node.field(name))
            .map_or(Ok(true), |field| field.bool());
        let (binding, index) = match (per_vertex, index) {
            (Ok(true), Found::Nothing) => (Binding::Point, Vec::new()),
            (Ok(false), Found::Nothing) => (Binding::Face, Vec::new()),
            (Ok(true), Found::Numbers(index)) => (Binding::Corner, index),
            (Ok(false), Found::Numbers(index)) => (Binding::IndexedFace, index),
            (_, index) => {
                // The binding is open, so the values may follow either the points or the faces.
                index.take(&mut self.left);
                self.keep.points = true;
                self.keep.faces = true;
                return Ok(None);
            }
        };
        *(role.kept)(&mut self.keep) |= self.order_is_seen(&role.values);
        let values = values.take(&mut self.left);
        if values.is_none() && index.is_empty() {
            let is_foreign = role.values.holds_foreign_node(self.node);
            self.keep.points |= is_foreign || binding == Binding::Point;
            self.keep.faces |= is_foreign || binding == Binding::Face;
            return Ok(None);
        }
        self.keep.faces |= values.is_none() && self.stray_entry(&role.values, &index).is_some();
        Ok(Some(Attribute { binding, values, index }))
    }
}

/// Takes out of a mesh that the codec refused the attributes that it refuses, and says which.
/// Fails if the faces or points themselves are at fault.
pub(crate) fn salvage(
    mesh: &mut Mesh,
    keep: &mut Keep,
    try_coding: impl Fn(&Mesh, Keep) -> Result<(), String>,
) -> Result<Vec<String>, String> {
    let attributes = ROLES.each_ref().map(|role| (role.attribute)(mesh).take());
    try_coding(mesh, *keep)?;
    let mut notes = Vec::new();
    for (role, attribute) in ROLES.iter().zip(attributes) {
        if attribute.is_none() {
            continue;
        }
        *(role.attribute)(mesh) = attribute;
        let Err(why) = try_coding(mesh, *keep) else {
            continue;
        };
        notes.push(format!("an array stays text: {}: {why}", role.values.path));

        // Viewers differ in what they make of arrays that do not fit.
        keep.points = true;
        keep.faces = true;
        let refused = (role.attribute)(mesh).take();
        *(role.attribute)(mesh) = refused
            .filter(|attribute| !attribute.index.is_empty())
            .map(|attribute| Attribute { values: None, ..attribute });
        if (role.attribute)(mesh).is_none() || try_coding(mesh, *keep).is_err() {
            *(role.attribute)(mesh) = None;
        }
    }
    Ok(notes)
}

pub(super) fn arrays(mesh: &Mesh) -> Vec<(&'static Slot, Numbers<'_>)> {
    fn floats(values: &Option<Vec<f32>>) -> Option<Numbers<'_>> {
        values.as_deref().map(Numbers::Floats)
    }
    fn ints(index: &[i32]) -> Option<Numbers<'_>> {
        (!index.is_empty()).then_some(Numbers::Ints(index))
    }
    let mut arrays = vec![(&POINTS, floats(&mesh.points)), (&COORD_INDEX, ints(&mesh.coord_index))];
    for (role, attribute) in ROLES.iter().zip([&mesh.tex_coords, &mesh.normals, &mesh.colors]) {
        if let Some(attribute) = attribute {
            arrays.extend([
                (&role.values, floats(&attribute.values)),
                (&role.index, ints(&attribute.index)),
            ]);
        }
    }
    arrays.into_iter().filter_map(|(slot, numbers)| Some((slot, numbers?))).collect()
}

fn decode(code: &Code<'_>, primitive: Primitive) -> Result<Decoded, DecodeError> {
    let mesh = codec::decode_mesh(code.data, code.offset, primitive)?;
    Ok(Decoded::Mesh(Box::new(mesh)))
}

pub(super) fn into_arrays(mut mesh: Mesh) -> Arrays {
    let floats = |values: Option<Vec<f32>>| values.map(Values::Floats);
    let ints = |index: Vec<i32>| (!index.is_empty()).then_some(Values::Ints(index));
    let mut arrays = vec![
        (&POINTS, floats(mesh.points.take())),
        (&COORD_INDEX, ints(std::mem::take(&mut mesh.coord_index))),
    ];
    for role in &ROLES {
        if let Some(attribute) = (role.attribute)(&mut mesh).take() {
            arrays.extend([
                (&role.values, floats(attribute.values)),
                (&role.index, ints(attribute.index)),
            ]);
        }
    }
    arrays.into_iter().filter_map(|(slot, values)| Some((slot, values?))).collect()
}

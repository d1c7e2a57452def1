//! The arrays of geometry nodes: where each is written, and whether a string may carry it.

use vrmlcode_codec::{Attribute, Keep, Mesh};
use vrmlcode_vrml::{ErrorKind, Node};

use super::{Holder, Slot, is_blank, unreadable};
use crate::Reason;
use crate::plan::{Exposure, Survey};

const fn held(
    path: &'static str,
    by: &'static str,
    node_type: &'static str,
    field: &'static str,
    width: usize,
) -> Slot {
    Slot { path, holder: Some(Holder { field: by, node_type }), field, width }
}

pub(crate) static POINTS: Slot = held("coord.point", "coord", "Coordinate", "point", 3);
pub(crate) static COORD_INDEX: Slot = Slot::own("coordIndex", 1);

/// One kind of attribute, with its two arrays.
pub(crate) struct Role {
    pub values: Slot,
    pub index: Slot,
    /// The field that chooses between vertices and faces, if there is a choice.
    pub per_vertex: Option<&'static str>,
    pub attribute: fn(&mut Mesh) -> &mut Option<Attribute>,
    pub kept: fn(&mut Keep) -> &mut bool,
}

pub(crate) static ROLES: [Role; 3] = [
    Role {
        values: held("texCoord.point", "texCoord", "TextureCoordinate", "point", 2),
        index: Slot::own("texCoordIndex", 1),
        per_vertex: None,
        attribute: |mesh| &mut mesh.tex_coords,
        kept: |keep| &mut keep.tex_coords,
    },
    Role {
        values: held("normal.vector", "normal", "Normal", "vector", 3),
        index: Slot::own("normalIndex", 1),
        per_vertex: Some("normalPerVertex"),
        attribute: |mesh| &mut mesh.normals,
        kept: |keep| &mut keep.normals,
    },
    Role {
        values: held("color.color", "color", "Color", "color", 3),
        index: Slot::own("colorIndex", 1),
        per_vertex: Some("colorPerVertex"),
        attribute: |mesh| &mut mesh.colors,
        kept: |keep| &mut keep.colors,
    },
];

/// What a slot turned out to hold.
pub(crate) enum Found<T> {
    Nothing,
    Numbers(Vec<T>),
    /// The numbers are written in another node, or come through IS.
    Elsewhere,
    /// The numbers are here and must stay text, for this reason.
    Text(Reason),
}

impl<T> Found<T> {
    /// The numbers, if they can be coded. If they must stay text, the reason joins `left`.
    pub fn take(self, left: &mut Vec<Reason>) -> Option<Vec<T>> {
        match self {
            Self::Numbers(numbers) => return Some(numbers),
            Self::Text(reason) => left.push(reason),
            Self::Nothing | Self::Elsewhere => {}
        }
        None
    }
}

/// The report's note on an array that a coded node leaves as it is.
pub(super) fn stays_text(reason: &Reason) -> String {
    format!("an array stays text: {reason}")
}

/// Reads the floats of a slot. Fails on decimal commas: viewers misread such a node, and so would
/// any part of its code.
pub(super) fn read_values(
    node: Node<'_>,
    slot: &Slot,
    survey: &Survey<'_>,
) -> Result<Found<f32>, Reason> {
    let Some(owner) = slot.owner(node) else {
        let child = slot.holder.as_ref().and_then(|holder| node.field(holder.field));
        return Ok(if is_blank(child) { Found::Nothing } else { Found::Elsewhere });
    };
    // An empty array may yet be filled by a ROUTE or a Script.
    let field = owner.field(slot.field);
    let Some(field) = field.filter(|field| !is_blank(Some(*field)) && field.is_binding().is_none())
    else {
        return Ok(Found::Elsewhere);
    };
    if survey.exposure(owner) == Exposure::Values {
        return Ok(Found::Text(Reason::Visible(format!("a Script can read {}", slot.path))));
    }
    match field.vectors(slot.width) {
        Ok(values) => Ok(Found::Numbers(values)),
        Err(error) if error.kind() == ErrorKind::DecimalComma => {
            Err(Reason::Unreadable(unreadable(slot, &error)))
        }
        Err(error) => Ok(Found::Text(Reason::Unreadable(unreadable(slot, &error)))),
    }
}

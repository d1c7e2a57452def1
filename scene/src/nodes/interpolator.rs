//! Interpolators: a track of keys and values. Only a Script that reads the arrays, or an IS
//! that supplies them, keeps one plain. They are read as exact; [`crate::motion`] loosens them.

use vrmlcode_codec::{self as codec, DecodeError, Track, TrackKind};
use vrmlcode_vrml::{Access, Node};

use super::{
    Code, Content, Decoded, Member, NodeType, Reading, Slot, is_blank, supplied, unreadable,
};
use crate::Reason;
use crate::plan::{Exposure, Survey};

/// Stands for the eventIn `set_fraction`, to which it answers. Unlike an eventIn, it keeps what
/// is sent while a viewer is still fetching the decoder.
pub(crate) const FRACTION: Member = Member::new(Access::ExposedField, "SFFloat", "fraction");

pub(super) static KEY: Slot = Slot::own("key", 1);
static SCALARS: Slot = Slot::own("keyValue", 1);
pub(super) static VECTORS: Slot = Slot::own("keyValue", 3);
pub(super) static ROTATIONS: Slot = Slot::own("keyValue", 4);

pub(super) static POSITION: NodeType = NodeType {
    name: "PositionInterpolator",
    interface: &interface("MFVec3f", "SFVec3f"),
    read: |node, survey| read(node, survey, TrackKind::Position, &VECTORS),
    decode: |code| decode(code, TrackKind::Position, &VECTORS),
};

pub(super) static ORIENTATION: NodeType = NodeType {
    name: "OrientationInterpolator",
    interface: &interface("MFRotation", "SFRotation"),
    read: |node, survey| read(node, survey, TrackKind::Orientation, &ROTATIONS),
    decode: |code| decode(code, TrackKind::Orientation, &ROTATIONS),
};

pub(super) static SCALAR: NodeType = NodeType {
    name: "ScalarInterpolator",
    interface: &interface("MFFloat", "SFFloat"),
    read: |node, survey| read(node, survey, TrackKind::Scalar, &SCALARS),
    decode: |code| decode(code, TrackKind::Scalar, &SCALARS),
};

pub(super) static COLOR: NodeType = NodeType {
    name: "ColorInterpolator",
    interface: &interface("MFColor", "SFColor"),
    read: |node, survey| read(node, survey, TrackKind::Color, &VECTORS),
    decode: |code| decode(code, TrackKind::Color, &VECTORS),
};

pub(super) static COORDINATE: NodeType = NodeType {
    name: "CoordinateInterpolator",
    interface: &interface("MFVec3f", "MFVec3f"),
    read: |node, survey| read(node, survey, TrackKind::Coordinate, &VECTORS),
    decode: |code| decode(code, TrackKind::Coordinate, &VECTORS),
};

pub(super) static NORMAL: NodeType = NodeType {
    name: "NormalInterpolator",
    interface: &interface("MFVec3f", "MFVec3f"),
    read: |node, survey| read(node, survey, TrackKind::Normal, &VECTORS),
    decode: |code| decode(code, TrackKind::Normal, &VECTORS),
};

const fn interface(values: &'static str, output: &'static str) -> [Member; 4] {
    [
        Member::new(Access::ExposedField, "MFFloat", "key"),
        Member::new(Access::ExposedField, values, "keyValue"),
        FRACTION,
        Member::new(Access::EventOut, output, "value_changed"),
    ]
}

fn read(
    node: Node<'_>,
    survey: &Survey<'_>,
    kind: TrackKind,
    value_slot: &'static Slot,
) -> Result<Reading, Reason> {
    let keys = read_array(node, &KEY)?;
    let values = read_array(node, value_slot)?;
    if survey.exposure(node) == Exposure::Values {
        return Err(Reason::Visible("a Script can read its keys".into()));
    }
    let content =
        Content::Track { track: Track { kind, keys, values }, tolerance: 0.0, value_slot };
    Ok(Reading { content, notes: Vec::new() })
}

fn read_array(node: Node<'_>, slot: &Slot) -> Result<Vec<f32>, Reason> {
    let field = slot.locate(node).filter(|field| !is_blank(Some(*field))).ok_or(Reason::Empty)?;
    if field.is_binding().is_some() {
        return Err(supplied(slot));
    }
    field.vectors(slot.width).map_err(|error| Reason::Unreadable(unreadable(slot, &error)))
}

fn decode(
    code: &Code<'_>,
    kind: TrackKind,
    value_slot: &'static Slot,
) -> Result<Decoded, DecodeError> {
    let track = codec::decode_track(code.data, kind)?;
    Ok(Decoded::Track { track, value_slot })
}

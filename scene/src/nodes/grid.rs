//! ElevationGrid: heights and their attributes, all in the order that the grid gives them.

use vrmlcode_codec::{self as codec, Terrain};
use vrmlcode_vrml::{Access, Node};

use super::slots::{ROLES, read_values, stays_text};
use super::{Arrays, Content, Decoded, Member, NodeType, Numbers, Reading, Slot, supplied};
use crate::plan::Survey;
use crate::{Reason, Values};

pub(crate) static GRID: NodeType = NodeType {
    name: "ElevationGrid",
    interface: &[
        Member::new(Access::ExposedField, "SFNode", "color"),
        Member::new(Access::ExposedField, "SFNode", "normal"),
        Member::new(Access::ExposedField, "SFNode", "texCoord"),
        Member::new(Access::Field, "MFFloat", "height"),
        Member::new(Access::Field, "SFInt32", "xDimension"),
        Member::new(Access::Field, "SFInt32", "zDimension"),
        Member::new(Access::Field, "SFFloat", "xSpacing"),
        Member::new(Access::Field, "SFFloat", "zSpacing"),
        Member::new(Access::Field, "SFFloat", "creaseAngle"),
        Member::new(Access::Field, "SFBool", "ccw"),
        Member::new(Access::Field, "SFBool", "solid"),
        Member::new(Access::Field, "SFBool", "colorPerVertex"),
        Member::new(Access::Field, "SFBool", "normalPerVertex"),
        Member::new(Access::EventIn, "MFFloat", "set_height"),
    ],
    read,
    decode: |code| Ok(Decoded::Terrain(Box::new(codec::decode_terrain(code.data)?))),
};

pub(crate) static HEIGHT: Slot = Slot::own("height", 1);

fn read(node: Node<'_>, survey: &Survey<'_>) -> Result<Reading, Reason> {
    let mut left = Vec::new();
    let Some(heights) = read_values(node, &HEIGHT, survey)?.take(&mut left) else {
        let is_bound = HEIGHT.locate(node).is_some_and(|field| field.is_binding().is_some());
        let bound = is_bound.then(|| supplied(&HEIGHT));
        return Err(left.pop().or(bound).unwrap_or(Reason::Empty));
    };
    let mut attributes = [None, None, None];
    for (values, role) in attributes.iter_mut().zip(&ROLES) {
        *values = read_values(node, &role.values, survey)?.take(&mut left);
    }
    let [tex_coords, normals, colors] = attributes;
    let tolerance = survey.height_tolerance(node, &heights, ground_side(node));
    let terrain = Terrain {
        // The width only guides prediction, so one row will do where it is not known.
        columns: columns(node, &heights).unwrap_or(heights.len()),
        heights,
        tex_coords,
        normals,
        colors,
    };
    Ok(Reading {
        content: Content::Terrain { terrain: Box::new(terrain), tolerance },
        notes: left.iter().map(stays_text).collect(),
    })
}

fn number(node: Node<'_>, name: &str) -> Option<f64> {
    node.field(name)?.array().ok().map(|[value]| f64::from(value))
}

/// The grid's xDimension, if `heights` fill at least one row of it.
pub(crate) fn columns(node: Node<'_>, heights: &[f32]) -> Option<usize> {
    Some(number(node, "xDimension")? as usize)
        .filter(|columns| (1..=heights.len()).contains(columns))
}

/// The longer of the two level sides. What comes through IS counts as its default.
fn ground_side(node: Node<'_>) -> f64 {
    let side = |count, spacing| {
        (number(node, count).unwrap_or(1.0) - 1.0) * number(node, spacing).unwrap_or(1.0).abs()
    };
    side("xDimension", "xSpacing").max(side("zDimension", "zSpacing"))
}

pub(super) fn arrays(terrain: &Terrain) -> Vec<(&'static Slot, Numbers<'_>)> {
    let attributes = [&terrain.tex_coords, &terrain.normals, &terrain.colors];
    let attributes = ROLES
        .iter()
        .zip(attributes)
        .filter_map(|(role, values)| Some((&role.values, Numbers::Floats(values.as_deref()?))));
    std::iter::once((&HEIGHT, Numbers::Floats(&terrain.heights))).chain(attributes).collect()
}

pub(super) fn into_arrays(terrain: Terrain) -> Arrays {
    let attributes = [terrain.tex_coords, terrain.normals, terrain.colors];
    let attributes = ROLES
        .iter()
        .zip(attributes)
        .filter_map(|(role, values)| Some((&role.values, Values::Floats(values?))));
    std::iter::once((&HEIGHT, Values::Floats(terrain.heights))).chain(attributes).collect()
}

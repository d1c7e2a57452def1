//! The encoder's check of one node: the same comparison, on arrays that were never text.

use vrmlcode_codec as codec;
use vrmlcode_codec::{Binding, Keep, Primitive, Terrain, Tolerances, Track, TrackKind};

use super::column::{Column, Pair, Quantity};
use super::group::Group;
use super::mesh::{Attribute, Topology};
use super::tracks::compare_timing;
use super::verdict::{Fault, Rule, WorstErrors};
use crate::Style;

/// Checks a decoded mesh against its original, and returns the worst errors or what is wrong.
///
/// `point_order` claims that decoded point `i` was `point_order[i]`. It saves the search if it
/// proves right, and is ignored otherwise.
pub(crate) fn check_mesh(
    original: &codec::Mesh,
    decoded: &codec::Mesh,
    point_order: &[u32],
    point_tolerance: f64,
    tolerances: &Tolerances,
    keep: Keep,
    style: Style,
) -> Result<WorstErrors, String> {
    let meshes = [original, decoded];
    let check = || -> Result<_, Fault> {
        let mut worst = WorstErrors::default();
        let positions =
            column(Quantity::Position, meshes.map(|mesh| &mesh.points), point_tolerance)?;
        let mut group = Group::new(Vec::from_iter(positions), keep.points)?;
        group.all_bent = keep.diagonals;
        group.any_diagonal = style == Style::Words;
        let attributes = attributes(meshes, tolerances, keep, &mut worst)?;
        let topology = match original.primitive {
            Primitive::Faces => Topology::Polygons,
            Primitive::Lines => Topology::Polylines,
            Primitive::Points => Topology::Points,
        };
        group.add_mesh(
            topology,
            meshes.map(|mesh| &mesh.coord_index[..]),
            attributes,
            keep.faces,
        )?;
        worst.merge(&group.compare(point_order)?.worst);
        Ok(worst)
    };
    check().map_err(|fault| fault.message)
}

/// The attributes of a mesh. Values that have to keep their order are compared here and now.
fn attributes<'a>(
    meshes: Pair<&'a codec::Mesh>,
    tolerances: &Tolerances,
    keep: Keep,
    worst: &mut WorstErrors,
) -> Result<Vec<Attribute<'a>>, Fault> {
    let slots = [
        (
            Quantity::TexCoord,
            meshes.map(|mesh| &mesh.tex_coords),
            tolerances.tex_coord,
            keep.tex_coords,
        ),
        (Quantity::Normal, meshes.map(|mesh| &mesh.normals), tolerances.normal, keep.normals),
        (Quantity::Color, meshes.map(|mesh| &mesh.colors), tolerances.color, keep.colors),
    ];
    let mut attributes = Vec::new();
    for (quantity, sides, bound, ordered) in slots {
        let Some(sides) = both(quantity, sides)? else {
            continue;
        };
        if sides[0].binding != sides[1].binding {
            return Err(Fault::new(
                Rule::Faces,
                format!("the {}s are bound otherwise", quantity.noun()),
            ));
        }
        let mut values = column(quantity, sides.map(|side| &side.values), bound)?;
        if let Some(values) = values.take_if(|_| ordered) {
            values.compare_in_order(worst)?;
        }
        attributes.push(Attribute {
            quantity,
            per_vertex: matches!(sides[0].binding, Binding::Point | Binding::Corner),
            index: sides.map(|side| &side.index[..]),
            columns: Vec::from_iter(values),
        });
    }
    Ok(attributes)
}

/// Checks a decoded grid against its original: every array in its order.
pub(crate) fn check_terrain(
    original: &Terrain,
    decoded: &Terrain,
    height_tolerance: f64,
    tolerances: &Tolerances,
) -> Result<WorstErrors, String> {
    let grids = [original, decoded];
    let check = || {
        let heights = grids.map(|grid| &grid.heights[..]);
        let columns = [
            Some(Column::new(Quantity::Height, heights, height_tolerance)),
            column(Quantity::TexCoord, grids.map(|grid| &grid.tex_coords), tolerances.tex_coord)?,
            column(Quantity::Normal, grids.map(|grid| &grid.normals), tolerances.normal)?,
            column(Quantity::Color, grids.map(|grid| &grid.colors), tolerances.color)?,
        ];
        let mut worst = WorstErrors::default();
        for values in columns.iter().flatten() {
            values.compare_in_order(&mut worst)?;
        }
        Ok(worst)
    };
    check().map_err(|fault: Fault| fault.message)
}

/// Checks a decoded track against its original. A `tolerance` of zero demands the same bits.
pub(crate) fn check_track(
    original: &Track,
    decoded: &Track,
    tolerance: f64,
) -> Result<WorstErrors, String> {
    let quantity = match original.kind {
        TrackKind::Position | TrackKind::Coordinate => Quantity::AnimatedPosition,
        TrackKind::Orientation => Quantity::Rotation,
        TrackKind::Scalar => Quantity::AnimatedScalar,
        TrackKind::Color => Quantity::Color,
        TrackKind::Normal => Quantity::Normal,
    };
    let values = Column::new(quantity, [&original.values, &decoded.values], tolerance);
    let mut worst = WorstErrors::default();
    compare_timing([&original.keys, &decoded.keys], &values, tolerance == 0.0, &mut worst)
        .and_then(|()| values.compare_in_order(&mut worst))
        .map_err(|fault| fault.message)?;
    Ok(worst)
}

fn column(
    quantity: Quantity,
    sides: Pair<&Option<Vec<f32>>>,
    bound: f64,
) -> Result<Option<Column<'_>>, Fault> {
    let Some(sides) = both(quantity, sides)? else {
        return Ok(None);
    };
    if !sides.iter().all(|values| values.iter().all(|value| value.is_finite())) {
        return Err(Fault::new(Rule::Error, format!("a {} is not finite", quantity.noun())));
    }
    Ok(Some(Column::new(quantity, sides.map(Vec::as_slice), bound)))
}

fn both<T>(quantity: Quantity, sides: Pair<&Option<T>>) -> Result<Option<Pair<&T>>, Fault> {
    match sides {
        [Some(original), Some(decoded)] => Ok(Some([original, decoded])),
        [None, None] => Ok(None),
        _ => Err(Fault::new(Rule::Faces, format!("only one side has {}s", quantity.noun()))),
    }
}

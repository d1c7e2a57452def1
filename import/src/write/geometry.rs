//! One part of a mesh as an IndexedFaceSet or IndexedLineSet.

use std::f32::consts::PI;

use glam::Vec3;

use super::pose::sign;
use super::text::{Label, Text};
use crate::model::{Mesh, Part};

/// How a part is written. Instances that agree in this share their geometry.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Style {
    /// Points and normals are negated, for a mirror above them.
    pub negated: bool,
    /// Corners go the other way round, so that a mirrored face still looks outward.
    pub reversed: bool,
    /// An interpolator moves the points, so stored normals would go stale.
    pub deforms: bool,
    pub flat: bool,
    pub two_sided: bool,
    pub textured: bool,
}

/// A Coordinate node that has been written.
pub(super) struct Coordinates {
    pub label: Label,
    used: Vec<u32>,
    negated: bool,
}

impl Coordinates {
    /// What the node holds, when the mesh has these points.
    pub fn pick<'a>(&'a self, points: &'a [Vec3]) -> impl Iterator<Item = [f32; 3]> + 'a {
        self.used.iter().map(|&index| (points[index as usize] * sign(self.negated)).to_array())
    }

    pub fn len(&self) -> usize {
        self.used.len()
    }
}

/// The values that a part uses, in the mesh's order, and each corner's place among them.
fn compact(corners: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut used = corners.to_vec();
    used.sort_unstable();
    used.dedup();
    let places = corners.iter().map(|corner| used.partition_point(|other| other < corner) as u32);
    let places = places.collect();
    (used, places)
}

/// The fewest corners that draw something.
pub(super) fn least_degree(part: &Part) -> u32 {
    if part.is_lines { 2 } else { 3 }
}

fn faces<'a>(part: &'a Part, mut corners: &'a [u32]) -> impl Iterator<Item = &'a [u32]> {
    part.degrees
        .iter()
        .filter_map(move |&degree| corners.split_off(..degree as usize))
        .filter(|face| face.len() >= least_degree(part) as usize)
}

fn is_convex(face: &[u32], points: &[Vec3]) -> bool {
    let at = |corner: usize| points[face[corner % face.len()] as usize].as_dvec3();
    let turn = |corner: usize| (at(corner + 1) - at(corner)).cross(at(corner + 2) - at(corner + 1));
    let fan = (2..face.len()).map(|corner| (at(corner - 1) - at(0)).cross(at(corner) - at(0)));
    let normal: glam::DVec3 = fan.sum();
    face.len() == 3 || (0..face.len()).all(|corner| turn(corner).dot(normal) >= 0.0)
}

/// Writes the `geometry` field, with `points` in place of the mesh's own.
pub(super) fn write(
    text: &mut Text,
    mesh: &Mesh,
    part: &Part,
    points: &[Vec3],
    style: Style,
) -> (Label, Coordinates) {
    let is_surface = !part.is_lines;
    let kind = if is_surface { "IndexedFaceSet" } else { "IndexedLineSet" };
    let name = |ending: &str| format!("{}_{ending}", mesh.name).trim_start_matches('_').to_owned();
    let label = text.open("geometry", kind, &name("geometry"));

    if is_surface {
        write_hints(text, mesh, part, points, style);
    }
    let (used, point_corners) = compact(&part.points);
    let coordinates = Coordinates {
        label: text.open("coord", "Coordinate", &name("points")),
        used,
        negated: style.negated,
    };
    text.list("point", coordinates.pick(points));
    text.close();
    write_index(text, "coordIndex", part, &point_corners, style);

    let mut layer =
        |[field, kind, list]: [&str; 3], corners: &[u32], value: &dyn Fn(usize) -> Vec<f32>| {
            let (used, corners) = compact(corners);
            text.open(field, kind, "");
            text.list(list, used.iter().map(|&index| value(index as usize)));
            text.close();
            if corners != point_corners {
                write_index(text, &format!("{field}Index"), part, &corners, style);
            }
        };
    if keeps_normals(part, style) {
        layer(["normal", "Normal", "vector"], &part.normals, &|index| {
            (unit(mesh.normals[index]) * sign(style.negated)).to_array().into()
        });
    }
    if is_surface && style.textured && !part.tex_coords.is_empty() {
        layer(["texCoord", "TextureCoordinate", "point"], &part.tex_coords, &|index| {
            mesh.tex_coords[index].to_array().into()
        });
    }
    if !part.colors.is_empty() {
        layer(["color", "Color", "color"], &part.colors, &|index| {
            super::material::color(mesh.colors[index]).into()
        });
    }
    text.close();
    (label, coordinates)
}

fn keeps_normals(part: &Part, style: Style) -> bool {
    !part.is_lines && !part.normals.is_empty() && !style.flat && !style.deforms
}

/// The fields that tell a viewer how to cull, cut and shade faces.
fn write_hints(text: &mut Text, mesh: &Mesh, part: &Part, points: &[Vec3], style: Style) {
    if style.two_sided {
        text.line("solid FALSE");
    }
    if !faces(part, &part.points).all(|face| is_convex(face, points)) {
        text.line("convex FALSE");
    }
    let crease_angle = if part.normals.is_empty() { mesh.crease_angle } else { PI };
    if !keeps_normals(part, style) && !style.flat && crease_angle > 0.0 {
        text.field("creaseAngle", &[crease_angle]);
    }
}

fn write_index(text: &mut Text, field: &str, part: &Part, corners: &[u32], style: Style) {
    text.open_list(field);
    for face in faces(part, corners) {
        if style.reversed && !part.is_lines {
            text.face(face[..1].iter().chain(face[1..].iter().rev()).copied());
        } else {
            text.face(face.iter().copied());
        }
    }
    text.close_list();
}

/// A normal keeps its digits unless it is plainly not of unit length.
fn unit(normal: Vec3) -> Vec3 {
    if normal.is_normalized() { normal } else { normal.normalize_or(normal) }
}

//! Codes the corner that each polygon starts at.
//!
//! Viewers cut a polygon into a fan of triangles from its first corner. That shows only if the
//! polygon is bent or concave, and for a quad only the diagonal matters.

use glam::DVec3;

use super::Primitive;
use super::layer::Scaffold;
use super::source::Source;
use super::stream::first_corners;
use crate::connectivity::{Corner, NONE, Surface};
use crate::entropy::contexts::{self, Flag};
use crate::entropy::{Model, known};

/// Returns the first corner of each face in the scaffold's order, unless all start at their gates.
pub(super) fn code<M: Model>(
    model: &mut M,
    scaffold: &Scaffold,
    primitive: Primitive,
) -> Option<Vec<Corner>> {
    let surface = scaffold.surface;
    let wanted = known(model, || wanted_starts(surface, scaffold.source, primitive));
    if !model.flag(Flag::KeepsCorners, wanted.iter().any(|wanted| wanted.1)) {
        return None;
    }

    // Marks the corners that a diagonal or a fan starts from.
    let mut fanned = vec![0_u8; surface.len()];
    let mut history = 0_u32;
    let mut turn = |gate: Corner| {
        let degree = surface.degree(gate);
        let (target, matters) = known(model, || wanted[surface.face(gate) as usize]);
        let mut start = gate;
        let turns = match degree {
            ..4 => 0,
            4 => 1,
            _ => degree - 1,
        };
        for turn in 1..=turns {
            let opposite = surface.next(surface.next(start));
            let beside = fanned[surface.swing_back(start) as usize];
            let contexts = [
                contexts::FIRST_CORNER.at([usize::from(degree == 4), beside.into()]),
                model.hashed(history & 0xFFF, turn << 2 | u32::from(beside)),
            ];
            let likely =
                contexts.iter().map(|&context| model.weights()[context].mean).sum::<f64>() > 0.0;
            let here = if matters {
                start == target || degree == 4 && opposite == target
            } else {
                likely || degree > 4
            };
            let here = model.bit(contexts, here);
            history = history << 1 | u32::from(here);
            if here {
                break;
            }
            start = surface.next(start);
        }
        for (at, corner) in surface.around_face(start).enumerate().filter(|_| degree > 3) {
            fanned[corner as usize] = if at == 0 || degree == 4 && at == 2 { 2 } else { 1 };
        }
        start
    };
    Some(scaffold.order.iter().map(|&gate| turn(gate)).collect())
}

/// The corner that each face should start at, and whether it must. Empty if all are triangles.
fn wanted_starts(surface: &Surface, source: &Source, primitive: Primitive) -> Vec<(Corner, bool)> {
    if primitive != Primitive::Faces || surface.faces.iter().all(|face| face.degree <= 3) {
        return Vec::new();
    }
    let mut wanted = vec![(NONE, false); surface.faces.len()];
    for (face, start) in first_corners(source).into_iter().enumerate() {
        let matters =
            surface.degree(start) > 3 && (source.keep.diagonals || start_shows(source, face));
        wanted[surface.face(start) as usize] = (start, matters);
    }
    wanted
}

/// Whether a polygon looks different when it starts at another corner.
fn start_shows(source: &Source, face: usize) -> bool {
    let points: Vec<DVec3> = source.polygon(face).collect();
    let centre = points.iter().sum::<DVec3>() / points.len() as f64;
    let at = |corner: usize| points[corner % points.len()] - centre;
    let normal = (0..points.len())
        .map(|corner| at(corner).cross(at(corner + 1)))
        .sum::<DVec3>()
        .normalize_or_zero();
    // A hair under the tolerance, so that no other order of sums calls it bent.
    let bent = |corner: usize| at(corner).dot(normal).abs() >= source.tolerance * 0.999;
    let concave = |corner: usize| {
        (at(corner + 1) - at(corner)).cross(at(corner + 2) - at(corner + 1)).dot(normal) < 0.0
    };
    normal == DVec3::ZERO || (0..points.len()).any(|corner| bent(corner) || concave(corner))
}

//! Low-polygon surfaces made by stitching a stack of elliptical rings.
//!
//! Neighbouring rings may differ in their number of points, so a surface can meet an exact
//! budget. A ring of one point closes an end; any other end is a hole.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, dvec2, dvec3};

use crate::math::{cos, sin};

/// An ellipse about the y axis: its number of points, its height, its radii along x and z, and its
/// centre's z. The fields have no names, so that a stack of rings reads as a table.
#[derive(Clone, Copy)]
pub struct Ring(pub usize, pub f64, pub f64, pub f64, pub f64);

/// A ring that is a circle about the y axis.
pub const fn round(points: usize, height: f64, radius: f64) -> Ring {
    Ring(points, height, radius, radius, 0.0)
}

/// A single point on the y axis.
pub const fn pole(height: f64) -> Ring {
    round(1, height, 0.0)
}

/// A corner of a triangle.
#[derive(Clone, Copy)]
pub struct Corner {
    /// The index of its point.
    pub point: usize,
    /// Its place on the unrolled surface: x from the back, round the front, to the back
    /// again, and y from bottom to top, both from 0 to 1.
    pub unrolled: DVec2,
    /// Whether its ring is a single point, which has no x of its own.
    pub is_pole: bool,
}

/// A triangle mesh whose faces point outwards.
pub struct Surface {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[Corner; 3]>,
}

/// Stitches `rings`, listed from the top, over `sweep` of a full turn centred on +z.
pub fn loft(rings: &[Ring], sweep: f64) -> Surface {
    let (Ring(_, top, ..), Ring(_, bottom, ..)) = (rings[0], rings[rings.len() - 1]);
    let mut points = Vec::new();
    let mut rows: Vec<Vec<Corner>> = Vec::new();
    for &Ring(count, height, width, depth, forward) in rings {
        let is_pole = count == 1;
        let edges = if is_pole || sweep < 1.0 { count - 1 } else { count };
        let row: Vec<_> = (0..=edges)
            .map(|step| Corner {
                point: points.len() + step % count,
                unrolled: dvec2(
                    step as f64 / edges.max(1) as f64,
                    (height - bottom) / (top - bottom),
                ),
                is_pole,
            })
            .collect();
        points.extend(row[..count].iter().map(|corner| {
            let angle = (corner.unrolled.x - 0.5) * sweep * TAU;
            dvec3(width * sin(angle), height, forward + depth * cos(angle))
        }));
        rows.push(row);
    }
    let triangles = rows.windows(2).flat_map(|pair| stitch(&pair[0], &pair[1])).collect();
    Surface { points, triangles }
}

/// Walks along both rows, always taking the edge whose middle comes first.
fn stitch(mut upper: &[Corner], mut lower: &[Corner]) -> Vec<[Corner; 3]> {
    let middle = |row: &[Corner]| match row {
        [from, to, ..] => from.unrolled.x + to.unrolled.x,
        _ => f64::INFINITY,
    };
    let mut triangles = Vec::new();
    while upper.len() > 1 || lower.len() > 1 {
        if middle(upper) < middle(lower) {
            triangles.push([upper[0], lower[0], upper[1]]);
            upper = &upper[1..];
        } else {
            triangles.push([upper[0], lower[0], lower[1]]);
            lower = &lower[1..];
        }
    }
    triangles
}

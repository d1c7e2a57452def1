//! Directions as the integer points of an octahedron: |x| + |y| + |z| is its radius.
//!
//! The axes are on it, its cells are nearly hexagons, and two coordinates give the third up to its
//! sign, so there is no seam to wrap a residual around.

use glam::DVec3;

use super::fit::{self, Style};
use super::{Grid, Quantized, vectors};

/// Decoded normals are rounded to decimals this much finer than the octahedron, to print short.
const DECIMALS_FINER: f64 = 30.0;
/// The farthest that a direction is from the octahedron's points, times its radius, with room for
/// the decimals.
const REACH: f64 = 1.452;
/// Finer octahedra gain nothing over keeping the floats.
const LARGEST_RADIUS: f64 = 1e5;

/// An octahedron, by its radius.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Octahedron(pub(crate) f64);

impl Octahedron {
    /// The radius that keeps a normal within a quarter of a degree.
    pub(crate) const USUAL: i64 = 333;

    /// The point of the surface in a direction; zero stays zero.
    #[inline]
    pub(crate) fn project(self, direction: DVec3) -> DVec3 {
        let length = direction.x.abs() + direction.y.abs() + direction.z.abs();
        if length > 0.0 { direction * (self.0 / length) } else { direction }
    }

    /// The integer points around a direction.
    pub(crate) fn around(self, direction: DVec3) -> impl Iterator<Item = DVec3> {
        let exact = self.project(direction);
        let floor = exact.abs().as_i64vec3().as_dvec3();
        let steps = (0..8_u8)
            .map(|up| DVec3::new(f64::from(up & 1), f64::from(up >> 1 & 1), f64::from(up >> 2)));
        steps
            .map(move |step| floor + step)
            .filter(move |point| point.element_sum() == self.0)
            .map(move |point| point.copysign(exact) + 0.0)
    }

    /// The integer point nearest in angle to a direction.
    pub(crate) fn nearest(self, direction: DVec3) -> DVec3 {
        let closeness = |point: &DVec3| point.dot(direction) / point.length();
        let nearest = self.around(direction).max_by(|a, b| closeness(a).total_cmp(&closeness(b)));
        nearest.filter(|_| direction != DVec3::ZERO).unwrap_or(DVec3::ZERO)
    }

    /// The unit vector that a point stands for.
    pub(crate) fn normal(self, point: DVec3) -> DVec3 {
        let mut decimals = 1.0;
        while decimals < DECIMALS_FINER * self.0 {
            decimals *= 10.0;
        }
        let length = point.length();
        if length == 0.0 {
            return point;
        }
        (point * (decimals / length)).map(|scaled| (scaled + 0.5).floor()) / decimals
    }

    /// How far in radians a point may be from the direction that it stands in for.
    pub(crate) fn slack(self, tolerance: f64) -> f64 {
        tolerance - 0.87 / (DECIMALS_FINER * self.0)
    }
}

/// Normals as they will come back.
pub(crate) struct Normals {
    pub(crate) values: Quantized,
    /// The octahedron that the values are points of, unless they are kept as written.
    pub(crate) octahedron: Option<Octahedron>,
    /// Whether they were on it already, so that no other point will do.
    pub(crate) native: bool,
}

impl Normals {
    /// Quantizes directions to within `tolerance` radians; 0 keeps every bit.
    pub(crate) fn within(numbers: &[f32], tolerance: f64) -> Self {
        let radius = (REACH / tolerance).ceil().max(2.0);
        if radius > LARGEST_RADIUS {
            return Self {
                values: Quantized::within(numbers, 3, 0.0, Style::Decimal),
                octahedron: None,
                native: true,
            };
        }
        let octahedron = Octahedron(radius);
        let values: Vec<DVec3> =
            vectors(numbers, 3).map(|normal| octahedron.nearest(normal)).collect();
        let mut pairs = values.iter().zip(vectors(numbers, 3));
        let native =
            pairs.all(|(&point, normal)| octahedron.normal(point).as_vec3() == normal.as_vec3());
        if !native
            && let Some(scale) =
                fit::decimal_scale(numbers, f64::MIN_POSITIVE, tolerance / 1000.0, false)
            && scale.spacing(0.0) >= tolerance
        {
            return Self {
                values: Quantized::on(Grid::cubic(scale), numbers, 3),
                octahedron: None,
                native: true,
            };
        }
        Self {
            values: Quantized { grids: vec![Grid::default()], values, grid_of: Vec::new() },
            octahedron: Some(octahedron),
            native,
        }
    }
}

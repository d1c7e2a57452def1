//! The vertices of a geometry node in its own frame, as the original scene has them.

use glam::{BVec3, DVec3};

use super::instances::{Instances, Live};
use crate::verify::column::point;

pub(super) struct Vertices {
    pub points: Vec<DVec3>,
    /// Of the box around them.
    pub corners: [DVec3; 8],
}

impl Vertices {
    /// `source` is a Coordinate, or geometry that has none. A Box, Cone, Cylinder or Sphere counts
    /// as the corners of its box, and an Extrusion as its spine.
    pub fn of(instances: &Instances, source: Live) -> Option<Self> {
        let number = |name, default| {
            let numbers = instances.numbers(source, name);
            numbers.map_or(default, |[value]| f64::from(value))
        };
        let array = |name| instances.floats(instances.field(source, name)?);
        let vectors = |numbers: Vec<f32>| numbers.chunks_exact(3).map(point).collect();
        let centred = |half: DVec3| corners(-half, half).to_vec();
        let round = |radius| centred(DVec3::new(radius, number("height", 2.0) / 2.0, radius));
        let points: Vec<DVec3> = match instances.node(source).type_name() {
            b"Coordinate" => vectors(array("point")?),
            b"Extrusion" => array("spine").map_or(vec![DVec3::ZERO, DVec3::Y], vectors),
            b"Box" => centred(point(&instances.numbers(source, "size").unwrap_or([2.0; 3])) / 2.0),
            b"Sphere" => centred(DVec3::splat(number("radius", 1.0))),
            b"Cone" => round(number("bottomRadius", 1.0)),
            b"Cylinder" => round(number("radius", 1.0)),
            b"ElevationGrid" => {
                let [columns, rows] = ["xDimension", "zDimension"].map(|name| number(name, 0.0));
                let [across, down] = ["xSpacing", "zSpacing"].map(|name| number(name, 1.0));
                let place = |(index, height): (usize, f32)| {
                    let (column, row) = (index as f64 % columns, (index as f64 / columns).floor());
                    DVec3::new(column * across, height.into(), row * down)
                };
                let heights = array("height")?.into_iter().take((columns * rows) as usize);
                heights.enumerate().map(place).collect()
            }
            _ => return None,
        };
        let low = points.iter().copied().reduce(DVec3::min)?;
        let high = points.iter().copied().reduce(DVec3::max)?;
        let corners = corners(low, high);
        Some(Self { points, corners })
    }
}

fn corners(low: DVec3, high: DVec3) -> [DVec3; 8] {
    std::array::from_fn(|corner| {
        let is_high = BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
        DVec3::select(is_high, high, low)
    })
}

//! Meshes to strings and back.
//!
//! The encoder checks and quantizes its arrays into a [`source`]. Then both sides run the one
//! [`stream`]: connectivity, points, each attribute, first corners.

mod attribute_layer;
mod corners;
mod layer;
mod leanness;
mod point_layer;
mod proximity;
mod source;
mod stream;

use crate::entropy::{Decoder, Encoder, Priors, Weight};
use crate::{Cost, DecodeError, EncodeError, PointPlan, envelope};

use source::Source;
pub(crate) use source::count_vectors;

/// What the indices of a mesh describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// Polygons.
    #[default]
    Faces,
    /// Polylines.
    Lines,
    /// Nothing: there are only points.
    Points,
}

/// What an attribute's values belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    /// One value for each point.
    Point,
    /// An index that runs beside the points' index, corner for corner.
    Corner,
    /// One value for each face or line.
    Face,
    /// One index for each face or line.
    IndexedFace,
}

impl Binding {
    fn is_indexed(self) -> bool {
        matches!(self, Self::Corner | Self::IndexedFace)
    }

    fn is_per_face(self) -> bool {
        matches!(self, Self::Face | Self::IndexedFace)
    }
}

/// Texture coordinates, normals or colours.
#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    /// What the values belong to.
    pub binding: Binding,
    /// The components in a row, or `None` if they live elsewhere and only the index is coded.
    pub values: Option<Vec<f32>>,
    /// As in VRML; empty for a binding that has no index.
    pub index: Vec<i32>,
}

/// The arrays of a face set, line set or point set.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// What `coord_index` describes.
    pub primitive: Primitive,
    /// The points of each face or line, closed by -1.
    pub coord_index: Vec<i32>,
    /// Three numbers for each point, or `None` if they live elsewhere.
    pub points: Option<Vec<f32>>,
    /// Two numbers for each value.
    pub tex_coords: Option<Attribute>,
    /// Three numbers for each value.
    pub normals: Option<Attribute>,
    /// Three numbers for each value.
    pub colors: Option<Attribute>,
}

/// The orders that must survive. All others are the codec's to choose.
///
/// What follows from these is kept too: the order of an array that lives elsewhere, and the order
/// of the points or faces that a kept array runs beside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Keep {
    /// The order of faces, and the corner that each starts at.
    pub faces: bool,
    /// The order of points.
    pub points: bool,
    /// The order and number of texture coordinates.
    pub tex_coords: bool,
    /// The order and number of normals.
    pub normals: bool,
    /// The order and number of colours.
    pub colors: bool,
    /// The first corner of flat polygons too, because their points will move.
    pub diagonals: bool,
}

impl Keep {
    /// Every order and every index.
    pub const ALL: Self = Self {
        faces: true,
        points: true,
        tex_coords: true,
        normals: true,
        colors: true,
        diagonals: true,
    };
}

/// The largest errors of attributes. Zero keeps every bit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerances {
    /// Of each component.
    pub tex_coord: f64,
    /// Of the direction, in radians.
    pub normal: f64,
    /// Of each component.
    pub color: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self { tex_coord: 1.0 / 8192.0, normal: 0.25_f64.to_radians(), color: 1.0 / 510.0 }
    }
}

/// A mesh as a string, and what coding it showed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CodedMesh {
    /// The string.
    pub data: String,
    /// What [`decode_mesh`] needs beside the string, for a shape that the scene repeats.
    pub offset: Option<[i32; 3]>,
    /// For each decoded point, the number that it had.
    pub point_order: Vec<u32>,
    /// Where the bits went.
    pub cost: Cost,
    /// The number of faces that had an area, and have none after quantizing.
    pub collapsed_faces: usize,
}

/// Codes a mesh. `points` is its plan from [`plan_points`](crate::plan_points); without one, the
/// points are kept exactly.
///
/// # Errors
/// If the arrays do not fit each other, or hold numbers that are not finite.
pub fn encode_mesh(
    mesh: &Mesh,
    points: Option<&PointPlan>,
    tolerances: &Tolerances,
    keep: Keep,
) -> Result<CodedMesh, EncodeError> {
    Ok(encode_with(Priors::standard(), mesh, points, tolerances, keep)?.0)
}

/// Also returns the weights as they ended.
pub(crate) fn encode_with(
    priors: &Priors,
    mesh: &Mesh,
    points: Option<&PointPlan>,
    tolerances: &Tolerances,
    keep: Keep,
) -> Result<(CodedMesh, Vec<Weight>), EncodeError> {
    let exact;
    let plan = match (&mesh.points, points) {
        (Some(points), None) => {
            exact = crate::plan_points(&[crate::Cloud { points, tolerance: 0.0, plain: false }]);
            exact.first()
        }
        (Some(_), plan) => plan,
        (None, _) => None,
    };
    let mut source = Source::new(mesh, plan, tolerances, keep)?;
    let attempt = |source: &Source| {
        let mut encoder = Encoder::encoder(priors);
        let outcome = stream::code(&mut encoder, mesh.primitive, source, None)
            .map_err(|_| EncodeError::TooLong("the mesh"))?;
        Ok((outcome, encoder.finish()))
    };
    let mut best = attempt(&source)?;
    if source.is_mostly_unused() {
        source.points.sorts_unused = true;
        best = std::cmp::min_by_key(best, attempt(&source)?, |(_, part)| part.digits.len());
    }
    let (outcome, part) = best;
    let coded = CodedMesh {
        data: envelope::seal(&[part.digits], part.numbers),
        offset: plan.and_then(|plan| plan.offset),
        point_order: outcome.point_order,
        cost: outcome.cost,
        collapsed_faces: source.collapsed_faces(),
    };
    Ok((coded, part.weights))
}

/// Decodes the string of a mesh.
///
/// # Errors
/// If the string is damaged, or is of a newer format. See [`stated_size`](crate::stated_size)
/// for what decoding may cost.
pub fn decode_mesh(
    data: &[u8],
    offset: Option<[i32; 3]>,
    primitive: Primitive,
) -> Result<Mesh, DecodeError> {
    let ([digits], size) = envelope::open(data)?;
    let mut decoder = Decoder::decoder(&digits, size);
    let outcome = stream::code(&mut decoder, primitive, &Source::default(), offset)?;
    decoder.check_length()?;
    Ok(outcome.mesh)
}

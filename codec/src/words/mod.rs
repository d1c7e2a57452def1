//! The paper's own spelling: plain integers, left for gzip to pack. See `docs/words.md`.
//!
//! The labels are those of the arithmetic style. Here each is a word, texture seams are bits
//! between them, and numbers are differences in whole steps.
//!
//! ```
//! use vrmlcode_codec::words::{Deltas, MeshWords, decode_mesh};
//!
//! let triangle = MeshWords {
//!     code: vec![4, 3, 0, 5, 5, -1, 2],
//!     points: Deltas { step: 0.5, numbers: vec![0., -2., 0., 2., 0., 0., 0., 1., 0.] },
//!     tex_coords: None,
//! };
//! let mesh = decode_mesh(&triangle)?;
//! assert_eq!(mesh.coord_index, [1, 0, 2, -1]);
//! assert_eq!(mesh.points.unwrap(), [1., 0., 0., 1., 1., 0., 0., 1., 0.]);
//! # Ok::<(), vrmlcode_codec::DecodeError>(())
//! ```

mod cut;
mod deltas;
mod plan;
mod read;
mod rings;
mod track;
mod write;

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::connectivity::manifold::Polygons;
use crate::mesh::count_vectors;
use crate::quantize::vectors;
use crate::{Attribute, Binding, DecodeError, EncodeError, Mesh, PointPlan, Primitive};
pub use deltas::Deltas;
pub use plan::plan_points;
pub use track::{Precision, TrackWords, decode_track, encode_track};

// The words of the format.
const RIGHT: i32 = 0;
const LEFT: i32 = 1;
const SPLIT: i32 = 2;
const END: i32 = 3;
const MERGE: i32 = 4;
/// A face's word is this plus its number of corners.
const FACE: i32 = 2;
const HOLE: i32 = -1;
const ESCAPE: i32 = -1;
const HEAD_ESCAPE: i32 = -2;
const CLEAR: i32 = 0;
const SET: i32 = 6;
const STOP: i32 = 2;

/// The fields of a CodedIndexedFaceSet.
#[derive(Clone, Debug, PartialEq)]
pub struct MeshWords {
    /// `code`: labels, escapes and texture bits.
    pub code: Vec<i32>,
    /// `pos` and the Coordinate's `point`.
    pub points: Deltas,
    /// `tex` and the TextureCoordinate's `point`.
    pub tex_coords: Option<Deltas>,
}

impl MeshWords {
    /// Whether `code` holds a texture index too.
    pub fn has_texture_bits(&self) -> bool {
        let points = self.points.numbers.len() / 3;
        self.tex_coords.as_ref().is_some_and(|coords| coords.numbers.len() / 2 != points)
    }
}

/// A mesh in words, and what coding it showed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CodedMesh {
    /// The words.
    pub words: MeshWords,
    /// For each decoded point, the number that it had.
    pub point_order: Vec<u32>,
    /// The number of faces that had an area, and have none after quantizing.
    pub collapsed_faces: usize,
}

/// Codes a mesh whose points were planned by [`plan_points`]. No order is kept, not even the
/// first corners of faces.
///
/// # Errors
/// If the arrays do not fit each other, or hold what words cannot say.
pub fn encode_mesh(
    mesh: &Mesh,
    plan: &PointPlan,
    tex_coord_tolerance: f64,
) -> Result<CodedMesh, EncodeError> {
    if mesh.primitive != Primitive::Faces || mesh.normals.is_some() || mesh.colors.is_some() {
        return Err(EncodeError::NoWords("lines, normals or colours"));
    }
    let points = mesh.points.as_deref().unwrap_or_default();
    let count = count_vectors(points, 3, "coord.point")?;
    let (corners, starts) = split_faces(&mesh.coord_index, count)?;
    let polygons = Polygons { points: &corners, starts: &starts };
    let texture =
        mesh.tex_coords.as_ref().map(|texture| Texture::new(texture, mesh)).transpose()?;
    let seams = texture.as_ref().and_then(|texture| texture.corners.as_deref());
    let write::Written { code, mut point_order, mut texture_order } =
        write::write(polygons, seams)?;

    let mut is_used = vec![false; count];
    point_order.iter().for_each(|&point| is_used[point as usize] = true);
    point_order.extend((0..count as u32).filter(|&point| !is_used[point as usize]));
    match seams {
        None => texture_order.clone_from(&point_order),
        // Equal counts would say that there are no bits.
        Some(_) if texture_order.len() == count => texture_order.push(texture_order[count - 1]),
        Some(_) => {}
    }

    let ordered = gather(points, 3, &point_order);
    let deltas = plan::quantize(&ordered, plan)?;
    let tex_coords = texture.map(|texture| {
        let values = gather(texture.values, 2, &texture_order);
        Deltas::within(&values, 2, tex_coord_tolerance)
            .ok_or(EncodeError::NoWords("texture coordinates this exactly"))
    });
    let mut moved = vec![DVec3::ZERO; count];
    for (&point, place) in point_order.iter().zip(vectors(&deltas.sum(3), 3)) {
        moved[point as usize] = place;
    }
    Ok(CodedMesh {
        words: MeshWords { code, points: deltas, tex_coords: tex_coords.transpose()? },
        collapsed_faces: collapsed_faces(polygons, &Vec::from_iter(vectors(points, 3)), &moved),
        point_order,
    })
}

/// Decodes the words of a mesh.
///
/// # Errors
/// If they break a rule of the format.
pub fn decode_mesh(words: &MeshWords) -> Result<Mesh, DecodeError> {
    let points = words.points.decode(3)?;
    let values = words.tex_coords.as_ref().map(|coords| coords.decode(2)).transpose()?;
    let seams = values.as_ref().filter(|_| words.has_texture_bits()).map(|values| values.len() / 2);
    let (coord_index, index) = read::read(&words.code, points.len() / 3, seams)?;
    let binding = if seams.is_some() { Binding::Corner } else { Binding::Point };
    let tex_coords = values.map(|values| Attribute { binding, values: Some(values), index });
    Ok(Mesh { coord_index, points: Some(points), tex_coords, ..Mesh::default() })
}

/// The point of each corner, and where each face starts among them.
fn split_faces(index: &[i32], points: usize) -> Result<(Vec<u32>, Vec<u32>), EncodeError> {
    if index.len() > i32::MAX as usize / 4 {
        return Err(EncodeError::TooLong("coordIndex"));
    }
    let (mut corners, mut starts) = (Vec::with_capacity(index.len()), vec![0]);
    for face in index.strip_suffix(&[-1]).unwrap_or(index).split(|&entry| entry == -1) {
        if face.len() < 3 {
            return Err(EncodeError::NoWords("a face of fewer than three corners"));
        }
        for &entry in face {
            corners.push(checked(entry, points, "coordIndex")?);
        }
        starts.push(corners.len() as u32);
    }
    Ok((corners, starts))
}

fn checked(index: i32, count: usize, field: &'static str) -> Result<u32, EncodeError> {
    match u32::try_from(index) {
        Err(_) => Err(EncodeError::NegativeIndex { field, index }),
        Ok(entry) if entry as usize >= count => {
            Err(EncodeError::IndexOutOfRange { field, index, count })
        }
        Ok(entry) => Ok(entry),
    }
}

/// Texture coordinates that fit their mesh.
struct Texture<'a> {
    values: &'a [f32],
    /// For each corner, the first value that equals its own; `None` if values go with points.
    corners: Option<Vec<u32>>,
}

impl<'a> Texture<'a> {
    fn new(attribute: &'a Attribute, mesh: &Mesh) -> Result<Self, EncodeError> {
        let values = (attribute.values.as_deref())
            .ok_or(EncodeError::NoWords("a texCoordIndex without its own coordinates"))?;
        let count = count_vectors(values, 2, "texCoord.point")?;
        let points = mesh.points.as_ref().map_or(0, |points| points.len() / 3);
        let [own, beside] = [&attribute.index, &mesh.coord_index]
            .map(|index| index.strip_suffix(&[-1]).unwrap_or(index));
        let is_parallel = own.len() == beside.len()
            && own.iter().zip(beside).all(|(&own, &beside)| (own == -1) == (beside == -1));
        match attribute.binding {
            Binding::Point if count >= points => Ok(Self { values, corners: None }),
            Binding::Corner if is_parallel => {
                let mut firsts = FxHashMap::default();
                let first_equal = |&entry: &i32| {
                    let entry = checked(entry, count, "texCoordIndex")?;
                    let bits = [0, 1].map(|axis| values[2 * entry as usize + axis].to_bits());
                    Ok(*firsts.entry(bits).or_insert(entry))
                };
                let corners = own.iter().filter(|&&entry| entry != -1).map(first_equal);
                Ok(Self { values, corners: Some(corners.collect::<Result<_, _>>()?) })
            }
            Binding::Point => Err(EncodeError::Mismatch("texCoord.point", "coord.point")),
            _ => Err(EncodeError::Mismatch("texCoordIndex", "coordIndex")),
        }
    }
}

fn gather(numbers: &[f32], width: usize, order: &[u32]) -> Vec<f32> {
    order.iter().flat_map(|&at| &numbers[at as usize * width..][..width]).copied().collect()
}

fn collapsed_faces(polygons: Polygons, before: &[DVec3], after: &[DVec3]) -> usize {
    let has_area = |face: &[u32], points: &[DVec3]| {
        let spoke = |point: u32| points[point as usize] - points[face[0] as usize];
        face[1..].windows(2).any(|edge| spoke(edge[0]).cross(spoke(edge[1])) != DVec3::ZERO)
    };
    let faces = polygons.ranges().map(|face| &polygons.points[face]);
    faces.filter(|face| !has_area(face, after) && has_area(face, before)).count()
}

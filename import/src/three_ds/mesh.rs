//! Triangle meshes.
//!
//! A file holds no normals. Each face has 32 smoothing groups as bits, and faces that meet at a
//! point are smooth there if they share one. Vertices are repeated along texture seams, so they
//! are joined by position first.

use std::f32::consts::PI;

use glam::{Affine3A, Vec2, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Palette, chunk};
use crate::Error;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::{Mesh, Part};

const VERTICES: u16 = 0x4110;
const FACES: u16 = 0x4120;
const FACE_MATERIAL: u16 = 0x4130;
const TEX_COORDS: u16 = 0x4140;
const SMOOTHING: u16 = 0x4150;
const LOCAL_MATRIX: u16 = 0x4160;

/// Beyond this many different sets of groups at a point only equal sets are smoothed, as
/// comparing all pairs would take quadratic time.
const MAX_SETS_AT_A_POINT: usize = 64;
/// An origin this near the middle, as a share of its distance from zero, is the middle.
const NEAR_MIDDLE: f32 = 0.01;
/// Normals are rounded, so that those which differ only by noise are written once.
const NORMAL_STEPS: f32 = 1e5;

/// A mesh as stored: in the world's frame.
#[derive(Default)]
pub(super) struct Object {
    pub name: String,
    /// The material of each slot.
    pub materials: Vec<Option<usize>>,
    vertices: Vec<Vec3>,
    tex_coords: Vec<Vec2>,
    faces: Vec<Face>,
    local_matrix: Affine3A,
}

struct Face {
    vertices: [usize; 3],
    groups: u32,
    material: Option<usize>,
}

impl Object {
    pub fn read(
        name: String,
        mesh: Cursor,
        palette: &Palette,
        context: &Context,
    ) -> Result<Self, Error> {
        let mut object = Self { name, ..Self::default() };
        let mut faces = None;
        for (id, mut chunk) in chunk::children(mesh)? {
            match id {
                VERTICES => object.vertices = chunk.short_list(Cursor::vec3)?,
                FACES => faces = Some(chunk),
                TEX_COORDS => {
                    object.tex_coords = chunk.short_list(Cursor::vec2)?;
                }
                LOCAL_MATRIX => {
                    let mut column = || chunk.vec3().map(Into::into);
                    object.local_matrix =
                        Affine3A::from_cols(column()?, column()?, column()?, column()?);
                }
                _ => {}
            }
        }
        if let Some(faces) = faces {
            object.read_faces(faces, palette, context)?;
        }
        if (1..object.vertices.len()).contains(&object.tex_coords.len()) {
            context.note("texture coordinates that do not cover their mesh are left out");
            object.tex_coords.clear();
        }
        Ok(object)
    }

    fn read_faces(
        &mut self,
        mut list: Cursor,
        palette: &Palette,
        context: &Context,
    ) -> Result<(), Error> {
        self.faces = list.short_list(|face| {
            let mut vertex =
                || face.short_index(self.vertices.len(), "vertex").map(|vertex| vertex as usize);
            let vertices = [vertex()?, vertex()?, vertex()?];
            let _edge_flags = face.u16()?;
            Ok(Face { vertices, groups: 0, material: None })
        })?;
        for (id, mut chunk) in chunk::children(list)? {
            match id {
                FACE_MATERIAL => {
                    let name = chunk.string(context);
                    let material = palette.by_name.get(&name).copied();
                    if material.is_none() {
                        context.note(format!("material {name:?} is used but not defined"));
                    }
                    for face in
                        chunk.short_list(|face| face.short_index(self.faces.len(), "face"))?
                    {
                        self.faces[face as usize].material = material;
                    }
                }
                SMOOTHING => {
                    for face in &mut self.faces {
                        face.groups = chunk.u32()?;
                    }
                }
                _ => {}
            }
        }
        for face in &mut self.faces {
            if face.material.is_some_and(|material| palette.faceted[material]) {
                face.groups = 0;
            }
        }
        self.faces.sort_by_key(|face| face.material);
        self.materials = self.faces.iter().map(|face| face.material).collect();
        self.materials.dedup();
        Ok(())
    }

    /// From the stored vertices to the frame that the keyframer places, if there is a way back.
    /// `origin` is where the object's first node puts that frame's origin.
    pub fn to_local(&self, origin: Vec3) -> Option<Affine3A> {
        // Old files leave the matrix unset and measure from the middle of the object's box.
        if self.local_matrix == Affine3A::IDENTITY {
            let corner = |pick: fn(Vec3, Vec3) -> Vec3| {
                self.vertices.iter().copied().reduce(pick).unwrap_or_default()
            };
            let middle = corner(Vec3::min).midpoint(corner(Vec3::max));
            if origin.distance(middle) < NEAR_MIDDLE * middle.length() {
                return Some(Affine3A::from_translation(-middle));
            }
        }
        // A mirrored object is stored with its own x axis reversed.
        let x_sign = self.local_matrix.matrix3.determinant().signum();
        let unmirror = Affine3A::from_scale(Vec3::new(x_sign, 1.0, 1.0));
        Some(unmirror * self.local_matrix.inverse()).filter(Affine3A::is_finite)
    }

    /// The mesh with a part for each material, moved by `transform`.
    pub fn mesh(&self, transform: Affine3A) -> Mesh {
        let (points, point_of) = join(self.vertices.iter().map(Vec3::to_array));
        let (tex_coords, tex_coord_of) = join(self.tex_coords.iter().map(Vec2::to_array));
        let mut mesh = Mesh {
            name: self.name.clone(),
            points: points
                .into_iter()
                .map(|point| transform.transform_point3(point.into()))
                .collect(),
            tex_coords: tex_coords.into_iter().map(Vec2::from).collect(),
            ..Mesh::default()
        };

        // A crease angle says all or nothing without normals, but does not reach across shapes.
        let common_groups = self.faces.iter().fold(u32::MAX, |common, face| common & face.groups);
        let mut normal_of = Vec::new();
        let is_mixed = self.has_mixed_winding(&point_of);
        if common_groups != 0 && self.materials.len() == 1 && !is_mixed {
            mesh.crease_angle = PI;
        } else if self.faces.iter().any(|face| face.groups != 0) {
            let normals;
            (normals, normal_of) = join(
                self.corner_normals(&mesh.points, &point_of, is_mixed).iter().map(Vec3::to_array),
            );
            mesh.normals = normals.into_iter().map(Vec3::from).collect();
        }

        let mut normal_of = normal_of.into_iter();
        for (slot, faces) in self.faces.chunk_by(|a, b| a.material == b.material).enumerate() {
            let vertices = || faces.iter().flat_map(|face| face.vertices);
            mesh.parts.push(Part {
                slot,
                degrees: vec![3; faces.len()],
                points: vertices().map(|vertex| point_of[vertex]).collect(),
                tex_coords: vertices()
                    .filter_map(|vertex| tex_coord_of.get(vertex).copied())
                    .collect(),
                normals: normal_of.by_ref().take(3 * faces.len()).collect(),
                ..Part::default()
            });
        }
        mesh
    }

    /// Whether two faces run the same way along an edge, as they may under a two-sided material.
    fn has_mixed_winding(&self, point_of: &[u32]) -> bool {
        let mut seen = FxHashSet::default();
        self.faces
            .iter()
            .map(|face| face.vertices.map(|vertex| point_of[vertex]))
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)])
            .any(|edge| !seen.insert(edge))
    }

    /// Faces count by their angle at the point, so that it does not matter how a polygon was cut.
    fn corner_normals(&self, points: &[Vec3], point_of: &[u32], is_mixed: bool) -> Vec<Vec3> {
        // Normals of faces that are wound against each other would cancel.
        let facing = |normal: Vec3, side: Vec3| {
            if is_mixed && normal.dot(side) < 0.0 { -normal } else { normal }
        };
        let mut sums = vec![FxHashMap::<u32, Vec3>::default(); points.len()];
        let mut corners = Vec::with_capacity(3 * self.faces.len());
        for face in &self.faces {
            let ids = face.vertices.map(|vertex| point_of[vertex] as usize);
            let at = ids.map(|id| points[id]);
            let normal = (at[1] - at[0]).cross(at[2] - at[0]).normalize_or_zero();
            for (corner, id) in ids.into_iter().enumerate() {
                let edge = |ahead: usize| at[(corner + ahead) % 3] - at[corner];
                let share = normal * edge(1).angle_between(edge(2));
                if share.is_finite() {
                    let sum = sums[id].entry(face.groups).or_default();
                    *sum += facing(share, *sum);
                }
                corners.push((id, face.groups, normal));
            }
        }
        let smoothed = |(id, groups, flat): (usize, u32, Vec3)| {
            let sets = &sums[id];
            let sum = if groups != 0 && sets.len() > MAX_SETS_AT_A_POINT {
                facing(sets.get(&groups).copied().unwrap_or_default(), flat)
            } else {
                sets.iter()
                    .filter(|(other, _)| **other & groups != 0)
                    .map(|(_, &sum)| facing(sum, flat))
                    .sum()
            };
            let normal = sum.normalize_or(flat.normalize_or(Vec3::Z));
            (normal * NORMAL_STEPS).round() / NORMAL_STEPS
        };
        corners.into_iter().map(smoothed).collect()
    }
}

/// The distinct values, and where each given one is among them.
fn join<const N: usize>(values: impl Iterator<Item = [f32; N]>) -> (Vec<[f32; N]>, Vec<u32>) {
    let mut distinct = Vec::new();
    let mut places = FxHashMap::default();
    let indices = values
        .map(|value| {
            // Adding zero turns -0 into 0.
            *places.entry(value.map(|number| (number + 0.0).to_bits())).or_insert_with(|| {
                distinct.push(value);
                distinct.len() as u32 - 1
            })
        })
        .collect();
    (distinct, indices)
}

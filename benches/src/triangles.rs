//! Meshes as the peers take them: triangles over vertices that carry all their attributes.
//!
//! Polygons become fans, and points that no face uses are dropped. Both favour the peers.

use std::collections::HashMap;
use std::fmt::Write;

use anyhow::{Context, Result};
use serde::Serialize;
use vrmlcode_codec::{Binding, Mesh, Tolerances, tolerance_for_bits};

/// A mesh in the JSON that `peers/src/mesh.ts` reads.
#[derive(Debug, Serialize)]
pub struct Triangles {
    pub indices: Vec<usize>,
    /// Positions come first.
    pub attributes: Vec<Column>,
}

/// One attribute of all vertices.
#[derive(Debug, Serialize)]
pub struct Column {
    kind: &'static str,
    width: usize,
    /// Twice the error that vrmlcode is allowed.
    step: f64,
    pub values: Vec<f32>,
}

impl Triangles {
    /// `None` if there is no triangle, or an index is out of range.
    pub fn new(mesh: &Mesh, bits: u32) -> Option<Self> {
        let points = mesh.points.as_deref()?;
        let column = |kind, width, tolerance: f64| Column {
            kind,
            width,
            step: (2.0 * tolerance).max(f32::MIN_POSITIVE.into()),
            values: Vec::new(),
        };
        let mut attributes = vec![column("position", 3, tolerance_for_bits(points, 3, bits))];
        let mut sources = vec![(Binding::Point, points, &[][..])];
        let allowed = Tolerances::default();
        for (attribute, kind, width, tolerance) in [
            (&mesh.normals, "normal", 3, allowed.normal),
            (&mesh.tex_coords, "texCoord", 2, allowed.tex_coord),
            (&mesh.colors, "color", 3, allowed.color),
        ] {
            if let Some(source) = attribute {
                attributes.push(column(kind, width, tolerance));
                sources.push((source.binding, source.values.as_deref()?, &source.index));
            }
        }

        let (mut indices, mut vertices, mut start) = (Vec::new(), HashMap::new(), 0);
        for (face, corners) in mesh.coord_index.split(|&point| point < 0).enumerate() {
            for corner in (2..corners.len()).flat_map(|last| [0, last - 1, last]) {
                let rows = sources.iter().map(|(binding, _, index)| match binding {
                    Binding::Point => usize::try_from(corners[corner]).ok(),
                    Binding::Corner => usize::try_from(*index.get(start + corner)?).ok(),
                    Binding::Face => Some(face),
                    Binding::IndexedFace => usize::try_from(*index.get(face)?).ok(),
                });
                let rows: Vec<usize> = rows.collect::<Option<_>>()?;
                if !vertices.contains_key(&rows) {
                    let columns = attributes.iter_mut().zip(&sources);
                    for ((column, (_, values, _)), row) in columns.zip(&rows) {
                        column.values.extend(values.chunks(column.width).nth(*row)?);
                    }
                }
                let next = vertices.len();
                indices.push(*vertices.entry(rows).or_insert(next));
            }
            start += corners.len() + 1;
        }
        (!indices.is_empty()).then_some(Self { indices, attributes })
    }

    /// The positions and faces as Wavefront OBJ.
    pub fn to_obj(&self) -> Result<String> {
        let mut obj = String::new();
        for point in self.attributes[0].values.chunks(3) {
            writeln!(obj, "v {} {} {}", point[0], point[1], point[2])?;
        }
        for face in self.indices.chunks(3) {
            writeln!(obj, "f {} {} {}", face[0] + 1, face[1] + 1, face[2] + 1)?;
        }
        Ok(obj)
    }
}

/// The points and faces of a scene's largest face set.
pub fn largest_mesh(text: &[u8]) -> Result<Mesh> {
    let largest = vrmlcode_bench::face_sets(&vrmlcode_vrml::parse(text)?)
        .max_by_key(|set| set.mesh.coord_index.len())
        .context("the scene has no face set")?;
    Ok(Mesh {
        coord_index: largest.mesh.coord_index,
        points: largest.mesh.points,
        ..Mesh::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn triangles(fields: &str) -> Option<Triangles> {
        let points = "coord Coordinate { point [0 0 0, 3 0 0, 3 1 0, 0 1 0, 1 1 1] }";
        let text = format!("IndexedFaceSet {{ {points} {fields} }}");
        let document = vrmlcode_vrml::parse(text.as_bytes()).unwrap();
        let set = vrmlcode_bench::face_sets(&document).next().unwrap();
        Triangles::new(&set.mesh, 2)
    }

    #[test]
    fn a_quad_becomes_a_fan_without_the_unused_point() {
        let quad = triangles("coordIndex [0 1 2 3 -1]").unwrap();
        assert_eq!(quad.attributes[0].step, 1.0);
        let obj = "v 0 0 0\nv 3 0 0\nv 3 1 0\nv 0 1 0\nf 1 2 3\nf 1 3 4\n";
        assert_eq!(quad.to_obj().unwrap(), obj);
    }

    #[test]
    fn vertices_split_only_where_an_attribute_differs() {
        let faces = "coordIndex [0 1 2 -1 0 2 3] color Color { color [1 0 0, 0 1 0] }";
        let indices = |fields| triangles(&format!("{faces} {fields}")).map(|all| all.indices);
        assert_eq!(indices("colorPerVertex FALSE").unwrap(), [0, 1, 2, 3, 4, 5]);
        assert_eq!(indices("colorIndex [0 0 0 -1 0 1 1]").unwrap(), [0, 1, 2, 0, 3, 4]);
        assert_eq!(indices("colorIndex [0 0 0 -1 0 1 2]"), None);
    }
}

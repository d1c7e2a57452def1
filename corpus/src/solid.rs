//! Closed polygon meshes as a CAD program exports them: flat faces stay whole polygons,
//! round faces share normals, and sharp edges are drawn as lines.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::io;

use glam::{DVec3, dvec3};

use crate::math::{cos, sin};
use crate::writer::{Writer, fixed};

/// Faces meet in a crease if the cosine of their angle is below this (about 35 degrees).
const CREASE_COSINE: f64 = 0.82;
const DECIMALS: u32 = 4;

/// A closed mesh whose faces point outwards.
pub struct Solid {
    pub points: Vec<DVec3>,
    pub faces: Vec<Vec<usize>>,
    /// For each face, its band between two loops, from the bottom. A cap joins its neighbour.
    pub bands: Vec<usize>,
}

impl Solid {
    /// Joins loops of equal length with quads. Loops run anticlockwise when seen from beyond
    /// the last. The ends get caps, or make a ring if the last loop repeats the first.
    pub fn skin(loops: &[Vec<DVec3>]) -> Self {
        let (length, bands) = (loops[0].len(), loops.len() - 1);
        let is_ring = loops[0] == loops[bands];
        let points = loops[..loops.len() - usize::from(is_ring)].concat();
        let index = |level: usize, step: usize| (level * length + step % length) % points.len();
        let mut faces = Vec::new();
        for band in 0..bands {
            for step in 0..length {
                let corners =
                    [(band, step), (band, step + 1), (band + 1, step + 1), (band + 1, step)];
                faces.push((corners.map(|(level, step)| index(level, step)).to_vec(), band));
            }
        }
        if !is_ring {
            faces.push(((0..length).rev().collect(), 0));
            faces.push(((0..length).map(|step| index(bands, step)).collect(), bands - 1));
        }
        let (faces, bands) = faces.into_iter().unzip();
        Self { points, faces, bands }
    }

    /// Turns a profile of radii and heights, listed from the bottom, about the y axis.
    pub fn lathe(sides: usize, profile: &[[f64; 2]]) -> Self {
        let circle = |&[radius, height]: &[f64; 2]| {
            let angles = (0..sides).map(|side| TAU * side as f64 / sides as f64);
            angles.map(|angle| dvec3(radius * sin(angle), height, radius * cos(angle))).collect()
        };
        Self::skin(&profile.iter().map(circle).collect::<Vec<_>>())
    }

    pub fn mapped(mut self, map: impl Fn(DVec3) -> DVec3) -> Self {
        self.points = self.points.into_iter().map(map).collect();
        self
    }

    fn face_normals(&self) -> Vec<DVec3> {
        let normal = |face: &Vec<usize>| {
            edges(face)
                .map(|[from, to]| self.points[from].cross(self.points[to]))
                .sum::<DVec3>()
                .normalize()
        };
        self.faces.iter().map(normal).collect()
    }

    /// Writes the `coord` and `coordIndex` fields.
    pub fn write_faces(&self, out: &mut Writer) -> io::Result<()> {
        out.node(
            "coord Coordinate",
            "point",
            self.points.iter().map(|&point| fixed(DECIMALS, point)),
        )?;
        out.indices("coordIndex", self.faces.iter().cloned())
    }

    /// Writes a normal for each corner: the mean of the faces there that no crease divides.
    pub fn write_normals(&self, out: &mut Writer) -> io::Result<()> {
        let face_normals = self.face_normals();
        let mut around = vec![Vec::new(); self.points.len()];
        for (face, &normal) in self.faces.iter().zip(&face_normals) {
            for &point in face {
                around[point].push(normal);
            }
        }
        let mut normals = Vec::new();
        let mut index_of = BTreeMap::new();
        let mut corner = |point: usize, own: DVec3| {
            let smooth = around[point].iter().filter(|other| other.dot(own) > CREASE_COSINE);
            let spelled = fixed(DECIMALS, smooth.sum::<DVec3>().normalize()).to_string();
            *index_of.entry(spelled.clone()).or_insert_with(|| {
                normals.push(spelled);
                normals.len() - 1
            })
        };
        let indices: Vec<Vec<_>> = (self.faces.iter().zip(face_normals))
            .map(|(face, own)| face.iter().map(|&point| corner(point, own)).collect())
            .collect();
        out.node("normal Normal", "vector", normals)?;
        out.indices("normalIndex", indices)
    }

    /// The creases, chained into polylines.
    pub fn creases(&self) -> Vec<Vec<usize>> {
        let mut normal_beside = BTreeMap::new();
        for (face, normal) in self.faces.iter().zip(self.face_normals()) {
            normal_beside.extend(edges(face).map(|edge| (edge, normal)));
        }
        let mut lines: Vec<Vec<usize>> = Vec::new();
        for (&[from, to], normal) in &normal_beside {
            if from < to && normal.dot(normal_beside[&[to, from]]) < CREASE_COSINE {
                match lines.iter_mut().find(|line| line.last() == Some(&from)) {
                    Some(line) => line.push(to),
                    None => lines.push(vec![from, to]),
                }
            }
        }
        lines
    }
}

fn edges(face: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    (0..face.len()).map(|corner| [face[corner], face[(corner + 1) % face.len()]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cylinder_faces_outwards_and_is_creased_at_its_rims() {
        let cylinder = Solid::lathe(16, &[[1.0, -1.0], [1.0, 1.0]]);
        for (face, normal) in cylinder.faces.iter().zip(cylinder.face_normals()) {
            assert!(normal.dot(cylinder.points[face[0]]) > 0.9);
        }
        let edges: usize = cylinder.creases().iter().map(|line| line.len() - 1).sum();
        assert_eq!(edges, 32);
    }
}

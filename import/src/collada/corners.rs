//! The faces or lines of one primitive.
//!
//! Each corner of a `<p>` is a tuple of indices, and each input picks one of them by its offset.
//! Polygons stay polygons; strips, fans and polygons with holes become triangles.

use std::ops::Range;

use glam::{DVec3, Vec3};

use super::document::Document;
use super::xml::{Element, Xml};
use crate::Error;

/// Testing a corner is far quicker than reading a value.
const CORNERS_A_SEARCH: usize = 16;

/// One index of each corner, and the stretch of a mesh's list that it points into.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub offset: usize,
    pub start: usize,
    pub len: usize,
}

/// The tuples of a primitive as the file has them, and the faces or lines made of them.
pub(super) struct Corners<'a> {
    pub degrees: Vec<u32>,
    document: &'a Document<'a>,
    primitive: Element<'a>,
    stride: usize,
    tuples: Vec<u32>,
    /// The tuple at each corner.
    order: Vec<usize>,
}

impl<'a> Corners<'a> {
    /// Reads tuples of `stride` indices, of which `vertex` points into `points`.
    pub fn read(
        document: &'a Document<'a>,
        primitive: Element<'a>,
        stride: usize,
        vertex: Column,
        points: &[Vec3],
    ) -> Result<Self, Error> {
        let mut corners = Self {
            degrees: Vec::new(),
            document,
            primitive,
            stride,
            tuples: Vec::new(),
            order: Vec::new(),
        };
        let kind = primitive.tag_name().name();
        let mut lists = 0;
        for list in primitive.children().filter(|child| child.is("p") || child.is("ph")) {
            lists += 1;
            if list.is("ph") {
                corners.fill_around_holes(list, vertex, points)?;
                continue;
            }
            let run = corners.append(list)?;
            if matches!(kind, "trifans" | "tristrips") {
                // Each corner makes a triangle.
                document.spend(list, 3 * run.len())?;
            }
            match kind {
                "polygons" => corners.face(run, 3),
                "linestrips" => corners.face(run, 2),
                "trifans" => {
                    for last in run.clone().skip(2) {
                        corners.face([run.start, last - 1, last], 3);
                    }
                }
                "tristrips" => corners.strip(run, vertex),
                _ => {}
            }
        }
        match kind {
            "triangles" => corners.cut(vec![3; corners.len() / 3], 3)?,
            "lines" => corners.cut(vec![2; corners.len() / 2], 2)?,
            "polylist" => corners.cut(document.integers(primitive.required("vcount")?)?, 3)?,
            _ => primitive.check_count(lists)?,
        }
        Ok(corners)
    }

    /// The index of each corner in one of the mesh's lists.
    pub fn indices(&self, column: Column, semantic: &str) -> Result<Vec<u32>, Error> {
        self.document.spend(self.primitive, self.order.len())?;
        self.order.iter().map(|&tuple| self.index(tuple, column, semantic)).collect()
    }

    fn index(&self, tuple: usize, column: Column, semantic: &str) -> Result<u32, Error> {
        let index = self.tuples[tuple * self.stride + column.offset] as usize;
        if index >= column.len {
            return Err(self.primitive.error(format!(
                "has the {semantic} index {index}, but its source holds {}",
                column.len
            )));
        }
        Ok((column.start + index) as u32)
    }

    /// Cuts all tuples into faces or lines of these degrees.
    fn cut(&mut self, degrees: Vec<u32>, fewest: usize) -> Result<(), Error> {
        let (primitive, total) = (self.primitive, self.len());
        // SketchUp counts the ends of its lines.
        if !(primitive.is("lines") && primitive.count("count")? == Some(total)) {
            primitive.check_count(degrees.len())?;
        }
        let used: u64 = degrees.iter().copied().map(u64::from).sum();
        if used != total as u64 {
            return Err(primitive.error(format!("needs {used} corners but holds {total}")));
        }
        let mut start = 0;
        for degree in degrees {
            let end = start + degree as usize;
            self.face(start..end, fewest);
            start = end;
        }
        Ok(())
    }

    /// Triangulates a `<ph>` in the plane of its outline.
    fn fill_around_holes(
        &mut self,
        polygon: Element<'a>,
        vertex: Column,
        points: &[Vec3],
    ) -> Result<(), Error> {
        let outline = self.append(polygon.required("p")?)?;
        let mut holes = Vec::new();
        for hole in polygon.all("h") {
            let run = self.append(hole)?;
            if !run.is_empty() {
                holes.push(run.start - outline.start);
            }
        }
        if outline.len() < 3 {
            return Ok(());
        }
        let ring = (outline.start..self.len())
            .map(|tuple| Ok(points[self.index(tuple, vertex, "VERTEX")? as usize].as_dvec3()))
            .collect::<Result<Vec<_>, Error>>()?;
        // Each hole is joined to the outline by a search through all of it, and a tangled outline
        // takes such a search for each of its corners.
        let searches = holes.len() + ring.len() / CORNERS_A_SEARCH;
        self.document.spend(polygon, searches.saturating_mul(ring.len()))?;
        let area = |[a, b, c]: [usize; 3]| (ring[b] - ring[a]).cross(ring[c] - ring[a]);
        let normal: DVec3 = (2..outline.len()).map(|last| area([0, last - 1, last])).sum();
        let Some(normal) = normal.try_normalize() else {
            return Ok(());
        };
        let (across, up) = normal.any_orthonormal_pair();
        let flat = ring.iter().map(|point| [point.dot(across), point.dot(up)]);
        let mut triangles: Vec<usize> = Vec::new();
        earcut::Earcut::new().earcut(flat, &holes, &mut triangles);
        for triangle in triangles.chunks_exact(3) {
            let mut triangle = [triangle[0], triangle[1], triangle[2]];
            if area(triangle).dot(normal) < 0.0 {
                triangle.reverse();
            }
            self.face(triangle.map(|corner| outline.start + corner), 3);
        }
        Ok(())
    }

    fn len(&self) -> usize {
        self.tuples.len() / self.stride
    }

    fn append(&mut self, list: Element<'a>) -> Result<Range<usize>, Error> {
        let indices: Vec<u32> = self.document.integers(list)?;
        if !indices.len().is_multiple_of(self.stride) {
            return Err(list.error(format!(
                "holds {} indices, but a corner takes {}",
                indices.len(),
                self.stride
            )));
        }
        let start = self.len();
        self.tuples.extend(indices);
        Ok(start..self.len())
    }

    /// Adds a face or line, unless it has too few corners to be seen.
    fn face(
        &mut self,
        tuples: impl IntoIterator<Item = usize, IntoIter: ExactSizeIterator>,
        fewest: usize,
    ) {
        let tuples = tuples.into_iter();
        if tuples.len() >= fewest {
            self.degrees.push(tuples.len() as u32);
            self.order.extend(tuples);
        }
    }

    /// Every other triangle is turned over, and those that only join two strips are dropped.
    fn strip(&mut self, run: Range<usize>, vertex: Column) {
        for (place, last) in run.enumerate().skip(2) {
            let mut triangle = [last - 2, last - 1, last];
            if place % 2 == 1 {
                triangle.swap(0, 1);
            }
            let [a, b, c] = triangle.map(|tuple| self.tuples[tuple * self.stride + vertex.offset]);
            if a != b && b != c && c != a {
                self.face(triangle, 3);
            }
        }
    }
}

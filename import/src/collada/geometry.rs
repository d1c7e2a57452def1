//! A `<mesh>` and its primitives.
//!
//! Each corner of a `<p>` is a tuple of indices, and each input picks one of them by its offset.
//! Polygons stay polygons; strips, fans and polygons with holes become triangles.

use std::collections::{BTreeMap, HashMap};

use glam::Vec3;
use roxmltree::NodeId;

use super::document::Document;
use super::source::{self, Table};
use super::xml::{Element, Xml};
use crate::Error;
use crate::budget::ITEM;
use crate::model::{Mesh, Part};

const PRIMITIVES: [&str; 7] =
    ["triangles", "polylist", "polygons", "tristrips", "trifans", "lines", "linestrips"];

/// Testing a corner is far quicker than reading a value.
const CORNERS_A_SEARCH: usize = 4;

/// The set of texture coordinates that the material bound to each symbol asks for.
pub(super) type TextureSets<'a> = BTreeMap<&'a str, usize>;

/// The mesh, and the material symbol of each of its slots.
pub(super) fn read<'a>(
    document: &Document<'a>,
    element: Element<'a>,
    sets: &TextureSets,
) -> Result<(Mesh, Vec<&'a str>), Error> {
    document.visit(element)?;
    let vertices = element.required("vertices")?;
    let points = source::numbers(document, vertices.required_input("POSITION")?)?;
    let mut builder = Builder {
        document,
        vertex_inputs: vertices.all("input").collect(),
        mesh: Mesh { points: points.vectors().collect(), ..Mesh::default() },
        pooled: HashMap::new(),
    };
    let mut symbols = Vec::new();
    let mut slots = HashMap::new();
    for primitive in
        element.children().filter(|child| PRIMITIVES.contains(&child.tag_name().name()))
    {
        let symbol = primitive.get("material").unwrap_or_default();
        let Some(part) = builder.part(primitive, sets.get(symbol).copied())? else {
            continue;
        };
        let slot = *slots.entry(symbol).or_insert_with(|| {
            symbols.push(symbol);
            symbols.len() - 1
        });
        builder.mesh.parts.push(Part { slot, ..part });
    }
    Ok((builder.mesh, symbols))
}

struct Builder<'d, 'a> {
    document: &'d Document<'a>,
    vertex_inputs: Vec<Element<'a>>,
    mesh: Mesh,
    /// Where each source starts in the mesh's list for a semantic, and its length.
    pooled: HashMap<(NodeId, &'a str), (usize, usize)>,
}

/// One index of each corner, and the stretch of a mesh's list that it points into.
#[derive(Clone, Copy)]
struct Column {
    offset: usize,
    start: usize,
    len: usize,
}

/// The tuples of a primitive as the file has them, and the faces or lines made of them.
#[derive(Default)]
struct Corners {
    stride: usize,
    tuples: Vec<u32>,
    degrees: Vec<u32>,
    /// The tuple at each corner.
    order: Vec<usize>,
}

impl<'a> Builder<'_, 'a> {
    fn part(&mut self, primitive: Element<'a>, set: Option<usize>) -> Result<Option<Part>, Error> {
        let has_indices = primitive.all("p").any(|list| list.words().next().is_some());
        if !has_indices && primitive.child("ph").is_none() {
            return primitive.check_count(0).map(|()| None);
        }
        let offset = primitive.required_input("VERTEX")?.count("offset")?.unwrap_or(0);
        let mut inputs = Vec::new();
        for input in primitive.all("input") {
            inputs.push((input, input.count("offset")?.unwrap_or(0)));
        }
        self.document.spend(primitive, ITEM)?;
        self.vertex_inputs.iter().try_for_each(|&input| self.document.visit(input))?;
        inputs.extend(self.vertex_inputs.iter().map(|&input| (input, offset)));
        let last_offset = inputs.iter().map(|&(_, offset)| offset).max().unwrap_or(0);
        let mut corners = Corners { stride: last_offset.saturating_add(1), ..Corners::default() };
        let points = Column { offset, start: 0, len: self.mesh.points.len() };
        self.assemble(primitive, points, &mut corners)?;

        let document = self.document;
        let mut indices = |semantic, set| match self.column(&inputs, semantic, set)? {
            Some(column) => corners.indices(document, primitive, column, semantic),
            None => Ok(Vec::new()),
        };
        let part = Part {
            is_lines: primitive.is("lines") || primitive.is("linestrips"),
            normals: indices("NORMAL", None)?,
            tex_coords: indices("TEXCOORD", set)?,
            colors: indices("COLOR", None)?,
            points: corners.indices(document, primitive, points, "VERTEX")?,
            degrees: corners.degrees,
            ..Part::default()
        };
        Ok((!part.degrees.is_empty()).then_some(part))
    }

    /// Picks the input for a semantic, and adds its values to the mesh if they are new.
    fn column(
        &mut self,
        inputs: &[(Element<'a>, usize)],
        semantic: &'a str,
        set: Option<usize>,
    ) -> Result<Option<Column>, Error> {
        let offered = || inputs.iter().filter(|(input, _)| input.get("semantic") == Some(semantic));
        let set_of = |input: Element| input.get("set").and_then(|set| set.trim().parse().ok());
        let wanted = offered().find(|&&(input, _)| set.is_some() && set_of(input) == set);
        let Some(&(input, offset)) = wanted.or_else(|| offered().next()) else {
            return Ok(None);
        };
        if offered().count() > 1 {
            self.document.note(format!("a mesh has several {semantic} sets; one is kept"));
        }
        let key = (self.document.follow(input, "source", "source")?.id(), semantic);
        if !self.pooled.contains_key(&key) {
            let table = source::numbers(self.document, input)?;
            let start = self.pool(semantic, &table);
            self.pooled.insert(key, (start, table.len()));
        }
        let (start, len) = self.pooled[&key];
        Ok(Some(Column { offset, start, len }))
    }

    fn pool(&mut self, semantic: &str, table: &Table<f32>) -> usize {
        fn append<T>(list: &mut Vec<T>, values: impl Iterator<Item = T>) -> usize {
            let start = list.len();
            list.extend(values);
            start
        }
        let values = table.vectors();
        match semantic {
            "NORMAL" => append(&mut self.mesh.normals, values),
            "TEXCOORD" => append(&mut self.mesh.tex_coords, values.map(Vec3::truncate)),
            _ => {
                if table.rows().any(|color| color.get(3).is_some_and(|&alpha| alpha < 1.0)) {
                    self.document.note("the alpha of vertex colours is left out");
                }
                append(&mut self.mesh.colors, values)
            }
        }
    }

    fn assemble(
        &self,
        primitive: Element<'a>,
        points: Column,
        corners: &mut Corners,
    ) -> Result<(), Error> {
        let kind = primitive.tag_name().name();
        let mut lists = 0;
        for list in primitive.children().filter(|child| child.is("p") || child.is("ph")) {
            lists += 1;
            if list.is("ph") {
                self.fill_around_holes(list, points, corners)?;
                continue;
            }
            let run = corners.append(self.document, list)?;
            if matches!(kind, "trifans" | "tristrips") {
                // Each corner makes a triangle.
                self.document.spend(list, 3 * run.len())?;
            }
            match kind {
                "polygons" => corners.face(run, 3),
                "linestrips" => corners.face(run, 2),
                "trifans" => {
                    for last in run.clone().skip(2) {
                        corners.face([run.start, last - 1, last], 3);
                    }
                }
                "tristrips" => corners.strip(run, points),
                _ => {}
            }
        }
        let total = corners.len();
        let degrees: Vec<u32> = match kind {
            "triangles" => vec![3; total / 3],
            "lines" => vec![2; total / 2],
            "polylist" => self.document.integers(primitive.required("vcount")?)?,
            _ => return primitive.check_count(lists),
        };
        // SketchUp counts the ends of its lines.
        if !(kind == "lines" && primitive.count("count")? == Some(total)) {
            primitive.check_count(degrees.len())?;
        }
        let used: u64 = degrees.iter().copied().map(u64::from).sum();
        if used != total as u64 {
            return Err(primitive.error(format!("needs {used} corners but holds {total}")));
        }
        let mut start = 0;
        for degree in degrees {
            let end = start + degree as usize;
            corners.face(start..end, if kind == "lines" { 2 } else { 3 });
            start = end;
        }
        Ok(())
    }

    /// Triangulates a `<ph>` in the plane of its outline.
    fn fill_around_holes(
        &self,
        polygon: Element<'a>,
        points: Column,
        corners: &mut Corners,
    ) -> Result<(), Error> {
        let outline = corners.append(self.document, polygon.required("p")?)?;
        let mut holes = Vec::new();
        for hole in polygon.all("h") {
            let run = corners.append(self.document, hole)?;
            if !run.is_empty() {
                holes.push(run.start - outline.start);
            }
        }
        if outline.len() < 3 {
            return Ok(());
        }
        let ring = (outline.start..corners.len())
            .map(|tuple| {
                Ok(self.mesh.points[corners.index(polygon, tuple, points, "VERTEX")? as usize]
                    .as_dvec3())
            })
            .collect::<Result<Vec<_>, Error>>()?;
        // Each hole is joined to the outline by a search through all of it, and a tangled outline
        // takes such a search for each of its corners.
        let searches = holes.len() + ring.len() / CORNERS_A_SEARCH;
        self.document.spend(polygon, searches.saturating_mul(ring.len()))?;
        let area = |[a, b, c]: [usize; 3]| (ring[b] - ring[a]).cross(ring[c] - ring[a]);
        let normal: glam::DVec3 = (2..outline.len()).map(|last| area([0, last - 1, last])).sum();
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
            corners.face(triangle.map(|corner| outline.start + corner), 3);
        }
        Ok(())
    }
}

impl Corners {
    fn len(&self) -> usize {
        self.tuples.len() / self.stride
    }

    fn append<'a>(
        &mut self,
        document: &Document<'a>,
        list: Element<'a>,
    ) -> Result<std::ops::Range<usize>, Error> {
        let indices: Vec<u32> = document.integers(list)?;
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
    fn strip(&mut self, run: std::ops::Range<usize>, points: Column) {
        for (place, last) in run.enumerate().skip(2) {
            let mut triangle = [last - 2, last - 1, last];
            if place % 2 == 1 {
                triangle.swap(0, 1);
            }
            let [a, b, c] = triangle.map(|tuple| self.tuples[tuple * self.stride + points.offset]);
            if a != b && b != c && c != a {
                self.face(triangle, 3);
            }
        }
    }

    fn index(
        &self,
        place: Element,
        tuple: usize,
        column: Column,
        semantic: &str,
    ) -> Result<u32, Error> {
        let index = self.tuples[tuple * self.stride + column.offset] as usize;
        if index >= column.len {
            return Err(place.error(format!(
                "has the {semantic} index {index}, but its source holds {}",
                column.len
            )));
        }
        Ok((column.start + index) as u32)
    }

    fn indices(
        &self,
        document: &Document,
        place: Element,
        column: Column,
        semantic: &str,
    ) -> Result<Vec<u32>, Error> {
        document.spend(place, self.order.len())?;
        self.order.iter().map(|&tuple| self.index(place, tuple, column, semantic)).collect()
    }
}

//! A `<mesh>`: its points, and a part for each primitive with the values that its inputs name.

use std::collections::{BTreeMap, HashMap};

use glam::Vec3;
use roxmltree::NodeId;

use super::corners::{Column, Corners};
use super::document::Document;
use super::source::{self, Table};
use super::xml::{Element, Xml};
use crate::Error;
use crate::budget::ITEM;
use crate::model::{Mesh, Part};

const PRIMITIVES: [&str; 7] =
    ["triangles", "polylist", "polygons", "tristrips", "trifans", "lines", "linestrips"];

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

        let points = Column { offset, start: 0, len: self.mesh.points.len() };
        let stride = last_offset.saturating_add(1);
        let corners = Corners::read(self.document, primitive, stride, points, &self.mesh.points)?;

        let mut indices = |semantic, set| match self.column(&inputs, semantic, set)? {
            Some(column) => corners.indices(column, semantic),
            None => Ok(Vec::new()),
        };
        let part = Part {
            is_lines: primitive.is("lines") || primitive.is("linestrips"),
            normals: indices("NORMAL", None)?,
            tex_coords: indices("TEXCOORD", set)?,
            colors: indices("COLOR", None)?,
            points: corners.indices(points, "VERTEX")?,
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
}

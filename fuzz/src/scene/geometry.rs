//! Face sets, line sets, point sets and grids, with attributes bound in every way.

use arbitrary::Result;

use super::{Builder, numbers};

const MOST_POINTS: usize = 40;
const MOST_FACES: usize = 24;
const MOST_COLUMNS: usize = 6;

type Faces = Vec<Vec<usize>>;

/// A field that holds vectors, its node, the node's field, and the width of a vector.
struct Holder(&'static str, &'static str, &'static str, usize);

const COORD: Holder = Holder("coord", "Coordinate", "point", 3);
const COLOR: Holder = Holder("color", "Color", "color", 3);
const NORMAL: Holder = Holder("normal", "Normal", "vector", 3);
const TEX_COORD: Holder = Holder("texCoord", "TextureCoordinate", "point", 2);

fn spell_index(faces: &Faces) -> String {
    let corners = |face: &Vec<usize>| face.iter().map(|index| format!("{index} ")).collect();
    faces.iter().map(corners).map(|corners: String| corners + "-1 ").collect()
}

impl Builder<'_, '_> {
    pub(super) fn geometry(&mut self) -> Result<String> {
        Ok(match self.choices.int_in_range(0..=7)? {
            5 => format!("IndexedLineSet {{\n{}}}", self.indexed(&[COLOR])?),
            6 => {
                let count = self.choices.int_in_range(1..=MOST_POINTS)?;
                let color =
                    if self.one_in(2)? { self.holder(&COLOR, count)? } else { String::new() };
                format!("PointSet {{\n{}{color}}}", self.holder(&COORD, count)?)
            }
            7 => format!("ElevationGrid {{\n{}}}", self.grid()?),
            _ => format!("IndexedFaceSet {{\n{}}}", self.indexed(&[TEX_COORD, NORMAL, COLOR])?),
        })
    }

    /// A field with a node of at least `count` vectors: a new one, or a USE.
    fn holder(
        &mut self,
        &Holder(field, node_type, list, width): &Holder,
        count: usize,
    ) -> Result<String> {
        if self.one_in(4)?
            && let Some(node) = self.earlier(node_type, count)?
        {
            return Ok(format!("{field} USE {}\n", node.name));
        }
        let mut vectors = self.vectors(count, width)?;
        if field == COORD.0 {
            let touching = self.choices.int_in_range(0..=4)?;
            for vector in vectors.iter_mut().take(touching.min(self.points.len())) {
                vector.clone_from(self.choices.choose(&self.points)?);
            }
            self.points.extend_from_slice(&vectors);
        }
        let body = format!("{list} [{}]", numbers::spell(&vectors));
        Ok(format!("{field} {}", self.define(node_type, count, &body)))
    }

    fn indexed(&mut self, attributes: &[Holder]) -> Result<String> {
        let count = self.choices.int_in_range(3..=MOST_POINTS)?;
        let faces = if self.one_in(2)? { self.soup(count)? } else { self.sheet(count)? };
        let mut index = spell_index(&faces);
        if self.one_in(8)? {
            index.truncate(index.len().saturating_sub("-1 ".len()));
        }
        let mut body = format!("{}coordIndex [{index}]\n", self.holder(&COORD, count)?);
        for attribute in attributes {
            if self.one_in(3)? {
                body += &self.attribute(attribute, &faces, count)?;
            }
        }
        Ok(body)
    }

    /// Faces of any points.
    fn soup(&mut self, count: usize) -> Result<Faces> {
        let mut faces = Faces::new();
        for _ in 0..self.choices.int_in_range(1..=MOST_FACES)? {
            let degree = *self.choices.choose(&[3, 3, 3, 3, 3, 4, 4, 5, 9, 2, 1, 0])?;
            let corners = (0..degree).map(|_| self.choices.choose_index(count));
            faces.push(corners.collect::<Result<_>>()?);
        }
        Ok(faces)
    }

    /// A lattice of quads and triangles, which may have holes and close to a tube or a torus.
    fn sheet(&mut self, count: usize) -> Result<Faces> {
        let columns = self.choices.int_in_range(2..=MOST_COLUMNS)?.min(count);
        let rows = count / columns;
        let (open_across, open_down) = (!self.one_in(2)?, !self.one_in(2)?);
        let at = |column: usize, row: usize| row % rows * columns + column % columns;
        let mut faces = Faces::new();
        for row in 0..rows - usize::from(open_down) {
            for column in 0..columns - usize::from(open_across) {
                let steps = [(0, 0), (1, 0), (1, 1), (0, 1)];
                let quad = steps.map(|(across, down)| at(column + across, row + down));
                let cut: &[&[usize]] = match self.choices.int_in_range(0..=7)? {
                    0..=2 => &[&[0, 1, 2], &[0, 2, 3]],
                    3 => &[&[0, 1, 3], &[1, 2, 3]],
                    4 | 5 => &[&[0, 1, 2, 3]],
                    6 => &[&[2, 1, 0]],
                    _ => &[],
                };
                faces.extend(
                    cut.iter().map(|face| face.iter().map(|&corner| quad[corner]).collect()),
                );
            }
        }
        Ok(faces)
    }

    /// Values for each point, corner or face, with an index or without.
    fn attribute(&mut self, holder: &Holder, faces: &Faces, points: usize) -> Result<String> {
        let field = holder.0;
        let per_face = field != TEX_COORD.0 && self.one_in(3)?;
        let mut text = if per_face { format!("{field}PerVertex FALSE\n") } else { String::new() };
        if !self.one_in(2)? {
            return Ok(text + &self.holder(holder, if per_face { faces.len() } else { points })?);
        }
        let count = self.choices.int_in_range(1..=MOST_POINTS)?;
        // A corner mostly follows its point, so that there are seams and not only noise.
        let mut value = |point: usize| -> Result<usize> {
            if self.one_in(4)? { self.choices.choose_index(count) } else { Ok(point % count) }
        };
        let index = if per_face {
            (0..faces.len()).map(|face| Ok(format!("{} ", value(face)?))).collect::<Result<_>>()?
        } else {
            let faces = faces.iter().map(|face| face.iter().map(|&point| value(point)).collect());
            spell_index(&faces.collect::<Result<_>>()?)
        };
        text += &self.holder(holder, count)?;
        Ok(text + &format!("{field}Index [{index}]\n"))
    }

    fn grid(&mut self) -> Result<String> {
        let columns = self.choices.int_in_range(1..=MOST_COLUMNS)?;
        let rows = self.choices.int_in_range(1..=MOST_COLUMNS)?;
        let heights = numbers::spell(&self.vectors(columns * rows, 1)?);
        let mut body = format!("xDimension {columns} zDimension {rows} height [{heights}]\n");
        for holder in [TEX_COORD, NORMAL, COLOR] {
            if !self.one_in(3)? {
                continue;
            }
            let mut count = columns * rows;
            if holder.0 != TEX_COORD.0 && self.one_in(2)? {
                body += &format!("{}PerVertex FALSE\n", holder.0);
                count = (columns - 1) * (rows - 1);
            }
            body += &self.holder(&holder, count)?;
        }
        Ok(body)
    }
}

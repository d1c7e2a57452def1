//! What the encoder knows: a mesh's arrays, checked, quantized and laid out corner by corner.

use std::borrow::Cow;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Attribute, Binding, Keep, Mesh, Tolerances};
use crate::connectivity::labels::Component;
use crate::connectivity::manifold::{Manifold, Polygons};
use crate::connectivity::{NONE, patches};
use crate::geometry::vector::{Kind, MOST_GRIDS};
use crate::quantize::fit::Style;
use crate::quantize::normals::{Normals, Octahedron};
use crate::quantize::{Quantized, bits_of, vectors};
use crate::{EncodeError, PointPlan, Primitive};

/// Corners are numbered in 31 bits, with as many again for holes.
const MOST_CORNERS: usize = 1 << 29;

/// The attributes in the order they are coded.
pub(super) const ATTRIBUTES: [(Kind, usize); 3] =
    [(Kind::Normal, 3), (Kind::TexCoord, 2), (Kind::Color, 3)];

/// One array of values, and how the corners use it.
#[derive(Default)]
pub(super) struct Array<'a> {
    /// The entry of each of the input's corners.
    pub(super) entries: Cow<'a, [u32]>,
    /// `None` if the values live elsewhere.
    pub(super) values: Option<Cow<'a, Quantized>>,
    pub(super) binding: Option<Binding>,
    /// Whether the entries keep their numbers.
    pub(super) kept: bool,
    /// How many -1 end the index. Faces without corners are moved there.
    pub(super) terminators: usize,
    /// Whether the entries that no face uses are put in an order of their own.
    pub(super) sorts_unused: bool,
    pub(super) octahedron: Option<Octahedron>,
    /// The normals as written, and how many radians from them any other will do.
    pub(super) leeway: Option<(&'a [f32], f64)>,
}

/// A decoder's source is the default: empty.
#[derive(Default)]
pub(super) struct Source<'a> {
    pub(super) components: Vec<Component>,
    /// The degree of each face that is no polygon.
    pub(super) loose: Vec<u32>,
    /// Whether a face without corners comes before one with some.
    blank_inside: bool,
    /// The input's corner for each corner of the decoded surface; [`NONE`] in holes.
    pub(super) origins: Vec<u32>,
    /// The first corner of each face, then the number of corners.
    pub(super) starts: Vec<u32>,
    pub(super) points: Array<'a>,
    pub(super) attributes: [Array<'a>; 3],
    pub(super) keep: Keep,
    /// The points as written, and their largest error.
    pub(super) written: &'a [f32],
    pub(super) tolerance: f64,
}

impl<'a> Source<'a> {
    pub(super) fn new(
        mesh: &'a Mesh,
        plan: Option<&'a PointPlan>,
        tolerances: &Tolerances,
        mut keep: Keep,
    ) -> Result<Self, EncodeError> {
        let mut source =
            Self { written: mesh.points.as_deref().unwrap_or_default(), ..Self::default() };
        source.read_index(&mesh.coord_index)?;
        let point_count =
            mesh.points.as_deref().map(|points| count_vectors(points, 3, "point")).transpose()?;
        check_range(&source.points.entries, point_count, "coordIndex")?;
        if let Some(plan) = plan {
            if Some(plan.points.values.len()) != point_count {
                return Err(EncodeError::Mismatch("point", "its plan"));
            }
            if plan.points.grids.len() > MOST_GRIDS {
                return Err(EncodeError::TooLong("the list of meshes that it touches"));
            }
            source.points.values = Some(Cow::Borrowed(&plan.points));
            source.tolerance = plan.tolerance;
        }

        let attributes = [
            (&mesh.normals, keep.normals, ["normalIndex", "Normal.vector"]),
            (&mesh.tex_coords, keep.tex_coords, ["texCoordIndex", "TextureCoordinate.point"]),
            (&mesh.colors, keep.colors, ["colorIndex", "Color.color"]),
        ];
        for (at, (attribute, kept, names)) in attributes.into_iter().enumerate() {
            let Some(attribute) = attribute else { continue };
            let (mut array, count) =
                source.read_attribute(attribute, &mesh.coord_index, at, names)?;
            array.kept = kept || count.is_none();
            keep.points |=
                attribute.binding == Binding::Point && (array.kept || count != point_count);
            keep.faces |= attribute.binding == Binding::Face && array.kept;
            if let Some(values) = &attribute.values {
                array.quantize(values, ATTRIBUTES[at].0, tolerances);
            }
            source.attributes[at] = array;
        }
        if keep.faces && source.blank_inside {
            return Err(EncodeError::BlankFace);
        }
        keep.faces &= mesh.primitive == Primitive::Faces;
        keep.points |= point_count.is_none();
        keep.diagonals |= point_count.is_none();
        (source.points.kept, source.keep) = (keep.points, keep);
        source.connect(mesh.primitive);
        Ok(source)
    }

    fn read_index(&mut self, index: &[i32]) -> Result<(), EncodeError> {
        if index.len() > MOST_CORNERS {
            return Err(EncodeError::TooLong("coordIndex"));
        }
        let mut entries = Vec::with_capacity(index.len());
        let (mut start, mut blanks) = (0, 0);
        self.starts.push(0);
        for &entry in index.iter().chain(closing(index)) {
            match entry {
                0.. => entries.push(entry as u32),
                -1 if entries.len() == start => blanks += 1,
                -1 => {
                    start = entries.len();
                    self.starts.push(start as u32);
                    self.blank_inside = blanks > 0;
                }
                _ => return Err(EncodeError::NegativeIndex { field: "coordIndex", index: entry }),
            }
        }
        self.points.terminators = terminators(index, self.starts.len() - 1);
        self.points.entries = entries.into();
        self.points.binding = Some(Binding::Corner);
        Ok(())
    }

    /// Binds and checks the attribute that is `number` in [`ATTRIBUTES`], and counts its values.
    fn read_attribute(
        &self,
        attribute: &Attribute,
        coord_index: &[i32],
        number: usize,
        [index_field, values_field]: [&'static str; 2],
    ) -> Result<(Array<'a>, Option<usize>), EncodeError> {
        let count = |values| count_vectors(values, ATTRIBUTES[number].1, values_field);
        let count = attribute.values.as_deref().map(count).transpose()?;
        let array = self.bind(attribute, coord_index, index_field)?;
        match check_range(&array.entries, count, index_field) {
            Ok(()) => Ok((array, count)),
            Err(error) if attribute.binding.is_indexed() => Err(error),
            Err(_) => Err(EncodeError::Mismatch(values_field, "the number of points or faces")),
        }
    }

    /// Finds the entry of an attribute that each corner uses.
    fn bind(
        &self,
        attribute: &Attribute,
        coord_index: &[i32],
        field: &'static str,
    ) -> Result<Array<'a>, EncodeError> {
        let (index, faces) = (&attribute.index[..], self.starts.len() - 1);
        let mut array = Array { binding: Some(attribute.binding), ..Array::default() };
        // Viewers disagree on whether a face without corners takes a value.
        if attribute.binding.is_per_face() && self.blank_inside
            || !attribute.binding.is_indexed() && !index.is_empty()
        {
            return Err(EncodeError::Mismatch(field, "the faces of coordIndex"));
        }
        let spread = |entry: &dyn Fn(usize) -> u32| {
            let degrees = self.starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize);
            degrees
                .enumerate()
                .flat_map(|(face, degree)| std::iter::repeat_n(entry(face), degree))
                .collect()
        };
        array.entries = match attribute.binding {
            Binding::Point => self.points.entries.clone(),
            Binding::Face => spread(&|face| face as u32),
            Binding::IndexedFace => {
                array.terminators = index.iter().rev().take_while(|&&entry| entry == -1).count();
                let index = &index[..index.len() - array.terminators];
                if index.len() != faces || index.iter().any(|&entry| entry < 0) {
                    return Err(EncodeError::Mismatch(field, "the faces of coordIndex"));
                }
                spread(&|face| index[face] as u32)
            }
            Binding::Corner => {
                array.terminators = terminators(index, faces);
                let ends = |index: &[i32]| {
                    index
                        .iter()
                        .chain(closing(index))
                        .map(|&entry| entry.min(0))
                        .collect::<Vec<_>>()
                };
                if ends(index) != ends(coord_index) {
                    return Err(EncodeError::Mismatch(field, "the faces of coordIndex"));
                }
                index.iter().filter_map(|&entry| u32::try_from(entry).ok()).collect()
            }
        };
        Ok(array)
    }

    /// Walks the polygons, and lists the rest as loose faces.
    fn connect(&mut self, primitive: Primitive) {
        let is_polygon = |degree: u32| primitive == Primitive::Faces && degree >= 3;
        if primitive == Primitive::Faces {
            let polygons = Polygons { points: &self.points.entries, starts: &self.starts };
            let mut manifold =
                Manifold::cut(polygons, |ends| sites(&self.points.values.as_ref()?.values, ends));
            self.components = patches::walk(&mut manifold, polygons);
            self.origins.reserve(manifold.twin.len());
            for component in &mut self.components {
                // The last label draws no edge.
                component.gates.pop();
                let halves = std::mem::take(&mut component.gates)
                    .into_iter()
                    .flat_map(|gate| [gate, manifold.twin[gate as usize]]);
                self.origins
                    .extend(halves.map(|half| if manifold.in_hole(half) { NONE } else { half }));
            }
        }
        for ends in self.starts.windows(2).filter(|ends| !is_polygon(ends[1] - ends[0])) {
            self.loose.push(ends[1] - ends[0]);
            self.origins.extend((ends[0]..ends[1]).flat_map(|corner| [corner, NONE]));
        }
    }

    /// Whether there are points enough that are free to move and that no face uses, as in a point set.
    pub(super) fn is_mostly_unused(&self) -> bool {
        !self.points.kept && self.written.len() / 3 > 16 + 2 * self.points.entries.len()
    }

    /// The points of a face, as written.
    pub(super) fn polygon(&self, face: usize) -> impl Iterator<Item = DVec3> + Clone + '_ {
        let corners =
            &self.points.entries[self.starts[face] as usize..self.starts[face + 1] as usize];
        corners.iter().flat_map(|&point| vectors(&self.written[3 * point as usize..][..3], 3))
    }

    /// The number of polygons that quantizing leaves with fewer than three distinct points.
    pub(super) fn collapsed_faces(&self) -> usize {
        fn spans(mut points: impl Iterator<Item = DVec3>) -> bool {
            let first = points.next();
            let second = points.find(|&point| Some(point) != first);
            points.any(|point| Some(point) != first && Some(point) != second)
        }
        let Some(quantized) = &self.points.values else { return 0 };
        let collapsed = |&(face, ends): &(usize, &[u32])| {
            let corners = &self.points.entries[ends[0] as usize..ends[1] as usize];
            !spans(corners.iter().map(|&point| quantized.values[point as usize]))
                && spans(self.polygon(face))
        };
        self.starts.windows(2).enumerate().filter(collapsed).count()
    }
}

impl<'a> Array<'a> {
    fn quantize(&mut self, values: &'a [f32], kind: Kind, tolerances: &Tolerances) {
        self.values = Some(Cow::Owned(match kind {
            Kind::Normal => {
                let normals = Normals::within(values, tolerances.normal);
                self.octahedron = normals.octahedron;
                let free = normals.octahedron.filter(|_| !normals.native);
                self.leeway = free.map(|octahedron| (values, octahedron.slack(tolerances.normal)));
                normals.values
            }
            Kind::TexCoord => Quantized::within(values, 2, tolerances.tex_coord, Style::Fraction),
            _ => Quantized::within(values, 3, tolerances.color, Style::Fraction),
        }));
    }
}

/// The -1 that an index lacks at its end, if it does.
fn closing(index: &[i32]) -> Option<&'static i32> {
    index.last().is_some_and(|&last| last != -1).then_some(&-1)
}

/// How many -1 end an index of so many faces, once those without corners are moved to its end.
fn terminators(index: &[i32], faces: usize) -> usize {
    let ends =
        index.iter().filter(|&&entry| entry == -1).count() + usize::from(closing(index).is_some());
    if ends == faces && closing(index).is_some() {
        0
    } else {
        ends - faces.saturating_sub(1).min(ends)
    }
}

/// Gives those of `ends` that lie at the same place the same number, if there are any.
fn sites(points: &[DVec3], ends: &[u32]) -> Option<Vec<u32>> {
    let mut first_at = FxHashMap::default();
    let mut sites: Vec<u32> = (0..points.len() as u32).collect();
    let mut welded = false;
    for &point in ends {
        sites[point as usize] = *first_at.entry(bits_of(points[point as usize])).or_insert(point);
        welded |= sites[point as usize] != point;
    }
    welded.then_some(sites)
}

/// The number of vectors in `numbers`, if all are whole and finite.
pub(crate) fn count_vectors(
    numbers: &[f32],
    width: usize,
    field: &'static str,
) -> Result<usize, EncodeError> {
    if !numbers.len().is_multiple_of(width) {
        Err(EncodeError::PartialVector(field))
    } else if numbers.len() > MOST_CORNERS {
        Err(EncodeError::TooLong(field))
    } else if numbers.iter().fold(true, |finite, number| finite & number.is_finite()) {
        Ok(numbers.len() / width)
    } else {
        Err(EncodeError::NotFinite(field))
    }
}

fn check_range(
    entries: &[u32],
    count: Option<usize>,
    field: &'static str,
) -> Result<(), EncodeError> {
    let count = count.unwrap_or(MOST_CORNERS);
    let beyond = entries.iter().find(|&&entry| entry as usize >= count);
    beyond.map_or(Ok(()), |&index| {
        Err(EncodeError::IndexOutOfRange { field, index: index as i32, count })
    })
}

//! Guesses at normals, texture coordinates and colours, from the points that are already decoded.

use glam::DVec3;

use super::points::parallelogram;

use super::slots::{Slots, Visit};
use super::stencil::{Form, Neighbourhood, View, frame, unit};
use super::vector::{EXACT, Hints, Kind, Layout, NEAR, SMOOTH, SPECIAL, Target, gap};
use crate::DecodeError;
use crate::connectivity::{Corner, NONE, Surface};
use crate::entropy::{Channel, Coder};

/// The decoded points of a mesh, as its attributes see them.
#[derive(Default)]
pub(crate) struct Shape {
    /// The slot of each corner's point; empty if the points live elsewhere.
    pub(crate) slots: Vec<u32>,
    pub(crate) points: Vec<DVec3>,
    /// The unit normal of each face; zero if it has no area.
    pub(crate) normals: Vec<DVec3>,
}

impl Shape {
    #[inline]
    pub(crate) fn at(&self, corner: Corner) -> DVec3 {
        self.slots.get(corner as usize).map_or(DVec3::ZERO, |&slot| self.points[slot as usize])
    }

    /// Works out the faces' normals.
    pub(crate) fn measure(&mut self, surface: &Surface) {
        let area = |first: Corner| {
            let spoke = |corner: Corner| self.at(corner) - self.at(first);
            surface.around_face(first).fold(DVec3::ZERO, |sum, corner| {
                sum + spoke(corner).cross(spoke(surface.next(corner)))
            })
        };
        self.normals = surface.faces.iter().map(|face| unit(area(face.corner))).collect();
    }

    /// How sharply the surface folds at each edge, from 1 (flat) to 7; 0 if that is not known.
    pub(crate) fn folds(&self, surface: &Surface) -> Vec<u8> {
        /// The cosines of about 0.3, 8, 20, 32, 50 and 80 degrees.
        const COSINES: [f64; 6] = [0.999_99, 0.99, 0.94, 0.85, 0.64, 0.17];

        let normal = |corner: usize| {
            self.normals
                .get(surface.face(corner as Corner) as usize)
                .filter(|normal| **normal != DVec3::ZERO)
        };
        let fold = |edge: usize| {
            let cosine = normal(2 * edge)?.dot(*normal(2 * edge + 1)?);
            Some(1 + COSINES.iter().filter(|&&limit| cosine < limit).count() as u8)
        };
        (0..surface.len() / 2).map(|edge| fold(edge).unwrap_or(0)).collect()
    }
}

/// An attribute about to be coded.
pub(crate) struct Layer<'a> {
    pub(crate) surface: &'a Surface,
    pub(crate) shape: &'a Shape,
    pub(crate) slots: &'a Slots,
    pub(crate) per_face: bool,
    /// Whether normals point to the back of their faces.
    pub(crate) reversed: bool,
}

/// Codes the first `count` slots.
pub(crate) fn code<C: Channel>(
    coder: &mut Coder<C>,
    layout: Layout,
    layer: &Layer,
    count: usize,
    target: impl Fn(Visit) -> Target,
) -> Result<Vec<DVec3>, DecodeError> {
    layer.slots.code(coder, layout, count, target, |coder, vectors, corner, target| {
        let view = View { surface: layer.surface, slots: &layer.slots.of, values: &vectors.values };
        let hints = layer.guess(&view, &vectors.layout, corner);
        vectors.code(coder, &hints, target);
    })
}

impl Layer<'_> {
    fn guess(&self, view: &View, layout: &Layout, corner: Corner) -> Hints {
        let surface = self.surface;
        let around = if self.per_face {
            let mut across = surface
                .around_face(corner)
                .take(8)
                .map(|edge| edge ^ 1)
                .filter(|&other| view.knows(other));
            Neighbourhood {
                stencils: [None; 2],
                near: std::array::from_fn(|_| across.next().unwrap_or(NONE)),
            }
        } else {
            view.neighbourhood(corner)
        };
        let mut hints = view.plain_hints(around.near);
        // Another wedge of the same vertex.
        hints.guesses[NEAR + 3] =
            surface.around_vertex(corner).take(16).find_map(|other| view.get(other));
        if let Some(first) = around.stencils[0] {
            hints.situation = around.situation();
            hints.guesses[EXACT] = Some(parallelogram(view, &first));
        }
        match layout.kind {
            Kind::Normal => self.guess_normal(view, layout, corner, &around, &mut hints),
            Kind::TexCoord => self.guess_tex_coord(view, corner, &around, &mut hints),
            _ => {}
        }
        hints
    }

    /// Exporters sum the normals of the faces in a wedge: by angle, or as they are.
    fn sums(&self, view: &View, corner: Corner) -> [DVec3; 2] {
        let (surface, shape) = (self.surface, self.shape);
        let mut sums = [DVec3::ZERO; 2];
        let mut add = |corner: Corner| {
            let spoke = |to: Corner| unit(shape.at(to) - shape.at(corner));
            let cosine = spoke(surface.next(corner)).dot(spoke(surface.prev(corner)));
            let normal = shape.normals[surface.face(corner) as usize];
            sums[0] += normal * angle(cosine);
            sums[1] += normal;
        };
        if self.per_face {
            add(corner)
        } else {
            view.wedge(corner, add)
        }
        sums.map(|sum| if self.reversed { -sum } else { sum })
    }

    fn guess_normal(
        &self,
        view: &View,
        layout: &Layout,
        corner: Corner,
        around: &Neighbourhood,
        hints: &mut Hints,
    ) {
        let project = |direction: DVec3| {
            layout
                .octahedron
                .map_or_else(|| unit(direction), |octahedron| octahedron.project(direction))
        };
        let [by_angle, plain] = self.sums(view, corner).map(project);
        if by_angle == DVec3::ZERO {
            return;
        }
        // On a sphere or a cylinder, the normals at the ends of an edge are mirror images.
        let mirrored = |near: Corner| {
            let (normal, edge) =
                (view.get(near)?, unit(self.shape.at(near) - self.shape.at(corner)));
            Some(project(normal - edge * (2.0 * normal.dot(edge))))
        };
        hints.guesses[SPECIAL] = Some(by_angle);
        hints.guesses[SMOOTH] = Some(plain);
        hints.guesses[EXACT] = mirrored(around.near[0]);
        hints.extent = gap(by_angle, plain);
        hints.situation = hints.situation.max(1);
    }

    fn guess_tex_coord(
        &self,
        view: &View,
        corner: Corner,
        around: &Neighbourhood,
        hints: &mut Hints,
    ) {
        let Some(stencil) = around.stencils[0] else { return };
        let [a, b, o] = [stencil.a, stencil.b, stencil.o].map(|corner| self.shape.at(corner));
        let [along, across, out] = frame(a, b, o);
        let (step, to_o) = (self.shape.at(corner) - a, o - a);
        if to_o.dot(across) > 0.0 {
            // The map of the known triangle, carried on to the target as it is or unfolded flat.
            let per_along = (view.at(stencil.a) - view.at(stencil.b)) * (1.0 / (a - b).length());
            let per_across =
                (view.at(stencil.o) - view.at(stencil.a) - per_along * to_o.dot(along))
                    * (1.0 / to_o.dot(across));
            let (side, lift) = (step.dot(across), step.dot(out));
            let height = (side * side + lift * lift).sqrt();
            let foot = view.at(stencil.a) + per_along * step.dot(along);
            let projected = foot + per_across * side;
            let unfolded =
                foot + per_across * if stencil.form < Form::Triangle { height } else { -height };
            (hints.guesses[SPECIAL], hints.guesses[SMOOTH]) = (Some(projected), Some(unfolded));
            hints.extent = hints.extent * 0.25 + gap(projected, unfolded);
        }
    }
}

/// The arc cosine to within 0.0001 (Abramowitz and Stegun, 4.4.45), in portable arithmetic.
fn angle(cosine: f64) -> f64 {
    let x = cosine.abs().min(1.0);
    let acute =
        (1.0 - x).sqrt() * (1.570_728_8 + x * (-0.212_114_4 + x * (0.074_261 - x * 0.018_729_3)));
    if cosine < 0.0 { std::f64::consts::PI - acute } else { acute }
}

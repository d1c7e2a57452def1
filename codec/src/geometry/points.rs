//! Guesses at the points of a mesh.
//!
//! The all-round guess is the mean of two parallelograms, and the special one comes from
//! [`Shapes`], which a lean array does without.

use glam::DVec3;

use super::shapes::Shapes;
use super::slots::{Slots, Visit};
use super::stencil::{Form, Stencil, View};
use super::vector::{EXACT, Hints, LATTICE, Layout, NEAR, SMOOTH, SPECIAL, Target, gap};
use crate::DecodeError;
use crate::connectivity::{Corner, Surface};
use crate::entropy::{Channel, Coder};

/// Codes the first `count` slots.
pub(crate) fn code<C: Channel>(
    coder: &mut Coder<C>,
    layout: Layout,
    surface: &Surface,
    slots: &Slots,
    count: usize,
    target: impl Fn(Visit) -> Target,
) -> Result<Vec<DVec3>, DecodeError> {
    let mut shapes = (!layout.lean).then(|| Shapes::new(layout.unit, layout.spread));
    slots.code(coder, layout, count, target, |coder, vectors, corner, target| {
        let view = View { surface, slots: &slots.of, values: &vectors.values };
        let around = view.neighbourhood(corner);
        let mut hints = view.plain_hints(around.near);
        if let [Some(first), second] = around.stencils {
            hints.situation = around.situation();
            add_parallelograms(&view, &first, second, &mut hints);
            if let Some(shapes) = &shapes {
                add_match(shapes, &view, &first, second, &mut hints);
            }
        }
        vectors.code(coder, &hints, target);
        if let Some(shapes) = &mut shapes {
            shapes.remember(&View { surface, slots: &slots.of, values: &vectors.values }, corner);
        }
    })
}

#[inline(always)]
fn add_parallelograms(view: &View, first: &Stencil, second: Option<Stencil>, hints: &mut Hints) {
    let exact = parallelogram(view, first);
    let other = second.map(|second| parallelogram(view, &second));
    hints.guesses[SMOOTH] = Some(other.map_or(exact, |other| (exact + other) * 0.5));
    (hints.guesses[EXACT], hints.guesses[LATTICE]) = (Some(exact), other);
    if first.form == Form::Triangle {
        let along = view.at(first.a) - view.at(first.b);
        (hints.guesses[LATTICE + 1], hints.guesses[LATTICE + 2]) =
            (Some(exact + along), Some(exact - along));
        let valence = |corner: Corner| view.surface.valence(corner).min(15);
        hints.valences =
            valence(view.surface.next(first.a)) << 8 | valence(first.a) << 4 | valence(first.b);
    }
}

#[inline(never)]
fn add_match(
    shapes: &Shapes,
    view: &View,
    first: &Stencil,
    second: Option<Stencil>,
    hints: &mut Hints,
) {
    hints.extent =
        gap(parallelogram(view, first), hints.guesses[LATTICE].unwrap_or(view.at(first.a)));
    hints.guesses[NEAR + 3] = Some(view.at(first.o));
    let (one, two) =
        (shapes.find(view, first), second.and_then(|second| shapes.find(view, &second)));
    let agree = one
        .as_ref()
        .zip(two.as_ref())
        .is_some_and(|(one, two)| gap(one.point, two.point) * shapes.resolution < 32.0);
    if let Some(best) = one.into_iter().chain(two).min_by_key(|found| found.misfit) {
        hints.guesses[SPECIAL] = Some(best.point);
        hints.trust =
            if agree { 3 } else { usize::from(best.misfit < 6) + usize::from(best.misfit < 20) };
    }
}

/// Where the target is if the mesh goes on as it was.
#[inline(always)]
pub(super) fn parallelogram(view: &View, stencil: &Stencil) -> DVec3 {
    let (a, b, o) = (view.at(stencil.a), view.at(stencil.b), view.at(stencil.o));
    match stencil.form {
        Form::Quad => a + o - b,
        Form::Polygon => a + a - b,
        Form::Triangle => a + b - o,
        Form::AcrossPolygon => a + a - o,
    }
}

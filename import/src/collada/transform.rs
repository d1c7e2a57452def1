//! The elements that place a node. They multiply in the order of the file, and keep their numbers
//! so that an animation can replace any of them.

use glam::{Mat3, Mat4, Vec3};
use roxmltree::NodeId;

use super::document::Document;
use super::xml::{Element, Xml};
use crate::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Translate,
    Rotate,
    Scale,
    Matrix,
    LookAt,
    Skew,
}

/// Where the angle of a `<rotate>` is among its numbers.
pub(super) const ANGLE: usize = 3;

#[derive(Clone)]
pub(super) struct Step {
    pub element: NodeId,
    pub kind: Kind,
    pub values: Vec<f32>,
}

pub(super) fn read<'a>(document: &Document<'a>, node: Element<'a>) -> Result<Vec<Step>, Error> {
    let mut steps = Vec::new();
    for element in node.children() {
        let (kind, count) = match element.tag_name().name() {
            "translate" => (Kind::Translate, 3),
            "rotate" => (Kind::Rotate, 4),
            "scale" => (Kind::Scale, 3),
            "matrix" => (Kind::Matrix, 16),
            "lookat" => (Kind::LookAt, 9),
            "skew" => (Kind::Skew, 7),
            _ => continue,
        };
        steps.push(Step { element: element.id(), kind, values: document.exactly(element, count)? });
    }
    if !product(&steps).is_finite() {
        return Err(node.error("has a transform that is out of range"));
    }
    Ok(steps)
}

pub(super) fn product(steps: &[Step]) -> Mat4 {
    steps.iter().map(Step::matrix).product()
}

/// COLLADA writes a matrix row by row.
pub(super) fn from_rows(values: &[f32]) -> Mat4 {
    Mat4::from_cols_slice(values).transpose()
}

/// Part of the way between two transforms, turning as an OrientationInterpolator does.
pub(super) fn blend(from: Mat4, to: Mat4, share: f32) -> Mat4 {
    let take_apart = |matrix: Mat4| {
        let (scale, turn, shift) = matrix.to_scale_rotation_translation();
        let again = Mat4::from_scale_rotation_translation(scale, turn, shift);
        is_close(again, matrix).then_some((scale, turn, shift))
    };
    match (take_apart(from), take_apart(to)) {
        (Some(from), Some(to)) => Mat4::from_scale_rotation_translation(
            from.0.lerp(to.0, share),
            from.1.slerp(to.1, share).normalize(),
            from.2.lerp(to.2, share),
        ),
        _ => from + (to - from) * share,
    }
}

/// Whether each column agrees within a small share of its length.
pub(super) fn is_close(one: Mat4, other: Mat4) -> bool {
    const TOLERANCE: f32 = 1e-4;
    (0..4).all(|column| {
        let (one, other) = (one.col(column).truncate(), other.col(column).truncate());
        one.distance(other) <= TOLERANCE * one.length().max(TOLERANCE)
    })
}

impl Step {
    fn matrix(&self) -> Mat4 {
        let vector = |start: usize| Vec3::from_slice(&self.values[start..]);
        match self.kind {
            Kind::Translate => Mat4::from_translation(vector(0)),
            Kind::Scale => Mat4::from_scale(vector(0)),
            Kind::Matrix => from_rows(&self.values),
            Kind::Rotate => vector(0).try_normalize().map_or(Mat4::IDENTITY, |axis| {
                Mat4::from_axis_angle(axis, (self.values[ANGLE] % 360.0).to_radians())
            }),
            Kind::LookAt => look_at(vector(0), vector(3), vector(6)),
            Kind::Skew => skew(self.values[0].to_radians(), vector(1), vector(4)),
        }
    }
}

fn look_at(eye: Vec3, target: Vec3, up: Vec3) -> Mat4 {
    let back = (eye - target).normalize_or(Vec3::Z);
    let right = up.cross(back).normalize_or(back.any_orthonormal_vector());
    Mat4::from_translation(eye) * Mat4::from_mat3(Mat3::from_cols(right, back.cross(right), back))
}

/// RenderMan's skew: points slide parallel to `along`, so far that `turned` turns by `angle`.
fn skew(angle: f32, turned: Vec3, along: Vec3) -> Mat4 {
    let along = along.normalize_or_zero();
    let Some(across) = (turned - along * turned.dot(along)).try_normalize() else {
        return Mat4::IDENTITY;
    };
    let lean = turned.dot(along).atan2(turned.dot(across));
    let slide = along * ((lean + angle).tan() - lean.tan());
    Mat4::from_mat3(
        Mat3::IDENTITY + Mat3::from_cols(slide * across.x, slide * across.y, slide * across.z),
    )
}

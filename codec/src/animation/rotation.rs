//! Rotations as vectors along their axes, as long as their angles.
//!
//! Such a vector has no pole at the identity, and moving it by some distance turns the rotation by
//! at most that angle, so an even grid bounds the error. The decoder needs only a square root.

use std::f64::consts::{PI, TAU};

use glam::{DQuat, DVec3, Vec3};
use rustc_hash::FxHashMap;

use crate::DecodeError;
use crate::entropy::contexts::Flag;
use crate::entropy::{Channel, Coder, Model};
use crate::geometry::column::Column;
use crate::geometry::rows::Rows;
use crate::geometry::vector::Kind;

use crate::quantize::fit::{self, Style};
use crate::quantize::{Grid, Quantized, Scale, bits_of, finite, quaternion, vectors};

/// Below this many radians, a grid is no cheaper than the floats themselves.
const FINEST: f64 = 2e-6;
/// How far a decoded rotation vector is off its grid, for being written as floats.
const FLOAT_NOISE: f64 = 2e-6;

/// How a track's rotations are spelt.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Form {
    /// Rotation vectors.
    #[default]
    Vectors,
    /// One axis for all, and angles.
    Hinge,
    /// Axes and angles as they were written.
    AsWritten,
}

/// Whether two rotations are within `tolerance` radians, however a viewer rounds their floats.
fn is_near(a: DQuat, b: DQuat, tolerance: f64) -> bool {
    2.0 * (a.inverse() * b).xyz().length().min(1.0).asin() <= tolerance - 5e-7
}

/// The axis and angle that a rotation vector stands for. Without an angle the axis is z.
fn axis_and_angle(vector: DVec3) -> [f32; 4] {
    let angle = vector.length();
    let axis = if angle > 0.0 { vector / angle } else { DVec3::Z };
    axis.extend(angle).as_vec4().to_array()
}

/// Whether each rotation stays within `tolerance`, and a viewer turns the same way to the next.
fn plays_alike(rotations: &[DQuat], decoded: &[[f32; 4]], tolerance: f64) -> bool {
    let read = |&[x, y, z, angle]: &[f32; 4]| quaternion(Vec3::new(x, y, z).into(), angle.into());
    let decoded: Vec<DQuat> = decoded.iter().map(read).collect();
    // The signs of the quaternions tell the way, which near half a turn is anyone's guess.
    let side = |at: usize| decoded[at].dot(rotations[at]).signum();
    let turns_alike = |at: usize| {
        let (before, after) =
            (rotations[at - 1].dot(rotations[at]), decoded[at - 1].dot(decoded[at]));
        before * after * side(at - 1) * side(at) > 0.0 && before.abs().min(after.abs()) > 1e-4
    };
    decoded.iter().zip(rotations).all(|(&a, &b)| is_near(a, b, tolerance))
        && (1..decoded.len()).all(turns_alike)
}

/// Chooses a track's form, and quantizes its one or two columns to within `tolerance` radians.
pub(super) fn quantize(numbers: &[f32], tolerance: f64) -> (Form, [Column; 2]) {
    let axes: Vec<DVec3> = vectors(numbers, 4).collect();
    let angles: Vec<f32> = numbers.iter().skip(3).step_by(4).copied().collect();
    let rotations: Vec<DQuat> =
        axes.iter().zip(&angles).map(|(&axis, &angle)| quaternion(axis, angle.into())).collect();

    let is_faithful = |decoded: &[[f32; 4]]| plays_alike(&rotations, decoded, tolerance);
    let moves = numbers.chunks(4).any(|rotation| rotation != &numbers[..4]);
    if moves && tolerance > FINEST {
        let (mut values, step) = rotation_vectors(&rotations, tolerance);
        // Vectors from an earlier encode stay the same vectors, even if a hinge would do now, or
        // rounding has made the other way round the nearer.
        let written = axes.iter().zip(&angles).map(|(&axis, &angle)| axis * f64::from(angle));
        let written: Vec<DVec3> = written.collect();
        let is_settled = axes.iter().any(|&axis| axis != axes[0])
            && axes.iter().all(|axis| axis.is_normalized())
            && earlier_grid(&written, step).is_some();
        if is_settled {
            values = written;
        }
        if !is_settled && let Some((axis, angles, step)) = hinge(&axes, &rotations, tolerance) {
            let spell = |angle: DVec3| axis.values[0].extend(angle.x).as_vec4().to_array();
            if let Some(angles) = coarsest(&angles, step, spell, is_faithful) {
                return (Form::Hinge, [Column::of(axis, 3), Column::of(angles, 1)]);
            }
        }
        if let Some(values) = coarsest(&values, step, axis_and_angle, is_faithful) {
            return (Form::Vectors, [Column::of(values, 3), Column::default()]);
        }
    }
    let axes: Vec<f32> = axes.iter().flat_map(|axis| axis.as_vec3().to_array()).collect();
    (
        Form::AsWritten,
        [
            Column::within(&axes, 3, 0.0, Style::Decimal),
            Column::within(&angles, 1, 0.0, Style::Decimal),
        ],
    )
}

/// Of the vectors that spell each rotation, takes the one nearest to the last, but the same one
/// wherever a rotation comes again, so that what stood still or closed a loop still does.
fn unwrap(rotations: &[DQuat], spellings: impl Fn(DQuat, DVec3) -> [DVec3; 2]) -> Vec<DVec3> {
    let mut spelt = FxHashMap::default();
    let mut last = DVec3::ZERO;
    let spell = |&rotation: &DQuat| {
        let [short, long] = spellings(rotation, last);
        let key = bits_of(short + 0.0);
        last = *spelt.entry(key).or_insert(if long.distance(last) < short.distance(last) {
            long
        } else {
            short
        });
        last
    };
    rotations.iter().map(spell).collect()
}

/// The rotation vector of at most half a turn.
fn shortest(rotation: DQuat) -> DVec3 {
    let rotation = if rotation.w < 0.0 { -rotation } else { rotation };
    rotation.xyz().normalize_or_zero() * 2.0 * rotation.xyz().length().atan2(rotation.w)
}

/// Snaps `values` to the grid that an earlier encode left them on, or else to the coarsest that
/// `is_faithful`. `step` always keeps the tolerance, but few keys land in a cell's far corner.
fn coarsest(
    values: &[DVec3],
    step: f64,
    spell: impl Fn(DVec3) -> [f32; 4],
    is_faithful: impl Fn(&[[f32; 4]]) -> bool,
) -> Option<Quantized> {
    let step = step.clamp(FINEST, 1.0);
    let earlier = earlier_grid(values, step);
    let wider = [1.6, 1.45, 1.32, 1.24, 1.17, 1.11, 1.05, 1.0, 0.8]
        .map(|factor| Grid::cubic(fit::two_digits((step * factor).min(1.0))));
    earlier.into_iter().chain(wider).find_map(|grid| {
        let values: Vec<DVec3> = values.iter().map(|&value| grid.snap(value)).collect();
        let decoded: Vec<_> = values.iter().map(|&value| spell(value)).collect();
        is_faithful(&decoded).then(|| Quantized { values, grids: vec![grid], grid_of: Vec::new() })
    })
}

/// The grid near `step` that `values` are on. A track's share of the tolerance changes from one
/// encode to the next, so it may be several times finer.
fn earlier_grid(values: &[DVec3], step: f64) -> Option<Grid> {
    let step = step.clamp(FINEST, 1.0);
    let finer = |scale: &Scale| Some(fit::two_digits(scale.spacing(0.0) * 0.999));
    let scales = std::iter::successors(Some(fit::two_digits(8.0 * step)), finer);
    let mut grids = scales
        .take_while(|scale| scale.spacing(0.0) >= step / fit::EARLIER_GRID_BONUS)
        .map(Grid::cubic);
    let noise = FLOAT_NOISE.min(step / 512.0);
    grids.find(|grid| values.iter().all(|&value| grid.snap(value).distance(value) < noise))
}

/// The rotation vectors, and a step that keeps any of them within `tolerance`.
fn rotation_vectors(rotations: &[DQuat], tolerance: f64) -> (Vec<DVec3>, f64) {
    let values = unwrap(rotations, |rotation, _| {
        let short = shortest(rotation);
        // Near a full turn the vector swings wildly, so the long way stops well before.
        [short, if short.length() > PI / 2.0 { short - short.normalize() * TAU } else { short }]
    });
    let moving =
        (0..3).filter(|&axis| values.iter().any(|value| value[axis] != 0.0)).count().max(1);
    (values, 2.0 * (tolerance - 1e-6) / (moving as f64).sqrt())
}

/// If all rotations turn about one axis: that axis, their angles, and a step for those.
fn hinge(
    axes: &[DVec3],
    rotations: &[DQuat],
    tolerance: f64,
) -> Option<(Quantized, Vec<DVec3>, f64)> {
    let widest = (0..axes.len())
        .max_by(|&a, &b| rotations[a].xyz().length().total_cmp(&rotations[b].xyz().length()))?;
    let written = axes[widest].as_vec3().to_array();
    let constant = axes.iter().all(|&axis| axis == axes[widest]);
    let axis = Quantized::within(
        &written,
        3,
        if constant { 0.0 } else { tolerance / 16.0 * axes[widest].length() },
        Style::Decimal,
    );
    let direction = axis.values[0].try_normalize()?;
    let off_axis = rotations
        .iter()
        .map(|rotation| 2.0 * rotation.xyz().reject_from_normalized(direction).length())
        .fold(0.0, f64::max);
    if off_axis > 0.7 * tolerance {
        return None;
    }
    let angles = unwrap(rotations, |rotation, last| {
        let angle = shortest(rotation).dot(direction);
        [
            DVec3::X * angle,
            DVec3::X * (angle + TAU * ((last.x - angle) / TAU).round().clamp(-1.0, 1.0)),
        ]
    });
    let room = (tolerance * tolerance - off_axis * off_axis).sqrt()
        * if off_axis > tolerance / 100.0 { 0.95 } else { 1.0 };
    Some((axis, angles, 2.0 * (room - 1e-6)))
}

/// Codes a track's rotations, and returns four numbers for each.
pub(super) fn code<C: Channel>(
    coder: &mut Coder<C>,
    rows: &Rows,
    form: Form,
    columns: &[Column; 2],
) -> Result<Vec<f32>, DecodeError> {
    let rows = &Rows { len: 1, ..*rows };
    let is_hinge = coder.flag(Flag::Hinge, form == Form::Hinge);
    if !is_hinge && !coder.flag(Flag::AsWritten, form == Form::AsWritten) {
        return finite(
            vectors(&columns[0].code(coder, rows, Kind::Key, 3)?, 3)
                .flat_map(axis_and_angle)
                .collect(),
        );
    }
    let once = Rows { count: 1, ..*rows };
    let axes = columns[0].code(coder, if is_hinge { &once } else { rows }, Kind::Normal, 3)?;
    let angles = columns[1].code(coder, rows, Kind::Key, 1)?;
    Ok(axes
        .chunks(3)
        .cycle()
        .zip(angles)
        .flat_map(|(axis, angle)| [axis[0], axis[1], axis[2], angle])
        .collect())
}

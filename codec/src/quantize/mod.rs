//! Chooses the values that numbers will come back as. Nothing after this stage loses anything.

pub(crate) mod copies;
pub(crate) mod fit;
pub(crate) mod normals;
pub(crate) mod plan;
mod scale;

use glam::{DQuat, DVec3};

use crate::DecodeError;

pub(crate) use scale::{Grid, Scale, power};

/// The first `width` numbers of each `width` as a vector; the rest of a vector is zero.
pub(crate) fn vectors(
    numbers: &[f32],
    width: usize,
) -> impl ExactSizeIterator<Item = DVec3> + Clone + '_ {
    numbers.chunks_exact(width).map(|vector| {
        let component = |axis: usize| vector.get(axis).map_or(0.0, |&number| f64::from(number));
        DVec3::new(component(0), component(1), component(2))
    })
}

/// The lowest and the highest corner of the box around `vectors`.
pub(crate) fn bounds(vectors: impl Iterator<Item = DVec3>) -> (DVec3, DVec3) {
    vectors
        .fold((DVec3::MAX, DVec3::MIN), |(low, high), vector| (low.min(vector), high.max(vector)))
}

/// The exponent of the largest power of two that divides all `values`; 0 if they are all zero.
pub(crate) fn lowest_bit(values: impl Iterator<Item = f32>) -> i32 {
    let exponent = |value: f32| {
        let bits = value.to_bits();
        ((bits >> 23 & 0xFF).max(1) + (bits | 1 << 23).trailing_zeros()) as i32 - 150
    };
    values.filter(|&value| value != 0.0).map(exponent).min().unwrap_or(0)
}

/// The rotation about `axis`, which need not have unit length. Without an axis nothing turns.
pub(crate) fn quaternion(axis: DVec3, angle: f64) -> DQuat {
    axis.try_normalize().map_or(DQuat::IDENTITY, |axis| DQuat::from_axis_angle(axis, angle))
}

/// A key under which vectors are equal if their bits are.
#[inline]
pub(crate) fn bits_of(vector: DVec3) -> [u32; 3] {
    vector.as_vec3().to_array().map(f32::to_bits)
}

/// Vectors that each lie on one of a few grids.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Quantized {
    /// The first is the array's own; any others hold points that it shares with other meshes.
    pub(crate) grids: Vec<Grid>,
    pub(crate) values: Vec<DVec3>,
    /// The grid of each value; empty if there is only one.
    pub(crate) grid_of: Vec<u32>,
}

impl Quantized {
    /// Snaps `numbers` to the cheapest grid that keeps each within `tolerance`.
    pub(crate) fn within(numbers: &[f32], width: usize, tolerance: f64, style: fit::Style) -> Self {
        Self::on(fit::fit(numbers, width, tolerance, style).grid, numbers, width)
    }

    pub(crate) fn on(grid: Grid, numbers: &[f32], width: usize) -> Self {
        let values = vectors(numbers, width).map(|vector| grid.snap(vector)).collect();
        Self { grids: vec![grid], values, grid_of: Vec::new() }
    }
}

/// Refuses decoded numbers that overflowed a float.
pub(crate) fn finite(numbers: Vec<f32>) -> Result<Vec<f32>, DecodeError> {
    let all_finite = numbers.iter().fold(true, |finite, number| finite & number.is_finite());
    if all_finite { Ok(numbers) } else { Err(DecodeError::Malformed("a number is out of range")) }
}

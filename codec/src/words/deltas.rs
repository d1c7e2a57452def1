//! Vectors as differences in whole steps, which the decoder sums in single precision.
//!
//! Such sums drift, and by different amounts along different paths. But if the step is a small
//! integer times a power of two, and all values are its multiples, nothing is ever rounded.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::DecodeError;

use crate::quantize::fit::{self, NOISE};
use crate::quantize::{bits_of, finite, lowest_bit, vectors};

/// The most binary digits of a step. Six waste at most 3% of it.
const STEP_DIGITS: i32 = 6;
/// A 32-bit float holds every whole number up to this.
const WHOLE_FLOATS: f64 = (1 << 24) as f64;
/// The decimal steps that are looked for have up to three digits.
const DECIMAL_STEPS: f64 = 1000.0;

/// An array of vectors in words.
#[derive(Clone, Debug, PartialEq)]
pub struct Deltas {
    /// What a difference of 1 stands for.
    pub step: f32,
    /// Each vector less the next, in steps; then the last vector as it is.
    pub numbers: Vec<f32>,
}

impl Deltas {
    /// Codes finite vectors that need not agree with any others.
    pub(super) fn within(values: &[f32], width: usize, tolerance: f64) -> Option<Self> {
        let exact = exact_step(&[values], width, tolerance);
        Self::decimal(values, width, tolerance, exact.unwrap_or(tolerance))
            .or_else(|| Self::on_multiples(values, width, exact?, tolerance))
    }

    /// Codes vectors on the multiples of a step from [`exact_step`].
    pub(super) fn on_multiples(
        values: &[f32],
        width: usize,
        step: f64,
        tolerance: f64,
    ) -> Option<Self> {
        let snapped: Vec<f32> = values.iter().map(|&value| snap(value, step) as f32).collect();
        let deltas = Self::follow(&snapped, width, step as f32);
        are_near(&deltas.sum(width), values, tolerance).then_some(deltas)
    }

    /// Codes vectors on the decimal grid that they were written on, if that is coarser than `finest`
    /// and its drift does no harm.
    fn decimal(values: &[f32], width: usize, tolerance: f64, finest: f64) -> Option<Self> {
        let unit = (tolerance > 0.0).then_some(finest / DECIMAL_STEPS)?;
        let step = fit::decimal_scale(values, tolerance * NOISE, unit, false)?.spacing(0.0);
        let deltas = (step > finest).then(|| Self::follow(values, width, step as f32))?;
        let summed = deltas.sum(width);
        // Meshes that meet only at the origin are planned apart, so a point there must not drift.
        let origin = (width == 3).then_some((bits_of(DVec3::ZERO), DVec3::ZERO));
        let mut places = FxHashMap::from_iter(origin);
        let stay_equal = (vectors(values, width).zip(vectors(&summed, width)))
            .all(|(was, is)| *places.entry(bits_of(was + 0.0)).or_insert(is) == is);
        (stay_equal && are_near(&summed, values, tolerance)).then_some(deltas)
    }

    /// Takes each difference from where the decoder's sum will be, so that errors do not add up.
    fn follow(values: &[f32], width: usize, step: f32) -> Self {
        let (mut numbers, mut sums) = (values.to_vec(), values.to_vec());
        for at in (0..values.len().saturating_sub(width)).rev() {
            let difference = f64::from(values[at]) - f64::from(sums[at + width]);
            // Adding zero turns -0 into 0.
            numbers[at] = (difference / f64::from(step)).round() as f32 + 0.0;
            sums[at] = sums[at + width] + step * numbers[at];
        }
        Self { step, numbers }
    }

    pub(super) fn sum(&self, width: usize) -> Vec<f32> {
        let mut values = self.numbers.clone();
        for at in (0..values.len().saturating_sub(width)).rev() {
            values[at] = values[at + width] + self.step * values[at];
        }
        values
    }

    pub(super) fn decode(&self, width: usize) -> Result<Vec<f32>, DecodeError> {
        if self.numbers.is_empty() || !self.numbers.len().is_multiple_of(width) {
            return Err(DecodeError::Malformed("an array is empty, or ends inside a vector"));
        }

        finite(self.sum(width))
    }
}

pub(super) fn snap(value: f32, step: f64) -> f64 {
    (f64::from(value) / step).round() * step + 0.0
}

/// Whether each number is within `tolerance` of its original; with none, whether it is the same.
pub(super) fn are_near(decoded: &[f32], original: &[f32], tolerance: f64) -> bool {
    decoded.iter().zip(original).all(|(&decoded, &original)| {
        decoded.to_bits() == original.to_bits()
            || tolerance > 0.0 && (f64::from(decoded) - f64::from(original)).abs() <= tolerance
    })
}

/// The widest step whose multiples keep all `arrays` within `tolerance` and sum exactly.
pub(super) fn exact_step(arrays: &[&[f32]], width: usize, tolerance: f64) -> Option<f64> {
    let values = || arrays.iter().copied().flatten().copied();
    let side = |array: &&[f32]| 2.0 * fit::tolerance_for_bits(array, width, 1);
    let longest = arrays.iter().map(side).fold(0.0, f64::max);
    // The values are on the multiples of their lowest bit already.
    let own = 2_f64.powi(lowest_bit(values()));
    let widest = own.max(2.0 * tolerance).min(f32::MAX.into());
    (1..=STEP_DIGITS).rev().find_map(|digits| {
        let unit = 2_f64.powi(widest.log2().floor() as i32 + 1 - digits);
        let step = (widest / unit).floor() * unit;
        let is_float = |number: f64| f64::from(number as f32) == number;
        let is_exact = is_float(step)
            && (longest + step) / unit <= WHOLE_FLOATS
            && values().all(|value| is_float(snap(value, step)));
        is_exact.then_some(step)
    })
}

//! Finds the cheapest grid for an array: the one that it is already on, or the coarsest allowed.

use glam::DVec3;

use super::{Grid, Scale, lowest_bit, power, vectors};

/// A source's own grid is kept even if it is this much finer than needed: rounding to another adds
/// noise, and breaks the exact repeats that the predictors feed on.
const OWN_GRID_BONUS: f64 = 1.6;
/// The same for a step of two digits, which tells of an earlier encode.
pub(crate) const EARLIER_GRID_BONUS: f64 = 4.0;
/// Noise this far below the tolerance does not hide the grid that values are on.
pub(crate) const NOISE: f64 = 1.0 / 64.0;
/// A fancier scale has to save about this many bits to pay for its header.
const HEADER_BITS: f64 = 14.0;
/// The number of values that a grid's cost is judged on.
const SAMPLE: usize = 512;

/// The kind of step that suits an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// Two significant digits, which waste almost nothing and print short.
    Decimal,
    /// A power of two, on which 0, 1/2 and 1 stay exact: for texture coordinates and colours.
    Fraction,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fit {
    pub(crate) grid: Grid,
    /// Whether the values were on the grid already.
    pub(crate) native: bool,
}

/// The largest error of `bits` bits over the longest side of `values`, which are vectors of
/// `width` numbers: half a step.
pub fn tolerance_for_bits(values: &[f32], width: usize, bits: u32) -> f64 {
    let side = |axis: usize| {
        let column = values.iter().skip(axis).step_by(width);
        let (low, high) = column
            .fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        f64::from(high) - f64::from(low)
    };
    (0..width).map(side).fold(0.0, f64::max) / (power(2, bits.clamp(1, 64) as i32) - 1.0) / 2.0
}

/// Fits a grid to finite `numbers`. With a tolerance of zero, every bit of them is kept.
pub(crate) fn fit(numbers: &[f32], width: usize, tolerance: f64, style: Style) -> Fit {
    let whole = fit_scale(numbers, tolerance, style);
    let mut best = Fit { grid: Grid::cubic(whole.0.clone()), native: whole.1 };
    if width == 1 || numbers.len() < 8 * width {
        return best;
    }
    let mut uneven = Fit { grid: best.grid.clone(), native: true };
    let mut saved = -HEADER_BITS;
    for axis in 0..width {
        let column: Vec<f32> = numbers.iter().skip(axis).step_by(width).copied().collect();
        let own = native_scale(&column, tolerance, whole.0.spacing(0.0));
        let gain = own.as_ref().map_or(0.0, |own| gain(&column, &whole.0, own));
        match own {
            Some(own) if gain > HEADER_BITS => {
                uneven.grid.0[axis] = own;
                saved += gain - HEADER_BITS;
            }
            _ => uneven.native &= whole.1,
        }
    }
    if saved > 0.0 {
        best = uneven;
    }
    best
}

/// Whether snapping to `grid` keeps every number within `tolerance`.
pub(crate) fn grid_holds(grid: &Grid, numbers: &[f32], tolerance: f64) -> bool {
    vectors(numbers, 3).all(|point| is_near(grid.snap(point), point, tolerance))
}

/// Whether `snapped`, as 32-bit floats, is within `tolerance` of `point` on every axis.
pub(crate) fn is_near(snapped: DVec3, point: DVec3, tolerance: f64) -> bool {
    (0..3).all(|axis| within(snapped[axis], point[axis] as f32, tolerance))
}

#[inline]
fn within(snapped: f64, value: f32, tolerance: f64) -> bool {
    if tolerance == 0.0 {
        return (snapped as f32).to_bits() == value.to_bits();
    }
    (f64::from(snapped as f32) - f64::from(value)).abs() <= tolerance
}

fn holds(scale: &Scale, values: &[f32], tolerance: f64) -> bool {
    values.iter().all(|&value| within(scale.snap(value.into()), value, tolerance))
}

/// The bits that `better` saves over `scale`. A value that comes again is taken to cost nothing.
fn gain(values: &[f32], scale: &Scale, better: &Scale) -> f64 {
    let stride = values.len().div_ceil(SAMPLE).max(1);
    let mut sample: Vec<f32> =
        values.iter().step_by(stride).map(|value| value.abs()).filter(|&size| size > 0.0).collect();
    sample.sort_by(f32::total_cmp);
    sample.dedup();
    let bits = sample
        .iter()
        .map(|&size| (better.spacing(size.into()) / scale.spacing(size.into())).log2());
    bits.sum::<f64>() * stride as f64
}

/// Returns a scale, and whether the values were on it already.
fn fit_scale(values: &[f32], tolerance: f64, style: Style) -> (Scale, bool) {
    let Some(rounding) = rounding_scale(values, tolerance, style) else {
        return (exact_scale(values, tolerance == 0.0), true);
    };
    let finest = rounding.spacing(0.0) / OWN_GRID_BONUS;
    // An earlier encode may have chosen a neighbouring step, from a slightly different size.
    let earlier = [0, -1, 1].map(|by| {
        Scale::plain(
            rounding.radix,
            rounding.exponent,
            rounding.step.saturating_add_signed(by).max(1),
        )
    });
    let bytes =
        (style == Style::Fraction && finest < 1.0 / 255.0).then(|| Scale::plain(255, -1, 1));
    let native = native_scale(values, tolerance, finest).or_else(|| {
        earlier.into_iter().chain(bytes).find(|scale| holds(scale, values, tolerance * NOISE))
    });
    let much_finer = rounding.spacing(0.0) / EARLIER_GRID_BONUS;
    let native = native
        .or_else(|| native_scale(values, tolerance, much_finer).filter(|scale| scale.step > 1));
    match native {
        Some(scale) => (scale, true),
        None => (fewest_digits(rounding, values, tolerance * NOISE, tolerance), false),
    }
}

/// The coarsest scale of a style that keeps `values` within `tolerance`, unless none is coarser
/// than their own floats.
fn rounding_scale(values: &[f32], tolerance: f64, style: Style) -> Option<Scale> {
    let largest = values.iter().fold(0.0_f32, |largest, value| largest.max(value.abs()));
    // Rounding the result to a float adds error, so a first try may fail.
    let tries =
        [1.0, 0.97, 0.9, 0.7, 0.49].into_iter().map(|share| 2.0 * tolerance.min(1e30) * share);
    let mut scales =
        tries.filter(|&step| step > 1e-40 && step > f64::from(largest) * 1e-12).map(|step| {
            match style {
                Style::Fraction => Scale::plain(2, step.log2().floor() as i32, 1),
                Style::Decimal => two_digits(step),
            }
        });
    scales.find(|scale| holds(scale, values, tolerance))
}

/// The widest step of two significant digits that is at most `step`.
pub(crate) fn two_digits(step: f64) -> Scale {
    let exponent = step.log10().floor() as i32 - 1;
    let digits = step / Scale::plain(10, exponent, 1).spacing(0.0);
    Scale::plain(10, exponent, (digits as u32).max(1))
}

/// The decimal scale that `values` are on, if its step is at least `finest`.
fn native_scale(values: &[f32], tolerance: f64, finest: f64) -> Option<Scale> {
    if tolerance == 0.0 {
        return Some(exact_scale(values, true));
    }
    // Steps of up to three digits are found.
    let scale = decimal_scale(values, tolerance * NOISE, finest / 1000.0, false)?;
    (scale.spacing(0.0) >= finest)
        .then(|| fewest_digits(scale, values, tolerance * NOISE, tolerance * NOISE))
}

/// The coarsest even decimal scale that holds `values`, in units of at least `smallest_unit`.
pub(crate) fn decimal_scale(
    values: &[f32],
    slack: f64,
    smallest_unit: f64,
    signed_zero: bool,
) -> Option<Scale> {
    let mut units = Scale::new(10, 0, 1, 0, signed_zero);
    let mut divisor = 0_u64;
    for &value in values {
        // The value itself is asked for until the units are too fine to tell it from its noise.
        while !within(units.snap(value.into()), value, slack) {
            units = Scale::new(10, units.exponent - 1, 1, 0, signed_zero);
            divisor = divisor.checked_mul(10)?;
            if units.spacing(0.0) < smallest_unit {
                return None;
            }
        }
        if divisor != 1 {
            divisor = gcd(units.index(value.abs().into()).unsigned_abs(), divisor);
            if divisor > 0 && (divisor as f64) * units.spacing(0.0) < smallest_unit * 1000.0 {
                return None;
            }
        }
    }
    // A step of many digits comes from there being few values, and costs what it saves.
    let worthwhile = divisor < 1000 || values.len() > 64;
    let step = i32::try_from(divisor)
        .ok()
        .map(i32::cast_unsigned)
        .filter(|_| worthwhile || units.spacing(0.0) < smallest_unit * 1000.0)
        .unwrap_or(1);
    Some(Scale::new(10, units.exponent, step.max(1), 0, signed_zero))
        .filter(|scale| holds(scale, values, slack))
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Lets the step grow with the values, if the large ones have few significant digits. Those must
/// stay within `slack`, and the rest within `tolerance`.
fn fewest_digits(scale: Scale, values: &[f32], slack: f64, tolerance: f64) -> Scale {
    if scale.radix != 10 {
        return scale;
    }
    let largest = values.iter().fold(0.0_f32, |largest, value| largest.max(value.abs()));
    let grows =
        |digits: &u32| f64::from(largest) > scale.spacing(0.0) * power(10, *digits as i32 - 1);
    let fitting =
        (3..=8).take_while(grows).map(|digits| scale.with_digits(digits)).find(|candidate| {
            values.iter().all(|&value| {
                let is_large = candidate.spacing(value.into()) > candidate.spacing(0.0);
                within(
                    candidate.snap(value.into()),
                    value,
                    if is_large { slack } else { tolerance },
                )
            })
        });
    fitting.filter(|fitting| gain(values, &scale, fitting) > HEADER_BITS / 2.0).unwrap_or(scale)
}

/// A scale on which `value` is the shortest decimal that reads back as it.
pub(crate) fn scale_of_one(value: f32) -> Scale {
    if value == 0.0 {
        return Scale::new(10, Scale::USUAL_EXPONENT, 1, 0, value.is_sign_negative());
    }
    let leading = f64::from(value.abs()).log10().floor() as i32;
    let mut scales = (leading - 9..=leading).rev().map(|exponent| Scale::plain(10, exponent, 1));
    scales.find(|scale| holds(scale, &[value], 0.0)).unwrap_or_else(|| Scale::floats(false))
}

/// The cheapest scale that holds every value as the same float.
pub(crate) fn exact_scale(values: &[f32], keep_sign_of_zero: bool) -> Scale {
    let signed_zero =
        keep_sign_of_zero && values.iter().any(|value| value.to_bits() == (-0.0_f32).to_bits());
    let unsigned: Vec<f32>;
    let values = if keep_sign_of_zero {
        values
    } else {
        unsigned = values.iter().map(|value| value + 0.0).collect();
        &unsigned
    };
    let smallest = values
        .iter()
        .filter(|value| **value != 0.0)
        .fold(f32::MAX, |smallest, value| smallest.min(value.abs()));
    let binary = Scale::new(2, lowest_bit(values.iter().copied()), 1, 24, signed_zero);

    let fixed = decimal_scale(values, 0.0, 1e-15, signed_zero)
        .map(|scale| fewest_digits(scale, values, 0.0, 0.0));
    let floating = (3..=8).map(|digits| {
        Scale::new(
            10,
            f64::from(smallest).log10().floor() as i32 + 1 - digits as i32,
            1,
            digits,
            signed_zero,
        )
    });
    let decimal = fixed.or_else(|| floating.into_iter().find(|scale| holds(scale, values, 0.0)));
    let best = decimal.filter(|decimal| gain(values, &binary, decimal) > -HEADER_BITS);
    best.or(Some(binary).filter(|binary| holds(binary, values, 0.0)))
        .unwrap_or_else(|| Scale::floats(signed_zero))
}

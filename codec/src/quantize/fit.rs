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

/// An earlier encode may have chosen a neighbouring step, from a slightly different size.
const NEARBY_STEPS: [i32; 3] = [0, -1, 1];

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
    let (scale, native) = fit_scale(numbers, tolerance, style);
    if !native
        && width > 1
        && let Some(grid) = earlier_grid(numbers, width, tolerance, &scale, style)
    {
        return Fit { grid, native: true };
    }
    let mut best = Fit { grid: Grid::cubic(scale.clone()), native };
    if width == 1 || numbers.len() < 8 * width {
        return best;
    }
    let mut uneven = Fit { grid: best.grid.clone(), native: true };
    let mut saved = -HEADER_BITS;
    for axis in 0..width {
        let column: Vec<f32> = numbers.iter().skip(axis).step_by(width).copied().collect();
        let own = native_scale(&column, tolerance, scale.spacing(0.0));
        let gain = own.as_ref().map_or(0.0, |own| gain(&column, &scale, own));
        match own {
            Some(own) if gain > HEADER_BITS => {
                uneven.grid.0[axis] = own;
                saved += gain - HEADER_BITS;
            }
            _ => uneven.native &= native,
        }
    }
    if saved > 0.0 {
        best = uneven;
    }
    best
}

/// `grid`, and those that an earlier encode may have chosen in its place.
pub(crate) fn with_nearby_steps(grid: &Grid) -> [Grid; 3] {
    NEARBY_STEPS.map(|by| Grid(grid.0.each_ref().map(|scale| with_step_changed(scale, by))))
}

/// The numbers that have too few decimals to be rounded to `grid`.
pub(crate) fn short_numbers(grid: &Grid) -> Grid {
    let exponent = |scale: &Scale| (scale.spacing(0.0) / OWN_GRID_BONUS).log10().ceil() as i32;
    Grid(grid.0.each_ref().map(|scale| Scale::plain(10, exponent(scale), 1)))
}

fn with_step_changed(scale: &Scale, by: i32) -> Scale {
    let step = scale.step.saturating_add_signed(by).max(1);
    Scale::new(scale.radix, scale.exponent, step, scale.digits, scale.signed_zero)
}

/// The grid of an earlier encode that rounded some axes and kept others as they were, or that
/// moved a shape into place by an offset. `rounding` is the scale that would be chosen afresh.
fn earlier_grid(
    numbers: &[f32],
    width: usize,
    tolerance: f64,
    rounding: &Scale,
    style: Style,
) -> Option<Grid> {
    let column = |axis: usize| numbers.iter().skip(axis).step_by(width).copied();
    let units = Scale::plain(rounding.radix, rounding.exponent, 1);
    let is_shifted = |by: i32| {
        let step = i64::from(with_step_changed(rounding, by).step);
        (0..width).all(|axis| {
            let mut phases = column(axis).map(|value| units.index(value.into()).rem_euclid(step));
            phases.next().is_some_and(|first| phases.all(|phase| phase == first))
        })
    };
    // A shape's step is one unit finer than its mesh's would be.
    if rounding.step >= 10
        && NEARBY_STEPS.iter().any(|by| is_shifted(by - 1))
        && holds(&units, numbers, tolerance * NOISE)
    {
        return Some(Grid::cubic(units));
    }
    let mut grid = Grid::cubic(rounding.clone());
    for axis in 0..width {
        let (scale, native) = fit_scale(&column(axis).collect::<Vec<_>>(), tolerance, style);
        grid.0[axis] = native.then_some(scale)?;
    }
    Some(grid).filter(|grid| grid.0[..width].iter().any(|scale| scale.step >= 10))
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
    let earlier = NEARBY_STEPS.map(|by| with_step_changed(&rounding, by));
    let bytes =
        (style == Style::Fraction && finest < 1.0 / 255.0).then(|| Scale::plain(255, -1, 1));
    let native = native_scale(values, tolerance, finest).or_else(|| {
        let is_held = |scale: &Scale| holds(scale, values, tolerance * NOISE);
        let growing = |scale: &Scale| {
            fewest_digits(scale.clone(), values, tolerance * NOISE, tolerance * NOISE)
        };
        (earlier.iter().cloned().chain(bytes).find(is_held))
            .or_else(|| earlier.iter().map(growing).find(is_held))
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

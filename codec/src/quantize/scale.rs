//! The values that one coordinate may take, numbered by consecutive integers.
//!
//! A plain scale is the multiples of `step * radix^exponent`. A scale with `digits` is that near
//! zero and, farther out, the numbers of so many significant digits. This one shape covers fixed
//! decimals, the four digits that 3ds Max writes, frames of an animation, and all 32-bit floats.

use glam::DVec3;

use crate::DecodeError;
use crate::entropy::Model;
use crate::entropy::contexts::{Count, Flag};

/// Adding this and taking it away again rounds a double to the nearest integer, ties to even.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// Indices stay small enough that their differences can be coded.
const LARGEST_INDEX: f64 = (1_u64 << 46) as f64;
/// Beyond the largest 32-bit float.
const TOO_LARGE: f64 = 1e39;
const LARGEST_EXPONENT: i32 = 160;
const LARGEST_DIGITS: f64 = 1e10;

#[inline]
fn round(x: f64) -> f64 {
    (x + ROUNDER) - ROUNDER
}

/// `radix^|exponent|` by repeated multiplication, which every language does alike.
pub(crate) fn power(radix: u32, exponent: i32) -> f64 {
    (0..exponent.unsigned_abs()).fold(1.0, |power, _| power * f64::from(radix))
}

/// Evenly spaced values: a count, times `times`, over `over`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Run {
    times: f64,
    over: f64,
    per_unit: f64,
    /// The run's first value, and its index.
    first: f64,
    first_index: f64,
    /// An index less its count.
    shift: f64,
}

impl Run {
    fn new(radix: u32, exponent: i32, step: u32, first_count: f64, first_index: f64) -> Self {
        let power = power(radix, exponent);
        let (times, over) =
            if exponent < 0 { (f64::from(step), power) } else { (f64::from(step) * power, 1.0) };
        Self {
            times,
            over,
            per_unit: over / times,
            first: first_count * times / over,
            first_index,
            shift: first_index - first_count,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scale {
    pub(crate) radix: u32,
    pub(crate) exponent: i32,
    pub(crate) step: u32,
    /// The significant digits of large values, or 0 if the step never grows.
    pub(crate) digits: u32,
    /// Whether -0 is a value of its own, just below 0.
    pub(crate) signed_zero: bool,
    /// Whether it has neither `digits` nor a signed zero, as nearly all do.
    is_simple: bool,
    plain: Run,
    /// Each power of the radix beyond the plain run.
    decades: Vec<Run>,
}

impl Default for Scale {
    fn default() -> Self {
        Self::plain(10, 0, 1)
    }
}

impl Scale {
    /// The exponent expected of a decimal scale that follows no other.
    pub(crate) const USUAL_EXPONENT: i32 = -4;

    pub(crate) fn plain(radix: u32, exponent: i32, step: u32) -> Self {
        Self::new(radix, exponent, step, 0, false)
    }

    pub(crate) fn new(
        radix: u32,
        exponent: i32,
        step: u32,
        digits: u32,
        signed_zero: bool,
    ) -> Self {
        let mut decades = Vec::new();
        if digits > 0 {
            // The first decade is the first whose spacing is wider than the step.
            let wider = step.ilog(radix) as i32 + 1;
            let lowest = power(radix, digits as i32 - 1);
            let mut index = (lowest * power(radix, wider) / f64::from(step)).ceil();
            while decades.last().is_none_or(|run: &Run| run.first < TOO_LARGE) {
                decades.push(Run::new(
                    radix,
                    exponent + wider + decades.len() as i32,
                    1,
                    lowest,
                    index,
                ));
                index += lowest * f64::from(radix - 1);
            }
        }
        let (plain, is_simple) =
            (Run::new(radix, exponent, step, 0.0, 0.0), digits == 0 && !signed_zero);
        Self { radix, exponent, step, digits, signed_zero, is_simple, plain, decades }
    }

    /// Every 32-bit float.
    pub(crate) fn floats(signed_zero: bool) -> Self {
        Self::new(2, -149, 1, 24, signed_zero)
    }

    pub(crate) fn with_digits(&self, digits: u32) -> Self {
        Self::new(self.radix, self.exponent, self.step, digits, self.signed_zero)
    }

    /// The last run that has `started`.
    #[inline]
    fn run(&self, started: impl Fn(&Run) -> bool) -> &Run {
        self.decades[..self.decades.partition_point(started)].last().unwrap_or(&self.plain)
    }

    /// The index of the value nearest to `value`.
    #[inline]
    pub(crate) fn index(&self, value: f64) -> i64 {
        if self.is_simple {
            round(value * self.plain.per_unit).clamp(-LARGEST_INDEX, LARGEST_INDEX) as i64
        } else {
            self.general_index(value)
        }
    }

    fn general_index(&self, value: f64) -> i64 {
        let size = value.abs();
        let run = self.run(|run| run.first <= size);
        let count = (round(size * run.per_unit) + run.shift).clamp(0.0, LARGEST_INDEX) as i64;
        if value < 0.0 || 1.0 / value < 0.0 { -count - i64::from(self.signed_zero) } else { count }
    }

    #[inline]
    pub(crate) fn value(&self, index: i64) -> f64 {
        if self.is_simple {
            index as f64 * self.plain.times / self.plain.over
        } else {
            self.general_value(index)
        }
    }

    fn general_value(&self, index: i64) -> f64 {
        let count = if index < 0 { -index - i64::from(self.signed_zero) } else { index } as f64;
        let run = self.run(|run| run.first_index <= count);
        let size = (count - run.shift) * run.times / run.over;
        if index < 0 { -size } else { size }
    }

    #[inline]
    pub(crate) fn snap(&self, value: f64) -> f64 {
        self.value(self.index(value))
    }

    /// The distance between the values around `value`.
    #[inline]
    pub(crate) fn spacing(&self, value: f64) -> f64 {
        let run = self.run(|run| run.first <= value.abs());
        run.times / run.over
    }

    /// How many values there are in a unit of length, around `value`.
    #[inline(always)]
    pub(crate) fn per_unit(&self, value: f64) -> f64 {
        if self.is_simple {
            self.plain.per_unit
        } else {
            self.run(|run| run.first <= value.abs()).per_unit
        }
    }

    /// How far `value` is past the nearest on the scale, in indices.
    #[inline(always)]
    pub(crate) fn past_index(&self, value: f64) -> f64 {
        let count = value * self.per_unit(value);
        count - round(count)
    }

    /// About how many indices lie between a value and one `reach` farther from zero.
    #[inline]
    pub(crate) fn steps(&self, value: f64, reach: f64) -> u64 {
        (reach * self.per_unit(value.abs() + reach) + 0.5).min(LARGEST_INDEX) as u64
    }

    /// Codes a scale. `usual` is the exponent expected of a decimal one.
    pub(crate) fn code(&self, model: &mut impl Model, usual: i32) -> Result<Self, DecodeError> {
        let radix = if model.flag(Flag::Decimal, self.radix == 10) {
            10
        } else {
            model.count(Count::Radix, self.radix as usize - 2) + 2
        };
        let usual = if radix == 10 { usual } else { -1 };
        let exponent =
            i64::from(usual) + model.difference(Count::Exponent, i64::from(self.exponent - usual));
        let step = model.count(Count::Step, self.step as usize - 1) + 1;
        let digits = model.count(Count::Digits, self.digits as usize);
        let signed_zero = model.flag(Flag::SignedZero, self.signed_zero);

        let scale = || {
            let (radix, step, digits) = (
                u32::try_from(radix).ok()?,
                i32::try_from(step).ok()? as u32,
                u8::try_from(digits).ok()?,
            );
            let exponent = i32::try_from(exponent)
                .ok()
                .filter(|exponent| exponent.unsigned_abs() <= LARGEST_EXPONENT as u32)?;
            let sane =
                power(radix, digits.into()) <= LARGEST_DIGITS && power(radix, exponent) < 1e60;
            sane.then(|| Self::new(radix, exponent, step, digits.into(), signed_zero))
        };
        scale().ok_or(DecodeError::Malformed("a scale is out of range"))
    }
}

/// A scale for each axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Grid(pub(crate) [Scale; 3]);

impl Grid {
    pub(crate) fn cubic(scale: Scale) -> Self {
        Self([scale.clone(), scale.clone(), scale])
    }

    #[inline]
    pub(crate) fn snap(&self, vector: DVec3) -> DVec3 {
        DVec3::new(self.0[0].snap(vector.x), self.0[1].snap(vector.y), self.0[2].snap(vector.z))
    }

    /// Codes the scales of the first `width` axes.
    pub(crate) fn code(
        &self,
        model: &mut impl Model,
        width: usize,
        usual: i32,
    ) -> Result<Self, DecodeError> {
        let mut grid = Self::cubic(self.0[0].code(model, usual)?);
        for axis in 1..width {
            let same = model.flag(Flag::SameScale, self.0[axis] == self.0[axis - 1]);
            grid.0[axis] = if same {
                grid.0[axis - 1].clone()
            } else {
                self.0[axis].code(model, grid.0[0].exponent)?
            };
        }
        Ok(grid)
    }
}

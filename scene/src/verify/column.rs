//! An array of vectors in both scenes, and how far apart two of its vectors are.

use glam::{DQuat, DVec3};

use super::verdict::{Fault, Rule, WorstErrors};

/// One thing as both scenes have it, indexed by [`ORIGINAL`] and [`DECODED`].
pub(super) type Pair<T> = [T; 2];
pub(super) const ORIGINAL: usize = 0;
pub(super) const DECODED: usize = 1;
pub(super) const SIDES: Pair<usize> = [ORIGINAL, DECODED];

/// Lets a bound be worked out by another formula, with other rounding, than the encoder's.
pub(super) const BOUND_SLACK: f64 = 1.0 + 1e-6;

/// What the numbers mean, which decides their width and how an error is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    Position,
    Height,
    TexCoord,
    Normal,
    Color,
    Time,
    AnimatedPosition,
    MorphPoint,
    AnimatedScalar,
    Rotation,
}

impl Quantity {
    pub fn width(self) -> usize {
        match self {
            Self::Height | Self::Time | Self::AnimatedScalar => 1,
            Self::TexCoord => 2,
            Self::Position
            | Self::Normal
            | Self::Color
            | Self::AnimatedPosition
            | Self::MorphPoint => 3,
            Self::Rotation => 4,
        }
    }

    pub fn is_angular(self) -> bool {
        matches!(self, Self::Normal | Self::Rotation)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Position => "point",
            Self::Height => "height",
            Self::TexCoord => "texture coordinate",
            Self::Normal => "normal",
            Self::Color => "colour",
            Self::Time => "key",
            Self::AnimatedPosition | Self::MorphPoint | Self::AnimatedScalar => "key value",
            Self::Rotation => "rotation",
        }
    }
}

/// An array in both scenes, with the error allowed between a vector and its counterpart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column<'a> {
    pub quantity: Quantity,
    pub values: Pair<&'a [f32]>,
    /// For one component, but a distance for a morph's point and radians for an angular quantity.
    /// Zero demands the same bits.
    pub bound: f64,
}

impl<'a> Column<'a> {
    pub fn new(quantity: Quantity, values: Pair<&'a [f32]>, bound: f64) -> Self {
        Self { quantity, values, bound: bound * BOUND_SLACK }
    }

    pub fn count(&self, side: usize) -> usize {
        self.values[side].len() / self.quantity.width()
    }

    pub fn vector(&self, side: usize, index: usize) -> &'a [f32] {
        let width = self.quantity.width();
        &self.values[side][index * width..][..width]
    }

    /// The distance between an original and a decoded vector, in the unit of the bound.
    pub fn distance(&self, indices: Pair<usize>) -> f64 {
        let [original, decoded] = SIDES.map(|side| self.vector(side, indices[side]));
        let distance = match self.quantity {
            // The angle between equal rotations would be left with the noise of rounding.
            Quantity::Rotation if original == decoded => 0.0,
            Quantity::Normal => angle_between(point(original), point(decoded)),
            Quantity::MorphPoint => point(original).distance(point(decoded)),
            Quantity::Rotation => turn_between(rotation(original), rotation(decoded)),
            _ => {
                let mut largest = 0.0;
                for (&before, &after) in original.iter().zip(decoded) {
                    let gap = (f64::from(before) - f64::from(after)).abs();
                    if gap > largest || gap.is_nan() {
                        largest = gap;
                    }
                }
                largest
            }
        };
        if distance.is_nan() { f64::INFINITY } else { distance }
    }

    /// The error between an original and a decoded vector, if it is within the bound.
    pub fn error(&self, indices: Pair<usize>) -> Option<f64> {
        if self.bound == 0.0 {
            let [original, decoded] = SIDES.map(|side| self.vector(side, indices[side]));
            let same = original.iter().zip(decoded).all(|(a, b)| a.to_bits() == b.to_bits());
            return same.then_some(0.0);
        }
        Some(self.distance(indices)).filter(|&distance| distance <= self.bound)
    }

    pub fn record(&self, error: f64, worst: &mut WorstErrors) {
        let (slot, error) = match self.quantity {
            Quantity::Position | Quantity::Height => (&mut worst.position, error),
            Quantity::TexCoord => (&mut worst.tex_coord, error),
            Quantity::Normal => (&mut worst.normal_degrees, error.to_degrees()),
            Quantity::Color => (&mut worst.color, error),
            Quantity::Time => (&mut worst.key_time, error),
            Quantity::AnimatedPosition | Quantity::MorphPoint | Quantity::AnimatedScalar => {
                (&mut worst.track_value, error)
            }
            Quantity::Rotation => (&mut worst.rotation_degrees, error.to_degrees()),
        };
        *slot = slot.max(error);
    }

    /// Checks each pair of an original and a decoded index.
    pub fn compare(
        &self,
        pairs: impl Iterator<Item = Pair<usize>>,
        worst: &mut WorstErrors,
    ) -> Result<(), Fault> {
        let mut largest = 0.0;
        for indices in pairs {
            match self.error(indices) {
                Some(error) if error > largest => largest = error,
                Some(_) => {}
                None => return Err(Fault::new(Rule::Error, self.describe(indices))),
            }
        }
        self.record(largest, worst);
        Ok(())
    }

    /// Checks an array that has to keep its count and its order.
    pub fn compare_in_order(&self, worst: &mut WorstErrors) -> Result<(), Fault> {
        let [before, after] = SIDES.map(|side| self.count(side));
        if self.values[ORIGINAL].len() != self.values[DECODED].len() {
            let noun = self.quantity.noun();
            return Err(Fault::new(Rule::Order, format!("{before} {noun}s became {after}")));
        }
        self.compare((0..before).map(|index| [index; 2]), worst)
    }

    /// Says how a vector breaks the bound.
    pub fn describe(&self, indices: Pair<usize>) -> String {
        let [before, after] = SIDES.map(|side| spell(self.vector(side, indices[side])));
        let (distance, bound) = (self.distance(indices), self.bound);
        let excess = if bound == 0.0 {
            "not the same 32-bit floats".to_owned()
        } else if self.quantity.is_angular() {
            let (distance, bound) = (distance.to_degrees(), bound.to_degrees());
            format!("off by {distance:.4} degrees where {bound:.4} are allowed")
        } else {
            format!("off by {distance:.3e} where {bound:.3e} is allowed")
        };
        let (noun, index) = (self.quantity.noun(), indices[ORIGINAL]);
        format!("{noun} {index} ({before}) became ({after}), {excess}")
    }

    /// Three numbers that each differ by at most the bound between matching vectors.
    pub fn features(&self, side: usize, index: usize) -> [f32; 3] {
        let vector = self.vector(side, index);
        if self.quantity == Quantity::Normal {
            return point(vector).normalize_or_zero().as_vec3().to_array();
        }
        std::array::from_fn(|axis| vector.get(axis).copied().unwrap_or(0.0))
    }
}

/// The longest side of the box around `values`, which hold vectors of `width` numbers.
pub(super) fn longest_side(values: &[f32], width: usize) -> f64 {
    sides(values, width).fold(0.0, f64::max)
}

/// The diagonal of the box around `points`.
pub(super) fn diagonal(points: &[f32]) -> f64 {
    sides(points, 3).map(|side| side.max(0.0)).fold(0.0, f64::hypot)
}

fn sides(values: &[f32], width: usize) -> impl Iterator<Item = f64> {
    let side = move |axis: usize| {
        let along = values.iter().skip(axis).step_by(width);
        let (low, high) = along.fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), &value| {
            (low.min(value), high.max(value))
        });
        f64::from(high) - f64::from(low)
    };
    (0..width).map(side)
}

pub(super) fn spell(vector: &[f32]) -> String {
    vector.iter().map(f32::to_string).collect::<Vec<_>>().join(" ")
}

pub(super) fn point(vector: &[f32]) -> DVec3 {
    DVec3::new(vector[0].into(), vector[1].into(), vector[2].into())
}

/// A zero vector has no direction, and so matches only itself.
fn angle_between(first: DVec3, second: DVec3) -> f64 {
    if (first == DVec3::ZERO) != (second == DVec3::ZERO) {
        return std::f64::consts::PI;
    }
    if first == second {
        return 0.0;
    }
    first.cross(second).length().atan2(first.dot(second))
}

/// Viewers take a zero axis as no turn at all.
pub(super) fn rotation(axis_angle: &[f32]) -> DQuat {
    match point(axis_angle).try_normalize() {
        Some(axis) => DQuat::from_axis_angle(axis, axis_angle[3].into()),
        None => DQuat::IDENTITY,
    }
}

fn turn_between(first: DQuat, second: DQuat) -> f64 {
    let turn = first.conjugate() * second;
    2.0 * turn.xyz().length().atan2(turn.w.abs())
}

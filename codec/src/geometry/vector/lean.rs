//! Codes a vector of a lean array, from the covariance of the misses around it.
//!
//! Measured data misses in some directions far more than in others: a scanner along its line of
//! sight, a limb along its swing. So each axis is told from the misses of the axes before it (the
//! covariance's LDL factors), and widens when those were surprising, as Student's t has it.

use glam::DVec3;

use super::{EXACT, Hints, LATTICE, SMOOTH, VectorCoder, bit_length, gap};
use crate::entropy::{Channel, Coder, Model, contexts, known};
use crate::quantize::Grid;

/// The degrees of freedom of the misses' distribution.
const FREEDOM: f64 = 3.0;
/// The share of a vector's own miss in the covariance that it passes on.
const NOVELTY: f64 = 0.42;
/// The variance, in squared steps, that rounding adds to any miss.
const ROUNDING: f64 = 0.12;
/// The guesses that a lean array chooses from, and how much the encoder holds against each.
const CHOICES: [(usize, f64); 5] =
    [(SMOOTH, 1.0), (LATTICE, 1.35), (EXACT, 1.35), (LATTICE + 1, 1.5), (LATTICE + 2, 1.8)];

/// A symmetric matrix, in squared steps: xx, yy, zz, xy, xz, yz.
type Covariance = [f32; 6];

/// How a vector of a lean array was coded.
#[derive(Clone, Copy, Default)]
pub(super) struct LeanTrace {
    covariance: Covariance,
    choice: u8,
}

/// A covariance grows much faster than it shrinks, so it starts small.
const START: LeanTrace = LeanTrace { covariance: [16.0, 16.0, 16.0, 0.0, 0.0, 0.0], choice: 0 };

/// A covariance as the variance of each axis given those before, and how it leans on them.
struct Factors {
    variances: [f64; 3],
    inverses: DVec3,
    y_on_x: f64,
    z_on_x: f64,
    z_on_y: f64,
}

impl Factors {
    #[inline]
    fn of([xx, yy, zz, xy, xz, yz]: [f64; 6]) -> Self {
        let x = xx + ROUNDING;
        let over_x = 1.0 / x;
        let (y_on_x, z_on_x) = (xy * over_x, xz * over_x);
        let y = (yy - y_on_x * xy).max(0.0) + ROUNDING;
        let shared = yz - z_on_x * xy;
        let over_y = 1.0 / y;
        let z_on_y = shared * over_y;
        let z = (zz - z_on_x * xz - z_on_y * shared).max(0.0) + ROUNDING;
        Self {
            variances: [x, y, z],
            inverses: DVec3::new(over_x, over_y, 1.0 / z),
            y_on_x,
            z_on_x,
            z_on_y,
        }
    }

    /// The squared length of a miss, in standard deviations.
    #[inline]
    fn surprise(&self, miss: DVec3) -> f64 {
        let y = miss.y - self.y_on_x * miss.x;
        let own = DVec3::new(miss.x, y, miss.z - self.z_on_x * miss.x - self.z_on_y * y);
        (own * own).dot(self.inverses)
    }
}

impl VectorCoder {
    #[inline(always)]
    pub(super) fn code_lean<C: Channel>(
        &self,
        model: &mut Coder<C>,
        hints: &Hints,
        grid: &Grid,
        wanted: DVec3,
    ) -> (DVec3, LeanTrace) {
        let (unit, per_unit) = (self.layout.unit, 1.0 / self.layout.unit);
        let first = self.lean_traces.get(hints.near[0] as usize).unwrap_or(&START);
        let second = self.lean_traces.get(hints.near[1] as usize).unwrap_or(first);
        let third = self.lean_traces.get(hints.near[2] as usize).unwrap_or(second);
        let around: [f64; 6] = std::array::from_fn(|at| {
            (f64::from(first.covariance[at])
                + f64::from(second.covariance[at])
                + f64::from(third.covariance[at]))
                * (1.0 / 3.0)
        });
        let factors = Factors::of(around);

        let choice = if hints.guesses[LATTICE + 1].is_some() {
            self.code_lean_choice(model, hints, &factors, first, wanted)
        } else {
            0
        };
        let guess = hints.guesses[CHOICES[choice].0].unwrap_or_default();

        let (mut value, mut own, mut surprise) = (DVec3::ZERO, [0.0; 3], 0.0);
        for number in 0..self.layout.width {
            let lean = match number {
                0 => 0.0,
                1 => factors.y_on_x * own[0],
                _ => factors.z_on_x * own[0] + factors.z_on_y * own[1],
            };
            let (guess, variance) = (guess[number] + lean * unit, factors.variances[number]);
            let stretch = 1.5 * variance * unit * unit / (FREEDOM + number as f64);
            let width = if self.values.is_empty() {
                self.layout.spread * self.layout.spread
            } else {
                stretch * (FREEDOM + surprise)
            };
            let scale = &grid.0[number];
            let (base, centre, density) =
                (scale.index(guess), scale.past_index(guess), scale.per_unit(guess));
            let width = width * (density * density);
            let residual = if C::ENCODES { scale.index(wanted[number]) - base } else { 0 };
            value[number] = scale.value(base + model.bell(centre, width, residual));
            own[number] = (value[number] - guess) * per_unit;
            surprise += own[number] * own[number] * factors.inverses[number];
        }

        let miss = (value - guess) * per_unit;
        let weighted =
            miss * (NOVELTY * (FREEDOM + self.layout.width as f64) / (FREEDOM + surprise));
        let products = [
            weighted.x * miss.x,
            weighted.y * miss.y,
            weighted.z * miss.z,
            weighted.x * miss.y,
            weighted.x * miss.z,
            weighted.y * miss.z,
        ];
        let covariance =
            std::array::from_fn(|at| (around[at] * (1.0 - NOVELTY) + products[at]) as f32);
        (value, LeanTrace { covariance, choice: choice as u8 })
    }

    /// Codes which of the [`CHOICES`] to start from. `near` is the trace of a neighbour.
    #[inline(always)]
    fn code_lean_choice<M: Model>(
        &self,
        model: &mut M,
        hints: &Hints,
        factors: &Factors,
        near: &LeanTrace,
        wanted: DVec3,
    ) -> usize {
        let (unit, per_unit) = (self.layout.unit, 1.0 / self.layout.unit);
        let cost = |&(guess, penalty): &(usize, f64)| {
            hints.guesses[guess].map_or(f64::MAX, |guess| {
                (FREEDOM + factors.surprise((wanted - guess) * per_unit)) * penalty
            })
        };
        let costs = known(model, || CHOICES.each_ref().map(cost));
        let best =
            (0..CHOICES.len()).fold(0, |best, at| if costs[at] < costs[best] { at } else { best });
        let apart =
            hints.guesses[LATTICE].zip(hints.guesses[EXACT]).map_or(0, |(second, first)| {
                let [x, y, z] = factors.variances;
                1 + bit_length((gap(second, first) / unit / (x + y + z).sqrt() / 2.0) as u64, 2)
            });
        let last = CHOICES.len() - 1;
        for (choice, &(guess, _)) in CHOICES[..last].iter().enumerate() {
            let contexts = [
                contexts::LEAN_CHOICE.at([choice, apart, usize::from(near.choice != 0)]),
                model.hashed(hints.valences, apart as u32) + choice,
            ];
            if hints.guesses[guess].is_some() && model.bit(contexts, choice == best) {
                return choice;
            }
        }
        last
    }
}

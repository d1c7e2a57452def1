//! Codes one vector, given guesses at it. Points, attributes and key values all pass through here.
//!
//! The encoder names the guess to start from. Then, axis by axis, the value is
//!
//! 1. one of a few candidates: another guess's component, or that of an earlier vector that agrees
//!    with this one so far;
//! 2. or a residual, whose size is foretold from the misses around it.
//!
//! Large measured data gains nothing from the candidates, so an array may be [`lean`].

mod axes;
mod choice;
mod layout;
mod lean;
mod repeats;

use glam::DVec3;

use super::dictionary::Dictionary;
use crate::connectivity::NONE;
use crate::entropy::{Channel, Coder, Model, given, log2};
use crate::quantize::{Grid, Scale};
pub(crate) use layout::{Layout, MOST_GRIDS};
use lean::LeanTrace;

/// How many guesses a predictor may offer. Their places follow.
pub(crate) const GUESSES: usize = 10;
/// A guess that is either very good or useless, such as a match.
pub(crate) const SPECIAL: usize = 0;
/// The best all-round guess. It is always there.
pub(crate) const SMOOTH: usize = 1;
/// A guess made exactly from the neighbours, such as a parallelogram.
pub(crate) const EXACT: usize = 2;
/// The values of the two nearest neighbours, and two more.
pub(crate) const NEAR: usize = 3;
/// Other places that a regular grid has for a point, whichever way its cells are cut.
pub(crate) const LATTICE: usize = 7;

/// The ways that an axis gets its value: first the candidates, numbered as their guesses are.
const CHOSEN: usize = 1;
const ECHO: usize = LATTICE;
const RESIDUAL: usize = ECHO + 1;
/// The number of those ways, and a stand-in for none.
pub(crate) const WAYS: usize = RESIDUAL + 1;
const NO_WAY: usize = 0;

/// The number of things that the size of a miss is foretold from.
pub(crate) const OMENS: usize = 5;

/// What vectors stand for. Each kind has weights of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Point,
    TexCoord,
    Normal,
    Color,
    Key,
}

/// What a predictor knows about the next vector.
#[derive(Clone, Copy)]
pub(crate) struct Hints {
    pub(crate) guesses: [Option<DVec3>; GUESSES],
    /// Slots nearby, whose misses tell of this one's; beyond all slots where there are fewer.
    pub(crate) near: [u32; 3],
    /// The valences around here, four bits each.
    pub(crate) valences: u32,
    /// How much was known, from 0 to 7.
    pub(crate) situation: usize,
    /// How far to trust the special guess, from 0 to 3.
    pub(crate) trust: usize,
    /// How far apart the values are around here.
    pub(crate) extent: f64,
}

impl Hints {
    pub(crate) fn around(guess: DVec3) -> Self {
        let mut guesses = [None; GUESSES];
        guesses[SMOOTH] = Some(guess);
        Self { guesses, near: [NONE; 3], valences: 0, situation: 0, trust: 0, extent: 0.0 }
    }
}

/// What an encoder wants coded.
#[derive(Clone, Copy, Default)]
pub(crate) struct Target {
    pub(crate) value: DVec3,
    pub(crate) grid: u32,
    /// A direction, and the cosine of an angle around it within which any normal will do.
    pub(crate) leeway: Option<(DVec3, f64)>,
}

/// How a vector was coded.
#[derive(Clone, Copy, Default)]
struct Trace {
    /// The logarithm of each axis's miss, in coding order.
    misses: [f64; 3],
    ways: [u8; 3],
    guess: u8,
}

/// Codes the vectors of one array, slot by slot.
#[derive(Clone)]
pub(crate) struct VectorCoder {
    pub(crate) layout: Layout,
    pub(crate) values: Vec<DVec3>,
    traces: Vec<Trace>,
    lean_traces: Vec<LeanTrace>,
    /// The grid of each value, if there are several.
    grid_of: Vec<u32>,
    dictionaries: [Dictionary; 3],
    /// The recent size of misses, by class of guess and place in the coding order.
    running: [[f64; 3]; 3],
    /// The last vector's guess and ways, four bits each.
    history: u32,
}

/// What is fixed for a vector before its axes are coded.
struct Setting<'a> {
    hints: &'a Hints,
    near: [Trace; 2],
    grid: &'a Grid,
    /// As bits, the guesses that differ from all before them by half a step or more.
    distinct: u32,
}

impl<'a> Setting<'a> {
    fn new(hints: &'a Hints, near: [Trace; 2], layout: &'a Layout, grid: usize) -> Self {
        let mut distinct = 0;
        for (number, guess) in hints.guesses.iter().enumerate() {
            let Some(guess) = guess else { continue };
            let differs = |earlier: usize| {
                gap(hints.guesses[earlier].unwrap_or_default(), *guess) >= layout.unit * 0.5
            };
            distinct |= u32::from(each_bit(distinct).all(differs)) << number;
        }
        Self { hints, near, grid: &layout.grids[grid], distinct }
    }
}

/// The places of the bits that are set, from the lowest.
#[inline]
fn each_bit(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// One axis of a vector, about to be coded.
struct Axis<'a> {
    number: usize,
    /// Its place in the coding order.
    turn: usize,
    scale: &'a Scale,
    guess: f64,
    /// The index nearest to the guess.
    base: i64,
    /// How many indices away the value is expected.
    typical: u64,
    /// The way of the axis before.
    last_way: usize,
    class: usize,
}

/// Guesses fall in three classes, which miss in different ways.
fn class_of(guess: usize) -> usize {
    match guess {
        SPECIAL => 0,
        SMOOTH | EXACT | LATTICE.. => 1,
        _ => 2,
    }
}

/// The distance between two vectors, summed over the axes.
#[inline]
pub(crate) fn gap(a: DVec3, b: DVec3) -> f64 {
    (a - b).abs().element_sum()
}

/// The number of bits in `value`, up to `most`.
#[inline]
fn bit_length(value: u64, most: usize) -> usize {
    (64 - value.leading_zeros() as usize).min(most)
}

impl VectorCoder {
    pub(crate) fn new(layout: Layout, capacity: usize) -> Self {
        let (start, lean) = (log2(layout.spread / layout.unit), layout.lean);
        Self {
            layout,
            values: Vec::with_capacity(capacity),
            traces: Vec::with_capacity(if lean { 0 } else { capacity }),
            lean_traces: Vec::with_capacity(if lean { capacity } else { 0 }),
            grid_of: Vec::new(),
            dictionaries: Default::default(),
            running: [[1.0; 3], [start - 4.0; 3], [start - 4.0; 3]],
            history: 0,
        }
    }

    /// The guess that the last vector started from.
    fn last_guess(&self) -> usize {
        self.history as usize >> 12
    }

    /// Codes the next vector and returns it.
    #[inline(always)]
    pub(crate) fn code<C: Channel>(
        &mut self,
        model: &mut Coder<C>,
        hints: &Hints,
        target: &Target,
    ) -> DVec3 {
        let mut grid = 0;
        if self.layout.grids.len() > 1 {
            grid = self.code_grid(model, hints, target.grid);
            self.grid_of.push(grid);
        }
        let value = if self.layout.lean {
            let (value, trace) =
                self.code_lean(model, hints, &self.layout.grids[grid as usize], target.value);
            self.lean_traces.push(trace);
            value
        } else {
            self.code_rich(model, hints, grid as usize, target)
        };
        self.values.push(value);
        value
    }

    #[inline(never)]
    fn code_rich<M: Model>(
        &mut self,
        model: &mut M,
        hints: &Hints,
        grid: usize,
        target: &Target,
    ) -> DVec3 {
        let fallback =
            || Trace { misses: self.running[1], guess: SMOOTH as u8, ..Trace::default() };
        let first = self.traces.get(hints.near[0] as usize).copied().unwrap_or_else(fallback);
        let near = [first, self.traces.get(hints.near[1] as usize).copied().unwrap_or(first)];
        let setting = Setting::new(hints, near, &self.layout, grid);
        let (guess, wanted) =
            if M::ENCODES { self.choose(model, &setting, target) } else { (0, DVec3::ZERO) };
        let guess = self.code_guess(model, &setting, guess);
        let (value, trace) = self.code_axes(model, &setting, guess, wanted);

        let running = &mut self.running[class_of(guess)];
        for ((running, &miss), &way) in running.iter_mut().zip(&trace.misses).zip(&trace.ways) {
            if usize::from(way) == RESIDUAL {
                *running += (miss - *running) * 0.125;
            }
        }
        for axis in 0..self.layout.width {
            self.dictionaries[axis].push(value[axis]);
        }
        self.history =
            trace.ways.iter().fold(u32::from(trace.guess), |key, &way| key * 16 + u32::from(way));
        self.traces.push(trace);
        value
    }

    fn code_grid(&self, model: &mut impl Model, hints: &Hints, grid: u32) -> u32 {
        let count = self.layout.grids.len() as u32;
        let first = given(&self.grid_of, hints.near[0] as usize);
        if model.bit([model.hashed(first.min(1), 0)], grid == first) {
            first
        } else if first > 0 && model.bit([model.hashed(2, 0)], grid == 0) {
            0
        } else {
            1 + model.pick(count - 1, grid.saturating_sub(1))
        }
    }
}

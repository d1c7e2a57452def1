//! Codes a component that has been seen before: nearby, or in a vector that agrees so far.

use glam::DVec3;

use super::{
    Axis, CHOSEN, ECHO, EXACT, Kind, LATTICE, NEAR, RESIDUAL, Setting, VectorCoder, bit_length,
};
use crate::entropy::{Model, contexts};

/// How many earlier vectors with the same magnitude on an axis are looked at.
const ECHOES: usize = 12;

impl VectorCoder {
    /// Step 1. `so_far` holds the axes before this one, and the order of all.
    pub(super) fn code_repeat<M: Model>(
        &self,
        model: &mut M,
        setting: &Setting,
        axis: &Axis,
        so_far: (DVec3, [usize; 3]),
        wanted: f64,
    ) -> Option<(usize, f64)> {
        let kind = self.layout.kind as usize;
        let mut candidates = [None; RESIDUAL];
        candidates[CHOSEN] = Some(axis.base);
        if self.layout.kind == Kind::Normal && axis.turn == 2 {
            candidates[EXACT] = Some(axis.scale.index(-axis.guess));
        } else {
            for (candidate, guess) in
                candidates.iter_mut().zip(&setting.hints.guesses[..LATTICE]).skip(EXACT)
            {
                *candidate = guess.map(|guess| axis.scale.index(guess[axis.number]));
            }
        }
        let (agreeing, echo) = self.echo(axis, so_far);
        candidates[ECHO] = (agreeing > 0).then(|| axis.scale.index(echo));

        let target = axis.scale.index(wanted);
        let typical_bits = bit_length(axis.typical, 64);
        for way in [CHOSEN, ECHO, NEAR, NEAR + 1, EXACT, NEAR + 2, NEAR + 3] {
            let Some(candidate) = candidates[way] else { continue };
            let mut backers = 0_u32;
            for (other, option) in candidates.iter_mut().enumerate() {
                if option.take_if(|option| *option == candidate).is_some() {
                    backers |= 1 << other;
                }
            }
            let echo = if backers >> ECHO == 0 { 0 } else { agreeing };
            let distance = (bit_length(candidate.abs_diff(axis.base), 64) + 4)
                .saturating_sub(typical_bits)
                .min(8);
            let liked = setting
                .near
                .iter()
                .filter(|trace| usize::from(trace.ways[axis.turn]) == way)
                .count();
            let contexts = [
                contexts::CANDIDATE.at([kind, axis.turn, way]),
                contexts::CANDIDATE_AFTER.at([way, axis.last_way]),
                contexts::CANDIDATE_BACKED.at([
                    axis.turn,
                    echo,
                    backers.count_ones().min(4) as usize,
                    usize::from(way == CHOSEN),
                ]),
                if way == CHOSEN {
                    contexts::CHOSEN.at([axis.class, axis.turn, typical_bits.min(9)])
                } else {
                    contexts::CANDIDATE_DISTANCE.at([echo, distance, liked])
                },
                model.hashed(
                    backers,
                    (axis.number << 12 | axis.class << 8 | axis.last_way << 4 | kind) as u32,
                ),
                model.hashed(self.history, ((axis.turn + 1) << 4 | axis.last_way) as u32) + way,
            ];
            if model.bit(contexts, candidate == target) {
                return Some((way, axis.scale.value(candidate)));
            }
        }
        None
    }

    /// Finds the earlier vectors whose magnitudes agree on most of the axes so far. Returns on how
    /// many, and of what they had on this axis, with either sign, the nearest to the guess.
    fn echo(&self, axis: &Axis, (value, order): (DVec3, [usize; 3])) -> (usize, f64) {
        let known = &order[..axis.turn];
        let (mut most, mut nearest) = (0, 0.0_f64);
        for &by in known {
            for slot in self.dictionaries[by].slots(value[by]).take(ECHOES) {
                let earlier = self.values[slot].abs();
                let agreeing =
                    known.iter().filter(|&&other| earlier[other] == value[other].abs()).count();
                let echo =
                    if axis.guess < 0.0 { -earlier[axis.number] } else { earlier[axis.number] };
                if agreeing > most
                    || agreeing == most && (echo - axis.guess).abs() < (nearest - axis.guess).abs()
                {
                    (most, nearest) = (agreeing, echo);
                }
            }
        }
        (most, nearest)
    }
}

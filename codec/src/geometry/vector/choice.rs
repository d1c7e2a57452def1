//! Which guess a vector starts from: the encoder's search, and the coding of its answer.

use glam::DVec3;

use super::{GUESSES, SMOOTH, Setting, Target, VectorCoder, class_of, each_bit};
use crate::entropy::{Model, Trial, contexts};

/// How many guesses the encoder costs exactly.
const FINALISTS: usize = 3;
/// Nor does it cost those whose misses, multiplied, are this many times the least.
const CLOSE: f64 = 256.0;

impl VectorCoder {
    /// The encoder's search: the cheapest guess, and the value to code with it.
    pub(super) fn choose(
        &self,
        model: &impl Model,
        setting: &Setting,
        target: &Target,
    ) -> (usize, DVec3) {
        let rough = |guess: DVec3| {
            ((guess - target.value).abs() / self.layout.unit + 0.5).element_product().min(1e300)
        };
        let mut ranked = [(f64::MAX, SMOOTH); GUESSES];
        for number in each_bit(setting.distinct) {
            // Of equally near guesses, the earlier is cheaper to name.
            ranked[number] = (
                rough(setting.hints.guesses[number].unwrap_or_default()) * (4 + number) as f64,
                number,
            );
        }
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let likely = [self.last_guess(), setting.distinct.trailing_zeros() as usize];
        let is_close = |rank: usize| rank < FINALISTS && ranked[rank].0 < ranked[0].0 * CLOSE;
        let finalists = ranked.iter().enumerate().filter(|&(rank, entry)| {
            entry.0 < f64::MAX && (is_close(rank) || likely.contains(&entry.1))
        });
        if target.leeway.is_none() && finalists.clone().count() == 1 {
            return (ranked[0].1, target.value);
        }

        let mut best = (f64::MAX, SMOOTH, target.value);
        for (_, &(_, guess)) in finalists {
            let nearer =
                setting.hints.guesses[guess].and_then(|guess| self.nearer_normal(guess, target));
            for value in [Some(target.value), nearer].into_iter().flatten() {
                let mut trial = Trial::of(model);
                self.code_guess(&mut trial, setting, guess);
                if trial.bits() < best.0 {
                    self.code_axes(&mut trial, setting, guess, value);
                }
                if trial.bits() < best.0 {
                    best = (trial.bits(), guess, value);
                }
            }
        }
        (best.1, best.2)
    }

    /// A normal that will do as well as the target, and is nearer to `guess`.
    fn nearer_normal(&self, guess: DVec3, target: &Target) -> Option<DVec3> {
        let (octahedron, (direction, cosine)) = self.layout.octahedron.zip(target.leeway)?;
        let toward = (guess - target.value).clamp_length_max(1.0);
        let options = octahedron.around(guess).chain(octahedron.around(target.value + toward));
        let allowed = options.filter(|point| point.dot(direction) >= cosine * point.length());
        allowed
            .min_by(|a, b| a.distance_squared(guess).total_cmp(&b.distance_squared(guess)))
            .filter(|&point| point != target.value)
    }

    pub(super) fn code_guess(
        &self,
        model: &mut impl Model,
        setting: &Setting,
        guess: usize,
    ) -> usize {
        let (kind, hints) = (self.layout.kind as usize, setting.hints);
        for option in each_bit(setting.distinct) {
            let liked =
                setting.near.iter().filter(|trace| usize::from(trace.guess) == option).count();
            let contexts = [
                contexts::GUESS.at([kind, option, hints.situation]),
                contexts::GUESS_LIKED.at([
                    class_of(option),
                    liked,
                    usize::from(self.last_guess() == option),
                ]),
                contexts::GUESS_TRUST.at([kind, option.min(2), hints.trust]),
                model.hashed(self.history, hints.situation as u32) + option,
            ];
            if setting.distinct >> option == 1 || model.bit(contexts, guess == option) {
                return option;
            }
        }
        SMOOTH
    }
}

//! Key times, as whole frames where the frame scale can be recovered.
//!
//! Modelling packages count in frames, and on export divide by the length and round to a few
//! digits. Undoing that leaves small steps, most of them equal. The decoder then rounds as the
//! exporter did, so that no time moves: on a fast track, even 0.00005 would show.

use crate::DecodeError;
use crate::entropy::contexts::{Count, Flag};
use crate::entropy::{Channel, Coder, Model, Pattern, given};
use crate::quantize::{Scale, fit};

/// Sums of single floats stray about this far from their frames.
const DRIFT: f64 = 0.000_002;
/// The most frames that are tried.
const MOST_FRAMES: u32 = 6000;

/// Key times as whole ticks.
#[derive(Default)]
pub(super) struct Keys {
    /// The ticks in a cycle; 0 if ticks are indices of `written`.
    frames: u32,
    ticks: Vec<i64>,
    /// The scale that the keys were written on, and their indices on it, if those must come back.
    written: Option<(Scale, Vec<i64>)>,
}

impl Keys {
    pub(super) fn fit(keys: &[f32], exact: bool) -> Self {
        let scale = fit::exact_scale(keys, exact);
        let indices: Vec<i64> = keys.iter().map(|&key| scale.index(key.into())).collect();
        let tick = |key: f32, frames: u32| (f64::from(key) * f64::from(frames)).round();
        let error =
            |key: f32, frames: u32| (tick(key, frames) / f64::from(frames) - f64::from(key)).abs();
        // Half a written digit, but a short list may have fewer digits only by chance.
        let rounding = |key: f32| (0.55 * scale.spacing(key.into())).clamp(DRIFT, 0.000_55);
        let fits = |&frames: &u32| {
            keys.iter().rev().all(|&key| key.abs() < 1e6 && error(key, frames) <= rounding(key))
        };

        let coarsest = (0.5 / scale.spacing(1.0)).min(MOST_FRAMES.into()) as u32;
        let even = u32::try_from(keys.len().saturating_sub(1))
            .ok()
            .filter(|&frames| frames > coarsest && frames > 1);
        let Some(frames) = (1..=coarsest).chain(even).find(fits) else {
            return Self { frames: 0, ticks: indices.clone(), written: Some((scale, indices)) };
        };
        let ticks: Vec<i64> = keys.iter().map(|&key| tick(key, frames) as i64).collect();
        let is_kept = |(key, &tick): (&f32, &i64)| {
            (tick as f64 / f64::from(frames)) as f32 == *key && !scale.signed_zero
        };
        let suffices = keys.iter().zip(&ticks).all(is_kept);
        Self { frames, ticks, written: (!suffices).then_some((scale, indices)) }
    }

    /// Codes the keys and returns their times.
    pub(super) fn code<C: Channel>(&self, coder: &mut Coder<C>) -> Result<Vec<f64>, DecodeError> {
        coder.make_room(self.ticks.len());
        let count = coder.count(Count::Keys, self.ticks.len());
        coder.spend(count)?;
        let frames = coder.count(Count::Frames, self.frames as usize);
        let (wanted_scale, indices) = self.written.clone().unwrap_or_default();
        let is_written = frames == 0 || coder.flag(Flag::RoundedKeys, self.written.is_some());
        let scale =
            is_written.then(|| wanted_scale.code(coder, Scale::USUAL_EXPONENT)).transpose()?;
        let end =
            scale.as_ref().filter(|_| frames == 0).map_or(frames as i64, |scale| scale.index(1.0));

        let mut times = Vec::with_capacity(count);
        let (mut tick, mut steps) = (0_i64, Pattern::new(Count::KeyStep));
        for at in 0..count {
            coder.check_length()?;
            let wanted = given(&self.ticks, at);
            let (flag, usual) =
                if at == 0 { (Flag::StartsCycle, 0) } else { (Flag::EndsCycle, end) };
            tick = if (at == 0 || at == count - 1) && coder.flag(flag, wanted == usual) {
                usual
            } else {
                // A key is expected an even share of the remaining time after the last.
                let typical = (end - tick).unsigned_abs() / (count - at) as u64;
                (tick + steps.code_near(coder, typical, wanted - tick)).clamp(-(1 << 50), 1 << 50)
            };
            let time = tick as f64 / frames as f64;
            times.push(match &scale {
                None => time,
                Some(scale) if frames == 0 => scale.value(tick),
                Some(scale) => {
                    let index = scale.index(time);
                    let count = if scale.past_index(time).abs() > 0.49 {
                        Count::RoundedTie
                    } else {
                        Count::Rounded
                    };
                    scale.value(index + coder.difference(count, given(&indices, at) - index))
                }
            });
        }
        Ok(times)
    }
}

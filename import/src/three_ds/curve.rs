//! Tracks: Kochanek-Bartels splines, with tension, continuity, bias and easing at each key.
//!
//! A rotation key is a turn from the key before, and may be of several circles. Taken as a vector
//! (axis times angle) it is a step like that between two positions, so one spline serves all
//! tracks: it gives the part of the step taken so far, which is then applied to the key's value.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use glam::{Quat, Vec3};

use crate::Error;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::Keys;

/// 3D Studio's rate; files do not state one.
pub(super) const FRAMES_PER_SECOND: f32 = 30.0;

/// What a sample counts as, to work out and to write.
const SAMPLE_VALUES: usize = 16;
const RESERVED_BYTES: usize = 8;
const REPEATS: u16 = 0b10;
/// Repeats, and is smooth where it does.
const LOOPS: u16 = 0b11;
/// Tangents this close to the step, as a share of it, make a straight line.
const STRAIGHT: f32 = 1e-4;
/// The fastest turn, in radians a frame, that is believed to go the long way round.
const FASTEST_LONG_TURN: f32 = FRAC_PI_4;

/// What a track holds.
pub(super) trait Value: Copy + PartialEq {
    /// The longest step between two samples.
    const MAX_STEP: f32;
    /// A key's value, and the step that led to it.
    fn read(chunk: &mut Cursor, before: Option<Self>) -> Result<(Self, Vec3), Error>;
    fn moved(self, step: Vec3) -> Self;
    /// The step that was meant by one that takes so many frames.
    fn meant(step: Vec3, _frames: f32) -> Vec3 {
        step
    }
}

impl Value for Vec3 {
    const MAX_STEP: f32 = f32::INFINITY;

    fn read(chunk: &mut Cursor, before: Option<Self>) -> Result<(Self, Vec3), Error> {
        let value = chunk.vec3()?;
        Ok((value, value - before.unwrap_or(value)))
    }

    fn moved(self, step: Vec3) -> Self {
        self + step
    }
}

impl Value for f32 {
    const MAX_STEP: f32 = f32::INFINITY;

    fn read(chunk: &mut Cursor, before: Option<Self>) -> Result<(Self, Vec3), Error> {
        let value = chunk.f32()?;
        Ok((value, Vec3::X * (value - before.unwrap_or(value))))
    }

    fn moved(self, step: Vec3) -> Self {
        self + step.x
    }
}

impl Value for Quat {
    const MAX_STEP: f32 = FRAC_PI_2;

    fn read(chunk: &mut Cursor, before: Option<Self>) -> Result<(Self, Vec3), Error> {
        // Stored angles are clockwise.
        let step = -chunk.f32()? * chunk.vec3()?.normalize_or_zero();
        Ok((before.unwrap_or(Self::IDENTITY).moved(step), step))
    }

    fn moved(self, step: Vec3) -> Self {
        if step == Vec3::ZERO {
            return self;
        }
        (Self::from_scaled_axis(step) * self).normalize()
    }

    /// Where a quaternion changes sign, exporters write a small turn as nearly a whole circle.
    fn meant(step: Vec3, frames: f32) -> Vec3 {
        let angle = step.length();
        if (PI..=TAU.next_up()).contains(&angle) && angle > FASTEST_LONG_TURN * frames {
            return step * (1.0 - TAU / angle);
        }
        step
    }
}

struct Key<T> {
    frame: f32,
    value: T,
    /// From the key before.
    step: Vec3,
    tension: f32,
    continuity: f32,
    bias: f32,
    ease_to: f32,
    ease_from: f32,
    arriving: Vec3,
    leaving: Vec3,
}

/// The frames that are played, and how finely.
pub(super) struct Sampling<'a> {
    pub start: f32,
    pub end: f32,
    pub context: &'a Context<'a>,
}

impl Sampling<'_> {
    /// Counts samples that the track at `source` is about to take.
    pub fn spend(&self, samples: f32, source: Cursor) -> Result<(), Error> {
        let values = (samples as usize).saturating_mul(SAMPLE_VALUES);
        source.spend(values, "sampling the track", self.context)
    }
}

pub(super) struct Curve<'a, T> {
    source: Cursor<'a>,
    /// Never empty, and in strict order of frames.
    keys: Vec<Key<T>>,
    repeats: bool,
}

impl<'a, T: Value> Curve<'a, T> {
    /// `None` for a track without keys.
    pub fn read(source: Cursor<'a>) -> Result<Option<Self>, Error> {
        let mut chunk = source;
        let mode = chunk.u16()?;
        let _reserved = chunk.take(RESERVED_BYTES, "a track's header")?;
        let mut keys: Vec<Key<T>> = Vec::new();
        for _ in 0..chunk.u32()? {
            let start = chunk;
            let frame = chunk.i32()? as f32;
            let present = chunk.u16()?;
            let mut settings = [0.0; 5];
            for (bit, setting) in settings.iter_mut().enumerate() {
                if present >> bit & 1 != 0 {
                    *setting = chunk.f32()?.clamp(-1.0, 1.0);
                }
            }
            let [tension, continuity, bias, ease_to, ease_from] = settings;
            let (value, mut step) = T::read(&mut chunk, keys.last().map(|key| key.value))?;
            if let Some(replaced) = keys.pop_if(|before| before.frame == frame) {
                step += replaced.step;
            }
            if let Some(before) = keys.last() {
                if before.frame > frame {
                    return Err(start.error(format!("the key at frame {frame} is out of order")));
                }
                step = T::meant(step, frame - before.frame);
            }
            if !step.length().is_finite() {
                return Err(start.error(format!("the key at frame {frame} is too large")));
            }
            keys.push(Key {
                frame,
                value,
                step,
                tension,
                continuity,
                bias,
                ease_to: ease_to.max(0.0),
                ease_from: ease_from.max(0.0),
                arriving: Vec3::ZERO,
                leaving: Vec3::ZERO,
            });
        }
        set_tangents(&mut keys, mode & LOOPS == LOOPS);
        let repeats = mode & REPEATS != 0 && keys.len() > 1;
        Ok((!keys.is_empty()).then_some(Self { source, keys, repeats }))
    }

    pub fn last_frame(&self) -> f32 {
        self.keys[self.keys.len() - 1].frame
    }

    pub fn at(&self, mut frame: f32) -> T {
        let first = &self.keys[0];
        if self.repeats && frame > self.last_frame() {
            let period = self.last_frame() - first.frame;
            frame = self.last_frame() - (self.last_frame() - frame).rem_euclid(period);
        }
        let next = self.keys.partition_point(|key| key.frame <= frame);
        let from = &self.keys[next.saturating_sub(1)];
        match self.keys.get(next) {
            Some(to) if next > 0 => {
                from.towards(to, (frame - from.frame) / (to.frame - from.frame))
            }
            _ => from.value,
        }
    }

    /// Keys that straight lines can join, or `None` if the value never changes.
    pub fn sample(&self, sampling: &Sampling) -> Result<Option<Keys<T>>, Error> {
        let (start, end) = (sampling.start, sampling.end);
        if end <= start || self.keys[1..].iter().all(|key| key.step == Vec3::ZERO) {
            return Ok(None);
        }
        let period = self.last_frame() - self.keys[0].frame;
        let rounds = if self.repeats { ((end - self.keys[0].frame) / period).ceil() } else { 1.0 };
        let spans = self.keys.iter().zip(&self.keys[1..]);
        let spans: Vec<_> = spans
            .map(|(from, to)| (from, to, from.pieces(to, sampling.context.options.fps)))
            .collect();
        let pieces_a_round: f64 = spans.iter().map(|&(_, _, pieces)| f64::from(pieces)).sum();
        sampling.spend(rounds * pieces_a_round as f32, self.source)?;
        let mut samples = vec![(0.0, self.at(start))];
        for round in 0..rounds as usize {
            for &(from, to, pieces) in &spans {
                // Only the first key of a round is not also the end of a span.
                let first_piece = usize::from(from.frame != self.keys[0].frame);
                for piece in first_piece..=pieces as usize {
                    let share = piece as f32 / pieces;
                    let frame =
                        round as f32 * period + from.frame + share * (to.frame - from.frame);
                    if start < frame && frame < end {
                        samples
                            .push(((frame - start) / FRAMES_PER_SECOND, from.towards(to, share)));
                    }
                }
            }
        }
        samples.push(((end - start) / FRAMES_PER_SECOND, self.at(end)));
        samples.dedup();
        Ok(Some(samples))
    }
}

impl<T: Value> Key<T> {
    /// The value after a share of the time to the next key.
    fn towards(&self, to: &Self, share: f32) -> T {
        if share >= 1.0 {
            return to.value;
        }
        let done = ease(share, self.ease_from, to.ease_to);
        let left = 1.0 - done;
        self.value.moved(
            to.step * (done * done * (3.0 - 2.0 * done))
                + (self.leaving * left - to.arriving * done) * (done * left),
        )
    }

    /// How many straight pieces stand for the way to the next key.
    fn pieces(&self, to: &Self, fps: f32) -> f32 {
        let bend = self.leaving.distance(to.step).max(to.arriving.distance(to.step));
        let is_eased = self.ease_from + to.ease_to > 0.0 && to.step != Vec3::ZERO;
        let is_curved = is_eased || bend > STRAIGHT * to.step.length();
        let seconds = (to.frame - self.frame) / FRAMES_PER_SECOND;
        let for_curve = if is_curved { (seconds * fps).round() } else { 1.0 };
        for_curve.max(((to.step.length() + bend) / T::MAX_STEP).ceil()).max(1.0)
    }

    /// Sets the tangents from the step and the frames on either side.
    fn bend(&mut self, (before, frames_before): (Vec3, f32), (after, frames_after): (Vec3, f32)) {
        let before = before * (1.0 - self.tension) * (1.0 + self.bias);
        let after = after * (1.0 - self.tension) * (1.0 - self.bias);
        // Keeps the speed even between spans of unlike length, unless the key is a corner.
        let weight = |frames: f32| {
            let share = frames / (frames_before + frames_after);
            share + self.continuity.abs() * (0.5 - share)
        };
        let (less, more) = (1.0 - self.continuity, 1.0 + self.continuity);
        self.arriving = (before * less + after * more) * weight(frames_before);
        self.leaving = (before * more + after * less) * weight(frames_after);
    }
}

fn set_tangents<T: Value>(keys: &mut [Key<T>], loops: bool) {
    let spans: Vec<_> =
        keys.windows(2).map(|pair| (pair[1].step, pair[1].frame - pair[0].frame)).collect();
    let (Some(&opening), Some(&closing)) = (spans.first(), spans.last()) else {
        return;
    };
    let last = spans.len();
    for (key, sides) in keys[1..].iter_mut().zip(spans.windows(2)) {
        key.bend(sides[0], sides[1]);
    }
    if loops {
        keys[0].bend(closing, opening);
        keys[last].bend(closing, opening);
        return;
    }
    // A free end has no curvature.
    let (second, last_but_one) = match last {
        1 => (opening.0, closing.0),
        _ => (keys[1].arriving, keys[last - 1].leaving),
    };
    keys[0].leaving = (1.5 * opening.0 - 0.5 * second) * (1.0 - keys[0].tension);
    keys[last].arriving = (1.5 * closing.0 - 0.5 * last_but_one) * (1.0 - keys[last].tension);
}

/// The share of the way gone at `time`, speeding up evenly for `rise` and slowing for `fall`.
fn ease(time: f32, rise: f32, fall: f32) -> f32 {
    let total = (rise + fall).max(1.0);
    let (rise, fall) = (rise / total, fall / total);
    let top_speed = 2.0 / (2.0 - rise - fall);
    if time < rise {
        top_speed * time * time / (2.0 * rise)
    } else if time <= 1.0 - fall {
        top_speed * (time - rise / 2.0)
    } else {
        1.0 - top_speed * (1.0 - time).powi(2) / (2.0 * fall)
    }
}

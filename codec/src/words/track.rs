//! Position and orientation tracks in words.
//!
//! Keys count frames, less an even share of those that remain. Values count steps from the first
//! value, and an axis drops its largest component. The encoder tries settings from coarse to fine,
//! and takes the first whose decoded result keeps the bound.

use glam::{DQuat, DVec3};

use super::deltas::are_near;
use crate::mesh::count_vectors;

use crate::quantize::{finite, fit, power, quaternion, vectors};
use crate::{DecodeError, EncodeError, Track, TrackKind};

/// The most frames that are searched for.
const MOST_FRAMES: i32 = 6000;
/// The farthest that a key may move onto its frame: a little over half of a fourth decimal.
const KEY_SHIFT: f64 = 0.000_06;
/// The same in a track that jumps, where any shift shows.
const JUMP_SHIFT: f64 = 0.000_002;
/// The part of the tolerance that moving the keys may use.
const KEY_SHARE: f64 = 0.5;
/// Leaves room for the rounding of whoever measures an angle.
const ANGLE_SAFETY: f64 = 0.9999;
const MOST_BITS: i32 = 24;
/// For each left-out component of an axis, the two that are written.
const WRITTEN_AXES: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];

/// The fields of a CodedPositionInterpolator or CodedOrientationInterpolator.
#[derive(Clone, Debug, PartialEq)]
pub struct TrackWords {
    /// `key`.
    pub keys: Vec<f32>,
    /// `ks`: the frames in a cycle.
    pub frames: i32,
    /// `keyValue`.
    pub values: Vec<f32>,
    /// What the values are, and how fine.
    pub precision: Precision,
}

/// The step of a track's values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    /// `pos`, for positions.
    Step(f32),
    /// `ob`, for orientations.
    Bits(i32),
}

/// Codes a track. `tolerance` is the largest error of a component, or an angle in radians, and
/// includes what moving the keys onto frames adds. A tolerance of 0 keeps every bit.
///
/// # Errors
/// If the track is of another kind, has no keys or values, or cannot be kept that exactly.
pub fn encode_track(track: &Track, tolerance: f64) -> Result<TrackWords, EncodeError> {
    let width = match track.kind {
        TrackKind::Position => 3,
        TrackKind::Orientation => 4,
        _ => return Err(EncodeError::NoWords("this kind of track")),
    };
    let keys = count_vectors(&track.keys, 1, "key")?;
    if keys.min(count_vectors(&track.values, width, "keyValue")?) == 0 {
        return Err(EncodeError::NoWords("an empty track"));
    }
    let speed = top_speed(track, width);
    let jumps = track.keys.windows(2).any(|pair| pair[0] == pair[1]);
    let allowed = (KEY_SHARE * tolerance / speed.max(f64::MIN_POSITIVE)).min(if jumps {
        JUMP_SHIFT
    } else {
        KEY_SHIFT
    });
    let (frames, keys, shift) =
        write_keys(&track.keys, allowed).ok_or(EncodeError::NoWords("these keys so exactly"))?;

    let tolerance = if shift > 0.0 { tolerance - shift * speed } else { tolerance };
    let written = match track.kind {
        TrackKind::Position => write_positions(&track.values, tolerance),
        _ => write_rotations(&track.values, tolerance),
    };
    let (precision, values) = written.ok_or(EncodeError::NoWords("these values so exactly"))?;
    Ok(TrackWords { keys, frames, values, precision })
}

/// Decodes the words of a track.
///
/// # Errors
/// If they break a rule of the format.
pub fn decode_track(words: &TrackWords) -> Result<Track, DecodeError> {
    let malformed = |why| Err(DecodeError::Malformed(why));
    let TrackWords { keys, frames, values, precision } = words;

    if keys.is_empty() || values.is_empty() {
        return malformed("a track has no keys or no values");
    }
    if *frames < 1 {
        return malformed("ks is below 1");
    }
    let is_projection = |word: &f32| (0.0..6.0).contains(word) && word.fract() == 0.0;
    let (kind, values) = match *precision {
        Precision::Step(step) if values.len().is_multiple_of(3) => {
            (TrackKind::Position, read_positions(values, step))
        }
        Precision::Bits(bits) if values.len().is_multiple_of(4) => {
            if !(1..=MOST_BITS).contains(&bits) {
                return malformed("ob is not from 1 to 24");
            }
            if !values.iter().step_by(4).all(is_projection) {
                return malformed("a projection is not from 0 to 5");
            }
            (TrackKind::Orientation, read_rotations(values, bits))
        }
        _ => return malformed("keyValue ends inside a value"),
    };
    Ok(Track { kind, keys: finite(read_keys(keys, *frames))?, values: finite(values)? })
}

fn frame_of(key: f32, frames: i32) -> f64 {
    (f64::from(key) * f64::from(frames) + 0.5).floor()
}

/// Rewrites the keys between the ends. `step` takes a key or word, with the frame that is
/// predicted for it, and returns the other of the two, with the actual frame.
fn map_keys(keys: &[f32], frames: i32, step: impl Fn(f32, f64) -> (f32, f64)) -> Vec<f32> {
    let count = keys.len();
    let (mut frame, end) = (frame_of(keys[0], frames), frame_of(keys[count - 1], frames));
    let mut mapped = keys.to_vec();
    for at in 1..count - 1 {
        (mapped[at], frame) = step(keys[at], frame + ((end - frame) / (count - at) as f64).floor());
    }
    mapped
}

fn read_keys(words: &[f32], frames: i32) -> Vec<f32> {
    map_keys(words, frames, |word, predicted| {
        let frame = predicted + f64::from(word);
        ((frame / f64::from(frames)) as f32, frame)
    })
}

/// The fewest frames on which no key moves by more than `allowed`, the words, and the largest move.
fn write_keys(keys: &[f32], allowed: f64) -> Option<(i32, Vec<f32>, f64)> {
    let inner = keys.get(1..keys.len() - 1).unwrap_or_default();
    let even = i32::try_from(keys.len() - 1).ok().filter(|&frames| frames > MOST_FRAMES);
    let decimal = (4..=9).map(|digits| 10_i32.pow(digits));
    (1..=MOST_FRAMES).chain(even).chain(decimal).find_map(|frames| {
        let on_frame = |key: f32| (frame_of(key, frames) / f64::from(frames)) as f32;
        if !inner.iter().all(|&key| are_near(&[on_frame(key)], &[key], allowed)) {
            return None;
        }
        let words = map_keys(keys, frames, |key, predicted| {
            let word = (frame_of(key, frames) - predicted) as f32;
            (word, predicted + f64::from(word))
        });
        let decoded = read_keys(&words, frames);
        let keeps_order = (decoded.windows(2).zip(keys.windows(2)))
            .all(|(is, was)| is[0].partial_cmp(&is[1]) == was[0].partial_cmp(&was[1]));
        let shifts = decoded.iter().zip(keys).map(|(&is, &was)| f64::from(is) - f64::from(was));
        let shift = shifts.map(f64::abs).fold(0.0, f64::max);
        (keeps_order && are_near(&decoded, keys, allowed)).then_some((frames, words, shift))
    })
}

/// The fastest change for each unit of key time.
fn top_speed(track: &Track, width: usize) -> f64 {
    let values = || track.values.chunks_exact(width);
    let distance = |from: &[f32], to: &[f32]| match track.kind {
        TrackKind::Orientation => turn(rotation(from), rotation(to)),
        _ => vector(from).distance(vector(to)),
    };
    (track.keys.windows(2).zip(values().zip(values().skip(1))))
        .filter(|(keys, _)| keys[0] < keys[1])
        .map(|(keys, (from, to))| distance(from, to) / (f64::from(keys[1]) - f64::from(keys[0])))
        .fold(0.0, f64::max)
}

/// Each value less the one before, in whole steps from `first`. The first itself is kept. `None`
/// if a word cannot hold its difference: later words would make up for it, and so break a pause.
fn differences(
    values: impl Iterator<Item = DVec3>,
    first: DVec3,
    step: f64,
) -> Option<Vec<[f32; 3]>> {
    let mut sum = DVec3::ZERO;
    let words = values.skip(1).map(|value| {
        let steps = ((value - first) / step).round();
        let word = (steps - sum + 0.0).as_vec3();
        sum += word.as_dvec3();
        (sum == steps).then_some(word.into())
    });
    std::iter::once(Some(first.as_vec3().into())).chain(words).collect()
}

/// Undoes [`differences`].
fn sums(
    mut words: impl Iterator<Item = DVec3>,
    scale: impl Fn(DVec3) -> DVec3,
) -> impl Iterator<Item = [f32; 3]> {
    let first = words.next().unwrap_or_default();
    let later = words.scan(DVec3::ZERO, move |sum, word| {
        *sum += word;
        Some(first + scale(*sum))
    });
    std::iter::once(first).chain(later).map(|value| value.as_vec3().into())
}

fn read_positions(words: &[f32], step: f32) -> Vec<f32> {
    sums(vectors(words, 3), |sum| f64::from(step) * sum).flatten().collect()
}

fn write_positions(values: &[f32], tolerance: f64) -> Option<(Precision, Vec<f32>)> {
    // Rounding the result to a float adds error, so a first try may fail.
    let widths = [2.0, 1.9, 1.5, 0.9].map(|share| share * tolerance.min(1e30));
    let steps = (widths.into_iter().filter(|&width| width > f64::from(f32::MIN_POSITIVE)))
        .map(|width| fit::two_digits(width).spacing(0.0) as f32);
    steps.chain([1.0]).find_map(|step| {
        let words = differences(vectors(values, 3), vector(values), step.into())?.into_flattened();
        are_near(&read_positions(&words, step), values, tolerance)
            .then_some((Precision::Step(step), words))
    })
}

fn levels(bits: i32) -> f64 {
    power(2, bits) - 1.0
}

fn read_rotations(words: &[f32], bits: i32) -> Vec<f32> {
    let rows = || words.chunks_exact(4);
    let summed = sums(rows().map(|row| vector(&row[1..])), |sum| sum / levels(bits));
    let unproject = |(row, [u, v, angle]): (&[f32], [f32; 3])| {
        let (left_out, is_negative) = (row[0] as usize / 2, row[0] as usize % 2 == 1);
        let square = |number: f32| f64::from(number) * f64::from(number);
        let rest = (1.0 - square(u) - square(v)).max(0.0).sqrt() as f32;
        let mut value = [angle; 4];
        value[left_out] = if is_negative { -rest } else { rest };
        let [first, second] = WRITTEN_AXES[left_out];
        (value[first], value[second]) = (u, v);
        value
    };
    rows().zip(summed).flat_map(unproject).collect()
}

fn write_rotations(values: &[f32], tolerance: f64) -> Option<(Precision, Vec<f32>)> {
    let (projections, rows): (Vec<f32>, Vec<DVec3>) = values.chunks_exact(4).map(project).unzip();
    let original: Vec<DQuat> = values.chunks_exact(4).map(rotation).collect();
    (1..=MOST_BITS).find_map(|bits| {
        // The first row needs no more decimals than keep it well within a step.
        let decimals = power(10, (2.0 * levels(bits)).log10().ceil() as i32);
        let first = ((rows[0] * decimals).round() / decimals + 0.0).as_vec3().as_dvec3();
        let deltas = differences(rows.iter().copied(), first, 1.0 / levels(bits))?;
        let words: Vec<f32> = (projections.iter().zip(deltas))
            .flat_map(|(&projection, [u, v, angle])| [projection, u, v, angle])
            .collect();
        let decoded = read_rotations(&words, bits);
        let holds = are_near(&decoded, values, 0.0)
            || tolerance > 0.0 && plays_alike(&original, &decoded, ANGLE_SAFETY * tolerance);
        holds.then_some((Precision::Bits(bits), words))
    })
}

/// The projection of a rotation, with `u`, `v` and the angle. Without an axis nothing turns.
fn project(value: &[f32]) -> (f32, DVec3) {
    let Some(axis) = vector(value).try_normalize() else {
        return (0.0, DVec3::ZERO);
    };
    let left_out = axis.abs().max_position();
    let [u, v] = WRITTEN_AXES[left_out].map(|written| axis[written]);
    ((2 * left_out + usize::from(axis[left_out] < 0.0)) as f32, DVec3::new(u, v, value[3].into()))
}

/// Whether every rotation is near its original. Viewers turn the short way, so near half a turn
/// that must still be the same way.
fn plays_alike(original: &[DQuat], decoded: &[f32], tolerance: f64) -> bool {
    let aligned: Vec<DQuat> = (decoded.chunks_exact(4).map(rotation).zip(original))
        .map(|(is, &was)| if was.dot(is) < 0.0 { -is } else { is })
        .collect();
    let is_reversed = |pair: &[DQuat]| pair[0].dot(pair[1]) < 0.0;
    aligned.iter().zip(original).all(|(&is, &was)| turn(was, is) <= tolerance)
        && aligned.windows(2).map(is_reversed).eq(original.windows(2).map(is_reversed))
}

fn vector(numbers: &[f32]) -> DVec3 {
    glam::Vec3::from_slice(numbers).as_dvec3()
}

fn rotation(value: &[f32]) -> DQuat {
    quaternion(vector(value), value[3].into())
}

fn turn(from: DQuat, to: DQuat) -> f64 {
    let between = from.conjugate() * to;
    2.0 * between.xyz().length().atan2(between.w.abs())
}

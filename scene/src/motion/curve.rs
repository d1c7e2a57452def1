//! One track as the budget sees it: its cap, its cost, and what a tolerance at the keys means
//! between them.

use glam::DQuat;
use vrmlcode_codec::{self as codec, Track, TrackKind, tolerance_for_bits};
use vrmlcode_vrml::NodeId;

use super::pose::quaternion;
use crate::{Options, Style};

/// A morph's point stays within this share of the morph's size.
const MORPH_SHARE: f64 = 1.0 / 2000.0;
/// A position or scalar stays within this share of its track's range.
const RANGE_SHARE: f64 = 1.0 / 256.0;
/// With more keys than this, some key errs by nearly the tolerance, and measuring gains nothing.
const FEW_KEYS: usize = 16;

pub(super) struct Curve<'t> {
    pub job: usize,
    pub node: NodeId,
    track: &'t Track,
    /// What the codec will be given. It starts at the cap and only falls.
    pub tolerance: f64,
    /// About how many bits it costs to halve the tolerance.
    pub weight: f64,
    /// The error at any time, as a distance or an angle, for each unit of tolerance.
    gain: f64,
    style: Style,
    pub note: Option<String>,
}

/// The curve of an interpolator, among curves in file order.
pub(super) fn find(curves: &[Curve], node: NodeId) -> Option<usize> {
    curves.binary_search_by_key(&node, |curve| curve.node).ok()
}

impl<'t> Curve<'t> {
    pub fn new(job: usize, node: NodeId, track: &'t Track, options: &Options) -> Self {
        let mut curve = Self {
            job,
            node,
            track,
            tolerance: 0.0,
            weight: 0.0,
            gain: 0.0,
            style: options.style,
            note: None,
        };
        // Viewers differ in how they play an odd track, so no error can be vouched for.
        if !is_regular(track) {
            return curve;
        }
        let ranges = ranges(track);
        let diagonal = ranges.iter().map(|range| range * range).sum::<f64>().sqrt();
        let longest = ranges.iter().copied().fold(0.0, f64::max);
        // A constant component is exact.
        curve.gain = (ranges.iter().filter(|&&range| range > 0.0).count().max(1) as f64).sqrt();
        curve.tolerance = match track.kind {
            TrackKind::Orientation => {
                // Arcs from nearby ends part in the middle, as meridians do towards the equator.
                let cap = options.angle.to_radians();
                let turn = (frames(track).zip(frames(track).skip(1)))
                    .map(|(from, to)| difference(track.kind, from, to))
                    .fold(0.0, f64::max);
                curve.gain = 1.0 / ((turn + 2.0 * cap) / 4.0).cos();
                cap / curve.gain
            }
            TrackKind::Coordinate => diagonal * MORPH_SHARE / curve.gain,
            TrackKind::Color => options.attribute_tolerances().color,
            TrackKind::Normal => options.attribute_tolerances().normal,
            TrackKind::Position | TrackKind::Scalar => longest * RANGE_SHARE / curve.gain,
        };
        curve.weight = changing_numbers(track) as f64;
        curve
    }

    /// The largest error at any time. Key times add none: they come back exact, or in words pay for
    /// their shift out of the tolerance.
    pub fn error(&self) -> f64 {
        self.gain * self.tolerance
    }

    /// The same, from coding the track where that may prove less. It holds only for the
    /// present tolerance.
    pub fn measured_error(&self) -> f64 {
        let track = self.track;
        let is_worthwhile = self.style == Style::Arithmetic
            && track.keys.len() <= FEW_KEYS
            && track.kind != TrackKind::Coordinate;
        let decoded = (is_worthwhile && self.tolerance > 0.0)
            .then(|| round_trip(track, self.tolerance))
            .flatten();
        decoded.map_or(self.error(), |decoded| {
            let at_keys = (frames(track).zip(frames(&decoded)))
                .map(|(old, new)| difference(track.kind, old, new))
                .fold(0.0, f64::max);
            let between = match track.kind {
                TrackKind::Orientation => at_keys * self.gain,
                _ => at_keys,
            };
            self.error().min(between)
        })
    }

    /// Keeps the error at any time within `error`.
    pub fn limit(&mut self, error: f64) {
        if self.error() > error {
            self.tolerance = (error / self.gain).max(0.0);
        }
    }

    pub fn keep_exact(&mut self, why: &str) {
        self.tolerance = 0.0;
        self.note = Some(format!("it is kept exact: {why}"));
    }

    /// Falls back on a precision that is fine for most uses.
    pub fn give_up(&mut self, why: &str, options: &Options) {
        if self.note.is_some() || self.tolerance == 0.0 {
            return;
        }
        let (tolerance, precision) = match self.track.kind {
            TrackKind::Orientation | TrackKind::Normal => {
                let angle = options.rotation_tolerance();
                (angle, format!("{}°", angle.to_degrees() as f32))
            }
            kind => (
                tolerance_for_bits(&self.track.values, width(kind), options.bits),
                format!("{} bits", options.bits),
            ),
        };
        self.tolerance = self.tolerance.min(tolerance);
        self.note =
            Some(format!("its effect cannot be followed, so it is kept to {precision}: {why}"));
    }
}

fn width(kind: TrackKind) -> usize {
    match kind {
        TrackKind::Scalar => 1,
        TrackKind::Orientation => 4,
        _ => 3,
    }
}

/// Whether the keys are in order, and each has one value or one frame of them.
fn is_regular(track: &Track) -> bool {
    let one_each = track.keys.len() * width(track.kind);
    let fits = match track.kind {
        TrackKind::Coordinate | TrackKind::Normal => track.values.len().is_multiple_of(one_each),
        _ => track.values.len() == one_each,
    };
    fits && !track.values.is_empty() && track.keys.is_sorted()
}

/// The values at each key of a regular track.
fn frames(track: &Track) -> impl Iterator<Item = &[f32]> {
    track.values.chunks(track.values.len() / track.keys.len())
}

/// The angle between two rotations, or the farthest that a value moves between two frames.
fn difference(kind: TrackKind, from: &[f32], to: &[f32]) -> f64 {
    if kind == TrackKind::Orientation {
        let turn: DQuat = quaternion(from).conjugate() * quaternion(to);
        return 2.0 * turn.xyz().length().atan2(turn.w.abs());
    }
    let squared = |(from, to): (&[f32], &[f32])| {
        let sides = from.iter().zip(to);
        (sides.map(|(&from, &to)| (f64::from(from) - f64::from(to)).powi(2))).sum::<f64>()
    };
    let values = from.chunks(width(kind)).zip(to.chunks(width(kind)));
    values.map(squared).fold(0.0, f64::max).sqrt()
}

/// The sides of the box around the values.
fn ranges(track: &Track) -> Vec<f64> {
    let width = width(track.kind);
    let range = |axis: usize| {
        let values = || track.values[axis..].iter().step_by(width).copied();
        f64::from(values().fold(f32::MIN, f32::max)) - f64::from(values().fold(f32::MAX, f32::min))
    };
    (0..width).map(range).collect()
}

/// How many numbers are new at their key. A rotation has three to its four.
fn changing_numbers(track: &Track) -> usize {
    let size = track.values.len() / track.keys.len();
    let most = match track.kind {
        TrackKind::Orientation => 3,
        _ => size,
    };
    let changes = (frames(track).zip(frames(track).skip(1)))
        .map(|(from, to)| from.iter().zip(to).filter(|(from, to)| from != to).count());
    most + changes.map(|changed| changed.min(most)).sum::<usize>()
}

fn round_trip(track: &Track, tolerance: f64) -> Option<Track> {
    let coded = codec::encode_track(track, tolerance).ok()?;
    codec::decode_track(coded.data.as_bytes(), track.kind).ok()
}

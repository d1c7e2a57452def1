//! Turns a motion into an interpolator the way an exporter does: sample every frame, then
//! keep the frames that matter most.

use std::io;

use glam::{DQuat, DVec3, DVec4};

use crate::math::axis_angle;
use crate::writer::{Writer, fixed, significant};

/// Frames in one loop of an animation.
const FRAMES: usize = 160;
/// Beats in one loop of an animation. Motions are functions of the beat.
pub const BEATS: usize = 8;

#[derive(Clone, Copy)]
enum Kind {
    Position,
    Orientation,
}

/// The keys of one field of a Transform.
pub struct Track {
    kind: Kind,
    keys: Vec<Key>,
}

struct Key {
    frame: usize,
    /// A position, or a quaternion.
    value: DVec4,
}

impl Track {
    pub fn position(keys: usize, motion: impl Fn(f64) -> DVec3) -> Self {
        Self::reduce(Kind::Position, keys, |beat| motion(beat).extend(0.0))
    }

    pub fn orientation(keys: usize, motion: impl Fn(f64) -> DQuat) -> Self {
        Self::reduce(Kind::Orientation, keys, |beat| motion(beat).into())
    }

    /// Starts from both ends and adds the worst interpolated frame until there are enough.
    fn reduce(kind: Kind, count: usize, motion: impl Fn(f64) -> DVec4) -> Self {
        let samples: Vec<_> =
            (0..=FRAMES).map(|frame| motion((frame * BEATS) as f64 / FRAMES as f64)).collect();
        let miss = |from: usize, frame: usize, to: usize| {
            let part = (frame - from) as f64 / (to - from) as f64;
            samples[from].lerp(samples[to], part).distance(samples[frame])
        };
        let mut frames = vec![0, FRAMES];
        while frames.len() < count {
            let candidates = frames.windows(2).flat_map(|span| {
                (span[0] + 1..span[1]).map(|frame| (miss(span[0], frame, span[1]), frame))
            });
            let Some((_, worst)) = candidates.max_by(|(one, _), (other, _)| one.total_cmp(other))
            else {
                break;
            };
            frames.insert(frames.partition_point(|&frame| frame < worst), worst);
        }
        Self {
            kind,
            keys: frames.into_iter().map(|frame| Key { frame, value: samples[frame] }).collect(),
        }
    }

    /// The Transform's field that this track drives.
    pub fn field(&self) -> &'static str {
        match self.kind {
            Kind::Position => "translation",
            Kind::Orientation => "rotation",
        }
    }

    /// The interpolator's name, given its Transform's.
    pub fn name(&self, target: &str) -> String {
        match self.kind {
            Kind::Position => format!("{target}-POS"),
            Kind::Orientation => format!("{target}-ROT"),
        }
    }

    /// The first value, so that a viewer that plays no animation still shows a pose.
    pub fn start(&self) -> String {
        self.spell(self.keys[0].value)
    }

    fn spell(&self, value: DVec4) -> String {
        match self.kind {
            Kind::Position => significant(value.truncate()).to_string(),
            Kind::Orientation => significant(axis_angle(DQuat::from_vec4(value))).to_string(),
        }
    }

    pub fn write(&self, out: &mut Writer, target: &str) -> io::Result<()> {
        let node = match self.kind {
            Kind::Position => "PositionInterpolator",
            Kind::Orientation => "OrientationInterpolator",
        };
        out.open(format!("DEF {} {node} {{", self.name(target)))?;
        out.array("key", self.keys.iter().map(|key| fixed(4, [key.frame as f64 / FRAMES as f64])))?;
        out.array("keyValue", self.keys.iter().map(|key| self.spell(key.value)))?;
        out.close("}")
    }
}

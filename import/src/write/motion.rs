//! A model's tracks as keys for the fields of Transforms, and its poses at any time.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Mat4, Quat, Vec3};

use super::pose::{NOISE, Pose, SMALLEST_SCALE, sign};
use crate::context::Context;
use crate::model::{Channel, Keys, Model};

/// What an interpolator blends.
pub(super) trait Blend: Clone {
    fn blend(&self, other: &Self, share: f32) -> Self;
    fn is_near(&self, other: &Self) -> bool;
}

impl Blend for Vec3 {
    fn blend(&self, other: &Self, share: f32) -> Self {
        self.lerp(*other, share)
    }

    fn is_near(&self, other: &Self) -> bool {
        self.abs_diff_eq(*other, NOISE * self.abs().max_element())
    }
}

impl Blend for Quat {
    fn blend(&self, other: &Self, share: f32) -> Self {
        self.slerp(*other, share).normalize()
    }

    fn is_near(&self, other: &Self) -> bool {
        self.abs_diff_eq(*other, NOISE) || self.abs_diff_eq(-*other, NOISE)
    }
}

impl Blend for Vec<Vec3> {
    fn blend(&self, other: &Self, share: f32) -> Self {
        self.iter().zip(other).map(|(from, to)| from.lerp(*to, share)).collect()
    }

    fn is_near(&self, other: &Self) -> bool {
        self.iter().zip(other).all(|(a, b)| a.is_near(b))
    }
}

/// The value at `time`, unless there are no keys.
pub(super) fn sample<T: Blend>(keys: &Keys<T>, time: f32) -> Option<T> {
    let next = keys.partition_point(|key| key.0 <= time);
    let (start, from) = keys.get(next.saturating_sub(1))?;
    Some(match keys.get(next) {
        Some((end, to)) if next > 0 => from.blend(to, (time - start) / (end - start)),
        _ => from.clone(),
    })
}

/// Leaves one key of a track that stands still.
pub(super) fn shorten<T: Blend>(keys: &mut Keys<T>) {
    if keys.iter().all(|key| key.1.is_near(&keys[0].1)) {
        keys.truncate(1);
    }
}

/// One node in one clip. A field without keys stays at rest.
#[derive(Default)]
pub(super) struct Motion {
    pub translation: Keys<Vec3>,
    pub rotation: Keys<Quat>,
    pub scale: Keys<Vec3>,
    pub scale_orientation: Keys<Quat>,
    /// Whether the keys mirror, if they have a say.
    mirrored: Option<bool>,
    /// Whether they change which axes they mirror.
    flips: bool,
}

impl Motion {
    fn of(channels: &[&Channel], rest: &Pose) -> Self {
        let mut motion = Self::default();
        // A mirror at rest counts as a negative scale along x.
        let mut signs = Vec3::new(sign(rest.mirrored), 1.0, 1.0);
        for channel in channels {
            match channel {
                Channel::Translation(keys) => motion.translation.clone_from(keys),
                Channel::Scale(keys) => {
                    let mut solid = keys.iter().filter(|key| key.1.element_product() != 0.0);
                    signs = solid.next().map_or(signs, |key| key.1.signum());
                    motion.flips |= solid.any(|key| key.1.signum() != signs);
                    motion.mirrored = Some(signs.element_product() < 0.0);
                    motion.scale = mapped(keys, |s| s.abs().max(Vec3::splat(SMALLEST_SCALE)));
                }
                Channel::Matrix(keys) => motion.take_apart(keys, rest),
                Channel::Rotation(_) => {}
            }
        }
        // With -I taken out, negative scales leave half a turn, or nothing.
        let half_turn = Quat::from_mat4(&Mat4::from_scale(signs * signs.element_product()));
        for channel in channels {
            if let Channel::Rotation(keys) = channel {
                motion.rotation = mapped(keys, |rotation| rotation.normalize() * half_turn);
            }
        }
        motion
    }

    fn take_apart(&mut self, keys: &Keys<Mat4>, rest: &Pose) {
        let mut near = rest.scale_orientation;
        let poses = mapped(keys, |&matrix| {
            let pose = Pose::of(matrix, near);
            near = pose.scale_orientation;
            pose
        });
        self.translation = mapped(&poses, |pose| pose.translation);
        self.rotation = mapped(&poses, |pose| pose.rotation);
        self.scale = mapped(&poses, |pose| pose.scale);
        self.scale_orientation = mapped(&poses, |pose| pose.scale_orientation);
        let mut solid = poses.iter().filter(|key| key.1.scale.min_element() > SMALLEST_SCALE);
        self.mirrored = solid.next().map(|key| key.1.mirrored);
        self.flips |= solid.any(|key| Some(key.1.mirrored) != self.mirrored);
    }

    pub fn pose(&self, rest: &Pose, time: f32) -> Pose {
        Pose {
            translation: sample(&self.translation, time).unwrap_or(rest.translation),
            rotation: sample(&self.rotation, time).unwrap_or(rest.rotation),
            scale: sample(&self.scale, time).unwrap_or(rest.scale),
            scale_orientation: sample(&self.scale_orientation, time)
                .unwrap_or(rest.scale_orientation),
            mirrored: self.mirrored.unwrap_or(rest.mirrored),
        }
    }
}

pub(super) fn mapped<T, U>(keys: &Keys<T>, mut map: impl FnMut(&T) -> U) -> Keys<U> {
    keys.iter().map(|(time, value)| (*time, map(value))).collect()
}

/// How every node stands and moves.
pub(super) struct Rig {
    pub rest: Vec<Pose>,
    /// For each clip, by node.
    pub clips: Vec<BTreeMap<usize, Motion>>,
}

impl Rig {
    pub fn of(model: &Model, context: &Context) -> Self {
        let mut rest: Vec<_> =
            model.nodes.iter().map(|node| Pose::of(node.transform, Quat::IDENTITY)).collect();
        let mut is_settled = vec![false; rest.len()];
        let mut flipping = BTreeSet::new();
        let mut clips = Vec::new();
        for clip in &model.clips {
            let mut channels = BTreeMap::<_, Vec<_>>::new();
            for track in &clip.tracks {
                channels.entry(track.node).or_default().push(&track.channel);
            }
            let mut motions = BTreeMap::new();
            for (node, channels) in channels {
                let mut motion = Motion::of(&channels, &rest[node]);
                if motion.mirrored.is_some_and(|mirrored| mirrored != rest[node].mirrored) {
                    if is_settled[node] {
                        motion.flips = true;
                    } else {
                        rest[node] = motion.pose(&rest[node], 0.0);
                    }
                }
                is_settled[node] = true;
                flipping.extend(motion.flips.then_some(node));
                motions.insert(node, motion);
            }
            clips.push(motions);
        }
        for node in flipping {
            context.note(format!(
                "node {:?} keeps its first mirroring: a VRML97 scale cannot change its sign",
                model.nodes[node].name
            ));
        }
        let mut rig = Self { rest, clips };
        rig.drop_still(|motion| &mut motion.translation, |pose| pose.translation);
        rig.drop_still(|motion| &mut motion.rotation, |pose| pose.rotation);
        rig.drop_still(|motion| &mut motion.scale, |pose| pose.scale);
        rig.drop_still(|motion| &mut motion.scale_orientation, |pose| pose.scale_orientation);
        rig
    }

    /// Drops the keys of a field that no clip moves from its rest. If one does, the others keep
    /// theirs, so that they put the field back.
    fn drop_still<T: Blend>(
        &mut self,
        keys: fn(&mut Motion) -> &mut Keys<T>,
        at_rest: fn(&Pose) -> T,
    ) {
        let mut moves = vec![false; self.rest.len()];
        for (&node, motion) in self.clips.iter_mut().flatten() {
            let rest = at_rest(&self.rest[node]);
            moves[node] |= keys(motion).iter().any(|key| !key.1.is_near(&rest));
            shorten(keys(motion));
        }
        for (&node, motion) in self.clips.iter_mut().flatten() {
            if !moves[node] {
                keys(motion).clear();
            }
        }
    }
}

//! The keyframer: the nodes that place objects, their hierarchy and their motion.
//!
//! A node names the object that it shows, so an instance is just a second node with that name.
//! It names its parent by id; in old files, which have none, a node's id is its place in the list.

use glam::{Mat3, Mat4, Quat, Vec3};
use rustc_hash::FxHashMap;

use super::chunk::{self, Chunk};
use super::curve::{Curve, FRAMES_PER_SECOND, Sampling};
use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::{Channel, Clip, Keys, Model, Node, Track};

const AMBIENT_NODE: u16 = 0xB001;
const OBJECT_NODE: u16 = 0xB002;
const CAMERA_NODE: u16 = 0xB003;
const CAMERA_TARGET_NODE: u16 = 0xB004;
const SPOTLIGHT_TARGET_NODE: u16 = 0xB006;
const SPOTLIGHT_NODE: u16 = 0xB007;
const SEGMENT: u16 = 0xB008;
const HEADER: u16 = 0xB010;
const INSTANCE_NAME: u16 = 0xB011;
const PIVOT: u16 = 0xB013;
const POSITION_TRACK: u16 = 0xB020;
const ROTATION_TRACK: u16 = 0xB021;
const SCALE_TRACK: u16 = 0xB022;
const ROLL_TRACK: u16 = 0xB024;
const MORPH_TRACK: u16 = 0xB026;
const HIDE_TRACK: u16 = 0xB029;
const NODE_ID: u16 = 0xB030;

const NO_PARENT: u16 = 0xFFFF;
const DUMMY: &str = "$$$DUMMY";

/// A node's wish to show an object.
pub(super) struct Placement {
    pub node: usize,
    pub object: String,
    pub pivot: Vec3,
}

#[derive(Default)]
struct Entry<'a> {
    id: usize,
    object: String,
    instance: String,
    /// The parent's id, and where the file gives it.
    parent: Option<(usize, Cursor<'a>)>,
    kind: u16,
    source: Cursor<'a>,
    pivot: Vec3,
    position: Option<Curve<'a, Vec3>>,
    rotation: Option<Curve<'a, Quat>>,
    scale: Option<Curve<'a, Vec3>>,
    /// In degrees.
    roll: Option<Curve<'a, f32>>,
}

/// Fills a model that has no nodes yet with the hierarchy and its clip.
pub(super) fn read(
    chunks: &[Chunk],
    model: &mut Model,
    context: &Context,
) -> Result<Vec<Placement>, Error> {
    let (mut entries, mut segment) = (Vec::new(), None);
    for (id, mut chunk) in chunks.iter().copied() {
        match id {
            AMBIENT_NODE..=SPOTLIGHT_NODE => {
                chunk.spend(2 * ITEM, "a node", context)?;
                entries.push(Entry::read((id, chunk), entries.len(), context)?);
            }
            SEGMENT => segment = Some((chunk.i32()? as f32, chunk.i32()? as f32)),
            _ => {}
        }
    }
    let (start, end) = segment
        .filter(|(start, end)| start < end)
        .unwrap_or_else(|| (0.0, entries.iter().map(Entry::last_frame).fold(0.0, f32::max)));
    let sampling = Sampling { start, end, context };

    model.nodes = entries.iter().map(|entry| entry.node(start)).collect();
    let mut tracks = Vec::new();
    let targets: FxHashMap<_, _> =
        entries.iter().map(|entry| ((entry.kind, &entry.object), entry)).collect();
    for node in link(&entries, model)? {
        let entry = &entries[node];
        let mut channels = entry.channels(&sampling)?;
        if let Some(target) =
            entry.target_kind().and_then(|kind| targets.get(&(kind, &entry.object)))
        {
            if target.parent.map(|(id, _)| id) != entry.parent.map(|(id, _)| id) {
                context.note(format!(
                    "{:?} is aimed as if its target had the same parent",
                    entry.object
                ));
            }
            model.nodes[node].transform *= Mat4::from_quat(entry.aim(target, start));
            channels.extend(entry.aim_keys(target, &sampling)?.map(Channel::Rotation));
        }
        tracks.extend(channels.into_iter().map(|channel| Track { node, channel }));
    }
    if !tracks.is_empty() {
        let duration = (end - start) / FRAMES_PER_SECOND;
        model.clips.push(Clip { name: "Animation".into(), duration, tracks, ..Clip::default() });
    }
    let shown = entries
        .into_iter()
        .enumerate()
        .filter(|(_, entry)| entry.kind == OBJECT_NODE && entry.object != DUMMY);
    Ok(shown.map(|(node, Entry { object, pivot, .. })| Placement { node, object, pivot }).collect())
}

/// Joins children to parents, and returns the nodes that are kept: cameras and lights stay only
/// if they carry an object.
fn link(entries: &[Entry], model: &mut Model) -> Result<Vec<usize>, Error> {
    let by_id: FxHashMap<_, _> =
        entries.iter().enumerate().rev().map(|(node, entry)| (entry.id, node)).collect();
    let parent_of = |node: usize| {
        let found = entries[node].parent.map(|(id, place)| match by_id.get(&id) {
            Some(&parent) => Ok((parent, place)),
            None => Err(place.error(format!("the parent, node {id}, does not exist"))),
        });
        found.transpose()
    };
    // Each object climbs until it meets a climb: an earlier one leads to a root, its own does not.
    let mut climbed_by = vec![None; entries.len()];
    for object in (0..entries.len()).filter(|&node| entries[node].kind == OBJECT_NODE) {
        let mut node = object;
        while climbed_by[node].is_none() {
            climbed_by[node] = Some(object);
            let Some((parent, place)) = parent_of(node)? else {
                model.roots.push(node);
                break;
            };
            if climbed_by[parent] == Some(object) {
                return Err(place.error("a node is its own ancestor: the parents form a cycle"));
            }
            model.nodes[parent].children.push(node);
            node = parent;
        }
    }
    Ok((0..entries.len()).filter(|&node| climbed_by[node].is_some()).collect())
}

impl<'a> Entry<'a> {
    fn read((kind, tag): Chunk<'a>, ordinal: usize, context: &Context) -> Result<Self, Error> {
        let mut entry = Self { id: ordinal, kind, source: tag, ..Self::default() };
        for (id, mut chunk) in chunk::children(tag)? {
            match id {
                NODE_ID => entry.id = chunk.u16()?.into(),
                HEADER => {
                    entry.object = chunk.string(context);
                    let _flags = chunk.u32()?;
                    let place = chunk;
                    let parent = chunk.u16()?;
                    entry.parent = (parent != NO_PARENT).then_some((parent.into(), place));
                }
                INSTANCE_NAME => entry.instance = chunk.string(context),
                PIVOT => entry.pivot = chunk.vec3()?,
                POSITION_TRACK => entry.position = Curve::read(chunk)?,
                ROTATION_TRACK => entry.rotation = Curve::read(chunk)?,
                SCALE_TRACK => entry.scale = Curve::read(chunk)?,
                ROLL_TRACK => entry.roll = Curve::read(chunk)?,
                MORPH_TRACK | HIDE_TRACK => {
                    let _header = (chunk.u16()?, chunk.u32()?, chunk.u32()?);
                    if chunk.u32()? > 0 {
                        context.note("morph and hide tracks are left out");
                    }
                }
                _ => {}
            }
        }
        Ok(entry)
    }

    fn last_frame(&self) -> f32 {
        let vectors = self.position.iter().chain(&self.scale).map(Curve::last_frame);
        vectors.chain(self.rotation.iter().map(Curve::last_frame)).fold(0.0, f32::max)
    }

    fn node(&self, frame: f32) -> Node {
        let name = if self.instance.is_empty() { &self.object } else { &self.instance };
        let transform = Mat4::from_scale_rotation_translation(
            self.scale.as_ref().map_or(Vec3::ONE, |curve| curve.at(frame)),
            self.rotation.as_ref().map_or(Quat::IDENTITY, |curve| curve.at(frame)),
            self.position.as_ref().map_or(Vec3::ZERO, |curve| curve.at(frame)),
        );
        Node { name: name.clone(), transform, ..Node::default() }
    }

    fn target_kind(&self) -> Option<u16> {
        match self.kind {
            CAMERA_NODE => Some(CAMERA_TARGET_NODE),
            SPOTLIGHT_NODE => Some(SPOTLIGHT_TARGET_NODE),
            _ => None,
        }
    }

    /// Cameras and spotlights have no rotation track: they look along -z at their target, upright
    /// but for their roll, and so do the objects that they carry.
    fn aim(&self, target: &Self, frame: f32) -> Quat {
        let place =
            |entry: &Self| entry.position.as_ref().map_or(Vec3::ZERO, |curve| curve.at(frame));
        let back = (place(self) - place(target)).normalize_or(Vec3::Z);
        let right = Vec3::Z.cross(back).normalize_or(Vec3::X);
        let roll = self.roll.as_ref().map_or(0.0, |curve| curve.at(frame));
        Quat::from_mat3(&Mat3::from_cols(right, back.cross(right), back))
            * Quat::from_rotation_z(roll.to_radians())
    }

    fn aim_keys(&self, target: &Self, sampling: &Sampling) -> Result<Option<Keys<Quat>>, Error> {
        let seconds = (sampling.end - sampling.start) / FRAMES_PER_SECOND;
        let pieces = (seconds * sampling.context.options.fps).ceil();
        sampling.spend(pieces, self.source)?;
        let keys: Keys<_> = (0..=pieces as usize)
            .map(|piece| seconds * piece as f32 / pieces.max(1.0))
            .map(|time| (time, self.aim(target, sampling.start + time * FRAMES_PER_SECOND)))
            .collect();
        Ok(keys.iter().any(|key| key.1 != keys[0].1).then_some(keys))
    }

    fn channels(&self, sampling: &Sampling) -> Result<Vec<Channel>, Error> {
        let mut channels = Vec::new();
        if let Some(curve) = &self.position {
            channels.extend(curve.sample(sampling)?.map(Channel::Translation));
        }
        let turns =
            self.rotation.as_ref().map(|curve| curve.sample(sampling)).transpose()?.flatten();
        let scales = self.scale.as_ref().map(|curve| curve.sample(sampling)).transpose()?.flatten();
        // A matrix does not tell which axes were negative, nor how it was turned if one was zero.
        // So such a node gives both its rotation and its scale, or neither.
        let scale = self.scale.as_ref().map_or(Vec3::ONE, |curve| curve.at(sampling.start));
        let needs_both = scale.min_element() <= 0.0 && (turns.is_some() || scales.is_some());
        let rotation =
            self.rotation.as_ref().map_or(Quat::IDENTITY, |curve| curve.at(sampling.start));
        channels.extend(turns.or(needs_both.then(|| vec![(0.0, rotation)])).map(Channel::Rotation));
        channels.extend(scales.or(needs_both.then(|| vec![(0.0, scale)])).map(Channel::Scale));
        Ok(channels)
    }
}

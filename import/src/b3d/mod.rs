//! Blitz3D's B3D: chunks of a four-letter tag and a length, nested as the nodes are.
//!
//! A NODE holds a MESH or a BONE, its KEYS and its children. A bone weighs the vertices of the
//! nearest mesh above it, and its bind pose is its pose at rest. The file is left-handed and y up,
//! so z is negated throughout.

mod brush;
mod mesh;

use glam::{Mat4, Quat, Vec3};

use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::{Channel, Clip, Joint, Keys, Model, Node, Track};

use brush::Brushes;

const MAGIC: &[u8] = b"BB3D";
/// Versions are in hundredths, and only the whole part breaks readers.
const FIRST_UNKNOWN_VERSION: i32 = 100;
const DEFAULT_FRAMES_A_SECOND: f32 = 60.0;

const POSITION_KEYS: i32 = 1;
const SCALE_KEYS: i32 = 2;
const ROTATION_KEYS: i32 = 4;

pub(crate) fn matches(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub(crate) fn read(file: &[u8], context: &Context) -> Result<Model, Error> {
    let (_, mut file) = chunk(&mut Cursor::new(file, context)?)?;
    let at_version = file;
    let version = file.i32()?;
    if version >= FIRST_UNKNOWN_VERSION {
        return Err(at_version.error(format!("B3D version {version} is unknown")));
    }
    let mut reader = Reader {
        context,
        model: Model::default(),
        brushes: Brushes::default(),
        clip: Clip::default(),
    };
    let top = Above {
        parent: None,
        world: Mat4::IDENTITY,
        skinned: None,
        frames_a_second: DEFAULT_FRAMES_A_SECOND,
        depth: 0,
    };
    while !file.is_empty() {
        match chunk(&mut file)? {
            (b"TEXS", body) => reader.brushes.read_textures(body, context)?,
            (b"BRUS", body) => reader.brushes.read_brushes(body, &mut reader.model, context)?,
            (b"NODE", body) => {
                let mut pending = vec![(body, top)];
                while let Some((body, above)) = pending.pop() {
                    let (children, here) = reader.node(body, above)?;
                    pending.extend(children.into_iter().rev().map(|child| (child, here)));
                }
            }
            _ => {}
        }
    }
    if !reader.clip.tracks.is_empty() {
        reader.model.clips.push(reader.clip);
    }
    Ok(reader.model)
}

fn chunk<'a>(parent: &mut Cursor<'a>) -> Result<(&'a [u8], Cursor<'a>), Error> {
    let tag = parent.take(MAGIC.len(), "a chunk's tag")?.rest();
    let length = parent.size("a chunk's length")?;
    Ok((tag, parent.take(length, format_args!("chunk {}", tag.escape_ascii()))?))
}

fn vector(bytes: &mut Cursor<'_>) -> Result<Vec3, Error> {
    Ok(bytes.vec3()? * Vec3::new(1.0, 1.0, -1.0))
}

/// Blitz3D's quaternions turn the other way, which with the mirror leaves only z to negate.
fn rotation(bytes: &mut Cursor<'_>) -> Result<Quat, Error> {
    let real = bytes.f32()?;
    Ok(Quat::from_vec4(vector(bytes)?.extend(real).normalize_or(Quat::IDENTITY.into())))
}

/// What a node inherits.
#[derive(Clone, Copy)]
struct Above {
    parent: Option<usize>,
    world: Mat4,
    /// The nearest node with a mesh, and its place in the world.
    skinned: Option<(usize, Mat4)>,
    frames_a_second: f32,
    depth: usize,
}

/// One node's keys, which may come in several chunks.
#[derive(Default)]
struct NodeKeys {
    positions: Keys<Vec3>,
    scales: Keys<Vec3>,
    rotations: Keys<Quat>,
}

struct Reader<'a> {
    context: &'a Context<'a>,
    model: Model,
    brushes: Brushes,
    clip: Clip,
}

impl Reader<'_> {
    /// Adds a node. Its children are left to the caller, with what they inherit: they need the mesh
    /// and the rate wherever those stand.
    fn node<'f>(
        &mut self,
        mut body: Cursor<'f>,
        above: Above,
    ) -> Result<(Vec<Cursor<'f>>, Above), Error> {
        let (context, depth) = (self.context, above.depth + 1);
        context.check_depth(depth, |cause| body.error(format!("a node {cause}")))?;
        body.spend(ITEM, "a node", context)?;
        let name = body.string(context);
        let (position, scale) = (vector(&mut body)?, body.vec3()?);
        let turn = rotation(&mut body)?;
        let transform = Mat4::from_scale_rotation_translation(scale, turn, position);
        let index = self.model.nodes.len();
        self.model.nodes.push(Node { name, transform, ..Node::default() });
        match above.parent {
            Some(parent) => self.model.nodes[parent].children.push(index),
            None => self.model.roots.push(index),
        }

        let mut here =
            Above { parent: Some(index), world: above.world * transform, depth, ..above };
        let mut keys = NodeKeys::default();
        let mut children = Vec::new();
        while !body.is_empty() {
            match chunk(&mut body)? {
                (b"MESH", body) => {
                    let instance = mesh::read(body, &self.brushes, &mut self.model, context)?;
                    self.model.nodes[index].instances.push(instance);
                    here.skinned = Some((index, here.world));
                }
                (b"BONE", body) => self.bone(body, index, here)?,
                (b"KEYS", body) => keys.read(body)?,
                (b"ANIM", mut body) => {
                    let (_flags, frames, rate) = (body.i32()?, body.i32()?, body.f32()?);
                    here.frames_a_second = if rate > 0.0 { rate } else { DEFAULT_FRAMES_A_SECOND };
                    self.clip.duration =
                        self.clip.duration.max(frames as f32 / here.frames_a_second);
                }
                (b"NODE", body) => children.push(body),
                _ => {}
            }
        }
        // The matrix alone no longer says which axes were negative, so keys need both parts.
        if scale.min_element() < 0.0 && keys.scales.is_empty() != keys.rotations.is_empty() {
            if keys.scales.is_empty() {
                keys.scales.push((0.0, scale));
            } else {
                keys.rotations.push((0.0, turn));
            }
        }
        self.track(index, keys.positions, here, Channel::Translation);
        self.track(index, keys.scales, here, Channel::Scale);
        self.track(index, keys.rotations, here, Channel::Rotation);
        Ok((children, here))
    }

    fn bone(&mut self, mut body: Cursor<'_>, node: usize, here: Above) -> Result<(), Error> {
        if body.is_empty() {
            return Ok(());
        }
        let skinned = here.skinned.and_then(|(owner, world)| {
            Some((self.model.nodes[owner].instances.last_mut()?, world))
        });
        let (instance, mesh_world) =
            skinned.ok_or_else(|| body.error("a bone has weights, but no mesh above it"))?;
        let inverse_bind = here.world.inverse() * mesh_world;
        if !inverse_bind.is_finite() {
            return Err(body.error("a bone has a scale of zero"));
        }
        let vertices = self.model.meshes[instance.mesh].points.len();
        let mut weights = Vec::new();
        while !body.is_empty() {
            weights.push((body.index(vertices, "vertex")?, body.f32()?));
        }
        weights.retain(|&(_, weight)| weight > 0.0);
        instance.skin.get_or_insert_default().joints.push(Joint { node, inverse_bind, weights });
        Ok(())
    }

    /// Adds keys whose times are in frames.
    fn track<T>(
        &mut self,
        node: usize,
        mut keys: Keys<T>,
        here: Above,
        channel: fn(Keys<T>) -> Channel,
    ) {
        keys.sort_by(|a, b| a.0.total_cmp(&b.0));
        for key in &mut keys {
            key.0 /= here.frames_a_second;
        }
        if let Some(last) = keys.last() {
            self.clip.duration = self.clip.duration.max(last.0);
            self.clip.tracks.push(Track { node, channel: channel(keys) });
        }
    }
}

impl NodeKeys {
    fn read(&mut self, mut body: Cursor<'_>) -> Result<(), Error> {
        let flags = body.i32()?;
        while !body.is_empty() {
            let frame = body.i32()? as f32;
            if flags & POSITION_KEYS != 0 {
                self.positions.push((frame, vector(&mut body)?));
            }
            if flags & SCALE_KEYS != 0 {
                self.scales.push((frame, body.vec3()?));
            }
            if flags & ROTATION_KEYS != 0 {
                self.rotations.push((frame, rotation(&mut body)?));
            }
        }
        Ok(())
    }
}

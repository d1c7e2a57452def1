//! What every reader fills, and the one writer turns into VRML.
//!
//! A model is right-handed, with counter-clockwise front faces and texture coordinates that start
//! at the bottom left; a reader converts to that. The up axis and the unit are left to
//! [`Model::to_world`]. Indices are places in the model's lists, and a reader checks those that
//! come from a file, so that its error can name the place.

use glam::{Mat4, Quat, Vec2, Vec3};

use crate::texture::Texture;

/// Names and paths are cut to this many letters, since every instance and note may copy them.
pub(crate) const LONGEST_TEXT: usize = 512;

#[derive(Debug, Default)]
pub(crate) struct Model {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
    pub meshes: Vec<Mesh>,
    pub materials: Vec<Material>,
    pub clips: Vec<Clip>,
    /// Turns the file's axes and unit into VRML's: y up, metres.
    pub to_world: Mat4,
}

/// A node that is the child of several is written once and USEd after that.
#[derive(Debug, Default)]
pub(crate) struct Node {
    /// As in the file: the writer makes it a legal, distinct name.
    pub name: String,
    /// Into the parent's frame, at rest. It may mirror and shear.
    pub transform: Mat4,
    pub instances: Vec<Instance>,
    pub children: Vec<usize>,
}

/// A mesh in a node's frame. Meshes that come again with the same materials are USEd.
#[derive(Debug, Default)]
pub(crate) struct Instance {
    pub mesh: usize,
    /// The material for each of the mesh's slots; a slot beyond these has the default one.
    pub materials: Vec<Option<usize>>,
    pub skin: Option<Skin>,
}

#[derive(Debug, Default)]
pub(crate) struct Mesh {
    pub name: String,
    pub points: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tex_coords: Vec<Vec2>,
    pub colors: Vec<Vec3>,
    /// Each becomes one Shape, with only the values that it uses.
    pub parts: Vec<Part>,
    /// In radians, for parts without normals.
    pub crease_angle: f32,
}

/// The faces or lines of one material slot.
#[derive(Debug, Default)]
pub(crate) struct Part {
    pub slot: usize,
    pub is_lines: bool,
    /// The number of corners of each face or line.
    pub degrees: Vec<u32>,
    /// One index for each corner.
    pub points: Vec<u32>,
    /// One index for each corner, or none at all; likewise the next two.
    pub normals: Vec<u32>,
    pub tex_coords: Vec<u32>,
    pub colors: Vec<u32>,
}

/// `None` leaves a field at VRML's default.
#[derive(Debug, Default)]
pub(crate) struct Material {
    pub name: String,
    pub diffuse: Option<Vec3>,
    pub specular: Option<Vec3>,
    pub emissive: Option<Vec3>,
    pub ambient_intensity: Option<f32>,
    /// From 0 to 1, as in VRML.
    pub shininess: Option<f32>,
    pub transparency: f32,
    pub two_sided: bool,
    pub texture: Option<Texture>,
}

/// The writer bakes a skinned instance to a CoordinateInterpolator for each clip.
///
/// A point goes to the weighted sum of `world(joint) * inverse_bind * point`, in the frame of the
/// model's roots. Weights are normalised; a point without any moves with the instance's node.
#[derive(Debug, Default)]
pub(crate) struct Skin {
    pub joints: Vec<Joint>,
}

#[derive(Debug)]
pub(crate) struct Joint {
    pub node: usize,
    pub inverse_bind: Mat4,
    /// Points of the mesh, and their weights.
    pub weights: Vec<(u32, f32)>,
}

/// One TimeSensor. The first clip plays.
#[derive(Debug, Default)]
pub(crate) struct Clip {
    pub name: String,
    /// In seconds. Keys are in seconds from the clip's start.
    pub duration: f32,
    pub tracks: Vec<Track>,
    pub morphs: Vec<Morph>,
}

/// Keys in order of time, joined by straight lines: a reader samples curves, and splits turns of
/// half a circle or more.
pub(crate) type Keys<T> = Vec<(f32, T)>;

#[derive(Debug)]
pub(crate) struct Track {
    pub node: usize,
    pub channel: Channel,
}

/// A channel replaces that part of the node's transform.
#[derive(Debug)]
pub(crate) enum Channel {
    Translation(Keys<Vec3>),
    Rotation(Keys<Quat>),
    Scale(Keys<Vec3>),
    /// All of it. The writer takes each key apart, and leaves out the parts that stand still.
    Matrix(Keys<Mat4>),
}

/// All points of a mesh, at each key.
#[derive(Debug)]
pub(crate) struct Morph {
    pub mesh: usize,
    pub points: Keys<Vec<Vec3>>,
}

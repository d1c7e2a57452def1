//! A material's image: its path as a relative URL, and its place on the surface.

use glam::Vec2;

use crate::context::Context;
use crate::model::LONGEST_TEXT;

#[derive(Debug, Default)]
pub(crate) struct Texture {
    /// A relative URL with forward slashes, not yet escaped.
    pub url: String,
    pub clamp: [bool; 2],
    pub transform: Option<TextureTransform>,
}

impl Texture {
    /// The texture at a path with either kind of slash, unless that names no file. An absolute
    /// path means nothing on another machine, so only its file name is kept.
    pub fn at(path: &str, context: &Context) -> Option<Self> {
        if path.chars().nth(LONGEST_TEXT - 1).is_some() {
            context.note(format!("a texture's path of {LONGEST_TEXT} letters or more is left out"));
            return None;
        }
        let path = path.trim();
        let url = if path.starts_with(['/', '\\']) || path.contains(':') {
            path.rsplit(['/', '\\', ':']).next()?.to_owned()
        } else {
            let steps = path.split(['/', '\\']).filter(|step| !matches!(*step, "" | "."));
            steps.collect::<Vec<_>>().join("/")
        };
        (!url.is_empty()).then(|| Self { url, ..Self::default() })
    }
}

/// The fields of VRML's node, which shifts coordinates, then turns them, then scales them.
#[derive(Debug)]
pub(crate) struct TextureTransform {
    pub translation: Vec2,
    pub rotation: f32,
    pub scale: Vec2,
}

impl TextureTransform {
    /// Turns coordinates counter-clockwise, then scales them, then adds `offset`. `None` if that
    /// changes nothing, or if a scale is zero.
    pub fn new(rotation: f32, scale: Vec2, offset: Vec2) -> Option<Self> {
        let translation = Vec2::from_angle(-rotation).rotate(offset / scale);
        let moves = (rotation, scale, offset) != (0.0, Vec2::ONE, Vec2::ZERO);
        (moves && translation.is_finite()).then_some(Self { translation, rotation, scale })
    }
}

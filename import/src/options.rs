//! What a caller may choose.

use crate::{Encoding, Error};

/// How a file is imported. Start from [`Options::default`] and set what differs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Samples a second, for curved keys and skinned meshes; 30 by default.
    pub fps: f32,
    /// Leave out normals and smoothing, so that every face is flat.
    pub flat: bool,
    /// Show both sides of every face.
    pub two_sided: bool,
    /// Leave out textures and their coordinates.
    pub no_textures: bool,
    /// The encoding of names and texture paths, unless a byte-order mark gives it. By default it
    /// is UTF-8 if it can be, else what a COLLADA file declares, else Windows-1252 with a note.
    pub encoding: Option<Encoding>,
    /// How deep the scene's nodes may nest; 1,000 by default. Five levels are kept for what the
    /// scene puts around and below the model's own nodes.
    pub max_depth: usize,
    /// How many bytes gzip or MSZIP may unpack to; 512 MiB by default. How far instances and
    /// sampled motion may expand a model grows in step with it.
    pub max_unpacked: u64,
}

impl Options {
    /// The highest [`fps`](Self::fps) that is accepted.
    pub const MAX_FPS: f32 = 1000.0;

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if self.fps > 0.0 && self.fps <= Self::MAX_FPS {
            return Ok(());
        }
        Err(Error::new(format!("fps must be above 0 and at most {}", Self::MAX_FPS)))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            fps: 30.0,
            flat: false,
            two_sided: false,
            no_textures: false,
            encoding: None,
            max_depth: 1000,
            max_unpacked: 512 << 20,
        }
    }
}

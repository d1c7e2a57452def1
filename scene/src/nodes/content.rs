//! The arrays of one node, on their way into the codec and out of it.

use vrmlcode_codec::{Keep, Mesh, Terrain, Track};

use super::{Arrays, Slot, grid, interpolator, mesh};
use crate::Values;

/// A node's arrays as the codec takes them, with the largest error of a coordinate, a height or
/// a key's value.
#[derive(PartialEq)]
pub(crate) enum Content {
    Mesh {
        mesh: Box<Mesh>,
        keep: Keep,
        /// What of `keep` would remain if no other mesh USEd its arrays.
        pinned: Keep,
        tolerance: f64,
    },
    Terrain {
        terrain: Box<Terrain>,
        tolerance: f64,
    },
    Track {
        track: Track,
        tolerance: f64,
        value_slot: &'static Slot,
    },
}

/// A node's arrays as the codec returns them.
pub(crate) enum Decoded {
    Mesh(Box<Mesh>),
    Terrain(Box<Terrain>),
    Track { track: Track, value_slot: &'static Slot },
}

impl Decoded {
    /// These arrays, as something that must come back just as it is.
    pub fn into_exact_content(self) -> Content {
        let (keep, tolerance) = (Keep::ALL, 0.0);
        match self {
            Self::Mesh(mesh) => Content::Mesh { mesh, keep, pinned: keep, tolerance },
            Self::Terrain(terrain) => Content::Terrain { terrain, tolerance },
            Self::Track { track, value_slot } => Content::Track { track, tolerance, value_slot },
        }
    }

    pub fn into_arrays(self) -> Arrays {
        match self {
            Self::Mesh(mesh) => mesh::into_arrays(*mesh),
            Self::Terrain(terrain) => grid::into_arrays(*terrain),
            Self::Track { track, value_slot } => vec![
                (&interpolator::KEY, Values::Floats(track.keys)),
                (value_slot, Values::Floats(track.values)),
            ],
        }
    }
}

/// A borrowed array.
#[derive(Clone, Copy)]
pub(crate) enum Numbers<'a> {
    Floats(&'a [f32]),
    Ints(&'a [i32]),
}

impl Content {
    /// The arrays that the string carries, none of them empty.
    pub fn arrays(&self) -> Vec<(&'static Slot, Numbers<'_>)> {
        match self {
            Self::Mesh { mesh, .. } => mesh::arrays(mesh),
            Self::Terrain { terrain, .. } => grid::arrays(terrain),
            Self::Track { track, value_slot, .. } => vec![
                (&interpolator::KEY, Numbers::Floats(&track.keys)),
                (value_slot, Numbers::Floats(&track.values)),
            ],
        }
    }

    pub fn tolerance(&self) -> f64 {
        let (Self::Mesh { tolerance, .. }
        | Self::Terrain { tolerance, .. }
        | Self::Track { tolerance, .. }) = self;
        *tolerance
    }

    pub fn points(&self) -> Option<&[f32]> {
        match self {
            Self::Mesh { mesh, .. } => mesh.points.as_deref(),
            Self::Terrain { .. } | Self::Track { .. } => None,
        }
    }
}

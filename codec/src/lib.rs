//! Meshes and animation tracks to ASCII and back.
//!
//! This crate turns arrays into base64 strings and knows nothing of VRML's syntax. Most programs
//! want `vrmlcode-scene`, which does this for whole scenes.
//!
//! ```
//! use vrmlcode_codec::{Cloud, Keep, Mesh, Primitive, Tolerances};
//!
//! let points = vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0];
//! let plans = vrmlcode_codec::plan_points(&[Cloud { points: &points, tolerance: 0.001, plain: false }]);
//! let mesh = Mesh { coord_index: vec![0, 1, 2, 3, -1], points: Some(points), ..Mesh::default() };
//!
//! let coded = vrmlcode_codec::encode_mesh(&mesh, plans.first(), &Tolerances::default(), Keep::ALL)?;
//! let decoded = vrmlcode_codec::decode_mesh(coded.data.as_bytes(), coded.offset, Primitive::Faces)?;
//! assert_eq!(decoded, mesh);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod animation;

mod connectivity;
mod entropy;
mod envelope;
mod error;
#[cfg(test)]
mod forgeries;
mod geometry;
mod mesh;
mod quantize;
mod terrain;
#[cfg(feature = "training")]
#[doc(hidden)]
pub mod training;
pub mod words;

pub use animation::{Track, TrackKind, decode_track, encode_track};
pub use envelope::stated_size;
pub use error::{DecodeError, EncodeError};
pub use mesh::{
    Attribute, Binding, CodedMesh, Keep, Mesh, Primitive, Tolerances, decode_mesh, encode_mesh,
};
pub use quantize::copies::share_shapes;
pub use quantize::fit::tolerance_for_bits;
pub use quantize::plan::{Cloud, PointPlan, plan_points};
pub use terrain::{Terrain, decode_terrain, encode_terrain};

/// A track or a terrain as a string.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coded {
    /// The string.
    pub data: String,
    /// Where the bits went.
    pub cost: Cost,
}

/// Where the bits of a string went. The rest of it is its version, size, padding and check.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    /// Faces, their order, and which point each corner uses.
    pub connectivity: f64,
    /// The points.
    pub positions: f64,
    /// Normals, texture coordinates and colours, with their indices.
    pub attributes: f64,
    /// The times and values of a track.
    pub keys: f64,
}

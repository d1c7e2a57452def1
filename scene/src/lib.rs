//! Compresses VRML97 scenes into valid, editable VRML97.
//!
//! [`encode()`] replaces the number arrays of meshes, grids and interpolators by short strings and
//! leaves every other byte as it is. [`decode()`] gives plain text back, [`decode_nodes`] gives the
//! arrays themselves, and [`verify()`] compares two scenes under the round-trip contract.
//!
//! ```
//! use vrmlcode_scene::{Options, Values, decode, decode_nodes, encode};
//!
//! let scene = b"#VRML V2.0 utf8
//! Shape { geometry DEF Roof IndexedFaceSet {
//!   coord Coordinate { point [0 0 0, 2 0 0, 1 1.5 0] }
//!   coordIndex [0 1 2 -1]
//! } }";
//!
//! let mut options = Options::default();
//! options.code_all = true; // One triangle is smaller as it is.
//! options.keep_order = true;
//! let encoded = encode(scene, &options)?;
//! assert_eq!(encoded.report.types[0].coded, 1);
//!
//! let nodes = decode_nodes(&encoded.text)?;
//! assert_eq!(nodes[0].place.name.as_deref(), Some("Roof"));
//! assert_eq!(nodes[0].array("coordIndex"), Some(&Values::Ints(vec![0, 1, 2, -1])));
//! assert_eq!(decode(&encoded.text)?, scene);
//! # Ok::<(), vrmlcode_scene::Error>(())
//! ```

mod declaration;
mod decode;
mod decoder;
mod encode;
mod error;
mod gzip;
mod input;
mod limits;
mod minify;
mod motion;
mod nodes;
mod options;
mod place;
mod plan;
mod rank;
mod report;
mod stats;
mod verify;

pub use decode::{
    DecodedArray, DecodedNode, Values, decode, decode_nodes, decode_nodes_with, decode_with,
};
pub use decoder::{Decoder, decoder_text};
pub use encode::{Encoded, encode};
pub use error::Error;
pub use gzip::{GzipSize, gzip, gzip_size};
pub use input::unpack;
pub use limits::{Limit, Limits};
pub use options::{Options, Style};
pub use place::Place;
pub use report::{Note, PlainNode, Reason, Report, TypeCount};
pub use stats::{Stats, stats};
pub use verify::{MotionError, Rule, Verdict, Violation, WorstErrors, verify};
pub use vrmlcode_vrml::Error as SyntaxError;

/// Runs the examples of the README, and of the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/library.md")]
struct Manual;

//! A lossless VRML97 parser.
//!
//! The tree holds no text of its own: every name and value is a [`Span`] of the source. Printing
//! is therefore copying, and a change is a list of [`Edits`] spliced in by span, which leaves
//! every other byte as it was. A number array is one span, read only when someone asks.
//!
//! The grammar needs no table of node types, so unknown nodes and fields, odd headers and X3D
//! Classic files pass through.
//!
//! ```
//! use vrmlcode_vrml::{Edits, parse};
//!
//! let source = b"#VRML V2.0 utf8\nDEF C Coordinate { point [0 0 0, 1 .5 0] } # two";
//! let document = parse(source)?;
//! let node = document.roots().next().unwrap();
//! let point = node.field("point").unwrap();
//! assert_eq!(point.vectors(3)?, [0.0, 0.0, 0.0, 1.0, 0.5, 0.0]);
//!
//! let mut edits = Edits::new();
//! edits.replace(point.value_span(), "[]");
//! assert_eq!(edits.apply(source)?, b"#VRML V2.0 utf8\nDEF C Coordinate { point [] } # two");
//! # Ok::<(), vrmlcode_vrml::Error>(())
//! ```

mod document;
mod edits;
mod encoding;
mod error;
mod field;
mod lines;
mod links;
mod node;
mod numbers;
mod parser;
mod rows;
mod span;

pub use document::Document;
pub use edits::Edits;
pub use encoding::to_utf8;
pub use error::{Error, ErrorKind};
pub use field::{Access, Child, Field, ValueKind};
pub use links::{Export, Route, RouteEnd, Use};
pub use node::{Node, Proto};
pub use numbers::write::{write_float, write_floats, write_ints};
pub use parser::{Limits, parse, parse_with};
pub use rows::{FieldId, NodeId, ProtoId};
pub use span::Span;

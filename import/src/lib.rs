//! Reads 3DS, DirectX .x, COLLADA, MD2 and B3D files, and writes them as VRML97.
//!
//! The format is found by content, gzipped or not. Each reader fills one shared model, and one
//! writer turns that into text.
//!
//! ```
//! use vrmlcode_import::{Format, Options, import};
//!
//! let file = b"xof 0303txt 0032
//!     Mesh Sail { 3; 0;0;0;, 1;0;0;, 0;1;0;; 1; 3;0,1,2;; }";
//! let imported = import(file, &Options::default())?;
//! assert_eq!(imported.format, Format::DirectX);
//! assert!(imported.text.contains("IndexedFaceSet"));
//! # Ok::<(), vrmlcode_import::Error>(())
//! ```

mod b3d;
mod budget;
mod collada;
mod context;
mod cursor;
mod directx;
mod encoding;
mod error;
mod format;
mod gzip;
mod md2;
mod model;
mod options;
mod texture;
mod three_ds;
mod write;

use context::Context;
pub use encoding::Encoding;
pub use error::{Error, Limit};
pub use format::Format;
pub use options::Options;

/// A file as a VRML97 scene.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Imported {
    /// The scene.
    pub text: String,
    /// What the file holds and the scene does not, and what was mended or assumed. They are for
    /// people to read, and their wording may change.
    pub notes: Vec<String>,
    /// The file's format.
    pub format: Format,
}

/// The format that `file` starts like, if it is one that can be imported.
pub fn detect(file: &[u8]) -> Option<Format> {
    Format::of(&gzip::head(file, format::HEAD_BYTES))
}

/// Turns a file into a VRML97 scene.
///
/// # Errors
/// If an option is out of range, the format is unknown, the file is damaged, or it passes a
/// [`Limit`].
pub fn import(file: &[u8], options: &Options) -> Result<Imported, Error> {
    options.validate()?;
    let context = Context::new(options, file.len());
    let file = gzip::unpack(file, &context)?;
    let format = Format::of(&file).ok_or_else(|| Format::unknown(&file))?;
    let model = format.read(&file, &context).map_err(|error| context.explain(error))?;
    let text = write::write(&model, &context)?;
    Ok(Imported { text, notes: context.into_notes(), format })
}

//! The formats, and the reader of each.

use std::fmt;

use crate::context::Context;
use crate::model::Model;
use crate::{Error, b3d, collada, directx, encoding, md2, three_ds};

/// How much of a file tells its format. Comments may stand before COLLADA's root element.
pub(crate) const HEAD_BYTES: usize = 1 << 16;

/// A format that can be imported. It displays as its [`name`](Self::name).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Autodesk 3D Studio.
    ThreeDs,
    /// DirectX .x, as text or binary, plain or compressed.
    DirectX,
    /// COLLADA 1.4 and 1.5.
    Collada,
    /// Quake II's models.
    Md2,
    /// Blitz3D's models.
    B3d,
}

impl Format {
    /// `3DS`, `DirectX .x`, `COLLADA`, `MD2` or `B3D`.
    pub fn name(self) -> &'static str {
        match self {
            Self::ThreeDs => "3DS",
            Self::DirectX => "DirectX .x",
            Self::Collada => "COLLADA",
            Self::Md2 => "MD2",
            Self::B3d => "B3D",
        }
    }

    pub(crate) fn of(file: &[u8]) -> Option<Self> {
        let head = &file[..file.len().min(HEAD_BYTES)];
        let text = encoding::skim(head);
        let fits = [
            (Self::ThreeDs, three_ds::matches(head)),
            (Self::Md2, md2::matches(head)),
            (Self::B3d, b3d::matches(head)),
            (Self::DirectX, directx::matches(&text)),
            (Self::Collada, collada::matches(&text)),
        ];
        fits.into_iter().find_map(|(format, fits)| fits.then_some(format))
    }

    /// The error for a file of no format.
    pub(crate) fn unknown(file: &[u8]) -> Error {
        Error::new(match file {
            [] => "the file is empty",
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                "this is UTF-32 text; save it as UTF-8"
            }
            [b'P', b'K', 3, 4, ..] => "this is a zip archive; take the model out of it first",
            _ => "not a 3DS, DirectX .x, COLLADA, MD2 or B3D file",
        })
    }

    pub(crate) fn read(self, file: &[u8], context: &Context) -> Result<Model, Error> {
        match self {
            Self::ThreeDs => three_ds::read(file, context),
            Self::DirectX => directx::read(file, context),
            Self::Collada => collada::read(file, context),
            Self::Md2 => md2::read(file, context),
            Self::B3d => b3d::read(file, context),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

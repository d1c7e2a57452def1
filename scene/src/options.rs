//! How finely a scene is coded, and what each setting means as an error bound.

use vrmlcode_codec::Tolerances;

use crate::{Decoder, Error, Limits};

const DEFAULT_BITS: u32 = 14;
const DEFAULT_TEXCOORD_BITS: u32 = 12;
const DEFAULT_NORMAL_BITS: u32 = 10;
const DEFAULT_COLOR_BITS: u32 = 8;
/// The error of a normal at [`DEFAULT_NORMAL_BITS`].
const NORMAL_DEGREES: f64 = 0.25;
const DEFAULT_ANGLE: f64 = 1.0;
const MAX_ANGLE: f64 = 45.0;
/// The error of a rotation whose effect cannot be followed.
const ROTATION_DEGREES: f64 = 0.1;
/// A 32-bit float holds no more; ask for `lossless` instead.
const MAX_BITS: u32 = 24;

/// How Coded nodes are spelled. Decoding tells the styles apart by their fields.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Arithmetic-coded strings: the smallest scenes, for all node types.
    #[default]
    Arithmetic,
    /// The plain integers of "Coding with ASCII", which a much smaller decoder reads. They carry
    /// fewer kinds of node, and a bent polygon may get another diagonal.
    Words,
}

/// How finely to code. Start from [`Options::default`] and set what differs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How Coded nodes are spelled.
    pub style: Style,
    /// Each coordinate is within half a step of this many bits over its mesh's longest side
    /// (14 by default). So are the values of tracks whose effect cannot be followed.
    pub bits: u32,
    /// The farthest a point may move in world units, in place of `bits`.
    pub tolerance: Option<f64>,
    /// The farthest that coded animation may move a vertex, in world units, at any time. By
    /// default it is 1/1000 of the size of the outermost animated object that holds the vertex.
    pub motion_tolerance: Option<f64>,
    /// The largest error of a rotation key in degrees, however little it moves; 1 by default.
    pub angle: f64,
    /// Texture coordinates are within 2^-(n+1); 12 by default.
    pub texcoord_bits: u32,
    /// Normals are within 0.25° × 2^(10-n); 10 by default.
    pub normal_bits: u32,
    /// Colours are within half a step of n bits; 8 by default.
    pub color_bits: u32,
    /// Every number comes back as the same 32-bit float. Overrides all bounds above.
    pub lossless: bool,
    /// Faces, points and indices come back in their order.
    pub keep_order: bool,
    /// Code every node that can be coded, even where that costs bytes.
    pub code_all: bool,
    /// Also drop comments and spare white space, which decoding does not bring back.
    /// [`verify`](crate::verify()) then compares the text token by token.
    pub minify: bool,
    /// Where a viewer finds the decoder. One that is embedded is left aside when sizes decide
    /// what is coded, and by [`stats`](crate::stats()) of a plain scene.
    pub decoder: Decoder,
    /// Bounds on the input.
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            style: Style::default(),
            bits: DEFAULT_BITS,
            tolerance: None,
            motion_tolerance: None,
            angle: DEFAULT_ANGLE,
            texcoord_bits: DEFAULT_TEXCOORD_BITS,
            normal_bits: DEFAULT_NORMAL_BITS,
            color_bits: DEFAULT_COLOR_BITS,
            lossless: false,
            keep_order: false,
            code_all: false,
            minify: false,
            decoder: Decoder::default(),
            limits: Limits::default(),
        }
    }
}

impl Options {
    /// Checks that every setting is in its range. [`encode`](crate::encode()) does this too.
    ///
    /// # Errors
    /// [`Error::Option`] for the first that is not.
    pub fn validate(&self) -> Result<(), Error> {
        let bit_counts = [
            ("bits", self.bits),
            ("texcoord_bits", self.texcoord_bits),
            ("normal_bits", self.normal_bits),
            ("color_bits", self.color_bits),
        ];
        for (name, bits) in bit_counts {
            if !(1..=MAX_BITS).contains(&bits) {
                let message = format!("must be from 1 to {MAX_BITS}, not {bits}");
                return Err(Error::Option { name, message });
            }
        }
        let distances =
            [("tolerance", self.tolerance), ("motion_tolerance", self.motion_tolerance)];
        for (name, distance) in distances {
            if let Some(distance) = distance.filter(|given| !(given.is_finite() && *given > 0.0)) {
                let message = format!("must be a distance above 0, not {distance}");
                return Err(Error::Option { name, message });
            }
        }
        if !(self.angle > 0.0 && self.angle <= MAX_ANGLE) {
            let (name, angle) = ("angle", self.angle);
            let message = format!("must be above 0 and at most {MAX_ANGLE} degrees, not {angle}");
            return Err(Error::Option { name, message });
        }
        self.decoder.validate()
    }

    /// The largest errors of texture coordinates, normals and colours.
    pub(crate) fn attribute_tolerances(&self) -> Tolerances {
        let levels = |bits: u32| f64::from(bits).exp2();
        let normal_scale = levels(DEFAULT_NORMAL_BITS) / levels(self.normal_bits);
        Tolerances {
            tex_coord: self.unless_lossless(0.5 / levels(self.texcoord_bits)),
            normal: self.unless_lossless(NORMAL_DEGREES.to_radians() * normal_scale),
            color: self.unless_lossless(0.5 / (levels(self.color_bits) - 1.0)),
        }
    }

    /// The largest error of a rotation key whose effect cannot be followed, in radians.
    pub(crate) fn rotation_tolerance(&self) -> f64 {
        self.unless_lossless(ROTATION_DEGREES.min(self.angle).to_radians())
    }

    fn unless_lossless(&self, tolerance: f64) -> f64 {
        if self.lossless { 0.0 } else { tolerance }
    }
}

//! The command line: the commands, and the options that several share. The doc comments here are
//! the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use vrmlcode_import::{Encoding, Options as ImportOptions};
use vrmlcode_scene::{Decoder, Error, Limits, Options, Style};

use crate::commands::{decode, encode, import, stats, verify};
use crate::console::Console;
use crate::failure::Usage;
use crate::limits::SceneLimits;
use crate::view;

pub const EXAMPLES: &str = "\
Examples:
  vrmlcode encode scene.wrl                  writes scene.coded.wrl
  vrmlcode encode scene.wrl -o scene.wrz     the same, gzipped
  vrmlcode encode models -o public           every scene in a folder
  vrmlcode verify scene.wrl scene.coded.wrl
  vrmlcode decode scene.coded.wrl            writes scene.decoded.wrl
  vrmlcode import model.3ds                  writes model.wrl";

/// Compresses VRML97 scenes into valid, editable VRML97.
#[derive(Parser)]
#[command(name = "vrmlcode", version, after_help = EXAMPLES)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub console: Console,
}

#[derive(Subcommand)]
pub enum Command {
    /// Replace number arrays by short strings; writes NAME.coded.wrl
    Encode(encode::Arguments),
    /// Turn 3DS, DirectX .x, COLLADA, MD2 or B3D into plain VRML97; writes NAME.wrl
    #[command(mut_arg("inputs", |inputs| inputs.help("Models, or folders of them; - is standard input")))]
    Import(import::Arguments),
    /// Turn a coded scene back into plain VRML97; writes NAME.decoded.wrl
    Decode(decode::Arguments),
    /// Check a coded scene against its original, at the precision given
    Verify(verify::Arguments),
    /// Show where the bytes of coded scenes go; plain scenes are coded in memory
    Stats(stats::Arguments),
    /// Compare a scene with its decoded form in a browser, and try other precisions
    View(view::Arguments),
    /// Print a script that completes commands and options in a shell
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
    /// Print the manual page, in roff
    Man,
}

pub fn decoder(argument: &str) -> Result<Decoder, String> {
    let mut options = Options::default();
    options.decoder = match argument {
        "embed" => Decoder::Embedded,
        url => Decoder::Url(url.into()),
    };
    match options.validate() {
        Ok(()) => Ok(options.decoder),
        Err(Error::Option { message, .. }) => Err(format!("it {message}")),
        Err(other) => Err(other.to_string()),
    }
}

#[derive(Args)]
pub struct Files {
    /// Scenes, gzipped or not, or folders of them; - is standard input
    #[arg(required = true, value_name = "FILE|DIR")]
    pub inputs: Vec<PathBuf>,
    /// The file to write (gzipped if named .gz or .wrz), a folder, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Replace existing files that have the default output name
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Imported models")]
pub struct Importing {
    /// Keys a second for skinned meshes and curved tracks
    #[arg(long, value_name = "N", default_value_t = ImportOptions::default().fps, value_parser = fps)]
    fps: f32,
    /// Leave out normals and smoothing
    #[arg(long)]
    flat: bool,
    /// Show both sides of every face
    #[arg(long)]
    two_sided: bool,
    /// Leave out textures and their coordinates
    #[arg(long)]
    no_textures: bool,
    /// The code page of names and texture paths, such as shift_jis or windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

fn fps(argument: &str) -> Result<f32, String> {
    const MOST: f32 = ImportOptions::MAX_FPS;
    let fps = argument.parse().ok().filter(|&fps| fps > 0.0 && fps <= MOST);
    fps.ok_or_else(|| format!("it must be a number above 0 and at most {MOST}"))
}

impl Importing {
    pub fn options(&self, limits: &Limits) -> ImportOptions {
        let mut options = ImportOptions::default();
        options.fps = self.fps;
        options.flat = self.flat;
        options.two_sided = self.two_sided;
        options.no_textures = self.no_textures;
        options.encoding = self.encoding;
        options.max_depth = limits.max_depth;
        options.max_unpacked = limits.max_unpacked;
        options
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum StyleName {
    /// Short strings: the smallest scenes
    Arithmetic,
    /// The paper's plain integers: a far smaller decoder, but no normals, colours or diagonals
    Words,
}

#[derive(Args)]
#[command(next_help_heading = "Precision")]
pub struct Precision {
    /// How Coded nodes are spelled
    #[arg(long, value_name = "NAME", value_enum, default_value_t = StyleName::Arithmetic)]
    style: StyleName,
    /// Bits a coordinate, over the longest side of each mesh
    #[arg(long, value_name = "N", default_value_t = Options::default().bits)]
    bits: u32,
    /// The farthest a point may move in world units, in place of --bits
    #[arg(long, value_name = "DISTANCE", conflicts_with = "bits", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// The farthest that animation may move a vertex off its path, in world units
    /// [default: 1/1000 of the animated object's size]
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true)]
    motion_tolerance: Option<f64>,
    /// The largest error of a rotation key
    #[arg(
        long,
        value_name = "DEGREES",
        default_value_t = Options::default().angle,
        allow_negative_numbers = true
    )]
    angle: f64,
    /// Keep texture coordinates within 2^-(N+1)
    #[arg(long, value_name = "N", default_value_t = Options::default().texcoord_bits)]
    texcoord_bits: u32,
    /// Keep normals within 0.25 degrees times 2^(10-N)
    #[arg(long, value_name = "N", default_value_t = Options::default().normal_bits)]
    normal_bits: u32,
    /// Bits a colour component
    #[arg(long, value_name = "N", default_value_t = Options::default().color_bits)]
    color_bits: u32,
    /// Keep every number as the same 32-bit float
    #[arg(long, conflicts_with_all = ["bits", "tolerance", "motion_tolerance", "angle", "texcoord_bits", "normal_bits", "color_bits"])]
    lossless: bool,
    /// Keep the order of faces and points, and all indices
    #[arg(long)]
    keep_order: bool,
    /// Also drop comments and spare white space; verify then ignores them
    #[arg(long)]
    minify: bool,
}

impl Precision {
    pub fn options(&self, limits: Limits) -> Result<Options, Usage> {
        let mut options = Options::default();
        options.style = match self.style {
            StyleName::Arithmetic => Style::Arithmetic,
            StyleName::Words => Style::Words,
        };
        options.bits = self.bits;
        options.tolerance = self.tolerance;
        options.motion_tolerance = self.motion_tolerance;
        options.angle = self.angle;
        options.texcoord_bits = self.texcoord_bits;
        options.normal_bits = self.normal_bits;
        options.color_bits = self.color_bits;
        options.lossless = self.lossless;
        options.keep_order = self.keep_order;
        options.minify = self.minify;
        options.limits = limits;
        match options.validate() {
            Ok(()) => Ok(options),
            Err(Error::Option { name, message, .. }) => {
                Err(Usage(format!("--{} {message}", name.replace('_', "-"))))
            }
            Err(other) => Err(Usage(other.to_string())),
        }
    }
}

#[derive(Args)]
pub struct Coding {
    /// Code every node that can be coded, even where that costs bytes
    #[arg(long)]
    code_all: bool,
    #[command(flatten)]
    precision: Precision,
    #[command(flatten)]
    importing: Importing,
    #[command(flatten)]
    limits: SceneLimits,
}

impl Coding {
    /// How to code a scene, and how to import a model first.
    pub fn options(&self) -> Result<(Options, ImportOptions), Usage> {
        let limits = self.limits.get();
        let mut options = self.precision.options(limits)?;
        options.code_all = self.code_all;
        Ok((options, self.importing.options(&limits)))
    }
}

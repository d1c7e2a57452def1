//! Quake II's MD2: one mesh of triangles, with all of its points stored again for each frame.
//!
//! A header gives the count and offset of each table. A frame holds a name such as `run03`, and one
//! byte a coordinate within its own box. Runs of frames with one name become clips. The file is z
//! up with clockwise front faces, and has no unit.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Mat4, Vec2, Vec3};

use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::{Clip, Instance, Material, Mesh, Model, Morph, Node, Part};
use crate::texture::Texture;

const MAGIC: &[u8] = b"IDP2";
const VERSION: i32 = 8;
/// The rate at which the game plays frames; the file has none.
const FRAMES_A_SECOND: f32 = 10.0;
const SKIN_BYTES: usize = 64;
const TEX_COORD_BYTES: usize = 4;
const TRIANGLE_BYTES: usize = 12;
const FRAME_NAME_BYTES: usize = 16;
/// Three coordinates and the number of a normal.
const POINT_BYTES: usize = 4;
const FRAME_HEADER_BYTES: usize = 24 + FRAME_NAME_BYTES;

pub(crate) fn matches(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

struct Frame {
    name: String,
    points: Vec<Vec3>,
}

/// The tables of a file, each cut to its length.
struct Tables<'a> {
    skin_size: Vec2,
    point_count: usize,
    frame_bytes: usize,
    skins: Cursor<'a>,
    tex_coords: Cursor<'a>,
    triangles: Cursor<'a>,
    /// At least one.
    frames: Cursor<'a>,
}

impl<'a> Tables<'a> {
    fn read(file: Cursor<'a>) -> Result<Self, Error> {
        let mut header = file;
        header.take(MAGIC.len(), "the signature")?;
        let version = header.i32()?;
        if version != VERSION {
            return Err(Error::at_byte(
                MAGIC.len(),
                format!("MD2 version {version} is not {VERSION}"),
            ));
        }
        let skin_size = Vec2::new(header.i32()? as f32, header.i32()? as f32).max(Vec2::ONE);
        let at_frame_bytes = header;
        let frame_bytes = header.size("the size of a frame")?;
        let skin_count = header.size("the number of skins")?;
        let point_count = header.size("the number of points")?;
        let tex_coord_count = header.size("the number of texture coordinates")?;
        let triangle_count = header.size("the number of triangles")?;
        // Strips and fans for OpenGL, which repeat the triangles.
        header.i32()?;
        let at_frame_count = header;
        let frame_count = header.size("the number of frames")?;
        if frame_count == 0 {
            return Err(at_frame_count.error("there are no frames"));
        }
        if frame_bytes < point_count.saturating_mul(POINT_BYTES).saturating_add(FRAME_HEADER_BYTES)
        {
            return Err(at_frame_bytes.error(format!(
                "a frame of {frame_bytes} bytes cannot hold {point_count} points"
            )));
        }
        let mut table = |count: usize, bytes_each: usize, what: &str| {
            let (mut file, at_offset) = (file, header);
            let offset = header.size("an offset")?;
            if count > 0 && file.take(offset, what).is_err() {
                return Err(at_offset.error(format!("{what} start past the end of the file")));
            }
            file.take(count.saturating_mul(bytes_each), what)
        };
        Ok(Self {
            skin_size,
            point_count,
            frame_bytes,
            skins: table(skin_count, SKIN_BYTES, "the skins")?,
            tex_coords: table(tex_coord_count, TEX_COORD_BYTES, "the texture coordinates")?,
            triangles: table(triangle_count, TRIANGLE_BYTES, "the triangles")?,
            frames: table(frame_count, frame_bytes, "the frames")?,
        })
    }
}

pub(crate) fn read(file: &[u8], context: &Context) -> Result<Model, Error> {
    let mut tables = Tables::read(Cursor::new(file, context)?)?;
    let mut frames = Vec::new();
    while !tables.frames.is_empty() {
        let bytes = tables.frames.take(tables.frame_bytes, "a frame")?;
        // Each may be a clip of its own.
        bytes.spend(ITEM, "the animation", context)?;
        frames.push(frame(bytes, tables.point_count, context)?);
    }
    let mut tex_coords = Vec::new();
    while !tables.tex_coords.is_empty() {
        let texels = [tables.tex_coords.u16()?, tables.tex_coords.u16()?];
        let [across, down] = texels.map(|texel| f32::from(texel as i16));
        tex_coords.push(Vec2::new(across, tables.skin_size.y - down) / tables.skin_size);
    }
    let mesh = Mesh {
        points: frames[0].points.clone(),
        parts: vec![part(tables.triangles, tables.point_count, tex_coords.len())?],
        tex_coords,
        crease_angle: PI,
        ..Mesh::default()
    };
    let instance = Instance { mesh: 0, materials: vec![Some(0)], skin: None };
    let runs = frames.chunk_by(|before, after| continues(&before.name, &after.name));
    Ok(Model {
        nodes: vec![Node { name: "Model".into(), instances: vec![instance], ..Node::default() }],
        roots: vec![0],
        meshes: vec![mesh],
        materials: vec![Material { texture: skin(tables.skins, context), ..Material::default() }],
        clips: if frames.len() > 1 { runs.map(clip).collect() } else { Vec::new() },
        to_world: Mat4::from_rotation_x(-FRAC_PI_2),
    })
}

fn skin(mut skins: Cursor<'_>, context: &Context) -> Option<Texture> {
    let count = skins.rest().len() / SKIN_BYTES;
    let first = skins.take(SKIN_BYTES, "a skin").ok();
    let texture = first.and_then(|mut path| Texture::at(&path.string(context), context));
    if texture.is_none() {
        context.note("the file names no skin, so the scene has no texture");
    }
    if count > 1 {
        context.note(format!("only the first of {count} skins is used"));
    }
    texture
}

fn part(
    mut triangles: Cursor<'_>,
    point_count: usize,
    tex_coord_count: usize,
) -> Result<Part, Error> {
    let mut part = Part::default();
    while !triangles.is_empty() {
        let mut corners = |count: usize, what: &str| {
            let mut corner = || triangles.short_index(count, what);
            let (first, second, third) = (corner()?, corner()?, corner()?);
            Ok::<_, Error>([first, third, second])
        };
        part.degrees.push(3);
        part.points.extend(corners(point_count, "point")?);
        if tex_coord_count > 0 {
            part.tex_coords.extend(corners(tex_coord_count, "texture coordinate")?);
        } else {
            triangles.take(TRIANGLE_BYTES / 2, "a triangle")?;
        }
    }
    Ok(part)
}

fn frame(mut bytes: Cursor<'_>, point_count: usize, context: &Context) -> Result<Frame, Error> {
    let (step, origin) = (bytes.vec3()?, bytes.vec3()?);
    let name = bytes.take(FRAME_NAME_BYTES, "a frame's name")?.string(context);
    let points = bytes.rest().chunks_exact(POINT_BYTES).take(point_count);
    let points = points
        .map(|point| origin + step * Vec3::new(point[0].into(), point[1].into(), point[2].into()));
    Ok(Frame { name, points: points.collect() })
}

/// `run03` as `run` and 3.
fn split_name(name: &str) -> (&str, u32) {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (stem.trim_end_matches(['_', '.', ' ']), name[stem.len()..].parse().unwrap_or(0))
}

/// Whether two frames are of one clip. After `pain104`, `pain201` starts the second of that name.
fn continues(before: &str, after: &str) -> bool {
    let ((stem, number), (next_stem, next)) = (split_name(before), split_name(after));
    let starts_series = next % 100 == 1 && next / 100 > number / 100;
    stem == next_stem && next >= number && !starts_series
}

/// The first frame comes again at the end, so that the clip loops without a jump.
fn clip(frames: &[Frame]) -> Clip {
    let looped = frames.iter().chain(frames.first()).enumerate();
    let keys = looped.map(|(index, frame)| (index as f32 / FRAMES_A_SECOND, frame.points.clone()));
    Clip {
        name: split_name(&frames[0].name).0.into(),
        duration: frames.len() as f32 / FRAMES_A_SECOND,
        tracks: Vec::new(),
        morphs: vec![Morph { mesh: 0, points: keys.collect() }],
    }
}

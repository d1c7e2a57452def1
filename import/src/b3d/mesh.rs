//! MESH: one list of vertices, and triangles for each brush.

use glam::Vec2;

use super::brush::Brushes;
use super::{chunk, vector};
use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::{Instance, Mesh, Model, Part};

const HAS_NORMALS: i32 = 1;
const HAS_COLORS: i32 = 2;
const FLOAT_BYTES: usize = 4;

pub(super) fn read(
    mut body: Cursor<'_>,
    brushes: &Brushes,
    model: &mut Model,
    context: &Context,
) -> Result<Instance, Error> {
    body.spend(ITEM, "a mesh", context)?;
    let whole = brushes.paint(&mut body)?;
    let mut mesh = Mesh::default();
    let mut instance = Instance { mesh: model.meshes.len(), ..Instance::default() };
    while !body.is_empty() {
        match chunk(&mut body)? {
            (b"VRTS", body) if mesh.points.is_empty() => vertices(body, &mut mesh, context)?,
            (b"VRTS", body) => return Err(body.error("a mesh has a second list of vertices")),
            (b"TRIS", mut body) => {
                body.spend(ITEM, "a mesh", context)?;
                let paint = brushes.paint(&mut body)?.or(whole);
                let mut points = Vec::new();
                while !body.is_empty() {
                    let mut corner = || body.index(mesh.points.len(), "vertex");
                    let (first, second, third) = (corner()?, corner()?, corner()?);
                    points.extend([first, third, second]);
                }
                let corners_if = |has: bool| if has { points.clone() } else { Vec::new() };
                let is_flat = paint.is_some_and(|paint| paint.is_flat);
                let is_colored = paint.is_none_or(|paint| paint.has_vertex_colors);
                // Blitz3D works out smooth normals for a mesh that has none.
                if mesh.normals.is_empty() && !is_flat {
                    mesh.crease_angle = std::f32::consts::PI;
                }
                mesh.parts.push(Part {
                    slot: instance.materials.len(),
                    is_lines: false,
                    degrees: vec![3; points.len() / 3],
                    normals: corners_if(!mesh.normals.is_empty() && !is_flat),
                    tex_coords: corners_if(!mesh.tex_coords.is_empty()),
                    colors: corners_if(!mesh.colors.is_empty() && is_colored),
                    points,
                });
                instance.materials.push(paint.map(|paint| paint.material));
            }
            _ => {}
        }
    }
    model.meshes.push(mesh);
    Ok(instance)
}

fn vertices(mut body: Cursor<'_>, mesh: &mut Mesh, context: &Context) -> Result<(), Error> {
    let flags = body.i32()?;
    let sets = body.size("the number of texture coordinate sets")?;
    let width = body.size("the size of a texture coordinate")?;
    let mut is_translucent = false;
    while !body.is_empty() {
        mesh.points.push(vector(&mut body)?);
        if flags & HAS_NORMALS != 0 {
            mesh.normals.push(vector(&mut body)?);
        }
        if flags & HAS_COLORS != 0 {
            mesh.colors.push(body.vec3()?);
            is_translucent |= body.f32()? < 1.0;
        }
        let length = sets.saturating_mul(width).saturating_mul(FLOAT_BYTES);
        let mut coordinates = body.take(length, "a vertex's texture coordinates")?;
        if length > 0 {
            let across = coordinates.f32()?;
            let down = if width > 1 { coordinates.f32()? } else { 0.0 };
            mesh.tex_coords.push(Vec2::new(across, 1.0 - down));
        }
    }
    if sets > 1 {
        context.note("further sets of texture coordinates are left out");
    }
    if is_translucent {
        context.note("the alpha of vertex colours is left out");
    }
    Ok(())
}

//! Meshes with their normals, texture coordinates, colours and materials.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};

use super::MIRROR;
use super::document::{Document, Numbers};
use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::model::{Material, Mesh, Part};
use crate::texture::Texture;

/// The exponent that VRML's shininess of 1 stands for.
const MAX_POWER: f32 = 128.0;

/// Direct3D's vertex declarations: the 32-bit words of each type, and the codes that are read.
const WORDS_OF_TYPE: [usize; 17] = [1, 2, 3, 4, 1, 1, 1, 2, 1, 1, 2, 1, 2, 1, 1, 1, 2];
const FLOAT2: usize = 1;
const FLOAT3: usize = 2;
const PACKED_COLOR: usize = 4;
const NORMAL: u32 = 3;
const TEX_COORD: u32 = 5;
const COLOR: u32 = 10;

const SECOND_LAYER: &str = "second texture layers are left out";

/// A mesh with a part for each slot of its material list.
pub(super) fn read(document: &Document, id: usize) -> Result<Mesh, Error> {
    let context = document.context();
    let mut numbers = document.numbers(id)?;
    let mut mesh = Mesh { name: document.objects[id].name.clone(), ..Mesh::default() };
    mesh.points = numbers.list(|point| Ok(Vec3::from(point.floats()?) * MIRROR))?;
    let point_count = mesh.points.len();
    let faces = read_faces(&mut numbers, point_count, "vertices")?;

    let (mut normal_faces, mut slots) = (None, Vec::new());
    let templates = [
        "meshnormals",
        "meshtexturecoords",
        "meshvertexcolors",
        "meshmateriallist",
        "decldata",
        "fvfdata",
    ];
    for child in document.children(id, &templates)? {
        let mut numbers = document.numbers(child)?;
        match document.objects[child].template.as_str() {
            "meshnormals" => {
                mesh.normals = numbers.list(|list| {
                    Ok(normal([list.raw()?, list.raw()?, list.raw()?].map(|raw| raw as f32)))
                })?;
                let corners = read_faces(&mut numbers, mesh.normals.len(), "normals")?;
                if !corners.iter().map(Vec::len).eq(faces.iter().map(Vec::len)) {
                    return Err(
                        document.error(child, "the normals' faces are not those of the mesh")
                    );
                }
                normal_faces = Some(corners);
            }
            "meshtexturecoords" if !mesh.tex_coords.is_empty() => context.note(SECOND_LAYER),
            "meshtexturecoords" => {
                mesh.tex_coords = numbers.list(|list| list.floats().map(tex_coord))?;
                if (1..point_count).contains(&mesh.tex_coords.len()) {
                    return Err(
                        document.error(child, "there are fewer texture coordinates than vertices")
                    );
                }
            }
            "meshvertexcolors" if !mesh.colors.is_empty() => {
                context.note("second colour layers are left out")
            }
            "meshvertexcolors" => {
                mesh.colors = read_colors(&mut numbers, point_count, context)?;
            }
            "meshmateriallist" => {
                let count = numbers.whole()? as usize;
                slots = numbers.list(|list| list.index(count.max(1), "materials"))?;
            }
            "decldata" => read_declared(&mut numbers, &mut mesh, context)?,
            _ => context.note("FVFData is left out"),
        }
    }

    mesh.parts = parts(&mesh, &faces, normal_faces.as_ref().unwrap_or(&faces), &slots, context);
    Ok(mesh)
}

/// Sorts the faces by their slot in the material list.
fn parts(
    mesh: &Mesh,
    faces: &[Vec<u32>],
    normal_faces: &[Vec<u32>],
    slots: &[u32],
    context: &Context,
) -> Vec<Part> {
    let mut parts = BTreeMap::<usize, Part>::new();
    for (index, face) in faces.iter().enumerate() {
        if face.len() < 3 {
            context.note("faces of fewer than three corners are left out");
            continue;
        }
        // A short list's last material goes on to the end.
        let slot = slots.get(index).or(slots.last()).map_or(0, |&slot| slot as usize);
        let part = parts.entry(slot).or_insert_with(|| Part { slot, ..Part::default() });
        part.degrees.push(face.len() as u32);
        part.points.extend(face);
        if !mesh.normals.is_empty() {
            part.normals.extend(&normal_faces[index]);
        }
        if !mesh.tex_coords.is_empty() {
            part.tex_coords.extend(face);
        }
        if !mesh.colors.is_empty() {
            part.colors.extend(face);
        }
    }
    parts.into_values().collect()
}

/// A colour for each point; those that the list skips are white.
fn read_colors(
    numbers: &mut Numbers,
    point_count: usize,
    context: &Context,
) -> Result<Vec<Vec3>, Error> {
    let listed = numbers
        .list(|list| Ok((list.index(point_count, "vertices")?, list.color()?, list.float()?)))?;
    if listed.iter().any(|&(_, _, alpha)| alpha < 1.0) {
        context.note("the transparency of vertex colours is left out");
    }
    let mut colors = vec![Vec3::ONE; point_count];
    for (point, color, _) in listed {
        colors[point as usize] = color;
    }
    Ok(colors)
}

/// Faces, turned from clockwise to counter-clockwise. The first corner stays, and with it the fan.
fn read_faces(numbers: &mut Numbers, count: usize, what: &str) -> Result<Vec<Vec<u32>>, Error> {
    numbers.list(|face| {
        let mut corners = face.list(|corner| corner.index(count, what))?;
        corners.get_mut(1..).unwrap_or_default().reverse();
        Ok(corners)
    })
}

/// Exporters write zero, or no number at all, for the normal of a face without area.
fn normal(stored: [f32; 3]) -> Vec3 {
    (Vec3::from(stored) * MIRROR).normalize_or(Vec3::Y)
}

fn tex_coord([u, v]: [f32; 2]) -> Vec2 {
    Vec2::new(u, 1.0 - v)
}

/// DeclData: a vertex layout, and the vertices' bits as integers. It fills what is still empty.
fn read_declared(numbers: &mut Numbers, mesh: &mut Mesh, context: &Context) -> Result<(), Error> {
    let elements = numbers.list(|element| {
        let kind = element.index(WORDS_OF_TYPE.len(), "vertex element types")? as usize;
        let (_method, usage, _layer) = (element.whole()?, element.whole()?, element.whole()?);
        Ok((kind, usage))
    })?;
    let words = numbers.list(Numbers::whole)?;
    let stride: usize = elements.iter().map(|&(kind, _)| WORDS_OF_TYPE[kind]).sum();
    if stride.checked_mul(mesh.points.len()) != Some(words.len()) {
        return Err(numbers.error("the declared data does not fit the mesh's vertices"));
    }
    let float =
        |bits: u32| Some(f32::from_bits(bits)).filter(|float| float.is_finite()).unwrap_or(0.0);
    let mut start = 0;
    for (kind, usage) in elements {
        let values = words.chunks(stride).map(|vertex| &vertex[start..]);
        match (kind, usage) {
            (FLOAT3, NORMAL) if mesh.normals.is_empty() => {
                mesh.normals =
                    values.map(|bits| normal([bits[0], bits[1], bits[2]].map(float))).collect();
            }
            (FLOAT2, TEX_COORD) if mesh.tex_coords.is_empty() => {
                mesh.tex_coords =
                    values.map(|bits| tex_coord([bits[0], bits[1]].map(float))).collect();
            }
            (PACKED_COLOR, COLOR) if mesh.colors.is_empty() => {
                let color = |[_, rgb @ ..]: [u8; 4]| Vec3::from(rgb.map(f32::from)) / 255.0;
                mesh.colors = values.map(|bits| color(bits[0].to_be_bytes())).collect();
            }
            (_, TEX_COORD) => context.note(SECOND_LAYER),
            _ => {}
        }
        start += WORDS_OF_TYPE[kind];
    }
    Ok(())
}

pub(super) fn material(document: &Document, id: usize) -> Result<Material, Error> {
    let context = document.context();
    let mut numbers = document.numbers(id)?;
    let (diffuse, alpha, power) = (numbers.color()?, numbers.float()?, numbers.float()?);
    let (specular, emissive) = (numbers.color()?, numbers.color()?);
    let mut material = Material {
        name: document.objects[id].name.clone(),
        diffuse: Some(diffuse),
        // A power of zero turns highlights off.
        specular: (power > 0.0).then_some(specular),
        shininess: (power > 0.0).then_some((power / MAX_POWER).min(1.0)),
        emissive: Some(emissive),
        transparency: 1.0 - alpha.clamp(0.0, 1.0),
        ..Material::default()
    };
    for child in
        document.children(id, &["texturefilename", "normalmapfilename", "effectinstance"])?
    {
        document.spend(child, ITEM)?;
        let child = &document.objects[child];
        let Some(texture) = child.strings.first().and_then(|path| Texture::at(path, context))
        else {
            continue;
        };
        match child.template.as_str() {
            "normalmapfilename" => context.note("normal maps are left out"),
            "effectinstance" => context.note("shader effects are left out"),
            _ if material.texture.is_some() => context.note(SECOND_LAYER),
            _ => material.texture = Some(texture),
        }
    }
    Ok(material)
}

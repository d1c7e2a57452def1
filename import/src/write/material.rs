//! Materials as Appearance nodes.

use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::text::{Label, Text, quoted_url};
use crate::model::Material;
use crate::texture::Texture;

/// VRML's default diffuse colour.
const GREY: Vec3 = Vec3::splat(0.8);

pub(super) fn color(color: Vec3) -> [f32; 3] {
    color.to_array().map(|channel| channel.clamp(0.0, 1.0))
}

/// The appearances and images written so far.
pub(super) struct Appearances<'a> {
    materials: &'a [Material],
    textured: bool,
    written: FxHashMap<(Option<usize>, bool), Label>,
    images: FxHashMap<(&'a str, [bool; 2]), Label>,
}

impl<'a> Appearances<'a> {
    pub fn new(materials: &'a [Material], textured: bool) -> Self {
        Self { materials, textured, written: FxHashMap::default(), images: FxHashMap::default() }
    }

    /// Writes the `appearance` field.
    pub fn write(&mut self, text: &mut Text, index: Option<usize>, is_lines: bool) {
        if let Some(&label) = self.written.get(&(index, is_lines)) {
            return text.reuse("appearance", label);
        }
        let material = index.map(|index| &self.materials[index]);
        let name = material.map_or("", |material| &material.name);
        let label = text.open("appearance", "Appearance", name);
        if !name.is_empty() {
            text.name(label);
        }
        self.written.insert((index, is_lines), label);
        write_material(text, material.unwrap_or(&Material::default()), is_lines);
        let texture = material.and_then(|material| material.texture.as_ref());
        if let Some(texture) = texture.filter(|_| self.textured && !is_lines) {
            self.write_texture(text, texture);
        }
        text.close();
    }

    fn write_texture(&mut self, text: &mut Text, texture: &'a Texture) {
        let key = (&*texture.url, texture.clamp);
        if let Some(&label) = self.images.get(&key) {
            text.reuse("texture", label);
        } else {
            let file = texture.url.rsplit('/').next().unwrap_or_default();
            self.images.insert(key, text.open("texture", "ImageTexture", file));
            text.line(&format!("url {}", quoted_url(&texture.url)));
            for (clamps, line) in texture.clamp.into_iter().zip(["repeatS FALSE", "repeatT FALSE"])
            {
                if clamps {
                    text.line(line);
                }
            }
            text.close();
        }
        if let Some(transform) = &texture.transform {
            text.open("textureTransform", "TextureTransform", "");
            for (field, value, default) in [
                ("translation", transform.translation, Vec2::ZERO),
                ("scale", transform.scale, Vec2::ONE),
            ] {
                if value != default {
                    text.field(field, &value.to_array());
                }
            }
            if transform.rotation != 0.0 {
                text.field("rotation", &[transform.rotation]);
            }
            text.close();
        }
    }
}

fn write_material(text: &mut Text, material: &Material, is_lines: bool) {
    let mut emissive = material.emissive.filter(|&glow| glow != Vec3::ZERO);
    if is_lines {
        // Lines are not lit, and show only this colour.
        emissive = emissive.or(material.diffuse).or(Some(GREY));
    }
    text.open("material", "Material", "");
    for (field, value) in [
        ("diffuseColor", material.diffuse),
        ("specularColor", material.specular.filter(|&shine| shine != Vec3::ZERO)),
        ("emissiveColor", emissive),
    ] {
        if let Some(value) = value {
            text.field(field, &color(value));
        }
    }
    for (field, value) in [
        ("ambientIntensity", material.ambient_intensity),
        ("shininess", material.shininess),
        ("transparency", Some(material.transparency).filter(|&share| share != 0.0)),
    ] {
        if let Some(value) = value {
            text.field(field, &[value.clamp(0.0, 1.0)]);
        }
    }
    text.close();
}

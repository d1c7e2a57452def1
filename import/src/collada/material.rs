//! A `<material>`, through the common profile of its effect.
//!
//! A texture is a chain of names: sampler, surface, image in 1.4, and sampler, image in 1.5. Many
//! exporters name the image directly.

use std::collections::HashMap;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};
use percent_encoding::percent_decode_str;

use super::document::Document;
use super::xml::{Element, Xml};
use crate::context::Context;
use crate::model::Material;
use crate::texture::{Texture, TextureTransform};
use crate::{Error, encoding};

const SHADERS: [&str; 4] = ["constant", "lambert", "phong", "blinn"];
/// The specular exponent that VRML's shininess of 1 stands for.
const FULL_SHININESS: f32 = 128.0;
/// The weights that COLLADA gives red, green and blue in a luminance.
const LUMINANCE: Vec3 = Vec3::new(0.212_671, 0.715_16, 0.072_169);

/// The material, and the name by which its texture asks for coordinates.
pub(super) fn read<'a>(
    document: &Document<'a>,
    element: Element<'a>,
) -> Result<(Material, Option<&'a str>), Error> {
    let plain = Material { name: element.label(), ..Material::default() };
    let instance = element.required("instance_effect")?;
    let Some(effect) = document.instanced(instance, "effect")? else {
        return Ok((plain, None));
    };
    document.visit(effect)?;
    let technique = effect.child("profile_COMMON").and_then(|profile| profile.child("technique"));
    let is_shader = |child: &Element| SHADERS.contains(&child.tag_name().name());
    let Some(shader) = technique.and_then(|technique| technique.children().find(is_shader)) else {
        document.note("shader programs are left out");
        return Ok((plain, None));
    };
    let declared = effect
        .descendants()
        .filter(|node| node.is("newparam"))
        .map(|param| (param.get("sid"), param));
    let set = instance.all("setparam").map(|param| (param.get("ref"), param));
    let params = declared.chain(set).filter_map(|(name, param)| Some((name?, param))).collect();
    Effect { document, effect, shader, params }.material(plain)
}

/// Whether an `<extra>` within `element` asks for both sides to be drawn.
pub(super) fn is_double_sided(element: Element) -> bool {
    element
        .descendants()
        .any(|flag| flag.is("double_sided") && matches!(flag.content(), "1" | "true"))
}

struct Effect<'d, 'a> {
    document: &'d Document<'a>,
    effect: Element<'a>,
    shader: Element<'a>,
    params: HashMap<&'a str, Element<'a>>,
}

impl<'a> Effect<'_, 'a> {
    fn material(&self, mut material: Material) -> Result<(Material, Option<&'a str>), Error> {
        let rgb = |slot| Ok::<_, Error>(self.color(slot)?.map(|color| color.xyz()));
        material.diffuse = rgb("diffuse")?;
        material.specular = rgb("specular")?;
        material.emissive = rgb("emission")?;
        if self.shader.is("constant") {
            material.diffuse = Some(Vec3::ZERO);
        }
        material.shininess = self.float("shininess")?.map(|exponent| {
            // Up to 1 it is a share of the whole range, as in the specification's Blinn model.
            let share = if exponent > 1.0 { exponent / FULL_SHININESS } else { exponent };
            share.clamp(0.0, 1.0)
        });
        material.transparency = self.transparency()?;
        material.two_sided = is_double_sided(self.effect);

        let layer = ["diffuse", "emission", "ambient"]
            .into_iter()
            .find_map(|slot| self.slot(slot, "texture"));
        if let Some(layer) = layer {
            material.texture = self.texture(layer)?;
        }
        if material.texture.is_some() {
            material.diffuse = Some(Vec3::ONE);
        }
        // VRML's ambient colour is a share of the diffuse one.
        let diffuse = material.diffuse.map_or(0.0, |color| color.dot(LUMINANCE));
        if let Some(ambient) = rgb("ambient")?.filter(|_| diffuse > 0.0) {
            material.ambient_intensity = Some((ambient.dot(LUMINANCE) / diffuse).min(1.0));
        }
        self.note_losses(layer)?;
        Ok((material, layer.and_then(|layer| layer.get("texcoord"))))
    }

    fn note_losses(&self, kept: Option<Element<'a>>) -> Result<(), Error> {
        let image = kept.and_then(|layer| self.image(layer));
        for layer in
            self.effect.descendants().filter(|node| node.is("texture") && Some(*node) != kept)
        {
            self.document.visit(self.effect)?;
            let slot = layer.parent().map_or("", |slot| slot.tag_name().name());
            // The kept image brings its own alpha.
            if !(slot == "transparent" && self.image(layer) == image) {
                self.document.note(format!("a further texture ({slot}) is left out"));
            }
        }
        let mirrors = self.color("reflective")?.is_some_and(|color| color.xyz() != Vec3::ZERO);
        if mirrors && self.float("reflectivity")?.is_some_and(|share| share > 0.0) {
            self.document.note("reflections are left out");
        }
        Ok(())
    }

    fn slot(&self, slot: &'static str, kind: &'static str) -> Option<Element<'a>> {
        self.shader.child(slot)?.child(kind)
    }

    /// The element that holds a slot's numbers, in place or in a parameter.
    fn value(&self, slot: &'static str, kind: &'static str) -> Option<Element<'a>> {
        self.slot(slot, kind).or_else(|| {
            let param = self.params.get(self.slot(slot, "param")?.get("ref")?)?;
            param.children().find(|value| value.tag_name().name().starts_with("float"))
        })
    }

    fn float(&self, slot: &'static str) -> Result<Option<f32>, Error> {
        self.value(slot, "float").map(|value| Ok(self.document.exactly(value, 1)?[0])).transpose()
    }

    fn color(&self, slot: &'static str) -> Result<Option<Vec4>, Error> {
        let Some(value) = self.value(slot, "color") else {
            return Ok(None);
        };
        let color = match self.document.floats(value)?[..] {
            [red, green, blue] => Vec4::new(red, green, blue, 1.0),
            [red, green, blue, alpha] => Vec4::new(red, green, blue, alpha),
            _ => return Err(value.error("is not a colour of 3 or 4 numbers")),
        };
        Ok(Some(color.clamp(Vec4::ZERO, Vec4::ONE)))
    }

    fn transparency(&self) -> Result<f32, Error> {
        let factor = self.float("transparency")?.unwrap_or(1.0).clamp(0.0, 1.0);
        let mode = self.shader.child("transparent").and_then(|slot| slot.get("opaque"));
        if self.slot("transparent", "texture").is_some()
            && mode.is_some_and(|mode| mode.ends_with("ZERO"))
        {
            return Ok(0.0);
        }
        let color = self.color("transparent")?.unwrap_or(Vec4::ONE);
        let (alpha, luminance) = (color.w * factor, color.xyz().dot(LUMINANCE) * factor);
        let transparency = match mode {
            Some("RGB_ZERO") => luminance,
            Some("RGB_ONE") => 1.0 - luminance,
            Some("A_ZERO") => alpha,
            // Exporters older than the opaque modes write 0 for a solid surface.
            None if factor == 0.0 => {
                self.document.note("a transparency of 0 without an opaque mode is read as opaque");
                0.0
            }
            _ => 1.0 - alpha,
        };
        Ok(transparency.clamp(0.0, 1.0))
    }

    fn sampler(&self, layer: Element) -> Option<Element<'a>> {
        self.params.get(layer.get("texture")?)?.child("sampler2D")
    }

    fn image(&self, layer: Element) -> Option<Element<'a>> {
        let id = match self.sampler(layer) {
            None => layer.get("texture")?,
            Some(sampler) => match sampler.child("instance_image") {
                Some(instance) => instance.get("url")?,
                None => {
                    let surface = self.params.get(sampler.child("source")?.content())?;
                    surface.child("surface")?.child("init_from")?.content()
                }
            },
        };
        self.document.find(id, "image")
    }

    fn texture(&self, layer: Element<'a>) -> Result<Option<Texture>, Error> {
        let image = self.image(layer);
        image.map(|image| self.document.visit(image)).transpose()?;
        let from = image.and_then(|image| image.child("init_from"));
        let path = from.map(|from| from.child("ref").unwrap_or(from).content());
        let Some(path) = path.filter(|path| !path.is_empty()) else {
            let name = encoding::cut(layer.get("texture").unwrap_or_default());
            self.document
                .note(format!("the texture {name:?} names no image file, and is left out"));
            return Ok(None);
        };

        let clamp = ["wrap_s", "wrap_t"].map(|axis| {
            let mode = self
                .sampler(layer)
                .and_then(|sampler| sampler.child(axis))
                .map_or("", Xml::content);
            if mode.starts_with("MIRROR") {
                self.document.note("a mirrored texture is repeated without mirroring");
            }
            matches!(mode, "CLAMP" | "BORDER")
        });
        let transform = self.placement(layer)?;
        let context = self.document.context;
        Ok(Texture::at(&unescape(path, context), context).map(|texture| Texture {
            clamp,
            transform,
            ..texture
        }))
    }

    /// The repeat and offset that Maya and 3ds Max put in an `<extra>`.
    fn placement(&self, layer: Element<'a>) -> Result<Option<TextureTransform>, Error> {
        let value = |tag, default| match layer.descendants().find(|node| node.is(tag)) {
            Some(element) => Ok::<_, Error>(self.document.exactly(element, 1)?[0]),
            None => Ok(default),
        };
        let scale = Vec2::new(value("repeatU", 1.0)?, value("repeatV", 1.0)?);
        let offset = Vec2::new(value("offsetU", 0.0)?, value("offsetV", 0.0)?);
        if value("rotateUV", 0.0)? != 0.0 {
            self.document.note("the rotation of a texture is left out");
        }
        Ok(TextureTransform::new(0.0, scale, offset))
    }
}

/// The path in a URI. Old exporters escape the bytes of a code page rather than those of UTF-8.
fn unescape(uri: &str, context: &Context) -> String {
    let uri = uri.strip_prefix("file://").unwrap_or(uri);
    let bytes: Vec<u8> = percent_decode_str(uri).collect();
    String::from_utf8(bytes).unwrap_or_else(|fault| encoding::string(fault.as_bytes(), context))
}

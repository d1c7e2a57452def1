//! COLLADA 1.4 and 1.5.
//!
//! A document is a set of libraries whose elements point at each other by id. Reading starts at
//! the scene and follows those links, so what the scene does not use is never looked at. Skins and
//! animations come last, as they point at nodes.

mod animation;
mod corners;
mod curve;
mod document;
mod geometry;
mod material;
mod morph;
mod scene;
mod skin;
mod source;
mod transform;
mod xml;

use glam::{Mat3, Mat4, Vec3};

use crate::context::Context;
use crate::model::Model;
use crate::{Error, encoding};
use document::Document;
use xml::{Element, Xml};

pub(crate) fn matches(head: &str) -> bool {
    head.trim_start().starts_with('<') && (head.contains("<COLLADA") || head.contains(":COLLADA"))
}

pub(crate) fn read(file: &[u8], context: &Context) -> Result<Model, Error> {
    let text = encoding::file_text(file, xml::declared_encoding(file), context);
    let text = xml::with_declaration_first(&text);
    let tree = xml::parse(&text, context)?;
    let root = tree.root_element();
    if !root.is("COLLADA") {
        return Err(root.error("is the root, where <COLLADA> should be"));
    }
    let document = Document::new(root, context);
    let scene = scene::read(&document)?;
    let clips = animation::read(&document, &scene)?;
    Ok(Model { clips, to_world: to_world(&document)?, ..scene.model })
}

fn to_world(document: &Document) -> Result<Mat4, Error> {
    let asset = document.root.child("asset");
    let (turn, metres) = frame(asset, (Mat3::IDENTITY, 1.0))?;
    for inner in document.root.descendants().filter(|node| node.is("asset")) {
        if frame(Some(inner), (turn, metres))? != (turn, metres) {
            document.note("a part has its own unit or up axis; those of the file are used");
        }
    }
    Ok(Mat4::from_mat3(turn * metres))
}

/// The turn to y up and the metres in a unit that an `<asset>` gives or inherits.
fn frame(
    asset: Option<Element>,
    (mut turn, mut metres): (Mat3, f32),
) -> Result<(Mat3, f32), Error> {
    if let Some(axis) = asset.and_then(|asset| asset.child("up_axis")) {
        turn = match axis.content() {
            "X_UP" => Mat3::from_cols(Vec3::Y, Vec3::NEG_X, Vec3::Z),
            "Y_UP" | "" => Mat3::IDENTITY,
            "Z_UP" => Mat3::from_cols(Vec3::X, Vec3::NEG_Z, Vec3::Y),
            _ => return Err(axis.error("is not X_UP, Y_UP or Z_UP")),
        };
    }
    if let Some(unit) = asset.and_then(|asset| asset.child("unit")) {
        metres = unit.number("meter")?.unwrap_or(1.0);
        if metres <= 0.0 {
            return Err(unit.error("has a length that is not above 0"));
        }
    }
    Ok((turn, metres))
}

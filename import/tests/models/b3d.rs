//! B3D files, built here.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use vrmlcode_import::Options;

use crate::scene_text::{assert_near, import, scene, transformed};

fn ints(numbers: &[i32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn floats(numbers: &[f32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn chunk(tag: &str, parts: &[Vec<u8>]) -> Vec<u8> {
    let body = parts.concat();
    [tag.into(), ints(&[body.len() as i32]), body].concat()
}

fn node(name: &str, z: f32, chunks: &[Vec<u8>]) -> Vec<u8> {
    let pose = floats(&[0., 0., z, 1., 1., 1., 1., 0., 0., 0.]);
    chunk("NODE", &[format!("{name}\0").into(), pose, chunks.concat()])
}

/// A triangle. One of its vertices is weighted to a bone that makes a quarter turn in a second.
pub fn file(brush: i32, corner: i32, weighted: i32) -> Vec<u8> {
    textured(brush, corner, weighted, [0., 0., 1., 1., 0.])
}

/// The same, with the position, scale and rotation of its texture.
fn textured(brush: i32, corner: i32, weighted: i32, placement: [f32; 5]) -> Vec<u8> {
    let vertices = floats(&[0., 0., 0., 0., 0., 1., 0., 0., 1., 0., 0., 1., 1., 0., 0.25]);
    let mesh = [
        ints(&[-1]),
        chunk("VRTS", &[ints(&[0, 1, 2]), vertices]),
        chunk("TRIS", &[ints(&[brush, 0, 1, corner])]),
    ];
    let quarter = floats(&[FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0., 0.]);
    let bone = [
        chunk("BONE", &[ints(&[weighted]), floats(&[0.5])]),
        chunk("KEYS", &[ints(&[4, 0]), floats(&[1., 0., 0., 0.]), ints(&[10]), quarter]),
    ];
    let body = [
        chunk("MESH", &mesh),
        chunk("XTRA", &[ints(&[7])]),
        node("Arm", 1.0, &bone),
        chunk("ANIM", &[ints(&[0, 10]), floats(&[10.0])]),
    ];
    chunk(
        "BB3D",
        &[
            ints(&[1]),
            chunk("TEXS", &[b"maps\\a.png\0".into(), ints(&[17, 2]), floats(&placement)]),
            chunk(
                "BRUS",
                &[
                    ints(&[2]),
                    b"Red\0".into(),
                    floats(&[1., 0., 0., 0.75, 0.]),
                    ints(&[1, 16, 0, 0]),
                ],
            ),
            node("Body", 0.0, &body),
        ],
    )
}

/// Nodes, each inside the one before.
pub fn nested(depth: usize) -> Vec<u8> {
    let empty = node("", 0.0, &[]);
    let level = |below: usize| {
        [&empty[..4], &ints(&[(below * empty.len() - 8) as i32]), &empty[8..]].concat()
    };
    chunk("BB3D", &[ints(&[1]), (1..=depth).rev().flat_map(level).collect()])
}

fn refusal(bytes: &[u8]) -> String {
    let message = import(bytes, &Options::default()).unwrap_err().to_string();
    assert!(message.starts_with("byte "), "{message}");
    message
}

#[test]
fn a_skinned_triangle() {
    let mut options = Options::default();
    options.fps = 2.0;
    let imported = import(&file(0, 2, 2), &options).unwrap();
    assert_eq!(imported.notes, ["brush \"Red\": further texture layers are left out"]);
    let text = imported.text.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "DEF Arm Transform { translation 0 0 -1 }",
        "diffuseColor 1 0 0 transparency 0.25",
        "url \"maps/a.png\" repeatS FALSE }",
        "solid FALSE",
        "point [ 0 0 0, 1 0 0, 0 1 -1 ]",
        "coordIndex [ 0 2 1 -1 ]",
        "point [ 0 1, 1 1, 0 0.75 ]",
        "cycleInterval 1 ",
        "key [ 0 0.5 1 ]",
        "0 0.707107 -0.292893, 0 0 0, 1 0 0, 0 0 0 ]",
    ] {
        assert!(text.contains(part), "no {part} in {text}");
    }
}

#[test]
fn damage_is_an_error_with_its_place() {
    let whole = file(0, 2, 2);
    for length in 4..whole.len() {
        refusal(&whole[..length]);
    }
    assert!(refusal(&file(1, 2, 2)).contains("brush 1 does not exist"));
    assert!(refusal(&file(0, 3, 2)).contains("vertex 3 does not exist"));
    assert!(refusal(&file(0, 2, -1)).contains("vertex -1 does not exist"));
    assert!(refusal(&nested(1000)).contains("nested"));
}

#[test]
fn any_false_number_gives_an_error_or_a_scene() {
    let whole = file(0, 2, 2);
    for offset in 4..whole.len() - 3 {
        for number in [i32::MAX, -1, 0] {
            let mut bytes = whole.clone();
            bytes[offset..offset + 4].copy_from_slice(&number.to_le_bytes());
            let mut options = Options::default();
            options.fps = 1e-3;
            if let Ok(imported) = vrmlcode_import::import(&bytes, &options) {
                vrmlcode_vrml::parse(imported.text.as_bytes()).unwrap();
            }
        }
    }
}

/// Blitz3D takes (u, v) to (su (u cos + v sin) + pu, sv (v cos - u sin) + pv), with v running down.
#[test]
fn a_texture_is_turned_then_scaled_then_shifted() {
    for (rotation, [across, down]) in [(0.0, [2.25, 1.25]), (FRAC_PI_2, [0.75, -2.5])] {
        let scene = scene(&textured(0, 2, 2, [0.25, 0.5, 2., 3., rotation]));
        assert_near(&transformed(&scene, [1., 1. - 0.25]), &[across, 1. - down]);
    }
}

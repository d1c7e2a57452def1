//! 3DS files, built chunk by chunk.

mod damage;
mod keyframer;
mod meshes;

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, TAU};

use glam::{Quat, Vec3};

use crate::scene_text::{assert_near, fault, field, scene, transformed};

pub const ROOT: u16 = 0xFFFF;
pub const POSITION: u16 = 0xB020;
const ROTATION: u16 = 0xB021;
const SCALE: u16 = 0xB022;

pub fn chunk(id: u16, parts: &[Vec<u8>]) -> Vec<u8> {
    let body = parts.concat();
    [words(&[id]), longs(&[body.len() as u32 + 6]), body].concat()
}

pub fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn longs(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn name(text: &str) -> Vec<u8> {
    [text.as_bytes(), &[0]].concat()
}

pub fn file(editor: &[Vec<u8>], keyframer: &[Vec<u8>]) -> Vec<u8> {
    chunk(0x4D4D, &[chunk(0x3D3D, editor), chunk(0xB000, keyframer)])
}

pub fn object(
    label: &str,
    points: &[f32],
    faces: &[u16],
    of_faces: &[Vec<u8>],
    more: &[Vec<u8>],
) -> Vec<u8> {
    let points = chunk(0x4110, &[words(&[points.len() as u16 / 3]), floats(points)]);
    let faces = chunk(0x4120, &[words(&[faces.len() as u16 / 4]), words(faces), of_faces.concat()]);
    chunk(0x4000, &[name(label), chunk(0x4100, &[points, faces, more.concat()])])
}

pub fn triangle(label: &str, more: &[Vec<u8>]) -> Vec<u8> {
    object(label, &[1., 0., 0., 2., 0., 0., 1., 1., 0.], &[0, 1, 2, 0], &[], more)
}

/// Two faces at a right angle, facing +z and +y, each with vertices of its own.
fn fold(of_faces: &[Vec<u8>]) -> Vec<u8> {
    let points = [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 0., 0., 0., 1., 1., 0., 0.];
    object("Fold", &points, &[0, 1, 2, 0, 3, 4, 5, 0], of_faces, &[])
}

pub fn node(label: &str, parent: u16, more: &[Vec<u8>]) -> Vec<u8> {
    chunk(0xB002, &[chunk(0xB010, &[name(label), words(&[0, 0, parent])]), more.concat()])
}

/// Keys are a frame, the bits of the settings present, and those followed by the value.
pub fn track(id: u16, mode: u16, keys: &[(u32, u16, &[f32])]) -> Vec<u8> {
    let mut parts = vec![words(&[mode]), longs(&[0, 0, keys.len() as u32])];
    for &(frame, present, values) in keys {
        parts.extend([longs(&[frame]), words(&[present]), floats(values)]);
    }
    chunk(id, &parts)
}

fn still(id: u16, value: &[f32]) -> Vec<u8> {
    track(id, 0, &[(0, 0, value)])
}

pub fn moving(track: Vec<u8>) -> Vec<u8> {
    file(&[triangle("A", &[])], &[node("A", ROOT, &[track])])
}

/// A triangle with a texture, of which `map` gives the path and settings.
pub fn mapped(map: &[Vec<u8>]) -> Vec<u8> {
    let material = chunk(0xAFFF, &[chunk(0xA000, &[name("M")]), chunk(0xA200, map)]);
    file(&[material, fold(&[chunk(0x4130, &[name("M"), words(&[2, 0, 1])])])], &[])
}

fn turn(rotation: &[f32]) -> Quat {
    Quat::from_axis_angle(Vec3::from_slice(rotation).normalize(), rotation[3])
}

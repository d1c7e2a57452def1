//! Numbers that an earlier encode rounded are not rounded again once they are plain text.

mod common;

use common::*;
use vrmlcode_scene::gzip_size;

/// A number from 0 to 1 that follows no pattern.
fn noise(seed: usize) -> f32 {
    ((seed as f64 * 12.9898).sin() * 43758.5453).rem_euclid(1.0) as f32
}

/// A strip of triangles through `points`.
fn strip(points: impl Iterator<Item = [f32; 3]>) -> String {
    let points: Vec<_> = points.map(|[x, y, z]| format!("{x} {y} {z}")).collect();
    let index: Vec<_> =
        (2..points.len()).map(|at| format!("{} {} {at} -1", at - 2, at - 1)).collect();
    let (points, index) = (points.join(", "), index.join(" "));
    format!(
        "Shape {{ geometry IndexedFaceSet {{ coord Coordinate {{ point [{points}] }} coordIndex [{index}] }} }}\n"
    )
}

fn scattered(at: usize) -> [f32; 3] {
    [0, 1, 2].map(|axis| noise(3 * at + axis + 1))
}

#[track_caller]
fn assert_settles(body: &str) {
    let first = Trip::of(body);
    let (before, again) = (first.encoded.report.worst, Trip::new(&first.decoded, &code_all()));
    let after = again.encoded.report.worst;
    assert!(before.position + before.rotation_degrees > 0.0);
    assert_eq!(after.position, 0.0);
    assert!(after.rotation_degrees < 1e-4, "{after:?}");
}

#[test]
fn a_mesh_with_few_decimals_on_some_axes() {
    let short = |value: f32| (value * 3000.0).round() / 1000.0;
    let point = |[x, y, z]: [f32; 3]| [11.0 * x, short(y), short(z)];
    assert_settles(&strip((0..300).map(scattered).map(point)));
}

#[test]
fn meshes_whose_large_numbers_have_four_digits() {
    for size in 12..20 {
        let four_digits = |value: f32| {
            let spread = f64::from(size) * (f64::from(value) - 0.5).powi(3) * 8.0;
            format!("{spread:.3e}").parse().unwrap()
        };
        let overlapping = |first: usize| {
            strip((10 * first..10 * first + 30).map(|at| scattered(at).map(four_digits)))
        };
        assert_settles(&(0..8).map(overlapping).collect::<String>());
    }
}

#[test]
fn meshes_that_share_most_of_their_points() {
    let overlapping = |first: usize| strip((3 * first..3 * first + 7).map(scattered));
    assert_settles(&(0..60).map(overlapping).collect::<String>());
}

#[test]
fn copies_that_share_one_string() {
    let copy = |number: usize| {
        strip((0..20).map(|at| scattered(at).map(|value| value + 2.0 * noise(1000 + number))))
    };
    assert_settles(&(0..40).map(copy).collect::<String>());
}

#[test]
fn a_track_that_tumbles_through_whole_turns() {
    for speed in 1..20 {
        let keys = (0..=80).map(|key| (key as f32 / 80.0).to_string());
        let turn = |key: usize| {
            let rotation = glam::Quat::from_rotation_z(
                key as f32 * speed as f32 * std::f32::consts::TAU / 80.0,
            ) * glam::Quat::from_axis_angle(glam::Vec3::ONE.normalize(), 2.0944);
            let (axis, angle) = rotation.to_axis_angle();
            format!("{} {} {} {angle}", axis.x, axis.y, axis.z)
        };
        let [keys, values] =
            [keys.collect::<Vec<_>>(), (0..=80).map(turn).collect()].map(|all| all.join(" "));
        assert_settles(&format!("OrientationInterpolator {{ key [{keys}] keyValue [{values}] }}"));
    }
}

#[test]
fn fewer_bits_do_not_keep_touching_copies_from_sharing_a_string() {
    let part = |number: usize| {
        let point = |at: usize| {
            let [x, y, z] = scattered(at % 24).map(|value| (value * 20.0).round());
            [x + 30.0 * (at % 24) as f32 + 997.0 * number as f32, y, z].map(|value| value / 1000.0)
        };
        let pieces: String =
            (0..8).map(|piece| strip((3 * piece..3 * piece + 3).map(point))).collect();
        pieces + &strip((0..24).map(point))
    };
    let scene = HEADER.to_owned() + &(0..50).map(part).collect::<String>();
    let size = |bits| {
        let options = with(|options| (options.code_all, options.bits) = (true, bits));
        gzip_size(&Trip::new(scene.as_bytes(), &options).encoded.text)
    };
    assert!(size(7) <= size(14) * 11 / 10, "{} against {}", size(7), size(14));
}

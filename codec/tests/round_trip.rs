//! Whatever goes into the codec comes back. Error bounds are checked by the scene crate's tests.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use vrmlcode_codec::*;

fn config() -> Config {
    Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

const EXACT: Tolerances = Tolerances { tex_coord: 0.0, normal: 0.0, color: 0.0 };

fn round_trip(mesh: &Mesh, keep: Keep) -> (Mesh, CodedMesh) {
    let coded = encode_mesh(mesh, None, &EXACT, keep).unwrap();
    (decode_mesh(coded.data.as_bytes(), None, mesh.primitive).unwrap(), coded)
}

/// Few distinct numbers make points coincide; arbitrary ones reach every scale.
fn numbers(count: usize) -> impl Strategy<Value = Vec<f32>> {
    use proptest::num::f32::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    prop_oneof![
        prop::collection::vec((0..2).prop_map(|n| n as f32), count),
        prop::collection::vec((-999..999).prop_map(|n| n as f32 / 100.0), count),
        prop::collection::vec(POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, count),
    ]
}

fn attribute(
    index: Vec<i32>,
    points: usize,
    width: usize,
) -> impl Strategy<Value = Option<Attribute>> {
    let faces = index.iter().filter(|&&entry| entry < 0).count();
    let count = points.max(faces);
    let picks = prop::collection::vec(0..count.min(5) as i32, index.len());
    (0..5, numbers(count * width), picks).prop_map(move |(binding, values, picks)| {
        let (binding, index) = match binding {
            0 => (Binding::Point, vec![]),
            1 => (
                Binding::Corner,
                index
                    .iter()
                    .zip(picks)
                    .map(|(&point, pick)| if point < 0 { -1 } else { pick })
                    .collect(),
            ),
            2 => (Binding::Face, vec![]),
            3 => (Binding::IndexedFace, picks[..faces].to_vec()),
            _ => return None,
        };
        Some(Attribute { binding, values: Some(values), index })
    })
}

fn soup() -> impl Strategy<Value = Mesh> {
    let index = |points: usize| {
        let face = prop_oneof![3 => 3..4_usize, 1 => 1..7_usize]
            .prop_flat_map(move |degree| prop::collection::vec(0..points as i32, degree));
        prop::collection::vec(face, 0..60).prop_map(|faces| {
            faces.into_iter().flat_map(|face| face.into_iter().chain([-1])).collect::<Vec<_>>()
        })
    };
    (1..14_usize)
        .prop_flat_map(move |points| (Just(points), index(points)))
        .prop_flat_map(|(points, index)| {
            let attributes = (
                attribute(index.clone(), points, 2),
                attribute(index.clone(), points, 3),
                attribute(index.clone(), points, 3),
            );
            (Just(index), numbers(3 * points), attributes, prop::bool::weighted(0.8))
        })
        .prop_map(|(coord_index, points, (tex_coords, normals, colors), faces)| {
            let primitive = if faces { Primitive::Faces } else { Primitive::Lines };
            Mesh { primitive, coord_index, points: Some(points), tex_coords, normals, colors }
        })
}

/// Each face as its corners' points and values, from its least corner on, sorted.
fn faces(mesh: &Mesh, point_order: impl Fn(usize) -> usize) -> Vec<Vec<Vec<u32>>> {
    let mut faces = vec![vec![]];
    for (at, &point) in mesh.coord_index.iter().enumerate() {
        let Ok(point) = usize::try_from(point) else {
            faces.push(vec![]);
            continue;
        };
        let mut corner = vec![point_order(point) as u32];
        corner.extend(
            mesh.points.as_ref().unwrap()[3 * point..][..3].iter().map(|number| number.to_bits()),
        );
        for (attribute, width) in [(&mesh.tex_coords, 2), (&mesh.normals, 3), (&mesh.colors, 3)] {
            let Some(attribute) = attribute else { continue };
            let entry = match attribute.binding {
                Binding::Point => point,
                Binding::Corner => attribute.index[at] as usize,
                Binding::Face => faces.len() - 1,
                Binding::IndexedFace => attribute.index[faces.len() - 1] as usize,
            };
            corner.extend(
                attribute.values.as_ref().unwrap()[width * entry..][..width]
                    .iter()
                    .map(|number| number.to_bits()),
            );
        }
        faces.last_mut().unwrap().push(corner);
    }
    for face in &mut faces {
        *face = (0..face.len())
            .map(|turn| [&face[turn..], &face[..turn]].concat())
            .min()
            .unwrap_or_default();
    }
    faces.sort();
    faces
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn kept_soups_come_back_as_they_were(mesh in soup()) {
        prop_assert_eq!(round_trip(&mesh, Keep::ALL).0, mesh);
    }

    #[test]
    fn free_soups_keep_their_faces(mesh in soup()) {
        let (decoded, coded) = round_trip(&mesh, Keep::default());
        prop_assert_eq!(faces(&decoded, |point| coded.point_order[point] as usize), faces(&mesh, |point| point));
    }

    #[test]
    fn exact_tracks_come_back_as_they_were(keys in (0..20_usize).prop_flat_map(numbers), values in (0..9_usize).prop_flat_map(|count| numbers(12 * count)), kind in 0..6_usize) {
        use TrackKind::*;
        let track = Track { kind: [Position, Orientation, Scalar, Color, Coordinate, Normal][kind], keys, values };
        let coded = encode_track(&track, 0.0).unwrap();
        prop_assert_eq!(decode_track(coded.data.as_bytes(), track.kind).unwrap(), track);
    }

    #[test]
    fn a_constant_component_stays_exact(constant in any::<f32>().prop_filter("finite", |number| number.is_finite()), moving in numbers(6)) {
        let values = moving.iter().flat_map(|&x| [x, constant, 0.0109514]).collect();
        let track = Track { kind: TrackKind::Position, keys: vec![0.0, 0.2, 0.4, 0.6, 0.8, 1.0], values };
        let decoded = decode_track(encode_track(&track, 0.01).unwrap().data.as_bytes(), track.kind).unwrap();
        prop_assert!(decoded.values.chunks(3).all(|value| value[1..] == [constant, 0.0109514]));
    }

    #[test]
    fn exact_terrains_come_back_as_they_were(columns in 1..9_usize, heights in (1..60_usize).prop_flat_map(numbers), colors in (1..9_usize).prop_flat_map(|count| numbers(6 * count))) {
        let terrain = Terrain { columns, heights, tex_coords: Some(colors.clone()), normals: None, colors: Some(colors) };
        let coded = encode_terrain(&terrain, 0.0, &EXACT).unwrap();
        prop_assert_eq!(decode_terrain(coded.data.as_bytes()).unwrap(), terrain);
    }

    #[test]
    fn a_point_set_keeps_its_points(points in numbers(300)) {
        let mesh = Mesh { primitive: Primitive::Points, points: Some(points.clone()), ..Mesh::default() };
        let (decoded, coded) = round_trip(&mesh, Keep::default());
        let reordered = coded.point_order.iter().flat_map(|&point| points[3 * point as usize..][..3].to_vec());
        prop_assert_eq!(decoded.points, Some(reordered.collect()));
    }

    #[test]
    fn rotations_coded_twice_gain_no_error(values in prop::collection::vec(0.1..1.2_f32, 80), hinged: bool, looser in 1.0..2.5) {
        let mut track = Track { kind: TrackKind::Orientation, keys: (0..20).map(|key| key as f32 / 19.0).collect(), values };
        if hinged {
            track.values.chunks_mut(4).for_each(|rotation| rotation[..3].copy_from_slice(&[0.6, 0.0, 0.8]));
        }
        let again = |track: &Track, tolerance| decode_track(encode_track(track, tolerance).unwrap().data.as_bytes(), track.kind).unwrap();
        let once = again(&track, 0.002);
        prop_assert_ne!(&once, &track);
        prop_assert_eq!(again(&once, 0.002 * looser), once);
    }

    #[test]
    fn a_lossy_track_keeps_its_key_times(keys in prop_oneof![
        (1..20_usize).prop_flat_map(numbers),
        (2..200_u16).prop_map(|frames| (0..=frames).map(|frame| (1e4 * f32::from(frame) / f32::from(frames)).round() / 1e4).collect()),
    ]) {
        let track = Track { kind: TrackKind::Scalar, values: vec![0.0; keys.len()], keys };
        let coded = encode_track(&track, 1.0).unwrap();
        prop_assert_eq!(decode_track(coded.data.as_bytes(), track.kind).unwrap().keys, track.keys);
    }
}

/// Pseudo-random numbers from -1 to 1.
fn noise(at: usize) -> f32 {
    ((at as f64 * 12.9898).sin() * 43758.5453).fract() as f32
}

#[test]
fn a_noisy_scan_comes_back_within_its_tolerance() {
    let side = 150;
    let point = |at: usize| {
        [
            (at % side) as f32 + noise(3 * at) / 9.0,
            (at / side) as f32 + noise(3 * at + 1) / 9.0,
            noise(3 * at + 2),
        ]
    };
    let mut points: Vec<f32> = (0..side * side).flat_map(point).collect();
    points[30_002] = 140.0; // A spike, far outside the bell around its guess.
    let cells = (0..side * (side - 1)).filter(|at| at % side < side - 1).map(|at| at as i32);
    let row = side as i32;
    let coord_index = cells
        .flat_map(|at| [at, at + 1, at + row, -1, at + 1, at + row + 1, at + row, -1])
        .collect();
    let mesh = Mesh { coord_index, points: Some(points.clone()), ..Mesh::default() };

    for tolerance in [0.005, 0.000_02] {
        let plans = plan_points(&[Cloud { points: &points, tolerance, plain: false }]);
        let coded =
            encode_mesh(&mesh, plans.first(), &Tolerances::default(), Keep::default()).unwrap();
        let decoded = decode_mesh(coded.data.as_bytes(), None, mesh.primitive).unwrap();
        let originals =
            coded.point_order.iter().flat_map(|&point| &points[3 * point as usize..][..3]);
        assert!(
            originals
                .zip(decoded.points.unwrap())
                .all(|(&before, after)| f64::from((before - after).abs()) <= tolerance)
        );
        assert!(coded.cost.connectivity < 0.05 * (side * side) as f64);
    }
}

//! Strings that pass their check but that no encoder wrote must end in arrays or an error.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::*;

const SIZE: u64 = 1 << 14;

/// Decodes as every type of node; a mesh that decodes must address only its own points.
fn decode_all(parts: &[Vec<u8>]) -> Result<(), TestCaseError> {
    let text = envelope::seal(parts, SIZE);
    for primitive in [Primitive::Faces, Primitive::Lines] {
        if let Ok(Mesh { coord_index, points: Some(points), .. }) =
            decode_mesh(text.as_bytes(), Some([i32::MAX, 0, -1]), primitive)
        {
            prop_assert!(
                coord_index.iter().all(|&index| index >= -1 && index < points.len() as i32 / 3)
            );
        }
    }
    if let Ok(terrain) = decode_terrain(text.as_bytes()) {
        prop_assert!(terrain.heights.len() as u64 <= SIZE);
    }
    for kind in
        [TrackKind::Orientation, TrackKind::Scalar, TrackKind::Coordinate, TrackKind::Normal]
    {
        if let Ok(track) = decode_track(text.as_bytes(), kind) {
            prop_assert!(track.keys.iter().chain(&track.values).all(|number| number.is_finite()));
        }
    }
    Ok(())
}

/// The parts of some real strings, which lead a forgery deep into the decoder.
fn genuine() -> Vec<Vec<Vec<u8>>> {
    let wave = |count: usize| (0..count).map(|at| (at as f32 * 0.37).sin()).collect::<Vec<_>>();
    let torus = (0..30).flat_map(|at| {
        [at, at / 6 * 6 + (at + 1) % 6, (at / 6 * 6 + (at + 1) % 6 + 6) % 30, (at + 6) % 30, -1]
    });
    let coord_index: Vec<i32> = torus.collect();
    let attribute =
        |binding, count, index| Some(Attribute { binding, values: Some(wave(count)), index });
    let mesh = Mesh {
        points: Some(wave(99)),
        normals: attribute(
            Binding::Corner,
            90,
            coord_index.iter().map(|&point| point % 7).collect(),
        ),
        tex_coords: attribute(Binding::Point, 66, Vec::new()),
        colors: attribute(Binding::Face, 90, Vec::new()),
        coord_index,
        ..Mesh::default()
    };
    let meshes = [Keep::default(), Keep::ALL].map(|keep| {
        let data = encode_mesh(&mesh, None, &Tolerances::default(), keep).unwrap().data;
        envelope::open::<1>(data.as_bytes()).unwrap().0.to_vec()
    });
    let tracks = [TrackKind::Orientation, TrackKind::Coordinate].map(|kind| {
        let track =
            Track { kind, keys: (0..30).map(|key| key as f32 / 29.0).collect(), values: wave(360) };
        envelope::open::<2>(encode_track(&track, 0.001).unwrap().data.as_bytes())
            .unwrap()
            .0
            .to_vec()
    });
    [meshes, tracks].concat()
}

#[test]
fn forged_strings_never_panic() {
    let config = Config {
        cases: 1500,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    };
    let changes = (
        prop::sample::select(genuine()),
        any::<[prop::sample::Index; 2]>(),
        prop::collection::vec(0..64_u8, 0..60),
        any::<bool>(),
    );
    let forge = |(mut parts, [part, place], digits, early): (
        Vec<Vec<u8>>,
        [prop::sample::Index; 2],
        Vec<u8>,
        bool,
    )| {
        let part = part.get_mut(&mut parts);
        let place = place.index(if early { part.len().min(12) } else { part.len() });
        part.splice(place..=place, digits);
        decode_all(&parts)
    };
    proptest::test_runner::TestRunner::new(config).run(&changes, forge).unwrap();
}

#[test]
fn a_string_may_not_outgrow_its_stated_size() {
    let cloud = |points: usize| Mesh {
        primitive: Primitive::Points,
        points: Some(vec![0.0; 3 * points]),
        ..Mesh::default()
    };
    let stating_4096 = |mesh: &Mesh| {
        let data = encode_mesh(mesh, None, &Tolerances::default(), Keep::ALL).unwrap().data;
        let (parts, size) = envelope::open::<1>(data.as_bytes()).unwrap();
        (size, decode_mesh(envelope::seal(&parts, 4096).as_bytes(), None, mesh.primitive))
    };
    assert_eq!(stating_4096(&cloud(1365)), (4096, Ok(cloud(1365))));
    let outgrown = DecodeError::Malformed("it holds more than its stated size");
    assert_eq!(stating_4096(&cloud(1366)), (8192, Err(outgrown)));
}

#[test]
fn both_parts_of_a_track_share_its_size() {
    let keys = Vec::from_iter((0..300).map(|key| key as f32));
    let track = Track { kind: TrackKind::Scalar, values: keys.clone(), keys };
    let data = encode_track(&track, 0.0).unwrap().data;
    let (parts, size) = envelope::open::<2>(data.as_bytes()).unwrap();
    assert_eq!(size, 1024);
    assert!(decode_track(envelope::seal(&parts, 512).as_bytes(), track.kind).is_err());
}

//! Word streams worked out by hand from the format's rules, good and bad.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use vrmlcode_codec::words::{self, Deltas, MeshWords, Precision, TrackWords};
use vrmlcode_codec::{Cloud, DecodeError, Mesh, Track, TrackKind};

const TRIANGLE: [i32; 7] = [4, 3, 0, 5, 5, -1, 2];

fn decode(code: &[i32], points: usize, tex_coords: usize) -> Result<Mesh, DecodeError> {
    let ones = |count: usize| Deltas { step: 1.0, numbers: vec![1.0; count] };
    let tex_coords = (tex_coords > 0).then(|| ones(2 * tex_coords));
    let words = MeshWords { code: code.to_vec(), points: ones(3 * points), tex_coords };
    words::decode_mesh(&words)
}

fn encode(coord_index: Vec<i32>, count: usize) -> words::CodedMesh {
    let points: Vec<f32> = (0..3 * count).map(|number| number as f32).collect();
    let plans = words::plan_points(&[Cloud { points: &points, tolerance: 0.1, plain: false }]);
    let mesh = Mesh { coord_index, points: Some(points), ..Mesh::default() };
    words::encode_mesh(&mesh, &plans[0], 0.0).unwrap()
}

fn torus(side: i32) -> Vec<i32> {
    let at = |row: i32, column: i32| row % side * side + column % side;
    let quads = (0..side * side).map(|quad| (quad / side, quad % side));
    quads.flat_map(|(r, c)| [at(r, c), at(r, c + 1), at(r + 1, c + 1), at(r + 1, c), -1]).collect()
}

#[test]
fn a_tetrahedron_ends_by_gluing() {
    let mesh = decode(&[16, 3, 0, 5, 0, 5, 5, 5, 2], 4, 0).unwrap();
    assert_eq!(mesh.coord_index, [1, 0, 2, -1, 2, 0, 3, -1, 0, 1, 3, -1, 1, 2, 3, -1]);
}

#[test]
fn escapes_reuse_points_and_the_counter_runs_on() {
    let code = [8, 3, 0, 5, 5, -1, 3, -1, 2, -2, 0, 0, 5, 5, -1, 2];
    assert_eq!(decode(&code, 4, 0).unwrap().coord_index, [1, 0, 2, -1, 0, 2, 3, -1]);
    let only_the_head = [8, 3, 0, 5, 5, -1, 3, -2, 1, 0, -1, 0, 5, 5, -1, 2];
    assert_eq!(decode(&only_the_head, 4, 0).unwrap().coord_index[4..], [1, 3, 0, -1]);
}

#[test]
fn leading_zeros_wrap_round_and_holes_have_no_bits() {
    // The hole surrounds point 0, whose ring is two corners; then 1; then the glued 3 and 2.
    let code = [8, 3, 0, 5, 0, 5, 6, -1, 6, 0, 6, 0, 0, 6, 6, 6, -1, 0, 2];
    let mesh = decode(&code, 4, 5).unwrap();
    assert_eq!(mesh.coord_index, [2, 1, 0, -1, 3, 2, 0, -1]);
    assert_eq!(mesh.tex_coords.unwrap().index, [3, 1, 0, -1, 2, 0, 0, -1]);
}

#[test]
fn equal_counts_mean_no_bits() {
    assert!(decode(&TRIANGLE, 3, 3).unwrap().tex_coords.unwrap().index.is_empty());
    assert!(decode(&TRIANGLE, 3, 2).is_err());
}

#[test]
fn bad_words_name_their_fault() {
    let cases: [(&[i32], &str); 15] = [
        (&[], "end early"),
        (&[5, 3, 0, 5, 5, -1, 2], "length"),
        (&[-4, 3, 0, 5, 5, -1, 2], "length"),
        (&[4, 3, 0, 5, 5, -1, 2, 2], "follow the final"),
        (&[4, 0, 2], "start with 3"),
        (&[4, 3, 2], "no waiting loop"),
        (&[4, 3, 3, 0, 5, 5], "loops are waiting"),
        (&[4, 3, 0, -1, 2], "escape names"),
        (&[4, 3, 0, -1, -1], "escape names"),
        (&[4, 3, -3], "where a label belongs"),
        (&[4, 3, 0, 0, 0, 0], "more values"),
        (&[4, 3, 0, 4, 1, 1, 1], "outside its loop"),
        (&[4, 3, 0, 4, 0, i32::MAX, i32::MAX], "outside its loop"),
        (&[4, 3, 0, i32::MAX], "does not fit"),
        (&[5, 3, 0, 6, 2], "twice"),
    ];
    for (code, fault) in cases {
        let error = decode(code, 5, 0).unwrap_err().to_string();
        assert!(error.contains(fault), "{code:?}: {error}");
    }
    let no_bit = decode(&[4, 3, 0, 5, 5, -1, 6, 0], 3, 4).unwrap_err();
    assert!(no_bit.to_string().contains("no corner bit"));
}

#[test]
fn a_torus_has_a_handle_and_every_truncation_fails() {
    let words = encode(torus(4), 16).words;
    assert!(words.code.contains(&4) && !words.code.contains(&-1));
    assert_eq!(decode(&words.code, 16, 0).unwrap().coord_index.len(), 80);
    assert!((0..words.code.len()).all(|end| decode(&words.code[..end], 16, 0).is_err()));
}

/// The frames and words of Jo's hip in the paper's Figure 3.
#[test]
fn keys_are_those_of_the_papers_figure() {
    let frames = [0, 3].into_iter().chain((18..=102).step_by(3)).chain([138, 141, 159, 160]);
    let keys: Vec<f32> = frames.map(|frame| frame as f32 / 160.0).collect();
    let values = [1.0, 0.0, 0.0, -1.571].repeat(keys.len());
    let track = Track { kind: TrackKind::Orientation, keys, values };
    let words = words::encode_track(&track, 1_f64.to_radians()).unwrap();
    let expected = [
        0, -1, 11, -1, -1, -1, -1, -1, -1, -1, -1, -1, -2, -2, -2, -2, -2, -2, -2, -2, -3, -3, -3,
        -3, -4, -4, -5, -5, -6, -7, -9, 22, -4, 9, 1,
    ];
    assert_eq!((words.frames, &words.keys[..]), (160, &expected.map(|word| word as f32)[..]));
    assert_eq!(words::decode_track(&words).unwrap().keys, track.keys);
}

#[test]
fn track_values_count_steps_from_the_first() {
    let decode = |values: &[f32], precision, frames| {
        let words = TrackWords { keys: vec![0.0, 1.0], frames, values: values.to_vec(), precision };
        words::decode_track(&words).map(|track| track.values)
    };
    let positions = decode(&[0.5, 1., 2., 0., 1., -4., 0., 1., 4.], Precision::Step(0.25), 1);
    assert_eq!(positions.unwrap(), [0.5, 1., 2., 0.5, 1.25, 1., 0.5, 1.5, 2.]);
    let rotations = decode(&[0., 0., 0., -1.5, 3., 9., 0., 15.], Precision::Bits(4), 1);
    assert_eq!(rotations.unwrap(), [1., 0., 0., -1.5, 0.6, -0.79999995, 0., -0.5]);

    assert!(decode(&[6., 0., 0., 0.], Precision::Bits(4), 1).is_err());
    assert!(decode(&[0.; 4], Precision::Bits(25), 1).is_err());
    assert!(decode(&[0.; 4], Precision::Bits(4), 0).is_err());
    assert!(decode(&[0.; 4], Precision::Step(1.0), 1).is_err());
    assert!(decode(&[3e38; 6], Precision::Step(2.0), 1).is_err());
}

#[test]
fn a_leap_that_no_word_holds_does_not_leak_into_a_pause() {
    let last_two = |leap: f32| {
        let values = [[leap, 0., 0.], [0.; 3], [0.; 3]].concat();
        let track = Track { kind: TrackKind::Position, keys: vec![0.0, 0.5, 1.0], values };
        let words = words::encode_track(&track, 1e33).ok()?;
        let decoded = words::decode_track(&words).unwrap().values;
        Some((decoded[3], decoded[6]))
    };
    // The widest step is 2e30, so these take more steps than a float counts exactly.
    let pauses: Vec<_> = (0..20).filter_map(|n| last_two(8.457e37 + n as f32 * 1.7e32)).collect();
    assert!(!pauses.is_empty() && pauses.iter().all(|(from, to)| from == to), "{pauses:?}");
}

/// Faces as a sorted list, each from the corner that makes it least.
fn canonical(index: &[i32], name: impl Fn(i32) -> i32) -> Vec<Vec<i32>> {
    let least = |face: &[i32]| {
        let from = |first| face.iter().cycle().skip(first).take(face.len()).map(|&at| name(at));
        (0..face.len()).map(|first| from(first).collect()).min()
    };
    let mut faces: Vec<_> = index.split(|&entry| entry < 0).filter_map(least).collect();
    faces.sort();
    faces
}

proptest! {
    #![proptest_config(Config {
        cases: 3000,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    /// With so few points, every way of not being a manifold turns up.
    #[test]
    fn any_polygons_come_back(
        faces in prop::collection::vec(prop::collection::vec(0..60, 3..7), 1..40),
        count in 2..10,
    ) {
        let closed = |face: &Vec<i32>| Vec::from_iter(face.iter().map(|at| at % count).chain([-1]));
        let index: Vec<i32> = faces.iter().flat_map(closed).collect();
        let coded = encode(index.clone(), count as usize);
        let decoded = words::decode_mesh(&coded.words).unwrap();
        prop_assert_eq!(
            canonical(&decoded.coord_index, |at| coded.point_order[at as usize] as i32),
            canonical(&index, |at| at)
        );
    }

    #[test]
    fn changed_words_get_an_error_or_a_sound_mesh(
        changes in prop::collection::vec((any::<prop::sample::Index>(), -3..9), 1..4),
        tex_coords in prop_oneof![Just(0), Just(40_usize)],
    ) {
        let mut code = encode(torus(3), 9).words.code;
        changes.into_iter().for_each(|(at, word)| *at.get_mut(&mut code) = word);
        if let Ok(mesh) = decode(&code, 9, tex_coords) {
            prop_assert_eq!(mesh.coord_index.len() as i32, code[0]);
            prop_assert!(mesh.coord_index.iter().all(|entry| (-1..9).contains(entry)));
        }
    }
}

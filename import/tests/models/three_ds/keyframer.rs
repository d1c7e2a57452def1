//! The hierarchy and its tracks.

use super::*;

/// The example of section 6.4 of Jaroslav Příbyl's thesis "3ds file format loading library".
/// Box02's values relative to Box01 must give the position and rotation that it has unlinked.
/// The thesis's own figures agree to 0.01 in position, but only to 1.5° in rotation and not in
/// scale: undoing Box01's scale would take a shear, which tracks cannot hold.
#[test]
fn two_linked_boxes_stand_where_they_did_unlinked() {
    let parent = [
        still(POSITION, &[-10., 0., 0.]),
        still(ROTATION, &[60f32.to_radians(), 0., 0., -1.]),
        still(SCALE, &[1.5, 1., 1.]),
    ];
    let child = [
        chunk(0xB013, &[floats(&[0., 0., 20.])]),
        still(POSITION, &[16.99, -14.15, 20.]),
        still(ROTATION, &[1.127305, -0.215236, -0.330777, 0.918836]),
        still(SCALE, &[1., 0.67, 2.]),
    ];
    let boxes = [triangle("Box01", &[]), triangle("Box02", &[])];
    let text = scene(&file(&boxes, &[node("Box01", ROOT, &parent), node("Box02", 0, &child)]));
    let vector = |node, name| Vec3::from_slice(&field(&text, node, name));
    let parent_turn = turn(&field(&text, "DEF Box01 ", "rotation"));
    let offset = vector("DEF Box01 ", "scale") * vector("DEF Box02 ", "translation");
    let position = vector("DEF Box01 ", "translation") + parent_turn * offset;
    assert!(position.abs_diff_eq(Vec3::new(15., 15., 20.), 0.01), "{position}");
    let rotation = parent_turn * turn(&field(&text, "DEF Box02 ", "rotation"));
    let miss = rotation.angle_between(Quat::from_rotation_y(25f32.to_radians()));
    assert!(miss.to_degrees() < 1.5, "{rotation}");
    assert_near(
        &field(&text, "DEF Box02 ", "rotation"),
        &[0.215236, 0.330777, -0.918836, 1.127305],
    );
    assert_near(&field(&text, "DEF Box02 ", "scale"), &[1., 0.67, 2.]);
    assert_near(&field(&text, "DEF Box02_pivot ", "translation"), &[0., 0., -20.]);
    assert_near(&field(&text, "Transform", "rotation"), &[-1., 0., 0., FRAC_PI_2]);
}

#[test]
fn instances_hang_from_dummies_with_or_without_ids() {
    let build = |ids: Option<[u16; 3]>| {
        let more = |place: usize, label| {
            let id = ids.map(|ids| chunk(0xB030, &[words(&[ids[place]])]));
            [id.unwrap_or_default(), chunk(0xB011, &[name(label)])]
        };
        let parent = ids.map_or(1, |ids| ids[1]);
        let nodes = [
            node("A", ROOT, &more(0, "")),
            node("$$$DUMMY", ROOT, &more(1, "Arm")),
            node("A", parent, &more(2, "Copy")),
        ];
        scene(&file(&[triangle("A", &[])], &nodes))
    };
    let text = build(None);
    assert_eq!(text, build(Some([7, 0, 1])));
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        words.contains("DEF Arm Transform { children [ DEF Copy Transform { children [ USE "),
        "{text}"
    );
}

#[test]
fn a_camera_turns_what_it_carries_towards_its_target() {
    let header = chunk(0xB010, &[name("Eye"), words(&[0, 0, ROOT])]);
    let camera = chunk(0xB003, &[header.clone(), still(POSITION, &[1., 0., 0.])]);
    let target = chunk(0xB004, &[header, still(POSITION, &[9., 0., 0.])]);
    let text = scene(&file(&[triangle("A", &[])], &[camera, target, node("A", 0, &[])]));
    let aim = turn(&field(&text, "DEF Eye", "rotation"));
    assert_near(&(aim * Vec3::NEG_Z).to_array(), &[1., 0., 0.]);
    assert_near(&(aim * Vec3::Y).to_array(), &[0., 0., 1.]);
}

#[test]
fn rotation_keys_add_up_and_may_be_whole_circles() {
    let keys: [(u32, u16, &[f32]); 2] =
        [(0, 0, &[FRAC_PI_2, -1., 0., 0.]), (60, 0, &[2.2 * TAU, 0., 0., -1.])];
    let text = scene(&moving(track(ROTATION, 0, &keys)));
    let times = field(&text, "OrientationInterpolator", "key");
    assert!(times.len() > 8);
    for (time, value) in
        times.iter().zip(field(&text, "OrientationInterpolator", "keyValue").chunks(4))
    {
        let expected = Quat::from_rotation_z(2.2 * TAU * time) * Quat::from_rotation_x(FRAC_PI_2);
        assert!(turn(value).dot(expected).abs() > 0.99999, "at {time}");
    }
    assert_near(&field(&text, "TimeSensor", "cycleInterval"), &[2.]);
}

#[test]
fn nearly_a_circle_in_one_frame_is_a_small_turn_back() {
    let keys: [(u32, u16, &[f32]); 2] = [(0, 0, &[0.; 4]), (1, 0, &[TAU - 0.1, 0., 0., 1.])];
    let text = scene(&moving(track(ROTATION, 0, &keys)));
    assert_near(
        &field(&text, "OrientationInterpolator", "keyValue"),
        &[0., 0., 1., 0., 0., 0., 1., 0.1],
    );
}

#[test]
fn curves_follow_tension_continuity_bias_and_easing() {
    // From 0 to 8 and back; the height half way up, with one setting of the top key.
    let half_way = |present, top: &[f32]| {
        let keys = [(0, 0, &[0.; 3][..]), (2, present, top), (4, 0, &[0.; 3])];
        let text = scene(&moving(track(POSITION, 0, &keys)));
        let times = field(&text, "PositionInterpolator", "key");
        let values = field(&text, "PositionInterpolator", "keyValue");
        values[3] * 0.25 / times[1]
    };
    let heights = [
        half_way(0, &[8., 0., 0.]),
        half_way(0b10, &[-1., 8., 0., 0.]),
        half_way(0b100, &[-1., 8., 0., 0.]),
        half_way(0b101, &[0.5, -1., 8., 0., 0.]),
        half_way(0b1010, &[-1., 1., 8., 0., 0.]),
    ];
    assert_near(&heights, &[5.5, 4., 7., 6.25, 6.]);
}

#[test]
fn a_repeating_track_fills_the_segment() {
    let grows = track(SCALE, 2, &[(0, 0, &[1.; 3]), (10, 0, &[3.; 3])]);
    let keyframer = [chunk(0xB008, &[longs(&[5, 15])]), node("A", ROOT, &[grows])];
    let text = scene(&file(&[triangle("A", &[])], &keyframer));
    assert_near(&field(&text, "PositionInterpolator", "key"), &[0., 0.5, 0.5, 1.]);
    assert_near(
        &field(&text, "PositionInterpolator", "keyValue"),
        &[[2.; 3], [3.; 3], [1.; 3], [2.; 3]].concat(),
    );
}

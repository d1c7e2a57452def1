//! Channels, clips, skins and morphs.

use super::*;

#[test]
fn a_channel_drives_a_whole_element_or_one_member() {
    for (target, params, keys) in [
        ("n/t", "XYZ", "0 0 7 4 0 7"),
        ("n/t.X", "X", "0 4"),
        ("n/t(0)", "X", "0 4"),
        ("n/m(3)(0)", "X", "0 4"),
        (
            "n/m",
            "MMMMMMMMMMMMMMMM",
            "1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 1 0 0 4 0 1 0 0 0 0 1 0 0 0 0 1",
        ),
    ] {
        let scene = convert(&moving(&animation(
            "a",
            target,
            &[("INPUT", "T", "0 2"), ("OUTPUT", params, keys)],
        )));
        assert_field(&scene, "cycleInterval", &[2.]);
        assert_field(&scene, "keyValue", &[0., 0., 7., 4., 0., 7.]);
    }
}

#[test]
fn steps_jump_and_cubics_are_sampled() {
    let eased = [0., 0.15625, 0.5, 0.84375, 1.];
    let cases: [(&str, &str, &str, &str, &[f32]); 4] = [
        ("STEP STEP", "Y", "0 0", "0 0", &[0., 0., 1.]),
        ("BEZIER BEZIER", "XY", "0 0 0.666667 1", "0.333333 0 1 1", &eased),
        ("BEZIER BEZIER", "Y", "0 0", "0 0", &eased),
        ("HERMITE HERMITE", "XY", "1 0 1 2", "1 0 1 2", &[0., 0.0625, 0.25, 0.5625, 1.]),
    ];
    for (kinds, params, into, out_of, expected) in cases {
        let inputs = [
            ("INPUT", "T", "0 1"),
            ("OUTPUT", "X", "0 1"),
            ("INTERPOLATION", "I", kinds),
            ("IN_TANGENT", params, into),
            ("OUT_TANGENT", params, out_of),
        ];
        let scene = convert(&moving(&animation("a", "n/t.X", &inputs)));
        let along_x: Vec<_> = values(&scene, "keyValue").into_iter().step_by(3).collect();
        assert_near(&along_x, expected);
    }
}

#[test]
fn a_full_turn_is_split_into_quarters() {
    let scene = convert(&moving(&animation(
        "a",
        "n/r.ANGLE",
        &[("INPUT", "T", "0 9"), ("OUTPUT", "A", "0 360")],
    )));
    assert_field(&scene, "key", &[0., 0.25, 0.5, 0.75, 1.]);
    assert_near(&values(&scene, "keyValue")[4..8], &[0., 0., 1., 90_f32.to_radians()]);
}

#[test]
fn a_clip_is_cut_from_its_animations() {
    let clips = "<library_animation_clips>
        <animation_clip name='walk' start='1' end='3'><instance_animation url='#a'/></animation_clip>
        <animation_clip name='all'><instance_animation url='#a'/></animation_clip></library_animation_clips>";
    let scene = convert(&moving(
        &(animation("a", "n/t.X", &[("INPUT", "T", "0 4"), ("OUTPUT", "X", "0 8")]) + clips),
    ));
    assert_eq!(scene.text.matches("TimeSensor").count(), 2);
    assert_field(&scene, "cycleInterval", &[2.]);
    assert_field(&scene, "keyValue", &[2., 0., 7., 6., 0., 7.]);
}

#[test]
fn a_skin_follows_its_skeleton_from_its_bind_shape() {
    let mut scene = convert(&skinned());
    assert_field(&scene, "point", &[10., 0., 0., 11., 0., 0., 11., 1., 0.]);
    scene.text = scene.text.split_once("CoordinateInterpolator").unwrap().1.to_owned();
    let poses = values(&scene, "keyValue");
    assert_near(&poses[poses.len() - 9..], &[10., 2., 0., 11., 1., 0., 11., 1., 0.]);
}

#[test]
fn a_morph_blends_its_targets_at_rest_and_in_motion() {
    let raised = "0 0 4 1 0 4 1 1 4 0 1 4";
    let target =
        geometry(raised, "").replace("'g'", "'up'").replace("'p", "'q").replace("#p", "#q");
    let (ids, weights) = (source("k", "I", "up"), source("w", "W", "0.25"));
    let rise = animation("a", "w(0)", &[("INPUT", "T", "0 1"), ("OUTPUT", "W", "0 1")]);
    for (method, at_rest, at_end) in [("NORMALIZED", 1., 1.), ("RELATIVE", 1.25, 2.)] {
        let controller = format!(
            "<library_controllers><controller id='c'><morph source='#g' method='{method}'>{ids}{weights}
            <targets><input semantic='MORPH_TARGET' source='#k'/><input semantic='MORPH_WEIGHT' source='#w'/>
            </targets></morph></controller></library_controllers>"
        );
        let build = |rest: &str| {
            file(&(triangle() + &controller + rest), "<node><instance_controller url='#c'/></node>")
        };
        assert_near(&values(&convert(&build(&target)), "point")[3..6], &[at_rest, 0., 1.]);
        let poses = values(&convert(&build(&(target.clone() + &rise))), "keyValue");
        assert_near(&poses[3..6], &[1., 0., 0.]);
        assert_near(&poses[12..15], &[at_end, 0., 4.]);
        assert_refused(
            &build(&target.replace("count='4'", "count='3'")),
            "the mesh it morphs has 4",
        );
    }
}

#[test]
fn a_sid_means_the_nearest_element_and_a_joint_may_go_by_its_name() {
    let slide = animation("a", "n/t.X", &[("INPUT", "T", "0 2"), ("OUTPUT", "X", "0 4")]);
    let inner = "<node><translate sid='t'>0 0 1</translate></node>";
    let scene =
        convert(&moving(&slide).replace("<node id='n'>", &format!("{inner}<node id='n'>{inner}")));
    assert_field(&scene, "keyValue", &[0., 0., 7., 4., 0., 7.]);

    let by_name = convert(&skinned().replace("sid='bone'", "name='bone'"));
    assert_eq!(values(&by_name, "point"), values(&convert(&skinned()), "point"));
}

//! Playing finds the errors that geometry predicts. `<a|b>` is what each of the two scenes has.

use vrmlcode_scene::{MotionError, Options, Rule};

use crate::options;
use crate::scenes::{breaks, judge, passes};

/// A turn that is off by [`ERROR`] radians at its second key, well within the bound of one degree.
const TURN: &str =
    "OrientationInterpolator { key [0 0.5 1] keyValue [0 0 1 0, 0 0 1 <1|1.01>, 0 0 1 2] }";
const ERROR: f64 = 0.01;

fn dots(points: &str) -> String {
    format!("Shape {{ geometry DEF Dots PointSet {{ coord Coordinate {{ point [{points}] }} }} }}")
}

fn route(track: &str, target: &str) -> String {
    format!("ROUTE {track}.value_changed TO {target}")
}

/// A joint around `children` that [`TURN`] drives.
fn hip(children: &str) -> String {
    format!(
        "DEF Hip Transform {{ children [{children}] }} DEF Turn {TURN} DEF Clock TimeSensor {{}}
         ROUTE Clock.fraction_changed TO Turn.set_fraction {}",
        route("Turn", "Hip.set_rotation")
    )
}

fn lax() -> Options {
    options(|options| options.motion_tolerance = Some(1e9))
}

fn motion(scene: &str) -> MotionError {
    let verdict = judge(scene, &lax());
    assert!(verdict.holds(), "{}", verdict.violations[0]);
    verdict.motion.expect("a vertex strays")
}

#[track_caller]
fn strays_by(expected: f64, scene: &str) {
    let found = motion(scene).distance;
    assert!((found / expected - 1.0).abs() < 1e-3, "{found} for {expected}");
}

#[test]
fn a_coarse_hip_is_caught_although_its_angle_is_within_bounds() {
    let scene = hip(&dots("0 0 0, 0 -2 0"));
    let verdict = judge(&scene, &Options::default());
    assert_eq!(verdict.violations[0].rule, Rule::Motion);
    assert!(verdict.worst.rotation_degrees < 1.0);
    let motion = verdict.motion.unwrap();
    assert!((motion.distance - 2.0 * ERROR).abs() < 1e-6);
    assert_eq!((motion.tolerance, motion.fraction), (Some(0.002), 0.5));
    assert_eq!(motion.mesh.name.as_deref(), Some("Dots"));
    assert_eq!(motion.clock.name.as_deref(), Some("Clock"));
    for (tolerance, holds) in [(0.0201, true), (0.0199, false)] {
        let options = options(|options| options.motion_tolerance = Some(tolerance));
        assert_eq!(judge(&scene, &options).holds(), holds);
    }
}

#[test]
fn each_object_has_a_default_tolerance_of_its_own() {
    let small = hip(&dots("0 0 0, 0 1 0"));
    breaks(Rule::Motion, &format!("{small} {}", dots("0 0 0, 9000 0 0")));
    // Points along the axis add size without adding leverage.
    passes(&hip(&dots("0 0 0, 0 1 0, 0 0 11")));
}

#[test]
fn leverage_comes_through_scales_centres_and_use() {
    let arm = dots("1 0 0");
    strays_by(3.0 * ERROR, &hip(&format!("Transform {{ scale 3 1 1 children {arm} }}")));
    let askew = "scale 1 3 1 scaleOrientation 0 0 1 1.5707963";
    strays_by(3.0 * ERROR, &hip(&format!("Transform {{ {askew} children {arm} }}")));
    strays_by(5.0 * ERROR, &hip(&arm).replacen("children", "center -4 0 0 children", 1));
    strays_by(7.0 * ERROR, &format!("{} Transform {{ scale 7 7 7 children USE Hip }}", hip(&arm)));
    strays_by(5.0 * ERROR, &hip("Switch { choice Shape { geometry Box { size 6 8 1 } } }"));
}

#[test]
fn values_and_events_pass_through_nested_protos() {
    let scene = format!(
        "PROTO Joint [exposedField SFRotation bend 0 0 1 0 field MFNode parts [] field SFVec3f size 2 2 2]
         {{ Transform {{ rotation IS bend scale IS size children IS parts }} }}
         PROTO Limb [eventIn SFRotation swing field MFNode parts []] {{ Joint {{ set_bend IS swing parts IS parts }} }}
         PROTO Mover [eventOut SFRotation turned] {{ {} }}
         DEF Still Limb {{ parts {} }} DEF Moved Limb {{ parts {} }} DEF Turn Mover {{}}
         ROUTE Turn.turned TO Moved.swing",
        TURN.replacen('{', "{ value_changed IS turned", 1),
        dots("100 0 0"),
        dots("3 0 0"),
    );
    strays_by(6.0 * ERROR, &scene);
}

#[test]
fn separate_clocks_meet_at_their_worst_phases() {
    let scene = |second_clock: &str| {
        format!(
            "DEF Outer Transform {{ children DEF Inner Transform {{ children {} }} }}
             DEF One TimeSensor {{}} DEF Two TimeSensor {{}}
             DEF A PositionInterpolator {{ key [0 0.2 0.4 1] keyValue [0 0 0, <5|5.01> 0 0, 9 0 0, 0 0 0] }}
             DEF B PositionInterpolator {{ key [0 0.6 0.8 1] keyValue [0 0 0, 9 0 0, <5|5.02> 0 0, 0 0 0] }}
             ROUTE One.fraction_changed TO A.set_fraction ROUTE {second_clock}.fraction_changed TO B.set_fraction {} {}",
            dots("0 0 0"),
            route("A", "Outer.translation"),
            route("B", "Inner.translation"),
        )
    };
    strays_by(0.02, &scene("One"));
    strays_by(0.03, &scene("Two"));
}

fn slide(keys: &str, values: &str) -> String {
    format!(
        "DEF Sled Transform {{ children {} }}
         DEF Slide PositionInterpolator {{ key [{keys}] keyValue [{values}] }} {}",
        dots("0 0 0"),
        route("Slide", "Sled.translation")
    )
}

#[test]
fn a_step_may_move_but_both_of_its_sides_count() {
    let keys = "0 <0.5 0.5|0.50005 0.50005> 1";
    let still = judge(&slide(keys, "0 0 0, 0 0 0, 9 0 0, 9 0 0"), &lax());
    assert!(still.holds() && still.motion.is_none());
    strays_by(0.02, &slide("0 0.5 0.5 1", "0 0 0, <1|1.02> 0 0, 8 0 0, 9 0 0"));
    strays_by(0.02, &slide("0 0.5 0.5 1", "0 0 0, 1 0 0, <8|8.02> 0 0, 9 0 0"));
}

#[test]
fn a_late_key_counts_by_the_speed() {
    let (keys, values) = ("0 <0.0078125|0.00787353515625> 1", "0 0 0, 129 0 0, 129 0 0");
    strays_by(1.0, &slide(keys, values));
}

#[test]
fn the_worst_moment_can_lie_between_keys() {
    // Halfway through the turn, the error points in the one direction that is stretched.
    let keys = "key [0 1] keyValue [0 0 1 <0.1|0.11>, 0 0 1 <3.0416|3.0516>]";
    let scene = format!(
        "Transform {{ scale 1 9 1 children DEF Hip Transform {{ children {} }} }}
         DEF Turn OrientationInterpolator {{ {keys} }} {}",
        dots("0 1 0"),
        route("Turn", "Hip.rotation")
    );
    strays_by(9.0 * ERROR, &scene);
    assert!((motion(&scene).fraction - 0.5).abs() < 0.02);
}

#[test]
fn half_a_turn_keeps_its_direction() {
    let turn = |angle| {
        format!("OrientationInterpolator {{ key [0 1] keyValue [0 1 0 0, 0 1 0 {angle}] }}")
    };
    passes(&turn("<3.14|3.13>"));
    passes(&turn("<3.14|-3.15>"));
    breaks(Rule::Keys, &turn("<3.14|3.15>"));
}

#[test]
fn morphs_are_played_through_the_matching_of_their_points() {
    let scene = |moved: &str| {
        format!(
            "Transform {{ scale 4 4 4 children Shape {{ geometry IndexedFaceSet {{ coordIndex [<0 1 2|1 2 0>]
               coord DEF Points Coordinate {{ point [<0 0 0, 3 0 0, 0 4 0|0 4 0, 0 0 0, 3 0 0>] }} }} }} }}
             DEF Morph CoordinateInterpolator {{ key [0 1] keyValue [
               <0 0 0, 3 0 0, 0 4 0, 1 1 0, 2 0 0, 0 3 0|0 4 0, 0 0 0, 3 0 0, 0 3 0, {moved} 0, 2 0 0>] }} {}",
            route("Morph", "Points.point")
        )
    };
    strays_by(4.0 * 0.002, &scene("1.0012 1.0016"));
    // The frames' diagonal is 5, and the bound is a distance.
    breaks(Rule::Error, &scene("1.002 1.002"));
}

#[test]
fn what_cannot_be_followed_gets_the_finer_bounds() {
    assert!(judge(&hip("Group {}"), &lax()).holds());
    for unknown in ["Viewpoint {}", "Inline {}", "Group { children Teapot {} }"] {
        breaks(Rule::Error, &hip(unknown));
        passes(&hip(unknown).replace("1.01", "1.0017"));
    }
    let script = "DEF Brain Script { eventIn SFRotation turn }";
    breaks(Rule::Error, &format!("{script} DEF Turn {TURN} {}", route("Turn", "Brain.turn")));
    let wrapped =
        "PROTO Eye [eventIn SFRotation look] { Group {} Viewpoint { set_orientation IS look } }";
    breaks(
        Rule::Error,
        &format!("{wrapped} DEF Eye Eye {{}} DEF Turn {TURN} {}", route("Turn", "Eye.look")),
    );
    let path = |value| {
        slide("0 0.5 1", &format!("0 0 0, <1|{value}> 0 0, 2 0 0")).replace("Shape {", "Inline {")
    };
    passes(&path("1.00006"));
    breaks(Rule::Error, &path("1.00007"));
}

#[test]
fn what_is_too_large_to_play_is_undecided_unless_it_stands_still() {
    let mut used = format!("DEF L0 {}", dots("2 0 0"));
    let mut protos = format!("PROTO L0 [] {{ {} }}", dots("2 0 0"));
    for level in 1..60 {
        let below = format!("L{}", level - 1);
        used = format!("DEF L{level} Group {{ children [{used} USE {below}] }}");
        protos +=
            &format!(" PROTO L{level} [] {{ Group {{ children [{below} {{}} {below} {{}}] }} }}");
    }
    for scene in [hip(&used), format!("{protos} {}", hip("L59 {}"))] {
        breaks(Rule::Undecided, &scene);
        passes(&scene.replace("<1|1.01>", "<1|1.0>"));
    }
    for scenery in [used, format!("{protos} L59 {{}}")] {
        strays_by(2.0 * ERROR, &format!("{scenery} {}", hip(&dots("2 0 0"))));
    }
}

#[test]
fn copies_of_an_object_are_played_once_for_each_scale() {
    let copy = |fields: String| format!("Transform {{ {fields} children USE Hip }}");
    let turned = (0..40_000).map(|step| copy(format!("rotation 1 2 3 {step}")));
    let copies: String = turned.chain([copy("scale 3 3 3".into())]).collect();
    strays_by(6.0 * ERROR, &(hip(&dots("2 0 0")) + " " + &copies));
}

#[test]
fn cycles_end() {
    let echo = "ROUTE Hip.rotation_changed TO Hip.set_rotation";
    strays_by(2.0 * ERROR, &format!("{} {echo}", hip(&format!("{} USE Hip", dots("2 0 0")))));
}

//! The rules by which tracks get their tolerances. `Trip` also has `verify` play every scene.

mod common;

use common::{HEADER, Trip, code_all, sheet_index, sheet_points, with};
use glam::{DAffine3, DQuat, DVec3};
use vrmlcode_scene::{Options, Rule, encode, verify};

const KEYS: usize = 60;

/// An interpolator with uneven values on no coarse grid. `value` gets a phase and a wobble.
fn track(name: &str, kind: &str, value: impl Fn(f32, f32) -> String) -> String {
    let seed = name.bytes().map(f32::from).sum::<f32>();
    let keys = (0..KEYS).map(|key| (key as f32 / (KEYS - 1) as f32).to_string());
    let values = (0..KEYS).map(|key| {
        let phase = key as f32 * 0.21 + seed;
        value(phase.sin(), (phase * 7.3).cos())
    });
    let [keys, values] = [keys.collect::<Vec<_>>(), values.collect()].map(|list| list.join(", "));
    format!("DEF {name} {kind}Interpolator {{ key [{keys}] keyValue [{values}] }}\n")
}

fn turns(name: &str) -> String {
    track(name, "Orientation", |phase, wobble| format!("{} 0.31 1 {}", wobble / 3.0, phase / 2.0))
}

fn path(name: &str) -> String {
    track(name, "Position", |phase, wobble| format!("{phase} {wobble} {}", phase * wobble))
}

fn within(distance: f64, body: &str) -> Trip {
    let options =
        with(|options| (options.code_all, options.motion_tolerance) = (true, Some(distance)));
    Trip::new(format!("{HEADER}{body}").as_bytes(), &options)
}

fn rotations(values: &[f32]) -> Vec<DQuat> {
    let rotation = |value: &[f32]| {
        let axis = glam::Vec3::from_slice(value).as_dvec3().normalize_or(DVec3::Z);
        DQuat::from_axis_angle(axis, value[3].into())
    };
    values.chunks(4).map(rotation).collect()
}

/// The worst error of the `nth` track's keys, in radians.
fn angle_error(trip: &Trip, nth: usize) -> f64 {
    let [before, after] = trip.numbers("keyValue", nth).map(|values| rotations(&values));
    let angles = before
        .iter()
        .zip(after)
        .map(|(old, new)| 2.0 * (old.conjugate() * new).xyz().length().asin());
    angles.fold(0.0, f64::max)
}

/// The worst error of one of the `nth` track's numbers.
fn value_error(trip: &Trip, nth: usize) -> f64 {
    let [before, after] = trip.numbers("keyValue", nth);
    let errors = before.iter().zip(after).map(|(old, new)| (old - new).abs());
    errors.fold(0.0, f32::max).into()
}

/// Asserts that an error keeps a bound and is not needlessly far below it.
#[track_caller]
fn assert_near(error: f64, bound: f64) {
    assert!(error <= bound && error > bound / 4.0, "{error} for {bound}");
}

/// A Transform `T` that the first track turns, with `children`.
fn turned(children: &str) -> String {
    format!(
        "{}DEF T Transform {{ children [{children}] }} ROUTE R.value_changed TO T.set_rotation\n",
        turns("R")
    )
}

const ROD: &str = "Shape { geometry Box { size 20 0.01 0.01 } }";

#[test]
fn a_chain_of_seven_joints_uses_much_of_the_tolerance_and_no_more() {
    const JOINTS: usize = 7;
    let mut scene: String = (0..JOINTS).map(|joint| turns(&format!("R{joint}"))).collect();
    for joint in 0..JOINTS {
        scene += &format!("DEF J{joint} Transform {{ translation 0 1 0 children ");
    }
    scene += "Shape { geometry PointSet { coord Coordinate { point [0 1 0] } } }";
    scene += &"}".repeat(JOINTS);
    for joint in 0..JOINTS {
        scene += &format!("\nROUTE R{joint}.value_changed TO J{joint}.rotation");
    }
    let trip = within(0.01, &scene);
    let tracks: Vec<_> = (0..JOINTS)
        .map(|joint| trip.numbers("keyValue", joint).map(|values| rotations(&values)))
        .collect();
    let tip = |side: usize, key: usize, along: f64| {
        let joints = tracks.iter().map(|track| {
            let turn = track[side][key].slerp(track[side][key + 1], along);
            DAffine3::from_rotation_translation(turn, DVec3::Y)
        });
        joints.fold(DAffine3::IDENTITY, |above, joint| above * joint).transform_point3(DVec3::Y)
    };
    let times = (0..KEYS - 1).flat_map(|key| [0.0, 0.3, 0.5].map(|along| (key, along)));
    let errors = times.map(|(key, along)| tip(0, key, along).distance(tip(1, key, along)));
    let worst = errors.fold(0.0, f64::max);
    assert_near(worst, 0.01);
    assert!((worst..=0.01).contains(&trip.encoded.report.motion_bound));
    assert!(angle_error(&trip, 0) * 4.0 < angle_error(&trip, JOINTS - 1));
}

#[test]
fn the_default_is_a_thousandth_of_each_object() {
    let giant = format!(
        "{}DEF G Transform {{ children Shape {{ geometry Box {{ size 900 900 900 }} }} }} ROUTE P.value_changed TO G.translation",
        path("P")
    );
    let trip = Trip::of(&(turned(ROD) + &giant));
    assert_near(angle_error(&trip, 0), 0.02 / 10.0);
}

#[test]
fn the_largest_use_and_the_largest_animated_scale_decide() {
    let used = turned(ROD) + "Transform { scale 5 5 5 children USE T }";
    assert_near(angle_error(&within(0.05, &used), 0), 0.05 / 50.0);
    let grown = turned(ROD)
        + "DEF G Transform { children USE T } DEF S PositionInterpolator { key [0 1] keyValue [1 1 1, 5 5 5] }
           ROUTE S.value_changed TO G.scale";
    assert_near(angle_error(&within(0.05, &grown), 0), 0.05 / 50.0);
}

#[test]
fn leverage_counts_every_kind_of_geometry() {
    for geometry in [
        "Sphere { radius 10 }",
        "Cylinder { height 20 }",
        "Cone { bottomRadius 10 }",
        "Extrusion { spine [0 0 0, 0 10 0] }",
        "ElevationGrid { xDimension 2 zDimension 2 xSpacing 10 height [0 0 0 0] }",
        "Text { string \"abcde\" fontStyle FontStyle { size 2 } }",
    ] {
        let trip = within(
            0.01,
            &turned(&format!("Billboard {{ children Shape {{ geometry {geometry} }} }}")),
        );
        assert_near(angle_error(&trip, 0), 0.01 / 10.0);
    }
}

#[test]
fn joints_are_followed_through_is() {
    let scene = format!(
        "PROTO Joint [exposedField SFRotation turn 0 0 1 0 exposedField SFVec3f pivot 0 0 0 exposedField MFNode parts []]
           {{ Transform {{ rotation IS turn center IS pivot children IS parts }} }}
         PROTO Limb [eventIn SFRotation bend field MFNode parts []] {{ Joint {{ set_turn IS bend pivot -90 0 0 parts IS parts }} }}
         DEF L Limb {{ parts {ROD} }} {} ROUTE R.value_changed TO L.bend",
        turns("R")
    );
    let trip = within(0.05, &scene);
    assert_near(angle_error(&trip, 0), 0.05 / 100.0);
    assert_eq!(trip.remark(), "");
}

#[test]
fn a_track_inside_a_proto_serves_its_largest_instance() {
    let scene = format!(
        "PROTO Mill [field SFVec3f size 1 1 1] {{ Transform {{ scale IS size children [{}] }} }} Mill {{}} Mill {{ size 5 5 5 }}",
        turned(ROD)
    );
    assert_near(angle_error(&within(0.05, &scene), 0), 0.05 / 50.0);
}

#[test]
fn every_field_of_a_transform_is_followed() {
    for field in ["translation", "center", "scale", "scaleOrientation"] {
        let driver = if field == "scaleOrientation" { turns("D") } else { path("D") };
        let scene = format!(
            "{driver} DEF T Transform {{ rotation 0 0 1 3 scale 2 1 1 children {ROD} }} ROUTE D.value_changed TO T.{field}"
        );
        let trip = within(0.002, &scene);
        assert_near(trip.encoded.report.motion_bound, 0.002);
        assert_eq!(trip.remark(), "");
    }
}

#[test]
fn caps_hold_however_much_the_hierarchy_allows() {
    assert_near(angle_error(&within(100.0, &turned(ROD)), 0), 1.0_f64.to_radians());
    let fine = with(|options| (options.code_all, options.angle) = (true, 0.02));
    let trip = Trip::new(format!("{HEADER}{}", turned(ROD)).as_bytes(), &fine);
    assert_near(angle_error(&trip, 0), 0.02_f64.to_radians());

    let scene = format!(
        "{}{}{} DEF T Transform {{ children Shape {{ appearance Appearance {{ material DEF M Material {{}} }} geometry Box {{}} }} }}
         ROUTE P.value_changed TO T.translation ROUTE S.value_changed TO M.transparency ROUTE C.value_changed TO M.diffuseColor",
        path("P"),
        track("S", "Scalar", |phase, _| (phase / 2.0 + 0.5).to_string()),
        track("C", "Color", |phase, wobble| format!("{} {} 0.5", phase.abs(), wobble.abs())),
    );
    let trip = within(100.0, &scene);
    assert_eq!(trip.coded_count(), 3);
    assert_near(value_error(&trip, 0), 2.0 / 256.0);
    assert_near(value_error(&trip, 1), 1.0 / 256.0);
    assert_near(value_error(&trip, 2), 1.0 / 510.0);
}

#[test]
fn the_points_of_an_unknown_node_do_not_enlarge_an_object() {
    let parts = "Transform { translation 100 0 0 children Shape { geometry Box {} } }
        Shape { geometry Spline { controls Coordinate { point [-900 0 0, 900 0 0] } } }";
    let trip = Trip::new(format!("{HEADER}{}", turned(parts)).as_bytes(), &code_all());
    let box_diagonal = 12.0_f64.sqrt();
    assert!(100.0 * angle_error(&trip, 0) < box_diagonal / 1000.0);
}

#[test]
fn what_cannot_be_followed_is_coded_finely_and_reported() {
    let to =
        |node: &str| format!("{}DEF N {node} ROUTE R.value_changed TO N.orientation", turns("R"));
    for (scene, cause) in [
        (to("Viewpoint {}"), "drives the Viewpoint N"),
        (to("Script { eventIn SFRotation orientation }"), "drives the Script N"),
        (to("Gimbal {}"), "drives the Gimbal N"),
        (turned("Viewpoint {}"), "moves the Viewpoint"),
        (turned("Inline { url \"arm.wrl\" }"), "moves the Inline"),
        (turned("Shape { geometry Blob {} }"), "moves the Blob"),
        (turned(ROD) + "Lens { children USE T }", "placed by the Lens"),
        (turned(ROD) + "Script { field SFNode target USE T }", "a Script or a sensor"),
        (
            turned(ROD) + "DEF S Script { eventOut MFNode new } ROUTE S.new TO T.addChildren",
            "a Script or a sensor",
        ),
        (turns("R"), "drives nothing"),
    ] {
        let trip = within(100.0, &scene);
        assert_near(angle_error(&trip, 0), 0.1_f64.to_radians());
        assert!(trip.remark().contains(cause), "{}", trip.remark());
    }
    assert_near(value_error(&Trip::of(&path("P")), 0), 1.0 / 16383.0);
}

#[test]
fn a_track_that_times_another_is_exact() {
    let warp = track("S", "Scalar", |phase, _| phase.abs().to_string());
    let trip = Trip::of(&format!("{warp}{}ROUTE S.value_changed TO R.set_fraction", turned(ROD)));
    assert_eq!(value_error(&trip, 0), 0.0);
    assert!(trip.remark().contains("exact"));
}

#[test]
fn scenes_that_double_at_each_level_end_quickly() {
    let mut used = turned(ROD) + "DEF G0 Group { children USE T }";
    let mut protos = format!("PROTO P0 [] {{ Group {{ children [{}] }} }}", turned(ROD));
    for (below, level) in (1..60).enumerate() {
        used += &format!("DEF G{level} Group {{ children [USE G{below} USE G{below}] }}\n");
        protos += &format!(
            "PROTO P{level} [] {{ Group {{ children [P{below} {{}} P{below} {{}}] }} }}\n"
        );
    }
    let report =
        |body: &str| encode(format!("{HEADER}{body}").as_bytes(), &code_all()).unwrap().report;
    assert_near(report(&used).motion_bound, 0.02);
    let expanded = report(&(protos + "P59 {}"));
    assert_eq!(expanded.worst.rotation_degrees, 0.0);
    assert!(expanded.notes[0].message.contains("expands too far"));
}

#[test]
fn cycles_of_use_and_of_routes_end() {
    let trip = within(
        0.01,
        &(turned(&format!("{ROD} USE T")) + "ROUTE T.rotation_changed TO T.set_rotation"),
    );
    assert_near(angle_error(&trip, 0), 0.01 / 10.0);
}

const SIDE: usize = 12;

/// The points of a sheet, in an order that has nothing to do with its faces, and its index.
fn scattered_sheet() -> (Vec<[f32; 3]>, String) {
    let count = SIDE * SIDE;
    let scatter = |point: usize| point * 55 % count;
    let numbers = sheet_points(SIDE, 0.0, 1.0).replace(['[', ']', ','], " ");
    let numbers: Vec<f32> =
        numbers.split_whitespace().map(|number| number.parse().unwrap()).collect();
    let mut points = vec![[0.0; 3]; count];
    for (at, point) in numbers.chunks(3).enumerate() {
        points[scatter(at)] = point.try_into().unwrap();
    }
    let index = sheet_index(SIDE).replace(['[', ']'], " ");
    let index = index
        .split_whitespace()
        .map(|entry| entry.parse().map_or("-1".into(), |entry| scatter(entry).to_string()));
    (points, index.collect::<Vec<_>>().join(" "))
}

fn frame(points: &[[f32; 3]], wave: f32) -> String {
    let moved = points
        .iter()
        .map(|[x, y, z]| format!("{x} {y} {}", z + 0.3 + (wave * (x + y * y)).sin() / 5.0));
    moved.collect::<Vec<_>>().join(", ")
}

/// Two meshes, `A` and `B`, with normals `NA` and `NB`; and the interpolators `M`, `W` and `N`.
fn morphs(wiring: &str, options: &Options) -> Trip {
    let (points, index) = scattered_sheet();
    let mesh = |name: &str, wave: f32| {
        let values = frame(&points, wave);
        format!(
            "Shape {{ geometry IndexedFaceSet {{ coord DEF {name} Coordinate {{ point [{values}] }}
               normal DEF N{name} Normal {{ vector [{values}] }} coordIndex [{index}] }} }}\n"
        )
    };
    let morph = |name: &str, kind: &str, wave: f32| {
        let frames = [1.0, 2.1, -1.3, 0.4].map(|phase| frame(&points, wave * phase)).join(", ");
        format!("DEF {name} {kind}Interpolator {{ key [0 0.25 0.5 1] keyValue [{frames}] }}\n")
    };
    let parts = [
        mesh("A", 0.0),
        mesh("B", 0.5),
        morph("M", "Coordinate", 2.0),
        morph("W", "Coordinate", 3.0),
        morph("N", "Normal", 1.0),
    ];
    Trip::new(format!("{HEADER}{}{wiring}", parts.concat()).as_bytes(), options)
}

#[test]
fn frames_follow_their_meshes_into_a_new_order() {
    let first = "ROUTE M.value_changed TO A.set_point ";
    for (more, reordered) in [
        ("", [true, false, false]),
        ("ROUTE W.value_changed TO A.point", [true, true, false]),
        ("ROUTE M.value_changed TO B.point", [true, false, false]),
        ("ROUTE N.value_changed TO NA.vector", [true, false, true]),
        ("ROUTE N.value_changed TO NA.vector ROUTE N.value_changed TO NB.vector", [false; 3]),
        ("DEF S Script { eventIn MFVec3f look } ROUTE M.value_changed TO S.look", [false; 3]),
        ("DEF S Script { eventOut MFVec3f bend } ROUTE S.bend TO A.point", [false; 3]),
    ] {
        let trip = morphs(&format!("{first}{more}"), &code_all());
        assert_eq!(trip.coded_count(), 5);
        assert_eq!([0, 1, 2].map(|nth| is_shuffled(&trip, nth)), reordered, "{more}");
    }
    let kept =
        morphs(first, &with(|options| (options.code_all, options.keep_order) = (true, true)));
    assert_near(value_error(&kept, 0), 1.6 / 2000.0);
}

/// Whether some vector of a track points another way, which a normal made unit does not.
fn is_shuffled(trip: &Trip, nth: usize) -> bool {
    let [before, after] = trip.numbers("keyValue", nth);
    let vector = glam::Vec3::from_slice;
    (before.chunks(3).zip(after.chunks(3)))
        .any(|(old, new)| vector(old).angle_between(vector(new)) > 0.5)
}

#[test]
fn a_rotation_that_comes_back_exactly_is_within_any_bound() {
    let scene = format!(
        "{HEADER}DEF T Transform {{ children Shape {{ geometry PointSet {{
           coord Coordinate {{ point [0 0 0, 3e38 0 0] }} }} }} }}
         DEF R OrientationInterpolator {{
           key [0 1] keyValue [0 0 1 0, 0.36161545 0.97990805 -0.94195527 0.054750685] }}
         ROUTE R.value_changed TO T.rotation"
    );
    let options = with(|options| (options.code_all, options.motion_tolerance) = (true, Some(0.1)));
    assert_eq!(Trip::new(scene.as_bytes(), &options).coded_count(), 2);
}

#[test]
fn a_morph_of_points_that_cannot_be_told_apart_is_not_called_broken() {
    let scene = format!(
        "{HEADER}Shape {{ geometry IndexedFaceSet {{ coordIndex [] coord DEF C Coordinate {{ point [
           0.4999999 0.4999999 0.4999999, 0.4999999 0.4999999 0.4999999,
           0.4999999 0.4999999 0.4999999, 0.4999999 0.5000059 0.4999999] }} }} }}
         DEF M CoordinateInterpolator {{
           key [0 0.2 0.4 0.6 0.8 1] keyValue [0 0 0, 0 2e11 2e11, 1e-34 1e31 0, {}] }}
         ROUTE M.value_changed TO C.point",
"0 0 0, ".repeat(21)
    );
    let mut options = with(|options| (options.code_all, options.tolerance) = (true, Some(1e-5)));
    let broken_rules = |options: &Options| -> Vec<_> {
        let coded = encode(scene.as_bytes(), options).unwrap().text;
        let verdict = verify(scene.as_bytes(), &coded, options).unwrap();
        verdict.violations.iter().map(|violation| violation.rule).collect()
    };
    assert_eq!(broken_rules(&options), [Rule::Undecided]);
    options.keep_order = true;
    assert_eq!(broken_rules(&options), []);
}

#[test]
fn rounding_far_from_the_origin_is_not_taken_for_motion() {
    let values: Vec<_> = (0..30).map(|key| format!("{} 0 0", (key as f32).sin())).collect();
    let keys: Vec<_> = (0..30).map(|key| (key as f32 / 29.0).to_string()).collect();
    let scene = format!(
        "{HEADER}Transform {{ translation 1e14 0 0 children DEF T Transform {{
           children Shape {{ geometry Box {{ }} }} }} }}
         DEF P PositionInterpolator {{ key [{}] keyValue [{}] }}
         ROUTE P.value_changed TO T.translation",
        keys.join(" "),
        values.join(", ")
    );
    let options = with(|options| (options.code_all, options.motion_tolerance) = (true, Some(0.01)));
    assert_eq!(Trip::new(scene.as_bytes(), &options).coded_count(), 1);
}

#[test]
fn a_use_at_the_top_is_an_object_of_its_own() {
    let values: Vec<_> = (0..36).map(|number| (number as f32).sin().to_string()).collect();
    let trip = Trip::of(&format!(
        "DEF T Transform {{ children [
           DEF S Shape {{ geometry PointSet {{ coord DEF C Coordinate {{ point [0 0 0, 0.1 0 0] }} }} }}
           Shape {{ geometry Box {{ size 900 900 900 }} }} ] }}
         USE S
         DEF P PositionInterpolator {{ key [0 1] keyValue [0 0 0, 1 0 0] }}
         DEF M CoordinateInterpolator {{ key [0 0.2 0.4 0.6 0.8 1] keyValue [{}] }}
         ROUTE P.value_changed TO T.translation ROUTE M.value_changed TO C.point",
        values.join(" ")
    ));
    assert_eq!(trip.coded_count(), 3);
}

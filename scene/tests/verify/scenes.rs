//! The parts of the contract that reach beyond one mesh. Each scene is written once, with
//! `<original|other>` wherever the two sides differ.

use vrmlcode_scene::{Options, Rule, Verdict};

use crate::{compare, options};

/// The same two triangles with the points in reverse order.
const POINTS: &str =
    "Coordinate { point [<0 0 0, 1 0 0, 1 1 0, 0 1 1|0 1 1, 1 1 0, 1 0 0, 0 0 0>] }";
const INDEX: &str = "coordIndex [<0 1 2 -1 0 2 3|3 2 1 -1 3 1 0 -1>]";

pub fn judge(scene: &str, options: &Options) -> Verdict {
    let side = |side: usize| -> String {
        let parts = scene.split(['<', '>']).enumerate();
        parts.map(|(part, text)| text.split('|').nth(part % 2 * side).expect("two sides")).collect()
    };
    compare(side(0), side(1), options)
}

#[track_caller]
pub fn expect_with(options: &Options, rule: Option<Rule>, scene: &str) {
    let violations = judge(scene, options).violations;
    assert_eq!(violations.first().map(|violation| violation.rule), rule, "{scene}\n{violations:?}");
}

#[track_caller]
pub fn passes(scene: &str) {
    expect_with(&Options::default(), None, scene);
}

#[track_caller]
pub fn breaks(rule: Rule, scene: &str) {
    expect_with(&Options::default(), Some(rule), scene);
}

fn faces(fields: &str) -> String {
    format!("Shape {{ geometry IndexedFaceSet {{ {fields} }} }}\n")
}

fn reordered() -> String {
    format!("DEF S {}", faces(&format!("coord DEF C {POINTS} {INDEX}")))
}

fn triangle(first_x: &str, size: f32) -> String {
    faces(&format!(
        "coord Coordinate {{ point [{first_x} 0 0, {size} 0 0, 0 {size} 0] }} coordIndex [0 1 2]"
    ))
}

#[test]
fn text_outside_the_arrays_is_kept_to_the_byte() {
    let mesh = reordered();
    passes(&mesh);
    for change in [
        "# <a|b>",
        "< |  >",
        "Sphere { radius <1|1.0> }",
        "<|Group {}>",
        "Extrusion { spine [0 <0|0.0> 0] }",
    ] {
        breaks(Rule::Text, &format!("{mesh}{change}"));
        breaks(Rule::Text, &format!("{change}\n{mesh}"));
    }
    breaks(
        Rule::Text,
        &format!("PROTO Coordinate [field MFVec3f point []] {{ Group {{}} }} {mesh}"),
    );
    breaks(Rule::Text, &faces("coord Coordinate { point [<1e999|0> 0 0] }"));
    assert_eq!(judge("Group {}\nGroup <{|{ >}", &Options::default()).violations[0].line, 3);
}

#[test]
fn everything_that_indexes_an_array_is_reordered_with_it() {
    let lines = |index| {
        format!(
            "{} Shape {{ geometry IndexedLineSet {{ coord USE C coordIndex [{index}] }} }}",
            reordered()
        )
    };
    passes(&lines("<0 1 -1 1 2 3|2 1 0 -1 3 2>"));
    breaks(Rule::Faces, &lines("0 1 -1 1 2 3"));
    breaks(Rule::Faces, &lines("<0 1 2|2 1 3>"));
    let dots = |colors| {
        format!(
            "{} Shape {{ geometry PointSet {{ coord USE C color Color {{ color [{colors}] }} }} }}",
            reordered()
        )
    };
    passes(&dots("<1 0 0, 0 0 0, 0 0 0, 0 0 1|0 0 1, 0 0 0, 0 0 0, 1 0 0>"));
    breaks(Rule::Error, &dots("1 0 0, 0 0 0, 0 0 0, 0 0 1"));
}

#[test]
fn morph_frames_follow_their_points() {
    let morph = |frame: &str, also: &str| {
        let interpolator = format!("DEF M CoordinateInterpolator {{ key [0] keyValue [{frame}] }}");
        format!("{} {interpolator} ROUTE M.value_changed TO C.set_point {also}", reordered())
    };
    let followed = "<0 0 0, 2 0 0, 2 2 0, 0 2 2|0 2 2, 2 2 0, 2 0 0, 0 0 0>";
    passes(&morph(followed, ""));
    breaks(Rule::Error, &morph("0 0 0, 2 0 0, 2 2 0, 0 2 2", ""));
    breaks(
        Rule::Error,
        &morph(followed, "DEF X Script { eventIn MFVec3f in } ROUTE M.value_changed TO X.in"),
    );
}

#[test]
fn normal_frames_follow_their_normals() {
    let scene = |frame: &str| {
        let normals =
            "normal DEF N Normal { vector [<1 0 0, 0 1 0|0 1 0, 1 0 0>] } normalIndex [<0 1|1 0>]";
        let mesh = faces(&format!("coord {POINTS} {INDEX} normalPerVertex FALSE {normals}"));
        format!(
            "{mesh} DEF M NormalInterpolator {{ key [0] keyValue [{frame}] }} ROUTE M.value_changed TO N.set_vector"
        )
    };
    passes(&scene("<0 0 1, 0 0 -1|0 0 -2, 0 0 1>"));
    breaks(Rule::Error, &scene("0 0 1, 0 0 -1"));
}

#[test]
fn order_is_kept_where_something_unknown_can_see_it() {
    for observer in [
        "Script { field SFNode points USE C }",
        "Script { field SFNode shape USE S }",
        "Mystery { children USE S }",
        "PROTO Spy [field SFNode on NULL] { Script { field SFNode on IS on } } Spy { on USE S }",
        "DEF X Script { eventIn MFVec3f in } ROUTE C.point_changed TO X.in",
        "DEF X Script { eventOut MFVec3f out } ROUTE X.out TO C.set_point",
    ] {
        breaks(Rule::Error, &format!("{} {observer}", reordered()));
    }
    passes(&format!(
        "{} PROTO Box2 [field MFNode in []] {{ Group {{ children IS in }} }} Box2 {{ in USE S }}",
        reordered()
    ));
}

#[test]
fn indices_into_unknown_points_address_the_same_points() {
    let proto = |fields: &str| {
        format!(
            "PROTO P [field MFVec3f p [] field SFNode c NULL] {{ {} }}",
            faces(&format!("coord Coordinate {{ point IS p }} {fields}"))
        )
    };
    passes(&proto("coordIndex [<0 1 2 -1 3 4 5|4 5 3 -1 0 1 2>]"));
    breaks(Rule::Faces, &proto("coordIndex [<0 1 2|0 1 3>]"));
    breaks(Rule::Order, &proto("coordIndex [<0 1 2 3|1 2 3 0>]"));
    breaks(
        Rule::Faces,
        &proto("coordIndex [<0 1 2 -1 3 4 5|3 4 5 -1 0 1 2>] color IS c colorPerVertex FALSE"),
    );
}

#[test]
fn indices_into_values_that_we_cannot_read_move_with_their_faces() {
    for color in ["Color {}", "Color { rgb [1 0 0, 0 1 0] }", "Mystery {}"] {
        let mesh = |index: &str| {
            faces(&format!(
                "coord Coordinate {{ point [0 0 0, 1 0 0, 0 1 0] }} coordIndex [<0 1 2|1 2 0>] \
             color {color} colorIndex [{index}]"
            ))
        };
        passes(&mesh("<0 0 1|0 1 0>"));
        breaks(Rule::Order, &mesh("<0 0 1|1 0 0>"));
    }
}

#[test]
fn broken_indices_get_a_violation_or_stay_as_they_are() {
    let mesh = |fields: &str| {
        faces(&format!("coord Coordinate {{ point [<0|0.00001> 0 0, 1 0 0, 0 1 0] }} {fields}"))
    };
    passes(&mesh("coordIndex [0 1 7 -3]"));
    breaks(Rule::Faces, &mesh("coordIndex [0 1 <2|7>]"));
    passes(&mesh("coordIndex [0 1 2] color Color { color [1 1 1] } colorIndex [0 5]"));
    breaks(
        Rule::Faces,
        &mesh("coordIndex [0 1 2] color Color { color [1 1 1] } colorIndex [0 0 <0|1>]"),
    );
}

#[test]
fn equal_points_stay_equal_within_a_frame() {
    let (moved, still) = (triangle("<0|0.00001>", 1.0), triangle("0", 2.0));
    breaks(Rule::Cracks, &format!("{moved} Group {{ children Transform {{ children {still} }} }}"));
    passes(&format!("{moved} Transform {{ translation 1 0 0 children {still} }}"));
    breaks(
        Rule::Cracks,
        &format!("DEF A {moved} Transform {{ translation 1 0 0 children [USE A {still}] }}"),
    );
    passes(&format!("{moved} {}", triangle("<0|0.00001>", 2.0)));
}

#[test]
fn a_free_choice_between_close_points_is_no_crack() {
    // Taking the nearest would pair the shared point at 0 with the one that went to 0.000001.
    let dots = "Shape { geometry PointSet { coord Coordinate { point [<0 0 0, 0.00001|0.00002 0 0, 0.000001> 0 0, 1 0 0] } } }";
    passes(&format!("{dots} {}", triangle("<0|0.00002>", 2.0)));
}

#[test]
fn the_default_bound_is_half_a_step_of_14_bits() {
    let worst = judge(&triangle("<0|0.99>", 32766.0), &Options::default()).worst;
    assert!(
        (worst.position - 0.99).abs() < 1e-6
            && (worst.position_share * 32766.0 - 0.99).abs() < 1e-6
    );
    breaks(Rule::Error, &triangle("<0|1.01>", 32766.0));
    let grid = |height| {
        format!("ElevationGrid {{ xDimension 2 zDimension 1 xSpacing 32766 height [0 {height}] }}")
    };
    passes(&grid("<1|1.99>"));
    breaks(Rule::Error, &grid("<1|2.01>"));
}

#[test]
fn a_tolerance_holds_for_the_most_magnified_instance() {
    let options = options(|options| options.tolerance = Some(0.1));
    let part = triangle("<0|0.01>", 1.0);
    for (scale, rule) in [(5, None), (6, Some(Rule::Error))] {
        let scale = format!("1 {scale} 1");
        expect_with(
            &options,
            rule,
            &format!("DEF A {part} Transform {{ scale {scale} children USE A }}"),
        );
        let body = format!("Transform {{ scale IS size children {part} }}");
        expect_with(
            &options,
            rule,
            &format!("PROTO P [field SFVec3f size 1 1 1] {{ {body} }} P {{ size {scale} }}"),
        );
    }
}

#[test]
fn attributes_have_their_own_bounds() {
    for (node, within, beyond) in [
        ("texCoord TextureCoordinate { point [9 <0|X>] } texCoordIndex", "0.00012", "0.000123"),
        ("normal Normal { vector [0 <1 0|2 X>] } normalIndex", "0.0087", "0.0088"),
        ("color Color { color [0 0 <0|X>] } colorIndex", "0.00196", "0.00197"),
    ] {
        let scene = faces(&format!(
            "coord Coordinate {{ point [0 0 0] }} coordIndex [0 0 0] {node} [0 0 0]"
        ));
        passes(&scene.replace('X', within));
        breaks(Rule::Error, &scene.replace('X', beyond));
    }
}

#[test]
fn keys_keep_their_times_and_their_steps() {
    let track = |keys: &str| format!("ScalarInterpolator {{ key [{keys}] keyValue [0 1 2] }}");
    passes(&track("0 <0.5|0.50009> 1"));
    breaks(Rule::Error, &track("0 <0.5|0.50011> 1"));
    breaks(Rule::Keys, &track("0 0.5 <0.5|0.50001>"));
    breaks(Rule::Keys, &track("0 0.5 <1|>"));
    expect_with(
        &options(|options| options.lossless = true),
        Some(Rule::Error),
        &track("0 <0.5|0.50001> 1"),
    );
}

#[test]
fn tracks_keep_their_values_pauses_and_loops() {
    let track = |kind: &str, values: &str| {
        format!("{kind}Interpolator {{ key [0 0.5 1] keyValue [{values}] }}")
    };
    passes(&track("Position", "0 0 0, <1|1.0078> 0 0, 2 0 0"));
    breaks(Rule::Error, &track("Position", "0 0 0, <1|1.0079> 0 0, 2 0 0"));
    breaks(Rule::Keys, &track("Position", "0 0 0, 1 <0|0.00001> 0, 2 0 0"));
    breaks(Rule::Keys, &track("Scalar", "0 <0|0.00001> 1"));
    breaks(Rule::Keys, &track("Scalar", "0 1 <0|0.00001>"));
    passes(&track("Color", "0 0 0, <0.5|0.501> 0 0, 1 0 0"));
    breaks(Rule::Error, &track("Color", "0 0 0, <0.5|0.502> 0 0, 1 0 0"));
}

#[test]
fn rotations_are_compared_as_rotations() {
    let track = |value: &str| format!("OrientationInterpolator {{ key [0] keyValue [{value}] }}");
    for same in
        ["<0 5 0 1|0 -1 0 -1>", "<0 1 0 7|0 1 0 0.7168>", "<0 0 0 0|1 0 0 0>", "0 1 0 <1|1.0174>"]
    {
        passes(&track(same));
    }
    for different in ["0 1 0 <1|1.0175>", "0 <1|-1> 0 1"] {
        breaks(Rule::Error, &track(different));
    }
}

#[test]
fn grids_that_meet_must_still_meet() {
    let grids = |first: &str, second: &str| {
        let grid =
            |heights| format!("ElevationGrid {{ xDimension 2 zDimension 2 height [{heights}] }}");
        format!("{} {}", grid(format!("0 1 {first} 3")), grid(format!("3 {second} 4 5")))
    };
    passes(&grids("<2|2.00001>", "<2|2.00001>"));
    breaks(Rule::Cracks, &grids("<2|2.00001>", "2"));
}

//! The word style, from text to text.

mod common;

use common::{HEADER, Trip, contains, numbers, sheet, with};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use vrmlcode_scene::{
    Options, Rule, Style, Values, decode, decode_nodes, encode, gzip_size, stats, verify,
};

const POINTS: &str = "coord Coordinate { point [0 0 0, 1 0 0, 1 1 0.4, 0 1 0] }";
const TRIANGLE: &str =
    "pos 0.5 coord Coordinate { point [0 -2 0 2 0 0 0 1 0] } code [4 3 0 5 5 -1 2]";

fn words() -> Options {
    with(|options| (options.style, options.code_all) = (Style::Words, true))
}

fn trip(body: &str) -> Trip {
    Trip::new(format!("{HEADER}{body}").as_bytes(), &words())
}

fn shape(fields: &str) -> String {
    format!("Shape {{ geometry IndexedFaceSet {{{fields}}} }}\n")
}

fn list<T: ToString>(numbers: impl IntoIterator<Item = T>) -> String {
    let numbers: Vec<_> = numbers.into_iter().map(|number| number.to_string()).collect();
    format!("[{}]", numbers.join(" "))
}

#[test]
fn another_writers_declaration_needs_no_flag() {
    let scene = format!(
        "{HEADER}EXTERNPROTO CodedIndexedFaceSet [ field MFInt32 code field SFFloat pos field SFNode coord ] \"theirs.wrl\"\n\
         CodedIndexedFaceSet {{{TRIANGLE}}}"
    );
    let plain =
        "IndexedFaceSet {coord Coordinate { point [1 0 0, 1 1 0, 0 1 0] } coordIndex [1 0 2 -1]}";
    assert_eq!(decode(scene.as_bytes()).unwrap(), format!("{HEADER}{plain}").as_bytes());
    let nodes = decode_nodes(scene.as_bytes()).unwrap();
    assert_eq!(nodes[0].array("coordIndex"), Some(&Values::Ints(vec![1, 0, 2, -1])));
}

#[test]
fn tex_makes_way_for_the_index_that_a_node_lacks() {
    let fields = TRIANGLE.replace("-1 2]", "-1 0 0 0 -1 0 2]");
    let texture = "texCoord TextureCoordinate { point [1 1 0 0] }";
    let scene = format!("{HEADER}CodedIndexedFaceSet {{ {fields} tex 0.25 {texture} }}");
    let plain = decode(scene.as_bytes()).unwrap();
    assert!(contains(&plain, "texCoordIndex [1 0 0 -1] texCoord"), "{}", plain.escape_ascii());
    assert!(contains(&plain, "[0.25 0.25, 0 0]"));
}

#[test]
fn damaged_nodes_name_their_place_and_fault() {
    let cases = [
        (TRIANGLE.replace("[4 3", "[7 3"), "length"),
        (TRIANGLE.replace("pos 0.5", ""), "no pos"),
        (TRIANGLE.replace("0 1 0]", "0 1]"), "inside a vector"),
        (format!("{TRIANGLE} coordIndex [0 1 2]"), "both"),
        (format!("{TRIANGLE} texCoord USE Shared"), "written in it"),
    ];
    for (fields, fault) in cases {
        let scene = format!(
            "{HEADER}DEF Shared TextureCoordinate {{}} DEF Roof CodedIndexedFaceSet {{ {fields} }}"
        );
        let error = decode(scene.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(fault) && error.contains("Roof"), "{error}");
    }
}

#[test]
fn what_words_cannot_carry_stays_plain_with_a_reason() {
    let quad = |extra: &str| shape(&format!("{POINTS} coordIndex [0 1 2 3] {extra}"));
    let shared = quad("").replace("Coordinate", "DEF C Coordinate");
    let track = "DEF P PositionInterpolator { key [0 1] keyValue [0 0 0 1 1 1] }";
    let cases = [
        (quad("normalPerVertex FALSE normal Normal { vector [0 0 1] }"), "normals"),
        (quad("colorPerVertex FALSE color Color { color [1 0 0] }"), "colours"),
        (shape(&format!("{POINTS} coordIndex [0 1 2 -1 2 3]")), "fewer than three"),
        (shared + &shape("coord USE C coordIndex [0 1 2]"), "order must be kept"),
        ("ScalarInterpolator { key [0 1] keyValue [0 1] }".into(), "this type"),
        (
            format!("{track} DEF Q ScalarInterpolator {{}} ROUTE P.key_changed TO Q.set_key"),
            "see its keys",
        ),
    ];
    for (body, reason) in cases {
        let trip = trip(&body);
        let first = trip.encoded.report.plain[0].reason.to_string();
        assert!(trip.coded_count() == 0 && first.contains(reason), "{body}: {first}");
    }
}

#[test]
fn only_words_may_change_a_diagonal() {
    let quad =
        |index: &str| format!("{HEADER}{}", shape(&format!("{POINTS} coordIndex [{index}]")));
    let coded = encode(quad("0 1 2 3").as_bytes(), &words()).unwrap().text;
    let plain = decode(&coded).unwrap();
    let rules = |original: &str, other: &[u8], options: &Options| {
        let violations = verify(quad(original).as_bytes(), other, options).unwrap().violations;
        Vec::from_iter(violations.iter().map(|violation| violation.rule))
    };
    let (starts, usual) = (["0 1 2 3", "1 2 3 0"], Options::default());
    assert_eq!(starts.map(|start| rules(start, &coded, &usual)).concat(), []);
    assert_eq!(starts.map(|start| rules(start, &plain, &words())).concat(), []);
    assert_eq!(starts.map(|start| rules(start, &plain, &usual)).concat(), [Rule::Order]);
    assert_eq!(rules("3 2 1 0", &coded, &usual), [Rule::Faces]);
}

#[test]
fn touching_meshes_share_a_step_or_stay_plain_together() {
    let wedge = |far: f32, extra: &str| {
        let points = list([0.123457, 0.765431, 0.31, 0.2, 0.91, 0.33, far, 0.1, 0.7]);
        shape(&format!("coord Coordinate {{ point {points} }} coordIndex [0 1 2] {extra}"))
    };
    let joined = trip(&(wedge(-0.5, "") + &wedge(40.0, "")));
    let step = |nth| numbers(&joined.encoded.text, "pos", nth);
    assert_eq!(joined.coded_count(), 2);
    assert_eq!(step(0), step(1));
    let pinned =
        trip(&(wedge(-0.5, "") + &wedge(40.0, "color Color { color [1 0 0 1 0 0 1 0 0] }")));
    assert_eq!(pinned.coded_count(), 0);
    assert!(pinned.encoded.report.plain[0].reason.to_string().contains("shares"));
}

#[test]
fn long_sums_far_from_the_origin_keep_their_bound() {
    assert_eq!(trip(&sheet(120, 3000.123, 7.77, "")).coded_count(), 1);
}

#[test]
fn the_projects_scenes_get_smaller_and_their_bytes_add_up() {
    let options = with(|options| options.style = Style::Words);
    for name in ["dancers", "board", "island"] {
        let path = format!("{}/../corpus/scenes/{name}.wrl", env!("CARGO_MANIFEST_DIR"));
        let scene = std::fs::read(path).unwrap();
        let coded = Trip::new(&scene, &options).encoded.text;
        assert!(gzip_size(&coded) <= gzip_size(&scene));
        if name == "dancers" {
            assert!(contains(&coded, "\"vrmlcode-words-1.wrl#CodedOrientationInterpolator\""));
            let stats = stats(&coded, &Options::default()).unwrap();
            let parts =
                [stats.connectivity, stats.positions, stats.attributes, stats.keys, stats.text];
            assert!(!parts.contains(&0));
            assert_eq!(parts.iter().sum::<usize>(), coded.len());
        }
    }
}

fn floats(count: usize) -> impl Strategy<Value = Vec<f32>> {
    prop_oneof![
        prop::collection::vec((-2..3).prop_map(|number| number as f32), count),
        prop::collection::vec((-999..999).prop_map(|number| number as f32 / 100.0), count),
        prop::collection::vec(-4.0..4.0_f32, count),
        prop::collection::vec(5000.0..5001.0_f32, count),
    ]
}

proptest! {
    #![proptest_config(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_textured_mesh_round_trips(
        faces in prop::collection::vec(prop::collection::vec((0..7, 0..8), 3..6), 1..25),
        points in floats(7 * 3),
        tex_coords in floats(8 * 2),
        binding in 0..3,
    ) {
        let index = |entry: fn(&(i32, i32)) -> i32| {
            list(faces.iter().flat_map(|face| face.iter().map(entry).chain([-1])))
        };
        let values = format!("texCoord TextureCoordinate {{ point {} }}", list(tex_coords));
        let indexed = format!("{values} texCoordIndex{}", index(|corner| corner.1));
        let texture = [String::new(), values, indexed];
        let trip = trip(&shape(&format!(
            "coordIndex{}coord Coordinate {{ point {} }} {}",
            index(|corner| corner.0), list(points), texture[binding as usize]
        )));
        prop_assert_eq!(trip.coded_count(), 1, "{:?}", trip.encoded.report.plain);
    }

    #[test]
    fn any_motion_keeps_its_bound(
        mut frames in prop::collection::vec(0..=160, 6),
        positions in prop::collection::vec(-4.0..4.0_f32, 6 * 3),
        rotations in prop::collection::vec(-4.0..4.0_f32, 6 * 4),
    ) {
        frames.sort_unstable();
        let keys = list(frames.iter().map(|&frame| format!("{:.4}", frame as f32 / 160.0)));
        let trip = trip(&format!(
            "DEF T Transform {{ children Shape {{ geometry Box {{}} }} }} DEF C TimeSensor {{}}
             DEF P PositionInterpolator {{key {keys} keyValue {}}}
             DEF R OrientationInterpolator {{ key {keys} keyValue {} }}
             ROUTE C.fraction_changed TO P.set_fraction ROUTE P.value_changed TO T.translation
             ROUTE C.fraction_changed TO R.set_fraction ROUTE R.value_changed TO T.rotation",
            list(positions), list(rotations)
        ));
        prop_assert_eq!(trip.coded_count(), 2, "{:?}", trip.encoded.report.plain);
    }
}

#[test]
fn meshes_that_meet_only_at_the_origin_stay_joined() {
    let fan = |points: &str| {
        format!(
            "Shape {{ geometry IndexedFaceSet {{ coord Coordinate {{ point [{points}, 0 0 0] }}
               coordIndex [0 1 2 -1 0 2 3 -1 0 3 4 -1] }} }}\n"
        )
    };
    let scene = HEADER.to_owned()
        + &fan("0.1 0.7 0.3, 0.8 0.2 0.9, 0.3 0.6 0.1, 0.7 0.9 0.6")
        + &fan("-0.3 0.1 0.9, -0.9 0.7 0.2, -0.1 0.3 0.7, -0.6 0.8 0.3");
    let options = with(|options| (options.code_all, options.style) = (true, Style::Words));
    assert_eq!(Trip::new(scene.as_bytes(), &options).coded_count(), 2);
}

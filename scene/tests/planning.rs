//! What is coded, in which order and how finely, given what the rest of the scene does with it.

mod common;

use std::fmt::Write;

use common::*;
use vrmlcode_scene::{Options, Reason, encode, gzip_size, stats};

const NEAR: f32 = 1e-4;

fn assert_all_in_order(trip: &Trip) {
    assert_eq!(trip.coded_count(), 1, "{}", trip.remark());
    trip.assert_in_order("point", 0, NEAR);
    trip.assert_in_order("coordIndex", 0, 0.0);
}

fn points_stay_text(trip: &Trip) -> bool {
    trip.coded_text().contains(&sheet_points(5, 0.0, 1.0))
}

#[test]
fn an_unobserved_mesh_is_reordered() {
    let trip = Trip::of(&format!(
        "DEF T Transform {{ children {} }} {TRACK} ROUTE P.value_changed TO T.translation",
        small_sheet("")
    ));
    let [before, after] = trip.numbers("coordIndex", 0);
    assert_ne!(before, after);
    assert!(!points_stay_text(&trip));
}

#[test]
fn an_index_of_minus_one_without_values_is_ignored() {
    let trip = Trip::of(&small_sheet("normalIndex -1"));
    let [before, after] = trip.numbers("coordIndex", 0);
    assert_ne!(before, after);
    assert_eq!(trip.remark(), "");
}

#[test]
fn a_mesh_with_a_node_in_a_plain_field_keeps_its_order() {
    for field in
        ["solid Color { color [1 0 0] }", "colorPerVertex Color { }", "normalIndex Group { }"]
    {
        assert_all_in_order(&Trip::of(&small_sheet(field)));
    }
}

#[test]
fn a_mesh_where_vrml_allows_none_keeps_its_order() {
    for holder in ["Appearance { texture", "Sound { source", "Text { fontStyle"] {
        assert_all_in_order(&Trip::of(&format!("{holder} {} }}", small_sheet(""))));
    }
}

#[test]
fn what_is_below_a_script_keeps_its_order() {
    let shape = small_sheet("");
    let scenes = [
        format!(
            "DEF S {shape} DEF G Group {{ children USE S }} Script {{ field MFNode g [USE G] }}"
        ),
        format!("DEF G Group {{ children [{shape} Script {{ field SFNode up USE G }}] }}"),
        format!(
            "DEF G Group {{ children {shape} }} DEF S Script {{ eventIn MFNode in }} ROUTE G.children_changed TO S.in"
        ),
        format!(
            "PROTO In [field SFNode a NULL] {{ Script {{ field SFNode n IS a }} }}
             PROTO Out [field SFNode b NULL] {{ In {{ a IS b }} }} Out {{ b {shape} }}"
        ),
        format!(
            "PROTO P [field MFNode c []] {{ DEF G Group {{ children IS c }} Script {{ field SFNode g USE G }} }} P {{ c {shape} }}"
        ),
    ];
    for scene in scenes {
        let trip = Trip::of(&scene);
        assert!(!points_stay_text(&trip), "{scene}");
        assert_all_in_order(&trip);
    }
}

#[test]
fn what_a_script_holds_directly_stays_text() {
    let shape = small_sheet("");
    let scenes = [
        format!("{shape} Script {{ field SFNode f USE F }}"),
        format!("{shape} Script {{ field MFNode c [USE C] }}"),
        format!(
            "PROTO P [field SFNode a NULL] {{ Script {{ field SFNode n IS a }} }} {shape} P {{ a USE F }}"
        ),
    ];
    for scene in scenes {
        let trip = Trip::of(&scene);
        assert!(points_stay_text(&trip), "{scene}");
        assert_eq!(trip.coded_count(), 1, "{scene}");
    }
    let trip = Trip::of(&format!("{TRACK} Script {{ field SFNode p USE P }}"));
    assert!(matches!(trip.encoded.report.plain[0].reason, Reason::Visible(_)));
}

#[test]
fn order_is_kept_where_it_can_be_seen() {
    let shape = small_sheet("");
    let scenes = [
        format!("Mystery {{ parts {shape} }}"),
        format!("EXTERNPROTO Far [field MFNode parts] \"far.wrl\" Far {{ parts {shape} }}"),
        format!("{shape} EXPORT F"),
        format!("{shape} DEF S Script {{ eventOut MFInt32 i }} ROUTE S.i TO F.set_coordIndex"),
        format!("PROTO P [eventIn MFInt32 i] {{ {} }}", small_sheet("set_coordIndex IS i")),
        small_sheet(&format!("coordIndex {}", sheet_index(5))),
    ];
    for scene in scenes {
        let trip = Trip::of(&scene);
        assert!(!points_stay_text(&trip), "{scene}");
        assert_all_in_order(&trip);
    }
}

#[test]
fn an_attribute_that_cannot_be_coded_costs_only_itself() {
    let fields = [
        "texCoord MultiTextureCoordinate { texCoord TextureCoordinate { point [0.5 0.25] } }",
        "color Color { color [1 0 0, 0 1 0] }",
        "color Color { color [1 0 0] } colorIndex [0 0 7 -1]",
        "normal Normal { vector [0 0 1, 0 1] }",
        "normalPerVertex FALSE normal Normal { vector [nan 0 1] }",
    ];
    for field in fields {
        let trip = Trip::of(&small_sheet(field));
        assert_eq!(trip.coded_count(), 1, "{}", trip.remark());
        assert!(!points_stay_text(&trip));
        assert!(trip.coded_text().contains(&field[..=field.find('}').unwrap()]), "{field}");
    }
}

#[test]
fn an_index_past_values_that_live_elsewhere_is_noticed() {
    let index = sheet_index(5);
    for color in ["USE K", "Color { }"] {
        let shape = small_sheet(&format!("color {color} colorIndex {index}"));
        let trip =
            Trip::of(&format!("PointSet {{ color DEF K Color {{ color [1 0 0] }} }} {shape}"));
        assert_eq!(trip.coded_count(), 1);
        trip.assert_in_order("colorIndex", 0, 0.0);
    }
    let trip = Trip::of(&format!(
        "{} IndexedFaceSet {{ coord USE C coordIndex [0 1 25] }}",
        small_sheet("")
    ));
    assert_eq!(trip.remark(), "coordIndex holds 25, but there are only 25 values");
}

#[test]
fn points_are_coded_in_order_when_the_faces_come_through_is() {
    let points = sheet_points(5, 0.0, 1.0);
    let trip = Trip::of(&format!(
        "PROTO P [field MFInt32 i []] {{ IndexedFaceSet {{ coord Coordinate {{ point {points} }} coordIndex IS i }} }}"
    ));
    assert_eq!(trip.coded_count(), 1, "{}", trip.remark());
    trip.assert_in_order("point", 0, NEAR);
}

#[test]
fn nodes_that_a_coded_node_cannot_stand_for_stay_plain() {
    let shape = small_sheet("");
    let scenes = [
        (small_sheet("fogCoord FogCoordinate { depth [1 2] }"), "fogCoord"),
        (small_sheet("data \"mine\""), "data"),
        (
            format!(
                "PROTO CodedIndexedFaceSet [field SFString data \"\"] {{ Box {{}} }} {shape} CodedIndexedFaceSet {{ data \"x\" }}"
            ),
            "its own",
        ),
        (
            format!(
                "PROTO IndexedFaceSet [field SFNode coord NULL field MFInt32 coordIndex []] {{ Box {{}} }} {shape}"
            ),
            "",
        ),
        ("Shape { geometry IndexedFaceSet { coordIndex [] } }".into(), "no numbers"),
    ];
    for (scene, remark) in scenes {
        let trip = Trip::of(&scene);
        assert_eq!(trip.encoded.text, trip.original);
        assert_eq!(trip.decoded, trip.original);
        assert!(trip.remark().contains(remark), "{}", trip.remark());
    }
}

#[test]
fn shared_points_stay_equal_in_one_frame() {
    let (left, right) = (sheet(5, 0.0, 0.375, ""), sheet(5, 0.375, 7.3, ""));
    let lines = right.replace("IndexedFaceSet", "IndexedLineSet");
    let scenes = [
        format!("Transform {{ rotation 1 0 0 0 children {left} }} {right}"),
        format!(
            "Transform {{ scale 2 2 2 children {left} }} Transform {{ scale 2 2 2.0 children {right} }}"
        ),
        format!(
            "Transform {{ scale 2 2 2 children DEF L {left} }} Transform {{ scale 3 3 3 children [USE L {right}] }}"
        ),
        format!(
            "PROTO P [field MFNode c []] {{ Transform {{ scale 2 2 2 children [{left} Group {{ children IS c }}] }} }} P {{ c {right} }}"
        ),
        format!("{left} {lines}"),
        format!("{left} {}", sheet(5, 0.375, 7.3, "coordIndex [0 1 99]")),
    ];
    for scene in scenes {
        let trip = Trip::of(&scene);
        let ([_, left], [_, right]) = (trip.numbers("point", 0), trip.numbers("point", 1));
        assert!(trip.coded_count() > 0);
        assert_eq!(
            left.chunks(3).filter(|point| right.chunks(3).any(|other| other == *point)).count(),
            5,
            "{scene}"
        );
    }
}

#[test]
fn a_tolerance_follows_the_largest_instance() {
    const TOLERANCE: f64 = 0.05;
    let shape = sheet(9, 0.0, 1.1, "");
    let mut doubling = format!("DEF G0 {shape}");
    for level in 0..60 {
        let scale = if level < 2 { 10 } else { 1 };
        write!(doubling, "DEF G{} Group {{ children [USE G{level} Transform {{ scale 1 {scale} 1 children USE G{level} }}] }}", level + 1).unwrap();
    }
    let scenes = [
        (shape.clone(), 1.0),
        (doubling, 100.0),
        (
            format!(
                "PROTO P [field SFVec3f s 1 1 1] {{ Transform {{ scale IS s children {shape} }} }} P {{}} Transform {{ scale 5 5 5 children P {{ s 4 -20 4 }} }}"
            ),
            100.0,
        ),
        (
            format!(
                "PROTO P [field MFNode c []] {{ Transform {{ scale 10 10 10 children IS c }} }} P {{ c P {{ c {shape} }} }}"
            ),
            100.0,
        ),
        (
            format!(
                "DEF T Transform {{ children {shape} }} {TRACK} ROUTE P.value_changed TO T.set_scale"
            ),
            6.0,
        ),
    ];
    let mut options = code_all();
    options.tolerance = Some(TOLERANCE);
    for (scene, scale) in scenes {
        let trip = Trip::new(format!("{HEADER}{scene}").as_bytes(), &options);
        let in_world = trip.encoded.report.worst.position * scale * 3.0_f64.sqrt();
        assert!((TOLERANCE / 4.0..=TOLERANCE).contains(&in_world), "{in_world} in {scene}");
    }
}

#[test]
fn a_small_scene_comes_back_as_it_is() {
    let trip = Trip::new(format!("{HEADER}{TRACK}").as_bytes(), &Options::default());
    assert_eq!(trip.encoded.text, trip.original);
    assert_eq!(trip.encoded.report.plain[0].reason, Reason::NotSmaller);
}

#[test]
fn a_type_must_pay_for_its_declaration() {
    let trip = Trip::new(
        format!("{HEADER}{}{TRACK}", sheet(20, 0.0, 1.0, "")).as_bytes(),
        &Options::default(),
    );
    assert_eq!(trip.coded_count(), 1);
    assert!(!trip.coded_text().contains("CodedPosition"));
}

#[test]
fn the_output_is_never_larger_after_gzip() {
    for (side, copies) in (2..9).flat_map(|side| [(side, 1), (side, 40)]) {
        let scene = format!("{HEADER}{}", sheet(side, 0.0, 1.0, "").repeat(copies));
        let trip = Trip::new(scene.as_bytes(), &Options::default());
        assert!(gzip_size(&trip.encoded.text) <= gzip_size(&trip.original));
        assert!([0, copies].contains(&trip.coded_count()), "copies go together");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_thread_count() {
    let mut scene = Vec::new();
    vrmlcode_corpus::write_mixed(&mut scene, 500_000, vrmlcode_corpus::DEFAULT_SEED).unwrap();
    let [one, many] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| encode(&scene, &Options::default()).unwrap().text)
    });
    assert!(one.len() < scene.len() / 2);
    assert_eq!(one, many);
}

#[test]
fn stats_account_for_every_byte_of_plain_and_coded_input() {
    let scene = format!("{HEADER}{}{TRACK}", sheet(20, 0.0, 1.0, ""));
    let coded = encode(scene.as_bytes(), &code_all()).unwrap().text;
    for (input, was_coded) in [(scene.as_bytes(), false), (&coded, true)] {
        let stats = stats(input, &code_all()).unwrap();
        assert_eq!(
            (stats.was_coded, stats.meshes, stats.vertices, stats.faces, stats.key_count),
            (was_coded, 1, 400, 722, 3)
        );
        assert!(stats.positions > stats.connectivity && stats.connectivity > 0 && stats.keys > 0);
        assert_eq!(
            stats.connectivity
                + stats.positions
                + stats.attributes
                + stats.keys
                + stats.headers
                + stats.text,
            coded.len()
        );
    }
}

#[test]
fn options_out_of_range_are_refused_by_name() {
    let refusal = |options| encode(HEADER.as_bytes(), &options).unwrap_err().to_string();
    assert_eq!(refusal(with(|options| options.bits = 0)), "bits must be from 1 to 24, not 0");
    assert!(refusal(with(|options| options.tolerance = Some(f64::NAN))).starts_with("tolerance"));
}

#[test]
fn a_use_at_the_top_shares_the_frame_of_the_top() {
    let shape = |far: &str| {
        format!(
            "Shape {{ geometry IndexedFaceSet {{ coordIndex [0 1 2 -1]
               coord Coordinate {{ point [0.1234567 0.7654321 0.3141592, {far}] }} }} }}"
        )
    };
    let trip = Trip::of(&format!(
        "Transform {{ translation 1 0 0 children DEF S {} }} USE S {}",
        shape("1.111111 0.2718281 0, 0 1.414213 0.5772156"),
        shape("91.11111 2.718281 0, 0 141.4213 5.772156")
    ));
    assert_eq!(trip.coded_count(), 2);
}

#[test]
fn a_use_at_the_top_counts_at_its_own_size() {
    let shape = small_sheet("");
    let scene =
        format!("{HEADER}Transform {{ scale 0.001 0.001 0.001 children DEF S {shape} }} USE S");
    let mut options = with(|options| (options.code_all, options.tolerance) = (true, Some(1e-4)));
    options.keep_order = true;
    Trip::new(scene.as_bytes(), &options).assert_in_order("point", 0, NEAR);
}

//! Scenes whose unfolded size, depth or number of pairs is far beyond their text. Each would take
//! minutes, gigabytes or the whole stack if some stage followed that.

mod common;

use common::*;
use vrmlcode_scene::{Options, Rule, decode, encode, stats, verify};

const MANY: usize = 10_000;
const TURN: &str = "OrientationInterpolator { key [0 0.5 1] keyValue [0 1 0 0, 0.3 1 0 1.2345678, 0 1 0.2 2.345678] }";

fn repeat(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join("\n")
}

fn turned(children: &str) -> String {
    format!(
        "DEF T Transform {{ children [{children}] }} DEF O {TURN} ROUTE O.value_changed TO T.rotation\n"
    )
}

/// Encodes, and returns the rules that `verify` finds broken.
fn broken_rules(body: &str, options: &Options) -> Vec<Rule> {
    let scene = format!("{HEADER}{body}");
    let encoded = encode(scene.as_bytes(), options).unwrap();
    assert!(encoded.report.types.iter().any(|count| count.coded > 0));
    let verdict = verify(scene.as_bytes(), &encoded.text, options).unwrap();
    verdict.violations.iter().map(|violation| violation.rule).collect()
}

fn in_world_units() -> Options {
    with(|options| (options.code_all, options.tolerance) = (true, Some(0.001)))
}

#[test]
fn any_depth_fits_on_a_small_stack() {
    const DEPTH: usize = 40_000;
    let nested = "Transform{children ".repeat(DEPTH) + &small_sheet("") + &"}".repeat(DEPTH);
    let declared = "PROTO P[]{".repeat(DEPTH) + &small_sheet("") + &"} P{}".repeat(DEPTH);
    let mut options = in_world_units();
    options.limits.max_depth = 1_000_000;
    let check = move || {
        for body in [turned(&nested), turned("Shape { geometry Box {} }") + &declared] {
            assert_eq!(broken_rules(&body, &options), []);
        }
        assert_eq!(stats(format!("{HEADER}{nested}").as_bytes(), &options).unwrap().meshes, 1);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn long_chains_of_use_and_of_is_are_followed_to_their_end() {
    let link =
        |at| format!("DEF L{} Transform {{ translation 0.1 0 0 children USE L{at} }}", at + 1);
    let used = format!("DEF L0 {}{}", small_sheet(""), repeat(MANY, link));
    let proto = |at, children| {
        format!(
            "PROTO P{at} [exposedField SFVec3f s 1 1 1] {{ Transform {{ scale IS s children {children} }} }}"
        )
    };
    let bound = proto(0, small_sheet(""))
        + &repeat(MANY, |at| proto(at + 1, format!("P{at} {{ s IS s }}")));
    for body in [used + &turned(&format!("USE L{MANY}")), bound + &turned(&format!("P{MANY} {{}}"))]
    {
        assert_eq!(broken_rules(&body, &in_world_units()), []);
    }
}

#[test]
fn doubling_is_coded_and_what_cannot_be_played_is_not_called_kept() {
    let copies = |copy: String| {
        format!(
            "Transform {{ translation 1 0 0 children {copy} }} Transform {{ rotation 0 1 0 1 children {copy} }}"
        )
    };
    let used = format!("DEF L0 {}", small_sheet(""))
        + &repeat(64, |at| {
            format!("DEF L{} Group {{ children [{}] }}", at + 1, copies(format!("USE L{at}")))
        });
    let declared = format!("PROTO L0 [] {{ {} }}", turned(&small_sheet("")))
        + &repeat(64, |at| {
            format!(
                "PROTO L{} [] {{ Group {{ children [{}] }} }}",
                at + 1,
                copies(format!("L{at} {{}}"))
            )
        });
    let options = in_world_units();
    assert_eq!(broken_rules(&(used.clone() + &turned("USE L3")), &options), []);
    assert_eq!(broken_rules(&(used + &turned("USE L64")), &options), [Rule::Undecided]);
    // The encoder cannot follow these tracks and keeps them exact, so there is nothing to play.
    assert_eq!(broken_rules(&(declared + "L64 {}"), &options), []);
}

#[test]
fn wide_nodes_and_their_routes_are_looked_up_not_searched() {
    let routes = |node: &str| repeat(MANY, |at| format!("ROUTE O.value_changed TO {node}.e{at}"));
    let members =
        |kind: &str, default: &str| repeat(MANY, |at| format!("{kind} SFRotation e{at} {default}"));
    let script = format!("DEF S Script {{ {} }}", members("eventIn", "")) + &routes("S");
    let joints = repeat(MANY / 10, |at| format!("Transform {{ rotation IS e{at} }}"));
    let interface = members("exposedField", "0 0 1 0");
    let proto = format!("PROTO P [{interface}] {{ Group {{ children [{joints}] }} }} DEF X P {{}}")
        + &routes("X");
    let fields =
        format!("DEF W Transform {{ {} }}", "x 1 ".repeat(MANY)) + &turned(&"USE W ".repeat(MANY));
    for wide in [script, proto, fields] {
        assert_eq!(broken_rules(&(turned(&small_sheet("")) + &wide), &code_all()), []);
    }
}

#[test]
fn a_morph_that_is_routed_again_and_again_is_compared_once() {
    let frames = repeat(20, |key| sheet_points(5, key as f32 / 7.0, 1.0).replace(['[', ']'], ""));
    let keys = repeat(20, |key| key.to_string());
    let morph = format!("DEF M CoordinateInterpolator {{ key [{keys}] keyValue [{frames}] }}");
    let routes = "ROUTE M.value_changed TO C.point\n".repeat(5 * MANY);
    assert_eq!(broken_rules(&(small_sheet("") + &morph + &routes), &code_all()), []);
}

#[test]
fn points_that_part_between_frames_are_judged_once_for_all_frames() {
    let copies = repeat(MANY, |at| format!("Transform {{ translation 0 {at} 1 children USE M }}"));
    let larger = sheet(60, 0.0, 1.0, "").replacen("[0 0 0", "[-7 0 0", 1);
    let body = format!(
        "Transform {{ scale 2 2 2 children DEF M {} }}{copies}{larger}",
        sheet(60, 0.0, 1.0, "")
    );
    assert_eq!(broken_rules(&body, &code_all()), []);
}

#[test]
fn points_that_reach_many_frames_through_is_are_read_once() {
    const COUNT: usize = 1500;
    let dots = |points| {
        format!("Shape {{ geometry PointSet {{ coord Coordinate {{ point {points} }} }} }}")
    };
    let children = dots("IS p") + &dots("[0.1234567 0 0, 1 2 3]");
    let inner = |at| {
        format!(
            "PROTO Q{at} [field MFVec3f p []] {{ Transform {{ translation 1 {at} 0 children [{children}] }} }}"
        )
    };
    let instances = repeat(COUNT, |at| format!("Q{at} {{ p IS p }}"));
    let outer = format!("PROTO R [field MFVec3f p []] {{ Group {{ children [{instances}] }} }}");
    let body = repeat(COUNT, inner) + &outer + &"R { p [0.1234567 0 0] }".repeat(COUNT);
    Trip::of(&body).assert_in_order("point", 0, 0.0);
}

#[test]
fn a_long_name_is_not_repeated_in_every_note() {
    let holder =
        format!("DEF {} Unknown {{ children {} }}", "x".repeat(MANY), turned(&small_sheet("")));
    let remark = Trip::of(&holder).remark();
    assert!(remark.contains("xxx...") && remark.len() < 300, "{remark}");
}

#[test]
fn a_long_declaration_of_the_scenes_own_is_read_once() {
    let urls = "\"elsewhere.wrl\" ".repeat(MANY);
    let scene = format!(
        "{HEADER}EXTERNPROTO CodedPointSet [] [{urls}] {}",
        "CodedPointSet {}".repeat(MANY)
    );
    assert_eq!(decode(scene.as_bytes()).unwrap(), scene.as_bytes());
}

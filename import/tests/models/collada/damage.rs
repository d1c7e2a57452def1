//! Damaged files.

use super::*;

#[test]
fn every_cut_is_refused_with_its_line() {
    let whole = skinned();
    for end in "<COLLADA".len()..whole.len() {
        assert_refused(&whole[..end], "");
    }
}

#[test]
fn false_counts_bad_indices_and_cycles_are_refused() {
    let whole = skinned();
    for (right, wrong, cause) in [
        ("count='12'", "count='4000000000'", "count of 4000000000 but holds 12"),
        ("count='4' stride", "count='4000000000' stride", "its array holds 12"),
        ("stride='3'", "stride='0'", "stride of 0"),
        ("stride='3'", "stride='4000000000'", "far more data"),
        ("<triangles count='1'", "<triangles count='9'", "count of 9"),
        ("<p>0 1 2", "<p>0 1 4", "VERTEX index 4"),
        ("<p>0 1 2", "<p>0 1 -2", "no index"),
        ("<p>0 1 2", "<p>0 1 2 3", "needs 3 corners"),
        ("source='#v' offset='0'", "source='#v' offset='4000000000'", "a corner takes"),
        ("<vcount>1 2", "<vcount>4000000000 2", "indices but holds 6"),
        ("<v>0 0", "<v>1 0", "JOINT index 1"),
        ("<v>0 0", "<v>0 2", "WEIGHT index 2"),
        (">bone<", ">tail<", "not in the scene"),
        ("<skin source='#g'", "<skin source='#c'", "cycle"),
        ("</translate>", "</translate><instance_node url='#arm'/>", "cycle"),
        ("url='#c'", "url='#gone'", "no <controller>"),
        (">0 1</float_array>", ">1 0</float_array>", "backwards"),
        ("t.Y", "t(3)", "do not fit"),
        ("<COLLADA", "<!DOCTYPE a [<!ENTITY b 'c'>]><COLLADA", "DTD"),
    ] {
        assert!(whole.contains(right), "{right}");
        assert_refused(&whole.replace(right, wrong), cause);
    }
    assert_refused(
        "<COLLADA>\n\n<library_visual_scenes><visual_scene>\n<node><scale>1</scale></node>\
        </visual_scene></library_visual_scenes></COLLADA>",
        "line 4: <scale> holds 1 numbers, not 3",
    );
}

#[test]
fn deep_nesting_and_endless_turns_are_refused() {
    assert_refused(&file("", &("<node>".repeat(50_000) + &"</node>".repeat(50_000))), "deep");
    let spin = animation("a", "n/r.ANGLE", &[("INPUT", "T", "0 1"), ("OUTPUT", "A", "0 1e30")]);
    assert_refused(&moving(&spin), "far more data");
}

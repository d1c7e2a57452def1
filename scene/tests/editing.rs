//! Coded scenes are text: what they declare, and what decoding makes of them after an edit.

mod common;

use common::*;
use vrmlcode_scene::{
    Decoder, Error, Options, Style, decode, decode_nodes, encode, gzip, stats, verify,
};

fn data_field(coded: &str) -> &str {
    let start = coded.find("data \"").unwrap();
    let quote = start + "data \"".len();
    &coded[start..=quote + coded[quote..].find('"').unwrap()]
}

#[test]
fn a_declaration_lists_what_the_scene_uses() {
    let trip = Trip::of(&format!(
        "{}{TRACK}DEF T Transform {{}} ROUTE P.value_changed TO T.center",
        small_sheet("solid FALSE")
    ));
    let text = trip.coded_text();
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(
        lines[1..3],
        [
            "EXTERNPROTO CodedIndexedFaceSet[field SFString data exposedField SFNode coord field MFInt32 coordIndex \
             field SFBool solid]\"vrmlcode-1.wrl#CodedIndexedFaceSet\"",
            "EXTERNPROTO CodedPositionInterpolator[field SFString data exposedField MFFloat key exposedField MFVec3f \
             keyValue eventOut SFVec3f value_changed]\"vrmlcode-1.wrl#CodedPositionInterpolator\"",
        ]
    );
    assert_eq!(
        lines[3].replace(data_field(&text), "…"),
        "Shape { geometry DEF F CodedIndexedFaceSet { … coord DEF C Coordinate { point [] } coordIndex [] solid FALSE } }"
    );
}

#[test]
fn x3d_scenes_get_x3d_keywords() {
    let trip = Trip::new(format!("#X3D V3.0 utf8\nPROFILE Full\n{TRACK}").as_bytes(), &code_all());
    assert!(trip.coded_text().contains(
        "Full\nEXTERNPROTO CodedPositionInterpolator[initializeOnly SFString data inputOutput"
    ));
}

#[test]
fn a_declaration_never_joins_the_statement_before_it() {
    for rest_of_line in [" \n", " # why\n", " "] {
        let scene = format!("#X3D V3.0 utf8\nPROFILE Full{rest_of_line}{TRACK}");
        assert_eq!(Trip::new(scene.as_bytes(), &code_all()).coded_count(), 1);
    }
}

#[test]
fn edited_nodes_decode_to_the_same_arrays() {
    let trip = Trip::of(&small_sheet("solid FALSE"));
    let coded = trip.coded_text();
    let data = data_field(&coded);
    let edited = [
        coded.replace(data, "").replace("solid FALSE", &format!("solid FALSE {data}ccw TRUE")),
        coded.replace(data, &format!("{}\n    {}", &data[..12], &data[12..])),
        coded.replace("coordIndex [] ", "").replace("point []", ""),
        coded.replace("coord DEF C Coordinate { point [] }", ""),
        format!("{HEADER}{}", coded.lines().last().unwrap()),
    ];
    for text in edited {
        let decoded = decode(text.as_bytes()).unwrap();
        assert!(
            !contains(&decoded, "Coded")
                && !contains(&decoded, "data")
                && contains(&decoded, "FALSE ")
        );
        for field in ["point", "coordIndex"] {
            assert_eq!(numbers(&decoded, field, 0), numbers(&trip.decoded, field, 0), "{text}");
        }
    }
}

#[test]
fn damage_is_reported_with_its_node() {
    let coded = Trip::of(&small_sheet("")).coded_text();
    let data = data_field(&coded);
    let damaged = [
        (coded.replace(data, &format!("{}\"", &data[..data.len() - 9])), "code"),
        (coded.replace(data, ""), "no data"),
        (coded.replace(data, &format!("{data} offset [1 2]")), "three integers"),
        (coded.replace("coordIndex [] ", "coordIndex [0 1 2]"), "both"),
        (coded.replace("DEF C Coordinate { point [] }", "USE Other"), "another node"),
    ];
    for (text, cause) in damaged {
        let error = decode(text.as_bytes()).unwrap_err();
        let message = error.to_string();
        assert!(matches!(error, Error::Damaged { .. }));
        assert!(
            message.starts_with("line 3, column 24: cannot decode CodedIndexedFaceSet \"F\": "),
            "{message}"
        );
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn arrays_match_the_decoded_text() {
    let trip = Trip::of(&format!("{}{TRACK}", small_sheet("")));
    let nodes = decode_nodes(&gzip(&trip.encoded.text)).unwrap();
    let places: Vec<_> = nodes.iter().map(|node| node.place.to_string()).collect();
    assert_eq!(places, ["line 4, IndexedFaceSet \"F\"", "line 5, PositionInterpolator \"P\""]);
    for (node, path, field) in [(0, "coord.point", "point"), (1, "keyValue", "keyValue")] {
        assert_eq!(
            nodes[node].array(path),
            Some(&vrmlcode_scene::Values::Floats(numbers(&trip.decoded, field, 0)))
        );
    }
}

#[test]
fn coding_a_coded_scene_changes_nothing() {
    let coded = Trip::of(&sheet(20, 0.0, 1.0, "")).encoded.text;
    for options in [Options::default(), code_all()] {
        let again = encode(&coded, &options).unwrap();
        assert_eq!(again.text, coded);
        assert_eq!((again.report.types[0].already_coded, again.report.plain.len()), (1, 0));
    }
}

#[test]
fn a_plain_node_added_to_a_coded_scene_is_coded() {
    let first = Trip::of(&small_sheet(""));
    let trip = Trip::new(
        format!("{}{}", first.coded_text(), sheet(6, 3.0, 1.0, "ccw FALSE")).as_bytes(),
        &code_all(),
    );
    let count = &trip.encoded.report.types[0];
    assert_eq!((count.coded, count.already_coded), (1, 1));
    assert_eq!(trip.coded_text().matches("EXTERNPROTO").count(), 1);
}

/// Options that code everything, for each style with each place of the decoder.
fn all_forms() -> impl Iterator<Item = Options> + Clone {
    [Style::Arithmetic, Style::Words].into_iter().flat_map(|style| {
        [Decoder::Beside, Decoder::Embedded].map(|decoder| {
            with(|options| {
                (options.code_all, options.style, options.decoder) = (true, style, decoder);
            })
        })
    })
}

fn coded_with(body: &str, options: &Options) -> String {
    Trip::new(format!("{HEADER}{body}").as_bytes(), options).coded_text()
}

fn arrays(scene: &str) -> Vec<Vec<vrmlcode_scene::DecodedArray>> {
    assert!(!contains(&decode(scene.as_bytes()).unwrap(), "Coded"));
    decode_nodes(scene.as_bytes()).unwrap().into_iter().map(|node| node.arrays).collect()
}

/// All that follows the declarations.
fn nodes_of(coded: &str) -> &str {
    &coded[coded.find("\nShape").unwrap()..]
}

#[test]
fn every_changed_character_and_every_cut_of_a_string_names_its_node() {
    for options in all_forms().filter(|options| options.style == Style::Arithmetic) {
        let coded = coded_with(&small_sheet(""), &options);
        let field = data_field(nodes_of(&coded));
        let code = &field["data \"".len()..field.len() - 1];
        for at in 0..code.len() {
            let other = if &code[at..=at] == "A" { "B" } else { "A" };
            let (before, after) = (&code[..at], &code[at + 1..]);
            for damaged in
                [format!("{before}{other}{after}"), format!("{before}{after}"), before.into()]
            {
                let error = decode(coded.replace(code, &damaged).as_bytes()).unwrap_err();
                assert!(error.to_string().contains("CodedIndexedFaceSet \"F\""), "{error}");
            }
        }
    }
}

#[test]
fn every_cut_of_a_meshs_words_names_its_node() {
    for options in all_forms().filter(|options| options.style == Style::Words) {
        let coded = coded_with(&small_sheet(""), &options);
        for field in ["code [", "point ["] {
            let list = nodes_of(&coded).split(field).nth(1).unwrap().split(']').next().unwrap();
            for (at, _) in list.match_indices(' ') {
                let error = decode(coded.replace(list, &list[..at]).as_bytes()).unwrap_err();
                assert!(error.to_string().contains("CodedIndexedFaceSet \"F\""), "{error}");
            }
        }
    }
}

#[test]
fn rewrapped_lines_and_other_line_ends_decode() {
    for options in all_forms() {
        let coded = coded_with(&(sheet(9, 0.0, 1.0, "") + TRACK), &options);
        let (header, rest) = coded.split_at(HEADER.len());
        let mut edited = vec![
            coded.replace('\n', "\r\n"),
            coded.replace('\n', "\r"),
            header.to_owned() + &rest.replace('\n', " "),
            header.to_owned() + &rest.replace(' ', "\r\n\t"),
        ];
        if options.style == Style::Arithmetic {
            let code = &data_field(nodes_of(&coded))["data \"".len()..];
            edited.push(coded.replace(
                code,
                &code.chars().map(|letter| format!("\r\n {letter}")).collect::<String>(),
            ));
        }
        for text in edited {
            assert_eq!(arrays(&text), arrays(&coded), "{text}");
        }
    }
}

#[test]
fn a_node_can_be_pasted_into_any_scene_and_encode_declares_it() {
    for from in all_forms().filter(|options| options.decoder == Decoder::Beside) {
        let source = coded_with(&(sheet(12, 5.0, 1.0, "ccw FALSE") + TRACK), &from);
        let hosts = all_forms().map(|into| coded_with(&(small_sheet("") + TRACK), &into));
        for host in hosts.chain([HEADER.into(), HEADER.to_owned() + &small_sheet("")]) {
            let pasted = host.clone() + nodes_of(&source);
            assert_eq!(arrays(&pasted), [arrays(&host), arrays(&source)].concat());

            let again = Trip::new(pasted.as_bytes(), &with(|options| options.style = from.style));
            let text = again.coded_text();
            let declaration =
                text.lines().find(|line| line.starts_with("EXTERNPROTO CodedIndexedFaceSet"));
            assert!(declaration.is_some_and(|line| line.contains("SFBool ccw")), "{text}");
            assert!(arrays(&text).contains(&arrays(&source)[0]));
        }
    }
}

#[test]
fn coded_nodes_keep_their_code_whatever_the_options() {
    for first in all_forms() {
        let coded = coded_with(&(sheet(9, 0.0, 1.0, "") + TRACK), &first);
        // The new sheet touches the old one's points as they were before coding.
        let edited = coded.clone() + &sheet(9, 1.0, 1.0, "");
        let changes: [fn(&mut Options); 4] = [
            |options| options.bits = 5,
            |options| options.lossless = true,
            |options| options.minify = true,
            |options| options.motion_tolerance = Some(1.0),
        ];
        for change in changes {
            let mut options = first.clone();
            change(&mut options);
            for scene in [&coded, &edited] {
                let again = Trip::new(scene.as_bytes(), &options);
                assert_eq!(arrays(&again.coded_text())[..2], arrays(&coded));
                assert!(again.encoded.report.notes[0].message.contains("keep their code"));
            }
        }
    }
}

#[test]
fn another_style_is_coded_afresh() {
    for (first, second) in all_forms().zip(all_forms().cycle().skip(2)) {
        let coded = coded_with(&(small_sheet("") + TRACK), &first);
        let report = Trip::new(coded.as_bytes(), &second).encoded.report;
        assert_eq!(report.styles, [second.style]);
    }
}

#[test]
fn nodes_are_told_apart_although_decoding_adds_deleted_ones() {
    let coded = coded_with(&(small_sheet("").repeat(3) + TRACK), &code_all());
    let bare = coded.replace("coord DEF C Coordinate { point [] }", "")
        + &sheet(6, 3.0, 1.0, "colorIndex [nan]");
    let report = Trip::new(bare.as_bytes(), &code_all()).encoded.report;
    assert_eq!((report.types[0].already_coded, report.types[0].coded), (3, 1));
    assert_eq!(report.notes[1].place.as_ref().unwrap().line, 8);
    assert!(stats(bare.as_bytes(), &code_all()).unwrap().keys > 0);
}

#[test]
fn a_later_release_is_refused_by_name() {
    for options in all_forms() {
        let coded = coded_with(&small_sheet(""), &options);
        let later = coded.replace("CodedIndexedFaceSet", "CodedExtrusion");
        let later = later.as_bytes();
        let errors = [
            decode(later).unwrap_err(),
            encode(later, &options).unwrap_err(),
            stats(later, &options).unwrap_err(),
            verify(coded.as_bytes(), later, &options).unwrap_err(),
        ];
        for error in errors {
            assert!(matches!(error, Error::TooNew { .. }));
            assert!(
                error
                    .to_string()
                    .contains("CodedExtrusion \"F\": its type is from a newer release")
            );
        }
    }
    let later = coded_with(TRACK, &code_all()).replace("data \"1", "data \"2");
    assert!(matches!(decode(later.as_bytes()), Err(Error::TooNew { .. })));
    let own = format!("{HEADER}EXTERNPROTO CodedLock [] \"locks.wrl\" CodedLock {{}}");
    assert_eq!(decode(own.as_bytes()).unwrap(), own.as_bytes());
}

//! Text as people save it.

use vrmlcode_vrml::{ErrorKind, parse, to_utf8};

#[test]
fn strings_keep_latin1_and_shift_jis_bytes() {
    let cases: [&[&[u8]]; 5] = [
        &[b"caf\xE9", b"b"],
        &[b"caf\xE9\\\" quoted", b"b"],
        &[b"\x95\x5C", b"b"],
        &[b"\x95\x5C", b"\x83\x5C"],
        // Escaped by hand, for viewers that know nothing of Shift-JIS.
        &[b"\x95\x5C\x5C", b"b"],
    ];
    for strings in cases {
        let source =
            [b"WorldInfo { info [ \"", strings[0], b"\" \"", strings[1], b"\" ] }"].concat();
        let scene = parse(&source).unwrap();
        assert_eq!(
            scene.roots().next().unwrap().field("info").unwrap().strings().collect::<Vec<_>>(),
            strings
        );
    }
    let scene = parse(b"A { a \"\x95\x5C\" } B { b \"\x95\x5C\" } DEF \x83\x7B C {}").unwrap();
    assert_eq!(scene.node_count(), 3);
}

#[test]
fn utf16_becomes_utf8() {
    let plain = "#VRML V2.0 utf8\n# \u{e9}\u{1F600}\n";
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for mark in ["", "\u{feff}"] {
            let wide: Vec<u8> = format!("{mark}{plain}").encode_utf16().flat_map(order).collect();
            assert_eq!(to_utf8(&wide).unwrap(), plain.as_bytes());
            assert!(to_utf8(&wide[..wide.len() - 1]).is_err());
        }
    }
}

#[test]
fn a_hash_in_a_later_string_cannot_hide_a_misread_quote() {
    let shift_jis = b"A { a \"\x95\x5C\" } B { } C { url \"#top\"\n}";
    assert_eq!(parse(shift_jis).unwrap().node_count(), 3);
    // These bytes are valid Shift-JIS too, and the second quotation would make up for the first.
    let latin1 = b"A { a \"\\\"caf\xE9\\\"\" b \"c\" d \"\\\"th\xE9\\\"\" }";
    assert_eq!(parse(latin1).unwrap().roots().next().unwrap().fields().count(), 3);
}

#[test]
fn big5_is_named_where_it_breaks_a_string() {
    let error = parse(b"#VRML V2.0 utf8\nA { }\nB { b \"\xB3\x5C\" }").unwrap_err();
    assert!(error.cause().contains("Big5 or GBK, a character on line 3"), "{error}");
}

#[test]
fn utf32_is_refused_by_name() {
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        for text in ["#VRML V2.0 utf8\n", "\u{feff}#VRML V2.0 utf8\n"] {
            let wide: Vec<u8> = text.chars().map(u32::from).flat_map(order).collect();
            let error = to_utf8(&wide).unwrap_err();
            assert!(error.kind() == ErrorKind::Encoding && error.cause().contains("UTF-32"));
        }
    }
}

#[test]
fn invisible_characters_are_named() {
    for (character, name) in [
        ("\u{a0}".as_bytes(), "no-break space"),
        (b"\xA0", "no-break space"),
        ("\u{3000}".as_bytes(), "full-width space"),
        (b"\x81\x40", "full-width space"),
        ("\u{200b}".as_bytes(), "zero-width space"),
        ("\u{feff}".as_bytes(), "byte-order mark"),
    ] {
        let with = |before: &str, after: &str| {
            [b"#VRML V2.0 utf8\n", before.as_bytes(), character, after.as_bytes()].concat()
        };
        for (before, after) in [
            ("", "#VRML V2.0 utf8\nBox { }"),
            ("PROTO", "P [] { }"),
            ("PROTO P [ ", "field SFBool b TRUE ] { }"),
            ("Box { ", "size 1 1 1 }"),
            ("Box ", "{ }"),
            ("PROTO P [ field SFBool b TRUE ] { } P { ", "b FALSE }"),
        ] {
            let error = parse(&with(before, after)).unwrap_err();
            assert!(error.cause().contains(name), "{error}");
            assert_eq!((error.line(), error.column()), (2, before.len() + 1));
        }
        let source = with("Box { size [1 1", "1] }");
        let document = parse(&source).unwrap();
        let error = document.roots().next().unwrap().field("size").unwrap().floats().unwrap_err();
        assert!(error.cause().contains(name), "{error}");
        assert!(parse(&with("DEF a", "b Box { }")).is_ok());
        let declared = with("PROTO P [ field SFBool a", "b TRUE ] { } P { a");
        assert!(parse(&[&declared, character, b"b FALSE }"].concat()).is_ok());
    }
    // The last byte of this letter is a no-break space in Latin-1.
    assert!(parse("Voil\u{e0} { }".as_bytes()).is_ok());
}

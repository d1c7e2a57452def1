//! Bad input gets an error with its place and cause, and never a panic.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vrmlcode_vrml::{Edits, Error, ErrorKind, Limits, Span, parse, parse_with};

fn refusal(source: impl AsRef<[u8]>) -> Error {
    parse(source.as_ref()).unwrap_err()
}

#[test]
fn errors_name_place_and_cause() {
    use ErrorKind::*;
    for (body, kind, line, column, cause) in [
        ("A { b\u{a0}C { } }", Syntax, 2, 6, "no-break space"),
        ("A { \u{a0}b 1 }", Syntax, 2, 5, "no-break space"),
        ("A {\n p [ 1 2\n 3", Unclosed, 3, 4, "`p` list that opens on line 3 is never closed"),
        ("A { p [ 1 2\n q [ 3 ] }", Unclosed, 2, 7, "not closed before `[` on line 3"),
        ("A { c [\n B {} }", Unclosed, 2, 7, "not closed before `}` on line 3"),
        ("A { b B { }", Unclosed, 2, 3, "`A` node"),
        ("A { s \"abc\\", Unclosed, 2, 7, "the string"),
        ("PROTO P [] { A {}", Unclosed, 2, 12, "the body of `P`"),
        ("A { s }", Syntax, 2, 7, "expected a value for `s`, found `}`"),
        ("A { s TRUE 3 }", Syntax, 2, 12, "expected a field name"),
        ("DEF \u{e9} A {} }", Syntax, 2, 12, "expected a node, found `}`"),
        ("ROUTE a TO b.c", Syntax, 2, 1, "ROUTE node.event TO node.event"),
        ("PROTO P [ feld SFBool b ] {}", Syntax, 2, 11, "found `feld`"),
    ] {
        let error = refusal(format!("#VRML V2.0 utf8\n{body}"));
        assert_eq!((error.kind(), error.line(), error.column()), (kind, line, column), "{body}");
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn other_formats_are_named() {
    for (source, kind, cause) in [
        (&b"#VRML V1.0 ascii\nSeparator {}"[..], ErrorKind::Vrml1, "VRML 1.0"),
        (b"Separator { Cube {} }", ErrorKind::Vrml1, "convert"),
        (b"#Inventor V2.1 ascii\n", ErrorKind::Vrml1, "Open Inventor"),
        (b"<?xml version=\"1.0\"?>", ErrorKind::NotVrml, "XML"),
        (b"\x89PNG\r\n\x1a\n\0\0", ErrorKind::NotVrml, "binary"),
        (b"\x1F\x8B\x08\0", ErrorKind::NotVrml, "gzip"),
        (b"PK\x03\x04", ErrorKind::NotVrml, "ZIP"),
        (b"v 0 0 0\nf 1 2 3", ErrorKind::NotVrml, "no `#VRML` header"),
    ] {
        let error = refusal(source);
        assert_eq!(error.kind(), kind);
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn excerpts_are_short_and_printable() {
    let padding = "A {} ".repeat(1000);
    let error = refusal(format!("{padding}\x1b] {padding}"));
    assert!(error.excerpt().chars().count() < 80);
    assert!(!error.excerpt().contains('\x1b'));
    assert_eq!(error.excerpt().chars().nth(error.caret()), Some(']'));
}

#[test]
fn nesting_is_capped_and_needs_no_stack() {
    let nested = |depth: usize| "Group { children [ ".repeat(depth) + &"] } ".repeat(depth);
    let mut limits = Limits::default();
    assert!(parse(nested(limits.max_depth).as_bytes()).is_ok());
    assert_eq!(refusal(nested(limits.max_depth + 1)).kind(), ErrorKind::Limit);
    assert_eq!(refusal("PROTO P [] { ".repeat(5000)).kind(), ErrorKind::Limit);

    limits.max_depth = 100_000;
    let source = nested(limits.max_depth);
    let count = move || parse_with(source.as_bytes(), limits).unwrap().node_count();
    let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(count).unwrap();
    assert_eq!(thread.join().unwrap(), limits.max_depth);
}

const SCENE: &[u8] = b"#X3D V3.0 utf8\nPROFILE Full #/* c */#
EXTERNPROTO E [ field SFBool b eventIn SFTime t ] [ \"e\\\"\" ]
PROTO P [ field MFNode n [ DEF A Box { size 1 2e1 .3 } ] ] { Group { children IS n } }
DEF S Script { field SFNode me USE S url \"\x95\x5C\" eventOut SFBool o }
Shape { geometry Faces { point [ 0,5 1.#QNAN -nan # c\n 0x1F ] solid TRUE } appearance NULL }
ROUTE S.o TO S.i EXPORT S AS T";

/// Calls every accessor, and rebuilds the text from the spans of its top-level nodes.
fn exercise(source: &[u8]) {
    let document = match parse(source) {
        Ok(document) => document,
        Err(error) => return assert!(error.caret() <= error.excerpt().chars().count()),
    };
    let contains = |outer: Span, inner: Span| outer.start <= inner.start && inner.end <= outer.end;
    let interfaces = document.protos().flat_map(|proto| proto.interface());
    for field in document.nodes().flat_map(|node| node.fields()).chain(interfaces) {
        assert!(field.owner().is_none_or(|owner| contains(owner.braces(), field.span())));
        assert!(contains(field.span(), field.value_span()));
        let _ = (field.ints(), field.vectors(1), field.vectors(2), field.vectors(3), field.bool());
        let _ = (field.strings().count(), field.access(), field.is_binding(), field.node());
    }
    let mut edits = Edits::new();
    for root in document.roots() {
        assert!(document.text(root.span()).ends_with(b"}"));
        edits.replace(root.span(), document.text(root.span()));
    }
    assert_eq!(edits.apply(source).unwrap(), source);
}

#[test]
fn every_truncation_is_parsed_or_refused() {
    assert_eq!(parse(SCENE).unwrap().node_count(), 5);
    for len in 0..=SCENE.len() {
        exercise(&SCENE[..len]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(97),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damage_is_parsed_or_refused(
        changes in prop::collection::vec((0..SCENE.len(), 0..SCENE.len(), any::<Option<u8>>()), 1..4),
    ) {
        let mut source = SCENE.to_vec();
        for (at, from, byte) in changes {
            source[at] = byte.unwrap_or(SCENE[from]);
        }
        exercise(&source);
    }
}

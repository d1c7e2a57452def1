//! The VRML parser: its spans must hold the text without loss, and every typed read must answer.

#![no_main]

use vrmlcode_vrml::{Document, Edits, Field, Span, ValueKind, parse, to_utf8};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let text = match to_utf8(file) {
        Ok(text) => text,
        Err(error) => return assert!(error.line() > 0),
    };
    match parse(&text) {
        Ok(document) => check(&document, &text),
        Err(error) => assert!(error.line() > 0 && !error.to_string().is_empty()),
    }
});

fn check(document: &Document, text: &[u8]) {
    // Writing every token over itself must give the text back, so no two may overlap.
    let mut edits = Edits::new();
    for token in document.tokens(Span::new(document.body_start(), text.len())) {
        assert!(!token.is_empty());
        edits.replace(token, document.text(token));
    }
    assert_eq!(edits.apply(text).unwrap(), text);

    for node in document.nodes() {
        assert!(holds(node.span(), node.type_span()) && holds(node.span(), node.braces()));
        assert!(matches!(document.text(node.braces()), [b'{', .., b'}']));
        assert!(node.parent().is_none_or(|parent| holds(parent.braces(), node.span())));
        assert!(node.uses().all(|reuse| reuse.target == Some(node.id())));
        check_fields(node.fields(), node.braces());
    }
    for proto in document.protos() {
        assert!(proto.body().all(|node| holds(proto.span(), node.span())));
        assert!(proto.urls().all(|url| url.len() < proto.span().len()));
        check_fields(proto.interface(), proto.span());
    }
    for reuse in document.uses() {
        let name = document.text(reuse.name);
        assert!(reuse.target.is_none_or(|target| document.node(target).name() == Some(name)));
    }
    for end in document.routes().iter().flat_map(|route| [route.from, route.to]) {
        let name = document.text(end.name);
        assert!(end.node.is_none_or(|node| document.node(node).name() == Some(name)));
    }
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// Fields follow each other within their owner.
fn check_fields<'d>(fields: impl Iterator<Item = Field<'d>>, owner: Span) {
    let mut end = owner.start;
    for field in fields {
        let span = field.span();
        assert!(end <= span.start && holds(owner, span) && holds(span, field.value_span()));
        end = span.end;
        check_value(field);
    }
}

fn check_value(field: Field) {
    let (floats, vectors) = (field.floats(), field.vectors(3));
    if let Ok(floats) = &floats {
        assert!(floats.iter().all(|float| float.is_finite()));
        assert!(vectors.is_err() || vectors.as_ref().ok() == Some(floats));
        assert_eq!(field.array::<4>().is_ok(), floats.len() == 4);
        assert!(field.ints().ok().is_none_or(|ints| ints.len() == floats.len()));
    } else {
        assert!(vectors.is_err());
        assert!(field.ints().ok().is_none_or(|ints| ints.len() <= field.text().len()));
    }
    assert!(field.bool().is_err() || field.kind() == ValueKind::Bools);
    assert!(field.strings().all(|string| string.len() < field.text().len()));
    assert_eq!(field.is_binding().is_some(), field.kind() == ValueKind::Is);
    assert!(field.kind() != ValueKind::Absent || field.text().is_empty());
    assert!(field.children().next().is_none() || field.kind() == ValueKind::Nodes);
}

//! The tree: spans, kinds of value, names and their scopes, and the oddities of real files.

use vrmlcode_vrml::{Access, Document, Edits, Node, Span, ValueKind, parse};

fn document(text: &str) -> Document<'_> {
    parse(text.as_bytes()).unwrap_or_else(|error| panic!("{error} in {text}"))
}

fn text<'a>(document: &Document<'a>, span: Span) -> &'a str {
    std::str::from_utf8(document.text(span)).unwrap()
}

fn nth<'d>(document: &'d Document, index: usize) -> Node<'d> {
    document.nodes().nth(index).unwrap()
}

fn use_targets(document: &Document) -> Vec<Option<usize>> {
    document.uses().iter().map(|found| found.target.map(|id| id.index())).collect()
}

#[test]
fn spans_cover_what_was_written() {
    let scene =
        document("#VRML V2.0 utf8\nDEF S Shape {\n geometry DEF B Box { size 1 2 3 } # c\n}");
    let (shape, cube) = (nth(&scene, 0), nth(&scene, 1));
    assert_eq!(scene.roots().count(), 1);
    assert_eq!((cube.name(), cube.type_name(), cube.line()), (Some(&b"B"[..]), &b"Box"[..], 3));
    assert_eq!(text(&scene, cube.span()), "DEF B Box { size 1 2 3 }");
    assert_eq!(text(&scene, cube.braces()), "{ size 1 2 3 }");
    assert_eq!(text(&scene, cube.field("size").unwrap().span()), "size 1 2 3");
    assert_eq!(cube.parent().unwrap().id(), shape.id());
    assert_eq!(cube.parent_field().unwrap().value_span(), cube.span());
    assert_eq!(cube.field("size").unwrap().array().unwrap(), [1.0, 2.0, 3.0]);
}

#[test]
fn values_are_told_apart_without_knowing_the_node() {
    use ValueKind::*;
    for (value, kind) in [
        ("[ ]", Empty),
        ("[ # ]\n ]", Empty),
        ("-1", Numbers),
        ("1 .5, 3e-2", Numbers),
        ("2 1 3 0xFF0000 0x00ff00", Numbers),
        ("-nan 1.#QNAN inf", Numbers),
        ("[ nan 1.#IND00 ]", Numbers),
        ("[ 1 # ] }\n 2 ]", Numbers),
        (r#""a \" } # \\""#, Strings),
        (r#"[ "a]", "b" ]"#, Strings),
        ("TRUE", Bools),
        ("[ true FALSE ]", Bools),
        ("NULL", Null),
        ("USE X", Nodes),
        ("Box{}", Nodes),
        ("[ 3DThing { } USE X NULL ROUTE a.b TO c.d ]", Nodes),
        ("IS other", Is),
        ("BLEND", Other),
    ] {
        let source = format!("Thing {{ first {value} info 1 }}");
        let scene = document(&source);
        let first = nth(&scene, 0).field("first").unwrap();
        assert_eq!((first.kind(), first.text()), (kind, value.as_bytes()), "{value}");
        assert_eq!(nth(&scene, 0).fields().count(), 2, "{value}");
    }
}

#[test]
fn the_last_of_two_fields_wins() {
    let scene = document("Shape { solid TRUE ccw TRUE solid FALSE }");
    let shape = nth(&scene, 0);
    assert_eq!(shape.field("solid").unwrap().bool(), Ok(false));
    assert!(shape.is_repeated("solid") && !shape.is_repeated("ccw"));
}

#[test]
fn use_finds_the_latest_def_of_its_scope() {
    let scene = document(
        "DEF A Box {} USE A DEF A Cone {} DEF Outer Box {}
         PROTO P [ field SFNode n DEF D Box {} ] { DEF A Group { children [ USE A USE D USE Outer ] } }
         USE A USE D",
    );
    assert_eq!(use_targets(&scene), [Some(0), Some(4), Some(3), Some(2), Some(1), None]);
    assert_eq!(nth(&scene, 1).uses().map(|found| found.field).collect::<Vec<_>>(), [None]);
    let children = nth(&scene, 4).field("children").unwrap().children();
    let indices: Vec<_> = children.map(|child| child.node().unwrap().id().index()).collect();
    assert_eq!(indices, [4, 3, 2]);
}

#[test]
fn a_type_exists_after_its_declaration_and_within_its_scope() {
    let scene = document("Box {} PROTO Box [] { PROTO In [] { Box {} } In {} } Box {} In {}");
    let protos: Vec<_> =
        scene.nodes().map(|node| node.proto().map(|proto| proto.id().index())).collect();
    assert_eq!(protos, [None, None, Some(1), Some(0), None]);
    let scopes: Vec<_> = scene.nodes().map(|node| node.scope().map(|id| id.index())).collect();
    assert_eq!(scopes, [None, Some(1), Some(0), None, None]);
    assert_eq!(scene.protos().next().unwrap().body().next().unwrap().type_name(), b"In");
}

#[test]
fn interfaces_and_scripts_declare_members() {
    let external = r#"EXTERNPROTO E [ field MFVec3f p eventIn SFBool on ] [ "a.wrl#E" "b" ]"#;
    let source = format!(
        "{external} PROTO P [ inputOutput SFFloat f 1 eventOut SFTime t ] {{
           Script {{ eventOut SFTime out IS t eventIn SFBool go field SFInt32 n 3 url \"x\" }} }}"
    );
    let scene = document(&source);
    let protos: Vec<_> = scene.protos().collect();
    assert_eq!(text(&scene, protos[0].span()), external);
    assert_eq!(protos[0].urls().collect::<Vec<_>>(), [&b"a.wrl#E"[..], b"b"]);
    assert_eq!(protos[0].field("p").unwrap().kind(), ValueKind::Absent);
    assert_eq!(protos[1].field("f").unwrap().access(), Some(Access::ExposedField));

    let script = nth(&scene, 0);
    assert_eq!(script.field("out").unwrap().is_binding(), Some(&b"t"[..]));
    assert_eq!(text(&scene, script.field("go").unwrap().span()), "eventIn SFBool go");
    assert_eq!(script.field("n").unwrap().ints().unwrap(), [3]);
    assert_eq!(script.field("url").unwrap().access(), None);
}

#[test]
fn routes_and_exports_find_their_nodes() {
    let scene = document(
        "DEF Cube.001 Group { ROUTE Cube.001.out TO Later . in }
         ROUTE Cube.001 .out TO Nowhere. in DEF Later Box {} DEF Later Box {} EXPORT Later AS L",
    );
    let ends: Vec<_> = (scene.routes().iter().flat_map(|route| [route.from, route.to]))
        .map(|end| (end.node.map(|id| id.index()), text(&scene, end.field)))
        .collect();
    assert_eq!(ends, [(Some(0), "out"), (Some(1), "in"), (Some(0), "out"), (None, "in")]);
    assert_eq!(scene.exports()[0].node, Some(nth(&scene, 2).id()));
}

#[test]
fn oddities_of_real_exporters_are_accepted() {
    for (source, nodes) in [
        ("", 0),
        ("#VRML V2.0 utf8", 0),
        ("#VRML Draft #2 V2.0 utf8\rBox {} # comment\rBox {}\x1a", 2),
        ("DEF Transform { }", 1),
        ("DEF a DEF a Transform { }", 1),
        ("DEF +0 Box {} DEF 3pin Box {} DEF pin-01 Box {}", 3),
        ("Transform { DEF a Transform { } Box { } USE a }", 3),
        ("Transform { translation 0 0 .5rotation 0 1 0 1 }", 1),
        ("Group { children [ PROTO P [] { } P {} ] PROTO Q [] { Box {} } }", 3),
        ("EXTERNPROTO E [ field SFFloat a 1 field SFFloat b ] \"e\" E {}", 1),
        ("Box {} META \"a\" \"b\" IMPORT inline.name AS other Box {}", 2),
        ("#X3D V3.1 utf8\n#/*\n Box {\n*/# Box {}", 1),
        ("#X3D V3.1 utf8\nA { p [1 #/*\n ] */# 2] } Box {}", 2),
        ("#VRML V2.0 utf8\n#/*\n Box {}\n#*/#", 1),
    ] {
        assert_eq!(document(source).node_count(), nodes, "{source}");
    }
}

#[test]
fn the_body_starts_after_header_and_preamble() {
    for (before, body) in [
        ("\n# VRML viewer test\n # VRML V2.0 utf8\n", "Box {}"),
        ("#X3D V3.0 utf8\nCOMPONENT A:1 # why\n", "\nBox {}"),
        ("#X3D V3.0 utf8\nCOMPONENT A:1 ", "Box {}"),
        ("", "# note\nBox {}"),
        ("\u{feff}#VRML V2.0 utf8 by hand\r\n", "\r\nBox {}"),
        (
            "#X3D V3.3 utf8\nPROFILE Full\nCOMPONENT A : 1 COMPONENT B:2\nUNIT length cm 0.01\n",
            "Box {}",
        ),
    ] {
        assert_eq!(document(&format!("{before}{body}")).body_start(), before.len());
    }
}

#[test]
fn every_line_end_counts_once() {
    let scene = document("A {}\rB {}\r\nC {}\n\nD {}");
    assert_eq!(scene.nodes().map(Node::line).collect::<Vec<_>>(), [1, 2, 3, 5]);
    assert_eq!(scene.line_end(), b"\r");
}

#[test]
fn edits_apply_in_any_order_and_must_not_overlap() {
    let mut edits = Edits::new();
    edits.delete(Span::new(4, 5));
    edits.replace(Span::new(1, 3), "X");
    edits.insert(1, "1");
    edits.insert(1, "2");
    assert_eq!(edits.clone().apply(b"abcdef").unwrap(), b"a12Xdf");
    assert!(edits.clone().apply(b"abcd").is_err());
    edits.insert(2, "inside");
    assert!(edits.apply(b"abcdef").is_err());
}

#[test]
fn the_last_field_of_a_name_is_found_among_many() {
    let fields: String = (0..300).map(|at| format!("f{} {at} ", at % 100)).collect();
    let text = format!("#VRML V2.0 utf8\nThing {{ {fields} }}");
    let document = parse(text.as_bytes()).unwrap();
    let node = document.roots().next().unwrap();
    for at in 0..100 {
        assert_eq!(node.field(format!("f{at}")).unwrap().ints().unwrap(), [200 + at]);
    }
    assert!(["a", "f", "f100", "z"].iter().all(|name| node.field(name).is_none()));
}

//! Each limit admits a scene that reaches it, and refuses one that passes it.

use vrmlcode_scene::{
    Error, Limit, Limits, Options, Style, decode, decode_nodes_with, decode_with, encode, gzip,
    stats, verify,
};

const TRIANGLE: &str = "Shape { geometry DEF Sail IndexedFaceSet {
  coord Coordinate { point [0 0 0, 2 0 0, 1 1.5 0] } coordIndex [0 1 2 -1] } }\n";

fn scene(body: &str) -> Vec<u8> {
    format!("#VRML V2.0 utf8\n{body}").into_bytes()
}

fn options(change: impl FnOnce(&mut Limits)) -> Options {
    let mut options = Options::default();
    options.code_all = true;
    change(&mut options.limits);
    options
}

/// The limit by which every function refuses the scene, if they do.
fn refusal(scene: &[u8], options: &Options) -> Option<Limit> {
    let errors = [
        encode(scene, options).err(),
        decode_with(scene, &options.limits).err(),
        decode_nodes_with(scene, &options.limits).err(),
        verify(scene, scene, options).err(),
        stats(scene, options).err(),
    ];
    let limits = errors.map(|error| error.map(|error| error.limit().expect("a limit")));
    assert_eq!(limits, [limits[0]; 5]);
    limits[0]
}

#[test]
fn depth() {
    let nested =
        scene(&["Group { children ".repeat(1200), TRIANGLE.into(), "}".repeat(1200)].concat());
    assert_eq!(refusal(&nested, &Options::default()), Some(Limit::Depth));
    assert_eq!(refusal(&nested, &options(|limits| limits.max_depth = 1202)), Some(Limit::Depth));
    let raised = options(|limits| limits.max_depth = 1203);
    assert_eq!(refusal(&nested, &raised), None);
    assert_eq!(encode(&nested, &raised).unwrap().report.types[0].coded, 1);
}

#[test]
fn unpacked_size() {
    let text = scene(&" ".repeat(300_000));
    let within =
        |bytes: usize| refusal(&gzip(&text), &options(|limits| limits.max_unpacked = bytes as u64));
    assert_eq!(within(text.len()), None);
    assert_eq!(within(text.len() - 1), Some(Limit::Unpacked));
}

#[test]
fn numbers_add_up_over_the_scene_in_both_styles() {
    for style in [Style::Arithmetic, Style::Words] {
        let mut coding = options(|_| ());
        coding.style = style;
        let encoded = encode(&scene(&TRIANGLE.repeat(3)), &coding).unwrap();
        let within =
            |numbers| refusal(&encoded.text, &options(|limits| limits.max_numbers = numbers));
        assert_eq!(within(encoded.report.numbers), None);
        assert_eq!(within(encoded.report.numbers - 1), Some(Limit::Numbers));
    }
}

#[test]
fn the_refusal_names_the_node_and_the_limit_that_would_do() {
    let coded = encode(&scene(&TRIANGLE.repeat(3)), &options(|_| ())).unwrap().text;
    let error =
        decode_with(&coded, &options(|limits| limits.max_numbers = 300).limits).unwrap_err();
    let Error::TooManyNumbers { place, numbers: 768, limit: 300, .. } = error else {
        panic!("{error}")
    };
    let lines = String::from_utf8(coded).unwrap();
    let sails = Vec::from_iter((1..).zip(lines.lines()).filter(|(_, line)| line.contains("Sail")));
    assert_eq!((place.line, place.name.as_deref()), (sails[1].0, Some("Sail")));
}

#[test]
fn a_damaged_size_is_damage_and_no_limit() {
    let coded = encode(&scene(TRIANGLE), &options(|_| ())).unwrap().text;
    let changed = String::from_utf8(coded).unwrap().replace("data \"1I", "data \"1f");
    assert!(matches!(decode(changed.as_bytes()), Err(Error::Damaged { .. })));
}

//! Importing gives an error, or a scene that is sound VRML.

use vrmlcode_import::{Format, Options, detect, import};
use vrmlcode_vrml::{Node, ValueKind, parse};

/// Keeps the largest scenes to a few megabytes, so that the fuzzer stays quick.
const MAX_UNPACKED: u64 = 32 << 20;

/// Imports `file` if it is of this format.
pub fn check_import(format: Format, file: &[u8]) {
    if detect(file) != Some(format) {
        return;
    }
    // The length picks the switches, so that any model is a seed as it is.
    let is_set = |bit: u32| (file.len() >> (2 * bit)) & 3 == 3;
    let mut options = Options::default();
    options.max_unpacked = MAX_UNPACKED;
    (options.flat, options.two_sided, options.no_textures) = (is_set(0), is_set(1), is_set(2));
    options.encoding = is_set(3).then(|| "shift_jis".parse().unwrap());
    let text = match import(file, &options) {
        Ok(imported) => imported.text,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let document = parse(text.as_bytes()).unwrap_or_else(|error| panic!("{error}"));
    assert!(document.uses().iter().all(|reuse| reuse.target.is_some()));
    assert!(document.routes().iter().all(|route| route.from.node.and(route.to.node).is_some()));
    document.nodes().for_each(check_node);
}

fn check_node(node: Node) {
    let floats = |node: Node, name| node.field(name).map(|field| field.floats().unwrap());
    for field in node.fields().filter(|field| field.kind() == ValueKind::Numbers) {
        field.floats().unwrap();
    }
    for (index, holder, list, width) in [
        ("coordIndex", "coord", "point", 3),
        ("normalIndex", "normal", "vector", 3),
        ("texCoordIndex", "texCoord", "point", 2),
        ("colorIndex", "color", "color", 3),
    ] {
        let Some(holder) = node.field(holder).and_then(|field| field.node()) else { continue };
        let count = (floats(holder, list).unwrap().len() / width) as i32;
        let indices = node.field(index).or(node.field("coordIndex")).unwrap().ints().unwrap();
        assert!(indices.iter().all(|index| (-1..count).contains(index)));
    }
    if let Some(keys) = floats(node, "key") {
        assert!(keys.is_sorted());
        assert!(floats(node, "keyValue").unwrap().len().is_multiple_of(keys.len()));
    }
    if node.type_name() == b"Transform" {
        assert!(floats(node, "scale").iter().flatten().all(|&scale| scale > 0.0));
    }
    assert!(floats(node, "cycleInterval").iter().flatten().all(|&seconds| seconds > 0.0));
}

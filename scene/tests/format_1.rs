//! What a release wrote stays readable: every frozen scene decodes to the bytes that it did then.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use vrmlcode_scene::{Options, decode, decode_nodes, encode, verify};

/// The CRC-32 of the fixtures' names and bytes. They are never rewritten, so this never changes;
/// further fixtures go in a folder of their own.
const FROZEN: u32 = 0xF5B6_A930;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus/format-1")
}

fn read(name: &str) -> Vec<u8> {
    fs::read(folder().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// The names of all scenes in the folder, in order.
fn scenes() -> BTreeSet<String> {
    let name = |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string();
    let names = fs::read_dir(folder()).unwrap().map(|entry| name(entry).unwrap());
    names.filter(|name| name.ends_with(".wrl")).collect()
}

/// Each fixture's name, its coded scene and its expected decode.
fn fixtures() -> impl Iterator<Item = (String, Vec<u8>, Vec<u8>)> {
    scenes().into_iter().filter_map(|file| {
        let name = file.strip_suffix(".coded.wrl")?;
        Some((name.to_owned(), read(&file), read(&format!("{name}.decoded.wrl"))))
    })
}

#[test]
fn the_fixtures_are_as_they_were_frozen() {
    let mut crc = flate2::Crc::new();
    for name in scenes() {
        crc.update(name.as_bytes());
        crc.update(&read(&name));
    }
    assert_eq!(crc.sum(), FROZEN, "restore corpus/format-1 from git");
}

#[test]
fn every_fixture_decodes_as_it_did() {
    let mut types = BTreeSet::new();
    for (name, coded, expected) in fixtures() {
        assert!(decode(&coded).unwrap() == expected, "{name}");
        let nodes = decode_nodes(&coded).unwrap().into_iter();
        types.extend(nodes.map(|node| (name.starts_with("words-"), node.place.node_type)));
    }
    let in_words = types.iter().filter(|(in_words, _)| *in_words).count();
    assert_eq!((types.len() - in_words, in_words), (10, 3), "{types:?}");
}

#[test]
fn every_fixture_can_be_coded_again() {
    let options = Options::default();
    for (name, coded, expected) in fixtures() {
        let again = encode(&coded, &options).unwrap().text;
        let verdict = verify(&expected, &again, &options).unwrap();
        assert!(verdict.holds(), "{name}: {:?}", verdict.violations);
    }
}

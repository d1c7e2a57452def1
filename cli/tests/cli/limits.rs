//! Each limit refuses by the name of its flag, and that flag raises it.

use vrmlcode_scene::gzip;

use crate::import::triangle;
use crate::{Folder, terrain};

/// Each command that reads scenes, with `@` for one.
const READERS: [&str; 5] =
    ["encode @ -o out.wrl", "decode @ -o out.wrl", "stats @", "verify @ @", "view @"];

/// `file` is refused by every command with `too_low`, and is read with `enough`.
fn check(folder: &Folder, file: &str, flag: &str, too_low: &str, enough: &str) {
    for reader in READERS.map(|reader| reader.replace('@', file)) {
        folder.run(&format!("{reader} {too_low}")).exits(1).says(file).says(flag);
        if !reader.starts_with("view") {
            folder.run(&format!("{reader} {enough}")).exits(0);
        }
    }
    let report = folder.run(&format!("stats {file} --json {too_low}")).exits(1).json();
    assert_eq!(report["files"][0]["error"]["limit"], flag);
}

#[test]
fn nesting_far_beyond_the_default_needs_no_stack() {
    const DEPTH: usize = 50_000;
    let folder = Folder::new();
    let opening = format!("# A hill\n{}", "Transform { children [ ".repeat(DEPTH));
    folder.write("deep.wrl", terrain(20).replace("# A hill\n", &opening) + &"] } ".repeat(DEPTH));
    check(&folder, "deep.wrl", "--max-depth", "", "--max-depth 1M");
}

#[test]
fn the_size_is_limited_packed_or_not() {
    let folder = Folder::new();
    let size = folder.read("hill.wrl").len();
    folder.write("hill.wrz", gzip(&folder.read("hill.wrl")));
    let [too_low, enough] = [size - 1, size].map(|limit| format!("--max-unpacked {limit}"));
    for file in ["hill.wrl", "hill.wrz"] {
        check(&folder, file, "--max-unpacked", &too_low, &enough);
    }
    folder.run_with_input(&format!("decode - {too_low}"), "hill.wrl").exits(1).says("<stdin>");
    folder.run_with_input(&format!("decode - {enough}"), "hill.wrl").exits(0);

    folder.write("model.md2", triangle());
    folder.write("model.md2.gz", gzip(&[triangle(), vec![0; 2000]].concat()));
    for arguments in ["model.md2 --max-unpacked 99", "model.md2.gz --max-unpacked 1K"] {
        folder.run(&format!("import {arguments}")).exits(1).says("raise --max-unpacked");
    }
    folder.run("import model.md2 --max-depth 1").exits(1).says("raise --max-depth");
}

#[test]
fn encode_reports_the_numbers_that_decoding_will_count() {
    let folder = Folder::new();
    let report = folder.run("encode hill.wrl --json --max-numbers 0").exits(0).json();
    let numbers = report["files"][0]["numbers"].as_u64().unwrap();
    let [too_low, enough] = [numbers - 1, numbers].map(|limit| format!("--max-numbers {limit}"));
    check(&folder, "hill.coded.wrl", "--max-numbers", &too_low, &enough);
}

#[test]
fn a_file_is_unpacked_only_once() {
    let folder = Folder::new();
    folder.write("twice.wrz", gzip(&gzip(&folder.read("hill.wrl"))));
    for reader in READERS {
        folder
            .run(&reader.replace('@', "twice.wrz"))
            .exits(1)
            .says("twice.wrz")
            .says("gzipped twice");
    }
}

#[test]
fn a_stream_of_many_pieces_arrives_whole() {
    let folder = Folder::new();
    let long = terrain(20) + &"# A line of comment\n".repeat(1 << 20);
    folder.write("long.wrl", &long);
    assert!(folder.run_with_input("decode -", "long.wrl").exits(0).stdout == long.as_bytes());
}

#[cfg(target_os = "linux")]
#[test]
fn two_gigabytes_of_addresses_are_enough_to_work_and_to_refuse() {
    let folder = Folder::new();
    let capped = |arguments| {
        let setup = "ulimit -v 2097152; export RAYON_NUM_THREADS=64";
        crate::Run::of(&mut folder.command_after(setup, arguments))
    };
    capped("encode hill.wrl").exits(0);
    capped("decode /dev/zero -o out.wrl").exits(1).says("raise --max-unpacked");
    folder.write("bomb.wrz", gzip(&vec![b' '; 1 << 20]).repeat(4096));
    capped("verify bomb.wrz bomb.wrz").exits(1).says("raise --max-unpacked");
}

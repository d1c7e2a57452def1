//! Which files are read and written, and which are protected.

use vrmlcode_scene::{gzip, unpack};

use crate::{Folder, terrain};

#[test]
fn a_default_name_is_replaced_only_with_force() {
    let folder = Folder::new();
    folder.write("hill.coded.wrl", "mine");
    folder.run("encode hill.wrl").exits(1).says("--force");
    assert_eq!(folder.read("hill.coded.wrl"), b"mine");
    folder.run("encode hill.wrl --force").exits(0);

    folder.write("named.wrl", "mine");
    folder.run("encode hill.wrl -o named.wrl").exits(0);
    assert_eq!(folder.read("named.wrl"), folder.read("hill.coded.wrl"));
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    folder.write("hill.coded.wrl", terrain(3));
    folder.run("encode hill.wrl -o ./hill.wrl --force").exits(2).says("never overwritten");
    folder.run_with_input("encode - -o hill.wrl", "hill.wrl").exits(2).says("never overwritten");
    folder.run("encode hill.wrl hill.coded.wrl --force").exits(1).says("never overwritten");
    folder
        .run("encode hill.wrl hill.coded.wrl --force -o new/..")
        .exits(1)
        .says("never overwritten");
    assert_eq!(folder.read("hill.wrl"), terrain(20).as_bytes());
    assert_eq!(folder.read("hill.coded.wrl"), terrain(3).as_bytes());
}

#[test]
fn two_inputs_cannot_share_an_output() {
    let folder = Folder::new();
    folder.write("hill.wrz", gzip(terrain(5).as_bytes()));
    folder.run("encode . --force").exits(1).says("also the output of");
    folder.run("verify hill.wrl hill.coded.wrl").exits(0);
}

#[test]
fn gzip_is_read_by_content_and_written_by_name() {
    let folder = Folder::new();
    folder.write("packed.wrl", gzip(&folder.read("hill.wrl")));
    let coded = folder.run("encode hill.wrl -o -").exits(0).stdout;
    for name in ["out.wrz", "OUT.WRL.GZ", "out.wrl"] {
        folder.run(&format!("encode packed.wrl -o {name}")).exits(0);
        assert_eq!(folder.read(name).starts_with(b"\x1f\x8b"), name != "out.wrl");
        assert_eq!(unpack(&folder.read(name), &Default::default()).unwrap(), coded);
    }
}

#[test]
fn a_dash_is_standard_input_and_output() {
    let folder = Folder::new();
    folder.write("coded", folder.run_with_input("encode -", "hill.wrl").exits(0).stdout);
    folder.write("decoded", folder.run_with_input("decode -", "coded").exits(0).stdout);
    folder.run_with_input("verify hill.wrl -", "decoded").exits(0);
    assert_ne!(folder.read("coded"), folder.read("decoded"));
}

#[test]
fn folders_are_mirrored_and_one_bad_file_does_not_stop_the_rest() {
    let folder = Folder::new();
    folder.write("in/bad.wrl", "#VRML V2.0 utf8\n}");
    for name in ["in/deep/My Hill.WRL", "in/z.wrl", "in/old.coded.wrl", "in/._z.wrl", "in/z.txt"] {
        folder.write(name, terrain(10));
    }
    folder
        .run("encode in -o out")
        .exits(1)
        .says("bad.wrl:2:1")
        .says("total of 2 files")
        .says("1 of 3 files failed");
    assert_eq!(
        folder.list("out"),
        ["deep/My Hill.coded.wrl", "deep/vrmlcode-1.wrl", "vrmlcode-1.wrl", "z.coded.wrl"]
    );

    let report = folder.run("decode out -o back --json").exits(0).json();
    assert_eq!(report["files"].as_array().unwrap().len(), 2);
    assert_eq!(folder.list("back"), ["deep/My Hill.decoded.wrl", "z.decoded.wrl"]);
    folder.run("decode back").exits(1).says("holds no scenes");
}

#[test]
fn a_failed_write_is_reported() {
    let folder = Folder::new();
    folder.run("encode hill.wrl -o missing/out.wrl").exits(1).says("cannot write missing/out.wrl");
    assert_eq!(folder.list(""), ["hill.wrl"]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    folder.run("encode hill.wrl").exits(0);
    assert_eq!(mode("hill.coded.wrl"), mode("hill.wrl"));

    folder.write("real.wrl", "old");
    fs::set_permissions(folder.path("real.wrl"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.wrl", folder.path("link.wrl")).unwrap();
    folder.run("encode hill.wrl -o link.wrl").exits(0);
    assert_eq!((folder.read("real.wrl"), mode("real.wrl")), (folder.read("hill.coded.wrl"), 0o640));

    symlink("hill.wrl", folder.path("alias.wrl")).unwrap();
    folder.run("encode hill.wrl -o alias.wrl").exits(2).says("never overwritten");
}

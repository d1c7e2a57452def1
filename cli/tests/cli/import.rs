//! Models as inputs.

use super::Folder;

/// An MD2 file of one triangle in one frame.
pub fn triangle() -> Vec<u8> {
    let header = [8i32, 1, 1, 52, 0, 3, 0, 1, 0, 1, 68, 68, 68, 80, 132, 132];
    let mut bytes = b"IDP2".to_vec();
    bytes.extend(header.into_iter().flat_map(i32::to_le_bytes));
    bytes.extend([0, 1, 2, 0, 0, 0].into_iter().flat_map(u16::to_le_bytes));
    bytes.extend([1.0, 1.0, 1.0, 0.0, 0.0, 0.0].into_iter().flat_map(f32::to_le_bytes));
    bytes.extend([0; 16]);
    bytes.extend([0, 0, 0, 0, 9, 0, 0, 0, 0, 9, 0, 0]);
    bytes
}

#[test]
fn import_follows_the_output_rules() {
    let folder = Folder::new();
    folder.write("in/a.MD2", triangle());
    folder.run("import in/a.MD2").exits(0).says("of MD2").says("names no skin");
    assert!(folder.read("in/a.wrl").starts_with(b"#VRML V2.0 utf8\n"));
    folder.run("import in/a.MD2").exits(1).says("--force");
    folder.run("import in/a.MD2 -o in/a.MD2").exits(2);
    folder.run("import in/a.MD2 --fps 0").exits(2);
    let report = folder.run("import in -o out --two-sided --json").exits(0).json();
    assert_eq!(report["files"][0]["format"], "MD2");
    assert_eq!(folder.list("out"), ["a.wrl"]);
    assert!(String::from_utf8(folder.read("out/a.wrl")).unwrap().contains("solid FALSE"));
}

#[test]
fn a_bad_model_writes_nothing() {
    let folder = Folder::new();
    folder.write("cut.md2", &triangle()[..100]);
    folder.run("import cut.md2").exits(1).says("cut.md2: byte 80");
    folder.run("encode cut.md2").exits(1).says("cut.md2: byte 80");
    folder.run("import hill.wrl -o out.wrl").exits(1).says("not a 3DS");
    assert_eq!(folder.list(""), ["cut.md2", "hill.wrl"]);
}

#[test]
fn encode_verify_and_stats_find_a_model_by_content() {
    let folder = Folder::new();
    folder.write("model", triangle());
    folder.run("encode model --code-all --flat").exits(0).says("from MD2");
    folder.run("verify model model.coded.wrl --flat").exits(0);
    folder.run("verify model model.coded.wrl").exits(1);
    assert_eq!(folder.run("stats model --code-all --json").exits(0).json()["total"]["faces"], 1);
}

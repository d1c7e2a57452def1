//! Files as editors, old exporters and archives save them.

use std::io::Write;

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use flate2::Compression;
use flate2::write::GzEncoder;
use vrmlcode_import::{Encoding, Format, Imported, Options, detect};

use crate::scene_text::{fault, import, scene};
use crate::{b3d, collada, directx, md2, three_ds};

/// In Shift-JIS, the second bytes of these are `{`, `\` and `[`.
const AWKWARD: &str = "本表ー";
const AWKWARD_URL: &str = "\"%E6%9C%AC%E8%A1%A8%E3%83%BC%20a.png\"";

pub fn gzip(file: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(file).unwrap();
    encoder.finish().unwrap()
}

/// A text as it may be saved.
fn forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        for (start, end) in [("", ""), ("\u{feff}", ""), ("", "\u{1a}"), ("\u{feff}", "\0\0")] {
            let text = format!("{start}{text}{end}").replace('\n', line_end);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let wide: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                forms.extend([[&wide[..], &[0x1A]].concat(), wide]);
            }
            forms.extend([gzip(text.as_bytes()), text.into_bytes()]);
        }
    }
    forms
}

fn x_with(name: &str) -> String {
    let sample = directx::sample().replace("Wall", name).replace("maps\\\\a", &format!("{name} a"));
    format!("xof 0303txt 0032\n// a comment\n{sample}\n")
}

fn collada_with(declared: &str, name: &str) -> String {
    let libraries = collada::triangle()
        + &collada::effect("", "<diffuse><texture texture='i'/></diffuse>")
        + &format!(
            "<library_images><image id='i'><init_from>{name} a.png</init_from></image></library_images>"
        );
    format!("<?xml version='1.0' encoding='{declared}'?>\n{}\n", collada::shown(&libraries))
}

fn import_as(file: &[u8], encoding: Option<&str>) -> Imported {
    let mut options = Options::default();
    options.encoding = encoding.map(|name| name.parse().unwrap());
    import(file, &options).unwrap()
}

#[test]
fn marks_line_ends_and_gzip_change_nothing() {
    for (text, format) in
        [(x_with(AWKWARD), Format::DirectX), (collada_with("utf-8", AWKWARD), Format::Collada)]
    {
        let clean = import_as(text.as_bytes(), None);
        assert!(clean.text.contains(AWKWARD_URL), "{}", clean.text);
        for file in forms(&text).into_iter().chain([format!("\n \n{text}").into_bytes()]) {
            assert_eq!(detect(&file), Some(format));
            let imported = import_as(&file, None);
            assert_eq!((&imported.text, &imported.notes), (&clean.text, &clean.notes));
        }
    }
}

#[test]
fn errors_count_any_line_end() {
    for text in [
        "xof 0303txt 0032\n\nMesh { 1; }",
        "<COLLADA>\n\n<a></b>",
        "\n<?xml version='1.0'?>\n<COLLADA/>",
    ] {
        for file in forms(text) {
            assert!(fault(&file).starts_with("line 3: "), "{}", fault(&file));
        }
    }
}

#[test]
fn every_format_may_be_gzipped() {
    let binary_x = directx::compressed(&directx::binary(&directx::sample(), 32));
    for file in [b3d::file(0, 2, 2), md2::file(&["a"]), three_ds::mapped(&[]), binary_x] {
        let (head, tail) = file.split_at(3);
        let packed = [gzip(head), gzip(tail), vec![0; 9]].concat();
        assert_eq!((detect(&packed), scene(&packed)), (detect(&file), scene(&file)));
        assert!(fault(&packed[..packed.len() - 10]).contains("gzip data is damaged"));
    }
    assert_eq!(detect(&gzip(b"#VRML V2.0 utf8\n")), None);
}

#[test]
fn collada_is_read_as_it_declares_unless_it_is_utf8() {
    for (encoding, name) in [(SHIFT_JIS, AWKWARD), (WINDOWS_1251, "дуб"), (WINDOWS_1252, "café")]
    {
        let text = collada_with(encoding.name(), name);
        let imported = import_as(&encoding.encode(&text).0, None);
        assert_eq!(imported.text, scene(collada_with("utf-8", name).as_bytes()));
        assert_eq!(imported.text, scene(text.as_bytes()));
        assert!(imported.notes.is_empty());
    }
}

#[test]
fn an_undeclared_code_page_is_named_or_else_noted() {
    let text = x_with(AWKWARD);
    let japanese = SHIFT_JIS.encode(&text).0;
    assert_eq!(import_as(&japanese, Some("cp932")).text, scene(text.as_bytes()));
    assert!(fault(&japanese).ends_with("name its encoding if it is another)"));

    let path = [&SHIFT_JIS.encode(AWKWARD).0[..], b" a.png\0"].concat();
    let binary = three_ds::mapped(&[three_ds::chunk(0xA300, &[path])]);
    assert!(import_as(&binary, Some("shift_jis")).text.contains(AWKWARD_URL));
    assert!(import_as(&binary, None).notes[0].contains("Windows-1252"));
    assert!(import_as(&binary, Some("utf-8")).notes[0].contains("replaced"));

    let escaped = collada_with("utf-8", "caf%E9").into_bytes();
    for file in [&WINDOWS_1252.encode(&x_with("café")).0[..], &escaped] {
        let imported = import_as(file, None);
        assert!(imported.text.contains("\"caf%C3%A9%20a.png\""));
        assert!(imported.notes[0].contains("Windows-1252"));
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    assert!(fault(b"\xFF\xFE\0\0<\0\0\0").contains("UTF-32"));
    assert!(fault(b"PK\x03\x04").contains("zip archive"));
    assert!(fault(b"\xEF\xBB\xBFxof 0303bin 0032").contains("saved as text"));
    assert!("utf-16".parse::<Encoding>().is_err() && "klingon".parse::<Encoding>().is_err());
}

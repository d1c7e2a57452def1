//! Files as people save them give the same result as a clean one.

use crate::{Folder, terrain};

const STYLES: [&str; 2] = ["arithmetic", "words"];
/// A name, a string that ends in a letter and a comment, around the mesh. The `#` in the last
/// string would hide it from the parser if the first string were misread.
const BEFORE: &str = "DEF N@ WorldInfo { title \"@\" } # @\nShape";
const AFTER: &str = "Anchor { url \"#top\"\n}\n";

/// A way to save text, in which `@` stands for letters beyond ASCII.
type Saving = fn(&str) -> Vec<u8>;

fn spelled(text: &str, letters: &[u8]) -> Vec<u8> {
    text.split('@').map(str::as_bytes).collect::<Vec<_>>().join(letters)
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// These come back as they were saved.
const KEPT: [Saving; 7] = [
    |text| format!("\u{feff}{text}").replace('@', "é表").into(),
    |text| spelled(text, b"\xE9"),
    |text| spelled(text, b"\x95\x5C"),
    |text| spelled(text, b"\x83\x7B\x81\x5B\x83\x5C"),
    |text| text.replace('\n', "\r\n").into(),
    |text| text.replace('\n', "\r").into(),
    |text| format!("{text}\x1a").into(),
];

/// These come back with other line ends in their arrays, or as UTF-8.
const CHANGED: [Saving; 5] = [
    |text| text.replace(",\n", ",\r").replace("hill\n", "hill\r\n").into(),
    |text| utf16(text, u16::to_le_bytes),
    |text| utf16(text, u16::to_be_bytes),
    |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
    |text| [utf16(&format!("\u{feff}{text}"), u16::to_be_bytes), vec![0x1A]].concat(),
];

fn words(text: &[u8]) -> Vec<&[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect()
}

/// Saves the plain and the coded scene by `saving`, and gives what each decodes to in the end,
/// after the text that the clean scene decodes to.
fn decode_saved(style: &str, saving: Saving) -> (String, [Vec<u8>; 2]) {
    let folder = Folder::new();
    let printed = |arguments: &str| folder.run(arguments).exits(0).stdout;
    let plain = terrain(8).replace("Shape", BEFORE) + AFTER;
    folder.write("clean", &plain);
    folder.write("plain", saving(&plain));
    for name in ["clean", "plain"] {
        printed(&format!("encode {name} -o {name}-coded --code-all --style {style}"));
    }
    folder.write("coded", saving(str::from_utf8(&folder.read("clean-coded")).unwrap()));
    let decoded = ["plain-coded", "coded"].map(|name| {
        printed(&format!("verify plain {name} --style {style}"));
        let stats = folder.run(&format!("stats {name} --json")).exits(0).json();
        assert_eq!(stats["total"]["vertices"], 64);
        printed(&format!("decode {name} -o -"))
    });
    (String::from_utf8(printed("decode clean-coded -o -")).unwrap(), decoded)
}

#[test]
fn eight_bit_text_keeps_its_bytes() {
    for style in STYLES {
        for (index, saving) in KEPT.into_iter().enumerate() {
            let (clean, decoded) = decode_saved(style, saving);
            assert!(decoded.iter().all(|text| *text == saving(&clean)), "{style}, saving {index}");
        }
    }
}

#[test]
fn utf16_and_mixed_line_ends_keep_their_words() {
    for style in STYLES {
        for saving in CHANGED {
            let (clean, decoded) = decode_saved(style, saving);
            for text in decoded {
                assert_eq!(words(&text), words(clean.as_bytes()));
            }
        }
    }
}

#[test]
fn extensions_are_found_in_any_case() {
    let folder = Folder::new();
    let packed = vrmlcode_scene::gzip(terrain(20).as_bytes());
    for name in ["My Files/A 1.WRL", "My Files/B.WRZ", "My Files/C.WRL.GZ", "My Files/D.Vrml"] {
        folder.write(&format!("in/{name}"), &packed);
    }
    folder.run("encode in -o out --decoder embed").exits(0);
    let names = ["A 1", "B", "C", "D"].map(|stem| format!("My Files/{stem}.coded.wrl"));
    assert_eq!(folder.list("out"), names);
    folder.write("dos/E.CODED.WRL", folder.read("out/My Files/B.coded.wrl"));
    folder.run("decode dos").exits(0);
    folder.run("verify hill.wrl dos/E.decoded.wrl").exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_need_not_be_utf8() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let folder = Folder::new();
    let path = |name: &[u8]| folder.path("").join(OsStr::from_bytes(name));
    let (plain, coded) = (path(b"caf\xE9 1.wrl"), path(b"caf\xE9 1.coded.wrl"));
    std::fs::rename(folder.path("hill.wrl"), &plain).unwrap();
    crate::Run::of(folder.command("encode --json").arg(&plain)).exits(0).json();
    crate::Run::of(folder.command("verify").args([&plain, &coded])).exits(0);
    folder.run("decode .").exits(0);
    assert!(path(b"caf\xE9 1.decoded.wrl").is_file());
}

//! MD2 files, built here.

use vrmlcode_import::Options;

use crate::scene_text::import;

/// One triangle, which rises by one with each frame.
pub fn file(frames: &[&str]) -> Vec<u8> {
    let count = frames.len() as i32;
    let end = 148 + 52 * count;
    let header = [8, 64, 32, 52, 1, 3, 1, 1, 0, count, 68, 132, 136, 148, end, end];
    let padded = |text: &str, length| format!("{text:\0<length$}").into_bytes();
    let mut bytes = b"IDP2".to_vec();
    bytes.extend(header.into_iter().flat_map(i32::to_le_bytes));
    bytes.extend(padded("C:\\art\\my skin.pcx", 64));
    bytes.extend([16, 8, 0, 1, 2, 0, 0, 0].into_iter().flat_map(u16::to_le_bytes));
    for (height, name) in frames.iter().enumerate() {
        bytes.extend(
            [0.5, 2.0, 1.0, 1.0, 0.0, height as f32].into_iter().flat_map(f32::to_le_bytes),
        );
        bytes.extend(padded(name, 16));
        bytes.extend([0, 0, 0, 0, 4, 0, 0, 0, 0, 4, 0, 0]);
    }
    bytes
}

fn words(bytes: &[u8], options: &Options) -> String {
    import(bytes, options).unwrap().text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn frames_become_looping_clips() {
    let text =
        words(&file(&["run1", "run2", "pain101", "pain102", "pain201"]), &Options::default());
    for part in [
        "rotation -1 0 0 1.5707963",
        "point [ 1 0 0, 3 0 0, 1 8 0 ]",
        "coordIndex [ 0 2 1 -1 ]",
        "point [ 0.25 0.75 ]",
        "url \"my%20skin.pcx\"",
        "DEF run TimeSensor { cycleInterval 0.2 loop TRUE }",
        "key [ 0 0.5 1 ] keyValue [ 1 0 0, 3 0 0, 1 8 0, 1 0 1, 3 0 1, 1 8 1, 1 0 0,",
        "DEF pain TimeSensor { cycleInterval 0.2 loop TRUE enabled FALSE }",
        "DEF pain_2 TimeSensor { cycleInterval 0.1",
    ] {
        assert!(text.contains(part), "no {part} in {text}");
    }
}

#[test]
fn options_leave_things_out() {
    let mut options = Options::default();
    (options.flat, options.no_textures) = (true, true);
    for part in ["creaseAngle", "ImageTexture", "texCoord"] {
        assert!(words(&file(&["a"]), &Options::default()).contains(part));
        assert!(!words(&file(&["a"]), &options).contains(part));
    }
}

#[test]
fn damage_is_an_error_with_its_place() {
    let whole = file(&["a1", "a2"]);
    let refusal = |bytes: &[u8]| import(bytes, &Options::default()).unwrap_err().to_string();
    for length in 4..whole.len() {
        assert!(refusal(&whole[..length]).starts_with("byte "));
    }
    // The version, every count and offset that is used, and a triangle's indices.
    for offset in [4, 16, 20, 24, 28, 32, 40, 44, 48, 52, 56, 136, 144] {
        for number in [i32::MAX, -1] {
            let mut bytes = whole.clone();
            bytes[offset..offset + 4].copy_from_slice(&number.to_le_bytes());
            assert!(refusal(&bytes).starts_with("byte "));
        }
    }
}

//! Decoding gives an error, or a plain scene.

use vrmlcode_scene::{decode, decode_nodes};

const ALPHABET: &[u8; 65] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/.";
/// The digit that spells the format's number, `1`.
const VERSION: u8 = 53;
const CHECK_DIGITS: usize = 2;
const NUMBERS_A_CHARACTER: usize = 1024;
/// Larger sizes reach no other code, and would slow the fuzzer down.
const LARGEST_SIZE_DIGIT: u32 = 16;

/// Any bytes as a string that gets past the envelope of docs/format.md: with the right version and
/// check, and a size that its length backs. A sound string of a small node stays as it is.
pub fn seal(bytes: &[u8]) -> Vec<u8> {
    let digit = |byte: &u8| {
        let place = ALPHABET.iter().position(|letter| letter == byte);
        place.map_or(byte % 64, |place| place as u8)
    };
    let mut digits: Vec<u8> = bytes.iter().map(digit).collect();
    digits.resize(digits.len().saturating_sub(CHECK_DIGITS).max(2), 0);
    let backed = ((digits.len() + CHECK_DIGITS) * NUMBERS_A_CHARACTER).ilog2();
    digits[0] = VERSION;
    digits[1] = digits[1].min(backed.min(LARGEST_SIZE_DIGIT) as u8);

    let mut crc = 0xFFF_u16;
    for &digit in &digits {
        crc ^= u16::from(digit) << 5;
        for _ in 0..7 {
            crc = (crc << 1) ^ if crc >= 0x800 { 0x180F } else { 0 };
        }
    }
    digits.extend([(crc >> 6) as u8, (crc & 63) as u8]);
    digits.into_iter().map(|digit| ALPHABET[usize::from(digit)]).collect()
}

/// Decodes a scene to text and to arrays.
pub fn check_decode(scene: &[u8]) {
    let nodes = decode_nodes(scene);
    let plain = match decode(scene) {
        Ok(plain) => plain,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    nodes.expect("a scene that decodes to text decodes to arrays");
    // Text without a header is judged by how it starts, which the declarations were part of.
    if plain.starts_with(b"#VRML V2.0 ") {
        vrmlcode_vrml::parse(&plain).unwrap_or_else(|error| panic!("{error}"));
    }
}

//! Text as people save it.
//!
//! VRML's syntax is ASCII, so UTF-8, Latin-1 and Shift-JIS are parsed as bytes and never
//! converted. Only UTF-16 has to be.

use std::borrow::Cow;

use crate::{Error, ErrorKind};

pub(crate) const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";
/// The end-of-file mark of DOS editors, which they append as one byte in any encoding.
const CTRL_Z: u8 = 0x1A;

/// Converts UTF-16, with or without a byte-order mark, to UTF-8 without one. Anything else is
/// borrowed as it is.
///
/// # Errors
/// If the UTF-16 is damaged, or the text is UTF-32.
pub fn to_utf8(input: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    let (body, unit): (_, fn([u8; 2]) -> u16) = match input {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [b'\t'..=b'~', 0, 0, 0, ..]
        | [0, 0, 0, b'\t'..=b'~', ..] => {
            return Err(refusal("", "this is UTF-32 text; save it as UTF-8"));
        }
        [0xFF, 0xFE, body @ ..] => (body, u16::from_le_bytes),
        [0xFE, 0xFF, body @ ..] => (body, u16::from_be_bytes),
        [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => (input, u16::from_le_bytes),
        [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => (input, u16::from_be_bytes),
        _ => return Ok(Cow::Borrowed(input)),
    };
    let (pairs, odd_byte) = body.as_chunks::<2>();
    let units = pairs.iter().map(|&pair| unit(pair));
    // Each half of a surrogate pair stands for two of its character's four bytes.
    let utf8_len = |unit: u16| char::from_u32(unit.into()).map_or(2, char::len_utf8);
    let mut text = String::with_capacity(units.clone().map(utf8_len).sum());
    for character in char::decode_utf16(units) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return Err(refusal(&text, "this UTF-16 text has half a surrogate pair")),
        }
    }
    match odd_byte {
        [] | [CTRL_Z] => Ok(Cow::Owned(text.into_bytes())),
        _ => Err(refusal(&text, "this UTF-16 text ends inside a character; is it cut short?")),
    }
}

fn refusal(read: &str, cause: &str) -> Error {
    Error::new(ErrorKind::Encoding, read.as_bytes(), read.len(), cause.into())
}

/// Whether `text` starts with a two-byte Shift-JIS character.
pub(crate) fn starts_with_shift_jis_pair(text: &[u8]) -> bool {
    matches!(text, [0x81..=0x9F | 0xE0..=0xFC, 0x40..=0x7E | 0x80..=0xFC, ..])
}

/// How bytes beyond ASCII are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    /// Each stands alone, which is right for UTF-8 and Latin-1.
    Bytes,
    /// The second byte of a character is kept from acting as syntax.
    ShiftJis,
}

/// The likelier reading of `source`, and the other one if that could change its syntax.
///
/// The bytes E9 5C 22 are an accent and an escaped quote in Latin-1, but a character and the end of
/// the string in Shift-JIS. The wrong reading turns strings inside out, and a `#` in one of them
/// can hide that from the parser. So Shift-JIS comes first if the whole text is valid in it.
pub(crate) fn readings(source: &[u8]) -> (Reading, Option<Reading>) {
    let hides_syntax =
        |pair: &[u8]| starts_with_shift_jis_pair(pair) && b"\\[]{}".contains(&pair[1]);
    if std::str::from_utf8(source).is_ok() || !source.windows(2).any(hides_syntax) {
        (Reading::Bytes, None)
    } else if is_shift_jis(source) {
        (Reading::ShiftJis, Some(Reading::Bytes))
    } else {
        (Reading::Bytes, Some(Reading::ShiftJis))
    }
}

fn is_shift_jis(mut text: &[u8]) -> bool {
    loop {
        text = match text {
            [] => return true,
            [..=0x7F | 0xA1..=0xDF, rest @ ..] => rest,
            _ if starts_with_shift_jis_pair(text) => &text[2..],
            _ => return false,
        }
    }
}

/// The offset of a character of Big5 or GBK, but not of Shift-JIS, that ends in a backslash and
/// stands before a quote.
pub(crate) fn find_chinese_escape(source: &[u8]) -> Option<usize> {
    std::str::from_utf8(source).err()?;
    source.windows(3).position(|bytes| matches!(bytes, [0xA1..=0xDF, b'\\', b'"']))
}

/// Characters that show as white space or not at all, but are letters to VRML. Text pasted from a
/// web page, typed with an Asian keyboard or joined from two files has them.
const INVISIBLE: [(&[u8], &str); 6] = [
    ("\u{a0}".as_bytes(), "a no-break space (U+00A0)"),
    (b"\xA0", "a no-break space (A0 in Latin-1)"),
    ("\u{3000}".as_bytes(), "a full-width space (U+3000)"),
    (b"\x81\x40", "a full-width space (8140 in Shift-JIS)"),
    ("\u{200b}".as_bytes(), "a zero-width space (U+200B)"),
    (UTF8_BOM, "a stray byte-order mark (U+FEFF)"),
];

/// Where `word` has an invisible character, and what that is. Only the first character beyond
/// ASCII is judged, since where later ones start depends on the encoding.
pub(crate) fn find_invisible(word: &[u8]) -> Option<(usize, &'static str)> {
    let at = word.iter().position(|byte| !byte.is_ascii())?;
    let (_, name) = INVISIBLE.iter().find(|(bytes, _)| word[at..].starts_with(bytes))?;
    Some((at, name))
}

//! The text around the range coder's digits: a version, a size, the parts, and a check.
//!
//! ```text
//! 1  K  q8Zr0w  .  Hh3+aT  Xk
//! |  |  part       part    CRC-12 of all before it
//! |  at most 2^10 numbers
//! format
//! ```
//!
//! Parts are coded apart so that gzip can match one where the other differs. White space is
//! ignored, so an editor may rewrap the string.
//!
//! A regular mesh costs a tiny fraction of a bit for each face, so a string's digits say little
//! about what it unpacks to. The size tells that before any work is done. The string's length must
//! back it, so that a short string cannot be costly even by lying.

use std::ops::RangeInclusive;

use crate::DecodeError;

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
/// The format's number, as the digit that spells it (`1`).
const VERSION: u8 = 53;
/// The digits `2` to `9`.
const NEWER_VERSIONS: RangeInclusive<u8> = 54..=61;
/// The most numbers that any string holds; corners are counted in 32 bits.
pub(crate) const MOST_NUMBERS: u64 = 1 << 31;
/// The most numbers that a string holds for each of its characters.
const NUMBERS_A_CHARACTER: u64 = 1024;
/// Encoders state no smaller size, so that the strings of tiny nodes all start alike.
const LEAST_SIZE: u64 = 256;
const CHECK_DIGITS: usize = 2;
const SEPARATOR: u8 = 64;
const SPACE: u8 = 65;
const STRAY: u8 = 66;
/// x^12 + x^11 + x^3 + x^2 + x + 1, without its top term.
const POLYNOMIAL: u16 = 0x80F;

const DIGIT_OF: [u8; 256] = {
    let mut table = [STRAY; 256];
    let mut digit = 0;
    while digit < 64 {
        table[ALPHABET[digit] as usize] = digit as u8;
        digit += 1;
    }
    table[b'.' as usize] = SEPARATOR;
    let mut byte = 0;
    while byte <= b' ' as usize {
        table[byte] = SPACE;
        byte += 1;
    }
    table
};

/// What the top seven bits of the remainder turn into once they are shifted out.
const CRC_OF: [u16; 128] = {
    let mut table = [0; 128];
    let mut top = 0;
    while top < 128 {
        let mut crc = (top as u16) << 5;
        let mut bit = 0;
        while bit < 7 {
            crc = ((crc << 1) & 0xFFF) ^ if crc & 0x800 == 0 { 0 } else { POLYNOMIAL };
            bit += 1;
        }
        table[top] = crc;
        top += 1;
    }
    table
};

/// Takes seven bits a character, since the separator is a 65th.
fn check(digits: &[u8]) -> [u8; CHECK_DIGITS] {
    let crc = digits.iter().fold(0xFFF_u16, |crc, &digit| {
        ((crc << 7) & 0xFFF) ^ CRC_OF[usize::from((crc >> 5) as u8 ^ digit) & 127]
    });
    [(crc >> 6) as u8, (crc & 63) as u8]
}

/// Spells parts of digits from 0 to 63 as one string that holds `numbers` numbers.
pub(crate) fn seal(parts: &[Vec<u8>], numbers: u64) -> String {
    let size = numbers.max(LEAST_SIZE).next_power_of_two();
    let mut digits = vec![VERSION, size.ilog2() as u8];
    digits.extend(parts.join(&SEPARATOR));
    // Zeros after a part change nothing, and gzip packs them a thousand to one.
    let backed = ((size / NUMBERS_A_CHARACTER) as usize).saturating_sub(CHECK_DIGITS);
    digits.resize(digits.len().max(backed), 0);
    digits.extend(check(&digits));
    let spell = |&digit| char::from(*ALPHABET.get(usize::from(digit)).unwrap_or(&b'.'));
    digits.iter().map(spell).collect()
}

/// The size that a string states, in numbers, without decoding it.
///
/// The size is a power of two, and at most 1,024 times the string's length. It bounds the arrays,
/// the time and the memory of decoding up to a constant factor, since decoding fails beyond it.
/// `docs/format.md` says what counts.
///
/// # Errors
/// If the string is damaged, or is of a newer format.
pub fn stated_size(data: &[u8]) -> Result<u64, DecodeError> {
    Ok(unseal(data)?.1)
}

/// Checks a string, and returns its `N` parts and its size.
pub(crate) fn open<const N: usize>(text: &[u8]) -> Result<([Vec<u8>; N], u64), DecodeError> {
    let (body, size) = unseal(text)?;
    let parts = body.split(|&digit| digit == SEPARATOR).map(<[u8]>::to_vec);
    let parts = Vec::from_iter(parts.take(N + 1)).try_into();
    Ok((parts.map_err(|_| DecodeError::Malformed("it is for another type of node"))?, size))
}

/// Checks a string, and returns the digits of its parts and its size.
fn unseal(text: &[u8]) -> Result<(Vec<u8>, u64), DecodeError> {
    let mut digits: Vec<u8> = text.iter().map(|&byte| DIGIT_OF[usize::from(byte)]).collect();
    // Most strings have neither strays nor spaces, which one quick pass shows.
    if digits.iter().fold(0, |highest, &digit| highest.max(digit)) > SEPARATOR {
        if let Some(at) = digits.iter().position(|&digit| digit == STRAY) {
            return Err(DecodeError::StrayCharacter(text[at]));
        }
        digits.retain(|&digit| digit != SPACE);
    }
    match digits.split_last_chunk() {
        Some((checked @ [VERSION, power, body @ ..], found)) if check(checked) == *found => {
            let most = MOST_NUMBERS.min(NUMBERS_A_CHARACTER * digits.len() as u64);
            let size = 1_u64.checked_shl((*power).into()).filter(|&size| size <= most);
            let size = size.ok_or(DecodeError::Malformed("it is too short for its stated size"))?;
            Ok((body.to_vec(), size))
        }
        _ => Err(match digits.first() {
            Some(version) if NEWER_VERSIONS.contains(version) => {
                DecodeError::NewerFormat(version - VERSION + 1)
            }
            _ => DecodeError::Damaged,
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> ([Vec<u8>; 2], String) {
        let parts = [(0..64).collect(), vec![7, 0, 63]];
        let text = seal(&parts, 1000);
        (parts, text)
    }

    #[test]
    fn rewrapped_strings_open() {
        let (parts, mut text) = sample();
        text.insert_str(20, "\r\n\t  ");
        assert_eq!(open(text.as_bytes()), Ok((parts, 1024)));
    }

    #[test]
    fn every_changed_character_is_caught() {
        let text = sample().1.into_bytes();
        for at in 0..text.len() {
            for &other in ALPHABET.iter().chain(b".").filter(|&&other| other != text[at]) {
                let mut changed = text.clone();
                changed[at] = other;
                assert!(open::<2>(&changed).is_err(), "{at} to {other}");
            }
        }
    }

    #[test]
    fn every_cut_of_the_sample_is_caught() {
        let text = sample().1.into_bytes();
        for at in 0..text.len() {
            assert!(open::<2>(&text[..at]).is_err(), "the first {at}");
            assert!(open::<2>(&text[at + 1..]).is_err(), "all after {at}");
        }
    }

    #[test]
    fn a_large_size_is_backed_by_padding() {
        let text = seal(&[vec![9]], (1 << 19) + 1);
        assert_eq!((text.len(), &text[..5]), (1024, "1UJAA"));
        assert_eq!(stated_size(text.as_bytes()), Ok(1 << 20));
    }

    #[test]
    fn a_size_beyond_the_length_is_refused() {
        let claim = |power: u8| {
            let digits = [VERSION, power, 0, 0, 0, 0];
            let spelled = digits.into_iter().chain(check(&digits));
            let text = spelled.map(|digit| *ALPHABET.get(usize::from(digit)).unwrap_or(&b'.'));
            stated_size(&Vec::from_iter(text))
        };
        assert_eq!(claim(13), Ok(8192));
        for power in 14..=SEPARATOR {
            assert!(matches!(claim(power), Err(DecodeError::Malformed(_))), "2^{power}");
        }
    }

    #[test]
    fn a_later_format_is_named() {
        assert_eq!(open::<1>(b"2AAAA"), Err(DecodeError::NewerFormat(2)));
    }
}

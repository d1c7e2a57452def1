//! Finds where numbers start and end without reading them.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_while};
use nom::character::complete::{alphanumeric0, char, digit1, hex_digit1, one_of};
use nom::combinator::{not, opt, recognize, verify};
use nom::{AsChar, Parser};

use crate::lines::line_len;
use crate::parser::tokens::{Lexer, Parsed, is_name_byte};

/// What follows `1.#` where Microsoft's C library prints a value that is not finite.
const MICROSOFT_NON_FINITE: [&[u8]; 7] = [b"QNAN", b"SNAN", b"IND", b"INF", b"QO", b"IO", b"QNB"];
/// Bytes tested at once for the end of a list; the compiler turns the test into vector code.
const LANES: usize = 32;

/// White space or a comma.
#[inline(always)]
pub(crate) fn is_separator(byte: u8) -> bool {
    (byte == b' ') | (byte == b',') | (byte.wrapping_sub(b'\t') <= b'\r' - b'\t')
}

/// One number in any spelling. It stops where the number does, so `.5rotation` leaves `rotation`.
pub(crate) fn number(input: &[u8]) -> Parsed<'_, &[u8]> {
    let unsigned = match input {
        [b'+' | b'-', rest @ ..] => rest,
        _ => input,
    };
    let (rest, _) = match unsigned {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => hex_digit1(&unsigned[2..])?,
        [b'1', b'.', b'#', ..] => alt((non_finite, decimal)).parse(unsigned)?,
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => decimal(unsigned)?,
        _ => non_finite(unsigned)?,
    };
    Ok((rest, &input[..input.len() - rest.len()]))
}

fn decimal(input: &[u8]) -> Parsed<'_, &[u8]> {
    let digits = || take_while(u8::is_dec_digit);
    let exponent = (alt((char('e'), char('E'))), opt(alt((char('+'), char('-')))), digit1);
    recognize((digits(), opt((char('.'), digits())), opt(exponent))).parse(input)
}

/// The ways in which C libraries print infinity and not-a-number, after the sign.
pub(crate) fn non_finite(input: &[u8]) -> Parsed<'_, &[u8]> {
    match input {
        [b'1', b'.', b'#', rest @ ..] if is_microsoft_suffix(rest) => {
            recognize((tag("1.#"), alphanumeric0, opt((one_of("+-"), digit1)))).parse(input)
        }
        [b'n' | b'N' | b'i' | b'I', ..] => {
            let name = alt((tag_no_case("nan"), tag_no_case("infinity"), tag_no_case("inf")));
            let payload = (tag("("), take_while(u8::is_alphanum), tag(")"));
            let more = verify(nom::number::complete::u8, |&byte| is_name_byte(byte));
            recognize((name, opt(payload), not(more))).parse(input)
        }
        _ => Err(nom::Err::Error(())),
    }
}

fn is_microsoft_suffix(text: &[u8]) -> bool {
    MICROSOFT_NON_FINITE.iter().any(|suffix| text.starts_with(suffix))
}

/// Whether the byte at `at` is a `#` that opens a comment, as the one in `1.#QNAN` does not.
fn opens_comment(text: &[u8], at: usize) -> bool {
    text[at] == b'#' && !(text[..at].ends_with(b"1.") && is_microsoft_suffix(&text[at + 1..]))
}

/// The offset of the first bracket, brace or quote outside a comment, or the length of `text`,
/// and whether a comment came before it.
pub(crate) fn list_end(text: &[u8], lexer: Lexer) -> (usize, bool) {
    let mut has_comment = false;
    let mut at = 0;
    loop {
        at += plain_len(&text[at..]);
        if text.get(at) != Some(&b'#') {
            return (at, has_comment);
        }
        if opens_comment(text, at) {
            has_comment = true;
            at = text.len() - lexer.after_comment(&text[at..]).len();
        } else {
            at += 1;
        }
    }
}

/// The number of bytes before the first of `[]{}"#`.
fn plain_len(text: &[u8]) -> usize {
    #[inline(always)]
    fn is_mark(byte: u8) -> bool {
        (byte | 0x20 == b'{') | (byte | 0x20 == b'}') | (byte | 1 == b'#')
    }
    let is_plain = |lanes: &&[u8; LANES]| {
        lanes.iter().fold(0, |any, &byte| any | u8::from(is_mark(byte))) == 0
    };
    let skipped = text.as_chunks::<LANES>().0.iter().take_while(is_plain).count() * LANES;
    skipped + text[skipped..].iter().take_while(|&&byte| !is_mark(byte)).count()
}

/// The token that starts at `start`: all up to the next separator or comment.
pub(crate) fn token_at(text: &[u8], start: usize) -> Range<usize> {
    let end = (start..text.len()).find(|&at| is_separator(text[at]) || opens_comment(text, at));
    start..end.unwrap_or(text.len())
}

/// The tokens of a list, with comments skipped.
pub(crate) fn tokens(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            if is_separator(*text.get(at)?) {
                at += 1;
            } else if text[at] == b'#' {
                at += line_len(&text[at..]);
            } else {
                let token = token_at(text, at);
                at = token.end;
                return Some(token);
            }
        }
    })
}

/// The comments of a list, without their line ends.
pub(crate) fn comments(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    memchr::memchr_iter(b'#', text).filter_map(move |start| {
        if start < end || !opens_comment(text, start) {
            return None;
        }
        end = start + line_len(&text[start..]);
        Some(start..end)
    })
}

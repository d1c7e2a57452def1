//! The flat parts of the grammar, as nom parsers: words, strings and one-line statements.
//!
//! Each parser expects to stand on its first byte, and skips the blanks inside what it reads.

use nom::bytes::complete::tag;
use nom::combinator::{map_opt, opt, verify};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::Access;
use crate::encoding::starts_with_shift_jis_pair;
use crate::lines::line_len;

/// The caller knows what it expected and where, so a failure carries nothing.
pub(crate) type Parsed<'a, T> = IResult<&'a [u8], T, ()>;
/// A node's name and one of its events.
pub(crate) type Event<'a> = (&'a [u8], &'a [u8]);

pub(crate) const BLOCK_COMMENT_START: &[u8] = b"#/*";
const BLOCK_COMMENT_END: &[u8] = b"*/#";
const NO_MATCH: nom::Err<()> = nom::Err::Error(());

/// Wider than the standard, as real names are: `Cube.001`, `3pin`, `+0`.
const NAME_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!' as usize;
    while byte < table.len() {
        table[byte] = !matches!(byte as u8, b'"' | b'#' | b',' | b'[' | b']' | b'{' | b'}');
        byte += 1;
    }
    table
};

#[inline]
pub(crate) fn is_name_byte(byte: u8) -> bool {
    NAME_BYTES[usize::from(byte)]
}

pub(crate) fn boolean(word: &[u8]) -> Option<bool> {
    match word {
        b"TRUE" | b"true" => Some(true),
        b"FALSE" | b"false" => Some(false),
        _ => None,
    }
}

pub(crate) fn access(word: &[u8]) -> Option<Access> {
    match word {
        b"field" | b"initializeOnly" => Some(Access::Field),
        b"exposedField" | b"inputOutput" => Some(Access::ExposedField),
        b"eventIn" | b"inputOnly" => Some(Access::EventIn),
        b"eventOut" | b"outputOnly" => Some(Access::EventOut),
        _ => None,
    }
}

/// The parsers that depend on the text's encoding and dialect.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lexer {
    /// Whether the second byte of a Shift-JIS character is kept from acting as syntax.
    pub shift_jis: bool,
    /// Whether `#/*` opens a comment that runs to `*/#`, as in X3D.
    pub block_comments: bool,
}

impl Lexer {
    /// Skips white space, commas, comments and control bytes such as a final Ctrl-Z.
    #[inline]
    pub fn blank(self, mut input: &[u8]) -> &[u8] {
        const INDENT: [u8; 8] = [b' '; 8];
        loop {
            input = match input {
                [b'\n', rest @ ..] => {
                    let mut rest = rest;
                    while let Some((&INDENT, after)) = rest.split_first_chunk() {
                        rest = after;
                    }
                    rest
                }
                [..=b' ' | b',', rest @ ..] => rest,
                [b'#', ..] => self.after_comment(input),
                _ => return input,
            }
        }
    }

    /// What follows the comment that `input` starts with.
    pub fn after_comment(self, input: &[u8]) -> &[u8] {
        if self.block_comments && input.starts_with(BLOCK_COMMENT_START) {
            let end = memchr::memmem::find(input, BLOCK_COMMENT_END);
            return end
                .map_or(&input[input.len()..], |end| &input[end + BLOCK_COMMENT_END.len()..]);
        }
        &input[line_len(input)..]
    }

    /// `parser`, after any blanks.
    fn spaced<'a, T>(
        self,
        mut parser: impl Parser<&'a [u8], Output = T, Error = ()>,
    ) -> impl FnMut(&'a [u8]) -> Parsed<'a, T> {
        move |input| parser.parse(self.blank(input))
    }

    /// A name or keyword.
    #[inline]
    pub fn word(self, input: &[u8]) -> Parsed<'_, &[u8]> {
        let (mut last, mut len) = (0, 0);
        while input.get(len).is_some_and(|&byte| is_name_byte(byte)) {
            last = len;
            len += self.character_len(&input[len..]);
        }
        let (word, rest) = input.split_at(len);
        // An escaped quote outside a string means that an earlier string was misread.
        if word.is_empty() || input[last..].starts_with(b"\\\"") {
            return Err(NO_MATCH);
        }
        Ok((rest, word))
    }

    #[inline]
    fn character_len(self, input: &[u8]) -> usize {
        if self.shift_jis && starts_with_shift_jis_pair(input) { 2 } else { 1 }
    }

    /// The word after the first, such as the name after IS.
    pub fn second_word(self, input: &[u8]) -> Option<&[u8]> {
        Some(preceded(self.next_word(), self.next_word()).parse(input).ok()?.1)
    }

    /// A quoted string; gives what is between the quotes.
    pub fn string(self, input: &[u8]) -> Parsed<'_, &[u8]> {
        let (body, _) = tag("\"").parse(input)?;
        let mut at = 0;
        loop {
            if !self.shift_jis {
                let rest = body.get(at..).ok_or(NO_MATCH)?;
                at += memchr::memchr2(b'"', b'\\', rest).ok_or(NO_MATCH)?;
            }
            match body.get(at).ok_or(NO_MATCH)? {
                b'"' => return Ok((&body[at + 1..], &body[..at])),
                b'\\' => at += 1 + self.character_len(&body[at + 1..]),
                _ => at += self.character_len(&body[at..]),
            }
        }
    }

    /// The strings of a value that has been parsed before.
    pub fn strings(self, value: &[u8]) -> impl Iterator<Item = &[u8]> {
        let mut rest = value.strip_prefix(b"[").unwrap_or(value);
        std::iter::from_fn(move || {
            let string;
            (rest, string) = self.string(self.blank(rest)).ok()?;
            Some(string)
        })
    }

    fn next_word<'a>(self) -> impl FnMut(&'a [u8]) -> Parsed<'a, &'a [u8]> {
        move |input| self.word(self.blank(input))
    }

    fn keyword<'a>(self, keyword: &[u8]) -> impl Parser<&'a [u8], Output = &'a [u8], Error = ()> {
        verify(self.next_word(), move |word: &[u8]| word == keyword)
    }

    /// After an access keyword: `SFVec3f name`; gives the name.
    pub fn declaration(self, input: &[u8]) -> Parsed<'_, &[u8]> {
        let is_type = |word: &[u8]| matches!(word, [b'S' | b'M', b'F', _, ..]);
        preceded(verify(self.next_word(), is_type), self.next_word()).parse(input)
    }

    /// After `ROUTE`: `node.event TO node.event`.
    pub fn route(self, input: &[u8]) -> Parsed<'_, (Event<'_>, Event<'_>)> {
        let event = |input| self.event(input);
        (event, preceded(self.keyword(b"TO"), event)).parse(input)
    }

    /// `node.event`. Blanks may surround the dot, and the node's name may hold dots of its own.
    fn event(self, input: &[u8]) -> Parsed<'_, Event<'_>> {
        let (rest, word) = self.word(self.blank(input))?;
        if let Ok((rest, event)) = preceded(self.spaced(tag(".")), self.next_word()).parse(rest) {
            return Ok((rest, (word, event)));
        }
        if let Some(node) = word.strip_suffix(b".") {
            return self.next_word().map(|event| (node, event)).parse(rest);
        }
        let dot = memchr::memrchr(b'.', word).ok_or(NO_MATCH)?;
        Ok((rest, (&word[..dot], &word[dot + 1..])))
    }

    /// After `EXPORT`: `name [AS other]`; gives the name.
    pub fn export(self, input: &[u8]) -> Parsed<'_, &[u8]> {
        let (rest, name) = self.word(self.blank(input))?;
        Ok((self.alias(rest)?.0, name))
    }

    /// After `IMPORT`: `inline.name [AS other]`.
    pub fn import(self, input: &[u8]) -> Parsed<'_, ()> {
        self.alias(self.event(input)?.0)
    }

    fn alias(self, input: &[u8]) -> Parsed<'_, ()> {
        opt((self.keyword(b"AS"), self.next_word())).map(drop).parse(input)
    }

    /// One of X3D's opening statements, with its keyword.
    pub fn preamble(self, input: &[u8]) -> Parsed<'_, ()> {
        let word = || self.next_word();
        let string = || self.spaced(move |input| self.string(input));
        let (rest, keyword) = self.word(input)?;
        match keyword {
            b"PROFILE" => word().map(drop).parse(rest),
            b"UNIT" => (word(), word(), word()).map(drop).parse(rest),
            b"META" => (string(), string()).map(drop).parse(rest),
            b"COMPONENT" => {
                // `name:level`, with or without blanks around the colon.
                let level = |word: &[u8]| word.last()?.is_ascii_digit().then_some(());
                let before_level = || opt(verify(word(), move |word: &[u8]| level(word).is_none()));
                preceded((before_level(), before_level()), map_opt(word(), level)).parse(rest)
            }
            _ => Err(NO_MATCH),
        }
    }
}

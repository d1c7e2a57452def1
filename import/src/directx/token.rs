//! The header, and one stream of tokens from either encoding.
//!
//! Commas and semicolons are dropped. Exporters seldom follow the rules for them, and every list
//! has its count in front.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take, take_till, take_till1, take_while1};
use nom::combinator::{opt, value};
use nom::multi::{length_data, many0_count};
use nom::number::complete::{le_f32, le_f64, le_u16, le_u32};
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::mszip;
use crate::context::Context;
use crate::{Error, encoding};

pub(super) const MAGIC: &[u8] = b"xof ";
pub(super) const HEADER_BYTES: usize = 16;
const ENCODING_AT: usize = 8;
const FLOAT_BITS_AT: usize = 12;

/// What a token counts as.
const TOKEN_VALUES: usize = 2;

const NAME: u16 = 1;
const STRING: u16 = 2;
const INTEGER: u16 = 3;
const GUID: u16 = 5;
const INTEGER_LIST: u16 = 6;
const FLOAT_LIST: u16 = 7;
const OPEN_BRACE: u16 = 10;
const CLOSE_BRACE: u16 = 11;
const OPEN_BRACKET: u16 = 14;
const CLOSE_BRACKET: u16 = 15;
const DOT: u16 = 18;
const COMMA: u16 = 19;
const SEMICOLON: u16 = 20;
const TEMPLATE: u16 = 31;
const FIRST_TYPE: u16 = 40;
const LAST_TYPE: u16 = 51;
const ARRAY: u16 = 52;

fn is_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b',' | b';' | b'\0' | b'\x1a')
}

fn ends_word(byte: u8) -> bool {
    is_separator(byte) || matches!(byte, b'{' | b'}' | b'[' | b']' | b'<' | b'"' | b'#' | b'/')
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    /// A name; in text it may be a number too, which only its place can tell.
    Word(&'a [u8]),
    Number(f64),
    String(&'a [u8]),
    Guid(&'a [u8]),
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    End,
}

/// A file, inflated if need be, and in UTF-8 if it is text.
pub(super) struct Source<'a> {
    pub context: &'a Context<'a>,
    pub is_text: bool,
    bytes: Cow<'a, [u8]>,
    /// Where the header ends.
    body_start: usize,
    is_inflated: bool,
    has_doubles: bool,
}

impl<'a> Source<'a> {
    pub fn new(file: &'a [u8], context: &'a Context<'a>) -> Result<Self, Error> {
        let as_text = |file| match encoding::file_text(file, None, context) {
            Cow::Borrowed(text) => Cow::Borrowed(text.as_bytes()),
            Cow::Owned(text) => Cow::Owned(text.into_bytes()),
        };
        // Only a file that an editor has saved can have anything before its header.
        let kind = file.get(ENCODING_AT..FLOAT_BITS_AT).filter(|_| file.starts_with(MAGIC));
        let mut bytes =
            if kind.is_none_or(|kind| kind == b"txt ") { as_text(file) } else { file.into() };
        let start = bytes.len() - bytes.trim_ascii_start().len();
        let header = bytes[start..].first_chunk::<HEADER_BYTES>().copied();
        let header =
            header.ok_or_else(|| Error::at_byte(file.len(), "the file ends in its header"))?;
        let has_doubles = match &header[FLOAT_BITS_AT..] {
            b"0032" => false,
            b"0064" => true,
            _ => return Err(Error::at_byte(FLOAT_BITS_AT, "floats must have 32 or 64 bits")),
        };
        let (is_text, is_inflated) = match (&header[ENCODING_AT..FLOAT_BITS_AT], kind) {
            (b"txt ", _) => (true, false),
            (_, None) => return Err(Error::at_byte(0, "a binary file has been saved as text")),
            (b"bin ", _) => (false, false),
            (b"tzip", _) => (true, true),
            (b"bzip", _) => (false, true),
            _ => {
                return Err(Error::at_byte(
                    ENCODING_AT,
                    "the encoding must be txt, bin, tzip or bzip",
                ));
            }
        };
        if is_inflated {
            bytes = mszip::inflate(file, context)?.into();
            if is_text {
                bytes = encoding::file_text(&bytes, None, context).into_owned().into_bytes().into();
            }
        }
        let body_start = bytes.len().min(start + HEADER_BYTES);
        Ok(Self { context, is_text, bytes, body_start, is_inflated, has_doubles })
    }

    /// A name or a string.
    pub fn text(&self, bytes: &[u8]) -> String {
        let bytes = bytes.strip_suffix(&[0]).unwrap_or(bytes);
        if self.is_text {
            encoding::cut(&String::from_utf8_lossy(bytes)).into()
        } else {
            encoding::string(bytes, self.context)
        }
    }

    /// Counts the work that the data at `offset` asks for.
    pub fn spend(&self, offset: usize, values: usize) -> Result<(), Error> {
        self.context.budget.spend(values, |cause| self.error(offset, format!("the object {cause}")))
    }

    pub fn error(&self, offset: usize, cause: impl Into<String>) -> Error {
        let mut cause = cause.into();
        if self.is_inflated {
            cause.push_str(" (counted in the inflated file)");
        }
        if self.is_text {
            Error::at_line(memchr::memchr_iter(b'\n', &self.bytes[..offset]).count() + 1, cause)
        } else {
            Error::at_byte(offset, cause)
        }
    }

    pub fn tokens(&self) -> Tokens<'_> {
        Tokens {
            source: self,
            rest: &self.bytes[self.body_start..],
            offset: self.body_start,
            list: (INTEGER_LIST, 0),
        }
    }
}

pub(super) struct Tokens<'a> {
    pub source: &'a Source<'a>,
    /// Where the last token started.
    pub offset: usize,
    rest: &'a [u8],
    /// The kind of the binary list being read, and how many of its numbers are left.
    list: (u16, u32),
}

impl<'a> Tokens<'a> {
    /// An error at the last token.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.source.error(self.offset, cause)
    }

    pub fn next(&mut self) -> Result<Token<'a>, Error> {
        self.source.spend(self.offset, TOKEN_VALUES)?;
        if self.source.is_text { self.next_text() } else { self.next_binary() }
    }

    fn parse<T>(
        &mut self,
        mut parser: impl Parser<&'a [u8], Output = T, Error = ()>,
    ) -> Result<T, Error> {
        let (rest, parsed) =
            parser.parse(self.rest).map_err(|_| self.error("a token is cut short or malformed"))?;
        self.rest = rest;
        Ok(parsed)
    }

    /// Marks the start of a token, and tells whether there is one.
    fn begin(&mut self) -> bool {
        self.offset = self.source.bytes.len() - self.rest.len();
        !self.rest.is_empty()
    }

    fn next_text(&mut self) -> Result<Token<'a>, Error> {
        let comment = (alt((tag("#"), tag("//"))), take_till(|byte| byte == b'\n'));
        self.parse(many0_count(alt((value((), take_while1(is_separator)), value((), comment)))))?;
        if !self.begin() {
            return Ok(Token::End);
        }
        self.parse(alt((
            word,
            value(Token::Open, tag("{")),
            value(Token::Close, tag("}")),
            value(Token::OpenBracket, tag("[")),
            value(Token::CloseBracket, tag("]")),
            delimited(tag("\""), take_till(|byte| byte == b'"'), tag("\"")).map(Token::String),
            delimited(tag("<"), is_not(">"), tag(">"))
                .map(|guid: &[u8]| Token::Guid(guid.trim_ascii())),
        )))
    }

    fn next_binary(&mut self) -> Result<Token<'a>, Error> {
        loop {
            let has_more = self.begin();
            if let (kind, left @ 1..) = self.list {
                self.list.1 = left - 1;
                return Ok(Token::Number(match (kind, self.source.has_doubles) {
                    (INTEGER_LIST, _) => self.parse(le_u32)?.into(),
                    (_, false) => self.parse(le_f32)?.into(),
                    (_, true) => self.parse(le_f64)?,
                }));
            }
            if !has_more {
                return Ok(Token::End);
            }
            return Ok(match self.parse(le_u16)? {
                NAME => Token::Word(self.parse(length_data(le_u32))?),
                STRING => Token::String(self.parse(length_data(le_u32))?),
                INTEGER => Token::Number(self.parse(le_u32)?.into()),
                GUID => Token::Guid(self.parse(take(16usize))?),
                kind @ (INTEGER_LIST | FLOAT_LIST) => {
                    let count = self.parse(le_u32)?;
                    if count as usize > self.rest.len() / size_of::<u32>() {
                        return Err(self
                            .error(format!("a list of {count} numbers runs past the file's end")));
                    }
                    self.list = (kind, count);
                    continue;
                }
                OPEN_BRACE => Token::Open,
                CLOSE_BRACE => Token::Close,
                OPEN_BRACKET => Token::OpenBracket,
                CLOSE_BRACKET => Token::CloseBracket,
                DOT => Token::Word(b"."),
                TEMPLATE => Token::Word(b"template"),
                ARRAY => Token::Word(b"array"),
                FIRST_TYPE..=LAST_TYPE => Token::Word(b"primitive"),
                // Zero is the upper half of a string's terminator, where that has 32 bits.
                0 | COMMA | SEMICOLON => continue,
                other => return Err(self.error(format!("{other} is not a token"))),
            });
        }
    }
}

fn word(input: &[u8]) -> IResult<&[u8], Token<'_>, ()> {
    let (rest, word) = take_till1(ends_word)(input)?;
    // Microsoft's C library prints what is not a number as 1.#QNAN0 or -1.#IND00: no comment.
    if word.ends_with(b"1.") {
        let kinds = alt((tag("#QNAN"), tag("#SNAN"), tag("#IND"), tag("#INF")));
        if let (rest, Some(_)) = opt((kinds, opt(take_till1(ends_word)))).parse(rest)? {
            return Ok((rest, Token::Number(f64::NAN)));
        }
    }
    Ok((rest, Token::Word(word)))
}

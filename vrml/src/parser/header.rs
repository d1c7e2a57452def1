//! The start of a file: its header line, and files that are not VRML97 at all.

use super::tokens::Lexer;
use crate::encoding::UTF8_BOM;
use crate::lines::{leading_line_end, line_len};
use crate::{Error, ErrorKind, Span};

const CONVERT_VRML1: &str =
    "this is VRML 1.0, a different language from VRML97; convert it to VRML97 (VRML 2.0) first";
const CONVERT_INVENTOR: &str =
    "this is Open Inventor, not VRML97; convert it to VRML97 (VRML 2.0) first";
const CONVERT_XML: &str = "this is XML or HTML, not VRML97; convert an X3D file first, for \
     example with `tovrmlx3d --encoding classic old.x3d > new.x3dv` from view3dscene";
/// How other packed files start, and what to say of them.
const ARCHIVES: [(&[u8], &str); 2] = [
    (b"\x1F\x8B", "this is gzip data, not VRML97 text; unpack it first"),
    (b"PK\x03\x04", "this is a ZIP archive, not VRML97 text; unpack it first"),
];
/// How far into a file without a header to look for bytes that no text has.
const SNIFFED_BYTES: usize = 256;

pub(super) struct Start {
    pub header: Option<Span>,
    pub body_start: usize,
    pub lexer: Lexer,
}

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Vrml1,
    Vrml97,
    X3d,
    Inventor,
}

/// What a header line starts with, without its spaces. The first match counts.
const SIGNATURES: [(&[u8], Dialect); 5] = [
    (b"#VRMLV1.", Dialect::Vrml1),
    (b"#VRMLV", Dialect::Vrml97),
    (b"#VRMLDraft", Dialect::Vrml97),
    (b"#X3DV", Dialect::X3d),
    (b"#InventorV", Dialect::Inventor),
];

pub(super) fn read_start(source: &[u8], shift_jis: bool) -> Result<Start, Error> {
    let text = source.strip_prefix(UTF8_BOM).unwrap_or(source);
    let offset = |rest: &[u8]| source.len() - rest.len();
    let (from_header, dialect) = find_header(text).unzip();
    let lexer = Lexer { shift_jis, block_comments: dialect == Some(Dialect::X3d) };
    if let Some((kind, cause)) = foreign(text, dialect, lexer) {
        return Err(Error::new(kind, source, offset(from_header.unwrap_or(text)), cause.into()));
    }

    let header = from_header.map(|rest| Span::new(offset(rest), offset(rest) + line_len(rest)));
    let mut body = header.map_or(text, |header| after_line_end(&source[header.end as usize..]));
    while let Ok((rest, ())) = lexer.preamble(lexer.blank(body)) {
        // What is inserted must not touch the statement's last word, nor fall into a comment.
        let next = lexer.blank(rest);
        let gap = &rest[..rest.len() - next.len()];
        let next_line = after_line_end(&rest[line_len(gap)..]);
        body = if lexer.blank(next_line).len() == next.len() { next_line } else { next };
    }
    Ok(Start { header, body_start: offset(body), lexer })
}

/// The text from the header on, and its dialect. The header belongs on the first line, but
/// editors and licence notices push it down among the opening comments.
fn find_header(text: &[u8]) -> Option<(&[u8], Dialect)> {
    let mut rest = text.trim_ascii_start();
    while rest.starts_with(b"#") {
        let (line, after) = rest.split_at(line_len(rest));
        let is_signed = |signature: &[u8]| {
            let mut letters = line.iter().filter(|byte| !byte.is_ascii_whitespace());
            signature
                .iter()
                .all(|wanted| letters.next().is_some_and(|byte| byte.eq_ignore_ascii_case(wanted)))
                && letters.next().is_some_and(|&byte| byte.is_ascii_digit() || byte == b'#')
        };
        if let Some(&(_, dialect)) = SIGNATURES.iter().find(|(signature, _)| is_signed(signature)) {
            return Some((rest, dialect));
        }
        rest = after.trim_ascii_start();
    }
    // Whatever else a first line says after `#VRML`, it has to stay the first.
    text.starts_with(b"#VRML").then_some((text, Dialect::Vrml97))
}

fn after_line_end(text: &[u8]) -> &[u8] {
    &text[leading_line_end(text).len()..]
}

/// What kind of file this is and what to do about it, if it is not one for this parser.
fn foreign(
    text: &[u8],
    dialect: Option<Dialect>,
    lexer: Lexer,
) -> Option<(ErrorKind, &'static str)> {
    if let Some((_, cause)) = ARCHIVES.iter().find(|(magic, _)| text.starts_with(magic)) {
        return Some((ErrorKind::NotVrml, cause));
    }
    match (dialect, lexer.word(lexer.blank(text))) {
        (Some(Dialect::Vrml97 | Dialect::X3d), _) => None,
        (Some(Dialect::Inventor), _) => Some((ErrorKind::Vrml1, CONVERT_INVENTOR)),
        (Some(Dialect::Vrml1), _) | (None, Ok((_, b"Separator"))) => {
            Some((ErrorKind::Vrml1, CONVERT_VRML1))
        }
        (None, Ok((_, [b'<', ..]))) => Some((ErrorKind::NotVrml, CONVERT_XML)),
        (None, _) => {
            let is_binary = text.iter().take(SNIFFED_BYTES).any(|&byte| byte < b'\t');
            is_binary.then_some((ErrorKind::NotVrml, "this is binary data, not VRML97 text"))
        }
    }
}

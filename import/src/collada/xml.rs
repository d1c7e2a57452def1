//! The XML tree, and reading its elements with errors that name their line.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;

use memchr::{memchr2_iter, memmem};

use crate::context::Context;
use crate::encoding::cut;
use crate::{Encoding, Error};

pub(super) type Element<'a> = roxmltree::Node<'a, 'a>;

/// What the tree's rows count as. A tag may have a run of text after it.
const TAG_VALUES: usize = 8;
const ATTRIBUTE_VALUES: usize = 4;
/// How many comparisons of two names count as one value.
const COMPARISONS_A_VALUE: usize = 4;
const DECLARATION: &str = "<?xml ";

/// The encoding in `<?xml version="1.0" encoding="..."?>`, if it is a known code page.
pub(super) fn declared_encoding(file: &[u8]) -> Option<Encoding> {
    let rest = file.trim_ascii_start().strip_prefix(DECLARATION.as_bytes())?;
    let declaration = str::from_utf8(&rest[..memmem::find(rest, b"?>")?]).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.parse().ok()
}

/// XML allows nothing before its declaration, but editors leave blank lines there. They are moved
/// behind it, so that lines keep their numbers.
pub(super) fn with_declaration_first(text: &str) -> Cow<'_, str> {
    let (blank, rest) = text.split_at(text.len() - text.trim_ascii_start().len());
    if blank.is_empty() || !rest.starts_with(DECLARATION) {
        return text.into();
    }
    rest.replacen("?>", &format!("?>{blank}"), 1).into()
}

/// A DTD is refused, so no entity is ever expanded or fetched.
pub(super) fn parse<'a>(
    text: &'a str,
    context: &Context,
) -> Result<roxmltree::Document<'a>, Error> {
    use roxmltree::Error::{DtdDetected, UnclosedRootNode, UnexpectedEndOfStream};
    spend_on_tree(text, context)?;
    roxmltree::Document::parse(text).map_err(|fault| match fault {
        UnclosedRootNode | UnexpectedEndOfStream => {
            error_at(text, text.len(), "the file ends inside an element")
        }
        DtdDetected => {
            let offset = text.find("<!DOCTYPE").unwrap_or(0);
            error_at(text, offset, "COLLADA has no DTD; remove the <!DOCTYPE>")
        }
        _ => Error::at_line(fault.pos().row as usize, format!("bad XML: {fault}")),
    })
}

fn error_at(text: &str, offset: usize, cause: impl Into<String>) -> Error {
    let line_ends = memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count();
    Error::at_line(line_ends + 1, cause)
}

/// Counts what the parser is about to do, from the signs that start tags and attribute values. It
/// compares each attribute with the others of its tag, and each name with the namespace prefixes.
fn spend_on_tree(text: &str, context: &Context) -> Result<(), Error> {
    let bytes = text.as_bytes();
    let mut prefixes = HashSet::new();
    let (mut attributes, mut previous) = (0, 0);
    for offset in memchr2_iter(b'<', b'=', bytes) {
        let values = if bytes[offset] == b'<' {
            attributes = 0;
            TAG_VALUES
        } else {
            let name =
                bytes[previous..offset].trim_ascii_end().rsplit(u8::is_ascii_whitespace).next();
            prefixes.extend(name.and_then(|name| name.strip_prefix(b"xmlns:")));
            attributes += 1;
            ATTRIBUTE_VALUES
        };
        previous = offset;
        let values = values + (attributes + prefixes.len()) / COMPARISONS_A_VALUE;
        context.budget.spend(values, |cause| error_at(text, offset, format!("the XML {cause}")))?;
    }
    Ok(())
}

pub(super) trait Xml<'a>: Copy {
    fn is(self, tag: &str) -> bool;
    fn all(self, tag: &'static str) -> impl Iterator<Item = Element<'a>>;
    fn error(self, cause: impl Display) -> Error;
    /// The first run of text, trimmed.
    fn content(self) -> &'a str;
    /// The words of all the text, which comments may interrupt.
    fn words(self) -> impl Iterator<Item = &'a str>;
    fn get(self, attribute: &str) -> Option<&'a str>;

    fn child(self, tag: &'static str) -> Option<Element<'a>> {
        self.all(tag).next()
    }

    fn required(self, tag: &'static str) -> Result<Element<'a>, Error> {
        self.child(tag).ok_or_else(|| self.error(format!("has no <{tag}>")))
    }

    fn input(self, semantic: &str) -> Option<Element<'a>> {
        self.all("input").find(|input| input.get("semantic") == Some(semantic))
    }

    fn required_input(self, semantic: &str) -> Result<Element<'a>, Error> {
        self.input(semantic).ok_or_else(|| self.error(format!("has no {semantic} input")))
    }

    fn label(self) -> String {
        let mut names = ["name", "id", "sid"].into_iter().filter_map(|key| self.get(key));
        cut(names.find(|name| !name.is_empty()).unwrap_or_default()).to_owned()
    }

    fn count(self, attribute: &str) -> Result<Option<usize>, Error> {
        let parse = |text: &str| match text.trim().parse::<u32>() {
            Ok(count) => Ok(count as usize),
            Err(_) => Err(self.error(format!("has {attribute}={text:?}, which is no count"))),
        };
        self.get(attribute).map(parse).transpose()
    }

    fn number(self, attribute: &str) -> Result<Option<f32>, Error> {
        let parse = |text: &str| {
            parse_float(text.trim())
                .filter(|value| value.is_finite())
                .ok_or_else(|| self.error(format!("has {attribute}={text:?}, which is no number")))
        };
        self.get(attribute).map(parse).transpose()
    }

    /// Fails if the `count` attribute is there and is not `found`.
    fn check_count(self, found: usize) -> Result<(), Error> {
        match self.count("count")? {
            Some(count) if count != found => {
                Err(self.error(format!("has a count of {count} but holds {found}")))
            }
            _ => Ok(()),
        }
    }
}

impl<'a> Xml<'a> for Element<'a> {
    fn is(self, tag: &str) -> bool {
        self.tag_name().name() == tag
    }

    fn all(self, tag: &'static str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.is(tag))
    }

    fn error(self, cause: impl Display) -> Error {
        error_at(
            self.document().input_text(),
            self.range().start,
            format!("<{}> {cause}", self.tag_name().name()),
        )
    }

    fn content(self) -> &'a str {
        self.text().unwrap_or_default().trim()
    }

    fn words(self) -> impl Iterator<Item = &'a str> {
        let runs = self.children().filter(Element::is_text);
        runs.flat_map(|run| run.content().split_ascii_whitespace())
    }

    fn get(self, attribute: &str) -> Option<&'a str> {
        self.attribute(attribute)
    }
}

/// Exporters write through the C library, and so leak decimal commas and `-1.#IND`.
pub(super) fn parse_float(word: &str) -> Option<f32> {
    let mended = || word.replace(',', ".").parse().ok();
    word.parse().ok().or_else(mended).or_else(|| word.contains(".#").then_some(f32::NAN))
}

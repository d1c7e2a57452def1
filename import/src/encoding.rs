//! Text as people save it.
//!
//! A byte-order mark or the zeros of UTF-16 settle the encoding. Otherwise it is the one that the
//! caller names, else UTF-8 if the bytes can be that, else the one that the file declares. What
//! remains is ambiguous, and is read as Windows-1252 with a note.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;
use crate::context::Context;
use crate::model::LONGEST_TEXT;

/// The end-of-file mark of DOS editors, which they append as one byte in any encoding.
const CTRL_Z: u8 = 0x1A;

/// A code page, named as on the web: `shift_jis`, `gbk`, `windows-1251`, `latin1` and so on.
///
/// ```
/// let mut options = vrmlcode_import::Options::default();
/// options.encoding = Some("shift_jis".parse()?);
/// # Ok::<(), vrmlcode_import::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        // People know Shift-JIS by its number in Windows too.
        let label = if name.eq_ignore_ascii_case("cp932") { "shift_jis" } else { name };
        let known = encoding_rs::Encoding::for_label(label.as_bytes());
        known.filter(|encoding| encoding.is_ascii_compatible()).map(Self).ok_or_else(|| {
            Error::new(format!("{name:?} is not a code page such as shift_jis or windows-1251"))
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.0.name())
    }
}

/// The encoding that the first bytes prove, and the text after any mark.
fn marked(file: &[u8]) -> (Option<&'static encoding_rs::Encoding>, &[u8]) {
    match (encoding_rs::Encoding::for_bom(file), file) {
        (Some((encoding, mark)), _) => (Some(encoding), &file[mark..]),
        (None, [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..]) => (Some(UTF_16LE), file),
        (None, [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..]) => (Some(UTF_16BE), file),
        (None, _) => (None, file),
    }
}

/// The start of a file, well enough to find ASCII in it.
pub(crate) fn skim(head: &[u8]) -> Cow<'_, str> {
    let (encoding, text) = marked(head);
    encoding.unwrap_or(UTF_8).decode_without_bom_handling(text).0
}

/// A whole text file, with a line feed in every line end and nothing after its last line.
pub(crate) fn file_text<'a>(
    file: &'a [u8],
    declared: Option<Encoding>,
    context: &Context,
) -> Cow<'a, str> {
    let (encoding, text) = marked(file);
    let text = match encoding {
        Some(wide) if wide != UTF_8 => {
            let has_stray_mark = text.len() % 2 == 1 && text.ends_with(&[CTRL_Z]);
            convert(&text[..text.len() - usize::from(has_stray_mark)], wide, context)
        }
        Some(_) => convert(text, UTF_8, context),
        None => unmarked(text, declared, context),
    };
    let end = text.trim_end_matches(['\0', char::from(CTRL_Z)]).len();
    let is_lone = |offset: usize| text.as_bytes().get(offset + 1) != Some(&b'\n');
    if memchr::memchr_iter(b'\r', text.as_bytes()).any(is_lone) {
        return text[..end].replace("\r\n", "\n").replace('\r', "\n").into();
    }
    match text {
        Cow::Borrowed(text) => text[..end].into(),
        Cow::Owned(mut text) => {
            text.truncate(end);
            text.into()
        }
    }
}

/// A name or path among binary data.
pub(crate) fn string(bytes: &[u8], context: &Context) -> String {
    cut(&unmarked(bytes, None, context)).into()
}

/// As much of a name or path as a model keeps.
pub(crate) fn cut(text: &str) -> &str {
    text.char_indices().nth(LONGEST_TEXT).map_or(text, |(end, _)| &text[..end])
}

fn unmarked<'a>(bytes: &'a [u8], declared: Option<Encoding>, context: &Context) -> Cow<'a, str> {
    if let Some(Encoding(named)) = context.options.encoding {
        return convert(bytes, named, context);
    }
    // Editors save as UTF-8 without mending the declaration, and exporters do the opposite.
    match (str::from_utf8(bytes), declared) {
        (Ok(text), _) => text.into(),
        (_, Some(Encoding(declared))) if declared != UTF_8 => convert(bytes, declared, context),
        _ => {
            context.note_assumed_encoding();
            convert(bytes, WINDOWS_1252, context)
        }
    }
}

fn convert<'a>(
    bytes: &'a [u8],
    encoding: &'static encoding_rs::Encoding,
    context: &Context,
) -> Cow<'a, str> {
    let (text, has_faults) = encoding.decode_without_bom_handling(bytes);
    if has_faults {
        context.note(format!("bytes that are not {} are replaced", encoding.name()));
    }
    text
}

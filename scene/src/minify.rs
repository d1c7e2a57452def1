//! Drops comments and spare white space: the same tokens, with a space only where two would join.

use vrmlcode_vrml::{Document, Span};

use crate::input::reparse;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The scene as its header line and one more, or `None` if that would not read the same.
pub(crate) fn minify(text: &[u8]) -> Option<Vec<u8>> {
    let document = reparse(text).ok()?;
    let mut out = Vec::with_capacity(text.len());
    if text.starts_with(BYTE_ORDER_MARK) {
        out.extend_from_slice(BYTE_ORDER_MARK);
    }
    if let Some(header) = document.header() {
        out.extend_from_slice(document.text(header));
        out.extend_from_slice(document.line_end());
    }
    let mut last: Option<Span> = None;
    for token in document.tokens(body(&document)) {
        if let Some(last) = last {
            let gap = &text[last.end as usize..token.start as usize];
            if !gap.is_empty() && would_join(document.text(last), document.text(token)) {
                // A lone comma may be a decimal one, which its author can still repair.
                out.push(if gap == b"," { b',' } else { b' ' });
            }
        }
        out.extend_from_slice(document.text(token));
        last = Some(token);
    }
    if last.is_some() {
        out.extend_from_slice(document.line_end());
    }

    let minified = reparse(&out).ok()?;
    let is_same = tokens(&document, body(&document)).eq(tokens(&minified, body(&minified)));
    is_same.then_some(out)
}

/// All that follows the header.
pub(crate) fn body(document: &Document<'_>) -> Span {
    let source = document.source();
    let unmarked = source.strip_prefix(BYTE_ORDER_MARK).unwrap_or(source);
    let start =
        document.header().map_or(source.len() - unmarked.len(), |header| header.end as usize);
    Span::new(start, source.len())
}

/// The text of each token of `span`.
pub(crate) fn tokens<'d>(document: &'d Document<'d>, span: Span) -> impl Iterator<Item = &'d [u8]> {
    document.tokens(span).map(|token| document.text(token))
}

/// Two words would, and some readers take `""` inside a string for a quote.
fn would_join(first: &[u8], second: &[u8]) -> bool {
    let is_bracket = |token: &[u8]| matches!(token, b"[" | b"]" | b"{" | b"}");
    let is_string = |token: &[u8]| token.starts_with(b"\"");
    !is_bracket(first) && !is_bracket(second) && is_string(first) == is_string(second)
}

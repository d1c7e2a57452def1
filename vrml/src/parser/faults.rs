//! The parser's errors: what it expected, what it found, and where that was opened.

use super::{Frame, FrameKind, Parser};
use crate::error::quoted;
use crate::{Document, Error, ErrorKind};

impl Parser<'_> {
    pub(super) fn fault(&self, kind: ErrorKind, offset: usize, cause: String) -> Error {
        Error::new(kind, self.document.source, offset, cause)
    }

    /// The next token, for a message.
    fn found(&self) -> String {
        match (self.lexer.word(self.rest), self.rest) {
            (Ok((_, word)), _) => quoted(word),
            (_, []) => "the end of the file".into(),
            (_, [b'"', ..]) => "a string".into(),
            (_, rest) => quoted(&rest[..1]),
        }
    }

    pub(super) fn expected(&self, wanted: &str) -> Error {
        match self.frames.last() {
            Some(&frame) if self.rest.is_empty() => self.unclosed_frame(frame),
            _ => {
                let cause = format!("expected {wanted}, found {}", self.found());
                self.fault(ErrorKind::Syntax, self.offset(), cause)
            }
        }
    }

    pub(super) fn unclosed_frame(&self, frame: Frame) -> Error {
        let document = &self.document;
        let what = match frame.kind {
            FrameKind::Node(id) => format!("the {} node", quoted(document.node(id).type_name())),
            FrameKind::List(id) => format!("the {} list", quoted(document.field(id).name())),
            FrameKind::Interface(id) => {
                format!("the interface of {}", quoted(document.proto(id).name()))
            }
            FrameKind::Body(id) => format!("the body of {}", quoted(document.proto(id).name())),
        };
        self.unclosed(&what, frame.opened_at)
    }

    /// `what` opened at `opened_at`, and the parser now stands on something that cannot be in it.
    pub(super) fn unclosed(&self, what: &str, opened_at: usize) -> Error {
        let opening = self.document.line(opened_at as u32);
        let cause = if self.rest.is_empty() {
            format!("{what} that opens on line {opening} is never closed; is the file cut short?")
        } else {
            let (found, line) = (self.found(), self.document.line(self.offset() as u32));
            format!(
                "{what} that opens on line {opening} is not closed before {found} on line {line}"
            )
        };
        self.fault(ErrorKind::Unclosed, opened_at, cause)
    }

    /// A file with no header that fails before its first node is most likely something else.
    pub(super) fn doubt_format(&self, error: Error) -> Error {
        let Document { header, nodes, protos, .. } = &self.document;
        if header.is_some() || !nodes.is_empty() || !protos.is_empty() {
            return error;
        }
        let cause = format!("this is not VRML97 (it has no `#VRML` header): {}", error.cause());
        self.fault(ErrorKind::NotVrml, error.offset(), cause)
    }

    /// Text pasted from a web page has these for spaces. VRML takes them as letters, which turns
    /// known types and fields into unknown ones with no visible cause.
    pub(super) fn refuse_no_break_space(&self, name: &[u8]) -> Result<(), Error> {
        if name.is_ascii() {
            return Ok(());
        }
        memchr::memmem::find(name, "\u{a0}".as_bytes()).map_or(Ok(()), |at| {
            let cause = "this is a no-break space (U+00A0); replace it with a plain space".into();
            Err(self.fault(ErrorKind::Syntax, self.span_of(name).range().start + at, cause))
        })
    }

    pub(super) fn malformed(&self, keyword: &[u8], form: &str) -> Error {
        let cause = format!("expected `{form}`");
        self.fault(ErrorKind::Syntax, self.span_of(keyword).range().start, cause)
    }
}

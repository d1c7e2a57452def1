//! The parser's errors: what it expected, what it found, and where that was opened.

use super::{Frame, FrameKind, Parser};
use crate::encoding::{find_chinese_escape, find_invisible};
use crate::error::quoted;
use crate::lines::Position;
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
                if let Ok((_, word)) = self.lexer.word(self.rest)
                    && let Err(error) = self.refuse_invisible(word)
                {
                    return error;
                }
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
        let line_of = |offset| Position::scan(self.document.source, offset).line;
        let opening = line_of(opened_at);
        let cause = if self.rest.is_empty() {
            format!("{what} that opens on line {opening} is never closed; is the file cut short?")
        } else {
            let (found, line) = (self.found(), line_of(self.offset()));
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

    /// An invisible character makes a known keyword, type or field unknown, for no cause that
    /// its author could see.
    pub(super) fn refuse_invisible(&self, word: &[u8]) -> Result<(), Error> {
        find_invisible(word).map_or(Ok(()), |(at, character)| {
            let cause = format!("this is {character}; replace it with a plain space");
            Err(self.fault(ErrorKind::Syntax, self.span_of(word).range().start + at, cause))
        })
    }

    pub(super) fn malformed(&self, keyword: &[u8], form: &str) -> Error {
        let cause = format!("expected `{form}`");
        self.fault(ErrorKind::Syntax, self.span_of(keyword).range().start, cause)
    }
}

/// Adds to a syntax error that an encoding which the parser does not read may have caused it.
pub(super) fn doubt_encoding(source: &[u8], error: Error) -> Error {
    let is_syntax = matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Unclosed);
    let Some(offset) = find_chinese_escape(source).filter(|_| is_syntax) else {
        return error;
    };
    let cause = format!(
        "{} (if the file is in Big5 or GBK, a character on line {} escapes the quote after it; \
         save it as UTF-8)",
        error.cause(),
        Position::scan(source, offset).line
    );
    Error::new(error.kind(), source, error.offset(), cause)
}

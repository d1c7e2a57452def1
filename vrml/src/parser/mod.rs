//! Bytes to a [`Document`].
//!
//! The flat parts of the grammar are nom parsers ([`tokens`]). The nested parts are not recursive
//! calls but [`Frame`]s on a stack of our own, so a deep scene costs heap, not call stack. Each
//! step reads one item of the innermost frame, which may open another frame or close this one.

mod faults;
mod header;
mod names;
mod statements;
pub(crate) mod tokens;
mod values;

use rustc_hash::FxHashSet;

use crate::encoding::{Reading, readings};
use crate::rows::ChildRow;
use crate::{Document, Error, ErrorKind, FieldId, NodeId, ProtoId, Span};
use names::Names;
use tokens::Lexer;

/// Bounds on what the parser accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deep nodes and PROTOs may nest; 1,000 by default. The parser itself is safe at any
    /// depth: the cap is for whoever walks the tree.
    pub max_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_depth: 1000 }
    }
}

/// Parses a scene within the default [`Limits`]. Pass UTF-16 through [`to_utf8`](crate::to_utf8)
/// first.
///
/// # Errors
/// At the first thing that is not VRML97. Numbers are checked later, when they are read.
pub fn parse(source: &[u8]) -> Result<Document<'_>, Error> {
    parse_with(source, Limits::default())
}

/// Like [`parse`], within `limits`.
pub fn parse_with(source: &[u8], limits: Limits) -> Result<Document<'_>, Error> {
    if u32::try_from(source.len()).is_err() {
        let cause = "a scene must be smaller than 4 GiB".into();
        return Err(Error::new(ErrorKind::TooLarge, source, 0, cause));
    }
    let (likelier, other) = readings(source);
    let parsed = Parser::run(source, limits, likelier).or_else(|first| match other {
        // The reading that gets further is the one to complain about.
        Some(other) => Parser::run(source, limits, other)
            .map_err(|second| if second.offset() > first.offset() { second } else { first }),
        None => Err(first),
    });
    parsed.map_err(|error| faults::doubt_encoding(source, error))
}

/// Something that has been opened and not yet closed.
#[derive(Clone, Copy)]
struct Frame {
    kind: FrameKind,
    /// The offset of its opening bracket or brace.
    opened_at: usize,
    /// Where its own entries start among the open members or children.
    first_entry: usize,
}

#[derive(Clone, Copy)]
enum FrameKind {
    Node(NodeId),
    List(FieldId),
    Interface(ProtoId),
    Body(ProtoId),
}

struct Parser<'a> {
    document: Document<'a>,
    lexer: Lexer,
    limits: Limits,
    rest: &'a [u8],
    frames: Vec<Frame>,
    depth: usize,
    scope: Option<ProtoId>,
    /// The entries of open frames, which move to the document together when their frame closes.
    open_members: Vec<FieldId>,
    open_children: Vec<ChildRow>,
    node_names: Names<'a, NodeId>,
    proto_names: Names<'a, ProtoId>,
    /// The members declared so far whose names hold an invisible character.
    invisible_members: FxHashSet<&'a [u8]>,
}

impl<'a> Parser<'a> {
    fn run(source: &'a [u8], limits: Limits, reading: Reading) -> Result<Document<'a>, Error> {
        let start = header::read_start(source, reading == Reading::ShiftJis)?;
        let lexer = start.lexer;
        let mut document = Document::new(source, lexer);
        document.header = start.header;
        document.body_start = start.body_start;
        let mut parser = Parser {
            document,
            lexer,
            limits,
            rest: &source[start.body_start..],
            frames: Vec::new(),
            depth: 0,
            scope: None,
            open_members: Vec::new(),
            open_children: Vec::new(),
            node_names: Names::new(),
            proto_names: Names::new(),
            invisible_members: FxHashSet::default(),
        };
        parser.read_to_end().map_err(|error| parser.doubt_format(error))?;
        parser.document.roots = parser.take_children(0);
        names::resolve_forward(&mut parser.document);
        Ok(parser.document)
    }

    fn read_to_end(&mut self) -> Result<(), Error> {
        loop {
            let next = self.peek();
            let Some(&frame) = self.frames.last() else {
                match next {
                    Some(_) => self.statement(None)?,
                    None => return Ok(()),
                }
                continue;
            };
            match (frame.kind, next) {
                (FrameKind::Node(id), Some(b'}')) => self.close_node(id, frame),
                (FrameKind::List(id), Some(b']')) => self.close_list(id, frame),
                (FrameKind::Interface(id), Some(b']')) => self.close_interface(id, frame)?,
                (FrameKind::Body(id), Some(b'}')) => self.close_body(id, frame),
                (_, None | Some(b']' | b'}')) => return Err(self.unclosed_frame(frame)),
                (FrameKind::Node(id), _) => self.node_member(id)?,
                (FrameKind::List(id), _) => self.statement(Some(id))?,
                (FrameKind::Interface(id), _) => self.interface_member(id)?,
                (FrameKind::Body(_), _) => self.statement(None)?,
            }
        }
    }

    fn offset(&self) -> usize {
        self.document.source.len() - self.rest.len()
    }

    /// The span of `part`, which is a slice of the source.
    fn span_of(&self, part: &[u8]) -> Span {
        let start = part.as_ptr().addr() - self.document.source.as_ptr().addr();
        Span::new(start, start + part.len())
    }

    /// Skips blanks and shows the next byte.
    fn peek(&mut self) -> Option<u8> {
        self.rest = self.lexer.blank(self.rest);
        self.rest.first().copied()
    }

    /// Steps over the byte that [`peek`](Self::peek) showed.
    fn bump(&mut self) {
        self.rest = &self.rest[1..];
    }

    fn word(&mut self, wanted: &str) -> Result<&'a [u8], Error> {
        self.rest = self.lexer.blank(self.rest);
        let (rest, word) = self.lexer.word(self.rest).map_err(|_| self.expected(wanted))?;
        self.rest = rest;
        Ok(word)
    }

    /// Opens a frame at the bracket or brace that [`peek`](Self::peek) showed.
    fn open(&mut self, kind: FrameKind) {
        let first_entry = match kind {
            FrameKind::Node(_) | FrameKind::Interface(_) => self.open_members.len(),
            FrameKind::List(_) | FrameKind::Body(_) => self.open_children.len(),
        };
        self.frames.push(Frame { kind, opened_at: self.offset(), first_entry });
        self.bump();
    }

    fn close(&mut self) {
        self.frames.pop();
        self.bump();
    }

    fn descend(&mut self) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > self.limits.max_depth {
            let cause = format!("nodes nest more than {} deep", self.limits.max_depth);
            return Err(self.fault(ErrorKind::Limit, self.offset(), cause));
        }
        Ok(())
    }

    fn take_members(&mut self, first: usize) -> Span {
        let start = self.document.members.len();
        self.document.members.extend(self.open_members.drain(first..));
        Span::new(start, self.document.members.len())
    }

    fn take_children(&mut self, first: usize) -> Span {
        let start = self.document.children.len();
        self.document.children.extend(self.open_children.drain(first..));
        Span::new(start, self.document.children.len())
    }
}

//! Where a node stands in the text, for reports and errors.

use std::fmt;

use vrmlcode_vrml::{Document, Node};

/// The most bytes of another node's name that a message quotes.
const SHORT_NAME: usize = 80;

/// A node's position, type and name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The line of its type name, counted from 1.
    pub line: usize,
    /// The column of its type name in characters, counted from 1.
    pub column: usize,
    /// Its type.
    pub node_type: String,
    /// Its DEF name.
    pub name: Option<String>,
}

impl Place {
    /// The type, followed by the name if there is one.
    pub(crate) fn node(&self) -> String {
        match &self.name {
            Some(name) => format!("{} {name:?}", self.node_type),
            None => self.node_type.clone(),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}, {}", self.line, self.node())
    }
}

/// Finds places. It counts columns on from the last one, so that asking in file order takes
/// linear time even in a scene that is one long line.
pub(crate) struct Locator<'d> {
    document: &'d Document<'d>,
    offset: usize,
    column: usize,
}

impl<'d> Locator<'d> {
    pub fn new(document: &'d Document<'d>) -> Self {
        Self { document, offset: 0, column: 1 }
    }

    pub fn place(&mut self, node: Node<'_>) -> Place {
        let start = node.type_span().start;
        if (start as usize) < self.offset {
            *self = Self::new(self.document);
        }
        let passed = &self.document.source()[self.offset..start as usize];
        self.column = match passed.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')) {
            Some(line_end) => 1 + characters(&passed[line_end + 1..]),
            None => self.column + characters(passed),
        };
        self.offset = start as usize;
        Place {
            line: self.document.line(start),
            column: self.column,
            node_type: show(node.type_name()),
            name: node.name().map(show),
        }
    }
}

fn characters(text: &[u8]) -> usize {
    text.iter().filter(|&byte| byte & 0xc0 != 0x80).count()
}

/// A name from the scene, fit for a message.
pub(crate) fn show(name: &[u8]) -> String {
    String::from_utf8_lossy(name).into_owned()
}

/// The same for a name that many messages may repeat, cut to a length that keeps them small.
pub(crate) fn show_short(name: &[u8]) -> String {
    if name.len() > SHORT_NAME { show(&name[..SHORT_NAME]) + "..." } else { show(name) }
}

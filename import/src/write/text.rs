//! VRML text: indentation, numbers, names and URLs.
//!
//! A node is opened without a DEF and gets one only when something asks for its name, so the scene
//! holds no names that nothing needs.

use std::fmt::Write;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};

const INDENT: &str = "  ";
/// Deeper levels are indented no further, or a deep scene would be mostly spaces.
const MOST_INDENTS: usize = 64;
const LONGEST_NAME: usize = 100;
const KEYWORDS: [&str; 14] = [
    "DEF",
    "EXTERNPROTO",
    "FALSE",
    "IS",
    "NULL",
    "PROTO",
    "ROUTE",
    "TO",
    "TRUE",
    "USE",
    "eventIn",
    "eventOut",
    "exposedField",
    "field",
];

/// A node that has been written.
#[derive(Debug, Clone, Copy)]
pub(super) struct Label(usize);

struct Written {
    offset: usize,
    name: String,
    has_def: bool,
}

#[derive(Default)]
pub(super) struct Text {
    body: String,
    depth: usize,
    nodes: Vec<Written>,
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
    /// Whether a number was infinite or not a number.
    pub has_bad_number: bool,
}

impl Text {
    /// Starts a line.
    pub fn line(&mut self, words: &str) {
        self.body.push('\n');
        self.body.extend(std::iter::repeat_n(INDENT, self.depth.min(MOST_INDENTS)));
        self.body.push_str(words);
    }

    /// Starts a node, after `field` unless that is empty. Its DEF, if any, is made from `name`.
    pub fn open(&mut self, field: &str, kind: &str, name: &str) -> Label {
        self.line(field);
        self.space();
        let name = legal_name(if name.is_empty() { kind } else { name });
        self.nodes.push(Written { offset: self.body.len(), name, has_def: false });
        self.body.push_str(kind);
        self.body.push_str(" {");
        self.depth += 1;
        Label(self.nodes.len() - 1)
    }

    pub fn close(&mut self) {
        self.end('{', "}");
    }

    pub fn open_list(&mut self, field: &str) {
        self.line(field);
        self.body.push_str(" [");
        self.depth += 1;
    }

    pub fn close_list(&mut self) {
        self.end('[', "]");
    }

    fn end(&mut self, opening: char, closing: &str) {
        self.depth -= 1;
        if self.body.ends_with(opening) {
            self.body.push_str(closing);
        } else {
            self.line(closing);
        }
    }

    /// Gives a node a DEF that no other has, and returns it.
    pub fn name(&mut self, label: Label) -> String {
        let node = &mut self.nodes[label.0];
        if !node.has_def {
            let stem = node.name.clone();
            let suffix = self.last_suffix.entry(stem.clone()).or_insert(1);
            while !self.taken.insert(node.name.clone()) {
                *suffix += 1;
                node.name = format!("{stem}_{suffix}");
            }
            node.has_def = true;
        }
        node.name.clone()
    }

    pub fn reuse(&mut self, field: &str, label: Label) {
        let name = self.name(label);
        self.line(field);
        self.space();
        self.body.push_str("USE ");
        self.body.push_str(&name);
    }

    pub fn route(&mut self, from: Label, output: &str, to: Label, input: &str) {
        let (from, to) = (self.name(from), self.name(to));
        self.line(&format!("ROUTE {from}.{output} TO {to}.{input}"));
    }

    pub fn field(&mut self, field: &str, numbers: &[f32]) {
        self.line(field);
        self.numbers(numbers);
    }

    /// A list with one value a line.
    pub fn list<Row: AsRef<[f32]>>(&mut self, field: &str, rows: impl IntoIterator<Item = Row>) {
        self.open_list(field);
        for row in rows {
            self.field("", row.as_ref());
            self.body.push(',');
        }
        if self.body.ends_with(',') {
            self.body.pop();
        }
        self.close_list();
    }

    /// One line of an index list.
    pub fn face(&mut self, corners: impl Iterator<Item = u32>) {
        self.line("");
        for corner in corners {
            // Writing to a String cannot fail.
            let _ = write!(self.body, "{corner} ");
        }
        self.body.push_str("-1");
    }

    fn numbers(&mut self, numbers: &[f32]) {
        for &number in numbers {
            self.has_bad_number |= !number.is_finite();
            self.space();
            let _ = match number.abs() {
                0.0 => write!(self.body, "0"),
                1e-5..1e9 => write!(self.body, "{number}"),
                _ => write!(self.body, "{number:e}"),
            };
        }
    }

    fn space(&mut self) {
        if !self.body.ends_with([' ', '\n']) {
            self.body.push(' ');
        }
    }

    /// The whole file, with the DEFs in their places.
    pub fn finish(self) -> String {
        let mut file = String::with_capacity(self.body.len());
        file.push_str("#VRML V2.0 utf8\n");
        let mut copied = 0;
        for node in self.nodes.iter().filter(|node| node.has_def) {
            file.extend([&self.body[copied..node.offset], "DEF ", &node.name, " "]);
            copied = node.offset;
        }
        file.extend([&self.body[copied..], "\n"]);
        file
    }
}

/// Keeps letters and digits; Open Inventor allows fewer signs in a name than VRML97 does.
fn legal_name(name: &str) -> String {
    let mut legal: String = name
        .chars()
        .take(LONGEST_NAME)
        .map(|letter| if letter.is_alphanumeric() { letter } else { '_' })
        .collect();
    if legal.starts_with(|first: char| first.is_ascii_digit()) || KEYWORDS.contains(&&*legal) {
        legal.insert(0, '_');
    }
    legal
}

/// A relative path as a quoted URL. Escaping leaves nothing that could end the string or name a
/// scheme.
pub(super) fn quoted_url(path: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');
    format!("\"{}\"", utf8_percent_encode(path, ESCAPED))
}

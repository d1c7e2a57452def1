//! The EXTERNPROTOs that declare the Coded nodes, and telling ours from a scene's own.
//!
//! A declaration counts against small scenes, so it lists only the members that the scene uses.

use vrmlcode_vrml::{Access, Document, Node, Proto};

use crate::decoder::{helper_of, is_x3d};
use crate::nodes::{DATA, Member, NodeType, OFFSET, PREFIX, words};
use crate::{Decoder, Style};

/// What the URL of any release's declaration contains, wherever the file was moved.
const URL_MARK: &[u8] = b"vrmlcode";

/// The members of one Coded type that a scene uses.
pub(crate) struct Declaration {
    row: &'static NodeType,
    used: Vec<bool>,
    style: Style,
    has_offset: bool,
    has_tex: bool,
}

impl Declaration {
    pub fn new(row: &'static NodeType, style: Style) -> Self {
        Self {
            row,
            used: vec![false; row.interface.len()],
            style,
            has_offset: false,
            has_tex: false,
        }
    }

    /// Declares the members that `proto` has.
    pub fn like(proto: Proto<'_>, row: &'static NodeType, style: Style) -> Self {
        let has = |member: &Member| proto.field(member.name).is_some();
        Self {
            row,
            used: row.interface.iter().map(has).collect(),
            style,
            has_offset: has(&OFFSET),
            has_tex: has(&words::TEX),
        }
    }

    /// Declares the member that a field or one end of a ROUTE names.
    pub fn add(&mut self, name: &[u8]) {
        if let Some(member) = self.row.member(name) {
            self.used[member] = true;
        }
    }

    /// Declares all that can be reached from outside, for a node that is used in ways we cannot
    /// see.
    pub fn add_reachable(&mut self) {
        for (used, member) in self.used.iter_mut().zip(self.row.interface) {
            *used |= member.access != Access::Field;
        }
    }

    pub fn add_offset(&mut self) {
        self.has_offset = true;
    }

    pub fn add_tex(&mut self) {
        self.has_tex = true;
    }

    /// The fields that hold the code.
    fn own_members(&self) -> Vec<&'static Member> {
        match self.style {
            Style::Arithmetic => {
                let offset = self.has_offset.then_some(&OFFSET);
                [&DATA].into_iter().chain(offset).collect()
            }
            Style::Words => {
                let is_used = |member: &&Member| self.has_tex || member.name != words::TEX.name;
                words::members(self.row).iter().filter(is_used).collect()
            }
        }
    }

    /// The declaration as one line of `document`.
    pub fn to_text(&self, document: &Document<'_>, decoder: &Decoder) -> Vec<u8> {
        let statement = self.statement(is_x3d(document), decoder);
        [statement.as_bytes(), document.line_end()].concat()
    }

    pub fn statement(&self, is_x3d: bool, decoder: &Decoder) -> String {
        let used = self
            .row
            .interface
            .iter()
            .zip(&self.used)
            .filter_map(|(member, &used)| used.then_some(member))
            .filter(|member| self.style != Style::Words || !words::replaces(member));
        let members: Vec<_> = self
            .own_members()
            .into_iter()
            .chain(used)
            .map(|Member { access, field_type, name }| {
                format!("{} {field_type} {name}", keyword(*access, is_x3d))
            })
            .collect();
        let name = self.row.name;
        let quoted = |decoder: &Decoder| format!("\"{}#{PREFIX}{name}\"", decoder.url(self.style));
        let mut urls = quoted(decoder);
        if !is_marked(urls.as_bytes()) {
            // The usual file is a fallback for viewers, and tells decoders whose node this is.
            urls = format!("[{urls} {}]", quoted(&Decoder::Beside));
        }
        format!("EXTERNPROTO {PREFIX}{name}[{}]{urls}", members.join(" "))
    }
}

pub(crate) fn keyword(access: Access, is_x3d: bool) -> &'static str {
    let (vrml, x3d) = match access {
        Access::Field => ("field", "initializeOnly"),
        Access::ExposedField => ("exposedField", "inputOutput"),
        Access::EventIn => ("eventIn", "inputOnly"),
        Access::EventOut => ("eventOut", "outputOnly"),
    };
    if is_x3d { x3d } else { vrml }
}

fn is_marked(url: &[u8]) -> bool {
    url.windows(URL_MARK.len()).any(|part| part == URL_MARK)
}

/// Whether encode wrote this declaration, or it is another writer's of the word style.
pub(crate) fn is_ours(proto: Proto<'_>) -> bool {
    NodeType::from_coded_name(proto.name()).is_some_and(|row| {
        is_marked_as_ours(proto) || proto.is_extern() && words::declares_words(proto, row)
    })
}

/// Whether this declares a Coded type that only a later release has.
pub(crate) fn is_of_later_release(proto: Proto<'_>) -> bool {
    let plain_name = proto.name().strip_prefix(PREFIX.as_bytes());
    plain_name.is_some_and(|name| NodeType::from_name(name).is_none()) && is_marked_as_ours(proto)
}

fn is_marked_as_ours(proto: Proto<'_>) -> bool {
    if proto.is_extern() { proto.urls().any(is_marked) } else { helper_of(proto).is_some() }
}

/// The Coded nodes in file order: those that we declared, and those pasted in without a
/// declaration.
pub(crate) fn coded_nodes<'d>(
    document: &'d Document<'d>,
) -> impl Iterator<Item = (Node<'d>, &'static NodeType)> {
    let ours: Vec<bool> = document.protos().map(is_ours).collect();
    document.nodes().filter_map(move |node| {
        let row = NodeType::from_coded_name(node.type_name())?;
        let is_coded = match node.proto() {
            Some(proto) => ours[proto.id().index()],
            None => node.field(DATA.name).is_some() || words::is_in_words(node),
        };
        is_coded.then_some((node, row))
    })
}

/// Whether a viewer could not read some Coded node, for want of a declaration with all its fields.
pub(crate) fn lacks_declarations(document: &Document<'_>) -> bool {
    coded_nodes(document).any(|(node, row)| {
        let is_declared = |proto: Proto<'_>, name: &[u8]| {
            let member = row.member(name).map(|member| row.interface[member].name);
            proto.field(name).or_else(|| proto.field(member?)).is_some()
        };
        !node
            .proto()
            .is_some_and(|proto| node.fields().all(|field| is_declared(proto, field.name())))
    })
}

/// Whether decoding would change the scene.
pub(crate) fn is_coded(document: &Document<'_>) -> bool {
    document.protos().any(is_ours) || coded_nodes(document).next().is_some()
}

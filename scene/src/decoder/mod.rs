//! The decoder that lets a stock viewer open a coded scene, and the ways a scene finds it.
//!
//! Coding always writes EXTERNPROTOs. Embedding swaps each for its PROTO afterwards, so the
//! decoder's size never sways what is coded, and [`detach`] swaps them back.

mod protos;

use rustc_hash::FxHashSet;
use vrmlcode_vrml::{self as vrml, Document, Edits, Proto};

use crate::declaration::{Declaration, is_ours};
use crate::input::reparse;
use crate::nodes::{DATA, NodeType, PREFIX, TYPES, words};
use crate::{Error, Style};

/// Where a viewer finds the PROTOs that decode a scene's Coded nodes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decoder {
    /// In [`Style::decoder_file`] beside the scene. Publish [`decoder_text`] under that name.
    #[default]
    Beside,
    /// In the scene itself.
    Embedded,
    /// At this URL, which may be relative to the scene. If it ends with `/`, it is the folder
    /// of [`Style::decoder_file`].
    Url(String),
}

impl Style {
    /// The name of the file that decodes this style in a viewer. It carries the format's version.
    pub fn decoder_file(self) -> &'static str {
        match self {
            Self::Arithmetic => "vrmlcode-1.wrl",
            Self::Words => "vrmlcode-words-1.wrl",
        }
    }
}

/// The content of [`Style::decoder_file`]: a VRML97 file with a PROTO for each Coded type.
pub fn decoder_text(style: Style) -> String {
    let is_coded = |row: &&NodeType| style != Style::Words || !words::members(row).is_empty();
    let rows = TYPES.into_iter().filter(is_coded);
    let mut lines = vec![
        "#VRML V2.0 utf8".into(),
        "# Decodes the Coded nodes of vrmlcode. MIT OR Apache-2.0.".into(),
        protos::helper(style, false),
    ];
    lines.extend(rows.map(|row| protos::coded(row, style, false)));
    lines.join("\n") + "\n"
}

impl Decoder {
    /// The URL of an EXTERNPROTO, without its fragment. Only ASCII is safe in a scene of any
    /// encoding, so all else is percent-encoded, as is what would end a string.
    pub(crate) fn url(&self, style: Style) -> String {
        let Self::Url(url) = self else {
            return style.decoder_file().into();
        };
        let escape = |byte: u8| match byte {
            b'!'..=b'~' if !b"\"\\".contains(&byte) => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let file = url.ends_with('/').then(|| style.decoder_file().into());
        url.bytes().map(escape).chain(file).collect()
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let message = match self {
            Self::Url(url) if url.is_empty() => "must not be an empty URL",
            Self::Url(url) if url.contains('#') => {
                "must be a URL without `#`, since each node's type is put there"
            }
            _ => return Ok(()),
        };
        Err(Error::Option { name: "decoder", message: message.into() })
    }
}

/// The PROTO with the script, if this is a Coded type's PROTO that we embedded.
pub(crate) fn helper_of<'d>(proto: Proto<'d>) -> Option<Proto<'d>> {
    proto.name().strip_prefix(PREFIX.as_bytes())?;
    let is_helper = |used: &Proto<'_>| {
        [Style::Arithmetic, Style::Words]
            .iter()
            .any(|&style| used.name() == protos::helper_name(style).as_bytes())
    };
    proto.body().filter_map(|node| node.proto()).find(is_helper)
}

/// The edits that remove the PROTOs with our scripts.
pub(crate) fn remove_helpers(document: &Document<'_>) -> Edits {
    let helpers = document.protos().filter(|proto| is_ours(*proto)).filter_map(helper_of);
    let mut edits = Edits::new();
    for id in helpers.map(Proto::id).collect::<FxHashSet<_>>() {
        edits.delete(document.proto(id).span());
    }
    edits
}

/// Our declarations, with the type and style of each.
fn declared<'d>(
    document: &'d Document<'d>,
) -> impl Iterator<Item = (Proto<'d>, &'static NodeType, Style)> {
    let ours = document.protos().filter(|proto| is_ours(*proto));
    ours.filter_map(|proto| {
        let row = NodeType::from_coded_name(proto.name())?;
        let is_words = proto.field(DATA.name).is_none() && words::declares_words(proto, row);
        let style = if is_words { Style::Words } else { Style::Arithmetic };
        Some((proto, row, style))
    })
}

/// The styles that a scene declares.
pub(crate) fn styles(document: &Document<'_>) -> Vec<Style> {
    let is_declared = |style: &Style| declared(document).any(|(.., other)| other == *style);
    [Style::Arithmetic, Style::Words].into_iter().filter(is_declared).collect()
}

/// The scene with its declarations made to find `decoder`.
pub(crate) fn link(document: &Document<'_>, decoder: &Decoder) -> Result<Vec<u8>, Error> {
    let is_x3d = is_x3d(document);
    let mut edits = remove_helpers(document);
    if *decoder == Decoder::Embedded {
        // They share the first declaration's line, so that all lines keep their numbers.
        let helpers = styles(document).into_iter();
        let helpers: String = helpers.map(|style| protos::helper(style, is_x3d)).collect();
        edits.insert(document.body_start() as u32, helpers);
    }
    for (proto, row, style) in declared(document) {
        let text = match decoder {
            Decoder::Embedded => protos::coded(row, style, is_x3d),
            _ => Declaration::like(proto, row, style).statement(is_x3d, decoder),
        };
        edits.replace(proto.span(), text);
    }
    Ok(edits.apply(document.source())?)
}

/// Calls `work` on the scene without any embedded decoder, whose nodes would shift the
/// [ranks](crate::rank) that decoding otherwise keeps.
pub(crate) fn detach<T>(
    document: &Document<'_>,
    work: impl FnOnce(&Document<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    if !is_embedded(document) {
        return work(document);
    }
    work(&reparse(&link(document, &Decoder::Beside)?)?)
}

pub(crate) fn is_embedded(document: &Document<'_>) -> bool {
    document.protos().any(|proto| !proto.is_extern() && is_ours(proto))
}

pub(crate) fn is_x3d(document: &Document<'_>) -> bool {
    document.header().is_some_and(|header| document.text(header).starts_with(b"#X3D"))
}

/// Whether the scene's X3D profile and components leave out the Script node.
pub(crate) fn lacks_scripting(document: &Document<'_>) -> bool {
    let mut preamble = document.tokens(vrml::Span::new(0, document.body_start()));
    is_x3d(document)
        && !preamble.any(|token| {
            let word = document.text(token);
            matches!(word, b"Immersive" | b"Full") || word.starts_with(b"Scripting")
        })
}

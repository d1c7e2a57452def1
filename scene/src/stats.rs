//! Where the bytes of a coded scene go.
//!
//! Only the encoder knows what each part of a string cost. For a scene that arrives coded, the
//! split is therefore taken from coding its decoded form again, and fitted to each string's length.
//! Words are measured where they stand.

use std::ops::AddAssign;

use vrmlcode_codec::Cost;
use vrmlcode_vrml::{Document, Node, Span};

use crate::declaration::{coded_nodes, is_coded};
use crate::decode::{data_string, decode_document, each_decoded};
use crate::decoder::{detach, is_embedded};
use crate::encode::{Attempt, CodedNode, encode_parsed};
use crate::input::reparse;
use crate::nodes::{Arrays, words};
use crate::rank::Ranks;
use crate::{Error, Options, Style, Values, gzip_size, input};

const BITS_A_CHARACTER: f64 = 6.0;

/// Where the bytes of a coded scene go. The six parts from `connectivity` to `text` add up to
/// `coded_bytes`; all but `text` are characters of `data` strings, which hold 6 bits each, or
/// of words, whose bits are what gzip spends on them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Whether the input was coded already. Its strings are then measured as they are, but
    /// their split into parts is an estimate.
    pub was_coded: bool,
    /// The size of the plain scene.
    pub plain_bytes: usize,
    /// The size of the coded scene.
    pub coded_bytes: usize,
    /// The size of the coded scene after gzip.
    pub coded_gzipped: usize,
    /// Faces, and any order that is kept.
    pub connectivity: usize,
    /// Points.
    pub positions: usize,
    /// Texture coordinates, normals and colours.
    pub attributes: usize,
    /// Keys and key values.
    pub keys: usize,
    /// The strings' headers and checks.
    pub headers: usize,
    /// Everything outside the strings.
    pub text: usize,
    /// Coded meshes.
    pub meshes: usize,
    /// Coded interpolators.
    pub tracks: usize,
    /// Points that the coded meshes carry.
    pub vertices: usize,
    /// Faces and polylines that the coded meshes carry.
    pub faces: usize,
    /// Keys that the coded interpolators carry.
    pub key_count: usize,
    /// The bits of connectivity, positions and attributes.
    bits: [usize; 3],
}

/// Measures a scene. A plain one is encoded with `options` first.
///
/// # Errors
/// As for [`encode`](crate::encode()).
pub fn stats(input: &[u8], options: &Options) -> Result<Stats, Error> {
    options.validate()?;
    let text = input::read(input, &options.limits)?.text;
    let document = input::parse(&text, &options.limits)?;
    if !is_coded(&document) {
        let (attempt, _) = encode_parsed(&document, options)?;
        let stats = measure(&reparse(&attempt.text)?, &attempt.coded);
        return Ok(Stats { plain_bytes: text.len(), ..stats });
    }

    let plain_text = decode_document(&document)?;
    let plain = reparse(&plain_text)?;
    let options = Options { code_all: true, style: Style::Arithmetic, ..options.clone() };
    let mut attempt = Attempt::new(&plain, &options)?;
    let mut stats = detach(&document, |detached| {
        attempt.translate(&Ranks::new(&plain), &Ranks::new(detached));
        Ok(measure(detached, &attempt.coded))
    })?;
    if is_embedded(&document) {
        stats.text = (stats.text + text.len()).saturating_sub(stats.coded_bytes);
        stats.coded_bytes = text.len();
        stats.coded_gzipped = gzip_size(&text);
    }
    Ok(Stats { was_coded: true, plain_bytes: plain_text.len(), ..stats })
}

/// What the characters of a code are spent on, as an index.
#[derive(Clone, Copy)]
enum Part {
    Connectivity,
    Positions,
    Attributes,
    Keys,
}

/// Something for each [`Part`].
type Parts<T> = [T; 4];

/// Measures a coded scene, given what each part of each node cost.
fn measure(document: &Document<'_>, costs: &[CodedNode]) -> Stats {
    let mut stats = Stats::default();
    let mut words: Parts<Vec<u8>> = Default::default();
    let measured = each_decoded(document, |node, decoded| {
        let arrays = decoded.into_arrays();
        Ok((count(&arrays), word_spans(node, &arrays)))
    });
    for (counts, spans) in measured.into_iter().filter_map(|(_, measured)| measured.ok()) {
        stats += &counts;
        for (part, span) in spans {
            words[part as usize].extend(document.text(span));
        }
    }
    let (strings, headers) = split_strings(document, costs);
    let bytes: Parts<usize> = std::array::from_fn(|part| strings[part] + words[part].len());
    let bits = std::array::from_fn(|part| {
        let packed = if words[part].is_empty() { 0 } else { gzip_size(&words[part]) };
        strings[part] * BITS_A_CHARACTER as usize + packed * u8::BITS as usize
    });
    let (source, [connectivity, positions, attributes, keys]) = (document.source(), bytes);
    Stats {
        coded_bytes: source.len(),
        coded_gzipped: gzip_size(source),
        connectivity,
        positions,
        attributes,
        keys,
        headers,
        text: source.len() - headers - bytes.iter().sum::<usize>(),
        bits,
        ..stats
    }
}

/// The characters of all `data` strings: those of each part, and the rest.
fn split_strings(document: &Document<'_>, costs: &[CodedNode]) -> (Parts<usize>, usize) {
    let length = |node| data_string(node).map_or(0, |data| data.len());
    let mut parts: Parts<f64> = Default::default();
    for coded in costs {
        let Cost { connectivity, positions, attributes, keys, .. } = coded.cost;
        let fit = length(document.node(coded.node)) as f64 / coded.characters as f64;
        for (part, bits) in parts.iter_mut().zip([connectivity, positions, attributes, keys]) {
            *part += bits * (fit / BITS_A_CHARACTER);
        }
    }
    let mut rest: usize = coded_nodes(document).map(|(node, _)| length(node)).sum();
    let parts = parts.map(|part| {
        let part = (part.round() as usize).min(rest);
        rest -= part;
        part
    });
    (parts, rest)
}

/// Where a node's words are. Texture bits count as connectivity.
fn word_spans(node: Node<'_>, arrays: &Arrays) -> Vec<(Part, Span)> {
    let slots = arrays.iter().filter(|_| words::is_in_words(node));
    let spans = slots.filter_map(|(slot, _)| {
        let part = match slot.path {
            "coordIndex" => Part::Connectivity,
            "coord.point" => Part::Positions,
            "texCoord.point" => Part::Attributes,
            "key" | "keyValue" => Part::Keys,
            _ => return None,
        };
        Some((part, words::field_for(node, slot)?.value_span()))
    });
    spans.collect()
}

/// The counts of one decoded node.
fn count(arrays: &Arrays) -> Stats {
    let mut stats = Stats::default();
    for (slot, values) in arrays {
        match (slot.path, values) {
            ("coord.point" | "height", Values::Floats(points)) => {
                stats.vertices = points.len() / slot.width
            }
            ("key", Values::Floats(keys)) => stats.key_count = keys.len(),
            ("coordIndex", Values::Ints(index)) => {
                stats.faces = index.split_inclusive(|&corner| corner < 0).count()
            }
            _ => {}
        }
    }
    stats.tracks = usize::from(stats.key_count > 0);
    stats.meshes = 1 - stats.tracks;
    stats
}

impl Stats {
    /// Bits of connectivity a vertex, unless no points are coded.
    pub fn connectivity_bits_per_vertex(&self) -> Option<f64> {
        self.bits_per_vertex(Part::Connectivity)
    }

    /// Bits of position a vertex, unless no points are coded.
    pub fn position_bits_per_vertex(&self) -> Option<f64> {
        self.bits_per_vertex(Part::Positions)
    }

    /// Bits of attributes a vertex, unless no points are coded.
    pub fn attribute_bits_per_vertex(&self) -> Option<f64> {
        self.bits_per_vertex(Part::Attributes)
    }

    fn bits_per_vertex(&self, part: Part) -> Option<f64> {
        (self.vertices > 0).then(|| self.bits[part as usize] as f64 / self.vertices as f64)
    }
}

/// Sums the figures of several scenes.
impl AddAssign<&Stats> for Stats {
    fn add_assign(&mut self, other: &Self) {
        self.was_coded |= other.was_coded;
        self.plain_bytes += other.plain_bytes;
        self.coded_bytes += other.coded_bytes;
        self.coded_gzipped += other.coded_gzipped;
        self.connectivity += other.connectivity;
        self.positions += other.positions;
        self.attributes += other.attributes;
        self.keys += other.keys;
        self.headers += other.headers;
        self.text += other.text;
        self.meshes += other.meshes;
        self.tracks += other.tracks;
        self.vertices += other.vertices;
        self.faces += other.faces;
        self.key_count += other.key_count;
        self.bits = std::array::from_fn(|part| self.bits[part] + other.bits[part]);
    }
}

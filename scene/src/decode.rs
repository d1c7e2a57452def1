//! Coded nodes back to arrays, and to plain text.
//!
//! Decoding undoes what encode did: the prefix, the `data` and `offset` fields, the emptied
//! arrays and the declarations. Each is found by name, so a node may have been reformatted,
//! moved or pasted elsewhere in between.

use std::borrow::Cow;

use rayon::prelude::*;
use vrmlcode_vrml::{self as vrml, Document, Edits, Field, Node, NodeId, Span, ValueKind};

use crate::declaration::{coded_nodes, is_ours};
use crate::decoder::remove_helpers;
use crate::nodes::{Code, DATA, Decoded, NodeType, OFFSET, PREFIX, Slot, is_blank, words};
use crate::place::Locator;
use crate::{Error, Limits, Place, input};

/// The arrays that one Coded node carries.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DecodedNode {
    /// Where the node is, with its plain type: `IndexedFaceSet`, say.
    pub place: Place,
    /// The arrays. One that is missing here was left in the text, or lives in another node.
    pub arrays: Vec<DecodedArray>,
}

impl DecodedNode {
    /// The values of the array named `field`, such as `coord.point`.
    pub fn array(&self, field: &str) -> Option<&Values> {
        self.arrays.iter().find(|array| array.field == field).map(|array| &array.values)
    }
}

/// One array of a [`DecodedNode`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DecodedArray {
    /// The path from the node to the array: `coordIndex`, `coord.point`, `keyValue`.
    pub field: &'static str,
    /// Numbers a value: 3 for points, 1 for indices.
    pub width: usize,
    /// The numbers.
    pub values: Values,
}

/// The numbers of an array, flat. VRML has no third kind, so this will not grow.
#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    /// Points, attributes, keys or key values.
    Floats(Vec<f32>),
    /// Indices, with -1 after each face as in VRML.
    Ints(Vec<i32>),
}

/// Turns a coded scene into plain VRML97. A scene without Coded nodes comes back as it is.
///
/// The input may be gzipped or in UTF-16; the output is neither.
///
/// # Errors
/// If the input is not VRML97, passes the default [`Limits`], or has a Coded node that is damaged
/// or from a later release.
pub fn decode(input: &[u8]) -> Result<Vec<u8>, Error> {
    decode_with(input, &Limits::default())
}

/// [`decode`] within other limits.
///
/// # Errors
/// As for [`decode`].
pub fn decode_with(input: &[u8], limits: &Limits) -> Result<Vec<u8>, Error> {
    let text = input::read(input, limits)?.text;
    decode_document(&input::parse(&text, limits)?)
}

/// Decodes the arrays of every Coded node, in file order, without printing them.
///
/// # Errors
/// As for [`decode`], except that the text around a string is not examined.
pub fn decode_nodes(input: &[u8]) -> Result<Vec<DecodedNode>, Error> {
    decode_nodes_with(input, &Limits::default())
}

/// [`decode_nodes`] within other limits.
///
/// # Errors
/// As for [`decode_nodes`].
pub fn decode_nodes_with(input: &[u8], limits: &Limits) -> Result<Vec<DecodedNode>, Error> {
    let text = input::read(input, limits)?.text;
    let document = input::parse(&text, limits)?;
    let decoded = all_or_first_error(
        &document,
        each_decoded(&document, |_, decoded| Ok(decoded.into_arrays())),
    )?;
    let mut locator = Locator::new(&document);
    let to_array = |(slot, values): (&Slot, Values)| DecodedArray {
        field: slot.path,
        width: slot.width,
        values,
    };
    let nodes = decoded.into_iter().map(|(node, arrays)| {
        let mut place = locator.place(document.node(node));
        place.node_type.drain(..PREFIX.len());
        DecodedNode { place, arrays: arrays.into_iter().map(to_array).collect() }
    });
    Ok(nodes.collect())
}

pub(crate) fn decode_document(document: &Document<'_>) -> Result<Vec<u8>, Error> {
    let restored = each_decoded(document, |node, decoded| {
        let printed = decoded
            .into_arrays()
            .into_par_iter()
            .map(|(slot, values)| (slot, print(&values, slot, document.line_end())));
        restore_node(document, node, printed.collect())
    });
    let mut edits = remove_declarations(document);
    for (_, node_edits) in all_or_first_error(document, restored)? {
        edits.extend(node_edits);
    }
    Ok(edits.apply(document.source())?)
}

/// Decodes the Coded nodes on all cores and hands each to `consume`. Results are in file order.
pub(crate) fn each_decoded<T: Send>(
    document: &Document<'_>,
    consume: impl Fn(Node<'_>, Decoded) -> Result<T, String> + Sync,
) -> Vec<(NodeId, Result<T, String>)> {
    let coded: Vec<_> = coded_nodes(document).collect();
    coded
        .into_par_iter()
        .map(|(node, row)| {
            (node.id(), decode_node(node, row).and_then(|decoded| consume(node, decoded)))
        })
        .collect()
}

fn all_or_first_error<T>(
    document: &Document<'_>,
    results: Vec<(NodeId, Result<T, String>)>,
) -> Result<Vec<(NodeId, T)>, Error> {
    let damaged = |node, cause| Error::Damaged {
        place: Locator::new(document).place(document.node(node)),
        cause,
    };
    results
        .into_iter()
        .map(|(node, result)| Ok((node, result.map_err(|cause| damaged(node, cause))?)))
        .collect()
}

fn decode_node(node: Node<'_>, row: &NodeType) -> Result<Decoded, String> {
    if words::is_in_words(node) {
        return words::decode(node, row);
    }
    let data = data_string(node).ok_or("it has no data string")?;
    (row.decode)(&Code { data: &data, offset: offset(node)? }).map_err(|error| error.to_string())
}

/// A Coded node's offset, if it has one.
pub(crate) fn offset(node: Node<'_>) -> Result<Option<[i32; 3]>, &'static str> {
    let field = node.field(OFFSET.name).filter(|field| !is_blank(Some(*field)));
    let read = |field: Field<'_>| field.ints().ok()?.try_into().ok();
    field.map(|field| read(field).ok_or("its offset is not three integers")).transpose()
}

/// A Coded node's string, without any white space that an editor wrapped it with.
pub(crate) fn data_string(node: Node<'_>) -> Option<Cow<'_, [u8]>> {
    let data = node.field(DATA.name)?.strings().next()?;
    Some(if data.iter().any(u8::is_ascii_whitespace) {
        data.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect()
    } else {
        Cow::Borrowed(data)
    })
}

fn print(values: &Values, slot: &Slot, line_end: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    match values {
        Values::Floats(values) => vrml::write_floats(&mut text, values, slot.width, line_end),
        Values::Ints(values) => vrml::write_ints(&mut text, values, line_end),
    }
    text
}

/// The edits that make a Coded node plain, given the text of its arrays.
pub(crate) fn restore_node(
    document: &Document<'_>,
    node: Node<'_>,
    arrays: Vec<(&Slot, Vec<u8>)>,
) -> Result<Edits, String> {
    let mut edits = Edits::new();
    let type_start = node.type_span().start as usize;
    edits.delete(Span::new(type_start, type_start + PREFIX.len()));

    if words::is_in_words(node) {
        words::restore(&mut edits, document.source(), node, arrays);
        return Ok(edits);
    }

    let is_added = |field: &Field<'_>| {
        [DATA.name, OFFSET.name].iter().any(|name| name.as_bytes() == field.name())
    };
    let mut removed_to = node.braces().start + 1;
    for mut span in node.fields().filter(is_added).map(Field::span) {
        // Where encode put it, a field takes its space with it. Elsewhere that could join two
        // words.
        if span.start == removed_to + 1 && document.source()[removed_to as usize] == b' ' {
            span.start = removed_to;
            removed_to = span.end;
        }
        edits.delete(span);
    }

    for (slot, text) in arrays {
        fill(&mut edits, node, slot, text)?;
    }
    Ok(edits)
}

/// Writes an array over its placeholder, or adds the field if the placeholder was deleted.
fn fill(edits: &mut Edits, node: Node<'_>, slot: &Slot, text: Vec<u8>) -> Result<(), String> {
    let field_with = |text: &[u8]| [b" ", slot.field.as_bytes(), b" ", text, b" "].concat();
    let Some(owner) = slot.owner(node) else {
        return match slot.holder.as_ref().map(|holder| (holder, node.field(holder.field))) {
            Some((holder, None)) => {
                let opening = format!(" {} {} {{", holder.field, holder.node_type);
                edits.insert(
                    node.braces().end - 1,
                    [opening.as_bytes(), &field_with(&text), b"} "].concat(),
                );
                Ok(())
            }
            Some((_, Some(field))) if field.kind() == ValueKind::Null => Ok(()),
            _ => Err(format!("its data holds {}, but another node stands in its place", slot.path)),
        };
    };
    match owner.field(slot.field) {
        None => edits.insert(owner.braces().end - 1, field_with(&text)),
        Some(field) if field.kind() == ValueKind::Empty => edits.replace(field.value_span(), text),
        Some(_) => {
            return Err(format!("{} is given both in its data and as text", slot.path));
        }
    }
    Ok(())
}

/// The edits that remove our declarations and any embedded decoder.
pub(crate) fn remove_declarations(document: &Document<'_>) -> Edits {
    let mut edits = remove_helpers(document);
    for proto in document.protos().filter(|proto| is_ours(*proto)) {
        edits.delete(with_line_end(document, proto.span()));
    }
    edits
}

/// `span` and the line end that follows it directly, if one does.
fn with_line_end(document: &Document<'_>, mut span: Span) -> Span {
    let rest = &document.source()[span.end as usize..];
    let line_ends = [document.line_end(), b"\r\n", b"\n", b"\r"];
    span.end +=
        line_ends.iter().find(|end| rest.starts_with(end)).map_or(0, |end| end.len() as u32);
    span
}

//! Coded nodes in the word style: which nodes have one, and how its fields are written and read.
//!
//! Words stand where the numbers stood. `code` takes the place of `coordIndex`, and `texCoordIndex`
//! is emptied, so that decoding can put every field back where it was.

use vrmlcode_codec::Keep;
use vrmlcode_codec::words::{self, Deltas, MeshWords, Precision, TrackWords};
use vrmlcode_vrml::{self as vrml, Access, Edits, Field, Node, Proto, Span, ValueKind};

use super::interpolator::{KEY, ORIENTATION, POSITION, ROTATIONS, VECTORS};
use super::mesh::FACE_SET;
use super::slots::{COORD_INDEX, POINTS, ROLES};
use super::{Content, DATA, Decoded, Member, NodeType, Slot, event_stem, is_blank, unreadable};
use crate::Reason;
use crate::plan::{Exposure, Survey};

const CODE: Member = Member::new(Access::Field, "MFInt32", "code");
const POS: Member = Member::new(Access::Field, "SFFloat", "pos");
pub(crate) const TEX: Member = Member::new(Access::Field, "SFFloat", "tex");
const KS: Member = Member::new(Access::Field, "SFInt32", "ks");
const OB: Member = Member::new(Access::Field, "SFInt32", "ob");
const KEYS: Member = Member::new(Access::Field, "MFFloat", "key");
/// Not of the plain type, whose axes a viewer would normalize.
const VALUES: Member = Member::new(Access::Field, "MFFloat", "keyValue");

static TEX_COORDS: &Slot = &ROLES[0].values;
static TEX_INDEX: &Slot = &ROLES[0].index;

/// The fields that hold a type's words; none if it has no word form.
pub(crate) fn members(row: &NodeType) -> &'static [Member] {
    match row.name {
        name if name == FACE_SET.name => &[CODE, POS, TEX],
        name if name == POSITION.name => &[KEYS, KS, VALUES, POS],
        name if name == ORIENTATION.name => &[KEYS, KS, VALUES, OB],
        _ => &[],
    }
}

/// Whether one of the word fields takes the place of this member of the plain type.
pub(crate) fn replaces(member: &Member) -> bool {
    [COORD_INDEX.field, KEYS.name, VALUES.name].contains(&member.name)
}

/// Whether a field or one end of a ROUTE names an interpolator's keys or their values.
pub(crate) fn names_keys(name: &[u8]) -> bool {
    [KEYS, VALUES].iter().any(|array| array.name.as_bytes() == event_stem(name))
}

/// Whether a Coded node is spelled in words.
pub(crate) fn is_in_words(node: Node<'_>) -> bool {
    NodeType::from_coded_name(node.type_name()).is_some_and(|row| {
        let mark = if row.name == FACE_SET.name { CODE } else { KS };
        !members(row).is_empty()
            && node.field(DATA.name).is_none()
            && node.field(mark.name).is_some()
    })
}

/// Whether a declaration is of the word style, whoever wrote it.
pub(crate) fn declares_words(proto: Proto<'_>, row: &NodeType) -> bool {
    let lists = |member: Member| proto.field(member.name).is_some();
    if row.name == FACE_SET.name {
        lists(CODE) && lists(POS)
    } else {
        !members(row).is_empty() && lists(KS)
    }
}

/// Fails if words cannot stand for a node that was read as `content`.
pub(crate) fn admit(
    node: Node<'_>,
    row: &NodeType,
    content: &Content,
    survey: &Survey<'_>,
) -> Result<(), Reason> {
    let cannot = |what: &str| Err(Reason::Uncodable(format!("words cannot carry {what}")));
    if members(row).is_empty() {
        return cannot("this type of node");
    }
    let Content::Mesh { mesh, keep, .. } = content else {
        let is_seen = survey.exposure(node) > Exposure::None
            || survey.has_routed_keys(node)
            || node.fields().filter(|field| names_keys(field.name())).count() > 2;
        return if is_seen {
            Err(Reason::Visible("something else can see its keys, which would be words".into()))
        } else {
            Ok(())
        };
    };
    let has = |slot: &Slot| {
        slot.holder.as_ref().is_some_and(|holder| !is_blank(node.field(holder.field)))
    };
    let lacks_own_texture =
        has(TEX_COORDS) && mesh.tex_coords.as_ref().is_none_or(|texture| texture.values.is_none());
    if mesh.normals.is_some() || has(&ROLES[1].values) {
        cannot("normals")
    } else if mesh.colors.is_some() || has(&ROLES[2].values) {
        cannot("colours")
    } else if mesh.points.is_none() || mesh.coord_index.is_empty() || lacks_own_texture {
        cannot("a mesh whose arrays are not all its own")
    } else if *keep != Keep::default() {
        Err(Reason::Visible("its order must be kept, and words keep none".into()))
    } else {
        Ok(())
    }
}

/// The text that turns a plain node into words.
pub(crate) struct Spelling {
    /// The fields that follow the opening brace.
    pub added: String,
    /// What replaces each array, and the field's new name if it gets one.
    arrays: Vec<(&'static Slot, Option<&'static str>, String)>,
    pub has_texture: bool,
}

impl Spelling {
    pub fn of_mesh(words: &MeshWords) -> Self {
        let mut added = format!("{} {} ", POS.name, number(words.points.step));
        let mut code = Vec::new();
        vrml::write_ints(&mut code, &words.code, b"");
        let mut arrays = vec![
            (&COORD_INDEX, Some(CODE.name), String::from_utf8_lossy(&code).into_owned()),
            (&POINTS, None, list(&words.points.numbers)),
        ];
        if let Some(Deltas { step, numbers }) = &words.tex_coords {
            arrays.push((TEX_COORDS, None, list(numbers)));
            arrays.extend(words.has_texture_bits().then(|| (TEX_INDEX, None, list(&[]))));
            added += &format!("{} {} ", TEX.name, number(*step));
        }
        Self { added, arrays, has_texture: words.tex_coords.is_some() }
    }

    pub fn of_track(words: &TrackWords) -> Self {
        let (name, precision, slot) = match words.precision {
            Precision::Step(step) => (POS.name, number(step), &VECTORS),
            Precision::Bits(bits) => (OB.name, bits.to_string(), &ROTATIONS),
        };
        Self {
            added: format!("{} {} {name} {precision} ", KS.name, words.frames),
            arrays: vec![(&KEY, None, list(&words.keys)), (slot, None, list(&words.values))],
            has_texture: false,
        }
    }

    /// The words that a Coded node has.
    pub fn of_node(node: Node<'_>, row: &NodeType) -> Result<Self, String> {
        Ok(if row.name == FACE_SET.name {
            Self::of_mesh(&mesh_words(node)?)
        } else {
            Self::of_track(&track_words(node, row)?)
        })
    }

    /// All its text, by which repeats are known.
    pub fn text(&self) -> String {
        self.arrays.iter().fold(self.added.clone(), |text, (_, _, array)| text + array)
    }

    /// The changes to the arrays of the plain `node`.
    pub fn replacements(&self, node: Node<'_>) -> Vec<(Span, String)> {
        let mut replacements = Vec::new();
        for (slot, name, text) in &self.arrays {
            let Some(field) = slot.locate(node) else {
                continue;
            };
            replacements.extend(name.map(|name| (field.name_span(), name.to_owned())));
            replacements.push((field.value_span(), text.clone()));
        }
        replacements
    }
}

fn number(value: f32) -> String {
    let mut text = Vec::new();
    vrml::write_float(&mut text, value);
    String::from_utf8_lossy(&text).into_owned()
}

/// Numbers without commas or line ends, which would only cost bytes.
fn list(numbers: &[f32]) -> String {
    let mut text = Vec::new();
    vrml::write_floats(&mut text, numbers, numbers.len(), b"");
    String::from_utf8_lossy(&text).into_owned()
}

/// Decodes a node that [is in words](is_in_words).
pub(crate) fn decode(node: Node<'_>, row: &NodeType) -> Result<Decoded, String> {
    let decoded = if row.name == FACE_SET.name {
        words::decode_mesh(&mesh_words(node)?).map(|mesh| Decoded::Mesh(Box::new(mesh)))
    } else {
        let words = track_words(node, row)?;
        words::decode_track(&words)
            .map(|track| Decoded::Track { track, value_slot: value_slot(row) })
    };
    decoded.map_err(|error| error.to_string())
}

fn value_slot(row: &NodeType) -> &'static Slot {
    if row.name == POSITION.name { &VECTORS } else { &ROTATIONS }
}

fn track_words(node: Node<'_>, row: &NodeType) -> Result<TrackWords, String> {
    let precision = if row.name == POSITION.name {
        Precision::Step(float(node, POS)?)
    } else {
        Precision::Bits(int(node, OB)?)
    };
    Ok(TrackWords {
        keys: floats(node, &KEY)?,
        frames: int(node, KS)?,
        values: floats(node, value_slot(row))?,
        precision,
    })
}

fn mesh_words(node: Node<'_>) -> Result<MeshWords, String> {
    let code = required(node, &CODE)?.ints().map_err(|error| format!("code at {error}"))?;
    let points = Deltas { numbers: floats(node, &POINTS)?, step: float(node, POS)? };
    let numbers = floats(node, TEX_COORDS)?;
    let step = (!numbers.is_empty()).then(|| float(node, TEX)).transpose()?;
    let words = MeshWords { code, points, tex_coords: step.map(|step| Deltas { step, numbers }) };
    let indices = [&COORD_INDEX].into_iter().chain(words.has_texture_bits().then_some(TEX_INDEX));
    match indices.into_iter().find(|slot| !is_blank(slot.locate(node))) {
        Some(slot) => Err(format!("{} is given both in its code and as text", slot.path)),
        None => Ok(words),
    }
}

fn floats(node: Node<'_>, slot: &Slot) -> Result<Vec<f32>, String> {
    match (slot.locate(node), &slot.holder) {
        (Some(field), _) => field.floats().map_err(|error| unreadable(slot, &error)),
        (None, Some(holder))
            if slot.owner(node).is_none() && !is_blank(node.field(holder.field)) =>
        {
            Err(format!("its {} is not a {} written in it", holder.field, holder.node_type))
        }
        (None, _) => Ok(Vec::new()),
    }
}

fn required<'d>(node: Node<'d>, member: &Member) -> Result<Field<'d>, String> {
    node.field(member.name).ok_or_else(|| format!("it has no {}", member.name))
}

fn float(node: Node<'_>, member: Member) -> Result<f32, String> {
    let value = required(node, &member)?.array();
    value.map(|[value]| value).map_err(|error| format!("{} at {error}", member.name))
}

fn int(node: Node<'_>, member: Member) -> Result<i32, String> {
    match required(node, &member)?.ints().as_deref() {
        Ok(&[value]) => Ok(value),
        _ => Err(format!("its {} is not one integer", member.name)),
    }
}

/// The field whose value holds, or stands in the place of, a decoded array.
pub(crate) fn field_for<'d>(node: Node<'d>, slot: &Slot) -> Option<Field<'d>> {
    match slot.path {
        path if path == COORD_INDEX.path => node.field(CODE.name),
        path if path == TEX_INDEX.path => slot.locate(node).or(node.field(TEX.name)),
        _ => slot.locate(node),
    }
}

/// Writes decoded arrays over their words, and removes the fields that only words have.
pub(crate) fn restore(
    edits: &mut Edits,
    source: &[u8],
    node: Node<'_>,
    arrays: Vec<(&Slot, Vec<u8>)>,
) {
    let is_own = |field: &Field<'_>| {
        [CODE, POS, TEX, KS, OB].iter().any(|member| member.name.as_bytes() == field.name())
    };
    let mut spare: Vec<_> = node.fields().filter(is_own).collect();
    for (slot, text) in arrays {
        let Some(field) = field_for(node, slot) else {
            continue;
        };
        if is_own(&field) {
            spare.retain(|other| other.id() != field.id());
            spare.extend(slot.locate(node).filter(|blank| blank.kind() == ValueKind::Empty));
            edits.replace(field.name_span(), slot.field);
        }
        edits.replace(field.value_span(), text);
    }
    let mut removed_to = node.braces().start + 1;
    for mut span in spare.into_iter().map(Field::span) {
        // Where encode put it, a field takes its space with it. Elsewhere that could join two
        // words.
        if span.start == removed_to && source[span.end as usize] == b' ' {
            span.end += 1;
            removed_to = span.end;
        }
        edits.delete(span);
    }
}

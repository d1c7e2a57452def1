//! The arrays that coding may rewrite, paired across the two scenes. All else is text, and has to
//! be the same byte for byte.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Document, Field, Node, NodeId, ValueKind};

use super::column::{DECODED, ORIGINAL, Pair, Quantity, SIDES};
use super::mesh::Topology;
use super::text::{compare_text, compare_tokens};
use super::verdict::{Fault, Rule, Violation};
use crate::minify::tokens;

/// A node type that holds values for geometry, and how geometry refers to it.
pub(super) struct Holder {
    pub node_type: &'static str,
    /// Its own field.
    pub values: &'static str,
    pub quantity: Quantity,
    /// The geometry's field that holds the node.
    pub slot: &'static str,
    /// The geometry's field that indexes the values.
    pub index: &'static str,
    /// The geometry's field that chooses between corners and faces.
    pub per_vertex: Option<&'static str>,
    /// The interpolator whose frames take the place of the values.
    pub morph: Option<&'static str>,
}

pub(super) const COORDINATE: Holder = Holder {
    node_type: "Coordinate",
    values: "point",
    quantity: Quantity::Position,
    slot: "coord",
    index: "coordIndex",
    per_vertex: None,
    morph: Some("CoordinateInterpolator"),
};

pub(super) const ATTRIBUTES: [Holder; 3] = [
    Holder {
        node_type: "TextureCoordinate",
        values: "point",
        quantity: Quantity::TexCoord,
        slot: "texCoord",
        index: "texCoordIndex",
        per_vertex: None,
        morph: None,
    },
    Holder {
        node_type: "Normal",
        values: "vector",
        quantity: Quantity::Normal,
        slot: "normal",
        index: "normalIndex",
        per_vertex: Some("normalPerVertex"),
        morph: Some("NormalInterpolator"),
    },
    Holder {
        node_type: "Color",
        values: "color",
        quantity: Quantity::Color,
        slot: "color",
        index: "colorIndex",
        per_vertex: Some("colorPerVertex"),
        morph: None,
    },
];

/// What a node's arrays are for.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Geometry(Topology),
    Values(&'static Holder),
    Grid,
    Track(Quantity),
}

impl Role {
    /// `None` for a node without such arrays, and for a PROTO that borrows a built-in name.
    pub fn of(node: Node<'_>) -> Option<Self> {
        Some(match built_in_type(node)? {
            b"IndexedFaceSet" => Self::Geometry(Topology::Polygons),
            b"IndexedLineSet" => Self::Geometry(Topology::Polylines),
            b"PointSet" => Self::Geometry(Topology::Points),
            b"ElevationGrid" => Self::Grid,
            b"PositionInterpolator" => Self::Track(Quantity::AnimatedPosition),
            b"CoordinateInterpolator" => Self::Track(Quantity::MorphPoint),
            b"OrientationInterpolator" => Self::Track(Quantity::Rotation),
            b"ScalarInterpolator" => Self::Track(Quantity::AnimatedScalar),
            b"ColorInterpolator" => Self::Track(Quantity::Color),
            b"NormalInterpolator" => Self::Track(Quantity::Normal),
            name => Self::Values(holders().find(|holder| holder.node_type.as_bytes() == name)?),
        })
    }

    /// The fields that hold arrays, with their quantity unless they are indices.
    fn arrays(self) -> Vec<(&'static str, Option<Quantity>)> {
        match self {
            Self::Geometry(Topology::Points) => Vec::new(),
            Self::Geometry(_) => holders().map(|holder| (holder.index, None)).collect(),
            Self::Values(holder) => vec![(holder.values, Some(holder.quantity))],
            Self::Grid => vec![("height", Some(Quantity::Height))],
            Self::Track(quantity) => {
                vec![("key", Some(Quantity::Time)), ("keyValue", Some(quantity))]
            }
        }
    }
}

pub(super) fn holders() -> impl Iterator<Item = &'static Holder> {
    std::iter::once(&COORDINATE).chain(&ATTRIBUTES)
}

pub(super) fn built_in_type(node: Node<'_>) -> Option<&[u8]> {
    node.proto().is_none().then(|| node.type_name())
}

enum Numbers {
    Floats(Vec<f32>),
    Indices(Vec<i32>),
}

/// One array in both scenes, parsed when it is first needed.
struct Array<'d> {
    fields: Pair<Field<'d>>,
    quantity: Option<Quantity>,
    changed: bool,
    numbers: Pair<OnceLock<Result<Numbers, String>>>,
}

impl Array<'_> {
    fn numbers(&self, side: usize) -> &Result<Numbers, String> {
        let side = if self.changed { side } else { ORIGINAL };
        self.numbers[side].get_or_init(|| {
            let numbers = match self.quantity {
                Some(quantity) => self.fields[side].vectors(quantity.width()).map(Numbers::Floats),
                None => self.fields[side].ints().map(Numbers::Indices),
            };
            numbers.map_err(|error| error.cause().to_owned())
        })
    }
}

pub(super) struct Arrays<'d> {
    document: &'d Document<'d>,
    arrays: FxHashMap<(NodeId, &'static str), Array<'d>>,
}

impl<'d> Arrays<'d> {
    /// Pairs the arrays, provided that all text around them is the same, or all its tokens.
    pub fn pair(documents: Pair<&'d Document<'d>>, minified: bool) -> Result<Self, Violation> {
        let found = documents.map(find_arrays);
        let compare = if minified { compare_tokens } else { compare_text };
        compare(
            documents,
            found
                .each_ref()
                .map(|found| found.iter().map(|array| array.field.value_span()).collect()),
        )?;
        let [original, decoded] = found;
        let arrays = original.into_iter().zip(decoded).map(|(original, decoded)| {
            let fields = [original.field, decoded.field];
            let [before, after] =
                SIDES.map(|side| tokens(documents[side], fields[side].value_span()));
            let changed = if minified {
                before.ne(after)
            } else {
                fields[ORIGINAL].text() != fields[DECODED].text()
            };
            (
                original.key,
                Array { fields, quantity: original.quantity, changed, numbers: Default::default() },
            )
        });
        Ok(Self { document: documents[ORIGINAL], arrays: arrays.collect() })
    }

    pub fn changed_count(&self) -> usize {
        self.arrays.values().filter(|array| array.changed).count()
    }

    pub fn is_changed(&self, node: Node<'_>, name: &'static str) -> bool {
        self.arrays.get(&(node.id(), name)).is_some_and(|array| array.changed)
    }

    pub fn has_changes(&self, node: Node<'_>) -> bool {
        Role::of(node)
            .is_some_and(|role| role.arrays().iter().any(|(name, _)| self.is_changed(node, name)))
    }

    /// Whether one of a node's arrays holds other numbers, and not just other spellings.
    pub fn has_other_floats(&self, node: Node<'_>) -> bool {
        let differs = |name| self.floats(node, name).is_some_and(|[before, after]| before != after);
        let arrays = Role::of(node).map(Role::arrays).unwrap_or_default();
        arrays.iter().any(|(name, _)| self.is_changed(node, name) && differs(name))
    }

    /// An array that is not plain numbers on both sides may not change at all.
    pub fn check_readable(&self, node: NodeId) -> Result<(), Fault> {
        for (name, _) in Role::of(self.document.node(node)).map(Role::arrays).unwrap_or_default() {
            let Some(array) = self.arrays.get(&(node, name)).filter(|array| array.changed) else {
                continue;
            };
            if let Some(cause) = SIDES.iter().find_map(|&side| array.numbers(side).as_ref().err()) {
                return Err(Fault::new(
                    Rule::Text,
                    format!("{name} changed and cannot be compared: {cause}"),
                ));
            }
        }
        Ok(())
    }

    /// Empty if the field is not given, and `None` if it is not plain numbers.
    pub fn floats(&self, node: Node<'_>, name: &'static str) -> Option<Pair<&[f32]>> {
        self.read(node, name, |numbers| match numbers {
            Numbers::Floats(values) => Some(values),
            Numbers::Indices(_) => None,
        })
    }

    /// Empty if the field is not given, and `None` if it is not plain numbers.
    pub fn indices(&self, node: Node<'_>, name: &'static str) -> Option<Pair<&[i32]>> {
        self.read(node, name, |numbers| match numbers {
            Numbers::Indices(values) => Some(values),
            Numbers::Floats(_) => None,
        })
    }

    fn read<T>(
        &self,
        node: Node<'_>,
        name: &'static str,
        pick: impl Fn(&Numbers) -> Option<&Vec<T>>,
    ) -> Option<Pair<&[T]>> {
        let Some(array) = self.arrays.get(&(node.id(), name)) else {
            return node.field(name).is_none().then_some([&[], &[]]);
        };
        let [original, decoded] = SIDES.map(|side| pick(array.numbers(side).as_ref().ok()?));
        Some([original?, decoded?])
    }
}

struct Found<'d> {
    key: (NodeId, &'static str),
    field: Field<'d>,
    quantity: Option<Quantity>,
}

/// The arrays of one scene in file order.
fn find_arrays<'d>(document: &'d Document<'d>) -> Vec<Found<'d>> {
    let mut found = Vec::new();
    for node in document.nodes() {
        for (name, quantity) in Role::of(node).map(Role::arrays).unwrap_or_default() {
            let field = node
                .field(name)
                .filter(|field| matches!(field.kind(), ValueKind::Numbers | ValueKind::Empty));
            found.extend(field.map(|field| Found { key: (node.id(), name), field, quantity }));
        }
    }
    found.sort_by_key(|array| array.field.value_span().start);
    found
}

//! Gathers one Coordinate, its meshes and their attributes into a [`Group`], and compares that.

use vrmlcode_vrml::{Field, Node, ValueKind};

use super::arrays::{ATTRIBUTES, COORDINATE, Holder, Role, holders};
use super::column::{Column, DECODED, ORIGINAL, Pair, SIDES};
use super::group::{Group, Match};
use super::mesh::{Attribute, Topology};
use super::scenes::Comparison;
use super::verdict::{Fault, Rule};
use crate::Style;

impl<'a> Comparison<'a> {
    pub fn meshes_of(&self, coordinate: Node<'a>) -> Vec<Node<'a>> {
        let owners = self.wiring.holding_fields(coordinate).filter_map(Field::owner);
        let is_its_mesh = |owner: &Node| {
            matches!(Role::of(*owner), Some(Role::Geometry(_)))
                && held(*owner, &COORDINATE).is_some_and(|node| node.id() == coordinate.id())
        };
        owners.filter(is_its_mesh).collect()
    }

    /// Returns `None` if nothing in the group changed.
    pub fn compare_group(
        &self,
        coordinate: Option<Node<'a>>,
        meshes: &[Node<'a>],
    ) -> Result<Option<Match>, (Node<'a>, Fault)> {
        let attributes = meshes
            .iter()
            .flat_map(|&mesh| ATTRIBUTES.iter().filter_map(move |holder| held(mesh, holder)));
        if !meshes
            .iter()
            .copied()
            .chain(coordinate)
            .chain(attributes)
            .any(|node| self.has_changes(node))
        {
            return Ok(None);
        }
        let culprit = |fault: Fault| {
            let only_mesh = (meshes.len() == 1).then_some(0);
            let mesh = fault.mesh.or(only_mesh).map(|mesh| meshes[mesh]);
            (mesh.or(coordinate).unwrap_or_else(|| meshes[0]), fault)
        };
        let columns =
            coordinate.map(|node| self.columns(node, &COORDINATE)).transpose().map_err(culprit)?;
        let ordered = coordinate.is_some_and(|node| self.fixed.contains(&node.id()));
        let mut group = Group::new(columns.unwrap_or_default(), ordered).map_err(culprit)?;
        group.any_diagonal = self.options.style == Style::Words
            || meshes.iter().all(|mesh| self.in_words.contains(&mesh.id()));
        for &mesh in meshes {
            self.add_mesh(&mut group, mesh).map_err(|fault| (mesh, fault))?;
            self.spend(std::mem::take(&mut group.kept_values)).map_err(culprit)?;
        }
        self.spend(group.frame_values()).map_err(culprit)?;
        group.compare(&[]).map(Some).map_err(culprit)
    }

    fn add_mesh(&self, group: &mut Group<'a>, mesh: Node<'a>) -> Result<(), Fault> {
        let Some(Role::Geometry(topology)) = Role::of(mesh) else {
            return Ok(());
        };
        let indices = |holder: &Holder| match topology {
            Topology::Points => Some([&[][..]; 2]),
            _ => self.arrays.indices(mesh, holder.index),
        };
        let per_vertex = |holder: &Holder| match holder.per_vertex.and_then(|name| mesh.field(name))
        {
            Some(field) => field.bool().ok(),
            None => Some(true),
        };
        let coord_index = indices(&COORDINATE);
        let mut understood = coord_index.is_some();
        let draws_nothing = topology != Topology::Points
            && coord_index.is_some_and(|index| index.iter().all(|index| index.is_empty()));
        let mut attributes = Vec::new();
        for holder in &ATTRIBUTES {
            let Some(columns) = self.attribute_columns(mesh, holder, draws_nothing)? else {
                continue;
            };
            match (indices(holder), per_vertex(holder)) {
                (Some(index), Some(per_vertex)) if coord_index.is_some() => {
                    attributes.push(Attribute {
                        quantity: holder.quantity,
                        per_vertex,
                        index,
                        columns,
                    });
                }
                _ => {
                    understood = false;
                    group.keep_as_is(&columns)?;
                }
            }
        }
        if !understood {
            group.ordered = true;
            let differs =
                |holder: &&Holder| indices(holder).is_some_and(|index| !same_faces(index));
            if let Some(holder) = holders().find(differs) {
                let message =
                    format!("{} changed, although it is not known how it is used", holder.index);
                return Err(Fault::new(Rule::Order, message));
            }
        }
        let ordered = self.options.keep_order || self.wiring.fixes_geometry(mesh);
        group.add_mesh(topology, coord_index.unwrap_or_default(), attributes, ordered)
    }

    /// The values of one of a mesh's attributes, or `None` if it has none to compare. They are
    /// empty where each corner has to keep its entry instead.
    fn attribute_columns(
        &self,
        mesh: Node<'a>,
        holder: &Holder,
        draws_nothing: bool,
    ) -> Result<Option<Vec<Column<'a>>>, Fault> {
        let node = held(mesh, holder);
        let has_same_index = !self.arrays.is_changed(mesh, holder.index);
        let is_given = mesh.field(holder.slot).is_some_and(|field| field.kind() != ValueKind::Null);
        // Values that a mesh without faces only stores are compared where they are drawn.
        let is_stored = draws_nothing && node.is_some_and(|node| node.uses().next().is_some());
        if has_same_index && (!is_given || is_stored) {
            return Ok(None);
        }
        let node = node.filter(|node| !self.fixed.contains(&node.id()));
        let columns = node.map(|node| self.columns(node, holder)).transpose()?.unwrap_or_default();
        let is_blank = |values: &Column| values.values.iter().all(|values| values.is_empty());
        if columns.first().is_some_and(is_blank) {
            return Ok((!has_same_index).then(Vec::new));
        }
        Ok(Some(columns))
    }

    /// A node's values, then each frame that is routed into them. Empty if they are unknown.
    pub fn columns(&self, node: Node<'a>, holder: &Holder) -> Result<Vec<Column<'a>>, Fault> {
        let Some(base) = self.column(node, holder.values, holder.quantity) else {
            return Ok(Vec::new());
        };
        let mut columns = vec![base];
        for morph in self.wiring.morphs(node) {
            let Some(Role::Track(quantity)) = Role::of(morph) else {
                continue;
            };
            let Some(frames) = self.column(morph, "keyValue", quantity) else {
                continue;
            };
            self.spend(frames.values[ORIGINAL].len())?;
            let sizes = base.values.map(<[f32]>::len);
            let keys = frames.values[ORIGINAL].len() / sizes[ORIGINAL];
            if frames.values[DECODED].len() != keys * sizes[DECODED] {
                let message = format!(
                    "the frames of the interpolator on line {} no longer fit",
                    morph.line()
                );
                return Err(Fault::new(Rule::Keys, message));
            }
            columns.extend((0..keys).map(|key| {
                let values =
                    SIDES.map(|side| &frames.values[side][key * sizes[side]..][..sizes[side]]);
                Column { values, ..frames }
            }));
        }
        Ok(columns)
    }
}

/// The node in one of a mesh's slots, if it is of the type that belongs there.
pub(super) fn held<'d>(mesh: Node<'d>, holder: &Holder) -> Option<Node<'d>> {
    let node = mesh.field(holder.slot)?.node()?;
    matches!(Role::of(node), Some(Role::Values(found)) if found.node_type == holder.node_type)
        .then_some(node)
}

/// Whether two indices are the same but for the last terminator, which is optional.
fn same_faces(index: Pair<&[i32]>) -> bool {
    let [original, decoded] = index.map(|index| index.strip_suffix(&[-1]).unwrap_or(index));
    original == decoded
}

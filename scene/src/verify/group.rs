//! The unit of comparison: one array of points with every mesh that indexes it.
//!
//! A group passes if there is one bijection between its original and decoded points under which
//! all values are within their bounds and each mesh has the same faces. The bijection may come
//! from a hint or from a search. Neither is trusted: [`Group::check`] alone decides.

use rustc_hash::FxHashSet;

use super::column::{Column, DECODED, ORIGINAL, Pair, Quantity, SIDES, longest_side};
use super::effort::Effort;
use super::faces::FaceComparer;
use super::matching::find_bijection;
use super::mesh::{Attribute, Channel, Mesh, Topology};
use super::verdict::{Fault, Rule, WorstErrors};

pub(super) struct Group<'a> {
    /// The values that belong to each point: its position first, then its morph frames and the
    /// attributes without an index of their own. Empty if the points cannot be known.
    pub columns: Vec<Column<'a>>,
    pub meshes: Vec<Mesh<'a>>,
    /// Whether the points will move in unknown ways, so that no polygon counts as flat.
    pub all_bent: bool,
    /// Whether even a bent polygon may start at another corner, as in the word style.
    pub any_diagonal: bool,
    /// Whether the points have to keep their order.
    pub ordered: bool,
    /// The attribute arrays that are among the columns, by their address.
    joined: FxHashSet<usize>,
    /// How many values [`keep_as_is`](Self::keep_as_is) has compared.
    pub kept_values: usize,
    worst: WorstErrors,
}

/// A group that passed.
pub(super) struct Match {
    pub worst: WorstErrors,
    /// The original of each decoded point, or `None` if the order was kept.
    pub originals: Option<Vec<u32>>,
    /// The original points that might as well be paired otherwise. Empty if there are none.
    pub ambiguous: Vec<bool>,
}

impl<'a> Group<'a> {
    /// Starts a group from its positions and morph frames, which are equally long on each side.
    pub fn new(columns: Vec<Column<'a>>, ordered: bool) -> Result<Self, Fault> {
        if let Some(positions) = columns.first() {
            let [before, after] = SIDES.map(|side| positions.count(side));
            if before != after {
                return Err(Fault::new(Rule::Faces, format!("{before} points became {after}")));
            }
        }
        let ordered = ordered || columns.is_empty();
        Ok(Self {
            columns,
            meshes: Vec::new(),
            all_bent: false,
            any_diagonal: false,
            ordered,
            joined: FxHashSet::default(),
            kept_values: 0,
            worst: WorstErrors::default(),
        })
    }

    pub fn point_count(&self) -> Option<usize> {
        self.columns.first().map(|positions| positions.count(ORIGINAL))
    }

    /// Adds a mesh. If it is `ordered`, its faces have to keep their order and first corners.
    pub fn add_mesh(
        &mut self,
        topology: Topology,
        coord_index: Pair<&'a [i32]>,
        attributes: Vec<Attribute<'a>>,
        ordered: bool,
    ) -> Result<(), Fault> {
        let mut mesh = Mesh::new(topology, coord_index, ordered)?;
        let count = self.point_count();
        match SIDES.map(|side| count.and_then(|count| mesh.stray_index(side, count))) {
            [Some(_), _] => self.ordered = true,
            [None, Some(index)] => {
                return Err(Fault::new(Rule::Faces, format!("index {index} names no point")));
            }
            [None, None] => {}
        }
        for attribute in attributes {
            self.add_attribute(&mut mesh, attribute)?;
        }
        self.meshes.push(mesh);
        Ok(())
    }

    fn add_attribute(
        &mut self,
        mesh: &mut Mesh<'a>,
        attribute: Attribute<'a>,
    ) -> Result<(), Fault> {
        let noun = attribute.quantity.noun();
        if attribute.per_vertex && attribute.index.iter().all(|index| index.is_empty()) {
            let covers_points = |values: &Column| {
                let shorter = values.count(ORIGINAL).min(values.count(DECODED));
                self.point_count().is_some_and(|count| shorter >= count)
            };
            if let Some(values) = attribute.columns.first().filter(|values| covers_points(values)) {
                // Many meshes may share both the points and these values.
                if self.joined.insert(values.values[ORIGINAL].as_ptr().addr()) {
                    self.columns.extend(attribute.columns);
                }
                return Ok(());
            }
            if attribute.columns.is_empty() || mesh.topology == Topology::Points {
                self.ordered = true;
                return self.keep_as_is(&attribute.columns);
            }
        }
        let channel = Channel::new(&attribute, mesh);
        if !channel.is_complete(ORIGINAL, mesh) {
            // Viewers differ on what a broken index means, so nothing may move.
            mesh.ordered = true;
            if attribute.index[ORIGINAL] != attribute.index[DECODED] {
                return Err(Fault::new(Rule::Order, format!("the faulty {noun} index changed")));
            }
            self.ordered |= attribute.per_vertex && attribute.index[ORIGINAL].is_empty();
            return self.keep_as_is(&attribute.columns);
        }
        if !channel.is_complete(DECODED, mesh) {
            return Err(Fault::new(Rule::Faces, format!("a face has lost its {noun}")));
        }
        mesh.channels.push(channel);
        Ok(())
    }

    /// Compares values that no face is known to use, and that therefore have to stay in order.
    pub fn keep_as_is(&mut self, columns: &[Column]) -> Result<(), Fault> {
        self.kept_values += columns.iter().map(|column| column.count(ORIGINAL)).sum::<usize>();
        columns.iter().try_for_each(|column| column.compare_in_order(&mut self.worst))
    }

    /// Compares the two sides. `hint` may name the original of each decoded point.
    pub fn compare(&self, hint: &[u32]) -> Result<Match, Fault> {
        let found = |worst, originals, ambiguous| Match { worst, originals, ambiguous };
        if self.ordered {
            return Ok(found(self.check(None)?, None, Vec::new()));
        }
        if self.is_bijection(hint)
            && let Ok(worst) = self.check(Some(hint))
        {
            return Ok(found(worst, Some(hint.to_vec()), Vec::new()));
        }
        let positions = self.columns[0].values;
        if positions[ORIGINAL] == positions[DECODED]
            && let Ok(worst) = self.check(None)
        {
            return Ok(found(worst, None, Vec::new()));
        }
        let (originals, ambiguous) = find_bijection(self)?;
        if !self.is_bijection(&originals) {
            return Err(Fault::new(Rule::Faces, "the points do not pair up"));
        }
        Ok(found(self.check(Some(&originals))?, Some(originals), ambiguous))
    }

    fn is_bijection(&self, originals: &[u32]) -> bool {
        let mut unseen = vec![true; originals.len()];
        self.point_count() == Some(originals.len())
            && originals
                .iter()
                .all(|&point| unseen.get_mut(point as usize).is_some_and(std::mem::take))
    }

    fn check(&self, originals: Option<&[u32]>) -> Result<WorstErrors, Fault> {
        let mut worst = self.worst;
        let original_of = |point: usize| originals.map_or(point, |all| all[point] as usize);
        for column in &self.columns {
            let pairs =
                (0..self.point_count().unwrap_or(0)).map(|point| [original_of(point), point]);
            column.compare(pairs, &mut worst).map_err(|fault| self.note_order(fault))?;
        }
        let effort = Effort::for_size(self.size());
        let comparer = FaceComparer { group: self, originals, effort: &effort };
        for mesh in 0..self.meshes.len() {
            comparer.compare_mesh(mesh, &mut worst).map_err(|fault| fault.in_mesh(mesh))?;
        }
        if worst.position > 0.0 {
            let side = longest_side(self.columns[0].values[ORIGINAL], Quantity::Position.width());
            worst.position_share = if side > 0.0 { worst.position / side } else { 0.0 };
        }
        Ok(worst)
    }

    fn note_order(&self, mut fault: Fault) -> Fault {
        if self.ordered {
            fault.message += " (these points have to keep their order)";
        }
        fault
    }

    /// How many values of morph frames the comparison of the faces may look at.
    pub fn frame_values(&self) -> usize {
        let frames = |columns: &[Column]| columns.len().saturating_sub(1);
        let of_mesh = |mesh: &Mesh| {
            let of_channels = mesh.channels.iter().map(|channel| frames(&channel.columns));
            (frames(&self.columns) + of_channels.sum::<usize>()) * mesh.index_len()
        };
        self.meshes.iter().map(of_mesh).sum()
    }

    /// How many points and corners there are.
    pub fn size(&self) -> usize {
        let corners: usize = self.meshes.iter().map(Mesh::index_len).sum();
        corners + self.point_count().unwrap_or(0)
    }
}

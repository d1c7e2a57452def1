//! Compares two parsed scenes: the text, then each node, then cracks, and last the motion.
//!
//! Only what is spelt differently is compared as numbers, so a node that stayed plain passes
//! whatever it holds.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use vrmlcode_vrml::{Document, Node, NodeId};

use super::arrays::{Arrays, COORDINATE, Role};
use super::borders::find_gaps;
use super::bounds::{Bounds, ground_side};
use super::column::{Column, ORIGINAL, Pair, Quantity, longest_side};
use super::cracks::{Cloud, find_cracks};
use super::gather::held;
use super::motion::{Orders, Stage, play};
use super::tracks::compare_timing;
use super::verdict::{Fault, Rule, Verdict, Violation, WorstErrors};
use super::wiring::Wiring;
use crate::Options;
use crate::place::Locator;

/// An array that many nodes share may be compared once for each. So many such values are allowed in
/// any scene, and so many more for each of its bytes.
const SHARED_VALUES: usize = 20_000_000;
const SHARED_VALUES_A_BYTE: usize = 10;

/// `in_words` are the nodes that were decoded from the word style.
pub(super) fn compare<'d>(
    documents: Pair<&'d Document<'d>>,
    in_words: &FxHashSet<NodeId>,
    options: &Options,
) -> Verdict {
    let arrays = match Arrays::pair(documents, options.minify) {
        Ok(arrays) => arrays,
        Err(violation) => {
            return Verdict { violations: vec![violation], ..Verdict::default() };
        }
    };
    let mut verdict = Verdict { arrays_compared: arrays.changed_count(), ..Verdict::default() };
    if verdict.arrays_compared == 0 {
        return verdict;
    }
    let document = documents[ORIGINAL];
    let nodes: Vec<Node> = document.nodes().filter(|&node| Role::of(node).is_some()).collect();
    let unreadable =
        nodes.par_iter().filter_map(|&node| Some((node, arrays.check_readable(node.id()).err()?)));
    let mut faults: Vec<_> = unreadable.collect();
    if faults.is_empty() {
        let wiring = Wiring::new(document, &arrays);
        let moves_otherwise = |node: &&Node| match Role::of(**node) {
            None | Some(Role::Track(Quantity::Color | Quantity::Normal)) => false,
            Some(role) => matches!(role, Role::Track(_)) && arrays.has_other_floats(**node),
        };
        // Where no number may change, there is nothing that playing could add.
        let moving = nodes.iter().find(moves_otherwise).filter(|_| !options.lossless).copied();
        let stage = moving.map(|_| Stage::new(&wiring, &arrays)).unwrap_or_default();
        let comparison = Comparison::new(&arrays, &wiring, &stage, options, &nodes, in_words);
        let found = comparison.run(&nodes, moving, &mut verdict).into_iter();
        faults.extend(found.map(|(node, fault)| (document.node(node.id()), fault)));
    }

    faults.sort_by_key(|(node, _)| node.id());
    faults.dedup_by_key(|(node, _)| node.id());
    let mut locator = Locator::new(document);
    for (node, Fault { rule, message, .. }) in faults {
        let place = locator.place(node);
        verdict.violations.push(Violation { rule, message, line: place.line, place: Some(place) });
    }
    verdict
}

pub(super) struct Comparison<'a> {
    pub arrays: &'a Arrays<'a>,
    pub wiring: &'a Wiring<'a>,
    pub options: &'a Options,
    /// The nodes whose values have to keep their count and order.
    pub fixed: FxHashSet<NodeId>,
    pub in_words: &'a FxHashSet<NodeId>,
    /// The nodes of which an array, or a morph, is spelt differently.
    changed: FxHashSet<NodeId>,
    stage: &'a Stage,
    bounds: Bounds<'a>,
    /// How many values of shared arrays and morphs have been looked at.
    shared_values: AtomicUsize,
}

impl<'a> Comparison<'a> {
    fn new(
        arrays: &'a Arrays<'a>,
        wiring: &'a Wiring<'a>,
        stage: &'a Stage,
        options: &'a Options,
        nodes: &[Node<'a>],
        in_words: &'a FxHashSet<NodeId>,
    ) -> Self {
        let is_fixed = |node: &&Node<'a>| match Role::of(**node) {
            Some(Role::Values(holder)) => options.keep_order || wiring.fixes_values(**node, holder),
            _ => false,
        };
        let fixed = nodes.iter().filter(is_fixed).map(|node| node.id()).collect();
        let is_changed = |node: &&Node<'a>| {
            wiring.morphs(**node).chain([**node]).any(|node| arrays.has_changes(node))
        };
        Self {
            changed: nodes.iter().filter(is_changed).map(|node| node.id()).collect(),
            shared_values: AtomicUsize::new(0),
            arrays,
            wiring,
            options,
            fixed,
            in_words,
            stage,
            bounds: Bounds::new(options, wiring, stage),
        }
    }

    /// `moving` is the first track that may move a vertex otherwise, if there is one.
    fn run(
        &self,
        nodes: &[Node<'a>],
        moving: Option<Node<'a>>,
        verdict: &mut Verdict,
    ) -> Vec<(Node<'a>, Fault)> {
        let outcomes: Vec<_> = nodes.par_iter().map(|&node| self.compare_node(node)).collect();
        // Which nodes came too late depends on the threads, so none of the outcomes is used.
        if let Err(fault) = self.spend(0) {
            return vec![(nodes[0], fault)];
        }
        let (mut faults, mut clouds) = (Vec::new(), Vec::new());
        for outcome in outcomes {
            match outcome {
                Ok((errors, cloud)) => {
                    verdict.worst.merge(&errors);
                    clouds.extend(cloud);
                }
                Err(fault) => faults.push(fault),
            }
        }
        faults.extend(find_cracks(self.wiring, &clouds));
        faults.extend(find_gaps(self.arrays, nodes));
        match moving {
            Some(track) if faults.is_empty() => self.compare_motion(track, &clouds, verdict),
            _ => faults,
        }
    }

    /// Accounts for looking at `values` of an array that other nodes may look at too.
    pub fn spend(&self, values: usize) -> Result<(), Fault> {
        let allowed = SHARED_VALUES + SHARED_VALUES_A_BYTE * self.wiring.document.source().len();
        if self.shared_values.fetch_add(values, Ordering::Relaxed) + values <= allowed {
            return Ok(());
        }
        let message =
            "too many nodes of the scene share large arrays or morphs to compare them all";
        Err(Fault::new(Rule::Undecided, message))
    }

    fn compare_motion(
        &self,
        track: Node<'a>,
        clouds: &[Cloud],
        verdict: &mut Verdict,
    ) -> Vec<(Node<'a>, Fault)> {
        let orders: Orders = clouds
            .iter()
            .filter_map(|cloud| {
                Some((cloud.node.id(), cloud.found.as_ref()?.originals.as_deref()?))
            })
            .collect();
        let document = self.wiring.document;
        let playback = play(self.stage, &orders, document, self.options);
        verdict.motion = playback.worst;
        if playback.is_partial && playback.faults.is_empty() {
            let message = "the scene is too large, with USE and PROTO unfolded, to play all its \
                           motion; everything else holds";
            return vec![(track, Fault::new(Rule::Undecided, message))];
        }
        // A morph is played with its points as they were paired. Where that took a guess, the fault
        // may lie in the guess.
        let is_guessed = |cloud: &&Cloud| {
            cloud.found.as_ref().is_some_and(|found| found.ambiguous.contains(&true))
                && self.wiring.morphs(cloud.node).next().is_some()
        };
        let guessed: FxHashSet<_> =
            clouds.iter().filter(is_guessed).map(|cloud| cloud.node.id()).collect();
        let judge = |(mesh, mut fault): (NodeId, Fault)| {
            let mesh = document.node(mesh);
            if held(mesh, &COORDINATE).is_some_and(|points| guessed.contains(&points.id())) {
                fault.rule = Rule::Undecided;
                fault.message += ", unless points that are alike were paired wrongly; keeping the order settles that";
            }
            (mesh, fault)
        };
        playback.faults.into_iter().map(judge).collect()
    }

    /// A mesh is compared when its Coordinate node has its turn, if it has one.
    fn compare_node(
        &self,
        node: Node<'a>,
    ) -> Result<(WorstErrors, Option<Cloud<'a>>), (Node<'a>, Fault)> {
        let mut worst = WorstErrors::default();
        let outcome = match Role::of(node) {
            Some(Role::Values(holder)) if holder.quantity == Quantity::Position => {
                let found = self.compare_group(Some(node), &self.meshes_of(node))?;
                let worst = found.as_ref().map(|found| found.worst).unwrap_or_default();
                let positions = self.column(node, COORDINATE.values, Quantity::Position);
                return Ok((worst, positions.map(|positions| Cloud { node, positions, found })));
            }
            Some(Role::Geometry(_)) if held(node, &COORDINATE).is_none() => {
                let found = self.compare_group(None, &[node])?;
                return Ok((found.map(|found| found.worst).unwrap_or_default(), None));
            }
            Some(Role::Values(holder))
                if self.fixed.contains(&node.id()) && self.has_changes(node) =>
            {
                let compare = |columns: Vec<Column>| {
                    columns.iter().try_for_each(|column| column.compare_in_order(&mut worst))
                };
                self.columns(node, holder).and_then(compare)
            }
            Some(Role::Grid) if self.has_changes(node) => self.compare_grid(node, &mut worst),
            Some(Role::Track(quantity)) if self.has_changes(node) => {
                self.compare_track(node, quantity, &mut worst)
            }
            _ => Ok(()),
        };
        outcome.map(|()| (worst, None)).map_err(|fault| (node, fault))
    }

    pub fn has_changes(&self, node: Node<'_>) -> bool {
        self.changed.contains(&node.id())
    }

    fn compare_grid(&self, grid: Node<'a>, worst: &mut WorstErrors) -> Result<(), Fault> {
        let Some(heights) = self.column(grid, "height", Quantity::Height) else {
            return Ok(());
        };
        heights.compare_in_order(worst)?;
        let side = longest_side(heights.values[ORIGINAL], 1).max(ground_side(grid));
        worst.position_share = if side > 0.0 { worst.position / side } else { 0.0 };
        Ok(())
    }

    fn compare_track(
        &self,
        node: Node<'a>,
        quantity: Quantity,
        worst: &mut WorstErrors,
    ) -> Result<(), Fault> {
        let keys = self.arrays.floats(node, "key").unwrap_or_default();
        let values =
            self.column(node, "keyValue", quantity).unwrap_or(Column::new(quantity, [&[]; 2], 0.0));
        compare_timing(keys, &values, self.options.lossless, worst)?;
        if self.wiring.is_follower(node) { Ok(()) } else { values.compare_in_order(worst) }
    }

    pub fn column(
        &self,
        node: Node<'a>,
        name: &'static str,
        quantity: Quantity,
    ) -> Option<Column<'a>> {
        let values = self.arrays.floats(node, name)?;
        Some(Column::new(quantity, values, self.bounds.of(node, quantity, values[ORIGINAL])))
    }
}

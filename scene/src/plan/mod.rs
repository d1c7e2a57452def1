//! Decides what to code and how finely, from what the scene as a whole does with each node.

mod bindings;
mod borders;
mod exposure;
mod frames;
mod morphs;
mod scales;
mod sets;
mod sharing;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use vrmlcode_codec::tolerance_for_bits;
use vrmlcode_vrml::{Access, Document, Node, NodeId, Span};

use self::bindings::Bindings;
pub(crate) use self::exposure::Exposure;
use self::frames::Frames;
use self::morphs::Morphs;
use crate::nodes::slots::POINTS;
use crate::nodes::{Content, NodeType, PREFIX, Reading, Slot, is_builtin, words};
use crate::place::show;
use crate::{Options, Reason, Style, motion};

/// What the scene does with each of its nodes.
pub(crate) struct Survey<'d> {
    pub document: &'d Document<'d>,
    pub options: &'d Options,
    pub bindings: Bindings<'d>,
    morphs: Morphs,
    exposures: Vec<Exposure>,
    has_events: Vec<bool>,
    routed_keys: FxHashSet<NodeId>,
    /// Empty unless the tolerance is in world units.
    scales: Vec<f64>,
    value_counts: Vec<OnceLock<Option<usize>>>,
}

/// A node that can be coded.
pub(crate) struct Job {
    pub node: NodeId,
    pub row: &'static NodeType,
    pub content: Content,
    pub notes: Vec<String>,
    /// Jobs with the same number are coded together or not at all. It is the index of one of them.
    pub tie: Option<usize>,
    /// Whether it arrived coded, and keeps that code. To its neighbours it is like a plain node.
    pub is_kept: bool,
}

impl Job {
    /// Where the arrays that its string carries are written.
    pub fn array_spans(&self, document: &Document<'_>) -> Vec<Span> {
        let node = document.node(self.node);
        self.content
            .arrays()
            .into_iter()
            .filter_map(|(slot, _)| Some(slot.locate(node)?.value_span()))
            .collect()
    }
}

/// The points of one coordinate frame.
#[derive(Default)]
pub(crate) struct Frame {
    /// The jobs that carry points.
    pub jobs: Vec<usize>,
    /// The points that stay text whatever happens.
    pub plain: Vec<Vec<f32>>,
}

impl<'d> Survey<'d> {
    pub fn new(document: &'d Document<'d>, options: &'d Options) -> Self {
        let bindings = Bindings::new(document);
        let exposures = exposure::exposures(document, &bindings);
        Self {
            document,
            options,
            morphs: Morphs::new(document, &exposures),
            exposures,
            has_events: nodes_with_events(document, &bindings),
            routed_keys: (document.routes().iter())
                .flat_map(|route| [&route.from, &route.to])
                .filter_map(|end| end.node.filter(|_| words::names_keys(document.text(end.field))))
                .collect(),
            scales: options
                .tolerance
                .map(|_| scales::world_scales(document, &bindings))
                .unwrap_or_default(),
            value_counts: vec![OnceLock::new(); document.node_count()],
            bindings,
        }
    }

    pub fn exposure(&self, node: Node<'_>) -> Exposure {
        self.exposures[node.id().index()]
    }

    /// Whether a ROUTE starts or ends at the node, directly or through IS.
    pub fn has_events(&self, node: Node<'_>) -> bool {
        self.has_events[node.id().index()]
    }

    /// Whether a ROUTE starts or ends at the node's `key` or `keyValue`.
    pub fn has_routed_keys(&self, node: Node<'_>) -> bool {
        self.routed_keys.contains(&node.id())
    }

    /// Whether the node's only events are frames that can follow its order.
    pub fn is_morphed(&self, holder: Node<'_>) -> bool {
        self.morphs.of(holder).is_some()
    }

    /// How many values `holder` spells out for `slot`, if that can be told. They are counted
    /// once, however many meshes USE them.
    pub fn value_count(&self, holder: Node<'_>, slot: &Slot) -> Option<usize> {
        let count = || match holder.field(slot.field) {
            Some(field) => Some(field.vectors(slot.width).ok()?.len() / slot.width),
            None => Some(0),
        };
        is_builtin(holder, slot.holder.as_ref()?.node_type)
            .then(|| *self.value_counts[holder.id().index()].get_or_init(count))?
    }

    /// The largest error of one coordinate of the points in `holder`.
    pub fn point_tolerance(&self, holder: Node<'_>, points: &[f32]) -> f64 {
        if self.options.lossless {
            return 0.0;
        }
        self.local_tolerance(holder)
            .unwrap_or_else(|| tolerance_for_bits(points, POINTS.width, self.options.bits))
    }

    /// The largest error of one height of `grid`, whose longer level side is `ground`.
    pub fn height_tolerance(&self, grid: Node<'_>, heights: &[f32], ground: f64) -> f64 {
        if self.options.lossless {
            return 0.0;
        }
        let bits = self.options.bits;
        let over_ground = ground * tolerance_for_bits(&[0.0, 1.0], 1, bits);
        self.local_tolerance(grid)
            .unwrap_or_else(|| tolerance_for_bits(heights, 1, bits).max(over_ground))
    }

    /// The error of one coordinate that keeps a point within the tolerance in the world, even
    /// if all three err at once.
    fn local_tolerance(&self, node: Node<'_>) -> Option<f64> {
        let local = self.options.tolerance? / (3.0_f64.sqrt() * self.scales[node.id().index()]);
        Some(local.min(f64::from(f32::MAX)))
    }

    /// Reads every node of a codable type, in file order: those that can be coded, and the rest.
    pub fn jobs(&self) -> (Vec<Job>, Vec<(NodeId, Reason)>) {
        let document = self.document;
        // Our own Coded nodes were decoded before planning, so these names are the scene's.
        let names = document
            .protos()
            .map(|proto| proto.name())
            .chain(document.nodes().map(Node::type_name));
        let taken: FxHashSet<_> =
            names.filter_map(NodeType::from_coded_name).map(|row| row.name).collect();

        let candidates: Vec<_> = document
            .nodes()
            .filter_map(|node| Some((node.id(), NodeType::of_plain(node)?)))
            .collect();
        candidates.into_par_iter().partition_map(|(node, row)| {
            let reading = if taken.contains(row.name) {
                Err(Reason::Uncodable(format!("the scene has its own {PREFIX}{}", row.name)))
            } else {
                self.read(document.node(node), row)
            };
            match reading {
                Ok(Reading { content, notes }) => {
                    Either::Left(Job { node, row, content, notes, tie: None, is_kept: false })
                }
                Err(reason) => Either::Right((node, reason)),
            }
        })
    }

    /// Settles what concerns several jobs: the tracks' tolerances, the order of shared arrays and
    /// the borders of grids. Returns the farthest that the tracks can move a vertex off its path.
    pub fn reconcile(&self, jobs: &mut [Job]) -> f64 {
        let motion_bound = motion::set_tolerances(self, jobs);
        if self.options.style == Style::Arithmetic {
            sharing::renumber(self, jobs);
        }
        borders::keep_closed(self, jobs);
        motion_bound
    }

    fn read(&self, node: Node<'_>, row: &NodeType) -> Result<Reading, Reason> {
        if let Some(field) = node.fields().find(|field| row.member(field.name()).is_none()) {
            let name = show(field.name());
            return Err(Reason::Uncodable(format!(
                "it has the field {name}, which {PREFIX}{} lacks",
                row.name
            )));
        }
        let reading = (row.read)(node, self)?;
        if self.options.style == Style::Words {
            words::admit(node, row, &reading.content, self)?;
        }
        Ok(reading)
    }

    /// The frames in which some job carries points.
    pub fn frames(&self, jobs: &[Job]) -> Vec<Frame> {
        let document = self.document;
        let mut sets = Frames::new(document, &self.bindings, &self.has_events);
        let mut frames: BTreeMap<usize, Frame> = BTreeMap::new();
        let mut carried = FxHashSet::default();
        for (index, job) in jobs.iter().enumerate().filter(|(_, job)| !job.is_kept) {
            if let Some(holder) = job.content.points().and(POINTS.owner(document.node(job.node))) {
                carried.insert(holder.id());
                frames.entry(sets.frame(holder.id())).or_default().jobs.push(index);
            }
        }

        let mut seen = FxHashSet::default();
        let mut texts = Vec::new();
        for holder in document
            .nodes()
            .filter(|node| is_builtin(*node, "Coordinate") && !carried.contains(&node.id()))
        {
            let frame = sets.frame(holder.id());
            if let Some(field) = holder.field(POINTS.field).filter(|_| frames.contains_key(&frame))
            {
                let sources = self.bindings.sources(field, &mut seen);
                texts.extend(sources.into_iter().map(|source| (frame, source.id())));
            }
        }
        let clouds: Vec<_> = texts
            .into_par_iter()
            .filter_map(|(frame, field)| {
                Some((frame, document.field(field).vectors(POINTS.width).ok()?))
            })
            .collect();
        for (frame, points) in clouds {
            frames.entry(frame).or_default().plain.push(points);
        }
        frames.into_values().collect()
    }
}

fn nodes_with_events<'d>(document: &'d Document<'d>, bindings: &Bindings<'d>) -> Vec<bool> {
    let is_event = |field| {
        let access = bindings.bound(field).and_then(|member| member.access());
        matches!(access, Some(Access::EventIn | Access::EventOut))
    };
    let mut has_events: Vec<bool> =
        document.nodes().map(|node| node.fields().any(is_event)).collect();
    for node in
        document.routes().iter().flat_map(|route| [route.from.node, route.to.node]).flatten()
    {
        has_events[node.index()] = true;
    }
    has_events
}

/// All nodes, each after those that it holds, USEs or instantiates (cycles aside).
fn innermost_first<'d>(document: &'d Document<'d>) -> Vec<Node<'d>> {
    let mut nodes: Vec<_> = document.nodes().collect();
    nodes.sort_by_key(|node| node.span().end);
    nodes
}

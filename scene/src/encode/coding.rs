//! Quantizes and codes the planned nodes, on all cores.
//!
//! Points are quantized a frame at a time, and a mesh that stays plain pins the points that it
//! shares with its neighbours. Leaving a mesh out therefore means planning the points again and
//! coding once more those meshes whose plan changed.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use vrmlcode_codec::{self as codec, Cloud, Cost, EncodeError, PointPlan, Tolerances};

use crate::nodes::words::Spelling;
use crate::nodes::{Content, Numbers, mesh};
use crate::plan::{Frame, Job, Survey};
use crate::{Reason, Style};

/// How many earlier nodes with the same numbers are tried as a node's twin. They can differ in
/// their plans, and comparing with all of them would take quadratic time.
const TWIN_CANDIDATES: usize = 8;

/// One node's code.
#[derive(Default)]
pub(crate) struct Coded {
    /// The string, or all the words.
    pub data: String,
    pub words: Option<Spelling>,
    pub offset: Option<[i32; 3]>,
    /// For each decoded point, its position in the original.
    pub point_order: Vec<u32>,
    pub cost: Cost,
    pub collapsed_faces: usize,
}

impl From<codec::Coded> for Coded {
    fn from(coded: codec::Coded) -> Self {
        Self { data: coded.data, cost: coded.cost, ..Self::default() }
    }
}

impl From<Spelling> for Coded {
    fn from(words: Spelling) -> Self {
        Self { data: words.text(), words: Some(words), ..Self::default() }
    }
}

/// The nodes that can be coded, with all that coding them needs.
pub(crate) struct Coder {
    pub jobs: Vec<Job>,
    pub frames: Vec<Frame>,
    pub tolerances: Tolerances,
    pub style: Style,
}

/// A consistent choice for the whole scene: each job's code, or why it stays plain.
#[derive(Clone)]
pub(crate) struct Coding {
    pub outcomes: Vec<Result<Arc<Coded>, Reason>>,
    plans: Arc<Vec<Option<PointPlan>>>,
}

impl Coding {
    /// The jobs that are coded, by their index.
    pub fn coded(&self) -> impl Iterator<Item = (usize, &Coded)> {
        self.outcomes
            .iter()
            .enumerate()
            .filter_map(|(job, outcome)| Some((job, outcome.as_deref().ok()?)))
    }

    /// Whether leaving this job plain would pin points of another.
    pub fn touches_others(&self, job: usize) -> bool {
        self.plans[job].as_ref().is_some_and(PointPlan::touches_others)
    }
}

impl Coder {
    /// Codes every job that can be coded. `kept` has the code of each that keeps its own.
    pub fn start(
        survey: &Survey<'_>,
        jobs: Vec<Job>,
        mut kept: FxHashMap<usize, Coded>,
    ) -> (Self, Coding) {
        let (tolerances, style) = (survey.options.attribute_tolerances(), survey.options.style);
        let mut coder = Self { frames: survey.frames(&jobs), jobs, tolerances, style };
        let plans = coder.plan_points(|_| false);
        let all = 0..coder.jobs.len();
        let fresh: Vec<_> = all.clone().filter(|job| !kept.contains_key(job)).collect();
        let mut fresh = coder.code(&fresh, &plans).into_iter();
        let outcome =
            |job| kept.remove(&job).map(|coded| Ok(Arc::new(coded))).or_else(|| fresh.next());
        let mut outcomes: Vec<_> = all.clone().filter_map(outcome).collect();
        coder.jobs.par_iter_mut().zip(&plans).zip(&mut outcomes).for_each(
            |((job, plan), outcome)| {
                if outcome.is_err() && style == Style::Arithmetic {
                    *outcome = salvage(job, plan.as_ref(), &coder.tolerances);
                }
            },
        );
        let mut coding = Coding { outcomes, plans: Arc::new(plans) };
        coder.follow_ties(&mut coding);
        if all.into_iter().any(|job| coding.outcomes[job].is_err() && coding.touches_others(job)) {
            coder.settle(&mut coding);
        }
        (coder, coding)
    }

    /// `coding` with some more jobs left plain.
    pub fn without(
        &self,
        coding: &Coding,
        plain: impl IntoIterator<Item = (usize, Reason)>,
    ) -> Coding {
        let mut coding = coding.clone();
        let mut pins_points = false;
        for (job, reason) in plain {
            if coding.outcomes[job].is_ok() {
                coding.outcomes[job] = Err(reason);
                pins_points |= coding.touches_others(job);
            }
        }
        pins_points |= self.follow_ties(&mut coding);
        if pins_points {
            self.settle(&mut coding);
        }
        coding
    }

    /// Leaves plain every job that is tied to a plain one. Returns whether that pins points.
    fn follow_ties(&self, coding: &mut Coding) -> bool {
        let broken: FxHashSet<_> = (self.jobs.iter().zip(&coding.outcomes))
            .filter_map(|(job, outcome)| job.tie.filter(|_| outcome.is_err()))
            .collect();
        let mut pins_points = false;
        for (index, job) in self.jobs.iter().enumerate() {
            if coding.outcomes[index].is_ok() && job.tie.is_some_and(|tie| broken.contains(&tie)) {
                let why = "it shares values with a node that stays plain";
                coding.outcomes[index] = Err(Reason::Visible(why.into()));
                pins_points |= coding.touches_others(index);
            }
        }
        pins_points
    }

    /// Brings the plans and strings in line with the jobs that are now plain. Each further
    /// round follows a job that failed under its new plan, so the rounds end.
    fn settle(&self, coding: &mut Coding) {
        loop {
            let plans = self.plan_points(|job| coding.outcomes[job].is_err());
            let changed: Vec<_> = coding
                .coded()
                .map(|(job, _)| job)
                .filter(|&job| plans[job] != coding.plans[job])
                .collect();
            for (&job, outcome) in changed.iter().zip(self.code(&changed, &plans)) {
                coding.outcomes[job] = outcome;
            }
            coding.plans = Arc::new(plans);
            if changed.iter().all(|&job| coding.outcomes[job].is_ok()) {
                return;
            }
            self.follow_ties(coding);
        }
    }

    /// The plan of every job that carries points and is not plain.
    fn plan_points(&self, is_plain: impl Fn(usize) -> bool + Sync) -> Vec<Option<PointPlan>> {
        let plan_frame = |frame: &Frame| {
            let carried = frame.jobs.iter().map(|&job| Cloud {
                points: self.jobs[job].content.points().unwrap_or_default(),
                tolerance: self.jobs[job].content.tolerance(),
                plain: is_plain(job),
            });
            let plain =
                frame.plain.iter().map(|points| Cloud { points, tolerance: 0.0, plain: true });
            let clouds: Vec<_> = carried.chain(plain).collect();
            match self.style {
                Style::Arithmetic => codec::plan_points(&clouds),
                Style::Words => codec::words::plan_points(&clouds),
            }
        };
        let by_frame: Vec<_> = self.frames.par_iter().map(plan_frame).collect();

        let mut plans = vec![None; self.jobs.len()];
        for (frame, frame_plans) in self.frames.iter().zip(by_frame) {
            for (&job, plan) in frame.jobs.iter().zip(frame_plans) {
                plans[job] = (!is_plain(job)).then_some(plan);
            }
        }
        if self.style == Style::Words {
            return plans;
        }
        let mut shapes: Vec<_> = (self.jobs.iter().zip(&mut plans))
            .filter_map(|(job, plan)| match &job.content {
                Content::Mesh { mesh, .. } => Some((&**mesh, plan.as_mut()?)),
                _ => None,
            })
            .collect();
        codec::share_shapes(&mut shapes);
        plans
    }

    /// The outcome for each of `jobs`. Identical jobs are coded once.
    fn code(&self, jobs: &[usize], plans: &[Option<PointPlan>]) -> Vec<Result<Arc<Coded>, Reason>> {
        let hashes: Vec<_> = jobs.par_iter().map(|&job| hash(&self.jobs[job].content)).collect();
        let mut distinct: Vec<usize> = Vec::new();
        let mut by_hash: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
        let mut twins = Vec::with_capacity(jobs.len());
        for (&job, hash) in jobs.iter().zip(hashes) {
            let alike = by_hash.entry(hash).or_default();
            let is_twin = |other: usize| {
                plans[other] == plans[job] && self.jobs[other].content == self.jobs[job].content
            };
            let twin = alike
                .iter()
                .rev()
                .take(TWIN_CANDIDATES)
                .copied()
                .find(|&twin| is_twin(distinct[twin]));
            twins.push(twin.unwrap_or_else(|| {
                alike.push(distinct.len());
                distinct.push(job);
                distinct.len() - 1
            }));
        }
        let code = match self.style {
            Style::Arithmetic => code_one,
            Style::Words => spell_one,
        };
        let outcomes: Vec<_> = distinct
            .par_iter()
            .with_max_len(1)
            .map(|&job| code(&self.jobs[job].content, plans[job].as_ref(), &self.tolerances))
            .collect();
        twins.into_iter().map(|twin| outcomes[twin].clone()).collect()
    }
}

/// A hash of the numbers' bits, so that 0 and -0 do not make twins.
fn hash(content: &Content) -> u64 {
    let mut hasher = FxHasher::default();
    for (_, numbers) in content.arrays() {
        match numbers {
            Numbers::Floats(values) => {
                values.iter().for_each(|value| value.to_bits().hash(&mut hasher))
            }
            Numbers::Ints(values) => values.hash(&mut hasher),
        }
    }
    hasher.finish()
}

fn code_one(
    content: &Content,
    plan: Option<&PointPlan>,
    tolerances: &Tolerances,
) -> Result<Arc<Coded>, Reason> {
    let coded = match content {
        Content::Mesh { mesh, keep, .. } => {
            codec::encode_mesh(mesh, plan, tolerances, *keep).map(|coded| Coded {
                data: coded.data,
                words: None,
                offset: coded.offset,
                point_order: coded.point_order,
                cost: coded.cost,
                collapsed_faces: coded.collapsed_faces,
            })
        }
        Content::Terrain { terrain, tolerance } => {
            codec::encode_terrain(terrain, *tolerance, tolerances).map(Coded::from)
        }
        Content::Track { track, tolerance, .. } => {
            codec::encode_track(track, *tolerance).map(Coded::from)
        }
    };
    coded.map(Arc::new).map_err(|error: EncodeError| Reason::Uncodable(error.to_string()))
}

fn spell_one(
    content: &Content,
    plan: Option<&PointPlan>,
    tolerances: &Tolerances,
) -> Result<Arc<Coded>, Reason> {
    let coded = match (content, plan) {
        (Content::Mesh { mesh, .. }, Some(plan)) => {
            codec::words::encode_mesh(mesh, plan, tolerances.tex_coord).map(|coded| Coded {
                point_order: coded.point_order,
                collapsed_faces: coded.collapsed_faces,
                ..Spelling::of_mesh(&coded.words).into()
            })
        }
        (Content::Track { track, tolerance, .. }, _) => {
            codec::words::encode_track(track, *tolerance)
                .map(|words| Spelling::of_track(&words).into())
        }
        _ => Err(EncodeError::NoWords("this type of node")),
    };
    coded.map(Arc::new).map_err(|error| Reason::Uncodable(error.to_string()))
}

/// Codes a job that the codec refused, without the parts that it refuses.
fn salvage(
    job: &mut Job,
    plan: Option<&PointPlan>,
    tolerances: &Tolerances,
) -> Result<Arc<Coded>, Reason> {
    if let Content::Mesh { mesh, keep, .. } = &mut job.content {
        let try_coding = |mesh: &_, keep| {
            codec::encode_mesh(mesh, plan, tolerances, keep)
                .map(drop)
                .map_err(|error| error.to_string())
        };
        job.notes.extend(mesh::salvage(mesh, keep, try_coding).map_err(Reason::Uncodable)?);
    }
    code_one(&job.content, plan, tolerances)
}

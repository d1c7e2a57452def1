//! One pass over a scene: plan, code, choose and splice, until the result passes the self-check.

use rustc_hash::FxHashMap;
use vrmlcode_codec::Cost;
use vrmlcode_vrml::{Document, NodeId};

use super::choose::{Sizes, drop_losers};
use super::coding::{Coder, Coding};
use super::kept::{self, Kept};
use super::{check, splice};
use crate::declaration::{coded_nodes, is_coded};
use crate::decode::decode_document;
use crate::gzip::estimate_gzip_size;
use crate::input::reparse;
use crate::nodes::{Content, NodeType, TYPES};
use crate::place::Locator;
use crate::plan::Survey;
use crate::rank::Ranks;
use crate::{Error, GzipSize, Note, Options, PlainNode, Reason, Report, TypeCount, WorstErrors};

/// After this many failed checks nothing is coded, rather than trying node by node.
const MAX_CHECKS: usize = 6;

/// A checked result, not yet compared with the input's size.
pub(crate) struct Attempt {
    pub text: Vec<u8>,
    /// The text after gzip.
    pub size: GzipSize,
    pub coded: Vec<CodedNode>,
    plain: FxHashMap<NodeId, Reason>,
    worst: WorstErrors,
    motion_bound: f64,
}

/// What is worth knowing of a coded node once its string is written.
pub(crate) struct CodedNode {
    pub node: NodeId,
    pub cost: Cost,
    pub characters: usize,
    /// Whether it has the code that it arrived with.
    pub is_kept: bool,
    notes: Vec<String>,
    collapsed_faces: usize,
}

impl Attempt {
    /// Codes a scene that may have Coded nodes already. The result's ids are those of `document`.
    pub fn new(document: &Document<'_>, options: &Options) -> Result<Self, Error> {
        if !is_coded(document) {
            return Self::of_plain(document, FxHashMap::default(), options);
        }
        let text = decode_document(document)?;
        let plain = reparse(&text)?;
        let [of_input, of_plain] = [document, &plain].map(Ranks::new);
        let kept = kept::find(document, options.style)
            .filter_map(|(node, kept)| Some((of_input.counterpart(node, &of_plain)?, kept)));
        let mut attempt = Self::of_plain(&plain, kept.collect(), options)?;
        attempt.translate(&of_plain, &of_input);
        Ok(attempt)
    }

    fn of_plain(
        document: &Document<'_>,
        kept: FxHashMap<NodeId, Kept>,
        options: &Options,
    ) -> Result<Self, Error> {
        let survey = Survey::new(document, options);
        let (mut jobs, plain) = survey.jobs();
        let kept = kept::hand_over(kept, &mut jobs);
        let motion_bound = survey.reconcile(&mut jobs);
        let (coder, mut coding) = Coder::start(&survey, jobs, kept);
        if !options.code_all {
            coding = drop_losers(&survey, &coder, coding)?;
        }

        let mut checks = 0;
        let (text, size, worst) = loop {
            let text = splice::splice(&survey, &coder.jobs, &coding)?.text;
            let (checked, size) = rayon::join(
                || check::check(document, &coder, &coding, &text),
                || estimate_gzip_size(&text),
            );
            let mut failures = match checked {
                Ok(worst) => break (text, size, worst),
                Err(failures) => failures,
            };
            checks += 1;
            if checks >= MAX_CHECKS {
                let why = "so did too many other nodes";
                failures.extend(coding.coded().map(|(job, _)| (job, why.into())));
            }
            let failed = failures.into_iter().map(|(job, why)| (job, Reason::FailedCheck(why)));
            coding = coder.without(&coding, failed);
        };

        let is_track = |job: usize| matches!(coder.jobs[job].content, Content::Track { .. });
        let motion_bound =
            if coding.coded().any(|(job, _)| is_track(job)) { motion_bound } else { 0.0 };
        let plain = plain.into_iter().collect();
        let mut attempt = Self { text, size, coded: Vec::new(), plain, worst, motion_bound };
        attempt.record(coder, coding);
        Ok(attempt)
    }

    fn record(&mut self, coder: Coder, coding: Coding) {
        for (job, outcome) in coder.jobs.into_iter().zip(coding.outcomes) {
            match outcome {
                Ok(coded) => self.coded.push(CodedNode {
                    node: job.node,
                    cost: coded.cost,
                    characters: coded.data.len(),
                    is_kept: job.is_kept,
                    notes: job.notes,
                    collapsed_faces: coded.collapsed_faces,
                }),
                Err(reason) => drop(self.plain.insert(job.node, reason)),
            }
        }
    }

    /// Gives the nodes the ids that they have in another form of the same scene.
    pub fn translate(&mut self, from: &Ranks, to: &Ranks) {
        self.coded.retain_mut(|coded| {
            from.counterpart(coded.node, to).map(|node| coded.node = node).is_some()
        });
        let plain = self.plain.drain();
        self.plain = plain
            .filter_map(|(node, reason)| Some((from.counterpart(node, to)?, reason)))
            .collect();
    }

    /// Falls back on the input as it is.
    pub fn withdraw(&mut self, document: &Document<'_>) {
        self.text = document.source().to_vec();
        self.worst = WorstErrors::default();
        self.motion_bound = 0.0;
        self.plain.extend(self.coded.drain(..).map(|coded| (coded.node, Reason::NotSmaller)));
        for (node, _) in coded_nodes(document) {
            self.plain.remove(&node.id());
        }
    }

    /// The text, and the report on it.
    pub fn finish(mut self, document: &Document<'_>, sizes: &Sizes) -> (Vec<u8>, Report) {
        let mut report = Report {
            input_bytes: document.source().len(),
            output_bytes: self.text.len(),
            input_gzipped: sizes.input,
            output_gzipped: sizes.output,
            collapsed_faces: self.coded.iter().map(|coded| coded.collapsed_faces).sum(),
            worst: self.worst,
            motion_bound: self.motion_bound,
            ..Report::default()
        };
        self.count_nodes(document, &mut report);

        let is_fresh = |coded: &&CodedNode| !coded.is_kept;
        let nodes: usize = report.types.iter().map(|count| count.coded + count.already_coded).sum();
        if self.coded.iter().filter(is_fresh).count() < nodes {
            let message = "nodes that were coded already keep their code; \
                           to code them with other options, decode the scene first";
            report.notes.push(Note { place: None, message: message.into() });
        }
        let mut locator = Locator::new(document);
        for coded in self.coded {
            for message in coded.notes {
                let place = Some(locator.place(document.node(coded.node)));
                report.notes.push(Note { place, message });
            }
        }
        (self.text, report)
    }

    /// Fills in what became of each type, and of each node that stays plain.
    fn count_nodes(&mut self, document: &Document<'_>, report: &mut Report) {
        let mut counts = TYPES.map(|row| TypeCount {
            node_type: row.name,
            coded: 0,
            plain: 0,
            already_coded: 0,
        });
        let were_coded: FxHashMap<_, _> =
            coded_nodes(document).map(|(node, row)| (node.id(), row)).collect();
        let mut locator = Locator::new(document);
        for node in document.nodes() {
            let was_coded = were_coded.get(&node.id()).copied();
            let row = was_coded.or_else(|| NodeType::of_plain(node));
            let Some(count) =
                row.and_then(|row| counts.iter_mut().find(|count| count.node_type == row.name))
            else {
                continue;
            };
            match self.plain.remove(&node.id()) {
                Some(reason) => {
                    count.plain += 1;
                    report.plain.push(PlainNode { place: locator.place(node), reason });
                }
                None if was_coded.is_some() => count.already_coded += 1,
                None => count.coded += 1,
            }
        }
        let is_present = |count: &TypeCount| count.coded + count.plain + count.already_coded > 0;
        report.types = counts.into_iter().filter(is_present).collect();
    }
}

//! Encoding: parse, plan, quantize and code, choose, splice, check.

mod check;
mod choose;
mod coding;
mod estimate;
mod splice;

use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Document, NodeId};

use self::choose::Sizes;
use self::coding::{Coder, Coding};
use crate::declaration::{coded_type, is_coded};
use crate::decode::decode_document;
use crate::decoder::{detach, is_embedded, lacks_scripting, link, styles};
use crate::input::reparse;
use crate::limits::count_numbers;
use crate::minify::minify;
use crate::nodes::{Content, NodeType, TYPES};
use crate::place::Locator;
use crate::plan::{Plan, Survey};
use crate::{
    Decoder, Error, GzipSize, Note, Options, PlainNode, Reason, Report, TypeCount, WorstErrors,
    estimate_gzip_size, input,
};

/// After this many failed checks nothing is coded, rather than trying node by node.
const MAX_CHECKS: usize = 6;

/// A coded scene, and how it came about.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Encoded {
    /// The scene as VRML97 text, not gzipped.
    pub text: Vec<u8>,
    /// What was coded, what was not, and the errors that coding caused.
    pub report: Report,
}

/// Codes the meshes and interpolators of a scene, and checks the result by decoding it.
///
/// The input may be gzipped or in UTF-16. A node that cannot be coded is no error: it stays as
/// written and the report says why. A scene that has Coded nodes already is decoded and coded
/// afresh, and comes back unchanged unless that makes it smaller. The output is the same for
/// any number of threads.
pub fn encode(input: &[u8], options: &Options) -> Result<Encoded, Error> {
    options.validate()?;
    let input = input::read(input, &options.limits)?;
    let document = input::parse(&input.text, &options.limits)?;
    let (text, mut report) = detach(&document, |detached| {
        let (mut attempt, sizes) = encode_parsed(detached, options)?;
        let report = attempt.report(detached, &sizes);
        Ok((attempt.text, report))
    })?;
    if is_embedded(&document) {
        report.input_bytes = input.text.len();
        report.input_gzipped = estimate_gzip_size(&input.text);
    }
    let text = settle_decoder(text, &document, options, &mut report)?;
    if input.was_utf16 {
        report.notes.insert(
            0,
            Note { place: None, message: "the input is UTF-16; the output is UTF-8".into() },
        );
    }
    Ok(Encoded { text, report })
}

/// Makes the coded `text` find the decoder that was asked for, and reports which it needs.
fn settle_decoder(
    text: Vec<u8>,
    input: &Document<'_>,
    options: &Options,
    report: &mut Report,
) -> Result<Vec<u8>, Error> {
    let embeds = options.decoder == Decoder::Embedded;
    let document = reparse(&text)?;
    report.numbers = count_numbers(&document);
    report.styles = styles(&document);
    // Unless something else is asked for, a scene that stays as it is keeps its URLs.
    let is_linked = !embeds && !is_coded(input);
    if is_linked || options.decoder == Decoder::Beside || report.styles.is_empty() {
        return Ok(text);
    }
    if embeds && lacks_scripting(&document) {
        report.notes.push(Note {
            place: None,
            message: "the embedded decoder needs PROFILE Immersive, or COMPONENT Scripting:1"
                .into(),
        });
    }
    let linked = link(&document, &options.decoder)?;
    report.output_bytes = linked.len();
    report.output_gzipped = estimate_gzip_size(&linked);
    Ok(linked)
}

/// Codes a scene, and falls back on the input unless that gains something.
pub(crate) fn encode_parsed(
    document: &Document<'_>,
    options: &Options,
) -> Result<(Attempt, Sizes), Error> {
    let input = document.source();
    let (attempt, input_size) =
        rayon::join(|| attempt(document, options), || estimate_gzip_size(input));
    let mut attempt = attempt?;
    if options.minify {
        attempt.text = minify(&attempt.text).unwrap_or(attempt.text);
        attempt.size = estimate_gzip_size(&attempt.text);
    }

    let codes_plain_nodes =
        attempt.coded.iter().any(|coded| coded_type(document.node(coded.node)).is_none());
    let mut sizes = Sizes { input: input_size, output: input_size };
    if options.code_all && codes_plain_nodes {
        sizes.output = attempt.size;
        return Ok((attempt, sizes));
    }
    if attempt.text != input {
        sizes = Sizes::compare(input, input_size, &attempt.text, attempt.size);
    }
    if !sizes.is_gain() {
        attempt.withdraw(document);
        sizes.output = sizes.input;
        if let Some(text) = options.minify.then(|| minify(input)).flatten() {
            // This was asked for, so it needs no margin.
            let minified = Sizes::compare(input, input_size, &text, estimate_gzip_size(&text));
            if minified.output.bytes <= minified.input.bytes {
                (attempt.text, sizes) = (text, minified);
            }
        }
    }
    Ok((attempt, sizes))
}

/// A checked result, not yet compared with the input's size.
pub(crate) struct Attempt {
    pub text: Vec<u8>,
    /// The checked text after gzip.
    size: GzipSize,
    pub coded: Vec<CodedNode>,
    plain: FxHashMap<NodeId, Reason>,
    worst: WorstErrors,
    motion_bound: f64,
}

/// What is worth knowing of a coded node once its string is written.
pub(crate) struct CodedNode {
    pub node: NodeId,
    pub cost: vrmlcode_codec::Cost,
    pub characters: usize,
    notes: Vec<String>,
    collapsed_faces: usize,
}

/// Codes a scene. Decoding keeps the nodes and their order, so the result's ids are those of
/// `document` even if it had to be decoded first.
pub(crate) fn attempt(document: &Document<'_>, options: &Options) -> Result<Attempt, Error> {
    if is_coded(document) {
        attempt_plain(&reparse(&decode_document(document)?)?, options)
    } else {
        attempt_plain(document, options)
    }
}

fn attempt_plain(document: &Document<'_>, options: &Options) -> Result<Attempt, Error> {
    let survey = Survey::new(document, options);
    let Plan { jobs, plain, motion_bound } = survey.plan();
    let frames = survey.frames(&jobs);
    let (coder, mut coding) =
        Coder::start(jobs, frames, options.attribute_tolerances(), options.style);
    if !options.code_all {
        coding = choose::drop_losers(&survey, &coder, coding)?;
    }

    let mut checks = 0;
    loop {
        let text = splice::splice(&survey, &coder.jobs, &coding)?.text;
        let (checked, size) = rayon::join(
            || check::check(document, &coder, &coding, &text),
            || estimate_gzip_size(&text),
        );
        let mut failures = match checked {
            Ok(worst) => {
                let is_track =
                    |job: usize| matches!(coder.jobs[job].content, Content::Track { .. });
                let is_animated = coding.coded().any(|(job, _)| is_track(job));
                let mut attempt = Attempt::new(text, size, coder, coding, plain, worst);
                attempt.motion_bound = if is_animated { motion_bound } else { 0.0 };
                return Ok(attempt);
            }
            Err(failures) => failures,
        };
        checks += 1;
        if checks >= MAX_CHECKS {
            failures
                .extend(coding.coded().map(|(job, _)| (job, "so did too many other nodes".into())));
        }
        coding = coder.without(
            &coding,
            failures.into_iter().map(|(job, why)| (job, Reason::FailedCheck(why))),
        );
    }
}

impl Attempt {
    fn new(
        text: Vec<u8>,
        size: GzipSize,
        coder: Coder,
        coding: Coding,
        plain: Vec<(NodeId, Reason)>,
        worst: WorstErrors,
    ) -> Self {
        let mut attempt = Self {
            text,
            size,
            coded: Vec::new(),
            plain: plain.into_iter().collect(),
            worst,
            motion_bound: 0.0,
        };
        for (job, outcome) in coder.jobs.into_iter().zip(coding.outcomes) {
            match outcome {
                Ok(coded) => attempt.coded.push(CodedNode {
                    node: job.node,
                    cost: coded.cost,
                    characters: coded.data.len(),
                    notes: job.notes,
                    collapsed_faces: coded.collapsed_faces,
                }),
                Err(reason) => drop(attempt.plain.insert(job.node, reason)),
            }
        }
        attempt
    }

    /// Falls back on the input as it is.
    fn withdraw(&mut self, document: &Document<'_>) {
        self.text = document.source().to_vec();
        self.worst = WorstErrors::default();
        self.motion_bound = 0.0;
        self.plain.extend(self.coded.drain(..).map(|coded| (coded.node, Reason::NotSmaller)));
        self.plain.retain(|&node, _| coded_type(document.node(node)).is_none());
    }

    fn report(&mut self, document: &Document<'_>, sizes: &Sizes) -> Report {
        let mut report = Report {
            input_bytes: document.source().len(),
            output_bytes: self.text.len(),
            input_gzipped: sizes.input,
            output_gzipped: sizes.output,
            types: TYPES
                .iter()
                .map(|row| TypeCount { node_type: row.name, coded: 0, plain: 0, already_coded: 0 })
                .collect(),
            collapsed_faces: self.coded.iter().map(|coded| coded.collapsed_faces).sum(),
            worst: self.worst,
            motion_bound: self.motion_bound,
            ..Report::default()
        };

        let mut locator = Locator::new(document);
        for node in document.nodes() {
            let was_coded = coded_type(node);
            let Some(row) = was_coded.or_else(|| NodeType::of_plain(node)) else {
                continue;
            };
            let Some(count) = report.types.iter_mut().find(|count| count.node_type == row.name)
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
        report.types.retain(|count| count.coded + count.plain + count.already_coded > 0);

        for coded in &mut self.coded {
            for message in coded.notes.drain(..) {
                report
                    .notes
                    .push(Note { place: Some(locator.place(document.node(coded.node))), message });
            }
        }
        report
    }
}

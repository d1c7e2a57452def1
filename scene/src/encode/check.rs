//! The self-check: parses the output, decodes it, and compares it with the input.
//!
//! It proves what [`verify`](crate::verify()) proves of each node, of shared points and of the
//! text, but on arrays, without printing the decoded numbers and reading them back.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use vrmlcode_vrml::{self as vrml, Document, Edits, Node};

use super::coding::{Coder, Coding};
use super::splice::PLACEHOLDER;
use crate::WorstErrors;
use crate::decode::{each_decoded, remove_declarations, restore_node};
use crate::input::reparse;
use crate::nodes::{Content, Decoded};
use crate::plan::Frame;
use crate::verify::{check_mesh, check_terrain, check_track};

/// The jobs that failed, each with the cause.
pub(super) type Failures = Vec<(usize, String)>;

/// What one node that passed contributes to the checks of the whole scene.
struct Passed {
    worst: WorstErrors,
    /// The edits that make the node plain again, with its arrays still empty.
    edits: Edits,
    points: Option<Vec<f32>>,
}

/// Checks `output`, which was spliced from `input` and `coding`. Every failure is a coded job.
pub(super) fn check(
    input: &Document<'_>,
    coder: &Coder,
    coding: &Coding,
    output: &[u8],
) -> Result<WorstErrors, Failures> {
    if coding.coded().next().is_none() {
        return Ok(WorstErrors::default());
    }
    let fail_all =
        |why: &str| coding.coded().map(|(job, _)| (job, why.to_owned())).collect::<Failures>();
    let output = reparse(output)
        .map_err(|error| fail_all(&format!("the output does not parse: {error}")))?;
    let jobs: FxHashMap<_, _> =
        coding.coded().map(|(job, coded)| (coder.jobs[job].node, (job, coded))).collect();
    let mut results: FxHashMap<_, _> = each_decoded(&output, |node, decoded| {
        let &(job, coded) = jobs.get(&node.id()).ok_or("it was not meant to be coded")?;
        check_node(&output, node, decoded, coder, job, &coded.point_order)
    })
    .into_iter()
    .collect();

    let (mut worst, mut failures) = (WorstErrors::default(), Failures::new());
    let mut edits = remove_declarations(&output);
    let mut points = vec![None; coder.jobs.len()];
    for (job, _) in coding.coded() {
        match results
            .remove(&coder.jobs[job].node)
            .unwrap_or_else(|| Err("it is missing from the output".into()))
        {
            Ok(passed) => {
                worst.merge(&passed.worst);
                edits.extend(passed.edits);
                points[job] = passed.points;
            }
            Err(why) => failures.push((job, why)),
        }
    }
    if failures.is_empty() {
        failures = coder
            .frames
            .par_iter()
            .flat_map_iter(|frame| cracks(frame, coder, coding, &points))
            .collect();
    }
    if !failures.is_empty() {
        return Err(failures);
    }
    match (edits.apply(output.source()), without_arrays(input, coder, coding)) {
        (Ok(restored), Ok(expected)) if restored == expected => Ok(worst),
        _ => Err(fail_all("the text around the arrays does not come back")),
    }
}

fn check_node(
    output: &Document<'_>,
    node: Node<'_>,
    decoded: Decoded,
    coder: &Coder,
    job: usize,
    point_order: &[u32],
) -> Result<Passed, String> {
    let job = &coder.jobs[job];
    let (worst, points) = match (&job.content, decoded) {
        (Content::Mesh { mesh, keep, tolerance, .. }, Decoded::Mesh(decoded)) => (
            check_mesh(
                mesh,
                &decoded,
                point_order,
                *tolerance,
                &coder.tolerances,
                *keep,
                coder.style,
            )?,
            decoded.points,
        ),
        (Content::Track { track, tolerance, .. }, Decoded::Track { track: decoded, .. }) => {
            (check_track(track, &decoded, *tolerance)?, None)
        }
        (Content::Terrain { terrain, tolerance }, Decoded::Terrain(decoded)) => {
            (check_terrain(terrain, &decoded, *tolerance, &coder.tolerances)?, None)
        }
        _ => return Err("it decodes to another type".into()),
    };
    let placeholders = job.content.arrays().into_iter().map(|(slot, _)| (slot, PLACEHOLDER.into()));
    Ok(Passed { worst, edits: restore_node(output, node, placeholders.collect())?, points })
}

/// The input with a placeholder for every array that is coded.
fn without_arrays(
    input: &Document<'_>,
    coder: &Coder,
    coding: &Coding,
) -> Result<Vec<u8>, vrml::Error> {
    let mut edits = Edits::new();
    for (job, _) in coding.coded() {
        for array in coder.jobs[job].array_spans(input) {
            edits.replace(array, PLACEHOLDER);
        }
    }
    edits.apply(input.source())
}

/// The jobs of `frame` that moved a point away from an equal one in another mesh.
fn cracks(frame: &Frame, coder: &Coder, coding: &Coding, decoded: &[Option<Vec<f32>>]) -> Failures {
    if frame.jobs.len() + frame.plain.len() < 2 {
        return Failures::new();
    }
    let original = |job: usize| coder.jobs[job].content.points().unwrap_or_default();
    let left_plain =
        frame.jobs.iter().filter(|&&job| coding.outcomes[job].is_err()).map(|&job| original(job));
    let texts = frame.plain.iter().map(Vec::as_slice).chain(left_plain);
    // For each original point: where it is now, and which job put it there.
    let mut moved: FxHashMap<_, _> = texts
        .flat_map(|points| points.chunks_exact(3))
        .map(|point| (bits(point), (bits(point), None)))
        .collect();

    let mut failures = Failures::new();
    for &job in &frame.jobs {
        let (Ok(coded), Some(decoded)) = (&coding.outcomes[job], &decoded[job]) else {
            continue;
        };
        let mut stays_joined = |(&was, point): (&u32, &[f32])| {
            original(job).chunks_exact(3).nth(was as usize).is_some_and(|was| {
                let (now, by) = *moved.entry(bits(was)).or_insert((bits(point), Some(job)));
                by == Some(job) || now == bits(point)
            })
        };
        if !coded.point_order.iter().zip(decoded.chunks_exact(3)).all(&mut stays_joined) {
            failures.push((job, "a crack opens between it and another mesh".into()));
        }
    }
    failures
}

/// A point as a key. Adding zero turns -0 into 0.
fn bits(point: &[f32]) -> [u32; 3] {
    std::array::from_fn(|axis| (point[axis] + 0.0).to_bits())
}

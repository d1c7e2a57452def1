//! Chooses each track's tolerance so that animation errs by a bounded distance in the world.
//!
//! PROTOs are expanded ([`instances`]), events are followed from each interpolator to what it
//! drives ([`signals`]), and the scene becomes a graph of parts that knows how far each animated
//! field can throw a vertex ([`rig`], [`extent`]). The tolerance is then shared along every chain
//! of that graph ([`share`]). A node that is USEd many times is one part, so only nested PROTOs can
//! multiply the work, and that is capped.

mod curve;
mod extent;
mod hull;
mod instances;
mod pose;
mod rig;
mod shapes;
mod share;
mod signals;

use rayon::prelude::*;

use self::curve::Curve;
use self::instances::Instances;
use self::rig::Rig;
use self::signals::{Effect, Signals};
use crate::nodes::Content;
use crate::plan::{Job, Survey};

/// Sets the tolerance of every track among `jobs`, and notes those that had to be coded finely.
/// Returns the farthest that a vertex can then stray, in world units.
pub(crate) fn set_tolerances(survey: &Survey<'_>, jobs: &mut [Job]) -> f64 {
    let is_track = |job: &Job| matches!(job.content, Content::Track { .. }) && !job.is_kept;
    if survey.options.lossless || !jobs.iter().any(is_track) {
        return 0.0;
    }
    let mut curves: Vec<Curve> = (jobs.par_iter().enumerate())
        .filter_map(|(index, job)| match &job.content {
            Content::Track { track, .. } if !job.is_kept => {
                Some(Curve::new(index, job.node, track, survey.options))
            }
            _ => None,
        })
        .collect();

    let instances = Instances::new(survey);
    let signals = Signals::new(&instances);
    let rig = Rig::new(&instances, &signals);
    let bound = if instances.is_exhausted() {
        for curve in &mut curves {
            curve.keep_exact("the scene expands too far to follow it");
        }
        0.0
    } else {
        apply_effects(&signals, &rig, &mut curves, survey);
        share::share(&rig, &mut curves, survey.options.motion_tolerance)
    };

    let results: Vec<_> =
        (curves.into_iter()).map(|curve| (curve.job, curve.tolerance, curve.note)).collect();
    for (job, chosen, note) in results {
        if let Content::Track { tolerance, .. } = &mut jobs[job].content {
            *tolerance = chosen;
        }
        jobs[job].notes.extend(note);
    }
    bound
}

/// Tightens the tracks whose effect is not, or not only, to move vertices that we know.
fn apply_effects(signals: &Signals<'_>, rig: &Rig, curves: &mut [Curve], survey: &Survey<'_>) {
    let mut is_heard = vec![false; curves.len()];
    for (sender, effect) in signals.effects() {
        let Some(index) = curve::find(curves, *sender) else {
            continue;
        };
        is_heard[index] = true;
        let curve = &mut curves[index];
        let obstacle = match effect {
            Effect::Looks => None,
            Effect::Moves(target) => rig.obstacle(*target),
            Effect::Unknown(receiver) => Some(format!("it drives {}", rig::named(*receiver))),
            Effect::Times => {
                curve.keep_exact("it drives another interpolator");
                None
            }
        };
        if let Some(obstacle) = obstacle {
            curve.give_up(&obstacle, survey.options);
        }
    }
    for (curve, _) in curves.iter_mut().zip(is_heard).filter(|(_, heard)| !heard) {
        let why = match survey.document.node(curve.node).scope() {
            Some(_) => "it drives nothing, or its PROTO has no instance in this file",
            None => "it drives nothing in this file",
        };
        curve.give_up(why, survey.options);
    }
}

//! Size and error in the world of animated scenes, beside the paper's rule of one degree a joint.

use std::path::PathBuf;

use anyhow::{Result, bail};
use vrmlcode_scene::{MotionError, Options, Rule, encode, gzip_size, stats, verify};

use crate::page::{Page, grouped, table};
use crate::rates::code_bytes;

/// A motion tolerance that leaves each track with only its own bound.
const UNBOUNDED: f64 = 1e30;

pub fn run(scenes: &[PathBuf], page: &Page) -> Result<()> {
    let mut per_joint = Options::default();
    (per_joint.motion_tolerance, per_joint.angle) = (Some(UNBOUNDED), 1.0);
    let in_world = Options::default();
    let mut rows = Vec::new();
    for path in scenes {
        let scene = crate::read_scene(path)?;
        let plain = gzip_size(&scene);
        for (rule, options) in [("in the world", &in_world), ("1° a joint", &per_joint)] {
            let coded = encode(&scene, options)?.text;
            let error = |options| worst_error(&scene, &coded, options);
            // Under one tolerance for all objects, the worst error is the largest.
            let distance = error(&per_joint)?.map_or(0.0, |error| error.distance);
            let share = error(&in_world)?.and_then(|error| Some(error.distance / error.tolerance?));
            let size = gzip_size(&coded);
            rows.push(vec![
                crate::file_name(path),
                rule.to_owned(),
                grouped(size),
                format!("{:.3}", size as f64 / plain as f64),
                grouped(code_bytes(stats(&scene, options)?.keys)),
                format!("{distance:.5}"),
                format!("{:.2}", share.unwrap_or(0.0)),
            ]);
        }
    }
    let header = [
        "Scene",
        "Bound",
        "Bytes",
        "Of the gzipped scene",
        "Keys, bytes",
        "Error",
        "Share of the tolerance",
    ];
    page.section("motion", &table(&header, rows))
}

fn worst_error(scene: &[u8], coded: &[u8], options: &Options) -> Result<Option<MotionError>> {
    let verdict = verify(scene, coded, options)?;
    let mut violations = verdict.violations.iter();
    match violations.find(|violation| violation.rule != Rule::Motion) {
        Some(violation) => bail!("the coded scene breaks the contract: {violation}"),
        None => Ok(verdict.motion),
    }
}

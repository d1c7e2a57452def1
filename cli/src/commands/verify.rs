//! `vrmlcode verify`.

use std::path::PathBuf;

use serde_json::{Value, json};
use vrmlcode_scene::{MotionError, Options, Rule, Verdict};

use crate::args::{Importing, Precision};
use crate::console::Console;
use crate::failure::{Failure, Stop, Usage};
use crate::figures::{abridged, counted, place_json, rounded, worst_errors, worst_errors_json};
use crate::files::input::{Input, is_dash};
use crate::limits::SceneLimits;

/// How many violations are printed.
const SHOWN: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene or model that was encoded; - is standard input
    original: PathBuf,
    /// Its coded or decoded form
    coded: PathBuf,
    #[command(flatten)]
    precision: Precision,
    #[command(flatten)]
    importing: Importing,
    #[command(flatten)]
    limits: SceneLimits,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<(), Stop> {
    let Arguments { original, coded, precision, importing, limits } = arguments;
    let options = precision.options(limits.get())?;
    if is_dash(original) && is_dash(coded) {
        return Err(Usage("only one of the two scenes can be standard input (-)".into()).into());
    }
    let (original, coded) = (Input::named(original), Input::named(coded));
    let verdict = match compare(&original, &coded, &options, importing) {
        Ok(verdict) => verdict,
        Err((file, failure)) => {
            console.error(&failure.describe(&file));
            if console.json {
                let mut report = failure.to_json();
                report["input"] = file.into();
                report["holds"] = false.into();
                console.json(&report)?;
            }
            return Err(Stop::Failed);
        }
    };
    if console.json {
        console.json(&to_json(&original, &coded, &verdict))?;
    }
    if !verdict.holds() {
        console.error(&complaint(&original, &coded, &verdict));
        return Err(Stop::Failed);
    }
    if console.is_chatty() {
        let (arrays, worst) =
            (counted(verdict.arrays_compared, "array"), worst_errors(&verdict.worst));
        console.result(&format!(
            "{coded} matches {original}\n  compared {arrays}\n  error    {worst}{}",
            motion_lines(&verdict)
        ))?;
    }
    Ok(())
}

/// What playing both scenes found, if anything moves.
fn motion_lines(verdict: &Verdict) -> String {
    let mut text = String::new();
    if let Some(motion) = &verdict.motion {
        let allowed = (motion.tolerance.map(rounded))
            .map_or(String::new(), |tolerance| format!(" of {tolerance} allowed"));
        text += &format!(
            "\n  motion   {}{allowed}, in {}\n           at fraction {:.4} of {}",
            rounded(motion.distance),
            motion.mesh,
            motion.fraction,
            motion.clock
        );
    }
    text
}

fn motion_json(motion: &MotionError) -> Value {
    json!({
        "distance": motion.distance,
        "tolerance": motion.tolerance,
        "mesh": place_json(&motion.mesh),
        "clock": place_json(&motion.clock),
        "fraction": motion.fraction,
    })
}

/// A failure comes with the name of the file at fault.
fn compare(
    original: &Input,
    coded: &Input,
    options: &Options,
    importing: &Importing,
) -> Result<Verdict, (String, Failure)> {
    let source = original
        .read_scene(&importing.options(&options.limits))
        .map_err(|failure| (original.to_string(), failure))?;
    let coded_bytes =
        coded.read(options.limits.max_unpacked).map_err(|failure| (coded.to_string(), failure))?;
    vrmlcode_scene::verify(source.bytes(), &coded_bytes, options).map_err(|error| {
        match vrmlcode_scene::decode_with(source.bytes(), &options.limits) {
            Err(own_error) => (original.to_string(), own_error.into()),
            Ok(_) => (coded.to_string(), error.into()),
        }
    })
}

fn complaint(original: &Input, coded: &Input, verdict: &Verdict) -> String {
    let violations = &verdict.violations;
    if violations.iter().all(|violation| violation.rule == Rule::Undecided) {
        return format!("{coded} could not be checked against {original}:\n  {}", violations[0]);
    }
    let mut text =
        format!("{coded} does not match {original}: {}", counted(violations.len(), "violation"));
    text.extend(abridged(violations.iter(), SHOWN).map(|line| format!("\n  {line}")));
    if violations.iter().any(|violation| violation.rule != Rule::Text) {
        text += "\nIf it was encoded with --bits, --tolerance or the like, give verify the same options.";
    }
    text
}

fn to_json(original: &Input, coded: &Input, verdict: &Verdict) -> Value {
    let violations = verdict.violations.iter().map(|violation| {
        json!({
            "rule": violation.rule.name(),
            "line": violation.line,
            "node": violation.place.as_ref().map(place_json),
            "message": violation.message,
        })
    });
    json!({
        "original": original.to_string(),
        "coded": coded.to_string(),
        "holds": verdict.holds(),
        "arrays_compared": verdict.arrays_compared,
        "worst_error": worst_errors_json(&verdict.worst),
        "motion": verdict.motion.as_ref().map(motion_json),
        "violations": violations.collect::<Vec<_>>(),
    })
}

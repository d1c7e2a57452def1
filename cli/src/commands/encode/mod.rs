//! `vrmlcode encode`.
//!
//! Packing a large input at gzip's level 9 takes several times as long as coding it. The summary
//! therefore shows the library's estimate, marked `~`, and only `--json` pays for exact sizes.

mod summary;

use serde_json::{Value, json};
use vrmlcode_import::Options as ImportOptions;
use vrmlcode_scene::{Decoder, GzipSize, Options, PlainNode, Report, gzip_size, unpack};

use crate::args::{self, Coding, Files};
use crate::batch;
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::figures::{counted, place_json, worst_errors_json};
use crate::files::decoders::{self, DecoderFile, State};
use crate::files::input::{Source, Wanted};
use crate::files::names;
use crate::files::plan::{self, Conversion};
use summary::{sizes, summary};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Put the viewer's decoder in the scene, or link to it at a URL
    /// [default: a file beside the output]
    #[arg(long, value_name = "embed|URL", value_parser = args::decoder)]
    decoder: Option<Decoder>,
    #[command(flatten)]
    coding: Coding,
}

struct Encoded {
    output: String,
    written_bytes: usize,
    report: Report,
    decoders: Vec<DecoderFile>,
    /// The format and the notes, if the input was a model.
    imported: Option<(&'static str, Vec<String>)>,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<(), Stop> {
    let (mut options, importing) = arguments.coding.options()?;
    options.decoder = arguments.decoder.clone().unwrap_or_default();
    let jobs = plan::conversions(&arguments.files, Wanted::Plain, names::coded, console)?;
    let outcomes = batch::run(
        jobs,
        console,
        |conversion| encode(conversion, &options, &importing, console.json),
        |input, encoded| console.is_chatty().then(|| summary(input, encoded, &options)),
    );
    let reports: Vec<_> = outcomes.successes().map(|(_, encoded)| &encoded.report).collect();
    if console.json {
        console.json(&outcomes.to_json(to_json))?;
    } else if reports.len() > 1 {
        console.remark(&format!("total of {}{}", counted(reports.len(), "file"), sizes(&reports)));
    }
    outcomes.finish(console)
}

fn encode(
    Conversion { input, output }: Conversion,
    options: &Options,
    importing: &ImportOptions,
    exact: bool,
) -> Result<Encoded, Failure> {
    let source = input.read_scene(importing)?;
    let bytes = source.bytes();
    let vrmlcode_scene::Encoded { text, mut report, .. } = vrmlcode_scene::encode(bytes, options)?;
    if exact {
        let plain = unpack(bytes, &options.limits)?;
        let (before, after) = (&mut report.input_gzipped, &mut report.output_gzipped);
        rayon::join(|| make_exact(before, &plain), || make_exact(after, &text));
    }
    let written_bytes = output.write(&text)?;
    let beside = report.styles.iter().filter(|_| options.decoder == Decoder::Beside);
    let decoders = beside.map(|&style| decoders::provide(output.file(), style));
    Ok(Encoded {
        written_bytes,
        decoders: decoders.collect::<Result<_, _>>()?,
        output: output.to_string(),
        report,
        imported: match source {
            Source::Scene(_) => None,
            Source::Model(model) => Some((model.format.name(), model.notes)),
        },
    })
}

fn make_exact(size: &mut GzipSize, text: &[u8]) {
    if !size.exact {
        (size.bytes, size.exact) = (gzip_size(text), true);
    }
}

fn to_json(Encoded { output, written_bytes, report, decoders, imported }: &Encoded) -> Value {
    let decoders = decoders.iter().map(|DecoderFile { path, state }| {
        let state = match state {
            State::Written => "written",
            State::Present => "present",
            State::Different => "different",
            State::Needed => "needed",
        };
        json!({ "path": path.to_string_lossy(), "state": state })
    });
    let types = report.types.iter().map(|count| {
        json!({
            "type": count.node_type,
            "coded": count.coded,
            "plain": count.plain,
            "already_coded": count.already_coded,
        })
    });
    let plain = report.plain.iter().map(|PlainNode { place, reason, .. }| {
        json!({ "node": place_json(place), "kind": reason.kind(), "reason": reason.to_string() })
    });
    let notes = (report.notes.iter()).map(
        |note| json!({ "node": note.place.as_ref().map(place_json), "message": note.message }),
    );
    json!({
        "output": output,
        "imported": imported.as_ref().map(|(format, notes)| json!({ "format": format, "notes": notes })),
        "input_bytes": report.input_bytes,
        "output_bytes": report.output_bytes,
        "input_gzipped": report.input_gzipped.bytes,
        "output_gzipped": report.output_gzipped.bytes,
        "written_bytes": written_bytes,
        "numbers": report.numbers,
        "decoders": decoders.collect::<Vec<_>>(),
        "types": types.collect::<Vec<_>>(),
        "worst_error": worst_errors_json(&report.worst),
        "motion_bound": report.motion_bound,
        "collapsed_faces": report.collapsed_faces,
        "plain": plain.collect::<Vec<_>>(),
        "notes": notes.collect::<Vec<_>>(),
    })
}

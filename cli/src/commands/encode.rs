//! `vrmlcode encode`.
//!
//! Packing a large input at gzip's level 9 takes several times as long as coding it. The summary
//! therefore shows the library's estimate, marked `~`, and only `--json` pays for exact sizes.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde_json::{Value, json};
use vrmlcode_scene::{Decoder, GzipSize, Options, PlainNode, Reason, Report, gzip_size, unpack};

use crate::args::{Coding, Files, Importing};
use crate::batch;
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::figures::{counted, grouped, place_json, rounded, worst_errors, worst_errors_json};
use crate::files::decoders::{self, DecoderFile, State};
use crate::files::input::{Source, Wanted};
use crate::files::names;
use crate::files::plan::{self, Conversion};

/// How many notes, and plain nodes of each kind, the summary names.
const EXAMPLES: usize = 3;

struct Encoded {
    output: String,
    written_bytes: usize,
    report: Report,
    decoders: Vec<DecoderFile>,
    /// The format and the notes, if the input was a model.
    imported: Option<(&'static str, Vec<String>)>,
}

pub fn run(
    files: &Files,
    decoder: Decoder,
    coding: &Coding,
    importing: &Importing,
    console: Console,
) -> Result<(), Stop> {
    let mut options = coding.options()?;
    options.decoder = decoder;
    let jobs = plan::conversions(files, Wanted::Plain, names::coded, console)?;
    let outcomes = batch::run(
        jobs,
        console,
        |conversion| encode(conversion, &options, importing, console.json),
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
    importing: &Importing,
    exact: bool,
) -> Result<Encoded, Failure> {
    let source = input.read_scene(&importing.options())?;
    let bytes = source.bytes();
    let vrmlcode_scene::Encoded { text, mut report, .. } = vrmlcode_scene::encode(bytes, options)?;
    if exact {
        let plain = unpack(bytes, &Default::default())?;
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

fn row(label: &str, text: impl Display) -> String {
    format!("\n  {label:<9}{text}")
}

fn summary(input: &str, encoded: &Encoded, options: &Options) -> String {
    let report = &encoded.report;
    let mut text = format!("{input} -> {}{}", encoded.output, sizes(&[report]));
    if let Some((format, notes)) = &encoded.imported {
        text +=
            &row("imported", format!("from {format}; the sizes above start from its VRML97 form"));
        text += &examples("note", "", notes.iter().cloned());
    }
    text += &row("coded", coded_counts(report));
    if report.types.iter().any(|count| count.coded > 0) {
        text += &row("error", worst_errors(&report.worst));
    }
    if report.motion_bound > 0.0 {
        let bound = rounded(report.motion_bound);
        text += &row("motion", format!("every vertex within {bound} of its path, in world units"));
    }
    text += &decoder_rows(encoded, &options.decoder);
    text += &plain_nodes(&report.plain);
    text += &examples("note", "", report.notes.iter().map(ToString::to_string));
    if report.collapsed_faces > 0 {
        let finer =
            if options.tolerance.is_some() { "a smaller --tolerance" } else { "more --bits" };
        let faces = counted(report.collapsed_faces, "face");
        text +=
            &row("warning", format!("quantizing collapsed {faces}; use {finer}, or --lossless"));
    }
    text
}

/// Says how a viewer will find the decoder.
fn decoder_rows(encoded: &Encoded, decoder: &Decoder) -> String {
    let rows = encoded.report.styles.iter().map(|style| match decoder {
        Decoder::Url(url) => row("decoder", format!("publish {} at {url}", style.decoder_file())),
        Decoder::Embedded => row("decoder", "embedded, and counted in the sizes above"),
        _ => String::new(),
    });
    let files = encoded.decoders.iter().map(|DecoderFile { path, state }| {
        let path = path.display();
        let remark = match state {
            State::Written => format!("wrote {path}; publish it beside the scene"),
            State::Present => format!("{path} is there already"),
            State::Different => {
                format!("kept {path}, which differs from this release's; delete it to get that")
            }
            State::Needed => {
                format!("viewers need {path} beside the scene; or use --decoder embed")
            }
        };
        row("decoder", remark)
    });
    rows.chain(files).collect()
}

/// The rows of raw and gzipped sizes, summed over `reports`.
fn sizes(reports: &[&Report]) -> String {
    let total = |size: fn(&Report) -> (usize, bool)| {
        let sizes = reports.iter().map(|report| size(report));
        sizes.fold((0, true), |(sum, all_exact), (bytes, exact)| (sum + bytes, all_exact && exact))
    };
    let raw = change(
        total(|report| (report.input_bytes, true)),
        total(|report| (report.output_bytes, true)),
    );
    let gzipped = change(
        total(|report| (report.input_gzipped.bytes, report.input_gzipped.exact)),
        total(|report| (report.output_gzipped.bytes, report.output_gzipped.exact)),
    );
    row("size", raw) + &row("gzipped", gzipped)
}

/// Two sizes, each with whether it is exact, and their ratio.
fn change((before, before_exact): (usize, bool), (after, after_exact): (usize, bool)) -> String {
    let mark = |exact| if exact { "" } else { "~" };
    let size = |bytes: usize, exact| {
        let shown = if exact { bytes } else { (bytes + 500) / 1000 * 1000 };
        format!("{}{}", mark(exact), grouped(shown))
    };
    let percent = if before == 0 { 100.0 } else { 100.0 * after as f64 / before as f64 };
    let (from, to) = (size(before, before_exact), size(after, after_exact));
    format!("{from} -> {to} bytes ({}{percent:.1}%)", mark(before_exact && after_exact))
}

fn coded_counts(report: &Report) -> String {
    if report.types.is_empty() {
        return "nothing: the scene has no node of a type that can be coded".into();
    }
    let counts = report.types.iter().map(|count| {
        let coded = count.coded + count.already_coded;
        let mut text =
            format!("{}/{} {}", grouped(coded), grouped(coded + count.plain), count.node_type);
        if count.already_coded > 0 {
            text += &format!(" ({} already)", grouped(count.already_coded));
        }
        text
    });
    counts.collect::<Vec<_>>().join(", ")
}

/// A row for each kind of reason, with examples of those that someone may want to look at.
fn plain_nodes(nodes: &[PlainNode]) -> String {
    let mut by_kind = BTreeMap::<_, Vec<_>>::new();
    for node in nodes {
        by_kind.entry(node.reason.kind()).or_default().push(node);
    }
    let rows = by_kind.into_iter().map(|(kind, nodes)| {
        let heading = row("plain", format!("{}: {kind}", counted(nodes.len(), "node")));
        match nodes[0].reason {
            Reason::NotSmaller => heading + " (--code-all overrides)",
            Reason::Empty => heading,
            _ => {
                heading
                    + &examples(
                        "",
                        "  ",
                        nodes.iter().map(|node| format!("{}: {}", node.place, node.reason)),
                    )
            }
        }
    });
    rows.collect()
}

fn examples(label: &str, indent: &str, lines: impl ExactSizeIterator<Item = String>) -> String {
    let hidden = lines.len().saturating_sub(EXAMPLES);
    let more = (hidden > 0).then(|| format!("and {} more (--json lists all)", grouped(hidden)));
    lines.take(EXAMPLES).chain(more).map(|line| row(label, format!("{indent}{line}"))).collect()
}

fn to_json(
    input: &str,
    Encoded { output, written_bytes, report, decoders, imported }: &Encoded,
) -> Value {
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
        "input": input,
        "output": output,
        "imported": imported.as_ref().map(|(format, notes)| json!({ "format": format, "notes": notes })),
        "input_bytes": report.input_bytes,
        "output_bytes": report.output_bytes,
        "input_gzipped": report.input_gzipped.bytes,
        "output_gzipped": report.output_gzipped.bytes,
        "written_bytes": written_bytes,
        "decoders": decoders.collect::<Vec<_>>(),
        "types": types.collect::<Vec<_>>(),
        "worst_error": worst_errors_json(&report.worst),
        "motion_bound": report.motion_bound,
        "collapsed_faces": report.collapsed_faces,
        "plain": plain.collect::<Vec<_>>(),
        "notes": notes.collect::<Vec<_>>(),
    })
}

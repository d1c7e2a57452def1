//! What `encode` tells a person about each file.

use std::collections::BTreeMap;
use std::fmt::Display;

use vrmlcode_scene::{Decoder, Limits, Options, PlainNode, Reason, Report};

use super::Encoded;
use crate::figures::{abridged, counted, grouped, rounded, row, worst_errors};
use crate::files::decoders::{DecoderFile, State};
use crate::limits::flag_for_numbers;

/// How many notes, and plain nodes of each kind, the summary names.
const EXAMPLES: usize = 3;

pub(super) fn summary(input: &str, encoded: &Encoded, options: &Options) -> String {
    let report = &encoded.report;
    let mut text = format!("{input} -> {}{}", encoded.output, sizes(&[report]));
    if let Some((format, notes)) = &encoded.imported {
        text +=
            &row("imported", format!("from {format}; the sizes above start from its VRML97 form"));
        text += &note_rows(notes);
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
    text += &note_rows(&report.notes);
    if report.collapsed_faces > 0 {
        let finer =
            if options.tolerance.is_some() { "a smaller --tolerance" } else { "more --bits" };
        let faces = counted(report.collapsed_faces, "face");
        text +=
            &row("warning", format!("quantizing collapsed {faces}; use {finer}, or --lossless"));
    }
    text + &limit_row(report.numbers)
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
pub(super) fn sizes(reports: &[&Report]) -> String {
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
                let reasons = nodes.iter().map(|node| format!("{}: {}", node.place, node.reason));
                let examples = abridged(reasons, EXAMPLES).map(|line| row("", format!("  {line}")));
                heading + &examples.collect::<String>()
            }
        }
    });
    rows.collect()
}

/// Warns of a scene that no decoder will take as it is set by default.
fn limit_row(numbers: u64) -> String {
    if numbers <= Limits::default().max_numbers {
        return String::new();
    }
    let flag = flag_for_numbers(numbers);
    row("warning", format!("the scene is above the decoders' default limit; decode it with {flag}"))
}

fn note_rows(notes: &[impl Display]) -> String {
    abridged(notes.iter(), EXAMPLES).map(|note| row("note", note)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scene_above_the_default_limit_gets_a_warning() {
        assert_eq!(limit_row(100_000_000), "");
        assert!(limit_row(100_000_001).ends_with("decode it with --max-numbers 101M"));
    }
}

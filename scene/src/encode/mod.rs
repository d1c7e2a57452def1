//! Encoding: parse, plan, quantize and code, choose, splice, check.

mod attempt;
mod check;
mod choose;
mod coding;
mod estimate;
mod kept;
mod splice;

use vrmlcode_vrml::Document;

pub(crate) use self::attempt::{Attempt, CodedNode};
use self::choose::Sizes;
use crate::declaration::{is_coded, lacks_declarations};
use crate::decoder::{detach, is_embedded, lacks_scripting, link, styles};
use crate::gzip::estimate_gzip_size;
use crate::input::reparse;
use crate::limits::count_numbers;
use crate::minify::minify;
use crate::{Decoder, Error, Note, Options, Report, input};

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
/// written and the report says why. Nodes that are coded already, in the style that is asked for,
/// keep their code whatever the other options say. The output is the same for any number of
/// threads.
///
/// # Errors
/// If an option is out of its range, or [`decode_with`](crate::decode_with) would refuse the input.
pub fn encode(input: &[u8], options: &Options) -> Result<Encoded, Error> {
    options.validate()?;
    let input = input::read(input, &options.limits)?;
    let document = input::parse(&input.text, &options.limits)?;
    let (text, mut report) = detach(&document, |detached| {
        let (attempt, sizes) = encode_parsed(detached, options)?;
        Ok(attempt.finish(detached, &sizes))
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
    let document = reparse(&text)?;
    report.numbers = count_numbers(&document);
    report.styles = styles(&document);
    let needs_link = match options.decoder {
        // A scene that stays as it is keeps its URLs.
        Decoder::Beside => false,
        // Declarations that were just written have this URL already.
        Decoder::Url(_) => is_coded(input),
        Decoder::Embedded => true,
    };
    if !needs_link || report.styles.is_empty() {
        return Ok(text);
    }
    if options.decoder == Decoder::Embedded && lacks_scripting(&document) {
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
        rayon::join(|| Attempt::new(document, options), || estimate_gzip_size(input));
    let mut attempt = attempt?;
    if options.minify {
        attempt.text = minify(&attempt.text).unwrap_or(attempt.text);
        attempt.size = estimate_gzip_size(&attempt.text);
    }

    let codes_more = attempt.coded.iter().any(|coded| !coded.is_kept);
    let mut sizes = Sizes { input: input_size, output: input_size };
    // A pasted node is of no use to a viewer until it is declared, whatever that costs.
    if options.code_all && codes_more || lacks_declarations(document) {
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

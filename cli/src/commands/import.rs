//! `vrmlcode import`.

use serde_json::json;
use vrmlcode_import::Options;

use crate::args::{Files, Importing};
use crate::batch;
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::figures::{abridged, grouped, row};
use crate::files::input::Wanted;
use crate::files::names;
use crate::files::plan::{self, Conversion};
use crate::limits::FileLimits;

/// How many notes the summary shows.
const SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    importing: Importing,
    #[command(flatten)]
    limits: FileLimits,
}

struct Converted {
    output: String,
    format: &'static str,
    notes: Vec<String>,
    input_bytes: usize,
    output_bytes: usize,
    written_bytes: usize,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<(), Stop> {
    let options = arguments.importing.options(&arguments.limits.get());
    let jobs = plan::conversions(&arguments.files, Wanted::Models, names::imported, console)?;
    let outcomes = batch::run(
        jobs,
        console,
        |conversion| convert(conversion, &options),
        |input, converted| Some(summary(input, converted)),
    );
    if console.json {
        console.json(&outcomes.to_json(|converted| {
            json!({
                "output": converted.output,
                "format": converted.format,
                "input_bytes": converted.input_bytes,
                "output_bytes": converted.output_bytes,
                "written_bytes": converted.written_bytes,
                "notes": converted.notes,
            })
        }))?;
    }
    outcomes.finish(console)
}

fn convert(
    Conversion { input, output }: Conversion,
    options: &Options,
) -> Result<Converted, Failure> {
    let bytes = input.read(options.max_unpacked)?;
    let imported = vrmlcode_import::import(&bytes, options)?;
    Ok(Converted {
        written_bytes: output.write(imported.text.as_bytes())?,
        output: output.to_string(),
        format: imported.format.name(),
        notes: imported.notes,
        input_bytes: bytes.len(),
        output_bytes: imported.text.len(),
    })
}

fn summary(input: &str, converted: &Converted) -> String {
    let Converted { output, format, notes, .. } = converted;
    let (before, after) = (grouped(converted.input_bytes), grouped(converted.output_bytes));
    let notes: String = abridged(notes.iter(), SHOWN).map(|note| row("note", note)).collect();
    format!("{input} -> {output}: {before} bytes of {format} -> {after} bytes{notes}")
}

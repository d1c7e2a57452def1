//! `vrmlcode import`.

use serde_json::json;

use crate::args::{Files, Importing};
use crate::batch;
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::figures::grouped;
use crate::files::input::Wanted;
use crate::files::names;
use crate::files::plan::{self, Conversion};

/// How many notes the summary shows.
const SHOWN: usize = 20;

struct Converted {
    output: String,
    format: &'static str,
    notes: Vec<String>,
    input_bytes: usize,
    output_bytes: usize,
    written_bytes: usize,
}

pub fn run(files: &Files, importing: &Importing, console: Console) -> Result<(), Stop> {
    let jobs = plan::conversions(files, Wanted::Models, names::imported, console)?;
    let outcomes = batch::run(
        jobs,
        console,
        |conversion| convert(conversion, importing),
        |input, converted| Some(summary(input, converted)),
    );
    if console.json {
        console.json(&outcomes.to_json(|input, converted| {
            json!({
                "input": input,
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
    importing: &Importing,
) -> Result<Converted, Failure> {
    let bytes = input.read()?;
    let imported = vrmlcode_import::import(&bytes, &importing.options())?;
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
    let mut text = format!("{input} -> {output}: {before} bytes of {format} -> {after} bytes");
    let more = (notes.len() > SHOWN)
        .then(|| format!("and {} more (--json lists all)", grouped(notes.len() - SHOWN)));
    for note in notes.iter().take(SHOWN).chain(&more) {
        text += &format!("\n  note     {note}");
    }
    text
}

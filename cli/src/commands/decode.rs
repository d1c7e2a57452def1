//! `vrmlcode decode`.

use serde_json::json;
use vrmlcode_scene::Limits;

use crate::args::Files;
use crate::batch;
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::figures::grouped;
use crate::files::input::Wanted;
use crate::files::names;
use crate::files::plan::{self, Conversion};
use crate::limits::SceneLimits;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    limits: SceneLimits,
}

struct Decoded {
    output: String,
    input_bytes: usize,
    output_bytes: usize,
    written_bytes: usize,
    was_coded: bool,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<(), Stop> {
    let limits = arguments.limits.get();
    let jobs = plan::conversions(&arguments.files, Wanted::Coded, names::decoded, console)?;
    let outcomes = batch::run(
        jobs,
        console,
        |conversion| decode(conversion, &limits),
        |input, decoded| Some(summary(input, decoded)),
    );
    if console.json {
        console.json(&outcomes.to_json(|decoded| {
            json!({
                "output": decoded.output,
                "input_bytes": decoded.input_bytes,
                "output_bytes": decoded.output_bytes,
                "written_bytes": decoded.written_bytes,
                "was_coded": decoded.was_coded,
            })
        }))?;
    }
    outcomes.finish(console)
}

fn decode(Conversion { input, output }: Conversion, limits: &Limits) -> Result<Decoded, Failure> {
    let bytes = input.read(limits.max_unpacked)?;
    let coded = vrmlcode_scene::unpack(&bytes, limits)?;
    let plain = vrmlcode_scene::decode_with(&coded, limits)?;
    Ok(Decoded {
        written_bytes: output.write(&plain)?,
        output: output.to_string(),
        input_bytes: coded.len(),
        output_bytes: plain.len(),
        was_coded: plain != *coded,
    })
}

fn summary(input: &str, decoded: &Decoded) -> String {
    let Decoded { output, input_bytes, output_bytes, was_coded, .. } = decoded;
    let remark = if *was_coded { "" } else { " (no Coded nodes, so the text is unchanged)" };
    format!(
        "{input} -> {output}: {} -> {} bytes{remark}",
        grouped(*input_bytes),
        grouped(*output_bytes)
    )
}

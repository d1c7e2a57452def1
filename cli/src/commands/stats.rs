//! `vrmlcode stats`.

use std::path::PathBuf;

use serde_json::{Value, json};
use vrmlcode_scene::Stats;

use crate::args::Coding;
use crate::batch;
use crate::console::Console;
use crate::failure::Stop;
use crate::figures::{grouped, parts_json};
use crate::files::input::{self, Input, Wanted};

/// A heading, and how to fill the cells below it.
type Column = (&'static str, fn(&Stats) -> String);

const COLUMNS: [Column; 11] = [
    ("plain", |stats| grouped(stats.plain_bytes)),
    ("coded", |stats| grouped(stats.coded_bytes)),
    ("gzipped", |stats| grouped(stats.coded_gzipped)),
    ("connectivity", |stats| grouped(stats.connectivity)),
    ("positions", |stats| grouped(stats.positions)),
    ("attributes", |stats| grouped(stats.attributes)),
    ("keys", |stats| grouped(stats.keys)),
    ("headers", |stats| grouped(stats.headers)),
    ("text", |stats| grouped(stats.text)),
    ("vertices", |stats| grouped(stats.vertices)),
    ("bits/vertex", bits_per_vertex),
];
const LEGEND: &str = "Sizes are bytes; connectivity to text add up to coded. \
                      bits/vertex is connectivity + positions + attributes.";

#[derive(clap::Args)]
pub struct Arguments {
    /// Scenes or folders of scenes; - is standard input
    #[arg(required = true, value_name = "FILE|DIR")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    coding: Coding,
}

pub fn run(arguments: &Arguments, console: Console) -> Result<(), Stop> {
    let (options, importing) = arguments.coding.options()?;
    let measure =
        |input: Input| Ok(vrmlcode_scene::stats(input.read_scene(&importing)?.bytes(), &options)?);
    let jobs = input::collect(&arguments.inputs, Wanted::All)?;
    let outcomes = batch::run(jobs, console, measure, |_, _| None);
    let mut rows: Vec<_> = outcomes.successes().collect();
    let mut total = Stats::default();
    for &(_, stats) in &rows {
        total += stats;
    }

    if console.json {
        let mut report = outcomes.to_json(to_json);
        report["total"] = to_json(&total);
        console.json(&report)?;
    } else if !rows.is_empty() {
        if rows.len() > 1 {
            rows.push(("total", &total));
        }
        console.result(&table(&rows))?;
        console.remark(LEGEND);
    }
    outcomes.finish(console)
}

fn bits_per_vertex(stats: &Stats) -> String {
    let parts = [
        stats.connectivity_bits_per_vertex(),
        stats.position_bits_per_vertex(),
        stats.attribute_bits_per_vertex(),
    ];
    let parts: Option<Vec<_>> =
        parts.iter().map(|bits| bits.map(|bits| format!("{bits:.1}"))).collect();
    parts.map_or("-".into(), |parts| parts.join("+"))
}

/// The file comes last, so that a long name does not push the figures apart.
fn table(rows: &[(&str, &Stats)]) -> String {
    let mut lines = vec![String::new(); rows.len() + 1];
    for (heading, cell) in COLUMNS {
        let cells = rows.iter().map(|(_, stats)| cell(stats));
        let cells: Vec<_> = std::iter::once(heading.to_owned()).chain(cells).collect();
        let width = cells.iter().map(String::len).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &format!("{cell:>width$}  ");
        }
    }
    let names = std::iter::once("file").chain(rows.iter().map(|&(name, _)| name));
    lines.into_iter().zip(names).map(|(line, name)| line + name).collect::<Vec<_>>().join("\n")
}

fn to_json(stats: &Stats) -> Value {
    json!({
        "was_coded": stats.was_coded,
        "plain_bytes": stats.plain_bytes,
        "coded_bytes": stats.coded_bytes,
        "coded_gzipped": stats.coded_gzipped,
        "bytes": parts_json(stats),
        "bits_per_vertex": {
            "connectivity": stats.connectivity_bits_per_vertex(),
            "positions": stats.position_bits_per_vertex(),
            "attributes": stats.attribute_bits_per_vertex(),
        },
        "meshes": stats.meshes,
        "vertices": stats.vertices,
        "faces": stats.faces,
        "tracks": stats.tracks,
        "keys": stats.key_count,
    })
}

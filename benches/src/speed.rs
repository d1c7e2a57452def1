//! Time and memory, of whole processes where a user would run one.
//!
//! The contestants take turns within each round, so that a busy spell hits them all alike.

use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use vrmlcode_bench::DEFAULT_BITS;

use crate::page::{Page, grouped, table};
use crate::peers::run;
use crate::triangles::{Triangles, largest_mesh};

const MEGABYTE: f64 = 1e6;

/// The milliseconds that one job took in each round.
#[derive(Default)]
struct Times(Vec<f64>);

impl Times {
    fn time<T>(&mut self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        let start = Instant::now();
        let result = black_box(job()?);
        self.0.push(start.elapsed().as_secs_f64() * 1e3);
        Ok(result)
    }

    fn best(&self) -> f64 {
        self.0.iter().copied().fold(f64::INFINITY, f64::min)
    }

    fn cell(&self) -> String {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        format!("{:.1} ({:.1})", self.best(), sorted[sorted.len() / 2])
    }
}

/// One job, done by both.
#[derive(Default)]
struct Race {
    ours: Times,
    draco: Times,
}

/// The number in Draco's `Decoded geometry saved to FILE (12 ms to decode)`.
fn printed_decode_time(output: &str) -> Option<f64> {
    output.split_once(" ms to decode")?.0.rsplit_once('(')?.1.parse().ok()
}

pub fn time(scene: &Path, vrmlcode: &Path, rounds: u32, page: &Page) -> Result<()> {
    let text = crate::read_scene(scene)?;
    let triangles = Triangles::new(&largest_mesh(&text)?, DEFAULT_BITS)
        .context("the mesh has no valid triangles")?;
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("in.wrl"), &text)?;
    fs::write(folder.path().join("in.obj"), triangles.to_obj()?)?;
    let process = |program: &Path, arguments: &str| {
        run(Command::new(program).args(arguments.split(' ')).current_dir(&folder))
    };
    let draco_options = format!("-i in.obj -o out.drc -qp {DEFAULT_BITS} -cl 10");

    let [mut encode, mut decode, mut arrays]: [Race; 3] = Default::default();
    let [mut tree, mut numbers]: [Times; 2] = Default::default();
    for _ in 0..rounds {
        encode.ours.time(|| process(vrmlcode, "encode in.wrl -o coded.wrl"))?;
        encode.draco.time(|| process("draco_encoder".as_ref(), &draco_options))?;
        decode.ours.time(|| process(vrmlcode, "decode coded.wrl -o out.wrl"))?;
        let output =
            decode.draco.time(|| process("draco_decoder".as_ref(), "-i out.drc -o out.obj"))?;
        let printed = printed_decode_time(&String::from_utf8_lossy(&output));
        arrays.draco.0.push(printed.context("draco_decoder printed no time")?);
        let coded = fs::read(folder.path().join("coded.wrl"))?;
        arrays.ours.time(|| Ok(vrmlcode_scene::decode_nodes(&coded)?))?;
        tree.time(|| Ok(vrmlcode_vrml::parse(&text)?))?;
        numbers.time(|| {
            Ok(vrmlcode_bench::face_sets(&vrmlcode_vrml::parse(&text)?).collect::<Vec<_>>())
        })?;
    }

    let rows = [
        ("Encode, whole process", encode),
        ("Decode to text, whole process", decode),
        ("Decode to arrays", arrays),
    ]
    .map(|(name, Race { ours, draco })| {
        vec![name.into(), ours.cell(), draco.cell(), format!("{:.2}", ours.best() / draco.best())]
    });
    let megabytes = text.len() as f64 / MEGABYTE;
    let rate = |times: &Times| grouped((megabytes / times.best() * 1e3) as usize);
    let body = format!(
        "{}, {megabytes:.1} MB, {} triangles. Milliseconds: the best of {rounds} rounds, and the median.\n\n{}\n\
         Parsing runs at {} MB/s to the tree, and at {} MB/s with the arrays read as numbers.\n",
        crate::file_name(scene),
        grouped(triangles.indices.len() / 3),
        table(&["Job", "vrmlcode", "Draco", "Ratio of the best"], rows),
        rate(&tree),
        rate(&numbers),
    );
    page.section("speed", &body)
}

/// Peak memory on the scene at `path`, as GNU time reports it.
pub fn memory(path: &Path, vrmlcode: &Path, page: &Page) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let scene = folder.path().join("in.wrl");
    fs::copy(path, &scene).with_context(|| format!("cannot read {}", path.display()))?;
    let size = fs::metadata(&scene)?.len() as f64 / MEGABYTE;
    let mut rows = Vec::new();
    for (job, arguments) in
        [("Encode", "encode in.wrl -o coded.wrl"), ("Decode", "decode coded.wrl -o out.wrl")]
    {
        let (mut command, mut times) = (Command::new("time"), Times::default());
        command.args(["-f", "%M", "-o", "peak"]).arg(vrmlcode).args(arguments.split(' '));
        times.time(|| run(command.current_dir(&folder)))?;
        let kibibytes: f64 = fs::read_to_string(folder.path().join("peak"))?.trim().parse()?;
        let peak = kibibytes * 1024.0 / MEGABYTE;
        rows.push(vec![
            format!("{job} {size:.0} MB"),
            format!("{:.1}", times.best() / 1e3),
            format!("{peak:.0}"),
            format!("{:.1}", peak / size),
        ]);
    }
    page.section("memory", &table(&["Job", "Seconds", "Peak, MB", "Peak / plain scene"], rows))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dracos_own_time_is_read_from_its_message() {
        let message = "Decoded geometry saved to a (1).obj (12 ms to decode)\n";
        assert_eq!(printed_decode_time(message), Some(12.0));
        assert_eq!(printed_decode_time("Failed"), None);
    }

    #[test]
    fn a_cell_holds_the_best_and_the_median() {
        assert_eq!(Times(vec![9.0, 2.0, 3.0]).cell(), "2.0 (3.0)");
    }
}

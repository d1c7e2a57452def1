//! Trains the codec's starting weights on folders of scenes.
//!
//! The weights are part of the format: new ones make a new format version. So they are written to
//! a file of their own, and never over the codec's.

mod samples;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use rayon::prelude::*;
use samples::Scene;
use vrmlcode_codec::training::{Tally, Trainer};

/// A scene of this many coded bytes counts once. Others count inversely to their size, since the
/// aim is a geometric mean of ratios.
const TYPICAL_BYTES: f64 = 6000.0;

/// Trains the codec's starting weights on folders of scenes
#[derive(Parser)]
struct Arguments {
    /// Folders of scenes; each is reported by itself
    #[arg(required = true)]
    folders: Vec<PathBuf>,
    /// The weights to start from. Tables that the file lacks start blank
    #[arg(long, value_name = "FILE", default_value = "codec/src/entropy/priors.txt")]
    priors: PathBuf,
    /// Where the new weights are written after each round
    #[arg(short, long, value_name = "FILE", default_value = "target/priors.txt")]
    output: PathBuf,
    /// Passes over the scenes; 0 only measures
    #[arg(long, default_value_t = 30)]
    rounds: usize,
    /// Train on every other scene, and report how the rest fare
    #[arg(long)]
    hold_out: bool,
    /// List each scene's bytes: text, connectivity, positions, attributes, keys
    #[arg(long)]
    list: bool,
}

/// A scene, and what it came to in the latest round.
struct Entry {
    scene: Scene,
    is_held_out: bool,
    /// Bytes of text, connectivity, positions, attributes and keys.
    parts: Option<[f64; 5]>,
}

impl Entry {
    fn bytes(&self) -> f64 {
        self.parts.map_or(TYPICAL_BYTES, |parts| parts.iter().sum())
    }

    fn code(&mut self, trainer: &Trainer) -> Tally {
        let importance = if self.is_held_out { 0.0 } else { TYPICAL_BYTES / self.bytes() };
        let mut tally = Tally::default();
        let cost = self.scene.code(trainer, importance, &mut tally);
        let [connectivity, positions, attributes, keys] =
            [cost.connectivity, cost.positions, cost.attributes, cost.keys].map(|bits| bits / 8.0);
        self.parts = Some([self.scene.text_bytes, connectivity, positions, attributes, keys]);
        tally
    }
}

/// The scenes of a folder, by name. Any other file is reported and skipped.
fn read_folder(folder: &Path, hold_out: bool) -> Result<Vec<Entry>> {
    let files = fs::read_dir(folder)?.map(|file| Ok(file?.path()));
    let mut paths = files.collect::<Result<Vec<_>>>()?;
    paths.sort();
    let read = |path: &PathBuf| {
        Scene::read(path).inspect_err(|error| eprintln!("skipped {}: {error}", path.display())).ok()
    };
    let scenes: Vec<_> = paths.par_iter().filter_map(read).collect();
    ensure!(scenes.len() > usize::from(hold_out), "it has too few scenes");
    let entry = |(at, scene)| Entry { scene, is_held_out: hold_out && at % 2 == 1, parts: None };
    Ok(scenes.into_iter().enumerate().map(entry).collect())
}

/// The geometric mean of the bytes of the scenes that are held out, or of those that are not.
fn mean_bytes(entries: &[Entry], held_out: bool) -> f64 {
    let counted = entries.iter().filter(|entry| entry.is_held_out == held_out);
    let logs: Vec<f64> = counted.map(|entry| entry.bytes().ln()).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

fn main() -> Result<()> {
    let Arguments { folders, priors, output, rounds, hold_out, list } = Arguments::parse();
    let cannot = |verb: &str, path: &Path| format!("cannot {verb} {}", path.display());
    let mut trainer = Trainer::new(&fs::read_to_string(&priors).context(cannot("read", &priors))?);
    let mut classes = Vec::new();
    for folder in &folders {
        classes.push(read_folder(folder, hold_out).context(cannot("train on", folder))?);
    }

    for round in 0..=rounds {
        let entries: Vec<_> = classes.iter_mut().flatten().collect();
        // Tallies are added in order, so that the weights do not depend on the threads.
        let tallies: Vec<_> =
            entries.into_par_iter().with_max_len(1).map(|entry| entry.code(&trainer)).collect();
        let means: Vec<_> =
            classes.iter().map(|class| format!("{:.0}", mean_bytes(class, hold_out))).collect();
        println!("round {round}, geometric mean of bytes: {}", means.join(" "));
        if round < rounds {
            trainer.step(&tallies.into_iter().fold(Tally::default(), Tally::merge));
            fs::write(&output, trainer.text()).context(cannot("write", &output))?;
        }
    }
    if list {
        for Entry { scene, parts, .. } in classes.iter().flatten() {
            println!("{} {:.0?}", scene.name, parts.unwrap_or_default());
        }
    }
    Ok(())
}

//! Measures vrmlcode beside its peers. Each command rewrites its own sections of a Markdown page.

mod chart;
mod import;
mod motion;
mod page;
mod paper;
mod peers;
mod rates;
mod sizes;
mod speed;
mod triangles;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand};
use walkdir::{DirEntry, WalkDir};

const SCENE_EXTENSIONS: [&str; 4] = [".wrl", ".wrz", ".vrml", ".wrl.gz"];

/// Measures vrmlcode beside gzip, brotli, Draco and meshopt. See docs/benchmarks.md.
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// The page whose sections are rewritten. Charts go in images/ beside it
    #[arg(long, global = true, default_value = "target/benchmarks/results.md")]
    page: PathBuf,
    /// Where the peers' answers are kept between runs
    #[arg(long, global = true, default_value = "target/benchmarks/cache")]
    cache: PathBuf,
}

#[derive(Subcommand)]
enum Command {
    /// Compares the sizes of all scenes in the folders. Subfolders are classes
    Sizes {
        #[arg(required = true)]
        folders: Vec<PathBuf>,
    },
    /// Plots size against error beside Draco, on the largest mesh of each scene
    Error {
        #[arg(required = true)]
        scenes: Vec<PathBuf>,
    },
    /// Counts bytes of code, and bits a vertex
    Code {
        #[arg(required = true, value_name = "SCENE:BITS", value_parser = scene_at_bits)]
        scenes: Vec<(PathBuf, u32)>,
    },
    /// Compares size and error in the world with those of one degree a joint
    Motion {
        #[arg(required = true)]
        scenes: Vec<PathBuf>,
    },
    /// Repeats the paper's experiment in both styles. A folder's scenes are added up
    Paper {
        #[arg(required = true, value_name = "SCENE|FOLDER")]
        inputs: Vec<PathBuf>,
    },
    /// Compares the coded scene of each model with its gzipped source
    Import {
        #[arg(required = true)]
        models: Vec<PathBuf>,
    },
    /// Times a scene of one mesh beside Draco's tools
    Speed {
        scene: PathBuf,
        /// How often each job runs
        #[arg(long, default_value_t = 21, value_parser = clap::value_parser!(u32).range(1..))]
        rounds: u32,
    },
    /// Measures the peak memory of encoding and decoding
    Memory {
        /// A plain scene that is not gzipped
        scene: PathBuf,
    },
}

fn main() -> Result<()> {
    let Arguments { command, page, cache } = Arguments::parse();
    let (page, peers) = (page::Page { path: page }, peers::Peers { cache });
    match command {
        Command::Sizes { folders } => sizes::run(&folders, &peers, &page),
        Command::Error { scenes } => rates::curves(&scenes, &peers, &page),
        Command::Code { scenes } => rates::code(&scenes, &page),
        Command::Motion { scenes } => motion::run(&scenes, &page),
        Command::Paper { inputs } => paper::run(&inputs, &page),
        Command::Import { models } => import::run(&models, &page),
        Command::Speed { scene, rounds } => speed::time(&scene, &vrmlcode()?, rounds, &page),
        Command::Memory { scene } => speed::memory(&scene, &vrmlcode()?, &page),
    }?;
    eprintln!("wrote {}", page.path.display());
    Ok(())
}

fn scene_at_bits(argument: &str) -> Result<(PathBuf, u32)> {
    let (path, bits) = argument.rsplit_once(':').context("expected SCENE:BITS")?;
    Ok((path.into(), bits.parse()?))
}

/// The `vrmlcode` command that was built beside this one.
fn vrmlcode() -> Result<PathBuf> {
    let name = format!("vrmlcode{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::current_exe()?.with_file_name(name);
    ensure!(
        !cfg!(debug_assertions) && path.exists(),
        "timing needs `cargo build --release -p vrmlcode -p vrmlcode-bench`"
    );
    Ok(path)
}

/// The scenes at or below `root`, by name.
fn find_scenes(root: &Path) -> Result<Vec<DirEntry>> {
    let mut scenes = Vec::new();
    for entry in WalkDir::new(root).follow_links(true).sort_by_file_name() {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if entry.file_type().is_file() && SCENE_EXTENSIONS.iter().any(|end| name.ends_with(end)) {
            scenes.push(entry);
        }
    }
    ensure!(!scenes.is_empty(), "found no scene in {}", root.display());
    Ok(scenes)
}

/// A scene's text, unpacked.
fn read_scene(path: &Path) -> Result<Vec<u8>> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(vrmlcode_scene::unpack(&bytes, &Default::default())?.into_owned())
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

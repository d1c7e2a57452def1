//! The experiment of "Coding with ASCII": gzip alone, meshes coded, and interpolators coded too.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use vrmlcode_scene::{Options, Style, encode, gzip_size, verify};
use vrmlcode_vrml::{Document, Edits, parse};
use walkdir::DirEntry;

use crate::page::{Page, grouped, table};

const STYLES: [(&str, Style); 2] = [("words", Style::Words), ("arithmetic", Style::Arithmetic)];

pub fn run(inputs: &[PathBuf], page: &Page) -> Result<()> {
    let mut rows = Vec::new();
    for input in inputs {
        let (name, scenes) = scenes_at(input)?;
        for (style_name, style) in STYLES {
            let mut sizes = [0; 3];
            for path in &scenes {
                let stages = stages(path, style).with_context(|| path.display().to_string())?;
                sizes = std::array::from_fn(|stage| sizes[stage] + stages[stage]);
            }
            let mut row = vec![name.clone(), style_name.to_owned()];
            row.extend(sizes.map(grouped));
            row.push(format!("{:.3}", sizes[2] as f64 / sizes[0] as f64));
            rows.push(row);
        }
    }
    let header =
        ["Scenes", "Style", "gzip alone", "Meshes coded", "Interpolators too", "Of gzip alone"];
    page.section("paper", &table(&header, rows))
}

/// The row's name, and the scene or the folder's scenes.
fn scenes_at(input: &Path) -> Result<(String, Vec<PathBuf>)> {
    let name = crate::file_name(input);
    if !input.is_dir() {
        return Ok((name, vec![input.to_owned()]));
    }
    let scenes: Vec<_> = crate::find_scenes(input)?.into_iter().map(DirEntry::into_path).collect();
    Ok((format!("{name}, {} scenes", scenes.len()), scenes))
}

/// A scene's gzipped size at each stage.
fn stages(path: &Path, style: Style) -> Result<[usize; 3]> {
    let scene = crate::read_scene(path)?;
    let mut options = Options::default();
    options.style = style;
    let coded = encode(&scene, &options)?.text;
    ensure!(verify(&scene, &coded, &options)?.holds(), "the coded scene breaks the contract");
    let meshes = with_plain_tracks(&parse(&scene)?, &parse(&coded)?)?;
    Ok([&scene, &meshes, &coded].map(|text| gzip_size(text)))
}

/// `coded` with the interpolators of `plain`, and without the declarations of its own.
fn with_plain_tracks(plain: &Document<'_>, coded: &Document<'_>) -> Result<Vec<u8>> {
    let is_coded_track =
        |name: &[u8]| name.starts_with(b"Coded") && name.ends_with(b"Interpolator");
    let mut edits = Edits::new();
    for (was, is) in plain.nodes().zip(coded.nodes()) {
        if is_coded_track(is.type_name()) {
            edits.replace(is.span(), plain.text(was.span()));
        }
    }
    for proto in coded.protos().filter(|proto| is_coded_track(proto.name())) {
        edits.delete(proto.span());
    }
    Ok(edits.apply(coded.source())?)
}

//! The sizes of a folder of scenes, beside gzip, brotli, Draco and meshopt.
//!
//! The mesh codecs store no scene, so each is charged its own output plus the gzipped text
//! without the arrays that it took.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rayon::prelude::*;
use vrmlcode_bench::DEFAULT_BITS;
use vrmlcode_scene::{Options, encode};
use vrmlcode_vrml::{Document, Edits, Span, ValueKind, parse};

use crate::chart::{self, Bar};
use crate::page::{Page, grouped, table};
use crate::peers::Peers;
use crate::triangles::Triangles;

/// One scene's sizes in bytes. All of ours are after gzip.
#[derive(Default)]
struct Sizes {
    name: String,
    raw: usize,
    gzip: usize,
    brotli: usize,
    meshopt: usize,
    draco: usize,
    ours: usize,
    lossless: usize,
    /// What the interpolators' arrays add to the gzipped scene, plain and coded.
    gzip_keys: usize,
    our_keys: usize,
}

/// Picks one of a scene's sizes.
type Size = fn(&Sizes) -> usize;
/// Scenes by the name of their class.
type Classes = BTreeMap<String, Vec<Sizes>>;

/// The name, the colour in charts and the size of each contestant.
const CODERS: [(&str, &str, Size); 5] = [
    ("gzip -9", chart::GZIP, |scene| scene.gzip),
    ("brotli -11", chart::BROTLI, |scene| scene.brotli),
    ("meshopt", chart::MESHOPT, |scene| scene.meshopt),
    ("Draco", chart::DRACO, |scene| scene.draco),
    ("vrmlcode", chart::OURS, |scene| scene.ours),
];

impl Sizes {
    fn measure(path: &Path, name: String, peers: &Peers) -> Result<Self> {
        let text = crate::read_scene(path)?;
        let document = parse(&text)?;
        let (mut meshes, mut taken) = (Vec::new(), BTreeSet::new());
        for set in vrmlcode_bench::face_sets(&document) {
            if let Some(triangles) = Triangles::new(&set.mesh, DEFAULT_BITS) {
                meshes.push(triangles);
                taken.extend(set.spans);
            }
        }
        let (draco, meshopt) = peers.mesh_sizes(&meshes)?;
        let rest = peers.gzip(&without(&text, taken)?)?;

        let mut options = Options::default();
        let coded = encode(&text, &options)?.text;
        options.lossless = true;
        let (gzip, ours) = (peers.gzip(&text)?, peers.gzip(&coded)?);
        let keyless = |scene: &Document<'_>| peers.gzip(&without(scene.source(), keys(scene))?);
        Ok(Self {
            name,
            raw: text.len(),
            gzip,
            brotli: peers.brotli(&text)?,
            meshopt: rest + meshopt,
            draco: rest + draco,
            ours,
            lossless: peers.gzip(&encode(&text, &options)?.text)?,
            gzip_keys: gzip.saturating_sub(keyless(&document)?),
            our_keys: ours.saturating_sub(keyless(&parse(&coded)?)?),
        })
    }

    fn best_mesh_codec(&self) -> usize {
        self.draco.min(self.meshopt)
    }

    fn best_peer(&self) -> usize {
        self.best_mesh_codec().min(self.gzip).min(self.brotli)
    }
}

/// The arrays and strings of all interpolators, plain or coded.
fn keys(document: &Document<'_>) -> BTreeSet<Span> {
    document
        .nodes()
        .filter(|node| node.type_name().ends_with(b"Interpolator"))
        .flat_map(|node| node.fields())
        .filter(|field| matches!(field.kind(), ValueKind::Numbers | ValueKind::Strings))
        .map(|field| field.value_span())
        .collect()
}

/// `text` with these arrays emptied.
fn without(text: &[u8], arrays: BTreeSet<Span>) -> Result<Vec<u8>> {
    let mut edits = Edits::new();
    for span in arrays {
        edits.replace(span, "[]");
    }
    Ok(edits.apply(text)?)
}

/// The geometric mean of `size` over `base`.
fn mean_ratio(scenes: &[Sizes], size: Size, base: Size) -> f64 {
    let log = |scene| (size(scene) as f64 / base(scene) as f64).ln();
    (scenes.iter().map(log).sum::<f64>() / scenes.len() as f64).exp()
}

fn total(scenes: &[Sizes], size: Size) -> usize {
    scenes.iter().map(size).sum()
}

/// A subfolder is a class, and so are the scenes of a folder itself.
fn measure_all(folders: &[PathBuf], peers: &Peers) -> Result<Classes> {
    let mut files = Vec::new();
    for folder in folders {
        let scenes = crate::find_scenes(folder)?;
        let own_class = PathBuf::from(crate::file_name(&folder.canonicalize()?));
        for entry in scenes {
            let inner = entry.path().strip_prefix(folder)?;
            let name = if entry.depth() > 1 { inner.to_owned() } else { own_class.join(inner) };
            files.push((name, entry.into_path()));
        }
    }
    let measured: Vec<_> = files
        .par_iter()
        .map(|(name, path)| Sizes::measure(path, name.display().to_string(), peers))
        .collect();
    let mut classes = Classes::new();
    for ((name, path), sizes) in files.iter().zip(measured) {
        let class = name.iter().next().unwrap_or_default().display().to_string();
        match sizes {
            Ok(sizes) => classes.entry(class).or_default().push(sizes),
            Err(error)
                if error.is::<vrmlcode_vrml::Error>() || error.is::<vrmlcode_scene::Error>() =>
            {
                eprintln!("skipped {}: {error}", path.display());
            }
            Err(error) => return Err(error.context(path.display().to_string())),
        }
    }
    ensure!(!classes.is_empty(), "found no scene to measure");
    Ok(classes)
}

pub fn run(folders: &[PathBuf], peers: &Peers, page: &Page) -> Result<()> {
    let classes = measure_all(folders, peers)?;
    let scenes: Vec<_> = classes.values().flatten().collect();
    let description = "Sizes as a share of gzip's, by class";
    let image = page.image("sizes", description, &draw(&classes))?;
    page.section("files", &file_table(scenes.iter().copied()))?;
    page.section("losses", &losses(&scenes))?;
    page.section("totals", &totals(&classes))?;
    page.section("sizes", &format!("{image}\n{}", ratios(&classes)))
}

fn draw(classes: &Classes) -> String {
    let panel = |(class, scenes): (&String, &Vec<Sizes>)| {
        let bars = CODERS.map(|(name, color, size)| Bar {
            name,
            color,
            share: mean_ratio(scenes, size, |scene| scene.gzip),
        });
        (format!("{class} ({})", scenes.len()), bars.into())
    };
    chart::bars(
        "Download size, as a share of the gzipped original",
        "Geometric mean over the scenes of each class. meshopt, Draco and vrmlcode at equal precision, with gzip.",
        &classes.iter().map(panel).collect::<Vec<_>>(),
    )
}

fn ratios(classes: &Classes) -> String {
    let header = [
        "Class",
        "Scenes",
        "Size figure",
        "Default / gzip",
        "Lossless / brotli",
        "Keys / gzip's keys",
    ];
    let rows = classes.iter().map(|(class, scenes)| {
        let mean = |size, base| format!("{:.3}", mean_ratio(scenes, size, base));
        let keys = match total(scenes, |scene| scene.gzip_keys) {
            0 => "none".into(),
            gzip => format!("{:.3}", total(scenes, |scene| scene.our_keys) as f64 / gzip as f64),
        };
        vec![
            class.clone(),
            scenes.len().to_string(),
            format!("**{}**", mean(|scene| scene.ours, Sizes::best_mesh_codec)),
            mean(|scene| scene.ours, |scene| scene.gzip),
            mean(|scene| scene.lossless, |scene| scene.brotli),
            keys,
        ]
    });
    table(&header, rows)
}

/// A table of bytes, with one row for each named group of scenes.
fn byte_table<'a>(first: &str, groups: impl Iterator<Item = (&'a String, &'a [Sizes])>) -> String {
    let mut columns: Vec<(&str, Size)> = vec![("Text", |scene| scene.raw)];
    columns.extend(CODERS.map(|(name, _, size)| (name, size)));
    columns.push(("Lossless", |scene| scene.lossless));
    let mut header = vec![first];
    header.extend(columns.iter().map(|(name, _)| name));
    let rows = groups.map(|(name, scenes)| {
        let sizes = columns.iter().map(|&(_, size)| grouped(total(scenes, size)));
        std::iter::once(name.clone()).chain(sizes).collect()
    });
    table(&header, rows)
}

fn totals(classes: &Classes) -> String {
    byte_table("Class", classes.iter().map(|(class, scenes)| (class, &scenes[..])))
}

fn file_table<'a>(scenes: impl Iterator<Item = &'a Sizes>) -> String {
    byte_table("Scene", scenes.map(|scene| (&scene.name, std::slice::from_ref(scene))))
}

fn losses(scenes: &[&Sizes]) -> String {
    let count = |lost: fn(&Sizes) -> bool| scenes.iter().filter(|scene| lost(scene)).count();
    let summary = format!(
        "Of {} scenes, vrmlcode is larger than gzip on {}, than Draco or meshopt on {} and than \
         brotli on {}.\nLossless, it is larger than brotli on {}.\n",
        scenes.len(),
        count(|scene| scene.ours > scene.gzip),
        count(|scene| scene.ours > scene.best_mesh_codec()),
        count(|scene| scene.ours > scene.brotli),
        count(|scene| scene.lossless > scene.brotli),
    );
    let ratio = |scene: &Sizes| scene.ours as f64 / scene.best_peer() as f64;
    let mut lost: Vec<_> = scenes.iter().filter(|scene| ratio(scene) > 1.0).collect();
    if lost.is_empty() {
        return summary;
    }
    lost.sort_by(|left, right| ratio(right).total_cmp(&ratio(left)));
    let rows = lost.iter().map(|scene| {
        let winner = CODERS.iter().find(|(_, _, size)| size(scene) == scene.best_peer());
        vec![
            scene.name.clone(),
            grouped(scene.ours),
            winner.map_or("", |(name, ..)| name).into(),
            grouped(scene.best_peer()),
            format!("{:.2}", ratio(scene)),
        ]
    });
    let header = ["Scene", "vrmlcode", "Smallest peer", "Its bytes", "Ratio"];
    format!("{summary}\n{}", table(&header, rows))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scene(ours: usize, draco: usize, meshopt: usize) -> Sizes {
        Sizes { ours, draco, meshopt, gzip: 900, brotli: 800, ..Sizes::default() }
    }

    #[test]
    fn the_size_figure_is_a_geometric_mean_against_each_files_better_peer() {
        let scenes = vec![scene(25, 100, 400), scene(100, 700, 100)];
        assert!(ratios(&Classes::from([("cad".into(), scenes)])).contains("| 2 | **0.500** |"));
    }

    #[test]
    fn losses_name_the_winner_and_a_tie_is_none() {
        let text = losses(&[&scene(150, 400, 100), &scene(300, 300, 400)]);
        assert!(text.contains("Draco or meshopt on 1 "), "{text}");
        assert!(text.ends_with("---:|\n|  | 150 | meshopt | 100 | 1.50 |\n"), "{text}");
    }

    #[test]
    fn keys_are_cut_from_plain_and_coded_tracks_alone() {
        let text = br#"ColorInterpolator { key [0] } CodedColorInterpolator { data "A" } Box { size 1 1 1 }"#;
        let cut = without(text, keys(&parse(text).unwrap())).unwrap();
        assert_eq!(
            cut,
            b"ColorInterpolator { key [] } CodedColorInterpolator { data [] } Box { size 1 1 1 }"
        );
    }
}

//! What single meshes cost: bits against error beside Draco, and the parts of the code.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result};
use rayon::prelude::*;
use vrmlcode_codec::{self as codec, Cloud, Keep, Mesh, Tolerances, tolerance_for_bits};
use vrmlcode_scene::Options;

use crate::chart::{self, Curve};
use crate::page::{Page, grouped, table};
use crate::peers::Peers;
use crate::triangles::{Triangles, largest_mesh};

const BITS: RangeInclusive<u32> = 8..=16;
const BITS_A_CHARACTER: usize = 6;

pub fn code_bytes(characters: usize) -> usize {
    (characters * BITS_A_CHARACTER).div_ceil(8)
}

/// Bytes of code, and the RMS distance between the points and their decoded selves.
fn measure(mesh: &Mesh, bits: u32) -> Result<(usize, f64)> {
    let points = mesh.points.as_deref().unwrap_or_default();
    let tolerance = tolerance_for_bits(points, 3, bits);
    let plans = codec::plan_points(&[Cloud { points, tolerance, plain: false }]);
    let coded = codec::encode_mesh(mesh, plans.first(), &Tolerances::default(), Keep::default())?;
    let decoded = codec::decode_mesh(coded.data.as_bytes(), coded.offset, mesh.primitive)?;
    let originals = coded.point_order.iter().flat_map(|&point| &points[3 * point as usize..][..3]);
    let squares: f64 = originals
        .zip(decoded.points.unwrap_or_default())
        .map(|(before, after)| f64::from(after - before).powi(2))
        .sum();
    Ok((code_bytes(coded.data.len()), (squares / coded.point_order.len() as f64).sqrt()))
}

/// Size against error on the largest mesh of each scene.
pub fn curves(files: &[PathBuf], peers: &Peers, page: &Page) -> Result<()> {
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for path in files {
        let (name, mesh) = (crate::file_name(path), largest_mesh(&crate::read_scene(path)?)?);
        let points = mesh.points.as_deref().unwrap_or_default();
        // One bit makes one step of the longest side.
        let (vertices, side) = (points.len() / 3, 2.0 * tolerance_for_bits(points, 3, 1));
        let triangles: Option<Vec<_>> = BITS.map(|bits| Triangles::new(&mesh, bits)).collect();
        let draco = peers.draco_curve(&triangles.context("the mesh has no valid triangles")?)?;
        let ours: Vec<_> =
            BITS.into_par_iter().map(|bits| measure(&mesh, bits)).collect::<Result<_>>()?;
        for ((bits, ours), draco) in BITS.zip(&ours).zip(&draco) {
            rows.push(vec![
                if bits == *BITS.start() { name.clone() } else { String::new() },
                bits.to_string(),
                grouped(ours.0),
                grouped(draco.0),
                format!("{:.2}", ours.0 as f64 / draco.0 as f64),
                format!("{:.1}", 1e6 * ours.1 / side),
                format!("{:.1}", 1e6 * draco.1 / side),
            ]);
        }
        let curve = |name, color, results: &[(usize, f64)]| {
            let point = |&(bytes, error): &(usize, f64)| {
                (error / side, 8.0 * bytes as f64 / vertices as f64)
            };
            Curve { name, color, points: results.iter().map(point).collect() }
        };
        let curves =
            vec![curve("Draco", chart::DRACO, &draco), curve("vrmlcode", chart::OURS, &ours)];
        panels.push((format!("{name}, {} points", grouped(vertices)), curves));
    }
    let subtitle = "Points and faces, at 8 to 16 bits a coordinate. Lower is smaller; further right is more exact.";
    let title = "Bits a vertex against error";
    let image = page.image("error", title, &chart::curves(title, subtitle, &panels))?;
    let header = [
        "Mesh",
        "Bits",
        "vrmlcode, bytes",
        "Draco, bytes",
        "Ratio",
        "vrmlcode, error",
        "Draco, error",
    ];
    page.section("error", &format!("{image}\n{}", table(&header, rows)))
}

/// The length of each scene's code at its number of bits, and what its vertices cost.
pub fn code(scenes: &[(PathBuf, u32)], page: &Page) -> Result<()> {
    let mut rows = Vec::new();
    for (path, bits) in scenes {
        let mut options = Options::default();
        (options.bits, options.code_all) = (*bits, true);
        let stats = vrmlcode_scene::stats(&crate::read_scene(path)?, &options)?;
        let a_vertex = |characters| match stats.vertices {
            0 => "none".into(),
            vertices => format!("{:.2}", (characters * BITS_A_CHARACTER) as f64 / vertices as f64),
        };
        rows.push(vec![
            crate::file_name(path),
            bits.to_string(),
            grouped(stats.vertices),
            grouped(code_bytes(stats.coded_bytes - stats.text)),
            a_vertex(stats.connectivity),
            a_vertex(stats.positions),
        ]);
    }
    let header = [
        "Scene",
        "Bits",
        "Vertices",
        "Bytes of code",
        "Connectivity, bits a vertex",
        "Positions, bits a vertex",
    ];
    page.section("code", &table(&header, rows))
}

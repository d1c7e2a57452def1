//! criterion benchmarks of the parser, each stage of the codec, and whole scenes.
//!
//! They run on synthetic scenes, or on the file that `VRMLCODE_BENCH_SCENE` names. The codec's
//! stages are private, so each is reached by leaving out the arrays of those that follow it:
//! `connectivity` has only indices, `points` adds the points, and `attributes` adds the rest.
#![allow(missing_docs, reason = "criterion's macros define public functions")]

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use vrmlcode_bench::{DEFAULT_BITS, face_sets, tracks};
use vrmlcode_codec::{self as codec, Cloud, Keep, Mesh, PointPlan, Tolerances, Track, TrackKind};
use vrmlcode_corpus::{self as corpus, DEFAULT_SEED};
use vrmlcode_scene::{self as scene, Options};
use vrmlcode_vrml::parse;

const ROTATION_DEGREES: f64 = 0.1;

fn scenes() -> Vec<(&'static str, Vec<u8>)> {
    if let Some(path) = std::env::var_os("VRMLCODE_BENCH_SCENE") {
        let file = std::fs::read(path).expect("VRMLCODE_BENCH_SCENE names a readable file");
        return vec![("file", scene::unpack(&file, &Default::default()).unwrap().into_owned())];
    }
    let (mut large, mut small) = (Vec::new(), Vec::new());
    corpus::write_large_mesh(&mut large, 70_000, DEFAULT_SEED).unwrap();
    corpus::write_small_meshes(&mut small, 500, DEFAULT_SEED).unwrap();
    let dancers = include_bytes!("../corpus/scenes/dancers.wrl").to_vec();
    vec![("large-mesh", large), ("small-meshes", small), ("dancers", dancers)]
}

/// The benchmarks of one scene.
struct Suite<'a> {
    criterion: &'a mut Criterion,
    scene: &'a str,
}

impl Suite<'_> {
    fn bench<T>(&mut self, name: &str, throughput: &Throughput, mut job: impl FnMut() -> T) {
        let mut group = self.criterion.benchmark_group(self.scene);
        group.sample_size(20).throughput(throughput.clone());
        group.bench_function(name, |bencher| bencher.iter(&mut job));
    }

    /// Throughput is in bytes of the plain scene, in both directions.
    fn whole(&mut self, text: &[u8]) {
        let bytes = Throughput::BytesDecimal(text.len() as u64);
        self.bench("parse/tree", &bytes, || parse(text).unwrap());
        self.bench("parse/arrays", &bytes, || {
            let document = parse(text).unwrap();
            (face_sets(&document).collect::<Vec<_>>(), tracks(&document).collect::<Vec<_>>())
        });
        let encode = || scene::encode(text, &Options::default()).unwrap().text;
        let coded = encode();
        self.bench("scene/encode", &bytes, encode);
        self.bench("scene/decode-text", &bytes, || scene::decode(&coded).unwrap());
        self.bench("scene/decode-arrays", &bytes, || scene::decode_nodes(&coded).unwrap());
    }

    /// Throughput is in points.
    fn meshes(&mut self, meshes: &[Mesh]) {
        let count: usize = meshes.iter().flat_map(|mesh| &mesh.points).map(Vec::len).sum();
        let points = Throughput::Elements(count as u64 / 3);
        self.bench("plan", &points, || plan(meshes));
        let plans = plan(meshes);
        let bare =
            |mesh: &Mesh| Mesh { tex_coords: None, normals: None, colors: None, ..mesh.clone() };
        let shapes: Vec<_> = meshes.iter().map(bare).collect();
        let faces: Vec<_> = meshes.iter().map(|mesh| Mesh { points: None, ..bare(mesh) }).collect();
        let mut stages = vec![("connectivity", &faces[..]), ("points", &shapes)];
        if shapes != meshes {
            stages.push(("attributes", meshes));
        }
        for (stage, meshes) in stages {
            let encode = || -> Vec<_> {
                let coded =
                    meshes.iter().zip(&plans).map(|(mesh, plan)| encode_mesh(mesh, Some(plan)));
                coded.map(Result::unwrap).collect()
            };
            let coded = encode();
            self.bench(&format!("{stage}/encode"), &points, encode);
            self.bench(&format!("{stage}/decode"), &points, || {
                for (code, mesh) in coded.iter().zip(meshes) {
                    let data = code.data.as_bytes();
                    black_box(codec::decode_mesh(data, code.offset, mesh.primitive).unwrap());
                }
            });
        }
    }

    /// Throughput is in keys.
    fn tracks(&mut self, tracks: &[Track]) {
        let keys = Throughput::Elements(tracks.iter().map(|track| track.keys.len() as u64).sum());
        let tolerance = |track: &Track| match track.kind {
            TrackKind::Orientation => ROTATION_DEGREES.to_radians(),
            _ => codec::tolerance_for_bits(&track.values, 3, DEFAULT_BITS),
        };
        let encode = || -> Vec<_> {
            tracks
                .iter()
                .map(|track| codec::encode_track(track, tolerance(track)).unwrap())
                .collect()
        };
        let coded = encode();
        self.bench("tracks/encode", &keys, encode);
        self.bench("tracks/decode", &keys, || {
            for (code, track) in coded.iter().zip(tracks) {
                black_box(codec::decode_track(code.data.as_bytes(), track.kind).unwrap());
            }
        });
    }
}

fn plan(meshes: &[Mesh]) -> Vec<PointPlan> {
    let clouds = meshes.iter().map(|mesh| {
        let points = mesh.points.as_deref().unwrap_or_default();
        let tolerance = codec::tolerance_for_bits(points, 3, DEFAULT_BITS);
        Cloud { points, tolerance, plain: false }
    });
    codec::plan_points(&clouds.collect::<Vec<_>>())
}

fn encode_mesh(
    mesh: &Mesh,
    plan: Option<&PointPlan>,
) -> Result<codec::CodedMesh, codec::EncodeError> {
    codec::encode_mesh(mesh, plan, &Tolerances::default(), Keep::default())
}

fn all(criterion: &mut Criterion) {
    for (scene, text) in scenes() {
        let mut suite = Suite { criterion, scene };
        suite.whole(&text);
        let document = parse(&text).unwrap();
        let meshes = face_sets(&document).map(|set| set.mesh);
        let meshes: Vec<_> = meshes.filter(|mesh| encode_mesh(mesh, None).is_ok()).collect();
        if !meshes.is_empty() {
            suite.meshes(&meshes);
        }
        let tracks: Vec<_> = tracks(&document).collect();
        if !tracks.is_empty() {
            suite.tracks(&tracks);
        }
    }
}

criterion_group!(benches, all);
criterion_main!(benches);

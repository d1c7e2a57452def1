//! The meshes and tracks of a scene, as the codec would be given them.

use std::collections::HashSet;
use std::error::Error;
use std::path::Path;

use vrmlcode_codec::training::{Tally, Trainer};
use vrmlcode_codec::{Cloud, Cost, Keep, Mesh, PointPlan, Primitive, Tolerances, Track, TrackKind};
use vrmlcode_scene::Options;

/// One mesh in so many is also coded with its order kept, and one losslessly.
const OTHER_MODES_EVERY: usize = 7;
/// How much those count beside the default mode.
const OTHER_MODES_IMPORTANCE: f64 = 0.3;
/// Nor are they tried on larger meshes, which would only take time.
const OTHER_MODES_UP_TO: usize = 8000;

pub struct Scene {
    pub name: String,
    /// The gzipped size of all that is not coded.
    pub text_bytes: f64,
    meshes: Vec<(Mesh, PointPlan)>,
    tracks: Vec<(Track, f64)>,
}

impl Scene {
    /// A lossless encode finds the nodes and their bindings, and decoding it gives their arrays.
    pub fn read(path: &Path) -> Result<Self, Box<dyn Error + Send + Sync>> {
        let mut options = Options::default();
        (options.lossless, options.keep_order, options.code_all) = (true, true, true);
        let coded = vrmlcode_scene::encode(&std::fs::read(path)?, &options)?.text;
        let document = vrmlcode_vrml::parse(&coded)?;
        let (mut meshes, mut tracks, mut seen, mut strings) =
            (Vec::new(), Vec::new(), HashSet::new(), vrmlcode_vrml::Edits::new());
        for node in document.nodes() {
            let (Some(name), Some(field)) =
                (node.type_name().strip_prefix(b"Coded"), node.field("data"))
            else {
                continue;
            };
            strings.delete(field.value_span());
            let Some(data) = field.strings().next().filter(|&data| seen.insert(data)) else {
                continue;
            };
            let offset =
                node.field("offset").and_then(|offset| offset.ints().ok()?.try_into().ok());
            let mesh = |primitive| vrmlcode_codec::decode_mesh(data, offset, primitive);
            let track = |kind| vrmlcode_codec::decode_track(data, kind);
            match name {
                b"IndexedFaceSet" => meshes.push(mesh(Primitive::Faces)?),
                b"IndexedLineSet" => meshes.push(mesh(Primitive::Lines)?),
                b"PointSet" => meshes.push(mesh(Primitive::Points)?),
                b"PositionInterpolator" => tracks.push(track(TrackKind::Position)?),
                b"OrientationInterpolator" => tracks.push(track(TrackKind::Orientation)?),
                b"ScalarInterpolator" => tracks.push(track(TrackKind::Scalar)?),
                b"ColorInterpolator" => tracks.push(track(TrackKind::Color)?),
                b"CoordinateInterpolator" => tracks.push(track(TrackKind::Coordinate)?),
                b"NormalInterpolator" => tracks.push(track(TrackKind::Normal)?),
                _ => {}
            }
        }

        let clouds: Vec<Cloud> = meshes
            .iter()
            .map(|mesh| {
                let points = mesh.points.as_deref().unwrap_or_default();
                Cloud {
                    points,
                    tolerance: vrmlcode_codec::tolerance_for_bits(points, 3, 14),
                    plain: false,
                }
            })
            .collect();
        let plans = vrmlcode_codec::plan_points(&clouds);
        Ok(Self {
            name: path.display().to_string(),
            text_bytes: vrmlcode_scene::gzip_size(&strings.apply(&coded)?) as f64,
            meshes: meshes.into_iter().zip(plans).collect(),
            tracks: tracks
                .into_iter()
                .map(|track| {
                    let tolerance = typical_tolerance(&track);
                    (track, tolerance)
                })
                .collect(),
        })
    }

    /// Codes every node, and returns the cost in the default mode.
    pub fn code(&self, trainer: &Trainer, importance: f64, tally: &mut Tally) -> Cost {
        let (usual, exact) =
            (Tolerances::default(), Tolerances { tex_coord: 0.0, normal: 0.0, color: 0.0 });
        let mut costs = Vec::new();
        for (at, (mesh, plan)) in self.meshes.iter().enumerate() {
            costs.extend(trainer.mesh(
                mesh,
                (Some(plan), &usual, Keep::default()),
                importance,
                tally,
            ));
            let mode = match (at + self.meshes.len() + mesh.coord_index.len()) % OTHER_MODES_EVERY {
                _ if mesh.coord_index.len() > OTHER_MODES_UP_TO => continue,
                0 => (Some(plan), &usual, Keep::ALL),
                1 => (None, &exact, Keep::default()),
                _ => continue,
            };
            let _ = trainer.mesh(mesh, mode, importance * OTHER_MODES_IMPORTANCE, tally);
        }
        costs.extend(
            self.tracks
                .iter()
                .flat_map(|(track, tolerance)| trainer.track(track, *tolerance, importance, tally)),
        );
        costs.iter().fold(Cost::default(), |sum, cost| Cost {
            connectivity: sum.connectivity + cost.connectivity,
            positions: sum.positions + cost.positions,
            attributes: sum.attributes + cost.attributes,
            keys: sum.keys + cost.keys,
        })
    }
}

/// About what a scene allows a track.
fn typical_tolerance(track: &Track) -> f64 {
    match track.kind {
        TrackKind::Orientation => 0.1_f64.to_radians(),
        TrackKind::Normal => Tolerances::default().normal,
        TrackKind::Color => Tolerances::default().color,
        TrackKind::Scalar => vrmlcode_codec::tolerance_for_bits(&track.values, 1, 7),
        TrackKind::Position | TrackKind::Coordinate => {
            vrmlcode_codec::tolerance_for_bits(&track.values, 3, 10)
        }
    }
}

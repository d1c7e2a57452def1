//! The meshes and tracks of a scene, as the codec would be given them.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use vrmlcode_codec::training::{Tally, Trainer};
use vrmlcode_codec::{
    self as codec, Cloud, Cost, Keep, Mesh, PointPlan, Primitive, Tolerances, Track, TrackKind,
};
use vrmlcode_scene::Options;
use vrmlcode_vrml::{Edits, Node};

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
    tracks: Vec<Track>,
}

/// The arrays of a Coded node.
enum Sample {
    Mesh(Mesh),
    Track(Track),
}

impl Sample {
    /// `None` for an elevation grid, which the trainer does not take.
    fn decode(node: Node<'_>, data: &[u8]) -> Result<Option<Self>> {
        let offset = node.field("offset").and_then(|offset| offset.ints().ok()?.try_into().ok());
        let mesh = |primitive| codec::decode_mesh(data, offset, primitive).map(Self::Mesh);
        let track = |kind| codec::decode_track(data, kind).map(Self::Track);
        Ok(Some(match node.type_name() {
            b"CodedIndexedFaceSet" => mesh(Primitive::Faces),
            b"CodedIndexedLineSet" => mesh(Primitive::Lines),
            b"CodedPointSet" => mesh(Primitive::Points),
            b"CodedPositionInterpolator" => track(TrackKind::Position),
            b"CodedOrientationInterpolator" => track(TrackKind::Orientation),
            b"CodedScalarInterpolator" => track(TrackKind::Scalar),
            b"CodedColorInterpolator" => track(TrackKind::Color),
            b"CodedCoordinateInterpolator" => track(TrackKind::Coordinate),
            b"CodedNormalInterpolator" => track(TrackKind::Normal),
            _ => return Ok(None),
        }?))
    }
}

impl Scene {
    /// A lossless encode finds the nodes and their bindings, and decoding it gives their arrays.
    /// Copies count once, as gzip makes the others nearly free.
    pub fn read(path: &Path) -> Result<Self> {
        let mut options = Options::default();
        (options.lossless, options.keep_order, options.code_all) = (true, true, true);
        let coded = vrmlcode_scene::encode(&std::fs::read(path)?, &options)?.text;
        let document = vrmlcode_vrml::parse(&coded)?;
        let (mut meshes, mut tracks) = (Vec::new(), Vec::new());
        let (mut seen, mut without_code) = (HashSet::new(), Edits::new());
        for node in document.nodes().filter(|node| node.type_name().starts_with(b"Coded")) {
            let Some(field) = node.field("data") else { continue };
            without_code.delete(field.value_span());
            let Some(data) = field.strings().next().filter(|&data| seen.insert(data)) else {
                continue;
            };
            match Sample::decode(node, data)? {
                Some(Sample::Mesh(mesh)) => meshes.push(mesh),
                Some(Sample::Track(track)) => tracks.push(track),
                None => {}
            }
        }
        let plans = plan(&meshes);
        Ok(Self {
            name: path.display().to_string(),
            text_bytes: vrmlcode_scene::gzip_size(&without_code.apply(&coded)?) as f64,
            meshes: meshes.into_iter().zip(plans).collect(),
            tracks,
        })
    }

    /// Codes every node, and returns the cost in the default mode. A node that the codec refuses
    /// would stay plain, so it teaches nothing and is left out.
    pub fn code(&self, trainer: &Trainer, importance: f64, tally: &mut Tally) -> Cost {
        let usual = Tolerances::default();
        let exact = Tolerances { tex_coord: 0.0, normal: 0.0, color: 0.0 };
        let mut costs = Vec::new();
        for (at, (mesh, plan)) in self.meshes.iter().enumerate() {
            let mode = (Some(plan), &usual, Keep::default());
            costs.extend(trainer.mesh(mesh, mode, importance, tally).ok());
            // The lengths vary the choice, so that it does not fall on every scene's first mesh.
            let mode = match (at + self.meshes.len() + mesh.coord_index.len()) % OTHER_MODES_EVERY {
                _ if mesh.coord_index.len() > OTHER_MODES_UP_TO => continue,
                0 => (Some(plan), &usual, Keep::ALL),
                1 => (None, &exact, Keep::default()),
                _ => continue,
            };
            let _ = trainer.mesh(mesh, mode, importance * OTHER_MODES_IMPORTANCE, tally);
        }
        for track in &self.tracks {
            costs.extend(trainer.track(track, typical_tolerance(track), importance, tally).ok());
        }
        costs.iter().fold(Cost::default(), |sum, cost| Cost {
            connectivity: sum.connectivity + cost.connectivity,
            positions: sum.positions + cost.positions,
            attributes: sum.attributes + cost.attributes,
            keys: sum.keys + cost.keys,
        })
    }
}

/// The grids of the meshes' points at the default precision.
fn plan(meshes: &[Mesh]) -> Vec<PointPlan> {
    let bits = Options::default().bits;
    let clouds = meshes.iter().map(|mesh| {
        let points = mesh.points.as_deref().unwrap_or_default();
        Cloud { points, tolerance: codec::tolerance_for_bits(points, 3, bits), plain: false }
    });
    codec::plan_points(&clouds.collect::<Vec<_>>())
}

/// About what a scene allows a track.
fn typical_tolerance(track: &Track) -> f64 {
    match track.kind {
        TrackKind::Orientation => 0.1_f64.to_radians(),
        TrackKind::Normal => Tolerances::default().normal,
        TrackKind::Color => Tolerances::default().color,
        TrackKind::Scalar => codec::tolerance_for_bits(&track.values, 1, 7),
        TrackKind::Position | TrackKind::Coordinate => {
            codec::tolerance_for_bits(&track.values, 3, 10)
        }
    }
}

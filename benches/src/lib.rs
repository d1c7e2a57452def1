//! What the benchmarks share: a scene's arrays, read without the encoder's help.
//!
//! ```
//! let scene = b"IndexedFaceSet { coord Coordinate { point [0 0 0 1 0 0 0 1 0] } coordIndex [0 1 2] }";
//! let document = vrmlcode_vrml::parse(scene)?;
//! let sets: Vec<_> = vrmlcode_bench::face_sets(&document).collect();
//! assert_eq!(sets[0].mesh.coord_index, [0, 1, 2]);
//! # Ok::<(), vrmlcode_vrml::Error>(())
//! ```

use vrmlcode_codec::{Attribute, Binding, Mesh, Track, TrackKind};
use vrmlcode_vrml::{Document, Field, Node, Span};

/// The default precision of points.
pub const DEFAULT_BITS: u32 = 14;

/// An IndexedFaceSet with its arrays.
#[derive(Debug)]
pub struct FaceSet {
    /// The arrays, with USE followed.
    pub mesh: Mesh,
    /// Where they are written.
    pub spans: Vec<Span>,
}

/// Every face set whose points and indices can be read. An attribute that cannot is left out.
pub fn face_sets<'d>(document: &'d Document<'_>) -> impl Iterator<Item = FaceSet> + 'd {
    document.nodes().filter(|node| node.type_name() == b"IndexedFaceSet").filter_map(face_set)
}

/// Every position and orientation track that can be read.
pub fn tracks<'d>(document: &'d Document<'_>) -> impl Iterator<Item = Track> + 'd {
    document.nodes().filter_map(|node| {
        let (kind, width) = match node.type_name() {
            b"PositionInterpolator" => (TrackKind::Position, 3),
            b"OrientationInterpolator" => (TrackKind::Orientation, 4),
            _ => return None,
        };
        let keys = node.field("key")?.floats().ok()?;
        let values = node.field("keyValue")?.vectors(width).ok()?;
        Some(Track { kind, keys, values })
    })
}

fn face_set(node: Node<'_>) -> Option<FaceSet> {
    let index = node.field("coordIndex")?;
    let point = node.field("coord")?.node()?.field("point")?;
    let mut spans = vec![index.value_span(), point.value_span()];
    let mut attribute = |name: &str, array: &str, width: usize| {
        let field = node.field(name)?.node()?.field(array)?;
        let values = field.vectors(width).ok().filter(|all| !all.is_empty())?;
        let index_field = node.field(format!("{name}Index"));
        let index = index_field.map_or(Ok(Vec::new()), Field::ints).ok()?;
        let per_vertex = node.field(format!("{name}PerVertex"));
        let binding = match (per_vertex.map_or(Ok(true), Field::bool).ok()?, &*index) {
            (true, []) => Binding::Point,
            (true, _) => Binding::Corner,
            (false, []) => Binding::Face,
            (false, _) => Binding::IndexedFace,
        };
        spans.push(field.value_span());
        spans.extend(index_field.map(Field::value_span));
        let values = Some(values);
        Some(Attribute { binding, values, index })
    };
    let mesh = Mesh {
        coord_index: index.ints().ok()?,
        points: Some(point.vectors(3).ok()?),
        tex_coords: attribute("texCoord", "point", 2),
        normals: attribute("normal", "vector", 3),
        colors: attribute("color", "color", 3),
        ..Mesh::default()
    };
    Some(FaceSet { mesh, spans })
}

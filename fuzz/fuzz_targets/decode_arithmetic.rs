//! The arithmetic decoder. The input is one string, which is sealed and read as every kind of node.

#![no_main]

use vrmlcode_codec::{Mesh, Primitive, TrackKind};
use vrmlcode_codec::{decode_mesh, decode_terrain, decode_track, stated_size};

const TRACKS: [TrackKind; 6] = [
    TrackKind::Position,
    TrackKind::Orientation,
    TrackKind::Scalar,
    TrackKind::Color,
    TrackKind::Coordinate,
    TrackKind::Normal,
];
const OFFSETS: [Option<[i32; 3]>; 3] = [None, Some([7, -9, 0]), Some([i32::MAX, i32::MIN, -1])];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let data = vrmlcode_fuzz::seal(bytes);
    let size = stated_size(&data).expect("the envelope is sound");
    for primitive in [Primitive::Faces, Primitive::Lines, Primitive::Points] {
        if let Ok(mesh) = decode_mesh(&data, OFFSETS[data.len() % OFFSETS.len()], primitive) {
            check_indices(&mesh, size);
            let attributes = [mesh.tex_coords, mesh.normals, mesh.colors].into_iter().flatten();
            let arrays = attributes.filter_map(|attribute| attribute.values).chain(mesh.points);
            arrays.for_each(|values| check(&values, size));
        }
    }
    if let Ok(grid) = decode_terrain(&data) {
        let arrays = [Some(grid.heights), grid.tex_coords, grid.normals, grid.colors];
        arrays.iter().flatten().for_each(|values| check(values, size));
    }
    for track in TRACKS.iter().filter_map(|&kind| decode_track(&data, kind).ok()) {
        check(&track.keys, size);
        // A size counts the angle of a hinge, but not the axis that is repeated beside it.
        let room = if track.kind == TrackKind::Orientation { 4 * size } else { size };
        check(&track.values, room);
    }
});

fn check(values: &[f32], room: u64) {
    assert!(values.len() as u64 <= room, "{} numbers, with room for {room}", values.len());
    assert!(values.iter().all(|value| value.is_finite()));
}

fn check_indices(mesh: &Mesh, size: u64) {
    assert!(mesh.coord_index.len() as u64 <= size);
    let count = mesh.points.as_ref().map_or(i64::MAX, |points| points.len() as i64 / 3);
    assert!(mesh.coord_index.iter().all(|&index| (-1..count).contains(&index.into())));
}

//! Smoothing, materials and local matrices.

use super::*;

#[test]
fn faces_are_smooth_where_they_share_a_group() {
    let smoothed = |groups| scene(&file(&[fold(&[chunk(0x4150, &[longs(groups)])])], &[]));
    let apart = smoothed(&[1, 2]);
    assert_near(&field(&apart, "Normal", "vector"), &[0., 0., 1., 0., 1., 0.]);
    assert_eq!(field(&apart, "Coordinate", "point").len(), 4 * 3);
    assert!(smoothed(&[3, 2]).contains("creaseAngle 3.14"));
    let flat = smoothed(&[0, 0]);
    assert!(!flat.contains("creaseAngle") && !flat.contains("Normal"));
}

#[test]
fn each_material_has_a_shape_and_smoothing_crosses_them() {
    let material = |label, color: [u8; 3]| {
        let diffuse = chunk(0xA020, &[chunk(0x0011, &[color.to_vec()])]);
        let clear = chunk(0xA050, &[chunk(0x0030, &[words(&[25])])]);
        let map = chunk(0xA200, &[chunk(0xA300, &[name("C:\\maps\\wood.png")])]);
        chunk(0xAFFF, &[chunk(0xA000, &[name(label)]), diffuse, clear, map, chunk(0x7777, &[])])
    };
    let uses = |label, face| chunk(0x4130, &[name(label), words(&[1, face])]);
    let fold = fold(&[uses("Red", 0), uses("Blue", 1), chunk(0x4150, &[longs(&[1, 1])])]);
    let text =
        scene(&file(&[fold, material("Red", [255, 0, 0]), material("Blue", [0, 0, 255])], &[]));
    assert_eq!(text.matches("Shape {").count(), 2);
    assert_near(&field(&text, "DEF Blue", "diffuseColor"), &[0., 0., 1.]);
    assert_near(&field(&text, "DEF Red", "transparency"), &[0.25]);
    assert!(text.contains("\"wood.png\""));
    assert_near(&field(&text, "Normal", "vector"), &[0., FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0., 0., 1.]);
}

#[test]
fn the_local_matrix_is_undone_with_its_mirror() {
    for x in [2., -2.] {
        let matrix = chunk(0x4160, &[floats(&[x, 0., 0., 0., 1., 0., 0., 0., 1., 1., 0., 5.])]);
        let text = scene(&file(&[triangle("A", &[matrix])], &[node("A", ROOT, &[])]));
        assert_near(
            &field(&text, "Coordinate", "point"),
            &[0., 0., -5., 0.5, 0., -5., 0., 1., -5.],
        );
    }
}

#[test]
fn without_a_matrix_a_node_at_the_middle_leaves_its_object_in_place() {
    let first_point =
        |position| field(&scene(&moving(still(POSITION, position))), "Coordinate", "point");
    assert_near(&first_point(&[1.5, 0.5, 0.])[..3], &[-0.5, -0.5, 0.]);
    assert_near(&first_point(&[7., 0., 0.])[..3], &[1., 0., 0.]);
}

#[test]
fn faces_wound_against_each_other_are_still_smooth() {
    let points = [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., -1., 0.1];
    let faces = [0, 1, 2, 0, 0, 1, 3, 0];
    let sheet = object("A", &points, &faces, &[chunk(0x4150, &[longs(&[1, 1])])], &[]);
    let normals = field(&scene(&file(&[sheet], &[])), "Normal", "vector");
    assert!(
        normals.len() == 6 * 3 && normals.chunks(3).all(|normal| normal[2].abs() > 0.99),
        "{normals:?}"
    );
}

#[test]
fn a_map_moves_right_and_down_and_turns_left_about_its_middle() {
    let placed = |settings: &[(u16, f32)], coordinate| {
        let settings = settings.iter().map(|&(id, value)| chunk(id, &[floats(&[value])]));
        let map: Vec<_> = settings.chain([chunk(0xA300, &[name("a.png")])]).collect();
        transformed(&scene(&mapped(&map)), coordinate)
    };
    // Each names a place on the surface, and the place in the picture that shows there.
    assert_near(&placed(&[(0xA358, 0.25), (0xA35A, 0.125)], [0.75, 0.375]), &[0.5, 0.5]);
    assert_near(&placed(&[(0xA35C, 90.)], [0.5, 1.]), &[1., 0.5]);
    assert_near(&placed(&[(0xA354, 2.), (0xA358, 0.25)], [1., 1.]), &[1., 1.]);
}

#[test]
fn the_master_scale_is_noted_and_not_applied() {
    let scaled = file(&[chunk(0x0100, &[floats(&[2.5])]), triangle("A", &[])], &[]);
    let imported = vrmlcode_import::import(&scaled, &Default::default()).unwrap();
    assert_eq!(imported.text, scene(&file(&[triangle("A", &[])], &[])));
    assert_eq!(imported.notes, ["lengths are kept as stored; the master scale is 2.5"]);
}

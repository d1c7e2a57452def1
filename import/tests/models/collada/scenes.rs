//! Geometry, materials and transforms.

use super::*;

#[test]
fn every_primitive_gives_its_faces() {
    let cases: [(&str, usize, &str, &[i8]); 7] = [
        ("triangles", 2, "<p>0 1 2 0 2 3</p>", &[0, 1, 2, -1, 0, 2, 3, -1]),
        ("polylist", 2, "<vcount>4 3</vcount><p>0 1 2 3 2 1 0</p>", &[0, 1, 2, 3, -1, 2, 1, 0, -1]),
        ("polygons", 1, "<p>0 1 <!-- and --> 2 3</p>", &[0, 1, 2, 3, -1]),
        ("tristrips", 1, "<p>0 1 2 3 3</p>", &[0, 1, 2, -1, 2, 1, 3, -1]),
        ("trifans", 1, "<p>0 1 2 3</p>", &[0, 1, 2, -1, 0, 2, 3, -1]),
        ("lines", 2, "<p>0 1 2 3</p>", &[0, 1, -1, 2, 3, -1]),
        ("linestrips", 1, "<p>0 1 2 3</p>", &[0, 1, 2, 3, -1]),
    ];
    for (tag, count, body, expected) in cases {
        let scene = convert(&shown(&geometry(
            SQUARE,
            &format!("<{tag} count='{count}'>{VERTEX}{body}</{tag}>"),
        )));
        assert_field(
            &scene,
            "coordIndex",
            &expected.iter().copied().map(f32::from).collect::<Vec<_>>(),
        );
        assert_eq!(scene.text.contains("IndexedLineSet"), tag.starts_with("line"));
    }
}

#[test]
fn a_hole_stays_open_and_the_face_keeps_its_side() {
    for (outline, area) in [("0 1 2 3", 8.0), ("3 2 1 0", -8.0)] {
        let scene = convert(&shown(&geometry(
            "0 0 0 3 0 0 3 3 0 0 3 0 1 1 0 2 1 0 2 2 0 1 2 0",
            &format!(
                "<polygons count='1'>{VERTEX}<ph><p>{outline}</p><h>4 5 6 7</h></ph></polygons>"
            ),
        )));
        let points: Vec<_> = values(&scene, "point").chunks(3).map(Vec3::from_slice).collect();
        let face_area = |face: &[f32]| {
            let [a, b, c] = [0, 1, 2].map(|corner| points[face[corner] as usize]);
            (b - a).cross(c - a).z / 2.0
        };
        assert_eq!(values(&scene, "coordIndex").chunks(4).map(face_area).sum::<f32>(), area);
    }
}

#[test]
fn accessors_skip_their_offset_and_unnamed_params() {
    let padded =
        source("p", "X_YZ", "9 9 1 9 2 3 4 9 5 6 7 9 8 0").replace("stride", "offset='2' stride");
    let file = shown(&triangle().replace(&source("p", "XYZ", SQUARE), &padded));
    assert_field(&convert(&file), "point", &[1., 2., 3., 4., 5., 6., 7., 8., 0.]);
}

#[test]
fn corners_carry_normals_colours_and_the_bound_texture_set_in_both_versions() {
    let mesh = source("no", "XYZ", "0 0 1")
        + &source("co", "RGBA", "1 0 0 1 0 1 0 0.5")
        + &source("t0", "ST", "9 9 8 8")
        + &source("t1", "STP", "0.25 0.5 0 0.75 1 0")
        + &format!(
            "<triangles count='1' material='s'>{VERTEX}<input semantic='NORMAL' source='#no' offset='1'/>
            <input semantic='COLOR' source='#co' offset='2'/>
            <input semantic='TEXCOORD' source='#t0' offset='2' set='0'/>
            <input semantic='TEXCOORD' source='#t1' offset='2' set='1'/><p>0 0 0 1 0 1 2 0 1</p></triangles>"
        );
    let plain = convert(&shown(&geometry(SQUARE, &mesh)));
    assert_field(&plain, "vector", &[0., 0., 1.]);
    assert_field(&plain, "colorIndex", &[0., 1., 1., -1.]);
    assert!(plain.notes.iter().any(|note| note.contains("alpha")));

    let surface = "<newparam sid='f'><surface><init_from>i</init_from></surface></newparam>";
    for (link, image, url) in [
        ("<source>f</source>", "./maps/wood.png", "\"maps/wood.png\""),
        ("<instance_image url='#i'/>", "<ref>file:///C:/art/wood.png</ref>", "\"wood.png\""),
    ] {
        let params = format!(
            "{surface}<newparam sid='x'><sampler2D>{link}<wrap_s>CLAMP</wrap_s></sampler2D></newparam>"
        );
        let libraries = geometry(SQUARE, &mesh)
            + &effect(&params, "<diffuse><texture texture='x' texcoord='UV'/></diffuse>")
            + &format!(
                "<library_images><image id='i'><init_from>{image}</init_from></image></library_images>"
            );
        let scene = convert(&shown(&libraries));
        assert!(scene.text.contains(url) && scene.text.contains("repeatS FALSE"), "{}", scene.text);
        let coordinates = scene.text.split_once("TextureCoordinate").unwrap().1;
        assert!(coordinates.contains("0.25 0.5") && !coordinates.contains("9 9"));
    }
}

#[test]
fn transparency_follows_the_opaque_mode() {
    for (mode, expected) in [("A_ONE", 0.6), ("A_ZERO", 0.4), ("RGB_ZERO", 0.1), ("RGB_ONE", 0.9)] {
        let shader = format!(
            "<diffuse><param ref='tint'/></diffuse><shininess><float>64</float></shininess>
            <transparent opaque='{mode}'><color>0.2 0.2 0.2 0.8</color></transparent>
            <transparency><float>0.5</float></transparency>"
        );
        let tint = "<newparam sid='tint'><float4>1 0.5 0 1</float4></newparam>";
        let scene = convert(&shown(&(triangle() + &effect(tint, &shader))));
        assert_field(&scene, "transparency", &[expected]);
        assert_field(&scene, "diffuseColor", &[1., 0.5, 0.]);
        assert_field(&scene, "shininess", &[0.5]);
    }
}

#[test]
fn transforms_multiply_in_order() {
    let step = "<translate>0 1 0</translate>";
    for (first, expected) in [
        ("<rotate>0 0 1 90</rotate>", [-1., 0., 0.]),
        ("<scale>1 3 1</scale>", [0., 3., 0.]),
        ("<matrix>1 0 0 4 0 1 0 5 0 0 1 6 0 0 0 1</matrix>", [4., 6., 6.]),
        ("<lookat>0 0 5 0 0 0 1 0 0</lookat>", [1., 0., 5.]),
        ("<skew>45 0 1 0 1 0 0</skew>", [1., 1., 0.]),
    ] {
        let scene = convert(&file(&triangle(), &format!("<node>{first}{step}{INSTANCE}</node>")));
        assert_field(&scene, "translation", &expected);
    }
}

#[test]
fn the_up_axis_and_the_unit_are_converted() {
    for (axis, turn) in [("Z_UP", [-1., 0., 0.]), ("X_UP", [0., 0., 1.])] {
        let asset = format!("<asset><unit meter='0.01'/><up_axis>{axis}</up_axis></asset>");
        let scene = convert(&shown(&(asset + &triangle())));
        assert_field(&scene, "rotation", &[turn[0], turn[1], turn[2], 90_f32.to_radians()]);
        assert_field(&scene, "scale", &[0.01; 3]);
    }
}

#[test]
fn an_instanced_node_is_written_once() {
    let library = format!("<library_nodes><node id='part'>{INSTANCE}</node></library_nodes>");
    let scene = convert(&file(
        &(triangle() + &library),
        &"<node><instance_node url='#part'/></node>".repeat(2),
    ));
    assert_eq!(scene.text.matches("IndexedFaceSet").count(), 1);
    assert!(scene.text.contains("USE part"));
}

//! DirectX .x files, written as text and turned into the other encodings.

use std::f32::consts::FRAC_PI_2;

use flate2::{Compress, Compression, FlushCompress};
use vrmlcode_import::Options;

use crate::scene_text::{assert_near, fault, field, import, scene};

pub const QUAD: &str = "4; 0.;0.;1.;, 0.;1.;1.;, 1.;1.;1.;, 1.;0.;1.;; 1; 4;0,1,2,3;;";
pub const IDENTITY: &str = "1.,0.,0.,0., 0.,1.,0.,0., 0.,0.,1.,0., 0.,0.,0.,1.;;";

pub fn text(body: &str) -> Vec<u8> {
    format!("xof 0303txt 0032\n{body}").into_bytes()
}

/// Words of `body` that have a point become floats.
pub fn binary(body: &str, bits: u32) -> Vec<u8> {
    let mut file = format!("xof 0303bin 00{bits}").into_bytes();
    let counted = |token: u8, count: usize, data: &[u8]| {
        [&[token, 0][..], &(count as u32).to_le_bytes(), data].concat()
    };
    for word in body.split([' ', '\n', ',', ';']).filter(|word| !word.is_empty()) {
        file.extend(match (word, word.parse::<u32>(), word.parse::<f64>()) {
            ("{", ..) => vec![10, 0],
            ("}", ..) => vec![11, 0],
            ("[", ..) => vec![14, 0],
            ("]", ..) => vec![15, 0],
            ("...", ..) => [18, 0].repeat(3),
            ("template", ..) => vec![31, 0],
            (_, Ok(integer), _) => counted(6, 1, &integer.to_le_bytes()),
            (_, _, Ok(float)) if bits == 64 => counted(7, 1, &float.to_le_bytes()),
            (_, _, Ok(float)) => counted(7, 1, &(float as f32).to_le_bytes()),
            _ if word.starts_with('"') => {
                [counted(2, word.len() - 2, word.trim_matches('"').as_bytes()), vec![20, 0]]
                    .concat()
            }
            _ => counted(1, word.len(), word.as_bytes()),
        });
    }
    file
}

/// In small blocks, of which each refers to those before.
pub fn compressed(plain: &[u8]) -> Vec<u8> {
    const BLOCK: usize = 100;
    let (header, body) = plain.split_at(16);
    let mut file =
        [&header[..9], b"zip", &header[12..], &(plain.len() as u32).to_le_bytes()].concat();
    for (index, block) in body.chunks(BLOCK).enumerate() {
        let mut deflater = Compress::new(Compression::best(), false);
        deflater.set_dictionary(&body[..index * BLOCK]).unwrap();
        let mut deflated = Vec::with_capacity(4 * BLOCK);
        deflater.compress_vec(block, &mut deflated, FlushCompress::Finish).unwrap();
        file.extend(
            [block.len(), deflated.len() + 2]
                .into_iter()
                .flat_map(|size| (size as u16).to_le_bytes()),
        );
        file.extend(b"CK".iter().chain(&deflated));
    }
    file
}

/// One object at the top, so that no prefix is a whole file.
pub fn sample() -> String {
    format!(
        r#"template Frame {{ [ ... ] }}
        Frame Wall {{
          FrameTransformMatrix {{ 0.,0.,-1.,0., 0.,1.,0.,0., 1.,0.,0.,0., 1.,2.,3.,1.;; }}
          Mesh Quad {{ {QUAD}
            MeshNormals {{ 1; 0.;0.;-1.;; 1; 4;0,0,0,0;; }}
            MeshTextureCoords {{ 4; 0.;0.25;, 0.;0.;, 1.;0.;, 1.;0.25;; }}
            MeshVertexColors {{ 1; 0; 0.;1.;0.;1.;; }}
            MeshMaterialList {{ 1; 1; 0;
              Material {{ 1.;0.5;0.;0.75;; 64.; 1.;1.;1.;; 0.;0.;0.;; TextureFileName {{ "maps\\a.png"; }} }} }}
            Unknown {{ 1; "two"; Inner {{ 3.; }} }}
          }}
        }}"#
    )
}

#[test]
fn a_mesh_becomes_right_handed() {
    let scene = scene(&text(&sample()));
    assert_near(&field(&scene, "DEF Wall", "translation"), &[1., 2., -3.]);
    assert_near(&field(&scene, "DEF Wall", "rotation"), &[0., -1., 0., FRAC_PI_2]);
    let points = field(&scene, "Coordinate", "point");
    let corners = field(&scene, "IndexedFaceSet", "coordIndex");
    let outline: Vec<_> = corners[..4]
        .iter()
        .flat_map(|&corner| &points[3 * corner as usize..][..3])
        .copied()
        .collect();
    assert_near(&outline, &[0., 0., -1., 1., 0., -1., 1., 1., -1., 0., 1., -1.]);
    assert_near(&field(&scene, "Normal {", "vector"), &[0., 0., 1.]);
    assert_near(&field(&scene, "TextureCoordinate", "point")[..2], &[0., 0.75]);
    assert_near(&field(&scene, "Color {", "color")[..3], &[0., 1., 0.]);
    assert_near(&field(&scene, "Material", "transparency"), &[0.25]);
    assert_near(&field(&scene, "Material", "shininess"), &[0.5]);
    assert!(scene.contains("\"maps/a.png\""));
}

#[test]
fn a_file_with_no_alpha_at_all_is_opaque() {
    let file = text(&sample().replace("0.75;;", "0.;;"));
    let imported = import(&file, &Options::default()).unwrap();
    assert!(!imported.text.contains("transparency"));
    assert!(imported.notes[0].contains("opaque"));
}

#[test]
fn all_encodings_give_one_scene_and_every_cut_a_place() {
    let plain = [text(&sample()), binary(&sample(), 32), binary(&sample(), 64)];
    for file in plain.iter().cloned().chain(plain.iter().map(|file| compressed(file))) {
        assert_eq!(scene(&file), scene(&plain[0]));
        for length in 4..file.len() {
            let message = fault(&file[..length]);
            assert!(message.starts_with("byte ") || message.starts_with("line "), "{message}");
        }
    }
}

#[test]
fn references_share_and_comments_hide() {
    let scene = scene(&text(&format!(
        "# Frame Hidden {{\nMesh A {{ <AB-12> {QUAD} }} // }}\nFrame A {{ {{A}} }} Frame 2 {{ {{ <ab-12> }} }}"
    )));
    assert_eq!(scene.matches("IndexedFaceSet").count(), 1);
    assert_eq!(scene.matches("USE ").count(), 1);
    assert_eq!(scene.matches("Transform").count(), 2);
}

#[test]
fn templates_are_open_closed_or_restricted() {
    for (restriction, notes) in
        [("[...]", 0), ("[Other <1>, Mesh <2>]", 0), ("[Other]", 1), ("", 1)]
    {
        let file = format!(
            "template Frame {{ <0> array FLOAT m[4][n]; {restriction} }} Frame {{ Mesh {{ {QUAD} }} }}"
        );
        assert_eq!(
            import(&text(&file), &Options::default()).unwrap().notes.len(),
            notes,
            "{restriction}"
        );
    }
}

#[test]
fn declared_vertex_data_gives_texture_coordinates() {
    let words = format!("{},0,", 0.5f32.to_bits()).repeat(4);
    let scene = scene(&text(&format!("Mesh {{ {QUAD} DeclData {{ 1; 1;0;5;0;; 8; {words} }} }}")));
    assert_near(&field(&scene, "TextureCoordinate", "point")[..2], &[0.5, 1.]);
}

#[test]
fn keys_turn_as_matrices_do_at_the_stated_or_likely_rate() {
    let turns = |end| format!("0; 2; 0;4;1,0,0,0;;, {end};4;0.707107,0,-0.707107,0;;;");
    let matrices = format!("4; 2; 0;16;{IDENTITY} 9600;16;0,0,-1,0, 0,1,0,0, 1,0,0,0, 0,0,0,1;;");
    for (rate, keys, seconds) in
        [("AnimTicksPerSecond { 5; }", turns(15), 3.), ("", turns(15), 0.5), ("", matrices, 2.)]
    {
        let scene = scene(&text(&format!(
            "Frame A {{ Mesh {{ {QUAD} }} }} {rate} AnimationSet Turn {{ Animation {{ {{A}} AnimationKey {{ {keys} }} }} }}"
        )));
        assert_near(&field(&scene, "DEF Turn TimeSensor", "cycleInterval"), &[seconds]);
        assert_near(
            &field(&scene, "OrientationInterpolator", "keyValue")[4..],
            &[0., -1., 0., FRAC_PI_2],
        );
    }
}

#[test]
fn a_skin_follows_its_bone() {
    let scene = scene(&text(&format!(
        r#"Mesh {{ {QUAD} SkinWeights {{ "Bone"; 1; 0; 1.; 1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,2,1;; }} }} Frame Bone {{ }}
        AnimationSet {{ Animation {{ {{Bone}} AnimationKey {{ 2; 2; 0;3;0,0,0;;, 4800;3;5,0,4;;; }} }} }}"#
    )));
    let values = field(&scene, "CoordinateInterpolator", "keyValue");
    let last = &values[values.len() - 12..];
    assert_near(&last[..3], &[5., 0., -7.]);
    assert_near(&last[3..], &values[3..12]);
}

#[test]
fn damage_is_named_with_its_place() {
    for (body, message) in [
        ("Mesh { 1; 0;0;0;;\n1; 3;0,0,1;; }", "line 3: index 1 is beyond the 1 vertices"),
        ("Mesh {\n4000000000; 0; }", "line 3: the count is 4000000000, but only 1 numbers follow"),
        ("Mesh { 1; 1.#QNAN0;0;0;; 0; }", "line 2: a number is not finite"),
        (
            "Frame A { {B} }\nFrame B { {A} }",
            "line 2: a frame holds itself: the references form a cycle",
        ),
        ("Frame {\n{Gone} }", "line 3: no object is named \"Gone\""),
    ] {
        assert_eq!(fault(&text(body)), message);
    }
    let list = [&binary("Mesh {", 32)[..], &[7, 0, 255, 255, 255, 255]].concat();
    assert_eq!(fault(&list), "byte 28: a list of 4294967295 numbers runs past the file's end");
    let mut packed = compressed(&text(&sample()));
    packed[20] -= 1;
    assert_eq!(fault(&packed), "byte 20: a compressed block is damaged");
    packed[19] = 0xFF;
    assert!(fault(&packed).starts_with("byte 16: the file unpacks to more than"));
}

//! The writer on models made in place. Scenes are read back with the project's parser.

use glam::{EulerRot, Mat4, Quat, Vec3};
use vrmlcode_vrml::{Node as Written, parse};

use super::pose::Pose;
use crate::Options;
use crate::context::Context;
use crate::model::*;
use crate::texture::Texture;

const TRIANGLE: [Vec3; 3] = [Vec3::X, Vec3::Y, Vec3::Z];

/// A chain of nodes, with a triangle in the last.
fn chain(transforms: &[Mat4]) -> Model {
    let mut nodes: Vec<_> = (1..)
        .zip(transforms)
        .map(|(next, &transform)| Node { transform, children: vec![next], ..Node::default() })
        .collect();
    let last = nodes.last_mut().unwrap();
    last.children.clear();
    last.instances.push(Instance::default());
    let part = Part { degrees: vec![3], points: vec![0, 1, 2], ..Part::default() };
    let mesh = Mesh { points: TRIANGLE.into(), parts: vec![part], ..Mesh::default() };
    Model { nodes, roots: vec![0], meshes: vec![mesh], ..Model::default() }
}

fn clip(node: usize, channels: Vec<Channel>) -> Clip {
    let tracks = channels.into_iter().map(|channel| Track { node, channel }).collect();
    Clip { duration: 2.0, tracks, ..Clip::default() }
}

fn text(model: Model) -> String {
    super::write(&model, &Context::new(&Options::default(), 0)).unwrap()
}

fn refusal(model: Model) -> String {
    super::write(&model, &Context::new(&Options::default(), 0)).unwrap_err().to_string()
}

fn floats(node: Written<'_>, field: &str) -> Option<Vec<f32>> {
    Some(node.field(field)?.floats().unwrap())
}

/// The field of every node of a type.
fn values(text: &str, kind: &str, field: &str) -> Vec<Vec<f32>> {
    let document = parse(text.as_bytes()).unwrap();
    let nodes = document.nodes().filter(|node| node.type_name() == kind.as_bytes());
    nodes.filter_map(|node| floats(node, field)).collect()
}

fn turn(numbers: &[f32]) -> Mat4 {
    Mat4::from_axis_angle(Vec3::from_slice(numbers).normalize(), numbers[3])
}

#[track_caller]
fn assert_points(written: &[f32], matrix: Mat4, expected: Mat4) {
    assert_eq!(written.len(), 9);
    for (written, point) in written.chunks(3).zip(TRIANGLE) {
        let (found, wanted) =
            (matrix.transform_point3(Vec3::from_slice(written)), expected.transform_point3(point));
        assert!(found.abs_diff_eq(wanted, 1e-3), "{found} is not {wanted}");
    }
}

/// Turned, mirrored, sheared and flattened.
fn awkward() -> Vec<Mat4> {
    let turned = Mat4::from_euler(EulerRot::XYZ, 0.3, -2.0, 1.1);
    let scales = [
        [1., 1., 1.],
        [-1., 1., 1.],
        [2., -3., 0.5],
        [-1., -2., 1.],
        [1., 0., 2.],
        [0., 0., 3.],
        [0.; 3],
    ];
    let all = scales.map(|scale| Mat4::from_scale(scale.into())).map(|scale| {
        [scale, turned * scale, Mat4::from_translation(Vec3::new(1., 2., 3.)) * scale * turned]
    });
    all.concat()
}

#[test]
fn a_pose_is_its_matrix() {
    for matrix in awkward() {
        let pose = Pose::of(matrix, Quat::IDENTITY);
        assert!(pose.matrix().abs_diff_eq(matrix, 1e-4), "{matrix} gave {pose:?}");
    }
}

#[test]
fn positive_scales_put_points_where_the_matrices_do() {
    for (outer, inner) in
        awkward().into_iter().flat_map(|a| awkward().into_iter().map(move |b| (a, b)))
    {
        let text = text(chain(&[outer, inner]));
        let document = parse(text.as_bytes()).unwrap();
        let mut transforms: Vec<_> =
            document.nodes().filter(|node| node.type_name() == b"Transform").collect();
        transforms.sort_by_key(|node| node.span().start);
        let matrices = transforms.into_iter().map(|node| {
            let vector =
                |field, default| floats(node, field).map_or(default, |v| Vec3::from_slice(&v));
            let rotation = |field| floats(node, field).map_or(Mat4::IDENTITY, |v| turn(&v));
            let (scale, frame) = (vector("scale", Vec3::ONE), rotation("scaleOrientation"));
            assert!(scale.min_element() > 0.0);
            Mat4::from_translation(vector("translation", Vec3::ZERO))
                * rotation("rotation")
                * frame
                * Mat4::from_scale(scale)
                * frame.inverse()
        });
        assert_points(&values(&text, "Coordinate", "point")[0], matrices.product(), outer * inner);
        let determinant = (outer * inner).determinant();
        if determinant.abs() > 0.1 {
            assert_eq!(text.contains("0 2 1 -1"), determinant < 0.0);
        }
    }
}

#[test]
fn keys_may_have_negative_scales() {
    let rotation = Quat::from_rotation_y(1.0);
    for scale in [[2., -2., 2.], [-2., -2., 2.], [-2., -2., -2.]].map(Vec3::from) {
        let mut model = chain(&[Mat4::IDENTITY]);
        let turns = vec![(0.0, Quat::IDENTITY), (2.0, rotation)];
        let scales = vec![(0.0, scale / 2.0), (2.0, scale)];
        model.clips.push(clip(0, vec![Channel::Rotation(turns), Channel::Scale(scales)]));
        let text = text(model);
        assert_eq!(values(&text, "PositionInterpolator", "keyValue"), [[1., 1., 1., 2., 2., 2.]]);
        let end = turn(&values(&text, "OrientationInterpolator", "keyValue")[0][4..])
            * Mat4::from_scale(Vec3::splat(2.0));
        assert_points(
            &values(&text, "Coordinate", "point")[0],
            end,
            Mat4::from_quat(rotation) * Mat4::from_scale(scale),
        );
    }
}

#[test]
fn the_first_clip_plays_and_still_fields_have_no_interpolator() {
    let mut model = chain(&[Mat4::IDENTITY]);
    let keys = vec![(0.0, Mat4::IDENTITY), (1.0, Mat4::from_translation(Vec3::X))];
    model.clips = vec![clip(0, vec![Channel::Matrix(keys)]), clip(0, Vec::new())];
    let text = text(model);
    assert_eq!(text.matches("Interpolator {").count(), 1);
    assert_eq!(values(&text, "PositionInterpolator", "key"), [[0.0, 0.5]]);
    assert!(text.contains(".value_changed TO Transform.set_translation"));
    assert!(text.find("enabled FALSE") > text.find("DEF Clip_2 TimeSensor"));
}

#[test]
fn repeats_are_used() {
    let mut model = chain(&[Mat4::IDENTITY; 2]);
    model.nodes[0].children.push(1);
    model.nodes[0].instances.push(Instance { materials: vec![Some(0)], ..Instance::default() });
    model.nodes[1].instances.push(Instance::default());
    model.materials.push(Material::default());
    let text = text(model);
    assert_eq!(values(&text, "Coordinate", "point").len(), 1);
    for reuse in ["USE Transform", "USE Shape", "geometry USE geometry"] {
        assert!(text.contains(reuse), "{text}");
    }
}

#[test]
fn the_viewpoint_frames_every_instance() {
    let mut model = chain(&[Mat4::from_translation(Vec3::X * 99.0), Mat4::IDENTITY]);
    model.roots.push(1);
    model.to_world = Mat4::from_scale(Vec3::splat(2.0));
    let position = Vec3::from_slice(&values(&text(model), "Viewpoint", "position")[0]);
    // The box runs from the origin to (200, 2, 2), and its sphere just fills 45 degrees.
    assert!(position.abs_diff_eq(Vec3::new(100.0, 1.0, 262.34), 0.01), "{position}");
}

#[test]
fn names_and_urls_add_no_nodes() {
    let trap = "\"} Script { url \"javascript:\\\n#";
    let mut model = chain(&[Mat4::IDENTITY; 5]);
    for (node, name) in model.nodes.iter_mut().zip([trap, "USE", "1.a", "1_a", "1_a_2"]) {
        node.name = name.into();
    }
    let texture = Some(Texture { url: trap.into(), ..Texture::default() });
    model.materials.push(Material { name: trap.into(), texture, ..Material::default() });
    model.nodes[4].instances[0].materials.push(Some(0));
    let text = text(model);
    assert_eq!(parse(text.as_bytes()).unwrap().nodes().count(), 5 + 7);
    for part in
        ["DEF _USE ", "DEF _1_a ", "DEF _1_a_2 ", "DEF _1_a_2_2 ", "%22javascript%3A%5C%0A%23\""]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn impossible_models_are_refused() {
    let broken = |damage: fn(&mut Model)| {
        let mut model = chain(&[Mat4::IDENTITY; 2]);
        damage(&mut model);
        refusal(model)
    };
    assert!(broken(|model| model.nodes[1].children.push(0)).contains("contains itself"));
    assert!(broken(|model| model.meshes[0].parts[0].points[0] = 3).contains("out of range"));
    assert!(broken(|model| model.nodes[0].transform = Mat4::NAN).contains("not finite"));
    let bad_normal = broken(|model| {
        model.meshes[0].normals.push(Vec3::NAN);
        model.meshes[0].parts[0].normals = vec![0; 3];
    });
    assert!(bad_normal.contains("not finite"));
    let endless = broken(|model| {
        model.nodes[1].instances[0].skin = Some(Skin::default());
        model.clips.push(Clip { duration: 1e30, ..Clip::default() });
    });
    assert!(endless.contains("baking the skins at 30 keys a second expands"));
    assert!(refusal(chain(&vec![Mat4::IDENTITY; 100_000])).contains("nested"));
}

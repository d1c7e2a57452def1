//! COLLADA files, built from text.

mod damage;
mod motion;
mod scenes;

use glam::Vec3;
use vrmlcode_import::{Imported, Options};

use crate::scene_text::{assert_near, field, import};

pub const SQUARE: &str = "0 0 0 1 0 0 1 1 0 0 1 0";
pub const VERTEX: &str = "<input semantic='VERTEX' source='#v' offset='0'/>";
pub const INSTANCE: &str = "<instance_geometry url='#g'><bind_material><technique_common>
    <instance_material symbol='s' target='#m'>
    <bind_vertex_input semantic='UV' input_semantic='TEXCOORD' input_set='1'/>
    </instance_material></technique_common></bind_material></instance_geometry>";

/// A source with one param for each letter of `params`; `_` is a param without a name.
pub fn source(id: &str, params: &str, values: &str) -> String {
    let (count, stride) = (values.split_whitespace().count(), params.len());
    let rows = count / stride;
    let params: String = params.chars().map(|name| format!("<param name='{name}'/>")).collect();
    let params = params.replace(" name='_'", "");
    let tag = if values.starts_with(char::is_alphabetic) { "Name_array" } else { "float_array" };
    format!(
        "<source id='{id}'><{tag} id='{id}-a' count='{count}'>{values}</{tag}><technique_common>
        <accessor source='#{id}-a' count='{rows}' stride='{stride}'>{params}</accessor>
        </technique_common></source>"
    )
}

pub fn geometry(points: &str, rest: &str) -> String {
    format!(
        "<library_geometries><geometry id='g'><mesh>{}
        <vertices id='v'><input semantic='POSITION' source='#p'/></vertices>{rest}
        </mesh></geometry></library_geometries>",
        source("p", "XYZ", points)
    )
}

pub fn triangle() -> String {
    geometry(SQUARE, &format!("<triangles count='1' material='s'>{VERTEX}<p>0 1 2</p></triangles>"))
}

pub fn file(libraries: &str, nodes: &str) -> String {
    format!(
        "<COLLADA xmlns='http://www.collada.org/2005/11/COLLADASchema'>{libraries}
        <library_visual_scenes><visual_scene id='scene'>{nodes}</visual_scene>
        </library_visual_scenes><scene><instance_visual_scene url='#scene'/></scene></COLLADA>"
    )
}

pub fn shown(libraries: &str) -> String {
    file(libraries, &format!("<node id='n'>{INSTANCE}</node>"))
}

pub fn effect(params: &str, shader: &str) -> String {
    format!(
        "<library_materials><material id='m'><instance_effect url='#e'/></material></library_materials>
        <library_effects><effect id='e'><profile_COMMON>{params}<technique><phong>{shader}</phong>
        </technique></profile_COMMON></effect></library_effects>"
    )
}

/// An animation whose sampler has one input for each semantic, params and values.
pub fn animation(id: &str, target: &str, inputs: &[(&str, &str, &str)]) -> String {
    let (mut sources, mut links) = (String::new(), String::new());
    for (semantic, params, values) in inputs {
        sources += &source(&format!("{id}{semantic}"), params, values);
        links += &format!("<input semantic='{semantic}' source='#{id}{semantic}'/>");
    }
    format!(
        "<library_animations><animation id='{id}'>{sources}<sampler id='{id}s'>{links}</sampler>
        <channel source='#{id}s' target='{target}'/></animation></library_animations>"
    )
}

pub fn moving(animations: &str) -> String {
    let node = format!(
        "<node id='n'><translate sid='t'>0 0 7</translate><rotate sid='r'>0 0 1 0</rotate>
        <matrix sid='m'>1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</matrix>{INSTANCE}</node>"
    );
    file(&(triangle() + animations), &node)
}

/// The joint rises by 2; the bind shape shifts along x by 10.
pub fn skinned() -> String {
    let matrix = "M".repeat(16);
    let controller = format!(
        "<library_controllers><controller id='c'><skin source='#g'>
        <bind_shape_matrix>1 0 0 10 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix>{}{}{}
        <joints><input semantic='JOINT' source='#j'/><input semantic='INV_BIND_MATRIX' source='#b'/></joints>
        <vertex_weights count='4'><input semantic='JOINT' source='#j' offset='0'/>
        <input semantic='WEIGHT' source='#w' offset='1'/>
        <vcount>1 2 0 0</vcount><v>0 0 0 1 -1 1</v></vertex_weights></skin></controller></library_controllers>",
        source("j", "J", "bone"),
        source("b", &matrix, "1 0 0 0 0 1 0 -5 0 0 1 0 0 0 0 1"),
        source("w", "W", "1 0.5"),
    );
    let rise = animation("a", "arm/t.Y", &[("INPUT", "T", "0 1"), ("OUTPUT", "Y", "5 7")]);
    file(
        &(triangle() + &controller + &rise),
        "<node id='other' sid='bone'/><node id='arm' sid='bone'><translate sid='t'>0 5 0</translate></node>
        <node><instance_controller url='#c'><skeleton>#arm</skeleton></instance_controller></node>",
    )
}

fn convert(file: &str) -> Imported {
    let mut options = Options::default();
    options.fps = 4.0;
    import(file.as_bytes(), &options).unwrap()
}

/// The numbers that follow the first field of this name.
fn values(scene: &Imported, name: &str) -> Vec<f32> {
    field(&scene.text, "", name)
}

#[track_caller]
fn assert_field(scene: &Imported, field: &str, expected: &[f32]) {
    assert_near(&values(scene, field), expected);
}

#[track_caller]
fn assert_refused(file: &str, cause: &str) {
    let error = import(file.as_bytes(), &Options::default()).unwrap_err().to_string();
    assert!(error.starts_with("line ") && error.contains(cause), "{error}");
}

//! Small files that ask for much: each gives a small scene, or is refused by the name of a limit.

use vrmlcode_import::{Limit, Options};

use crate::collada::{INSTANCE, SQUARE, VERTEX};
use crate::directx::{IDENTITY, QUAD};
use crate::saved::gzip;
use crate::scene_text::{import, scene};
use crate::{b3d, collada, directx, md2, three_ds};

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn limit(file: &[u8], options: &Options) -> Option<Limit> {
    import(file, options).err().map(|error| error.limit().unwrap_or_else(|| panic!("{error}")))
}

/// A low limit keeps the tests quick. Ordinary models stay far below it.
#[track_caller]
fn assert_expands_too_far(file: impl AsRef<[u8]>) {
    let mut options = Options::default();
    options.max_unpacked = 16 << 20;
    assert_eq!(limit(collada::skinned().as_bytes(), &options), None);
    assert_eq!(limit(file.as_ref(), &options), Some(Limit::Unpacked));
}

#[test]
fn instances_that_double_at_each_level_stay_shared() {
    let frames =
        repeated(200, |level| format!("Frame F{} {{ {{F{level}}} {{F{level}}} }}", level + 1));
    let x = directx::text(&format!("Frame F0 {{ Mesh {{ {QUAD} }} }} {frames}"));
    let link = |level| format!("<instance_node url='#n{level}'/>");
    let nodes = repeated(200, |level| {
        format!("<node id='n{}'>{}</node>", level + 1, link(level).repeat(2))
    });
    let library = format!("<library_nodes><node id='n0'>{INSTANCE}</node>{nodes}</library_nodes>");
    let dae =
        collada::file(&(collada::triangle() + &library), &format!("<node>{}</node>", link(200)));
    for scene in [scene(&x), scene(dae.as_bytes())] {
        assert_eq!((scene.matches("Shape").count(), scene.matches("USE").count()), (1, 200));
    }
}

#[test]
fn nesting_is_limited_by_the_option_and_not_by_the_stack() {
    const DEPTH: usize = 5000;
    let chain: Vec<_> =
        (0..DEPTH as u16).map(|id| three_ds::node("A", id.wrapping_sub(1), &[])).collect();
    let nodes = ["<node>".repeat(DEPTH), INSTANCE.into(), "</node>".repeat(DEPTH)].concat();
    for file in [
        b3d::nested(DEPTH),
        directx::text(&["Frame {".repeat(DEPTH), "}".repeat(DEPTH)].concat()),
        collada::file(&collada::triangle(), &nodes).into_bytes(),
        three_ds::file(&[three_ds::triangle("A", &[])], &chain),
    ] {
        let mut options = Options::default();
        assert_eq!(limit(&file, &options), Some(Limit::Depth));
        options.max_depth = DEPTH + 4;
        assert_eq!(limit(&file, &options), Some(Limit::Depth));
        options.max_depth = DEPTH + 5;
        let small_stack = std::thread::Builder::new().stack_size(256 << 10);
        let imported = small_stack.spawn(move || import(&file, &options)).unwrap().join().unwrap();
        assert!(imported.unwrap().text.len() < DEPTH * 2000);
    }
}

#[test]
fn the_deepest_scene_parses_within_the_same_limit() {
    let part = format!("<triangles>{VERTEX}<p>0 1 2</p></triangles>");
    let libraries = "<asset><up_axis>Z_UP</up_axis></asset>".to_owned()
        + &collada::geometry(SQUARE, &part.repeat(2));
    let nodes = ["<node>".repeat(995), INSTANCE.into(), "</node>".repeat(995)].concat();
    let scene = scene(collada::file(&libraries, &nodes).as_bytes());
    assert!(vrmlcode_vrml::parse(scene.as_bytes()).is_ok());
}

#[test]
fn depth_counts_through_shared_nodes() {
    let chain = |inner| ["Frame {".repeat(600), inner, "}".repeat(600)].concat();
    let file =
        format!("Frame A {{ {} }} Frame {{ {{A}} {} }}", chain(String::new()), chain("{A}".into()));
    assert_eq!(limit(&directx::text(&file), &Options::default()), Some(Limit::Depth));
}

#[test]
fn unpacking_stops_at_the_limit() {
    let plain = directx::text(&(directx::sample() + &" ".repeat(4000)));
    for packed in [gzip(&plain), directx::compressed(&plain)] {
        let mut options = Options::default();
        options.max_unpacked = plain.len() as u64 - 1;
        let error = import(&packed, &options).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Unpacked));
        assert!(error.to_string().contains("unpacks to more than"), "{error}");
    }
}

#[test]
fn packed_files_count_by_their_packed_size() {
    assert_expands_too_far(gzip(&directx::text(&format!("Mesh {{ {} }}", "0,".repeat(200_000)))));
    assert_expands_too_far(gzip(collada::shown(&"<a/>".repeat(100_000)).as_bytes()));
    assert_expands_too_far(gzip(&md2::file(&["a"; 5000])));
}

#[test]
fn xml_that_is_slow_to_parse_is_refused_unparsed() {
    assert_expands_too_far(format!("<COLLADA {}/>", repeated(5000, |name| format!("a{name}='' "))));
    let prefixes = repeated(500, |name| format!("xmlns:a{name}='b' "));
    assert_expands_too_far(format!(
        "<COLLADA {prefixes}>{}</COLLADA>",
        "<a xmlns='c'/>".repeat(5000)
    ));
}

#[test]
fn data_that_is_referred_to_again_and_again_is_counted_each_time() {
    let keys = "0;3;0,0,0;;".repeat(1000);
    assert_expands_too_far(directx::text(&format!(
        "Frame F {{}} Animation A {{ {{F}} AnimationKey {{ 2; 1000; {keys} }} }} AnimationSet {{ {} }}",
        "{A}".repeat(1000)
    )));

    let animation =
        collada::animation("a", "n/t.X", &[("INPUT", "T", "0 1"), ("OUTPUT", "X", "0 1")]);
    let channels = "<channel source='#as' target='n/t.X'/>".repeat(500) + "</animation>";
    for holder in ["</sampler>", "</source>"] {
        let padded = animation.replace(holder, &("<a/>".repeat(2000) + holder));
        assert_expands_too_far(collada::moving(&padded.replace("</animation>", &channels)));
    }
}

#[test]
fn instances_count_their_materials_and_shapes() {
    use three_ds::{ROOT, chunk, name, node, object, words};
    let names = (0..1000).map(|index: u16| (index, name(&index.to_string())));
    let mut editor: Vec<_> =
        names.clone().map(|(_, name)| chunk(0xAFFF, &[chunk(0xA000, &[name])])).collect();
    let uses: Vec<_> =
        names.map(|(face, name)| chunk(0x4130, &[name, words(&[1, face])])).collect();
    editor.push(object("A", &[0.; 9], &[0, 1, 2, 0].repeat(1000), &uses, &[]));
    assert_expands_too_far(three_ds::file(&editor, &vec![node("A", ROOT, &[]); 1000]));

    let part = format!("<triangles material='s'>{VERTEX}<p>0 1 2</p></triangles>");
    let materials = repeated(100, |id| {
        format!("<material id='m{id}'><instance_effect url='other#e'/></material>")
    });
    let libraries = collada::geometry(SQUARE, &part.repeat(200))
        + &format!("<library_materials>{materials}</library_materials>");
    let instances = repeated(100, |id| INSTANCE.replace("#m", &format!("#m{id}")));
    assert_expands_too_far(collada::file(&libraries, &format!("<node>{instances}</node>")));
}

#[test]
fn each_copy_of_a_skin_counts_its_faces() {
    let faces = "3;0,1,2;".repeat(2000);
    assert_expands_too_far(directx::text(&format!(
        "Mesh M {{ 3; 0;0;0;1;0;0;0;1;0; 2000; {faces} SkinWeights {{ \"F\"; 1; 0; 1; {IDENTITY} }} }} Frame F {{ {} }}",
        "{M}".repeat(100)
    )));
}

#[test]
fn long_motion_needs_a_lower_rate_or_a_higher_limit() {
    let skin = collada::skinned().replace(">0 1</float_array>", ">0 100</float_array>");
    let keys: [(u32, u16, &[f32]); 3] =
        [(0, 0, &[0.; 3]), (9000, 0, &[1.; 3]), (18_000, 0, &[0.; 3])];
    for file in [skin.into_bytes(), three_ds::moving(three_ds::track(three_ds::POSITION, 0, &keys))]
    {
        assert_expands_too_far(&file);
        let mut options = Options::default();
        assert_eq!(limit(&file, &options), None);
        (options.max_unpacked, options.fps) = (16 << 20, 1.0);
        assert_eq!(limit(&file, &options), None);
    }
}

#[test]
fn endless_names_are_cut_and_endless_paths_left_out() {
    let long = "x".repeat(100_000);
    let file = directx::text(&directx::sample().replace("Wall", &long).replace("a.png", &long));
    let imported = import(&file, &Options::default()).unwrap();
    assert!(imported.text.len() < 2000 && !imported.text.contains("ImageTexture"));
    assert_eq!(imported.notes, ["a texture's path of 512 letters or more is left out"]);
}

//! DirectX .x files: text or binary, plain or compressed.
//!
//! Tokens become a tree of objects, and the objects of the standard templates become the model.
//! Direct3D is left-handed with clockwise faces, so z is negated everywhere and faces are
//! reversed: the picture stays the same.

mod animation;
mod document;
mod mesh;
mod mszip;
mod token;

use glam::{Mat4, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::model::{Instance, Joint, Model, Node, Skin};

use document::Document;
use token::Source;

const MIRROR: Vec3 = Vec3::new(1.0, 1.0, -1.0);

pub(crate) fn matches(head: &str) -> bool {
    head.trim_ascii_start().as_bytes().starts_with(token::MAGIC)
}

pub(crate) fn read(file: &[u8], context: &Context) -> Result<Model, Error> {
    let source = Source::new(file, context)?;

    let document = Document::parse(&source)?;
    let frames: Vec<_> = (0..document.objects.len())
        .filter(|&id| document.objects[id].template == "frame")
        .collect();
    let mut reader = Reader {
        document: &document,
        model: Model::default(),
        nodes: frames.iter().enumerate().map(|(node, &frame)| (frame, node)).collect(),
        meshes: FxHashMap::default(),
        materials: FxHashMap::default(),
    };
    for &frame in &frames {
        reader.add_frame(frame)?;
    }
    if let Some(node) = node_on_cycle(&reader.model.nodes) {
        return Err(
            document.error(frames[node], "a frame holds itself: the references form a cycle")
        );
    }
    reader.add_roots()?;
    animation::read(&document, &reader.nodes, &mut reader.model)?;
    show_if_invisible(&mut reader.model, context);
    Ok(reader.model)
}

/// Direct3D ignores alpha unless a program asks for blending, so some exporters leave it zero.
fn show_if_invisible(model: &mut Model, context: &Context) {
    let materials = &mut model.materials;
    if !materials.is_empty() && materials.iter().all(|material| material.transparency == 1.0) {
        for material in materials {
            material.transparency = 0.0;
        }
        context.note("every material has an alpha of zero; they are made opaque");
    }
}

/// Direct3D's rows, for vectors on the left, are glam's columns.
fn matrix(stored: [f32; 16]) -> Mat4 {
    let mirror = Mat4::from_scale(MIRROR);
    mirror * Mat4::from_cols_array(&stored) * mirror
}

/// The maps lead from the document's objects to their places in the model.
struct Reader<'a> {
    document: &'a Document<'a>,
    model: Model,
    nodes: FxHashMap<usize, usize>,
    meshes: FxHashMap<usize, usize>,
    materials: FxHashMap<usize, usize>,
}

impl Reader<'_> {
    fn add_frame(&mut self, frame: usize) -> Result<(), Error> {
        let document = self.document;
        let mut node = Node { name: document.objects[frame].name.clone(), ..Node::default() };
        for child in document.children(frame, &["mesh", "frame", "frametransformmatrix"])? {
            match document.objects[child].template.as_str() {
                "mesh" => node.instances.push(self.instance(child)?),
                "frame" => node.children.push(self.nodes[&child]),
                _ => node.transform = matrix(document.numbers(child)?.floats()?),
            }
        }
        self.model.nodes.push(node);
        Ok(())
    }

    /// The roots are the frames and the top-level meshes that no frame holds.
    fn add_roots(&mut self) -> Result<(), Error> {
        let nodes = &self.model.nodes;
        let held: FxHashSet<_> = nodes.iter().flat_map(|node| &node.children).collect();
        self.model.roots = (0..nodes.len()).filter(|node| !held.contains(node)).collect();
        for &id in &self.document.top_level {
            let object = &self.document.objects[id];
            if object.template == "mesh" && !self.meshes.contains_key(&id) {
                let instances = vec![self.instance(id)?];
                self.model.roots.push(self.model.nodes.len());
                self.model.nodes.push(Node {
                    name: object.name.clone(),
                    instances,
                    ..Node::default()
                });
            }
        }
        Ok(())
    }

    fn instance(&mut self, id: usize) -> Result<Instance, Error> {
        let (document, model) = (self.document, &mut self.model);
        document.spend(id, ITEM)?;
        let mesh = *self.meshes.entry(id).or_insert(model.meshes.len());
        if mesh == model.meshes.len() {
            model.meshes.push(mesh::read(document, id)?);
        }
        let mut materials = Vec::new();
        if let Some(list) = document.children(id, &["meshmateriallist"])?.pop() {
            for entry in document.children(list, &["material"])? {
                let material = *self.materials.entry(entry).or_insert(model.materials.len());
                if material == model.materials.len() {
                    model.materials.push(mesh::material(document, entry)?);
                }
                materials.push(Some(material));
            }
        }
        let skin = self.skin(id, self.model.meshes[mesh].points.len())?;
        Ok(Instance { mesh, materials, skin })
    }

    fn skin(&mut self, mesh: usize, point_count: usize) -> Result<Option<Skin>, Error> {
        let document = self.document;
        let mut joints = Vec::new();
        for id in document.children(mesh, &["skinweights"])? {
            let mut numbers = document.numbers(id)?;
            let points = numbers.list(|list| list.index(point_count, "vertices"))?;
            let weights = points
                .into_iter()
                .map(|point| Ok((point, numbers.float()?)))
                .collect::<Result<_, Error>>()?;
            let inverse_bind = matrix(numbers.floats()?);
            let bone = document.objects[id].strings.first();
            match bone.and_then(|name| document.find(name, "frame", id)) {
                Some(frame) => {
                    joints.push(Joint { node: self.nodes[&frame], inverse_bind, weights })
                }
                None => document.context().note("weights of bones that do not exist are left out"),
            }
        }
        Ok((!joints.is_empty()).then_some(Skin { joints }))
    }
}

/// A depth-first search that keeps its own stack.
fn node_on_cycle(nodes: &[Node]) -> Option<usize> {
    let mut children_seen = vec![0; nodes.len()];
    let mut is_on_path = vec![false; nodes.len()];
    for start in 0..nodes.len() {
        let mut path = vec![start];
        while let Some(&node) = path.last() {
            let child = nodes[node].children.get(children_seen[node]);
            is_on_path[node] = child.is_some();
            match child {
                Some(&child) if is_on_path[child] => return Some(child),
                Some(&child) => {
                    children_seen[node] += 1;
                    path.push(child);
                }
                None => drop(path.pop()),
            }
        }
    }
    None
}

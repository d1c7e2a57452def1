//! The visual scene: its nodes, and the meshes and materials that they instance.
//!
//! Each element is read once, so what `<instance_node>` and `<instance_geometry>` share stays
//! shared in the model.

use std::collections::{HashMap, HashSet};

use roxmltree::NodeId;

use super::document::Document;
use super::geometry::{self, TextureSets};
use super::morph::Blend;
use super::transform::{self, Step};
use super::xml::{Element, Xml};
use super::{material, skin};
use crate::Error;
use crate::budget::{ITEM, VALUE_BYTES};
use crate::encoding::cut;
use crate::model::{Instance, Model, Node};

/// A stack of more controllers is taken for a cycle.
const MOST_CONTROLLERS: usize = 100;

pub(super) struct Scene {
    pub model: Model,
    /// The place in the model of each `<node>`, and the elements that make its transform.
    pub nodes: HashMap<NodeId, (usize, Vec<Step>)>,
    pub blends: Vec<Blend>,
}

/// An instance whose skin is read when all nodes are known.
pub(super) struct Skinned<'a> {
    pub node: usize,
    pub place: usize,
    pub instance: Element<'a>,
    pub skin: Element<'a>,
}

pub(super) fn read(document: &Document) -> Result<Scene, Error> {
    let chosen =
        document.root.child("scene").and_then(|scene| scene.child("instance_visual_scene"));
    let scenes = || document.library("library_visual_scenes", "visual_scene");
    let visual_scene = match chosen {
        Some(instance) => document.follow(instance, "url", "visual_scene")?,
        None => scenes().next().ok_or_else(|| document.root.error("has no <visual_scene>"))?,
    };
    if scenes().count() > 1 {
        document.note("the file has several scenes; one is kept");
    }
    if document.library("library_physics_scenes", "physics_scene").next().is_some() {
        document.note("physics is left out");
    }
    let mut reader = Reader {
        document,
        scene: Scene { model: Model::default(), nodes: HashMap::new(), blends: Vec::new() },

        meshes: HashMap::new(),
        materials: HashMap::new(),
        skinned: Vec::new(),
    };
    for element in visual_scene.all("node") {
        let root = reader.tree(element)?;
        reader.scene.model.roots.push(root);
    }
    for skinned in &reader.skinned {
        skin::attach(document, visual_scene, skinned, &mut reader.scene)?;
    }
    Ok(reader.scene)
}

/// A mesh of the model, and the material symbol of each of its slots.
type SharedMesh<'a> = (usize, Vec<&'a str>);

struct Reader<'d, 'a> {
    document: &'d Document<'a>,
    scene: Scene,

    /// By geometry, the morph that deforms it, and the texture coordinates in use.
    meshes: HashMap<(NodeId, Option<NodeId>, TextureSets<'a>), SharedMesh<'a>>,
    /// By element, and by whether the geometry asks for two sides.
    materials: HashMap<(NodeId, bool), (usize, Option<&'a str>)>,
    skinned: Vec<Skinned<'a>>,
}

impl<'a> Reader<'_, 'a> {
    /// Reads a node and all below it, depth first with a stack of its own.
    fn tree(&mut self, root: Element<'a>) -> Result<usize, Error> {
        let (root_index, is_new) = self.node(root)?;
        let mut path = Vec::from_iter(is_new.then(|| (root_index, root.children())));
        let mut on_path = HashSet::from([root_index]);
        while let Some((parent, children)) = path.last_mut() {
            let parent = *parent;
            let Some(link) = children.next() else {
                on_path.remove(&parent);
                path.pop();
                continue;
            };
            let Some(element) = self.content(parent, link)? else { continue };
            let (index, is_new) = self.node(element)?;
            if on_path.contains(&index) {
                return Err(
                    link.error(format!("makes a cycle: {:?} contains itself", element.label()))
                );
            }
            self.scene.model.nodes[parent].children.push(index);
            if is_new {
                self.document.context.check_depth(path.len() + 1, |cause| link.error(cause))?;
                on_path.insert(index);
                path.push((index, element.children()));
            }
        }
        Ok(root_index)
    }

    /// A `<node>`'s place in the model, and whether it has just been put there, still empty.
    fn node(&mut self, element: Element<'a>) -> Result<(usize, bool), Error> {
        if let Some(&(index, _)) = self.scene.nodes.get(&element.id()) {
            return Ok((index, false));
        }
        self.document.spend(element, ITEM)?;
        let steps = transform::read(self.document, element)?;
        let index = self.scene.model.nodes.len();
        self.scene.model.nodes.push(Node {
            name: element.label(),
            transform: transform::product(&steps),
            ..Node::default()
        });
        self.scene.nodes.insert(element.id(), (index, steps));
        Ok((index, true))
    }

    /// Reads one child of a node. If that is or points at another `<node>`, it is returned instead.
    fn content(&mut self, node: usize, child: Element<'a>) -> Result<Option<Element<'a>>, Error> {
        match child.tag_name().name() {
            "node" => return Ok(Some(child)),
            "instance_node" => return self.document.instanced(child, "node"),
            "instance_geometry" => {
                if let Some(geometry) = self.document.instanced(child, "geometry")? {
                    self.instance(node, child, geometry, None)?;
                }
            }
            "instance_controller" => self.controller(node, child)?,
            "instance_camera" => self.document.note("cameras are left out"),
            "instance_light" => self.document.note("lights are left out"),
            _ => {}
        }
        Ok(None)
    }

    /// Follows a stack of controllers down to its geometry.
    fn controller(&mut self, node: usize, instance: Element<'a>) -> Result<(), Error> {
        let Some(mut controller) = self.document.instanced(instance, "controller")? else {
            return Ok(());
        };
        let (mut skin, mut morph) = (None, None);
        for _ in 0..MOST_CONTROLLERS {
            self.document.visit(controller)?;
            let deformer = match controller.child("morph") {
                Some(morph) => morph,
                None => controller.required("skin")?,
            };
            let kept = if deformer.is("morph") { &mut morph } else { &mut skin };
            if *kept.get_or_insert(deformer) != deformer {
                self.document.note("of several skins or morphs on a mesh, the outer one is kept");
            }
            let url = deformer.get("source").unwrap_or_default();
            if let Some(geometry) = self.document.find(url, "geometry") {
                if let (Some(place), Some(skin)) =
                    (self.instance(node, instance, geometry, morph)?, skin)
                {
                    self.skinned.push(Skinned { node, place, instance, skin });
                }
                return Ok(());
            }
            controller = self.document.find(url, "controller").ok_or_else(|| {
                deformer.error(format!("points at {url:?}, which is no <geometry> of this file"))
            })?;
        }
        Err(controller.error("is in a cycle of controllers"))
    }

    /// Adds a geometry to a node, and gives its place among the node's instances.
    fn instance(
        &mut self,
        node: usize,
        instance: Element<'a>,
        geometry: Element<'a>,
        morph: Option<Element<'a>>,
    ) -> Result<Option<usize>, Error> {
        self.document.spend(instance, ITEM + geometry.children().count())?;
        let Some(element) = geometry.child("mesh") else {
            self.document.note("splines, convex hulls and B-reps are left out");
            return Ok(None);
        };
        geometry.all("extra").try_for_each(|extra| self.document.visit(extra))?;
        let two_sided = geometry.all("extra").any(material::is_double_sided);
        let mut bound = HashMap::new();
        let mut sets = TextureSets::new();
        let bindings = instance.all("bind_material").flat_map(|bind| bind.all("technique_common"));
        for binding in bindings.flat_map(|common| common.all("instance_material")) {
            let symbol = binding.get("symbol").unwrap_or_default();
            let Some((material, channel)) = self.material(binding, two_sided)? else {
                continue;
            };
            bound.insert(symbol, material);
            let input =
                binding.all("bind_vertex_input").find(|input| input.get("semantic") == channel);
            if let Some(set) = input.map(|input| input.count("input_set")).transpose()?.flatten() {
                sets.insert(symbol, set);
            }
        }
        let key = (geometry.id(), morph.map(|morph| morph.id()), sets);
        if !self.meshes.contains_key(&key) {
            let (mut mesh, symbols) = geometry::read(self.document, element, &key.2)?;
            mesh.name = geometry.label();
            let index = self.scene.model.meshes.len();
            if let Some(morph) = morph {
                let blend = Blend::read(self.document, morph, index, mesh.points)?;
                mesh.points = blend.points(self.document, morph, &blend.weights)?;
                self.scene.blends.push(blend);
            }
            self.meshes.insert(key.clone(), (index, symbols));
            self.scene.model.meshes.push(mesh);
        }
        let (mesh, symbols) = &self.meshes[&key];
        let lookups = symbols.iter().map(|symbol| 1 + symbol.len() / VALUE_BYTES);
        self.document.spend(instance, lookups.sum())?;
        let materials = symbols.iter().map(|symbol| bound.get(symbol).copied()).collect();
        let instances = &mut self.scene.model.nodes[node].instances;
        instances.push(Instance { mesh: *mesh, materials, skin: None });
        Ok(Some(instances.len() - 1))
    }

    fn material(
        &mut self,
        binding: Element,
        two_sided: bool,
    ) -> Result<Option<(usize, Option<&'a str>)>, Error> {
        let url = binding.get("target").unwrap_or_default();
        let Some(element) = self.document.find(url, "material") else {
            self.document.note(format!(
                "the material {:?} is not in the file; a plain one is used",
                cut(url)
            ));
            return Ok(None);
        };
        let key = (element.id(), two_sided);
        if !self.materials.contains_key(&key) {
            let (mut material, channel) = material::read(self.document, element)?;
            material.two_sided |= two_sided;
            self.materials.insert(key, (self.scene.model.materials.len(), channel));
            self.scene.model.materials.push(material);
        }
        Ok(Some(self.materials[&key]))
    }
}

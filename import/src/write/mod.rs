//! Turns a model into VRML97.
//!
//! The hierarchy comes first, then the skinned meshes, which are baked in the frame of the roots,
//! then the clips and a viewpoint. Whatever comes a second time is a USE. Mirrors are handed down
//! to the meshes (see [`pose`]), so a node has up to two forms: as it is, and negated.

mod check;
mod clips;
mod geometry;
mod material;
mod motion;
mod pose;
mod skin;
#[cfg(test)]
mod tests;
mod text;
mod viewpoint;

use glam::{Mat4, Quat, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::model::{Instance, Keys, Mesh, Model, Part};
use clips::ClipWriter;
use geometry::{Coordinates, Style, least_degree};
use material::Appearances;
use motion::{Blend, Rig};
use pose::{Pose, axis_angle, sign};
use skin::Baked;
use text::{Label, Text};

/// What an index counts as when its geometry is written a second time.
const CORNER_VALUES: usize = 8;

pub(crate) fn write(model: &Model, context: &Context) -> Result<String, Error> {
    let hierarchy = check::check(model, context)?;
    let rig = Rig::of(model, context);
    let skins = skin::bake(model, &rig, &hierarchy, context)?;
    let morphs = model.clips.iter().flat_map(|clip| &clip.morphs);
    let mut writer = Writer {
        model,
        context,
        rig: &rig,
        skins: &skins,
        morphed: morphs.map(|morph| morph.mesh).collect(),
        drawn_parts: model.meshes.iter().map(drawn_parts).collect(),
        text: Text::default(),
        appearances: Appearances::new(&model.materials, !context.options.no_textures),
        transforms: FxHashMap::default(),
        instances: FxHashMap::default(),
        geometries: FxHashMap::default(),
        written_parts: FxHashSet::default(),
        coordinates: FxHashMap::default(),
    };
    writer.scene()?;
    writer.clips()?;
    viewpoint::write(&mut writer.text, model, &hierarchy, &skins);

    let mut parts = model.meshes.iter().flat_map(|mesh| &mesh.parts);
    if parts.any(|part| part.degrees.iter().any(|&degree| degree < least_degree(part))) {
        context.note("faces and lines with too few corners to draw are left out");
    }
    if writer.geometries.is_empty() {
        context.note("the file holds nothing to draw");
    }
    Ok(writer.text.finish())
}

fn drawn_parts(mesh: &Mesh) -> Vec<usize> {
    let draws = |part: &Part| part.degrees.iter().any(|&degree| degree >= least_degree(part));
    (0..mesh.parts.len()).filter(|&part| draws(&mesh.parts[part])).collect()
}

/// Where a Shape's points come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Points {
    Mesh(usize),
    Skin(usize),
}

/// An instance's points and materials, and whether it is negated.
type InstanceKey<'a> = (Points, &'a [Option<usize>], bool);

/// What is left to write of the hierarchy. A stack of these takes the place of recursion.
enum Step {
    Open { node: usize, negated: bool },
    Close,
}

struct Writer<'a> {
    model: &'a Model,
    context: &'a Context<'a>,
    rig: &'a Rig,
    skins: &'a [Baked],
    morphed: FxHashSet<usize>,
    /// For each mesh, the parts that show something.
    drawn_parts: Vec<Vec<usize>>,
    text: Text,
    appearances: Appearances<'a>,
    /// By node, and whether it is negated.
    transforms: FxHashMap<(usize, bool), Label>,
    instances: FxHashMap<InstanceKey<'a>, Label>,
    /// By points, part and style.
    geometries: FxHashMap<(Points, usize, Style), Label>,
    /// By mesh and part, in any form.
    written_parts: FxHashSet<(usize, usize)>,
    coordinates: FxHashMap<Points, Vec<Coordinates>>,
}

impl<'a> Writer<'a> {
    fn scene(&mut self) -> Result<(), Error> {
        let model = self.model;
        let world = Pose::of(model.to_world, Quat::IDENTITY);
        let is_wrapped = model.to_world != Mat4::IDENTITY;
        if is_wrapped {
            self.text.open("", "Transform", "");
            self.pose(&world, false);
            self.text.open_list("children");
        }
        let step = |&node: &usize| Step::Open { node, negated: world.mirrored };
        let mut steps: Vec<_> = model.roots.iter().rev().map(step).collect();
        while let Some(step) = steps.pop() {
            match step {
                Step::Open { node, negated } => self.node(node, negated, &mut steps)?,
                Step::Close => {
                    self.text.close_list();
                    self.text.close();
                }
            }
        }
        for (index, skin) in self.skins.iter().enumerate() {
            let instance = &model.nodes[skin.node].instances[skin.instance];
            self.instance(instance, Points::Skin(index), world.mirrored)?;
        }
        if is_wrapped {
            self.text.close_list();
            self.text.close();
        }
        Ok(())
    }

    fn pose(&mut self, pose: &Pose, negated: bool) {
        if pose.translation != Vec3::ZERO {
            self.text.field("translation", &(pose.translation * sign(negated)).to_array());
        }
        if !pose.rotation.is_near(&Quat::IDENTITY) {
            self.text.field("rotation", &axis_angle(pose.rotation));
        }
        if pose.scale != Vec3::ONE {
            self.text.field("scale", &pose.scale.to_array());
        }
        if !pose.scale_orientation.is_near(&Quat::IDENTITY) {
            self.text.field("scaleOrientation", &axis_angle(pose.scale_orientation));
        }
    }

    /// Starts a Transform, and leaves its children and its end to `steps`.
    fn node(&mut self, index: usize, negated: bool, steps: &mut Vec<Step>) -> Result<(), Error> {
        if let Some(&label) = self.transforms.get(&(index, negated)) {
            self.text.reuse("", label);
            return Ok(());
        }
        let (node, pose) = (&self.model.nodes[index], &self.rig.rest[index]);
        let label = self.text.open("", "Transform", &node.name);
        if !node.name.is_empty() {
            self.text.name(label);
        }
        self.transforms.insert((index, negated), label);
        self.pose(pose, negated);
        self.check("node", &node.name)?;
        let mut rigid = node.instances.iter().filter(|instance| instance.skin.is_none()).peekable();
        if rigid.peek().is_none() && node.children.is_empty() {
            self.text.close();
            return Ok(());
        }
        let negated = negated != pose.mirrored;
        self.text.open_list("children");
        for instance in rigid {
            self.instance(instance, Points::Mesh(instance.mesh), negated)?;
        }
        steps.push(Step::Close);
        steps.extend(node.children.iter().rev().map(|&node| Step::Open { node, negated }));
        Ok(())
    }

    /// Writes a Shape, or a Group of them.
    fn instance(
        &mut self,
        instance: &'a Instance,
        source: Points,
        negated: bool,
    ) -> Result<(), Error> {
        let key = (source, &*instance.materials, negated);
        if let Some(&label) = self.instances.get(&key) {
            self.text.reuse("", label);
            return Ok(());
        }
        let mesh = &self.model.meshes[instance.mesh];

        self.spend("mesh", &mesh.name, ITEM * mesh.parts.len())?;
        let parts = self.drawn_parts[instance.mesh].clone();
        let label = if let [part] = parts[..] {
            self.shape(instance, part, source, negated)?
        } else {
            let label = self.text.open("", "Group", &mesh.name);
            self.text.open_list("children");
            for part in parts {
                self.shape(instance, part, source, negated)?;
            }
            self.text.close_list();
            self.text.close();
            label
        };
        if !mesh.name.is_empty() {
            self.text.name(label);
        }
        self.instances.insert(key, label);
        Ok(())
    }

    fn shape(
        &mut self,
        instance: &Instance,
        index: usize,
        source: Points,
        negated: bool,
    ) -> Result<Label, Error> {
        let mesh = &self.model.meshes[instance.mesh];
        let part = &mesh.parts[index];
        let material = instance.materials.get(part.slot).copied().flatten();
        let label = self.text.open("", "Shape", &mesh.name);
        self.appearances.write(&mut self.text, material, part.is_lines);
        let material = material.map(|material| &self.model.materials[material]);
        self.check("material", material.map_or("", |material| &material.name))?;

        let (points, mirrored, deforms) = match source {
            Points::Mesh(index) => (&mesh.points, false, self.morphed.contains(&index)),
            Points::Skin(index) => (&self.skins[index].rest, self.skins[index].mirrored, true),
        };
        let style = Style {
            negated,
            reversed: negated != mirrored,
            deforms,
            flat: self.context.options.flat,
            two_sided: self.context.options.two_sided
                || material.is_some_and(|material| material.two_sided),
            textured: !self.context.options.no_textures,
        };
        if let Some(&geometry) = self.geometries.get(&(source, index, style)) {
            self.text.reuse("geometry", geometry);
        } else {
            if !self.written_parts.insert((instance.mesh, index)) {
                self.spend("mesh", &mesh.name, CORNER_VALUES * part.points.len())?;
            }
            let (geometry, coordinates) =
                geometry::write(&mut self.text, mesh, part, points, style);
            self.geometries.insert((source, index, style), geometry);
            self.coordinates.entry(source).or_default().push(coordinates);
        }
        self.text.close();
        self.check("mesh", &mesh.name)?;
        Ok(label)
    }

    /// The keys that deform meshes in a clip, and whose points they are.
    fn deformations(
        &self,
        clip: usize,
    ) -> impl Iterator<Item = (Points, &'a Keys<Vec<Vec3>>)> + use<'a> {
        let morphs = self.model.clips[clip].morphs.iter();
        let morphs = morphs.map(|morph| (Points::Mesh(morph.mesh), &morph.points));
        let skins = self.skins.iter().enumerate();
        morphs.chain(skins.map(move |(skin, baked)| (Points::Skin(skin), &baked.clips[clip])))
    }

    /// Keys were counted when they were made, but parts that share points each write them again.
    fn spend_on_clips(&self) -> Result<(), Error> {
        for (index, clip) in self.model.clips.iter().enumerate() {
            for (source, keys) in self.deformations(index) {
                let targets = self.coordinates.get(&source).map_or(&[][..], Vec::as_slice);
                let written: usize = targets.iter().map(|target| 1 + target.len()).sum();
                let made = keys.first().map_or(0, |key| 1 + key.1.len());
                let repeats = keys.len().saturating_mul(3 * written.saturating_sub(made));
                self.spend("clip", &clip.name, repeats.saturating_add(ITEM * targets.len()))?;
            }
        }
        Ok(())
    }

    fn clips(&mut self) -> Result<(), Error> {
        self.spend_on_clips()?;
        for (index, clip) in self.model.clips.iter().enumerate() {
            let deformations = self.deformations(index);
            let mut writer = ClipWriter::start(&mut self.text, clip, index == 0);
            for (&node, motion) in &self.rig.clips[index] {
                for negated in [false, true] {
                    if let Some(&target) = self.transforms.get(&(node, negated)) {
                        writer.motion(motion, target, negated);
                    }
                }
            }
            for (source, keys) in deformations {
                for target in self.coordinates.get(&source).into_iter().flatten() {
                    writer.morph(keys, target);
                }
            }
            self.check("clip", &clip.name)?;
        }
        Ok(())
    }

    fn spend(&self, kind: &str, name: &str, values: usize) -> Result<(), Error> {
        self.context.budget.spend(values, |cause| Error::in_item(kind, name, cause))
    }

    /// Blames the thing last written for a bad number.
    fn check(&self, kind: &str, name: &str) -> Result<(), Error> {
        if self.text.has_bad_number {
            return Err(Error::in_item(kind, name, "a number is not finite"));
        }
        Ok(())
    }
}

//! Builds a scene from a fuzzer's bytes.
//!
//! Mutated text seldom keeps its counts right, so most of its nodes stay plain. Here arrays fit
//! each other, and the bytes choose what makes coding hard: sharing, hierarchy, motion, odd faces
//! and odd numbers. Exhausted bytes read as zeros, which always end a list.

mod geometry;
mod numbers;

use arbitrary::{Result, Unstructured};

const MOST_CHILDREN: usize = 4;
const MOST_LEVELS: usize = 3;
const MOST_TRACKS: usize = 6;
const MOST_KEYS: usize = 40;

/// The text of a valid scene.
pub fn scene(choices: &mut Unstructured) -> Result<String> {
    let mut builder = Builder { choices, defined: Vec::new(), points: Vec::new(), names: 0 };
    let mut text = String::from("#VRML V2.0 utf8\n");
    let track_count = builder.choices.int_in_range(0..=MOST_TRACKS)?;
    text += &builder.child(0)?;
    text += &builder.children(0)?;
    text += "DEF Clock TimeSensor { loop TRUE }\n";
    for _ in 0..track_count {
        text += &builder.track()?;
    }
    Ok(text)
}

/// A finished node with a DEF.
#[derive(Clone)]
struct Defined {
    node_type: &'static str,
    name: String,
    /// How many vectors it holds.
    count: usize,
}

struct Builder<'c, 'b> {
    choices: &'c mut Unstructured<'b>,
    defined: Vec<Defined>,
    /// All points so far, which later meshes may touch.
    points: Vec<Vec<f32>>,
    names: usize,
}

impl Builder<'_, '_> {
    /// True once in so many times, and never when the bytes are used up.
    fn one_in(&mut self, times: u8) -> Result<bool> {
        Ok(self.choices.int_in_range(1..=times)? == times)
    }

    fn define(&mut self, node_type: &'static str, count: usize, body: &str) -> String {
        self.names += 1;
        let name = format!("N{}", self.names);
        let text = format!("DEF {name} {node_type} {{ {body} }}\n");
        self.defined.push(Defined { node_type, name, count });
        text
    }

    /// An earlier node of this type with at least so many vectors.
    fn earlier(&mut self, node_type: &str, least: usize) -> Result<Option<Defined>> {
        let fits = |node: &&Defined| node.node_type == node_type && node.count >= least;
        let found: Vec<_> = self.defined.iter().filter(fits).collect();
        Ok(self.choices.choose(&found).ok().map(|&node| node.clone()))
    }

    fn children(&mut self, level: usize) -> Result<String> {
        (0..self.choices.int_in_range(0..=MOST_CHILDREN)?).map(|_| self.child(level)).collect()
    }

    fn child(&mut self, level: usize) -> Result<String> {
        let reused = match self.choices.int_in_range(0..=7)? {
            3..=5 if level < MOST_LEVELS => return self.transform(level),
            6 => self.earlier("Shape", 0)?,
            7 => self.earlier("Transform", 0)?,
            _ => None,
        };
        if let Some(node) = reused {
            return Ok(format!("USE {}\n", node.name));
        }
        let geometry = self.geometry()?;
        Ok(self.define("Shape", 0, &format!("geometry {geometry}")))
    }

    fn transform(&mut self, level: usize) -> Result<String> {
        let mut body = String::new();
        for (field, width) in [("translation", 3), ("rotation", 4), ("scale", 3), ("center", 3)] {
            if self.one_in(3)? {
                body += &format!("{field} {} ", numbers::spell(&self.vectors(1, width)?));
            }
        }
        body += &format!("children [\n{}{}]", self.child(level + 1)?, self.children(level + 1)?);
        Ok(self.define("Transform", 0, &body))
    }

    /// An interpolator, which drives an earlier node if there is one that fits.
    fn track(&mut self) -> Result<String> {
        let &(kind, width, target_type, field) = self.choices.choose(&[
            ("Position", 3, "Transform", "translation"),
            ("Orientation", 4, "Transform", "rotation"),
            ("Position", 3, "Transform", "scale"),
            ("Coordinate", 3, "Coordinate", "point"),
            ("Normal", 3, "Normal", "vector"),
            ("Color", 3, "Material", "diffuseColor"),
            ("Scalar", 1, "Material", "transparency"),
        ])?;
        let target = self.earlier(target_type, 0)?;
        let each = target.as_ref().map_or(1, |target| target.count.max(1));
        let count = self.choices.int_in_range(1..=(MOST_KEYS / each).max(3))?;
        let keys = numbers::spell(&self.keys(count)?);
        let values = numbers::spell(&self.vectors(count * each, width)?);
        self.names += 1;
        let name = format!("N{}", self.names);
        let mut text = format!(
            "DEF {name} {kind}Interpolator {{ key [{keys}] keyValue [{values}] }}\n\
             ROUTE Clock.fraction_changed TO {name}.set_fraction\n"
        );
        if let Some(target) = target {
            text += &format!("ROUTE {name}.value_changed TO {}.set_{field}\n", target.name);
        }
        Ok(text)
    }
}

//! The file as a tree of data objects, whatever they mean.
//!
//! An object is its numbers, its strings and its children. The standard templates have fixed
//! members and the others are skipped, so of a declaration only the restriction matters here.
//! Objects lie in one list and are parsed with a stack, so nesting costs no recursion.

use glam::Vec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::token::{Source, Token, Tokens};
use crate::Error;
use crate::budget::{ITEM, VALUE_BYTES};
use crate::context::Context;

use crate::model::LONGEST_TEXT;

/// What it counts as to look at a child, besides the bytes of its label.
const CHILD_VALUES: usize = 4;

#[derive(Default)]
pub(super) struct Object {
    /// In lower case, as the format ignores it.
    pub template: String,
    pub name: String,
    pub strings: Vec<String>,
    offset: usize,
    /// Each with its offset.
    numbers: Vec<(f64, usize)>,
    children: Vec<Child>,
}

enum Child {
    Object(usize),
    /// `before` is the number of objects that precede it.
    Reference {
        label: String,
        offset: usize,
        before: usize,
    },
}

/// The templates that a template's objects may hold; `None` for an open one.
type Restriction = Option<FxHashSet<String>>;

pub(super) struct Document<'a> {
    source: &'a Source<'a>,
    /// In the file's order.
    pub objects: Vec<Object>,
    pub top_level: Vec<usize>,
    /// By name or GUID, and then by template.
    labels: FxHashMap<String, FxHashMap<String, Vec<usize>>>,
}

impl<'a> Document<'a> {
    pub fn parse(source: &'a Source<'a>) -> Result<Self, Error> {
        let mut document = Self {
            source,
            objects: Vec::new(),
            top_level: Vec::new(),
            labels: FxHashMap::default(),
        };
        let mut tokens = source.tokens();
        let mut templates = FxHashMap::<String, Restriction>::default();
        let mut open: Vec<usize> = Vec::new();
        loop {
            let token = match tokens.next()? {
                Token::Word(word) if source.is_text => {
                    number(word).map_or(Token::Word(word), Token::Number)
                }
                token => token,
            };
            let (offset, next_id) = (tokens.offset, document.objects.len());
            if !matches!(token, Token::Number(_) | Token::Close) {
                source.spend(offset, ITEM)?;
            }
            match (token, open.last().copied()) {
                (Token::Word(word), _) if word.eq_ignore_ascii_case(b"template") => {
                    let name = name_before_brace(&mut tokens)?.to_ascii_lowercase();
                    templates.insert(name, restriction(&mut tokens)?);
                }
                (Token::Word(word), parent) => {
                    let spelled = source.text(word);
                    let template = spelled.to_ascii_lowercase();
                    let rule = parent.and_then(|id| templates.get(&document.objects[id].template));
                    if matches!(rule, Some(Some(allowed)) if !allowed.contains(&template)) {
                        source.context.note(format!(
                            "{spelled:?} stands where its parent's template forbids it"
                        ));
                    }
                    if template == "frame" {
                        source.context.check_depth(open.len() + 1, |cause| {
                            tokens.error(format!("a frame {cause}"))
                        })?;
                    }
                    let name = name_before_brace(&mut tokens)?;
                    document.add(Object { template, name, offset, ..Object::default() }, parent);
                    open.push(next_id);
                }
                (Token::Number(number), Some(id)) => {
                    document.objects[id].numbers.push((number, offset));
                }
                (Token::String(string), Some(id)) => {
                    document.objects[id].strings.push(source.text(string));
                }
                (Token::Guid(guid), Some(id)) => document.label(id, guid_label(guid)),
                (Token::Open, Some(id)) => {
                    let label = reference(&mut tokens)?;
                    let child = Child::Reference { label, offset, before: next_id };
                    document.objects[id].children.push(child);
                }
                (Token::Close, Some(_)) => drop(open.pop()),
                (Token::End, None) if next_id > 0 => return Ok(document),
                (Token::End, None) => return Err(tokens.error("the file ends before any data")),
                (Token::End, Some(_)) => return Err(tokens.error("the file ends inside an object")),
                (_, Some(_)) => return Err(tokens.error("expected data, an object or a reference")),
                (_, None) => return Err(tokens.error("expected a template or an object")),
            }
        }
    }

    fn add(&mut self, object: Object, parent: Option<usize>) {
        let (id, name) = (self.objects.len(), object.name.clone());
        match parent {
            Some(parent) => self.objects[parent].children.push(Child::Object(id)),
            None => self.top_level.push(id),
        }
        self.objects.push(object);
        self.label(id, name);
    }

    pub fn context(&self) -> &'a Context<'a> {
        self.source.context
    }

    fn label(&mut self, id: usize, label: String) {
        if !label.is_empty() {
            let namesakes = self.labels.entry(label).or_default();
            let ids = namesakes.entry(self.objects[id].template.clone()).or_default();
            if ids.last().is_none_or(|&last| last < id) {
                ids.push(id);
            }
        }
    }

    pub fn error(&self, id: usize, cause: impl Into<String>) -> Error {
        self.source.error(self.objects[id].offset, cause)
    }

    /// The last object of that label and template among the first `before`, or else the next.
    pub fn find(&self, label: &str, template: &str, before: usize) -> Option<usize> {
        let ids = self.labels.get(label)?.get(template)?;
        ids.get(ids.partition_point(|&id| id < before).saturating_sub(1)).copied()
    }

    /// An object's children of the given templates, nested or referred to. Objects of different
    /// templates often share a name; a reference then means the first template that fits.
    pub fn children(&self, id: usize, templates: &[&str]) -> Result<Vec<usize>, Error> {
        self.spend(id, CHILD_VALUES * self.objects[id].children.len())?;
        let mut found = Vec::new();
        for child in &self.objects[id].children {
            match child {
                Child::Object(child) => {
                    found.extend(
                        templates
                            .contains(&self.objects[*child].template.as_str())
                            .then_some(*child),
                    );
                }
                Child::Reference { label, offset, before } => {
                    self.spend(id, templates.len() * (1 + label.len() / VALUE_BYTES))?;
                    // Exporters leave animations of frames that they did not export.
                    if !self.labels.contains_key(label) && self.objects[id].template != "animation"
                    {
                        return Err(self
                            .source
                            .error(*offset, format!("no object is named {label:?}")));
                    }
                    found.extend(
                        templates.iter().find_map(|template| self.find(label, template, *before)),
                    );
                }
            }
        }
        Ok(found)
    }

    pub fn numbers(&self, id: usize) -> Result<Numbers<'_>, Error> {
        let object = &self.objects[id];
        self.spend(id, object.numbers.len())?;
        Ok(Numbers { source: self.source, rest: &object.numbers, offset: object.offset })
    }

    /// Counts work that is about to be done for an object, as often as it is referred to.
    pub fn spend(&self, id: usize, values: usize) -> Result<(), Error> {
        self.source.spend(self.objects[id].offset, values)
    }
}

/// The numbers of an object that are still unread.
pub(super) struct Numbers<'a> {
    source: &'a Source<'a>,
    rest: &'a [(f64, usize)],
    offset: usize,
}

impl Numbers<'_> {
    /// An error at the last number read.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.source.error(self.offset, cause)
    }

    /// Any number, finite or not.
    pub fn raw(&mut self) -> Result<f64, Error> {
        let (&(number, offset), rest) =
            self.rest.split_first().ok_or_else(|| self.error("the object has too few numbers"))?;
        (self.rest, self.offset) = (rest, offset);
        Ok(number)
    }

    pub fn float(&mut self) -> Result<f32, Error> {
        Some(self.raw()? as f32)
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.error("a number is not finite"))
    }

    pub fn floats<const N: usize>(&mut self) -> Result<[f32; N], Error> {
        let mut floats = [0.0; N];
        for float in &mut floats {
            *float = self.float()?;
        }
        Ok(floats)
    }

    pub fn color(&mut self) -> Result<Vec3, Error> {
        Ok(Vec3::from(self.floats()?).clamp(Vec3::ZERO, Vec3::ONE))
    }

    pub fn whole(&mut self) -> Result<u32, Error> {
        let number = self.raw()?;
        if f64::from(number as u32) != number {
            return Err(self.error(format!("{number} is not a count or an index")));
        }
        Ok(number as u32)
    }

    /// An index into a list of `count` things called `what`.
    pub fn index(&mut self, count: usize, what: &str) -> Result<u32, Error> {
        let index = self.whole()?;
        if index as usize >= count {
            return Err(self.error(format!("index {index} is beyond the {count} {what}")));
        }
        Ok(index)
    }

    /// A count, and that many items.
    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let (count, left) = (self.whole()?, self.rest.len());
        if count as usize > left {
            return Err(self.error(format!("the count is {count}, but only {left} numbers follow")));
        }
        (0..count).map(|_| item(self)).collect()
    }
}

fn number(word: &[u8]) -> Option<f64> {
    let may_be = matches!(word.first()?, b'0'..=b'9' | b'-' | b'+' | b'.') || word == b"nan";
    may_be.then(|| std::str::from_utf8(word).ok()?.parse().ok())?
}

fn guid_label(guid: &[u8]) -> String {
    format!("<{}>", guid[..guid.len().min(LONGEST_TEXT)].escape_ascii()).to_ascii_lowercase()
}

/// Some exporters put spaces in names, or quotes around them.
fn extend_name(name: &mut String, word: &str) {
    if name.len() < LONGEST_TEXT {
        name.extend([if name.is_empty() { "" } else { " " }, word]);
    }
}

fn name_before_brace(tokens: &mut Tokens) -> Result<String, Error> {
    let mut name = String::new();
    loop {
        match tokens.next()? {
            Token::Word(word) | Token::String(word) => {
                extend_name(&mut name, &tokens.source.text(word))
            }
            Token::Open => return Ok(name),
            _ => return Err(tokens.error("expected a name or an opening brace")),
        }
    }
}

/// The rest of a reference, which has a name, a GUID or both.
fn reference(tokens: &mut Tokens) -> Result<String, Error> {
    let (mut name, mut guid) = (String::new(), None);
    loop {
        match tokens.next()? {
            Token::Word(word) | Token::String(word) => {
                extend_name(&mut name, &tokens.source.text(word))
            }
            Token::Guid(bytes) => guid = Some(guid_label(bytes)),
            Token::Close => {
                return Ok(guid.filter(|_| name.is_empty()).unwrap_or(name));
            }
            _ => return Err(tokens.error("expected the end of a reference")),
        }
    }
}

/// The rest of a template. The sizes of arrays stand in brackets too, and are taken for allowed
/// templates, which does no harm: no object has such a one.
fn restriction(tokens: &mut Tokens) -> Result<Restriction, Error> {
    let mut allowed = FxHashSet::default();
    let (mut in_brackets, mut is_open) = (false, false);
    loop {
        match tokens.next()? {
            Token::Word(word) if in_brackets => {
                is_open |= word.starts_with(b".");
                tokens.source.spend(tokens.offset, CHILD_VALUES)?;
                allowed.insert(tokens.source.text(word).to_ascii_lowercase());
            }
            Token::Word(_) | Token::Number(_) | Token::Guid(_) => {}
            Token::OpenBracket if !in_brackets => in_brackets = true,
            Token::CloseBracket if in_brackets => in_brackets = false,
            Token::Close if !in_brackets => return Ok((!is_open).then_some(allowed)),
            _ => return Err(tokens.error("expected a member, a restriction or the template's end")),
        }
    }
}

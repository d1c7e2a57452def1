//! A COLLADA document: links by id and sid, and lists of numbers.
//!
//! Links let a small file ask for the same work again and again, so whoever follows one counts the
//! element that it is about to read.

use std::borrow::Cow;
use std::collections::HashMap;
use std::str::FromStr;

use percent_encoding::percent_decode_str;

use super::xml::{Element, Xml, parse_float};
use crate::Error;
use crate::budget::VALUE_BYTES;
use crate::context::Context;
use crate::encoding::cut;

pub(super) struct Document<'a> {
    pub root: Element<'a>,
    pub context: &'a Context<'a>,
    /// By id and tag, since exporters give a node and its geometry the same id.
    by_id_and_tag: HashMap<(&'a str, &'a str), Element<'a>>,
    by_id: HashMap<&'a str, Element<'a>>,
    /// By the name and value of an attribute that need not be unique: the elements in the file's
    /// order, each with its depth.
    namesakes: HashMap<(&'static str, &'a str), Vec<(Element<'a>, u32)>>,
}

impl<'a> Document<'a> {
    pub fn new(root: Element<'a>, context: &'a Context<'a>) -> Self {
        let (mut by_id, mut by_id_and_tag) = (HashMap::new(), HashMap::new());
        let mut namesakes = HashMap::<_, Vec<_>>::new();
        let mut ancestors = Vec::new();
        for element in root.descendants().filter(Element::is_element) {
            while ancestors.pop_if(|last| Some(*last) != element.parent()).is_some() {}
            ancestors.push(element);
            for attribute in ["sid", "name"] {
                if let Some(value) =
                    element.get(attribute).filter(|_| attribute == "sid" || element.is("node"))
                {
                    namesakes
                        .entry((attribute, value))
                        .or_default()
                        .push((element, ancestors.len() as u32));
                }
            }
            if let Some(id) = element.get("id") {
                by_id.entry(id).or_insert(element);
                by_id_and_tag.entry((id, element.tag_name().name())).or_insert(element);
            }
        }
        Self { root, context, by_id_and_tag, by_id, namesakes }
    }

    pub fn note(&self, note: impl Into<String>) {
        self.context.note(note);
    }

    /// Counts work that is about to be done for `element`.
    pub fn spend(&self, element: Element, values: usize) -> Result<(), Error> {
        self.context.budget.spend(values, |cause| element.error(cause))
    }

    /// Counts a search through `element` and all that it holds.
    pub fn visit(&self, element: Element) -> Result<(), Error> {
        self.spend(element, element.descendants().len() + element.range().len() / VALUE_BYTES)
    }

    /// The words of an element's text, counted and parsed.
    pub fn words<T>(
        &self,
        element: Element<'a>,
        parse: impl FnMut(&'a str) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let words = element.words().take(self.context.budget.left().saturating_add(1));
        let values = words.map(parse).collect::<Result<Vec<_>, _>>()?;
        self.spend(element, values.len())?;
        Ok(values)
    }

    pub fn integers<T: FromStr>(&self, element: Element<'a>) -> Result<Vec<T>, Error> {
        let fault =
            |word| element.error(format!("holds {:?}, which is no index or count", cut(word)));
        self.words(element, |word| word.parse().map_err(|_| fault(word)))
    }

    /// The elements of one kind in all libraries of that kind.
    pub fn library(
        &self,
        library: &'static str,
        tag: &'static str,
    ) -> impl Iterator<Item = Element<'a>> {
        self.root.all(library).flat_map(move |library| library.all(tag))
    }

    /// The element with this id and tag. The id may be given as a URL's fragment.
    pub fn find(&self, id: &str, tag: &str) -> Option<Element<'a>> {
        let id = id.strip_prefix('#').unwrap_or(id);
        let find = |id: &str| self.by_id_and_tag.get(&(id, tag)).copied();
        find(id).or_else(|| find(&unescape(id)))
    }

    pub fn find_any(&self, id: &str) -> Option<Element<'a>> {
        let id = id.strip_prefix('#').unwrap_or(id);
        self.by_id.get(id).or_else(|| self.by_id.get(&*unescape(id))).copied()
    }

    /// The `tag` element that an attribute of `from` points at.
    pub fn follow(&self, from: Element, attribute: &str, tag: &str) -> Result<Element<'a>, Error> {
        let url = from.get(attribute).unwrap_or_default();
        self.find(url, tag).ok_or_else(|| {
            from.error(format!("points at {url:?}, which is no <{tag}> of this file"))
        })
    }

    /// What an `<instance_...>` stands for; `None`, with a note, if that is in another file.
    pub fn instanced(&self, instance: Element, tag: &str) -> Result<Option<Element<'a>>, Error> {
        let url = instance.get("url").unwrap_or_default();
        if !url.is_empty() && !url.starts_with('#') && self.find(url, tag).is_none() {
            self.note(format!("{:?} is in another file, and is left out", cut(url)));
            return Ok(None);
        }
        self.follow(instance, "url", tag).map(Some)
    }

    /// The element with this `sid`, or the node with this `name`, that is nearest to `scope` among
    /// it and all that it holds.
    pub fn scoped(
        &self,
        scope: Element<'a>,
        attribute: &'static str,
        value: &'a str,
    ) -> Result<Option<Element<'a>>, Error> {
        let all = self.namesakes.get(&(attribute, value)).map_or(&[][..], Vec::as_slice);
        let from =
            |offset: usize| all.partition_point(|(element, _)| element.range().start < offset);
        let within = &all[from(scope.range().start)..from(scope.range().end)];
        self.spend(scope, 1 + within.len() + value.len() / VALUE_BYTES)?;
        Ok(within.iter().min_by_key(|(_, depth)| depth).map(|&(element, _)| element))
    }

    pub fn floats(&self, element: Element<'a>) -> Result<Vec<f32>, Error> {
        self.visit(element)?;
        let mut has_mended = false;
        let parse = |word| match parse_float(word) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => {
                has_mended = true;
                Ok(0.0)
            }
            None => Err(element.error(format!("holds {:?}, which is no number", cut(word)))),
        };
        let floats = self.words(element, parse)?;
        if has_mended {
            self.note("numbers that are not finite are read as 0");
        }
        Ok(floats)
    }

    pub fn exactly(&self, element: Element<'a>, count: usize) -> Result<Vec<f32>, Error> {
        let values = self.floats(element)?;
        if values.len() != count {
            return Err(element.error(format!("holds {} numbers, not {count}", values.len())));
        }
        Ok(values)
    }
}

/// Undoes a URL's `%20`.
fn unescape(url: &str) -> Cow<'_, str> {
    percent_decode_str(url).decode_utf8_lossy()
}

//! A `<source>`: a flat array, and the accessor that cuts it into rows.
//!
//! Row `i` starts at `offset + i * stride`. The accessor's params name the values of a row in
//! order, and those without a name are skipped.

use glam::Vec3;

use super::document::Document;
use super::xml::{Element, Xml};
use crate::Error;

pub(super) struct Table<T> {
    values: Vec<T>,
    /// At least 1.
    pub width: usize,
}

impl<T> Table<T> {
    pub fn len(&self) -> usize {
        self.values.len() / self.width
    }

    pub fn row(&self, index: usize) -> &[T] {
        &self.values[index * self.width..][..self.width]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        self.values.chunks_exact(self.width)
    }

    pub fn firsts(&self) -> impl Iterator<Item = &T> {
        self.values.iter().step_by(self.width)
    }
}

impl Table<f32> {
    /// The first three values of each row, with 0 for those it lacks.
    pub fn vectors(&self) -> impl Iterator<Item = Vec3> {
        let vector =
            |row: &[f32]| std::array::from_fn(|axis| row.get(axis).copied().unwrap_or(0.0));
        self.rows().map(vector).map(Vec3::from_array)
    }
}

/// The numbers that an `<input>` points at.
pub(super) fn numbers<'a>(document: &Document<'a>, input: Element) -> Result<Table<f32>, Error> {
    read(document, input, |array| document.floats(array))
}

/// The names that an `<input>` points at.
pub(super) fn names<'a>(document: &Document<'a>, input: Element) -> Result<Table<&'a str>, Error> {
    read(document, input, |array| {
        document.visit(array)?;
        document.words(array, Ok)
    })
}

fn read<'a, T: Copy>(
    document: &Document<'a>,
    input: Element,
    parse: impl Fn(Element<'a>) -> Result<Vec<T>, Error>,
) -> Result<Table<T>, Error> {
    let source = document.follow(input, "source", "source")?;
    document.visit(source)?;
    let accessor = source.required("technique_common")?.required("accessor")?;
    let is_array = |element: &Element| element.tag_name().name().ends_with("_array");
    let url = accessor.get("source").unwrap_or_default();
    let own = source.children().find(is_array);
    let array = own
        .filter(|own| own.get("id") == url.strip_prefix('#'))
        .or_else(|| document.find_any(url).filter(is_array))
        .or(own)
        .ok_or_else(|| {
            accessor.error(format!("points at {url:?}, which is no array of this file"))
        })?;
    let flat = parse(array)?;
    array.check_count(flat.len())?;

    let count = accessor.count("count")?.ok_or_else(|| accessor.error("has no count"))?;
    let offset = accessor.count("offset")?.unwrap_or(0);
    let stride = accessor.count("stride")?.unwrap_or(1);
    document.spend(accessor, stride)?;
    let columns = columns(accessor, stride)?;
    let reach = |last_row: usize| {
        let start = last_row.saturating_mul(stride).saturating_add(offset);
        start.saturating_add(columns[columns.len() - 1] + 1)
    };
    let needed = count.checked_sub(1).map_or(0, reach);
    if needed > flat.len() {
        return Err(
            accessor.error(format!("needs {needed} values, but its array holds {}", flat.len()))
        );
    }
    let places =
        (0..count).flat_map(|row| columns.iter().map(move |column| offset + row * stride + column));
    Ok(Table { values: places.map(|place| flat[place]).collect(), width: columns.len() })
}

/// The places in a row that are read: at least one, and all below `stride`.
fn columns(accessor: Element, stride: usize) -> Result<Vec<usize>, Error> {
    if stride == 0 {
        return Err(accessor.error("has a stride of 0"));
    }
    let mut columns = Vec::new();
    let mut next = 0;
    for param in accessor.all("param") {
        let width = match param.get("type").unwrap_or_default() {
            "float2" | "double2" => 2,
            "float3" | "double3" => 3,
            "float4" | "double4" => 4,
            "float4x4" | "double4x4" => 16,
            _ => 1,
        };
        if param.get("name").is_some_and(|name| !name.is_empty()) {
            columns.extend(next..stride.min(next + width));
        }
        next += width;
    }
    // Exporters often leave the only param of a matrix or a weight unnamed.
    if columns.is_empty() {
        columns.extend(0..stride);
    }
    Ok(columns)
}

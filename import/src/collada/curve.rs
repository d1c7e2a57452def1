//! A `<sampler>`: keys, and the step, line or cubic from each to the next.
//!
//! Bézier and Hermite spans are both turned into a Bézier curve in the plane of time and value,
//! which is then solved for time.

use glam::{FloatExt, Vec2};

use super::document::Document;
use super::source::{self, Table};
use super::transform;
use super::xml::{Element, Xml};
use crate::Error;
use crate::encoding::cut;

/// What it counts as to solve one cubic.
const CUBIC_VALUES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Span {
    Step,
    Linear,
    Bezier,
    Hermite,
}

/// Which of its two values a curve has at the moment of a jump.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Before,
    After,
}

pub(super) struct Curve {
    /// In order, and at least one.
    pub times: Vec<f32>,
    /// Whether a key is a whole transform.
    pub is_matrix: bool,
    values: Table<f32>,
    spans: Vec<Span>,
    /// Into and out of each key: a value, or a time and a value, for each member.
    tangents: Option<[Table<f32>; 2]>,
}

impl Curve {
    /// `None` if the sampler has no keys.
    pub fn read(document: &Document, sampler: Element) -> Result<Option<Self>, Error> {
        document.visit(sampler)?;
        let numbers = |semantic| source::numbers(document, sampler.required_input(semantic)?);
        let times: Vec<f32> = numbers("INPUT")?.firsts().copied().collect();
        let values = numbers("OUTPUT")?;
        if values.len() != times.len() {
            return Err(sampler.error(format!(
                "has {} times but {} values",
                times.len(),
                values.len()
            )));
        }
        if !times.is_sorted() {
            return Err(sampler.error("has times that run backwards"));
        }
        let tangents = read_tangents(document, sampler, &values)?;
        let mut spans = read_spans(document, sampler, tangents.is_some())?;
        spans.resize(times.len(), spans.last().copied().unwrap_or(Span::Linear));
        let repeats =
            |end| sampler.get(end).is_some_and(|mode| !matches!(mode, "CONSTANT" | "UNDEFINED"));
        if repeats("pre_behavior") || repeats("post_behavior") {
            document.note("a curve that goes on beyond its keys stands still there");
        }
        Ok((!times.is_empty()).then_some(Self { times, is_matrix: false, values, spans, tangents }))
    }

    /// The number of values in a key.
    pub fn width(&self) -> usize {
        self.values.width
    }

    /// What it counts as to [`evaluate`](Self::evaluate) the curve once.
    pub fn cost(&self) -> usize {
        1 + self.width() * if self.tangents.is_some() { CUBIC_VALUES } else { 1 }
    }

    /// The first key that is not yet passed at `time`.
    fn next_key(&self, time: f32, side: Side) -> usize {
        self.times.partition_point(|&key| match side {
            Side::Before => key < time,
            Side::After => key <= time,
        })
    }

    /// Whether a cubic leads on from `time`.
    pub fn bends_after(&self, time: f32) -> bool {
        let next = self.next_key(time, Side::After);
        (1..self.times.len()).contains(&next)
            && matches!(self.spans[next - 1], Span::Bezier | Span::Hermite)
    }

    /// Writes the [`width`](Self::width) values at `time` to the start of `out`.
    pub fn evaluate(&self, time: f32, side: Side, out: &mut [f32]) {
        let out = &mut out[..self.width()];
        let next = self.next_key(time, side);
        let key = next.saturating_sub(1);
        out.copy_from_slice(self.values.row(key));
        if next == 0
            || next == self.times.len()
            || self.spans[key] == Span::Step
            || time == self.times[key]
        {
            return;
        }
        let to = self.values.row(next);
        let share = f32::inverse_lerp(self.times[key], self.times[next], time);
        match (&self.tangents, self.spans[key]) {
            _ if time == self.times[next] => out.copy_from_slice(to),
            (Some(tangents), Span::Bezier | Span::Hermite) => {
                for (member, value) in out.iter_mut().enumerate() {
                    *value = solve(self.control_points(tangents, key, member), time);
                }
            }
            // Number by number, a turning matrix would shrink on its way.
            _ if self.is_matrix => {
                let matrix =
                    transform::blend(transform::from_rows(out), transform::from_rows(to), share);
                matrix.transpose().write_cols_to_slice(out);
            }
            _ => out.iter_mut().zip(to).for_each(|(value, &to)| *value = value.lerp(to, share)),
        }
    }

    fn control_points(
        &self,
        [into, out_of]: &[Table<f32>; 2],
        key: usize,
        member: usize,
    ) -> [Vec2; 4] {
        let point = |key: usize| Vec2::new(self.times[key], self.values.row(key)[member]);
        let (start, end) = (point(key), point(key + 1));
        let control = |table: &Table<f32>, at: usize, direction: f32| {
            let (anchor, row) = (point(at), table.row(at));
            let duration = end.x - start.x;
            let has_time = table.width > self.width();
            let given = if has_time {
                Vec2::from_slice(&row[2 * member..])
            } else {
                Vec2::new(duration, row[member])
            };
            let control = match self.spans[key] {
                Span::Bezier if has_time => given,
                // A tangent without a time is a slope over the span, whichever the kind of curve.
                _ => anchor + given * direction / 3.0,
            };
            control.with_x(control.x.clamp(start.x, end.x))
        };
        [start, control(out_of, key, 1.0), control(into, key + 1, -1.0), end]
    }
}

fn read_tangents(
    document: &Document,
    sampler: Element,
    values: &Table<f32>,
) -> Result<Option<[Table<f32>; 2]>, Error> {
    let (Some(into), Some(out_of)) = (sampler.input("IN_TANGENT"), sampler.input("OUT_TANGENT"))
    else {
        return Ok(None);
    };
    let both = [source::numbers(document, into)?, source::numbers(document, out_of)?];
    let fits = |table: &Table<f32>| {
        table.len() == values.len() && [values.width, 2 * values.width].contains(&table.width)
    };
    if !both.iter().all(fits) {
        return Err(sampler.error("has tangents that do not match its keys"));
    }
    Ok(Some(both))
}

fn read_spans(
    document: &Document,
    sampler: Element,
    has_tangents: bool,
) -> Result<Vec<Span>, Error> {
    let Some(input) = sampler.input("INTERPOLATION") else {
        return Ok(Vec::new());
    };
    let mut unknown = None;
    let names = source::names(document, input)?;
    let spans = names.firsts().map(|&name| match name {
        "STEP" => Span::Step,
        "LINEAR" => Span::Linear,
        "BEZIER" if has_tangents => Span::Bezier,
        "HERMITE" | "CARDINAL" if has_tangents => Span::Hermite,
        _ => {
            unknown = Some(name);
            Span::Linear
        }
    });
    let spans = spans.collect();
    if let Some(name) = unknown.map(cut) {
        document.note(format!("{name:?} keys without tangents are joined by straight lines"));
    }
    Ok(spans)
}

/// The value of a Bézier curve at a time, by bisection.
fn solve([start, first, second, end]: [Vec2; 4], time: f32) -> f32 {
    let at = |along: f32| {
        let middle = first.lerp(second, along);
        let (left, right) = (start.lerp(first, along), second.lerp(end, along));
        left.lerp(middle, along).lerp(middle.lerp(right, along), along)
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..f32::MANTISSA_DIGITS {
        let middle = f32::midpoint(low, high);
        if at(middle).x < time {
            low = middle;
        } else {
            high = middle;
        }
    }
    at(high).y
}

//! Reads words as labels, and replays them into indices.

use super::{CLEAR, END, ESCAPE, FACE, HEAD_ESCAPE, HOLE, LEFT, MERGE, RIGHT, SPLIT, STOP, rings};

use crate::DecodeError::{self, Malformed};
use crate::connectivity::fixer::Fixer;
use crate::connectivity::labels::Label;
use crate::connectivity::patches::MOST_STEPS_AN_EDGE;
use crate::connectivity::{Corner, NONE};

/// The words that are still to be read.
struct Words<'a>(&'a [i32]);

impl Words<'_> {
    fn next(&mut self) -> Result<i32, DecodeError> {
        self.0.split_off_first().copied().ok_or(Malformed("the words end early"))
    }

    fn count(&mut self) -> Result<u32, DecodeError> {
        self.next()?.try_into().map_err(|_| Malformed("a handle has a negative number"))
    }

    /// Reads the next word if it is `mark`.
    fn skip(&mut self, mark: i32) -> bool {
        self.0.strip_prefix(&[mark]).map(|rest| self.0 = rest).is_some()
    }
}

/// Hands out the entries of an array.
struct Counter {
    taken: i32,
    available: usize,
}

impl Counter {
    fn take(&mut self, words: &mut Words, escape: i32) -> Result<i32, DecodeError> {
        if words.skip(escape) {
            return Some(words.next()?)
                .filter(|index| (0..self.taken).contains(index))
                .ok_or(Malformed("an escape names a value that has not been used yet"));
        }
        if self.taken as usize >= self.available {
            return Err(Malformed("the words use more values than their array has"));
        }
        self.taken += 1;
        Ok(self.taken - 1)
    }
}

struct Reader<'a> {
    words: Words<'a>,
    fixer: Fixer,
    points: Counter,
    /// `None` without texture bits.
    texture: Option<Counter>,
    point_of_vertex: Vec<i32>,
    texture_of_corner: Vec<i32>,
    /// For each vertex, the gate of the latest face or hole that touched it.
    touched_by: Vec<Corner>,
    /// How many more steps handles may take. An edge takes at least one word.
    steps: u64,
}

/// Returns `coordIndex` and `texCoordIndex`. `seams` is the number of texture coordinates, if
/// there are bits.
pub(super) fn read(
    code: &[i32],
    points: usize,
    seams: Option<usize>,
) -> Result<(Vec<i32>, Vec<i32>), DecodeError> {
    let mut reader = Reader {
        words: Words(code),
        fixer: Fixer::new(code.len()),
        points: Counter { taken: 0, available: points },
        texture: seams.map(|available| Counter { taken: 0, available }),
        point_of_vertex: Vec::new(),
        texture_of_corner: Vec::new(),
        touched_by: Vec::new(),
        steps: MOST_STEPS_AN_EDGE * code.len() as u64,
    };
    let length = reader.words.next()?;
    loop {
        match reader.words.next()? {
            word if word == END || reader.fixer.current.len > 0 => reader.label(word)?,
            STOP => break,
            _ => return Err(Malformed("a component does not start with 3")),
        }
    }
    if !reader.words.0.is_empty() {
        return Err(Malformed("words follow the final 2"));
    }

    let surface = &reader.fixer.surface;
    let actual: u64 = surface.faces.iter().map(|face| u64::from(face.degree) + 1).sum();
    if u64::try_from(length) != Ok(actual) {
        return Err(Malformed("the first word is not the length of coordIndex"));
    }

    let index = |entry: &dyn Fn(Corner) -> i32| {
        let starts = (surface.faces.iter())
            .map(|face| surface.next(face.corner))
            .map(|head| if seams.is_some() { head } else { surface.next(head) });
        starts.flat_map(|start| surface.around_face(start).map(entry).chain([-1])).collect()
    };
    Ok((
        index(&|corner| reader.point_of_vertex[surface.vertex(corner) as usize]),
        seams.map_or_else(Vec::new, |_| index(&|corner| reader.texture_of_corner[corner as usize])),
    ))
}

impl Reader<'_> {
    fn label(&mut self, word: i32) -> Result<(), DecodeError> {
        let (label, escapes): (_, &[i32]) = match word {
            ..RIGHT => return Err(Malformed("an escape stands where a label belongs")),
            RIGHT => (Label::Right, &[ESCAPE]),
            LEFT => (Label::Left, &[ESCAPE]),
            SPLIT => (Label::Split, &[]),
            END => (Label::End, &[ESCAPE, HEAD_ESCAPE]),
            MERGE => (self.merge()?, &[]),
            _ => return self.face((word - FACE) as u32),
        };
        for &escape in escapes {
            self.point_of_vertex.push(self.points.take(&mut self.words, escape)?);
            self.touched_by.push(NONE);
        }
        self.fixer.apply(label)
    }

    fn merge(&mut self) -> Result<Label, DecodeError> {
        let (slot, offset) = (self.words.count()?, self.words.count()?);
        let chain = offset + self.words.count()?;
        // With one edge beside the chain, the component would end while a loop waits.
        if chain >= self.fixer.current.len - 1 {
            return Err(Malformed("a handle points outside its loop"));
        }
        let steps = u64::from(chain) + self.fixer.waiting.len() as u64;
        self.steps = (self.steps.checked_sub(steps))
            .ok_or(Malformed("its handles take more steps than its length allows"))?;
        Ok(Label::Merge { slot, offset, chain })
    }

    fn face(&mut self, degree: u32) -> Result<(), DecodeError> {
        let gate = self.fixer.current.gate;
        rings::fill(&mut self.fixer, degree, self.words.skip(HOLE))?;
        let surface = &self.fixer.surface;
        for corner in surface.around_face(gate) {
            let toucher = &mut self.touched_by[surface.vertex(corner) as usize];
            if std::mem::replace(toucher, gate) == gate {
                return Err(Malformed("a face or hole touches one vertex twice"));
            }
        }
        let Some(texture) = &mut self.texture else {
            return Ok(());
        };

        self.texture_of_corner.resize(surface.len(), 0);
        for start in rings::completed(&self.fixer, gate) {
            let has_seams = self.words.next()? != CLEAR;
            let mut latest =
                (!has_seams).then(|| texture.take(&mut self.words, ESCAPE)).transpose()?;
            let mut leading = 0;
            for corner in rings::ring(surface, start) {
                if has_seams && self.words.next()? != CLEAR {
                    latest = Some(texture.take(&mut self.words, ESCAPE)?);
                }
                match latest {
                    Some(index) => self.texture_of_corner[corner as usize] = index,
                    None => leading += 1,
                }
            }
            let latest = latest.ok_or(Malformed("no corner bit of a vertex is set"))?;
            for corner in rings::ring(surface, start).take(leading) {
                self.texture_of_corner[corner as usize] = latest;
            }
        }
        Ok(())
    }
}

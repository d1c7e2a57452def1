//! Arrays of the kinds that exporters write, and of some that none should.

use arbitrary::Result;

use super::Builder;

const EXTREMES: [f32; 8] =
    [0.0, -0.0, 1e-45, f32::MIN_POSITIVE, 1e-20, 16_777_216.0, f32::MAX, f32::MIN];

pub(super) fn spell(vectors: &[Vec<f32>]) -> String {
    let spell = |vector: &Vec<f32>| {
        vector.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(" ")
    };
    vectors.iter().map(spell).collect::<Vec<_>>().join(", ")
}

impl Builder<'_, '_> {
    /// Vectors of one kind, of which some may repeat earlier ones.
    pub(super) fn vectors(&mut self, count: usize, width: usize) -> Result<Vec<Vec<f32>>> {
        let kind = self.choices.int_in_range(0..=7)?;
        let unit = *self.choices.choose(&[1.0, 0.1, 0.001, 0.007_312_9, 0.25, 1e-7, 3e9])?;
        let origin = *self.choices.choose(&[0.0, 0.0, 0.0, 0.5, -1000.3, 6.4e6])?;
        let repeats = self.one_in(3)?;
        let mut vectors: Vec<Vec<f32>> = Vec::new();
        for place in 0..count {
            if repeats && place > 0 && self.one_in(3)? {
                vectors.push(self.choices.choose(&vectors)?.clone());
                continue;
            }
            let vector = (0..width).map(|axis| {
                let steps = match kind {
                    // A curve and a lattice take no bytes, so they can be long.
                    0 => (place as f32 * 0.37 + (axis * axis) as f32).sin(),
                    1 => (place / 4usize.pow(axis as u32) % 4) as f32,
                    2 => self.choices.int_in_range(0..=2u8)?.into(),
                    3 => self.choices.arbitrary::<i8>()?.into(),
                    4 => f32::from(self.choices.arbitrary::<i16>()?) / 32_767.0,
                    5 => return Ok(f32::from(self.choices.arbitrary::<u8>()?) / 255.0),
                    6 if self.one_in(4)? => return self.choices.choose(&EXTREMES).copied(),
                    _ => {
                        let any: f32 = self.choices.arbitrary()?;
                        return Ok(if any.is_finite() { any } else { 1.0 });
                    }
                };
                Ok(origin + unit * steps)
            });
            vectors.push(vector.collect::<Result<_>>()?);
        }
        Ok(vectors)
    }

    /// Times: even, on frames with steps and gaps, or anything.
    pub(super) fn keys(&mut self, count: usize) -> Result<Vec<Vec<f32>>> {
        let mut frames = vec![0.0];
        match self.choices.int_in_range(0..=3)? {
            0 | 1 => frames.extend((1..count).map(|frame| frame as f32)),
            2 => {
                for place in 1..count {
                    frames.push(frames[place - 1] + f32::from(self.choices.int_in_range(0..=3u8)?));
                }
            }
            _ => return self.vectors(count, 1),
        }
        let last = frames[count - 1].max(1.0);
        Ok(frames.iter().map(|frame| vec![frame / last]).collect())
    }
}

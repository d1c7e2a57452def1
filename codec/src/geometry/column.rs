//! One array of a track or a terrain. A component that never changes is coded once, and exactly.

use glam::DVec3;

use crate::DecodeError;
use crate::entropy::contexts::{Count, Flag};
use crate::entropy::{Channel, Coder, Model, known};
use crate::geometry::rows::Rows;
use crate::geometry::vector::{Kind, Layout};

use crate::quantize::fit::{self, Style};
use crate::quantize::normals::{Normals, Octahedron};
use crate::quantize::{Quantized, Scale, bits_of, finite};

/// What the encoder knows of a series.
#[derive(Default)]
pub(crate) struct Column {
    /// The value of each axis that never changes.
    still: [Option<f32>; 3],
    /// The other axes, moved to the front.
    moving: Quantized,
    octahedron: Option<Octahedron>,
}

fn still_axes(numbers: &[f32], width: usize) -> [Option<f32>; 3] {
    std::array::from_fn(|axis| {
        let mut column = numbers.iter().skip(axis).step_by(width);
        let first = *column.next().filter(|_| axis < width)?;
        column.all(|number| number.to_bits() == first.to_bits()).then_some(first)
    })
}

impl Column {
    /// Quantizes vectors of `width` numbers to within `tolerance`.
    pub(crate) fn within(numbers: &[f32], width: usize, tolerance: f64, style: Style) -> Self {
        // Adding zero turns -0 into 0, which only an exact track tells apart.
        let numbers: Vec<f32> = numbers
            .iter()
            .map(|&number| if tolerance > 0.0 { number + 0.0 } else { number })
            .collect();
        let still = still_axes(&numbers, width);
        let moves = |at: &usize| still[at % width].is_none();
        let packed: Vec<f32> = (0..numbers.len()).filter(moves).map(|at| numbers[at]).collect();
        let moving =
            Quantized::within(&packed, (0..width).filter(moves).count().max(1), tolerance, style);
        Self { still, moving, octahedron: None }
    }

    /// Takes vectors that are quantized already, all axes on one scale.
    pub(crate) fn of(mut values: Quantized, width: usize) -> Self {
        let numbers: Vec<f32> = values
            .values
            .iter()
            .flat_map(|value| (value.as_vec3() + 0.0).to_array().into_iter().take(width))
            .collect();
        let still = still_axes(&numbers, width);
        for value in &mut values.values {
            let mut moving =
                (0..width).filter(|&axis| still[axis].is_none()).map(|axis| value[axis]);
            *value = DVec3::from_array(std::array::from_fn(|_| moving.next().unwrap_or(0.0)));
        }
        Self { still, moving: values, octahedron: None }
    }

    pub(crate) fn of_normals(numbers: &[f32], tolerance: f64) -> Self {
        let Normals { values, octahedron, .. } = Normals::within(numbers, tolerance);
        Self { still: [None; 3], moving: values, octahedron }
    }

    /// Codes the vectors, of `width` components each, and returns their numbers in a row.
    pub(crate) fn code<C: Channel>(
        &self,
        coder: &mut Coder<C>,
        rows: &Rows,
        kind: Kind,
        width: usize,
    ) -> Result<Vec<f32>, DecodeError> {
        coder.spend(rows.count.saturating_mul(width))?;
        let mut still = [None; 3];
        for axis in (0..width).filter(|_| rows.count > 0) {
            let is_still = coder.flag(Flag::Still, self.still[axis].is_some());
            still[axis] = is_still
                .then(|| code_number(coder, self.still[axis].unwrap_or(0.0)))
                .transpose()?;
        }
        let moving = still[..width].iter().filter(|still| still.is_none()).count();
        let values = if moving == 0 || rows.count == 0 {
            vec![DVec3::ZERO; rows.count]
        } else {
            self.code_moving(coder, rows, if moving < width { Kind::Key } else { kind }, moving)?
        };
        let spread_out = |packed: DVec3| {
            let mut moving = packed.to_array().into_iter();
            still.into_iter().take(width).filter_map(move |still| still.or_else(|| moving.next()))
        };
        finite(values.into_iter().flat_map(spread_out).map(|number| number as f32).collect())
    }

    fn code_moving<C: Channel>(
        &self,
        coder: &mut Coder<C>,
        rows: &Rows,
        kind: Kind,
        width: usize,
    ) -> Result<Vec<DVec3>, DecodeError> {
        let wanted = &self.moving.values;

        let repeats_start = || {
            wanted[..rows.len]
                .iter()
                .zip(&wanted[rows.count - rows.len..])
                .all(|(&first, &last)| bits_of(first) == bits_of(last))
        };
        let closes =
            rows.count / 2 >= rows.len && coder.flag(Flag::ClosesLoop, known(coder, repeats_start));
        let repeated = if closes { rows.len } else { 0 };
        let layout = Layout::code(coder, kind, width, &self.moving, self.octahedron)?;
        let octahedron = layout.octahedron;
        let mut values =
            Rows { count: rows.count - repeated, ..*rows }.code(coder, layout, wanted)?;
        values.extend_from_within(..repeated);
        if let Some(octahedron) = octahedron {
            values.iter_mut().for_each(|value| *value = octahedron.normal(*value));
        }
        Ok(values)
    }
}

/// Codes one float, exactly.
fn code_number<M: Model>(model: &mut M, number: f32) -> Result<f64, DecodeError> {
    let wanted = known(model, || fit::scale_of_one(number));
    let scale = wanted.code(model, Scale::USUAL_EXPONENT)?;
    Ok(scale.value(model.difference(Count::Still, wanted.index(number.into()))))
}

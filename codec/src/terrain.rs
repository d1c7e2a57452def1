//! Elevation grids to strings and back. Every array keeps its order.

use crate::entropy::contexts::Count;
use crate::entropy::{Channel, Coder, Decoder, Encoder, Model, Priors};
use crate::geometry::column::Column;
use crate::geometry::rows::Rows;
use crate::geometry::vector::Kind;
use crate::mesh::count_vectors;
use crate::quantize::fit::Style;
use crate::{Coded, Cost, DecodeError, EncodeError, Tolerances, envelope};

/// The arrays in the order they are coded.
const ARRAYS: [(Kind, usize); 4] =
    [(Kind::Key, 1), (Kind::Normal, 3), (Kind::TexCoord, 2), (Kind::Color, 3)];

/// The arrays of an elevation grid. An attribute without values comes back as `None`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terrain {
    /// The number of heights in a row; 0 comes back as 1.
    pub columns: usize,
    /// The heights, row by row.
    pub heights: Vec<f32>,
    /// Two numbers for each point.
    pub tex_coords: Option<Vec<f32>>,
    /// Three numbers for each point or cell.
    pub normals: Option<Vec<f32>>,
    /// Three numbers for each point or cell.
    pub colors: Option<Vec<f32>>,
}

/// Codes an elevation grid. `tolerance` is the largest error of a height; 0 keeps every bit.
///
/// # Errors
/// If a number is not finite, or an array ends in the middle of a vector.
pub fn encode_terrain(
    terrain: &Terrain,
    tolerance: f64,
    tolerances: &Tolerances,
) -> Result<Coded, EncodeError> {
    let [normals, tex_coords, colors] = [&terrain.normals, &terrain.tex_coords, &terrain.colors]
        .map(|array| array.as_deref().unwrap_or_default());
    let counts = [
        count_vectors(&terrain.heights, 1, "height")?,
        count_vectors(normals, 3, "Normal.vector")?,
        count_vectors(tex_coords, 2, "TextureCoordinate.point")?,
        count_vectors(colors, 3, "Color.color")?,
    ];
    if i32::try_from(terrain.columns).is_err() {
        return Err(EncodeError::TooLong("a row"));
    }
    let columns = [
        Column::within(&terrain.heights, 1, tolerance, Style::Decimal),
        Column::of_normals(normals, tolerances.normal),
        Column::within(tex_coords, 2, tolerances.tex_coord, Style::Fraction),
        Column::within(colors, 3, tolerances.color, Style::Fraction),
    ];
    let mut encoder = Encoder::encoder(Priors::standard());
    let (_, cost) = code(&mut encoder, terrain.columns, counts, &columns)
        .map_err(|_| EncodeError::TooLong("the grid"))?;
    let part = encoder.finish();
    Ok(Coded { data: envelope::seal(&[part.digits], part.numbers), cost })
}

/// Decodes the string of an elevation grid.
///
/// # Errors
/// If the string is damaged, or is of a newer format. See [`stated_size`](crate::stated_size)
/// for what decoding may cost.
pub fn decode_terrain(data: &[u8]) -> Result<Terrain, DecodeError> {
    let ([digits], size) = envelope::open(data)?;
    Ok(code(&mut Decoder::decoder(&digits, size), 0, [0; 4], &Default::default())?.0)
}

fn code<C: Channel>(
    coder: &mut Coder<C>,
    columns: usize,
    counts: [usize; 4],
    wanted: &[Column; 4],
) -> Result<(Terrain, Cost), DecodeError> {
    coder.make_room(counts[0]);
    let len = coder.count(Count::Keys, columns.saturating_sub(1)) + 1;
    let (mut arrays, mut cost) = (Vec::new(), Cost::default());
    for (at, (kind, width)) in ARRAYS.into_iter().enumerate() {
        let count = coder.count(Count::Keys, counts[at]);
        arrays.push(wanted[at].code(coder, &Rows { keys: &[], len, count }, kind, width)?);
        if at == 0 {
            cost.positions = coder.bits();
        }
    }
    cost.attributes = coder.bits() - cost.positions;
    let mut next = || arrays.pop().filter(|array| !array.is_empty());
    let (colors, tex_coords, normals, heights) =
        (next(), next(), next(), next().unwrap_or_default());
    Ok((Terrain { columns: len, heights, tex_coords, normals, colors }, cost))
}

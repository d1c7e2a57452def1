//! The header of an array of vectors: its grids, and about how far it spreads.

use glam::DVec3;

use super::Kind;
use crate::DecodeError;
use crate::entropy::contexts::{Count, Flag};
use crate::entropy::{Channel, Coder, Encoder, Model, exp2, log2};
use crate::quantize::normals::Octahedron;
use crate::quantize::{Grid, Quantized, Scale, bounds};

/// The most grids that one array may use.
pub(crate) const MOST_GRIDS: usize = 4096;
/// What each further grid counts as in a string's size, since its scales take work to set up.
const NUMBERS_A_GRID: usize = 64;
const LARGEST_RADIUS: i64 = 1 << 20;

/// The header of an array of vectors.
#[derive(Clone)]
pub(crate) struct Layout {
    pub(crate) kind: Kind,
    pub(crate) width: usize,
    pub(crate) grids: Vec<Grid>,
    pub(crate) octahedron: Option<Octahedron>,
    pub(crate) lean: bool,
    /// About how far the values spread.
    pub(crate) spread: f64,
    /// The size of a step among typical values.
    pub(crate) unit: f64,
}

impl Layout {
    /// Codes the header for `values`, which only an encoder has.
    pub(crate) fn code<C: Channel>(
        coder: &mut Coder<C>,
        kind: Kind,
        width: usize,
        values: &Quantized,
        octahedron: Option<Octahedron>,
    ) -> Result<Self, DecodeError> {
        if kind == Kind::Normal && coder.flag(Flag::Octahedron, octahedron.is_some()) {
            let (wanted, usual) = (octahedron.map_or(0, |given| given.0 as i64), Octahedron::USUAL);
            let radius = usual + coder.difference(Count::Radius, wanted - usual);
            let radius = radius.clamp(1, LARGEST_RADIUS) as f64;
            let (grids, octahedron) = (vec![Grid::default()], Some(Octahedron(radius)));
            return Ok(Self {
                kind,
                width,
                grids,
                octahedron,
                lean: false,
                spread: radius,
                unit: 1.0,
            });
        }

        let grids = code_grids(coder, kind, width, &values.grids)?;
        let finest = |size: f64| {
            1.0 / grids[0].0[..width].iter().map(|scale| scale.per_unit(size)).fold(0.0, f64::max)
        };
        let (low, high) = bounds(values.values.iter().copied());
        let steps = ((high - low).max_element() / finest(0.0)).max(1.0);
        let shift = coder.count(Count::Spread, (log2(steps) / 2.0) as usize).min(160);
        let spread = finest(0.0) * exp2(2.0 * shift as f64 + 1.0);
        let unit = finest(spread / 8.0);
        Ok(Self { kind, width, grids, octahedron: None, lean: false, spread, unit })
    }

    /// Codes whether the array is lean. If it `may_be`, the encoder codes a `trial` both ways, and
    /// goes lean if that costs less than `margin` times as much.
    pub(crate) fn code_lean<C: Channel>(
        self,
        coder: &mut Coder<C>,
        may_be: bool,
        margin: f64,
        trial: impl Fn(&mut Encoder, Self) -> Result<Vec<DVec3>, DecodeError>,
    ) -> Self {
        let bits = |lean: bool| {
            let mut fork = coder.fork();
            trial(&mut fork, Self { lean, ..self.clone() }).map_or(f64::MAX, |_| fork.bits())
        };
        let lean = C::ENCODES && may_be && bits(true) < margin * bits(false);
        Self { lean: coder.flag(Flag::Lean, lean), ..self }
    }
}

/// Codes an array's own grid and, for points, those that it borrows from other meshes.
fn code_grids<C: Channel>(
    coder: &mut Coder<C>,
    kind: Kind,
    width: usize,
    wanted: &[Grid],
) -> Result<Vec<Grid>, DecodeError> {
    let blank = Grid::default();
    let usual = match kind {
        Kind::TexCoord => Some(Grid::cubic(Scale::plain(2, -12, 1))),
        Kind::Color => Some(Grid::cubic(Scale::plain(2, -8, 1))),
        _ => None,
    };
    let own = wanted.first().unwrap_or(&blank);
    let mut grids = vec![match usual {
        Some(usual) if coder.flag(Flag::UsualGrid, *own == usual) => usual,
        _ => own.code(coder, width, Scale::USUAL_EXPONENT)?,
    }];
    while kind == Kind::Point && coder.flag(Flag::MoreGrids, wanted.len() > grids.len()) {
        if grids.len() == MOST_GRIDS {
            return Err(DecodeError::Malformed("it has too many grids"));
        }
        coder.spend(NUMBERS_A_GRID)?;
        let grid = wanted.get(grids.len()).unwrap_or(&blank);
        grids.push(grid.code(coder, width, grids[0].0[0].exponent)?);
    }
    Ok(grids)
}

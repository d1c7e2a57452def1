//! Animation tracks to strings and back.
//!
//! A track's string has two parts, its [`keys`] and its values, since many tracks share their keys.

mod keys;
mod rotation;

use crate::entropy::contexts::Count;
use crate::entropy::{Channel, Coder, Decoder, Encoder, Model, Priors, Weight};
use crate::geometry::column::Column;
use crate::geometry::rows::Rows;
use crate::geometry::vector::Kind;
use crate::mesh::count_vectors;
use crate::quantize::finite;
use crate::quantize::fit::Style;
use crate::{Coded, Cost, DecodeError, EncodeError, envelope};
use keys::Keys;

/// What a track animates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TrackKind {
    /// A translation or a scale.
    Position,
    /// An axis and an angle.
    Orientation,
    /// One number.
    Scalar,
    /// A colour.
    Color,
    /// All points of a mesh, at each key.
    Coordinate,
    /// All normals of a mesh, at each key.
    Normal,
}

impl TrackKind {
    fn width(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Orientation => 4,
            _ => 3,
        }
    }
}

/// The arrays of an interpolator.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    /// What it animates.
    pub kind: TrackKind,
    /// The times.
    pub keys: Vec<f32>,
    /// The components of the values, in a row.
    pub values: Vec<f32>,
}

/// What the encoder knows; a decoder's is empty.
#[derive(Default)]
struct Source {
    count: usize,
    columns: [Column; 2],
    form: rotation::Form,
}

/// Codes a track. `tolerance` is the largest error of a component or, for rotations and normals,
/// an angle in radians. A tolerance of 0 keeps every bit, as key times always do.
///
/// # Errors
/// If a number is not finite, or the values end in the middle of a vector.
pub fn encode_track(track: &Track, tolerance: f64) -> Result<Coded, EncodeError> {
    Ok(encode_with(Priors::standard(), track, tolerance)?.0)
}

/// Also returns the weights of each part as they ended.
pub(crate) fn encode_with(
    priors: &Priors,
    track: &Track,
    tolerance: f64,
) -> Result<(Coded, [Vec<Weight>; 2]), EncodeError> {
    count_vectors(&track.keys, 1, "key")?;
    let mut source = Source {
        count: count_vectors(&track.values, track.kind.width(), "keyValue")?,
        ..Source::default()
    };
    match track.kind {
        TrackKind::Orientation => {
            (source.form, source.columns) = rotation::quantize(&track.values, tolerance)
        }
        TrackKind::Normal => source.columns[0] = Column::of_normals(&track.values, tolerance),
        kind => {
            let style = if kind == TrackKind::Color { Style::Fraction } else { Style::Decimal };
            source.columns[0] = Column::within(&track.values, kind.width(), tolerance, style);
        }
    }

    let too_long = |_| EncodeError::TooLong("the track");
    let (mut of_keys, mut of_values) = (Encoder::encoder(priors), Encoder::encoder(priors));
    let keys = Keys::fit(&track.keys, tolerance == 0.0).code(&mut of_keys).map_err(too_long)?;
    code_values(&mut of_values, track.kind, &keys, &source).map_err(too_long)?;
    let cost = Cost { keys: of_keys.bits() + of_values.bits(), ..Cost::default() };
    let (keys, values) = (of_keys.finish(), of_values.finish());
    let numbers = keys.numbers + values.numbers;
    if numbers > envelope::MOST_NUMBERS {
        return Err(EncodeError::TooLong("the track"));
    }
    let data = envelope::seal(&[keys.digits, values.digits], numbers);
    Ok((Coded { data, cost }, [keys.weights, values.weights]))
}

/// Decodes the string of a track.
///
/// # Errors
/// If the string is damaged, or is of a newer format. See [`stated_size`](crate::stated_size)
/// for what decoding may cost.
pub fn decode_track(data: &[u8], kind: TrackKind) -> Result<Track, DecodeError> {
    let ([keys, values], size) = envelope::open(data)?;
    let mut of_keys = Decoder::decoder(&keys, size);
    let keys = Keys::default().code(&mut of_keys)?;
    let mut of_values = Decoder::decoder(&values, of_keys.unspent());
    let values = code_values(&mut of_values, kind, &keys, &Source::default())?;
    Ok(Track { kind, keys: finite(keys.iter().map(|&key| key as f32).collect())?, values })
}

fn code_values<C: Channel>(
    coder: &mut Coder<C>,
    kind: TrackKind,
    keys: &[f64],
    source: &Source,
) -> Result<Vec<f32>, DecodeError> {
    coder.make_room(source.count);
    let is_morph = matches!(kind, TrackKind::Coordinate | TrackKind::Normal);
    let per_key = if is_morph { source.count / keys.len().max(1) } else { 1 };
    let per_key = coder.count(Count::PerKey, per_key.saturating_sub(1)) + 1;
    let expected = per_key.saturating_mul(keys.len());
    let count = usize::try_from(
        expected as i64 + coder.difference(Count::Unused, source.count as i64 - expected as i64),
    )
    .unwrap_or(usize::MAX);
    let rows = Rows { keys, len: per_key, count };
    match kind {
        TrackKind::Orientation => rotation::code(coder, &rows, source.form, &source.columns),
        TrackKind::Normal => source.columns[0].code(coder, &rows, Kind::Normal, 3),
        _ => source.columns[0].code(coder, &rows, Kind::Key, kind.width()),
    }
}

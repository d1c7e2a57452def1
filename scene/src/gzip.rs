//! Sizes after gzip, which is how scenes travel.
//!
//! Level 9 packs number text at a few megabytes a second, far slower than it is coded. Large
//! texts are therefore sampled: evenly spread windows are packed, each with the text before it
//! as its dictionary, so that a window costs what it would in the whole stream.

use std::io::Write;

use flate2::write::GzEncoder;
use flate2::{Compress, Compression, FlushCompress};
use rayon::prelude::*;

/// How far back deflate finds a repeat.
pub(crate) const WINDOW: usize = 32 << 10;
/// Texts up to this size are packed whole.
const EXACT_LIMIT: usize = 256 << 10;
const SAMPLES: usize = 16;
const SAMPLE_BYTES: usize = 8 << 10;
/// Within a few percent of level 9 on scenes, and several times faster.
const SAMPLE_LEVEL: u32 = 7;

/// The size of a text after gzip at level 9.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GzipSize {
    /// The size in bytes.
    pub bytes: usize,
    /// False if it was estimated from samples.
    pub exact: bool,
}

impl GzipSize {
    pub(crate) fn measure(text: &[u8]) -> Self {
        Self { bytes: gzip_size(text), exact: true }
    }
}

/// Packs `text` at level 9, with no name or time in the header.
pub fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(text).and_then(|()| encoder.finish()).expect("writing to memory cannot fail")
}

/// The length of [`gzip`]'s output.
pub fn gzip_size(text: &[u8]) -> usize {
    gzip(text).len()
}

/// The size of `text` after gzip: exact up to 256 KiB, and sampled in constant time above.
pub(crate) fn estimate_gzip_size(text: &[u8]) -> GzipSize {
    if text.len() <= EXACT_LIMIT {
        return GzipSize::measure(text);
    }
    let stride = text.len() / SAMPLES;
    let packed: usize = (0..SAMPLES)
        .into_par_iter()
        .map(|sample| pack_sample(text, sample * stride + (stride - SAMPLE_BYTES) / 2))
        .sum();
    let ratio = packed as f64 / (SAMPLES * SAMPLE_BYTES) as f64;
    GzipSize { bytes: (ratio * text.len() as f64) as usize, exact: false }
}

fn pack_sample(text: &[u8], start: usize) -> usize {
    let mut deflate = Compress::new(Compression::new(SAMPLE_LEVEL), false);
    let mut packed = Vec::with_capacity(2 * SAMPLE_BYTES);
    let sample = &text[start..start + SAMPLE_BYTES];
    deflate
        .set_dictionary(&text[start.saturating_sub(WINDOW)..start])
        .and_then(|_| deflate.compress_vec(sample, &mut packed, FlushCompress::Finish))
        .map_or(SAMPLE_BYTES, |_| packed.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_come_close_to_the_real_size() {
        let text: String =
            (0..40_000).map(|step| format!("{:.5} ", f64::from(step).sin())).collect();
        let estimate = estimate_gzip_size(text.as_bytes());
        let ratio = estimate.bytes as f64 / gzip_size(text.as_bytes()) as f64;
        assert!(!estimate.exact);
        assert!((0.9..1.1).contains(&ratio), "{ratio}");
    }
}

//! Gzipped models. They are unpacked here, not by the caller, because what a file may expand to
//! depends on its size as it came.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::GzDecoder;

use crate::Error;
use crate::context::Context;

const MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The file, or if it is gzipped as much of its first `bytes` as can be unpacked.
pub(crate) fn head(file: &[u8], bytes: usize) -> Cow<'_, [u8]> {
    if !file.starts_with(&MAGIC) {
        return file.into();
    }
    let mut head = Vec::new();
    // Damage further on is for the import to report.
    let _ = inflate(file, bytes as u64, &mut head);
    head.into()
}

pub(crate) fn unpack<'a>(file: &'a [u8], context: &Context) -> Result<Cow<'a, [u8]>, Error> {
    if !file.starts_with(&MAGIC) {
        return Ok(file.into());
    }
    let mut unpacked = Vec::new();
    inflate(file, context.room_to_unpack().saturating_add(1), &mut unpacked)
        .map_err(|fault| Error::new(format!("the gzip data is damaged or cut short: {fault}")))?;
    context.check_unpacked(unpacked.len(), Error::new)?;
    Ok(unpacked.into())
}

/// Joins the members, up to `most` bytes. Like gzip itself, it ignores padding after the last.
fn inflate(mut file: &[u8], most: u64, out: &mut Vec<u8>) -> std::io::Result<()> {
    while file.starts_with(&MAGIC) && (out.len() as u64) < most {
        GzDecoder::new(&mut file).take(most - out.len() as u64).read_to_end(out)?;
    }
    Ok(())
}

//! From the bytes of a file to a parsed scene, within the limits. Packing is recognised by content,
//! since gzipped scenes are commonly named `.wrl`.

use std::borrow::Cow;
use std::io::{self, BufReader, Read, Write};

use flate2::bufread::GzDecoder;

use vrmlcode_vrml::{self as vrml, Document};

use crate::declaration::is_of_later_release;
use crate::limits::check_sizes;
use crate::place::Locator;
use crate::{Error, Limits};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Up to this many bytes are unpacked before it is known how many there are.
const UNMEASURED: u64 = 64 << 20;
/// How much is unpacked at a time.
const CHUNK: usize = 32 << 10;

/// A scene's text, and how it arrived.
pub(crate) struct Input<'a> {
    pub text: Cow<'a, [u8]>,
    pub was_utf16: bool,
}

/// Whether `input` starts like a gzip file.
fn is_gzip(input: &[u8]) -> bool {
    input.starts_with(&GZIP_MAGIC)
}

/// The text of a scene: gzip is unpacked and UTF-16 becomes UTF-8. Anything else is borrowed.
///
/// # Errors
/// If the gzip data or the UTF-16 is damaged, or the text passes [`Limits::max_unpacked`].
pub fn unpack<'a>(input: &'a [u8], limits: &Limits) -> Result<Cow<'a, [u8]>, Error> {
    Ok(read(input, limits)?.text)
}

/// Parses the caller's scene, and checks it against `limits`.
pub(crate) fn parse<'a>(text: &'a [u8], limits: &Limits) -> Result<Document<'a>, Error> {
    let document = parse_to_depth(text, limits.max_depth)?;
    refuse_later_types(&document)?;
    check_sizes(&document, limits.max_numbers)?;
    Ok(document)
}

/// Fails at the first node whose type only a later release has.
fn refuse_later_types(document: &Document<'_>) -> Result<(), Error> {
    let is_later: Vec<bool> = document.protos().map(is_of_later_release).collect();
    let mut nodes = document.nodes();
    let later = nodes.find(|node| node.proto().is_some_and(|proto| is_later[proto.id().index()]));
    later.map_or(Ok(()), |node| {
        let cause = "its type is from a newer release; upgrade this decoder".into();
        Err(Error::TooNew { place: Locator::new(document).place(node), cause })
    })
}

/// Parses text that was made from a checked scene. It may nest a little deeper than that did.
pub(crate) fn reparse(text: &[u8]) -> Result<Document<'_>, vrml::Error> {
    parse_to_depth(text, usize::MAX)
}

fn parse_to_depth(text: &[u8], max_depth: usize) -> Result<Document<'_>, vrml::Error> {
    let mut limits = vrml::Limits::default();
    limits.max_depth = max_depth;
    vrml::parse_with(text, limits)
}

pub(crate) fn read<'a>(input: &'a [u8], limits: &Limits) -> Result<Input<'a>, Error> {
    let bytes = if is_gzip(input) {
        Cow::Owned(gunzip(input, limits.max_unpacked)?)
    } else {
        Cow::Borrowed(input)
    };
    if is_gzip(&bytes) {
        return Err(Error::PackedTwice);
    }
    let converted = match vrml::to_utf8(&bytes)? {
        Cow::Owned(text) => Some(text),
        Cow::Borrowed(_) => None,
    };
    Ok(Input { was_utf16: converted.is_some(), text: converted.map_or(bytes, Cow::Owned) })
}

/// Unpacks gzip data. A large text is measured first, so that refusing it takes little memory.
fn gunzip(input: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    let unmeasured = limit.min(UNMEASURED);
    if copy_members(input, unmeasured, &mut text)? > unmeasured {
        text = Vec::new();
        let length = copy_members(input, limit, &mut io::sink())?;
        if length > limit {
            return Err(Error::TooLarge { limit });
        }
        text.try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX))
            .map_err(|_| Error::OutOfMemory { bytes: length })?;
        copy_members(input, limit, &mut text)?;
    }
    Ok(text)
}

/// Unpacks every member into `out`, but at most one byte more than `limit`, and counts the bytes.
/// Like gzip itself, it ignores padding after the last member.
fn copy_members(mut input: &[u8], limit: u64, out: &mut impl Write) -> Result<u64, Error> {
    let mut length = 0;
    while is_gzip(input) && length <= limit {
        let member = GzDecoder::new(&mut input).take((limit - length).saturating_add(1));
        length += io::copy(&mut BufReader::with_capacity(CHUNK, member), out)
            .map_err(|error| Error::Gzip(error.to_string()))?;
    }
    Ok(length)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gzip;

    #[test]
    fn members_are_joined_and_padding_is_ignored() {
        let packed = [gzip(b"Group "), gzip(b"{}"), vec![0; 9]].concat();
        assert_eq!(&*unpack(&packed, &Limits::default()).unwrap(), b"Group {}");
    }

    #[test]
    fn a_scene_that_is_packed_twice_is_refused() {
        let packed = gzip(&gzip(b"Group {}"));
        assert!(matches!(unpack(&packed, &Limits::default()), Err(Error::PackedTwice)));
    }

    #[test]
    fn a_large_text_is_measured_and_then_unpacked() {
        let (mebibyte, length) = (gzip(&vec![b' '; 1 << 20]), UNMEASURED + (1 << 20));
        let packed = mebibyte.repeat((length >> 20) as usize);
        assert_eq!(gunzip(&packed, length).unwrap().len() as u64, length);
        assert!(matches!(gunzip(&packed, length - 1), Err(Error::TooLarge { .. })));
    }

    #[test]
    fn the_limit_is_exact() {
        let packed = gzip(&[b' '; 1000]);
        assert_eq!(gunzip(&packed, 1000).unwrap().len(), 1000);
        assert!(matches!(gunzip(&packed, 999), Err(Error::TooLarge { limit: 999 })));
    }

    #[test]
    fn every_truncation_is_refused() {
        let packed = gzip(b"#VRML V2.0 utf8\nGroup { children [] }\n");
        for length in GZIP_MAGIC.len()..packed.len() {
            assert!(
                matches!(unpack(&packed[..length], &Limits::default()), Err(Error::Gzip(_))),
                "{length} bytes"
            );
        }
    }
}

//! From the bytes of a file to a parsed scene, within the limits. Packing is recognised by content,
//! since gzipped scenes are commonly named `.wrl`.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::GzDecoder;

use vrmlcode_vrml::{self as vrml, Document};

use crate::limits::check_numbers;
use crate::{Error, Limits};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Unpacked text grows by at least this many bytes at a time.
const LEAST_GROWTH: u64 = 64 << 10;

/// A scene's text, and how it arrived.
pub(crate) struct Input<'a> {
    pub text: Cow<'a, [u8]>,
    pub was_utf16: bool,
}

/// Whether `input` starts like a gzip file.
pub fn is_gzip(input: &[u8]) -> bool {
    input.starts_with(&GZIP_MAGIC)
}

/// The text of a scene: gzip is unpacked and UTF-16 becomes UTF-8. Anything else is borrowed.
pub fn unpack<'a>(input: &'a [u8], limits: &Limits) -> Result<Cow<'a, [u8]>, Error> {
    Ok(read(input, limits)?.text)
}

/// Parses the caller's scene, and checks it against `limits`.
pub(crate) fn parse<'a>(text: &'a [u8], limits: &Limits) -> Result<Document<'a>, Error> {
    let document = parse_to_depth(text, limits.max_depth)?;
    check_numbers(&document, limits.max_numbers)?;
    Ok(document)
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
    let converted = match vrml::to_utf8(&bytes)? {
        Cow::Owned(text) => Some(text),
        Cow::Borrowed(_) => None,
    };
    Ok(Input { was_utf16: converted.is_some(), text: converted.map_or(bytes, Cow::Owned) })
}

/// Unpacks every member. Like gzip itself, it ignores padding after the last one.
fn gunzip(mut input: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    while is_gzip(input) {
        let mut member = GzDecoder::new(&mut input);
        loop {
            let length = text.len() as u64;
            let left = limit.checked_sub(length).ok_or(Error::TooLarge { limit })?;
            // Left to itself, a vector would double just as it passes the limit.
            if text.len() == text.capacity() {
                let growth = length.max(LEAST_GROWTH);
                text.reserve_exact(if left <= growth { left + 1 } else { growth } as usize);
            }
            let room = (text.capacity() - text.len()) as u64;
            let read = (&mut member).take(room).read_to_end(&mut text);
            if read.map_err(|error| Error::Gzip(error.to_string()))? == 0 {
                break;
            }
        }
    }
    Ok(text)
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

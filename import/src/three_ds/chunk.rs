//! The container: a chunk is an id, a length that includes its header, data, and more chunks.

use crate::Error;
use crate::cursor::Cursor;

const HEADER_BYTES: usize = 6;

/// An id, and what follows the header.
pub(super) type Chunk<'a> = (u16, Cursor<'a>);

/// Splits off the next chunk.
pub(super) fn next<'a>(parent: &mut Cursor<'a>) -> Result<Chunk<'a>, Error> {
    let start = *parent;
    let (id, length) = (parent.u16()?, parent.u32()? as usize);
    let room = start.rest().len();
    if !(HEADER_BYTES..=room).contains(&length) {
        return Err(start.error(format!(
            "chunk {id:04X} claims {length} bytes, but must have {HEADER_BYTES} to {room}"
        )));
    }
    Ok((id, parent.take(length - HEADER_BYTES, "a chunk")?))
}

/// All that is left of `parent`, as chunks.
pub(super) fn children(mut parent: Cursor<'_>) -> Result<Vec<Chunk<'_>>, Error> {
    let mut children = Vec::new();
    while !parent.is_empty() {
        children.push(next(&mut parent)?);
    }
    Ok(children)
}

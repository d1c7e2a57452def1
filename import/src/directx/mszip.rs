//! MSZIP: the size of the whole, then deflate blocks that may each refer to the 32 KiB before.

use flate2::{Decompress, FlushDecompress};
use nom::Parser;
use nom::bytes::complete::tag;
use nom::multi::length_data;
use nom::number::complete::{le_u16, le_u32};

use super::token::HEADER_BYTES;
use crate::Error;
use crate::context::Context;

const WINDOW_BYTES: usize = 1 << 15;
const BLOCK_VALUES: usize = 128;

/// The file with its header as it is, and the rest inflated. Memory is taken block by block.
pub(super) fn inflate(file: &[u8], context: &Context) -> Result<Vec<u8>, Error> {
    let (header, body) = file.split_at(HEADER_BYTES);
    let (mut rest, total) = le_u32::<_, ()>(body)
        .map_err(|_| Error::at_byte(HEADER_BYTES, "the file ends before its inflated size"))?;
    let total = total as usize;
    context.check_unpacked(total, |cause| Error::at_byte(HEADER_BYTES, cause))?;
    let mut inflated = header.to_vec();
    let mut inflater = Decompress::new(false);
    while inflated.len() < total {
        let offset = file.len() - rest.len();
        let fault = |cause: &str| Error::at_byte(offset, cause);
        let (after, (size, block)) = (le_u16::<_, ()>, length_data(le_u16))
            .parse(rest)
            .map_err(|_| fault("the file ends before its last compressed block does"))?;
        let (deflated, _) =
            tag::<_, _, ()>("CK")(block).map_err(|_| fault("a compressed block lacks its mark"))?;
        let (start, size) = (inflated.len(), usize::from(size));
        if size == 0 || start + size > total {
            return Err(fault("a compressed block does not fit the file's inflated size"));
        }
        // However small a block is, its window is copied.
        context.budget.spend(BLOCK_VALUES, |cause| fault(&format!("the file {cause}")))?;
        inflater.reset(false);
        let window = &inflated[start.saturating_sub(WINDOW_BYTES).max(HEADER_BYTES)..];
        let is_primed = window.is_empty() || inflater.set_dictionary(window).is_ok();
        // One spare byte shows up a block that holds more than it says.
        inflated.resize(start + size + 1, 0);
        let before = inflater.total_out();
        let outcome = inflater.decompress(deflated, &mut inflated[start..], FlushDecompress::Sync);
        if !is_primed || outcome.is_err() || inflater.total_out() - before != size as u64 {
            return Err(fault("a compressed block is damaged"));
        }
        inflated.pop();
        rest = after;
    }
    Ok(inflated)
}

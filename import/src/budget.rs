//! One bound on the time and memory that a file may ask for.
//!
//! Packing, references and sampled motion all let a few bytes stand for any amount of data. So
//! each step counts the values that it is about to read or make, and stops before it starts if
//! there are too many. A value is a number, or other work of up to some 30 ns and 16 bytes.

use std::cell::Cell;

use crate::{Error, Limit, Options};

/// What a node, mesh, material, Shape or interpolator counts as, without its numbers.
pub(crate) const ITEM: usize = 32;
/// What a value takes of memory. Bytes that are only copied or skipped count as one for so many.
pub(crate) const VALUE_BYTES: usize = 16;

/// What a file needs to be read once.
const VALUES_PER_BYTE: u64 = 2;
/// Beyond that it may expand, by an allowance that grows with the file between these two sizes.
const SMALL_FILE_BYTES: u64 = 64 << 10;
const LARGE_FILE_BYTES: u64 = 512 << 10;

/// Lets a small model through however low the limit on unpacking is set.
const LEAST_EXPANSION: u64 = 1 << 16;

pub(crate) struct Budget {
    total: u64,
    left: Cell<u64>,
}

impl Budget {
    /// For a file of this size, as it came: still packed.
    pub fn new(file_bytes: usize, options: &Options) -> Self {
        let file_bytes = file_bytes as u64;
        let most = u128::from(options.max_unpacked / VALUE_BYTES as u64);
        let size = u128::from(file_bytes.clamp(SMALL_FILE_BYTES, LARGE_FILE_BYTES));
        let expansion = (most * size / u128::from(LARGE_FILE_BYTES)) as u64;
        let total = expansion.max(LEAST_EXPANSION) + VALUES_PER_BYTE * file_bytes;
        Self { total, left: Cell::new(total) }
    }

    pub fn left(&self) -> usize {
        usize::try_from(self.left.get()).unwrap_or(usize::MAX)
    }

    /// Counts `values`. If there are too many, `blame` gives the refusal its place.
    pub fn spend(&self, values: usize, blame: impl FnOnce(String) -> Error) -> Result<(), Error> {
        let left = self.left.get().checked_sub(values as u64).ok_or_else(|| {
            let cause = format!(
                "expands to far more data than a file of this size holds: over {} values",
                self.total
            );
            blame(cause).with_limit(Limit::Unpacked)
        })?;
        self.left.set(left);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_allowance_grows_with_the_file_and_the_option() {
        let mut options = Options::default();
        assert_eq!(Budget::new(100, &options).total, (4 << 20) + 200);
        assert_eq!(Budget::new(1 << 30, &options).total, (32 << 20) + (2 << 30));
        options.max_unpacked = u64::MAX;
        assert!(Budget::new(100, &options).total > 1 << 56);
    }

    #[test]
    fn the_last_value_is_granted_and_the_next_is_not() {
        let budget = Budget::new(5, &Options { max_unpacked: 0, ..Options::default() });
        assert_eq!(budget.spend((1 << 16) + 10, Error::new), Ok(()));
        assert_eq!(budget.spend(1, Error::new).unwrap_err().limit(), Some(Limit::Unpacked));
    }
}

//! From arguments to the files that are read and written.

pub mod decoders;
pub mod input;
pub mod names;
pub mod output;
pub mod plan;
pub mod signals;

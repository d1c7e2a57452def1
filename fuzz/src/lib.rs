//! What the fuzz targets share. Each `check_` function panics if its promise is broken.

mod decode;
mod import;
mod round_trip;
mod scene;

pub use decode::{check_decode, seal};
pub use import::check_import;
pub use round_trip::{check_round_trip, options};
pub use scene::scene;

//! One module a subcommand: its arguments, its work, its summary and its JSON.

pub mod completions;
pub mod decode;
pub mod encode;
pub mod import;
pub mod man;
pub mod stats;
pub mod verify;

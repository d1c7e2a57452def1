//! The MD2 importer.

#![no_main]

use vrmlcode_fuzz::check_import;
use vrmlcode_import::Format;

libfuzzer_sys::fuzz_target!(|file: &[u8]| check_import(Format::Md2, file));

//! The round trip of scenes that are built from the input, and so are always VRML.

#![no_main]

use arbitrary::Unstructured;
use vrmlcode_fuzz::{check_round_trip, options, scene};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut choices = Unstructured::new(bytes);
    if let (Ok(options), Ok(scene)) = (options(&mut choices), scene(&mut choices)) {
        assert!(check_round_trip(scene.as_bytes(), &options), "refused:\n{scene}");
    }
});

//! The round trip of any text. Its last bytes, which may stand in a comment, choose the options.

#![no_main]

use arbitrary::Unstructured;
use vrmlcode_fuzz::{check_round_trip, options};

libfuzzer_sys::fuzz_target!(|scene: &[u8]| {
    let last: Vec<u8> = scene.iter().rev().take(16).copied().collect();
    if let Ok(options) = options(&mut Unstructured::new(&last)) {
        check_round_trip(scene, &options);
    }
});

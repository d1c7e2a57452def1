//! The decoder of words. The input is the text of a scene, whose words need no seal.

#![no_main]

libfuzzer_sys::fuzz_target!(|scene: &[u8]| vrmlcode_fuzz::check_decode(scene));

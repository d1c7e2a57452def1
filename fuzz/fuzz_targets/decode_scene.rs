//! Arithmetic strings among fields and nodes that need not fit them. The input is the text of a
//! scene, in which the string of every `data` field is sealed.

#![no_main]

use vrmlcode_fuzz::{check_decode, seal};

libfuzzer_sys::fuzz_target!(|scene: &[u8]| {
    let mut pieces: Vec<Vec<u8>> = Vec::new();
    for piece in scene.split(|&byte| byte == b'"') {
        let is_data =
            pieces.last().is_some_and(|before| before.trim_ascii_end().ends_with(b"data"));
        pieces.push(if is_data { seal(piece) } else { piece.to_vec() });
    }
    check_decode(&pieces.join(&b'"'));
});

//! Damaged files.

use super::*;

#[test]
fn damage_is_named_with_its_place() {
    let good = moving(track(POSITION, 0, &[(0, 0, &[0.; 3]), (9, 0, &[1.; 3])]));
    for length in 8..good.len() {
        assert!(fault(&good[..length]).starts_with("byte 0: chunk 4D4D claims"));
    }
    for place in 0..good.len() {
        for byte in [0, 0x7F, 0xFF] {
            let mut changed = good.clone();
            changed[place] = byte;
            if let Ok(imported) = vrmlcode_import::import(&changed, &Default::default()) {
                assert!(!imported.text.contains("NaN") && imported.text.len() < 1 << 16);
            }
        }
    }
    let bad_index = file(&[object("A", &[0.; 9], &[0, 1, 3, 0], &[], &[])], &[]);
    assert_eq!(fault(&bad_index), "byte 82: vertex 3 does not exist: there are 3");
    let circles: [(u32, u16, &[f32]); 2] = [(0, 0, &[0.; 4]), (9, 0, &[1e12, 1., 0., 0.])];
    for (file, cause) in [
        (file(&[], &[node("A", 1, &[]), node("B", 0, &[])]), "cycle"),
        (file(&[], &[node("A", 9, &[])]), "node 9, does not exist"),
        (moving(chunk(POSITION, &[words(&[0]), longs(&[0, 0, u32::MAX])])), "cut short"),
        (moving(track(ROTATION, 0, &circles)), "sampling the track expands"),
        (moving(still(POSITION, &[f32::NAN; 3])), "not finite"),
    ] {
        let message = fault(&file);
        assert!(message.starts_with("byte ") && message.contains(cause), "{message}");
    }
}

//! Whatever is encoded decodes, keeps the contract, and passed the encoder's own check.

use arbitrary::{Result, Unstructured};
use vrmlcode_scene::{Options, Reason, Rule, Style, decode_nodes, encode, verify};

/// Any valid options. Zeros give the defaults with `code_all`, since small scenes gain nothing.
pub fn options(choices: &mut Unstructured) -> Result<Options> {
    let switches: u16 = choices.arbitrary()?;
    let is_set = |bit: u16| (switches >> bit) & 1 == 1;
    let mut options = Options::default();
    options.style = if is_set(0) && is_set(1) { Style::Words } else { Style::Arithmetic };
    options.lossless = is_set(2) && is_set(3);
    options.keep_order = is_set(4) && is_set(5);
    options.code_all = !(is_set(6) && is_set(7));
    options.minify = is_set(8) && is_set(9);
    if is_set(10) {
        options.bits = choices.int_in_range(1..=24)?;
    }
    if is_set(11) {
        options.texcoord_bits = choices.int_in_range(1..=24)?;
        options.normal_bits = choices.int_in_range(1..=24)?;
        options.color_bits = choices.int_in_range(1..=24)?;
    }
    let mut distance = || choices.int_in_range(-9..=3).map(|power| 10f64.powi(power));
    options.tolerance = is_set(12).then(&mut distance).transpose()?;
    options.motion_tolerance = is_set(13).then(&mut distance).transpose()?;
    if is_set(14) {
        options.angle = *choices.choose(&[0.001, 0.1, 10.0, 45.0])?;
    }
    Ok(options)
}

/// Tells whether the scene was accepted. A failure prints the scene and the options.
pub fn check_round_trip(scene: &[u8], options: &Options) -> bool {
    let Ok(encoded) = encode(scene, options) else { return false };
    let fail = |cause: &dyn std::fmt::Debug| -> ! {
        panic!("{cause:?}\n{options:?}\n{}", String::from_utf8_lossy(scene))
    };
    let plain = &encoded.report.plain;
    if let Some(node) = plain.iter().find(|node| matches!(node.reason, Reason::FailedCheck(_))) {
        fail(node);
    }
    // Coded nodes in the input are passed through, damaged or not.
    if decode_nodes(scene).is_err() {
        return true;
    }
    let verdict = verify(scene, &encoded.text, options).unwrap_or_else(|error| fail(&error));
    if let Some(broken) = verdict.violations.iter().find(|found| found.rule != Rule::Undecided) {
        fail(broken);
    }
    true
}

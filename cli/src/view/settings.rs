//! From the page's controls to options.

use serde_json::{Value, json};
use vrmlcode_scene::{Decoder, Options};

/// Where the controls start. The names are those of [`apply`].
pub fn describe(options: &Options) -> Value {
    json!({
        "bits": options.bits,
        "tolerance": options.tolerance,
        "texcoord-bits": options.texcoord_bits,
        "normal-bits": options.normal_bits,
        "motion-tolerance": options.motion_tolerance,
        "angle": options.angle,
        "lossless": options.lossless,
        "embed": options.decoder == Decoder::Embedded,
    })
}

/// `start`, changed by a query such as `bits=10&angle=2`. An empty value unsets a tolerance.
pub fn apply(start: &Options, query: &str) -> Result<Options, String> {
    let mut options = start.clone();
    for pair in query.split('&').filter(|pair| !pair.is_empty()) {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        set(&mut options, name, value).ok_or_else(|| format!("`{pair}` is not a setting"))?;
    }
    Ok(options)
}

fn set(options: &mut Options, name: &str, value: &str) -> Option<()> {
    match name {
        "bits" => (options.bits, options.tolerance) = (value.parse().ok()?, None),
        "tolerance" => options.tolerance = optional(value)?,
        "texcoord-bits" => options.texcoord_bits = value.parse().ok()?,
        "normal-bits" => options.normal_bits = value.parse().ok()?,
        "motion-tolerance" => options.motion_tolerance = optional(value)?,
        "angle" => options.angle = value.parse().ok()?,
        "lossless" => options.lossless = value.parse().ok()?,
        "embed" if value.parse().ok()? => options.decoder = Decoder::Embedded,
        "embed" if options.decoder == Decoder::Embedded => options.decoder = Decoder::Beside,
        "embed" => {}
        _ => return None,
    }
    Some(())
}

fn optional(value: &str) -> Option<Option<f64>> {
    match value {
        "" => Some(None),
        _ => value.parse().ok().map(Some),
    }
}

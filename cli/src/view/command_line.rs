//! From options back to the command line that gives them, which the page shows beside its download.

use std::path::Path;

use vrmlcode_import::Options as ImportOptions;
use vrmlcode_scene::{Decoder, Limits, Options, Style};

use crate::limits::{Amount, Bytes, MAX_DEPTH, MAX_NUMBERS, MAX_UNPACKED};

/// The shell command that encodes `scene` with `options`.
pub fn command_line(scene: &Path, importing: &ImportOptions, options: &Options) -> String {
    let scene = scene.display().to_string();
    let prefix = if scene.starts_with('-') { "./" } else { "" };
    let mut line = format!("vrmlcode encode {}", quoted(&format!("{prefix}{scene}")));
    if options.style == Style::Words {
        line += " --style words";
    }
    if !options.lossless {
        line += &precision_flags(options);
    }
    let switches = [
        (" --lossless", options.lossless),
        (" --keep-order", options.keep_order),
        (" --minify", options.minify),
        (" --code-all", options.code_all),
        (" --flat", importing.flat),
        (" --two-sided", importing.two_sided),
        (" --no-textures", importing.no_textures),
    ];
    line.extend(switches.map(|(flag, is_on)| if is_on { flag } else { "" }));
    line += &reading_flags(importing, &options.limits);
    match &options.decoder {
        Decoder::Embedded => line + " --decoder embed",
        Decoder::Url(url) => line + " --decoder=" + &quoted(url),
        _ => line,
    }
}

fn precision_flags(options: &Options) -> String {
    let defaults = Options::default();
    let has_bits = options.bits != defaults.bits && options.tolerance.is_none();
    let changed = |bits: u32, default: u32| (bits != default).then_some(f64::from(bits));
    let has_angle = options.angle != defaults.angle;
    let values = [
        ("bits", has_bits.then_some(options.bits.into())),
        ("tolerance", options.tolerance),
        ("texcoord-bits", changed(options.texcoord_bits, defaults.texcoord_bits)),
        ("normal-bits", changed(options.normal_bits, defaults.normal_bits)),
        ("color-bits", changed(options.color_bits, defaults.color_bits)),
        ("motion-tolerance", options.motion_tolerance),
        ("angle", has_angle.then_some(options.angle)),
    ];
    (values.iter()).filter_map(|&(name, value)| Some(format!(" --{name} {}", value?))).collect()
}

fn reading_flags(importing: &ImportOptions, limits: &Limits) -> String {
    let values = |importing: &ImportOptions, limits: &Limits| {
        let max_unpacked: Bytes = Amount(limits.max_unpacked);
        [
            format!(" --fps {}", importing.fps),
            importing.encoding.map(|name| format!(" --encoding {name}")).unwrap_or_default(),
            format!(" {MAX_DEPTH} {}", limits.max_depth),
            format!(" {MAX_UNPACKED} {max_unpacked}"),
            format!(" {MAX_NUMBERS} {}", limits.max_numbers),
        ]
    };
    let defaults = values(&ImportOptions::default(), &Limits::default());
    values(importing, limits).into_iter().filter(|flag| !defaults.contains(flag)).collect()
}

/// One word of a POSIX shell, or on Windows of its shells.
fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "/._-+:".contains(letter);
    if word.chars().all(is_plain) {
        word.into()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_file_name_stays_one_harmless_word() {
        for (name, word) in [
            ("models/a-1.wrl", "models/a-1.wrl"),
            ("-o.wrl", "./-o.wrl"),
            ("Bo's $HOME.wrl", r"'Bo'\''s $HOME.wrl'"),
        ] {
            let line =
                command_line(Path::new(name), &ImportOptions::default(), &Options::default());
            assert_eq!(line, format!("vrmlcode encode {word}"));
        }
    }
}

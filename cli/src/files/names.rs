//! What a file's name says, and the default names of outputs. Case never matters.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use vrmlcode_scene::Style;

const CODED: &str = "coded";
const DECODED: &str = "decoded";
/// Each extension of a scene, with that of its plain-text form.
const SCENE_EXTENSIONS: [(&str, &str); 5] =
    [("wrl", "wrl"), ("wrz", "wrl"), ("vrml", "wrl"), ("x3dv", "x3dv"), ("x3dvz", "x3dv")];
const MODEL_EXTENSIONS: [&str; 5] = ["3ds", "x", "dae", "md2", "b3d"];
const GZIP_EXTENSIONS: [&str; 3] = ["gz", "wrz", "x3dvz"];

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// The file name without `extension`, if it has it.
fn without<'a>(path: &'a Path, extension: &str) -> Option<&'a Path> {
    path.file_stem().filter(|_| has_extension(path, extension)).map(Path::new)
}

/// `a.wrl.gz` gives `a` and `wrl`.
fn split_scene(path: &Path) -> Option<(&Path, &'static str)> {
    let path = without(path, "gz").unwrap_or(path);
    SCENE_EXTENSIONS.iter().find_map(|&(extension, plain)| Some((without(path, extension)?, plain)))
}

fn split_any(path: &Path) -> (&Path, &'static str) {
    let name = Path::new(path.file_name().unwrap_or(OsStr::new("scene")));
    let stem = model_stem(name).or(without(name, "gz")).unwrap_or(name);
    split_scene(path).unwrap_or((stem, "wrl"))
}

fn model_stem(path: &Path) -> Option<&Path> {
    let path = without(path, "gz").unwrap_or(path);
    MODEL_EXTENSIONS.iter().find_map(|extension| without(path, extension))
}

fn join(stem: &Path, mark: &str, extension: &str) -> OsString {
    let mut name = stem.as_os_str().to_owned();
    name.push(format!(".{mark}.{extension}"));
    name
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn is_scene(path: &Path) -> bool {
    split_scene(path).is_some()
}

pub fn is_model(path: &Path) -> bool {
    model_stem(path).is_some()
}

/// Whether it is named as `encode` names its outputs.
pub fn is_coded(path: &Path) -> bool {
    split_scene(path).is_some_and(|(stem, _)| has_extension(stem, CODED))
}

/// Whether it is named as a decoder that `encode` writes beside its outputs.
pub fn is_decoder(path: &Path) -> bool {
    [Style::Arithmetic, Style::Words].iter().any(|style| path.ends_with(style.decoder_file()))
}

pub fn is_gzipped(path: &Path) -> bool {
    GZIP_EXTENSIONS.iter().any(|extension| has_extension(path, extension))
}

/// `a.3ds` gives `a.wrl`.
pub fn imported(input: &Path) -> OsString {
    let mut name = split_any(input).0.as_os_str().to_owned();
    name.push(".wrl");
    name
}

/// `a.wrl` gives `a.coded.wrl`.
pub fn coded(input: &Path) -> OsString {
    let (stem, extension) = split_any(input);
    join(stem, CODED, extension)
}

/// `a.coded.wrl` gives `a.decoded.wrl`. With `a.wrl`, `--force` would put a lossy copy in place of
/// the original.
pub fn decoded(input: &Path) -> OsString {
    let (stem, extension) = split_any(input);
    join(without(stem, CODED).unwrap_or(stem), DECODED, extension)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn default_names() {
        for (input, stem, extension) in [
            ("dir/a.wrl", "a", "wrl"),
            ("A B.WRL.GZ", "A B", "wrl"),
            ("v1.2.wrz", "v1.2", "wrl"),
            ("a.x3dvz", "a", "x3dv"),
            ("a.txt.gz", "a.txt", "wrl"),
            ("a.3DS", "a", "wrl"),
            ("a.DAE.gz", "a", "wrl"),
            ("a", "a", "wrl"),
        ] {
            let name = coded(Path::new(input));
            assert_eq!(name, *format!("{stem}.coded.{extension}"));
            assert!(is_coded(Path::new(&name)) && !is_coded(Path::new(input)));
            assert_eq!(decoded(Path::new(&name)), *format!("{stem}.decoded.{extension}"));
        }
    }
}

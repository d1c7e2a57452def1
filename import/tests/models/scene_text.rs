//! Imports a model, and reads values back from its scene.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

use glam::Vec2;
use vrmlcode_import::{Error, Imported, Options};

/// Larger files would slow a fuzzer down.
const LARGEST_SEED: usize = 16 << 10;

/// The library's `import`. If `VRMLCODE_SEEDS` names a folder, sound files are kept there as seeds
/// for the fuzz targets.
pub fn import(file: &[u8], options: &Options) -> Result<Imported, Error> {
    let imported = vrmlcode_import::import(file, options)?;
    if let Some(folder) = std::env::var_os("VRMLCODE_SEEDS").filter(|_| file.len() <= LARGEST_SEED)
    {
        let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(file);
        std::fs::write(Path::new(&folder).join(format!("{hash:016x}")), file).unwrap();
    }
    Ok(imported)
}

pub fn scene(file: &[u8]) -> String {
    import(file, &Options::default()).unwrap().text
}

pub fn fault(file: &[u8]) -> String {
    import(file, &Options::default()).unwrap_err().to_string()
}

/// The numbers of the first such field after `mark`.
#[track_caller]
pub fn field(scene: &str, mark: &str, name: &str) -> Vec<f32> {
    let (_, rest) = scene.split_once(mark).unwrap_or_else(|| panic!("no {mark} in {scene}"));
    let words = rest.split([' ', '\n', ',', '[']).filter(|word| !word.is_empty());
    words.skip_while(|&word| word != name).skip(1).map_while(|word| word.parse().ok()).collect()
}

#[track_caller]
pub fn assert_near(found: &[f32], expected: &[f32]) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

/// Where the scene's TextureTransform puts a texture coordinate, by the formula of VRML97.
pub fn transformed(scene: &str, coordinate: [f32; 2]) -> [f32; 2] {
    let value = |name| field(scene, "TextureTransform", name);
    let pair = |name, default| {
        Some(value(name))
            .filter(|pair| pair.len() == 2)
            .map_or(default, |pair| Vec2::from_slice(&pair))
    };
    let turn = Vec2::from_angle(value("rotation").first().copied().unwrap_or(0.0));
    let shifted = Vec2::from(coordinate) + pair("translation", Vec2::ZERO);
    (pair("scale", Vec2::ONE) * turn.rotate(shifted)).into()
}

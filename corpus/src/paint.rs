//! Paints textures. A picture is a function from a point of the unit square to a colour,
//! with y upwards as in texture space.

use std::io;

use glam::{DVec2, dvec2};

/// A colour as `0xRRGGBB`.
pub type Rgb = u32;

/// Samples along each side of a pixel, to smooth edges.
const SAMPLES: u32 = 3;

/// Samples a picture into a PNG file.
pub fn png(width: u32, height: u32, picture: impl Fn(DVec2) -> Rgb) -> io::Result<Vec<u8>> {
    let size = dvec2(width.into(), height.into()) * f64::from(SAMPLES);
    let mut pixels = Vec::new();
    for row in (0..height).rev() {
        for column in 0..width {
            let mut sums = [0; 3];
            for sample in 0..SAMPLES * SAMPLES {
                let x = column * SAMPLES + sample % SAMPLES;
                let y = row * SAMPLES + sample / SAMPLES;
                let [_, channels @ ..] =
                    picture((dvec2(x.into(), y.into()) + 0.5) / size).to_be_bytes();
                for (sum, channel) in sums.iter_mut().zip(channels) {
                    *sum += u32::from(channel);
                }
            }
            pixels.extend(sums.map(|sum| (sum / (SAMPLES * SAMPLES)) as u8));
        }
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(file)
}

/// The colour of the first layer that covers the point, else `ground`.
pub fn layers<const N: usize>(layers: [(bool, Rgb); N], ground: Rgb) -> Rgb {
    layers.into_iter().find_map(|(covers, colour)| covers.then_some(colour)).unwrap_or(ground)
}

/// Whether `at` lies in an upright ellipse.
pub fn oval(at: DVec2, centre: [f64; 2], radii: [f64; 2]) -> bool {
    ((at - DVec2::from(centre)) / DVec2::from(radii)).length_squared() < 1.0
}

/// Whether `at` lies in an upright rectangle with rounded corners.
pub fn panel(at: DVec2, centre: [f64; 2], radii: [f64; 2]) -> bool {
    let offset = (at - DVec2::from(centre)) / DVec2::from(radii);
    (offset * offset * offset).length_squared() < 1.0
}

/// Whether `value` lies in every second one of `count` stripes over 0 to 1.
pub fn stripe(value: f64, count: f64) -> bool {
    (value * count).rem_euclid(2.0) < 1.0
}

/// The offset of `at` from the nearest centre of a brick pattern, in cells.
pub fn staggered(at: DVec2, columns: f64, rows: f64) -> DVec2 {
    let shift = if stripe(at.y, rows) { 0.5 } else { 0.0 };
    let cell = dvec2(at.x * columns + shift, at.y * rows);
    cell - cell.floor() - 0.5
}

/// Whether `at` lies in a four-pointed star about the origin.
pub fn sparkle(at: DVec2, radius: f64) -> bool {
    at.x.abs().sqrt() + at.y.abs().sqrt() < radius.sqrt()
}

/// The point with its left half folded onto the right, so that x counts from the middle.
pub fn mirrored(at: DVec2) -> DVec2 {
    dvec2((at.x - 0.5).abs(), at.y)
}

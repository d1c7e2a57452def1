//! `island.wrl`: a lighthouse at dusk, built of the kinds of node that worlds use besides
//! plain face sets.

use std::f64::consts::TAU;
use std::io;

use glam::{DVec2, DVec3, dvec2, dvec3};

use crate::File;
use crate::math::{Random, Swell, cos, ease, sin};
use crate::paint::{self, Rgb, layers, sparkle, stripe};
use crate::solid::Solid;
use crate::writer::{Writer, fixed};

const SETTING: &str = r#"Viewpoint { position 0 9 40 orientation 1 0 0 -0.06 fieldOfView 0.62 description "From the sea" }
NavigationInfo { type ["EXAMINE", "FLY"] headlight FALSE }
Background { skyColor [0.02 0.02 0.12, 0.08 0.08 0.3, 0.4 0.22 0.45, 0.98 0.55 0.35] skyAngle [1.25, 1.48, 1.6] }
DirectionalLight { direction 0.7 -0.4 -0.6 color 1 0.8 0.65 ambientIntensity 0.3 }
DirectionalLight { direction -0.6 -0.6 -0.4 color 0.4 0.5 0.9 intensity 0.6 }
DEF Wind TimeSensor { cycleInterval 1.6 loop TRUE }
DEF Night TimeSensor { cycleInterval 8 loop TRUE }
Shape {
  appearance Appearance { material Material { diffuseColor 0.08 0.22 0.42 emissiveColor 0.03 0.07 0.16 } }
  geometry Box { size 600 0.1 400 }
}"#;

/// The points come in through IS, so the face set cannot tell how many there are.
const PINE: &str = "PROTO Pine [
  exposedField SFVec3f place 0 0 0
  exposedField SFColor colour 0.1 0.4 0.2
  exposedField MFVec3f crown []
] {
  Transform { translation IS place children [
    Shape {
      appearance Appearance { material Material { diffuseColor 0.35 0.2 0.1 } }
      geometry Cylinder { radius 0.12 height 1.2 }
    }
    Shape {
      appearance Appearance { material Material { diffuseColor IS colour } }
      geometry IndexedFaceSet {
        coord Coordinate { point IS crown }
        coordIndex [0 1 6 -1 1 2 6 -1 2 3 6 -1 3 4 6 -1 4 5 6 -1 5 0 6 -1 5 4 3 2 1 0 -1]
      }
    }
  ] }
}";

/// Two face sets and a line set over one Coordinate.
const COTTAGE: &str = "Shape {
  appearance Appearance { material Material { diffuseColor 0.95 0.92 0.85 } }
  geometry IndexedFaceSet {
    coord DEF CottagePoints Coordinate { point [
      -1.6 -1 1.1, 1.6 -1 1.1, 1.6 -1 -1.1, -1.6 -1 -1.1,
      -1.6 1.5 1.1, 1.6 1.5 1.1, 1.6 1.5 -1.1, -1.6 1.5 -1.1, -1.6 2.6 0, 1.6 2.6 0,
      -0.35 0 1.11, 0.35 0 1.11, 0.35 1.15 1.11, -0.35 1.15 1.11] }
    coordIndex [0 1 5 4 -1 1 2 6 9 5 -1 2 3 7 6 -1 3 0 4 8 7 -1]
  }
}
Shape {
  appearance Appearance { material Material { diffuseColor 0.7 0.2 0.15 } }
  geometry IndexedFaceSet { coord USE CottagePoints coordIndex [4 5 9 8 -1 6 7 8 9 -1 10 11 12 13 -1] }
}
Shape {
  appearance Appearance { material Material { emissiveColor 0.2 0.1 0.1 } }
  geometry IndexedLineSet { coord USE CottagePoints coordIndex [4 8 7 -1 5 9 6 -1 8 9 -1 4 5 -1] }
}";

const GRID_SIDE: usize = 41;
const GRID_SPACING: f64 = 0.9;
/// The height of the level ground that the buildings stand on.
const PLATEAU: f64 = 3.5;
const STARS: usize = 400;
const PINES: usize = 16;
const FLAG_COLUMNS: usize = 11;
const FLAG_ROWS: usize = 6;
const FLAG_KEYS: usize = 9;

/// The scene and its flag's texture.
pub fn files(seed: u64) -> io::Result<Vec<File>> {
    let random = &mut Random::new(seed);
    let hills = Swell::new(random, 0.3);
    let height = |at: DVec2| {
        let rough = 1.3 * hills.at(dvec3(at.x, 0.0, at.y)) * ease(5.0, 9.0, at.length());
        PLATEAU + rough - (PLATEAU + 2.5) * ease(4.0, 20.0, at.length())
    };
    let mut text = Vec::new();
    let out = &mut Writer::new(&mut text, "Lighthouse island")?;
    out.line(PINE)?;
    out.line(SETTING)?;
    write_terrain(out, height)?;
    write_stars(out, random)?;
    write_pines(out, random, height)?;
    write_lighthouse(out)?;
    out.open(format!("Transform {{ translation 1 {PLATEAU} 2 rotation 0 1 0 -0.5 children ["))?;
    out.line(COTTAGE)?;
    out.close("] }")?;
    write_flag(out)?;
    Ok(vec![
        File::new("island.wrl", text),
        File::new("island-flag.png", paint::png(128, 80, flag_picture)?),
    ])
}

fn write_terrain(out: &mut Writer, height: impl Fn(DVec2) -> f64) -> io::Result<()> {
    let start = -GRID_SPACING * (GRID_SIDE - 1) as f64 / 2.0;
    let heights: Vec<_> = (0..GRID_SIDE * GRID_SIDE)
        .map(|cell| {
            height(
                start + GRID_SPACING * dvec2((cell % GRID_SIDE) as f64, (cell / GRID_SIDE) as f64),
            )
        })
        .collect();
    let (sand, grass) = (dvec3(0.9, 0.8, 0.55), dvec3(0.3, 0.6, 0.25));
    out.open(format!("Transform {{ translation {start} 0 {start} children Shape {{"))?;
    out.line("appearance Appearance { material Material { } }")?;
    out.open("geometry ElevationGrid {")?;
    out.line(format!(
        "xDimension {GRID_SIDE} zDimension {GRID_SIDE} \
         xSpacing {GRID_SPACING} zSpacing {GRID_SPACING} creaseAngle 1"
    ))?;
    out.array("height", heights.iter().map(|&height| fixed(3, [height])))?;
    out.node(
        "color Color",
        "color",
        heights.iter().map(|&height| fixed(2, sand.lerp(grass, ease(0.4, 1.4, height)))),
    )?;
    out.close("}")?;
    out.close("} }")
}

fn write_stars(out: &mut Writer, random: &mut Random) -> io::Result<()> {
    let star = |_| {
        let (bearing, rise) = (random.between(0.0, TAU), random.between(0.12, 0.7));
        fixed(1, 300.0 * dvec3(cos(rise) * sin(bearing), sin(rise), cos(rise) * cos(bearing)))
    };
    out.open("Shape { geometry PointSet {")?;
    out.node("coord Coordinate", "point", (0..STARS).map(star))?;
    out.node(
        "color Color",
        "color",
        (0..STARS).map(|_| fixed(2, random.between(0.6, 0.9) + random.offset(0.1))),
    )?;
    out.close("} }")
}

fn write_pines(
    out: &mut Writer,
    random: &mut Random,
    height: impl Fn(DVec2) -> f64,
) -> io::Result<()> {
    for pine in 0..PINES {
        // The side towards the viewpoint stays open.
        let bearing = 0.7 + (TAU - 1.4) * pine as f64 / (PINES - 1) as f64;
        let at = random.between(6.5, 10.5) * dvec2(sin(bearing), cos(bearing));
        let colour = dvec3(0.12, 0.42, 0.22) + random.offset(0.06);
        out.open(format!(
            "Pine {{ place {} colour {}",
            fixed(2, [at.x, height(at), at.y]),
            fixed(2, colour)
        ))?;
        let tip = dvec3(0.0, random.between(2.2, 3.4), 0.0);
        let rim = (0..6)
            .map(|side| TAU * f64::from(side) / 6.0)
            .map(|angle| dvec3(0.9 * sin(angle), 0.5, 0.9 * cos(angle)));
        out.array("crown", rim.chain([tip]).map(|point| fixed(3, point + random.offset(0.1))))?;
        out.close("}")?;
    }
    Ok(())
}

fn write_lighthouse(out: &mut Writer) -> io::Result<()> {
    let shaft = (0..=5).map(f64::from).map(|level| [1.5 - 0.12 * level, 1.5 * level]);
    let top = [[1.35, 7.8], [1.35, 8.1], [0.3, 8.1], [0.3, 9.3], [1.2, 9.3], [0.05, 10.3]];
    let tower = Solid::lathe(14, &shaft.chain(top).collect::<Vec<_>>());
    out.open(format!("Transform {{ translation -2.5 {PLATEAU} 0 children ["))?;
    out.open("Shape { appearance Appearance { material Material { } } geometry IndexedFaceSet {")?;
    out.line(
        "creaseAngle 0.6 colorPerVertex FALSE color Color { color [0.85 0.15 0.15, 1 0.98 0.92] }",
    )?;
    tower.write_faces(out)?;
    out.array("colorIndex", tower.bands.iter().map(|band| band % 2))?;
    out.close("} }")?;
    out.line(
        "Transform { translation 0 8.7 0 children Shape {
  appearance Appearance { material DEF Lamp Material { diffuseColor 0 0 0 emissiveColor 1 0.9 0.4 } }
  geometry Cylinder { radius 0.75 height 1.2 } } }
DEF Glow PointLight { location 3 8 5 color 1 0.85 0.5 intensity 0.3 attenuation 1 0 0.01 }",
    )?;
    out.close("] }")?;

    let keys: Vec<_> = (0..=40).map(|key| f64::from(key) / 40.0).collect();
    let pulse = |key: f64| 0.5 + 0.4 * cos(2.0 * TAU * key) + 0.1 * cos(5.0 * TAU * key);
    let (dim, bright) = (dvec3(0.5, 0.2, 0.05), dvec3(1.0, 0.95, 0.55));
    write_interpolator(out, "LampColour ColorInterpolator", &keys, |key| {
        [fixed(3, dim.lerp(bright, pulse(key)))]
    })?;
    write_interpolator(out, "GlowLevel ScalarInterpolator", &keys, |key| {
        [fixed(3, [0.3 * pulse(key)])]
    })?;
    out.routes("Night", "LampColour", "Lamp.emissiveColor")?;
    out.routes("Night", "GlowLevel", "Glow.intensity")
}

fn write_interpolator<Values>(
    out: &mut Writer,
    name_and_type: &str,
    keys: &[f64],
    values: impl Fn(f64) -> Values,
) -> io::Result<()>
where
    Values: IntoIterator<Item: std::fmt::Display>,
{
    out.open(format!("DEF {name_and_type} {{"))?;
    out.array("key", keys.iter().map(|&key| fixed(4, [key])))?;
    out.array("keyValue", keys.iter().copied().flat_map(values))?;
    out.close("}")
}

/// Where a point of the flag's texture is at `phase` of the wind's loop.
fn cloth(at: DVec2, phase: f64) -> DVec3 {
    let wave = TAU * (1.3 * at.x - 0.2 * at.y - phase);
    dvec3(3.6 * at.x, 2.2 * at.y + at.x * (0.12 * cos(wave) - 0.25), 0.45 * at.x * sin(wave))
}

fn cloth_normal(at: DVec2, phase: f64) -> DVec3 {
    let slope = |axis: DVec2| cloth(at + 0.001 * axis, phase) - cloth(at - 0.001 * axis, phase);
    slope(DVec2::X).cross(slope(DVec2::Y)).normalize()
}

fn flag_picture(at: DVec2) -> Rgb {
    let star = sparkle((at - dvec2(0.25, 0.5)) * dvec2(1.6, 1.0), 0.42);
    layers([(star, 0xffd23f), (at.x < 0.5, 0x1f4fb0), (stripe(at.y, 5.0), 0xee3a4f)], 0xfffaf0)
}

fn write_flag(out: &mut Writer) -> io::Result<()> {
    let last = dvec2((FLAG_COLUMNS - 1) as f64, (FLAG_ROWS - 1) as f64);
    let grid = || {
        (0..FLAG_COLUMNS * FLAG_ROWS)
            .map(|point| dvec2((point % FLAG_COLUMNS) as f64, (point / FLAG_COLUMNS) as f64) / last)
    };
    let points = |phase| grid().map(move |at| fixed(3, cloth(at, phase)));
    let normals = |phase| grid().map(move |at| fixed(3, cloth_normal(at, phase)));
    let quads = (0..FLAG_COLUMNS * (FLAG_ROWS - 1))
        .filter(|point| point % FLAG_COLUMNS < FLAG_COLUMNS - 1)
        .map(|point| [point, point + 1, point + FLAG_COLUMNS + 1, point + FLAG_COLUMNS]);

    out.open(format!("Transform {{ translation 4 {} 1 children [", PLATEAU + 5.0))?;
    out.line(
        "Transform { translation 0 -1.5 0 children Shape {
  appearance Appearance { material Material { } } geometry Cylinder { radius 0.07 height 7.6 } } }",
    )?;
    out.open("Shape {")?;
    out.line(
        "appearance Appearance { material Material { diffuseColor 1 1 1 } \
         texture ImageTexture { url \"island-flag.png\" repeatS FALSE repeatT FALSE } }",
    )?;
    out.open("geometry IndexedFaceSet {")?;
    out.line("solid FALSE")?;
    out.node("coord DEF FlagPoints Coordinate", "point", points(0.0))?;
    out.node("normal DEF FlagNormals Normal", "vector", normals(0.0))?;
    out.node("texCoord TextureCoordinate", "point", grid().map(|at| fixed(3, at)))?;
    out.indices("coordIndex", quads)?;
    out.close("}")?;
    out.close("}")?;
    out.close("] }")?;

    let keys: Vec<_> = (0..FLAG_KEYS).map(|key| key as f64 / (FLAG_KEYS - 1) as f64).collect();
    write_interpolator(out, "FlagShape CoordinateInterpolator", &keys, points)?;
    write_interpolator(out, "FlagShading NormalInterpolator", &keys, normals)?;
    out.routes("Wind", "FlagShape", "FlagPoints.point")?;
    out.routes("Wind", "FlagShading", "FlagNormals.vector")
}

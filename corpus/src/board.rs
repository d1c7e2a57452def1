//! `board.wrl`: a small circuit board in millimetres, as a CAD program would export it.
//!
//! The chip's pins are copies with their place baked into the points, and the header's pins
//! are instances, because exporters do both.

use std::f64::consts::FRAC_PI_2;
use std::io;

use glam::{DVec3, dvec3};

use crate::File;
use crate::math::{cos, sin, yaw};
use crate::solid::Solid;
use crate::writer::{Writer, fixed};

const SETTING: &str = r#"Viewpoint { position 17 25 34 orientation -0.77 0.61 0.19 0.76 fieldOfView 0.6 description "Corner" }
NavigationInfo { type "EXAMINE" }
Background { skyColor 0.9 0.92 0.95 }
DirectionalLight { direction 0.3 -1 -0.2 intensity 0.45 }"#;

const PINS_A_SIDE: u8 = 5;
const PIN_PITCH: f64 = 1.27;
const HEADER_PINS: u8 = 6;
const HEADER_PITCH: f64 = 2.54;

type Colour = [f64; 3];
const GREEN: Colour = [0.05, 0.42, 0.25];
const BLACK: Colour = [0.16, 0.16, 0.18];
const BLUE: Colour = [0.12, 0.25, 0.65];
const TIN: Colour = [0.78, 0.79, 0.82];
const GOLD: Colour = [0.86, 0.68, 0.25];
const RED: Colour = [0.85, 0.12, 0.1];

/// The scene. Nothing in it is random.
pub fn file() -> io::Result<File> {
    let mut text = Vec::new();
    let out = &mut Writer::new(&mut text, "Circuit board")?;
    out.line(SETTING)?;
    write_part(out, "Board", &slab(15.0, 10.0, 2.0, 6, &[[0.0, -1.6], [0.0, 0.0]]), &[GREEN])?;
    write_chip(out, dvec3(-3.0, 0.0, 2.5))?;
    write_header(out, dvec3(-8.0, 0.0, -7.0))?;
    write_capacitor(out, dvec3(9.0, 0.0, -2.5))?;
    write_lamp(out, dvec3(7.5, 0.0, 5.5))?;
    write_spacers(out)?;
    Ok(File::new("board.wrl", text))
}

/// A rectangle whose corners are arcs of `segments`, swept through insets and heights.
fn slab(half_x: f64, half_z: f64, radius: f64, segments: u8, levels: &[[f64; 2]]) -> Solid {
    let outline = |&[inset, height]: &[f64; 2]| {
        let mut points = Vec::new();
        for (quarter, [x, z]) in
            [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]].into_iter().enumerate()
        {
            let centre =
                dvec3(x * (half_x - radius - inset), height, z * (half_z - radius - inset));
            points.extend((0..=segments).map(|step| {
                let angle = FRAC_PI_2 * (quarter as f64 + f64::from(step) / f64::from(segments));
                centre + radius * dvec3(sin(angle), 0.0, cos(angle))
            }));
        }
        points
    };
    Solid::skin(&levels.iter().map(outline).collect::<Vec<_>>())
}

fn write_chip(out: &mut Writer, centre: DVec3) -> io::Result<()> {
    let body = slab(3.8, 2.6, 0.25, 1, &[[0.2, 0.2], [0.0, 0.9], [0.0, 1.3], [0.5, 1.9]]);
    write_part(out, "Chip", &body.mapped(|point| point + centre), &[BLACK])?;
    // A gull wing as reach and height: one concave polygon on each flank.
    let wing = [
        [2.5, 1.0],
        [3.0, 1.0],
        [3.1, 0.9],
        [3.2, 0.2],
        [3.45, 0.0],
        [4.2, 0.0],
        [4.2, 0.2],
        [3.52, 0.2],
        [3.4, 0.3],
        [3.3, 1.0],
        [3.08, 1.2],
        [2.5, 1.2],
    ];
    let flanks = [0.22, -0.22].map(|x| wing.map(|[z, y]| dvec3(x, y, z)).to_vec());
    for pin in 0..2 * PINS_A_SIDE {
        let along = (f64::from(pin % PINS_A_SIDE) - f64::from(PINS_A_SIDE - 1) / 2.0) * PIN_PITCH;
        let turn = yaw(2.0 * FRAC_PI_2 * f64::from(pin / PINS_A_SIDE));
        let solid = Solid::skin(&flanks).mapped(|point| centre + turn * (point + DVec3::X * along));
        write_part(out, &format!("Pin{}", pin + 1), &solid, &[TIN])?;
    }
    Ok(())
}

fn write_header(out: &mut Writer, start: DVec3) -> io::Result<()> {
    let place = |pin| fixed(2, start + DVec3::X * HEADER_PITCH * f64::from(pin));
    out.open(format!(
        "Transform {{ translation {} children DEF Header Group {{ children [",
        place(0)
    ))?;
    write_part(out, "Housing", &slab(1.27, 1.27, 0.4, 1, &[[0.0, 0.0], [0.0, 2.5]]), &[BLACK])?;
    let post = Solid::lathe(4, &[[0.45, 2.5], [0.45, 6.6], [0.2, 7.0]])
        .mapped(|point| yaw(FRAC_PI_2 / 2.0) * point);
    write_part(out, "Post", &post, &[GOLD])?;
    out.close("] } }")?;
    (1..HEADER_PINS).try_for_each(|pin| {
        out.line(format!("Transform {{ translation {} children USE Header }}", place(pin)))
    })
}

fn write_capacitor(out: &mut Writer, centre: DVec3) -> io::Result<()> {
    let wall = [[3.0, 0.0], [3.0, 0.8], [2.7, 1.1], [3.0, 1.4], [3.0, 6.6]];
    let top = [[2.6, 7.0], [2.1, 7.0], [2.1, 6.8]];
    let can = Solid::lathe(24, &[&wall[..], &top].concat()).mapped(|point| point + centre);
    write_part(out, "Capacitor", &can, &[BLUE, BLUE, BLUE, BLUE, BLUE, BLUE, TIN])
}

fn write_lamp(out: &mut Writer, centre: DVec3) -> io::Result<()> {
    let dome = (0..5)
        .map(|step| f64::from(step) * FRAC_PI_2 / 4.5)
        .map(|angle| [1.5 * cos(angle), 3.0 + 1.5 * sin(angle)]);
    let profile: Vec<_> = [[1.9, 0.0], [1.9, 0.7], [1.5, 0.7]].into_iter().chain(dome).collect();
    write_part(out, "Lamp", &Solid::lathe(20, &profile).mapped(|point| point + centre), &[RED])
}

fn write_spacers(out: &mut Writer) -> io::Result<()> {
    let profile = [[1.6, 0.0], [1.6, 1.2], [0.9, 1.2], [0.9, 0.0], [1.6, 0.0]];
    let corners = [[-12.5, -7.5], [12.5, -7.5], [12.5, 7.5], [-12.5, 7.5]];
    corners.into_iter().enumerate().try_for_each(|(number, [x, z])| {
        let spacer = Solid::lathe(16, &profile).mapped(|point| point + dvec3(x, 0.0, z));
        write_part(out, &format!("Spacer{number}"), &spacer, &[GOLD])
    })
}

/// Writes a solid and its edge lines, in one colour or in one colour for each band.
pub fn write_part(
    out: &mut Writer,
    name: &str,
    solid: &Solid,
    colours: &[Colour],
) -> io::Result<()> {
    out.open(format!("DEF {name} Shape {{"))?;
    let material = format!("diffuseColor {} specularColor 0.2 0.2 0.2", fixed(2, colours[0]));
    out.line(format!("appearance Appearance {{ material Material {{ {material} }} }}"))?;
    out.open("geometry IndexedFaceSet {")?;
    out.line("convex FALSE")?;
    solid.write_faces(out)?;
    solid.write_normals(out)?;
    if colours.len() > 1 {
        out.line("colorPerVertex FALSE")?;
        out.node("color Color", "color", solid.bands.iter().map(|&band| fixed(2, colours[band])))?;
    }
    out.close("}")?;
    out.close("}")?;
    write_edges(out, solid)
}

/// Writes a solid's creases as a line set, with only the points that they use.
fn write_edges(out: &mut Writer, solid: &Solid) -> io::Result<()> {
    let mut lines = solid.creases();
    if lines.is_empty() {
        return Ok(());
    }
    let mut used = lines.concat();
    used.sort_unstable();
    used.dedup();
    for point in lines.iter_mut().flatten() {
        *point = used.partition_point(|other| other < point);
    }
    out.open("Shape {")?;
    out.line("appearance Appearance { material Material { emissiveColor 0.03 0.03 0.05 } }")?;
    out.open("geometry IndexedLineSet {")?;
    out.node("coord Coordinate", "point", used.iter().map(|&point| fixed(4, solid.points[point])))?;
    out.indices("coordIndex", lines)?;
    out.close("}")?;
    out.close("}")
}

//! Arbitrary animated hierarchies are coded, and no vertex strays past the motion tolerance.

use std::f32::consts::PI;
use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use vrmlcode_scene::{Options, Reason, Verdict, encode, verify};

use crate::model::write_rows;
use crate::{file, options, seeded};

const PRELUDE: &str = "PROTO Joint [exposedField SFRotation rotation 0 0 1 0
    exposedField SFVec3f translation 0 0 0 exposedField SFVec3f scale 1 1 1
    field SFVec3f center 0 0 0 field MFNode children []]
  { Transform { rotation IS rotation translation IS translation scale IS scale
    center IS center children IS children } }
  DEF Clock0 TimeSensor {} DEF Clock1 TimeSensor {}\n";

#[derive(Clone, Debug)]
struct Track {
    kind: &'static str,
    field: &'static str,
    clock: u8,
    arrays: String,
}

#[derive(Clone, Debug)]
struct Joint {
    /// One of the earlier joints.
    parent: Index,
    is_proto: bool,
    /// If it is shown a second time, how much magnified.
    echo: Option<f32>,
    fields: String,
    points: [[f32; 3]; 4],
    tracks: Vec<Track>,
}

fn arrays<const WIDTH: usize>(keys: &[f32], values: &[[f32; WIDTH]]) -> String {
    let keys: Vec<_> = keys.iter().map(|&key| [key]).collect();
    let mut text = String::new();
    write_rows(&mut text, "key", &keys, "").unwrap();
    write_rows(&mut text, "keyValue", values, ",").unwrap();
    text
}

/// Keys in whole frames or at any times, with steps and pauses, and sometimes a closed loop.
fn track<const WIDTH: usize>(
    kind: &'static str,
    field: &'static str,
    value: impl Strategy<Value = [f32; WIDTH]>,
) -> impl Strategy<Value = Track> {
    let gap = prop_oneof![4 => (0..4_u8).prop_map(f32::from), 1 => 0.0_f32..3.0];
    let steps = vec((gap, value, prop::bool::weighted(0.2)), 2..12);
    (steps, any::<bool>(), 0..2_u8).prop_map(move |(steps, loops, clock)| {
        let (mut keys, mut values, mut time) = (Vec::new(), Vec::new(), 0.0);
        for (gap, value, pause) in steps {
            time += gap;
            keys.push(time / 37.0);
            values.push(values.last().copied().filter(|_| pause).unwrap_or(value));
        }
        if loops {
            keys.push(1.0);
            values.push(values[0]);
        }
        Track { kind, field, clock, arrays: arrays(&keys, &values) }
    })
}

fn vector(reach: f32) -> impl Strategy<Value = [f32; 3]> {
    prop::array::uniform3(-reach..reach)
}

fn turn(angle: f32) -> impl Strategy<Value = [f32; 4]> {
    (vector(1.0), -angle..angle).prop_map(|([x, y, z], angle)| [x, y, z, angle])
}

fn scale() -> impl Strategy<Value = [f32; 3]> {
    prop::array::uniform3(prop_oneof![4 => Just(1.0), 3 => 0.2_f32..4.0, 1 => Just(-1.5)])
}

fn joint(tracks: impl Strategy<Value = Vec<Track>>) -> impl Strategy<Value = Joint> {
    let spell =
        |numbers: &[f32]| numbers.iter().map(|number| format!(" {number}")).collect::<String>();
    let fields =
        (vector(3.0), turn(PI), scale(), vector(1.0)).prop_map(move |(to, by, scale, about)| {
            let [to, by, scale, about] = [&to[..], &by, &scale, &about].map(spell);
            format!("translation{to} rotation{by} scale{scale} center{about}")
        });
    let echo = prop::option::weighted(0.2, 0.1_f32..10.0);
    let points = prop::array::uniform4(vector(1.0));
    (any::<Index>(), any::<bool>(), echo, fields, points, tracks).prop_map(
        |(parent, is_proto, echo, fields, points, tracks)| Joint {
            parent,
            is_proto,
            echo,
            fields,
            points,
            tracks,
        },
    )
}

fn any_tracks() -> impl Strategy<Value = Vec<Track>> {
    let any_track = prop_oneof![
        3 => track("Orientation", "rotation", turn(PI)),
        1 => track("Position", "translation", vector(5.0)),
        1 => track("Position", "scale", scale()),
        1 => track("Coordinate", "point", prop::array::uniform12(-2.0_f32..2.0)),
    ];
    vec(any_track, 0..4)
}

/// Rotations that real files have and the standard does not foresee.
fn odd_track() -> impl Strategy<Value = Track> {
    let half_turn = select(&[0.0, PI, -PI, PI - 1e-3, PI + 1e-3, PI - 0.02, 2.0 * PI][..]);
    let value = prop_oneof![
        turn(20.0),
        (-4.0_f32..4.0).prop_map(|angle| [0.0, 0.0, 0.0, angle]),
        half_turn.prop_map(|angle| [0.0, 1.0, 0.0, angle]),
    ];
    let keys = vec(0.0_f32..1.0, 1..8);
    (keys, vec(value, 1..8), any::<bool>(), any::<bool>()).prop_map(
        |(mut keys, mut values, sorted, matched)| {
            if sorted {
                keys.sort_by(f32::total_cmp);
            }
            if matched {
                values.resize(keys.len(), values[0]);
            }
            Track {
                kind: "Orientation",
                field: "rotation",
                clock: 0,
                arrays: arrays(&keys, &values),
            }
        },
    )
}

fn write_joint(text: &mut String, joints: &[Joint], parents: &[usize], index: usize) {
    let joint = &joints[index];
    let node = if joint.is_proto { "Joint" } else { "Transform" };
    *text += &format!(
        "DEF J{index} {node} {{ {} children [Shape {{ geometry IndexedFaceSet {{
           coordIndex [2 1 0 -1 0 1 3 -1 1 2 3 -1 2 0 3 -1] coord DEF P{index} Coordinate {{",
        joint.fields
    );
    write_rows(text, "point", &joint.points, ",").unwrap();
    *text += " } } }\n";
    for child in (1..joints.len()).filter(|&child| parents[child] == index) {
        write_joint(text, joints, parents, child);
    }
    *text += "] }\n";
    if let Some(size) = joint.echo {
        writeln!(text, "Transform {{ scale {size} 1 {size} children USE J{index} }}").unwrap();
    }
}

fn scene(joints: &[Joint], parent: impl Fn(usize) -> usize) -> Vec<u8> {
    let parents: Vec<_> = std::iter::once(0).chain((1..joints.len()).map(parent)).collect();
    let mut text = PRELUDE.to_owned();
    write_joint(&mut text, joints, &parents, 0);
    for (index, joint) in joints.iter().enumerate() {
        for (number, Track { kind, field, clock, arrays }) in joint.tracks.iter().enumerate() {
            let target = if *field == "point" { 'P' } else { 'J' };
            let name = format!("T{index}_{number}");
            text += &format!(
                "DEF {name} {kind}Interpolator {{ {arrays} }}
                 ROUTE Clock{clock}.fraction_changed TO {name}.set_fraction
                 ROUTE {name}.value_changed TO {target}{index}.set_{field}\n"
            );
        }
    }
    file(text)
}

fn round_trip(
    scene: &[u8],
    mut options: Options,
    may_stay_plain: bool,
) -> Result<Verdict, TestCaseError> {
    options.code_all = true;
    let encoded = encode(scene, &options)?;
    let is_fine = |reason: &Reason| may_stay_plain && matches!(reason, Reason::Uncodable(_));
    let plain = &encoded.report.plain;
    prop_assert!(plain.iter().all(|node| is_fine(&node.reason)), "{plain:?}");
    let verdict = verify(scene, &encoded.text, &options)?;
    prop_assert!(
        verdict.holds(),
        "{} in\n{}",
        verdict.violations[0],
        String::from_utf8_lossy(scene)
    );
    Ok(verdict)
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn hierarchies_stay_within_the_tolerance(
        joints in vec(joint(any_tracks()), 1..8),
        tolerance in prop::option::of(select(&[0.003, 0.05, 1.0][..])),
    ) {
        let scene = scene(&joints, |child| joints[child].parent.index(child));
        round_trip(&scene, options(|options| options.motion_tolerance = tolerance), false)?;
    }

    #[test]
    fn odd_tracks_come_back_or_stay_plain(joints in vec(joint(vec(odd_track(), 1..3)), 1..4)) {
        round_trip(&scene(&joints, |child| child - 1), Options::default(), true)?;
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_chain_of_seven_joints_uses_a_fifth_of_its_tolerance(
        swings in vec((vector(0.5), vector(12.0), any::<Index>()), 7),
    ) {
        let keys: Vec<f32> = (0..=100_u8).map(|key| f32::from(key) / 100.0).collect();
        let link = |&(reach, pace, parent): &([f32; 3], [f32; 3], Index)| {
            let swing = |time: &f32| {
                let [x, y, z] = [0, 1, 2].map(|axis| reach[axis] * (pace[axis] * time + 1.0).sin());
                [x, y, z, x.hypot(y).hypot(z)]
            };
            let arrays = arrays(&keys, &keys.iter().map(swing).collect::<Vec<_>>());
            Joint {
                parent,
                is_proto: false,
                echo: None,
                fields: "translation 0 1 0".into(),
                points: [[0.1, 0.0, 0.0], [-0.1, 0.0, 0.0], [0.0, 0.0, 0.1], [0.0, 1.0, 0.0]],
                tracks: vec![Track { kind: "Orientation", field: "rotation", clock: 0, arrays }],
            }
        };
        let joints: Vec<_> = swings.iter().map(link).collect();
        let verdict = round_trip(&scene(&joints, |child| child - 1), Options::default(), false)?;
        let motion = verdict.motion.expect("the keys are rounded");
        let share = motion.distance / motion.tolerance.expect("the chain has a size");
        prop_assert!((0.2..=1.0).contains(&share), "{share}");
    }
}

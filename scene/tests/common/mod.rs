//! Scenes and checks that the test files share.
#![allow(dead_code, reason = "each test file uses its own part")]

use vrmlcode_scene::{Encoded, Options, decode, encode, unpack, verify};
use vrmlcode_vrml::parse;

pub const HEADER: &str = "#VRML V2.0 utf8\n";

pub fn code_all() -> Options {
    with(|options| options.code_all = true)
}

pub fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// A scene before and after a round trip that `verify` accepts.
pub struct Trip {
    pub original: Vec<u8>,
    pub encoded: Encoded,
    pub decoded: Vec<u8>,
}

impl Trip {
    pub fn new(input: &[u8], options: &Options) -> Self {
        let encoded = encode(input, options).unwrap();
        let verdict = verify(input, &encoded.text, options).unwrap();
        assert!(verdict.holds(), "{:?}", verdict.violations);
        let failed =
            encoded.report.plain.iter().find(|node| node.reason.kind() == "failed the self-check");
        assert_eq!(failed, None);
        Self {
            original: unpack(input, &Default::default()).unwrap().into_owned(),
            decoded: decode(&encoded.text).unwrap(),
            encoded,
        }
    }

    /// Codes everything in a scene given without its header.
    pub fn of(body: &str) -> Self {
        Self::new(format!("{HEADER}{body}").as_bytes(), &code_all())
    }

    pub fn coded_count(&self) -> usize {
        self.encoded.report.types.iter().map(|count| count.coded).sum()
    }

    pub fn coded_text(&self) -> String {
        String::from_utf8_lossy(&self.encoded.text).into_owned()
    }

    /// The first reason or note of the report.
    pub fn remark(&self) -> String {
        let report = &self.encoded.report;
        let reasons = report.plain.iter().map(|node| node.reason.to_string());
        reasons.chain(report.notes.iter().map(ToString::to_string)).next().unwrap_or_default()
    }

    /// The numbers of the `nth` field called `name`, before and after.
    pub fn numbers(&self, name: &str, nth: usize) -> [Vec<f32>; 2] {
        [&self.original, &self.decoded].map(|text| numbers(text, name, nth))
    }

    /// Asserts that an array comes back in its order, within `bound`.
    pub fn assert_in_order(&self, name: &str, nth: usize, bound: f32) {
        let [before, after] = self.numbers(name, nth);
        assert_eq!(before.len(), after.len());
        let worst =
            before.iter().zip(&after).map(|(old, new)| (old - new).abs()).fold(0.0, f32::max);
        assert!(worst <= bound, "{name} is off by {worst}");
    }
}

pub fn numbers(text: &[u8], name: &str, nth: usize) -> Vec<f32> {
    let document = parse(text).unwrap();
    let field = document
        .nodes()
        .filter_map(|node| node.field(name))
        .filter(|field| field.is_binding().is_none())
        .nth(nth)
        .unwrap();
    if name.ends_with("Index") {
        field.ints().unwrap().into_iter().map(|index| index as f32).collect()
    } else {
        field.floats().unwrap()
    }
}

pub fn faces(index: &[f32]) -> Vec<&[f32]> {
    index.split(|&corner| corner < 0.0).filter(|face| !face.is_empty()).collect()
}

pub fn contains(text: &[u8], part: impl AsRef<[u8]>) -> bool {
    text.windows(part.as_ref().len()).any(|window| window == part.as_ref())
}

/// The points of a bumpy sheet of `side` by `side` points, from `left` to `left + width`.
pub fn sheet_points(side: usize, left: f32, width: f32) -> String {
    let point = |index: usize| {
        let along = |step: usize| step as f32 / (side - 1) as f32;
        let (x, y) = (left + width * along(index % side), along(index / side));
        format!("{x} {y} {}", (3.0 * x).sin() * (2.0 * y).cos() / 7.0)
    };
    format!("[{}]", (0..side * side).map(point).collect::<Vec<_>>().join(", "))
}

/// The sheet's triangles, in an order that no traversal would give.
pub fn sheet_index(side: usize) -> String {
    let cells = (side - 1) * (side - 1);
    let scattered = (0..cells).step_by(2).rev().chain((1..cells).step_by(2));
    let cell = |cell: usize| {
        let low = cell / (side - 1) * side + cell % (side - 1);
        let high = low + side;
        format!("{low} {} {} -1 {low} {} {high} -1", low + 1, high + 1, high + 1)
    };
    format!("[{}]", scattered.map(cell).collect::<Vec<_>>().join(" "))
}

/// A Shape with a sheet, and `extra` fields on its face set.
pub fn sheet(side: usize, left: f32, width: f32, extra: &str) -> String {
    let (points, index) = (sheet_points(side, left, width), sheet_index(side));
    format!(
        "Shape {{ geometry DEF F IndexedFaceSet {{ coord DEF C Coordinate {{ point {points} }} coordIndex {index} {extra} }} }}\n"
    )
}

pub fn small_sheet(extra: &str) -> String {
    sheet(5, 0.0, 1.0, extra)
}

pub const TRACK: &str =
    "DEF P PositionInterpolator { key [0 0.5 1] keyValue [0 0 0, 1.2345678 2 3, 4 5 6] }\n";

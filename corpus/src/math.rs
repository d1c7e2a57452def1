//! Arithmetic that gives the same bits on every platform.
//!
//! The standard library's trigonometry is the operating system's, so it comes from `libm`
//! here, and only those parts of `glam` are used that need `+ - * /` and square roots.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use libm::{atan2, cos, sin};

fn about(axis: DVec3, angle: f64) -> DQuat {
    DQuat::from_vec4((axis * sin(angle / 2.0)).extend(cos(angle / 2.0)))
}

/// A rotation about the x axis.
pub fn pitch(angle: f64) -> DQuat {
    about(DVec3::X, angle)
}

/// A rotation about the y axis.
pub fn yaw(angle: f64) -> DQuat {
    about(DVec3::Y, angle)
}

/// A rotation about the z axis.
pub fn roll(angle: f64) -> DQuat {
    about(DVec3::Z, angle)
}

/// A rotation as VRML writes it, with the negative angles of a 3ds Max export.
pub fn axis_angle(rotation: DQuat) -> [f64; 4] {
    let vector = -rotation.xyz();
    let axis = vector.try_normalize().unwrap_or(DVec3::X);
    let angle = -2.0 * atan2(vector.length(), rotation.w);
    axis.extend(angle).to_array()
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub fn ease(from: f64, to: f64, value: f64) -> f64 {
    let part = ((value - from) / (to - from)).clamp(0.0, 1.0);
    part * part * (3.0 - 2.0 * part)
}

/// A seeded source of random numbers.
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.0.next_u32()) / (f64::from(u32::MAX) + 1.0)
    }

    /// A point of the cube that reaches `reach` from the origin along each axis.
    pub fn offset(&mut self, reach: f64) -> DVec3 {
        DVec3::from_array([(); 3].map(|()| self.between(-reach, reach)))
    }
}

/// A smooth random field of about -1 to 1: a sum of plane waves, the shorter the weaker.
pub struct Swell([Wave; 8]);

struct Wave {
    /// The direction, times the radians a unit.
    vector: DVec3,
    phase: f64,
    height: f64,
}

impl Swell {
    /// The longest wave has about `frequency` radians a unit.
    pub fn new(random: &mut Random, mut frequency: f64) -> Self {
        let mut height = 0.6;
        Self([(); 8].map(|()| {
            let direction = random.offset(1.0).normalize_or(DVec3::X);
            let wave =
                Wave { vector: direction * frequency, phase: random.between(0.0, TAU), height };
            frequency *= 1.4;
            height *= 0.65;
            wave
        }))
    }

    pub fn at(&self, point: DVec3) -> f64 {
        self.0.iter().map(|wave| wave.height * sin(wave.vector.dot(point) + wave.phase)).sum()
    }
}

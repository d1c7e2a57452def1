//! Plays both scenes, and measures how far coded animation moves a vertex in the world.
//!
//! The encoder proves a bound; this looks for a pose that breaks it. The original's vertices are
//! placed once by the original tracks and once by the decoded ones, so the error of the meshes
//! themselves stays out of it.
//!
//! | Module | Job |
//! |---|---|
//! | `instances` | PROTO instances, IS bindings and ROUTEs |
//! | `scenery` | The nodes in which nothing can move |
//! | `stage` | Unfolds the scene into animated objects, each a tree of joints |
//! | `vertices` | The vertices of each kind of geometry |
//! | `curve`, `pose` | A track's value at any moment, and the matrix of a Transform |
//! | `player` | Searches the moments and phases for the worst error |

mod curve;
mod instances;
mod player;
mod pose;
mod scenery;
mod stage;
mod vertices;

pub(super) use player::{Orders, play};
pub(super) use stage::Stage;

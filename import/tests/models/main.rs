//! Models built in place, and the scenes or the errors that they must give.

mod b3d;
mod collada;
mod directx;
mod limits;
mod md2;
mod saved;
mod scene_text;
mod three_ds;

//! Checks that one scene keeps what the round-trip contract promises of another.
//!
//! The check works on plain scenes and takes nothing on trust from the encoder: it works out for
//! itself who can see an array, which points share a frame, and which point became which.
//!
//! | Module | Job |
//! |---|---|
//! | `arrays`, `text` | Find the arrays that coding may rewrite, and compare the text around them |
//! | `wiring`, `placement` | Who sees and animates each array; frames and scales |
//! | `scenes`, `bounds` | Gather the arrays into groups and tracks, each with its bounds |
//! | `group`, `mesh`, `faces`, `column` | Compare one array of points and its meshes |
//! | `matching` | Searches for the bijection between the points |
//! | `tracks`, `cracks` | Keys; points shared between meshes |
//! | `motion` | Plays both scenes and measures the error in the world |
//! | `self_check` | The same comparisons on the codec's arrays, for the encoder |

mod arrays;
mod bounds;
mod column;
mod cracks;
mod faces;
mod group;
mod matching;
mod mesh;
mod motion;
mod placement;
mod scenes;
mod self_check;
mod text;
mod tracks;
mod verdict;
mod wiring;

pub(crate) use self_check::{check_mesh, check_terrain, check_track};
pub use verdict::{MotionError, Rule, Verdict, Violation, WorstErrors};

use rustc_hash::FxHashSet;
use vrmlcode_vrml::{Node, NodeId};

use crate::declaration::is_in_words;
use crate::decode::decode_document;
use crate::decoder::detach;
use crate::input::reparse;
use crate::{Error, Limits, Options, decode_with, input};

/// Compares `coded` with `original` under the contract, with the error bounds of `options`.
///
/// Either scene may be plain or coded, and gzipped or not. A difference is a [`Violation`] in the
/// verdict; an error means that a scene could not be read. A polygon may have another diagonal
/// where `coded` is in words, and anywhere if `options` name that style.
///
/// ```
/// use vrmlcode_scene::{Options, Rule, verify};
///
/// let triangle = |points: &str, index: &str| {
///     format!(
///         "#VRML V2.0 utf8
///          Shape {{ geometry IndexedFaceSet {{
///            coord Coordinate {{ point [{points}] }} coordIndex [{index}] }} }}"
///     )
/// };
/// let original = triangle("0 0 0, 1 0 0, 0 1 0", "0 1 2");
/// let reordered = triangle("0 1 0, 1 0 0, 0 0 0", "0 2 1");
/// let flipped = triangle("0 0 0, 1 0 0, 0 1 0", "0 2 1");
///
/// let options = Options::default();
/// assert!(verify(original.as_bytes(), reordered.as_bytes(), &options)?.holds());
/// let verdict = verify(original.as_bytes(), flipped.as_bytes(), &options)?;
/// assert_eq!(verdict.violations[0].rule, Rule::Faces);
/// # Ok::<(), vrmlcode_scene::Error>(())
/// ```
pub fn verify(original: &[u8], coded: &[u8], options: &Options) -> Result<Verdict, Error> {
    options.validate()?;
    let limits = &options.limits;
    let (original, decoded) =
        rayon::join(|| decode_with(original, limits), || decode_noting_words(coded, limits));
    let (original, (decoded, in_words)) = (original?, decoded?);
    let (original, decoded) = (reparse(&original)?, reparse(&decoded)?);
    Ok(scenes::compare([&original, &decoded], &in_words, options))
}

/// Also returns the nodes that were in words. Decoding keeps their ids.
fn decode_noting_words(
    coded: &[u8],
    limits: &Limits,
) -> Result<(Vec<u8>, FxHashSet<NodeId>), Error> {
    let text = input::read(coded, limits)?.text;
    let document = input::parse(&text, limits)?;
    let in_words = detach(&document, |detached| {
        let in_words = detached.nodes().filter(|&node| is_in_words(node));
        Ok(in_words.map(Node::id).collect())
    })?;
    Ok((decode_document(&document)?, in_words))
}

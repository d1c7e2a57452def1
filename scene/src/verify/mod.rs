//! Checks that one scene keeps what the round-trip contract promises of another.
//!
//! The check works on plain scenes and takes nothing on trust from the encoder: it works out for
//! itself who can see an array, which points share a frame, and which point became which.
//!
//! | Module | Job |
//! |---|---|
//! | `arrays`, `text` | Find the arrays that coding may rewrite, and compare the text around them |
//! | `wiring`, `placement` | Who sees and animates each array; frames and scales |
//! | `scenes`, `gather`, `bounds` | Gather the arrays into groups and tracks, each with its bounds |
//! | `group`, `mesh`, `faces`, `column` | Compare one array of points and its meshes |
//! | `matching` | Searches for the bijection between the points |
//! | `tracks`, `cracks`, `borders` | Keys; points that meshes share; heights that grids share |
//! | `motion` | Plays both scenes and measures the error in the world |
//! | `effort` | Keeps the time proportional to the input |
//! | `self_check` | The same comparisons on the codec's arrays, for the encoder |

mod arrays;
mod borders;
mod bounds;
mod column;
mod cracks;
mod effort;
mod faces;
mod gather;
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
use vrmlcode_vrml::{Document, NodeId};

use crate::declaration::coded_nodes;
use crate::decode::decode_document;
use crate::decoder::detach;
use crate::input::reparse;
use crate::nodes::words::is_in_words;
use crate::rank::Ranks;
use crate::{Error, Options, decode_with, input};

/// Compares `coded` with `original` under the contract, with the error bounds of `options`.
///
/// Either scene may be plain or coded, and gzipped or not. A difference is a [`Violation`] in the
/// verdict. A polygon may have another diagonal where `coded` is in words, and anywhere if
/// `options` name that style.
///
/// # Errors
/// If an option is out of its range, or [`decode_with`] refuses one of the scenes.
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
    let text = input::read(coded, limits)?.text;
    let coded = input::parse(&text, limits)?;
    let (original, decoded) =
        rayon::join(|| decode_with(original, limits), || decode_document(&coded));
    let (original, decoded) = (original?, decoded?);
    let (original, decoded) = (reparse(&original)?, reparse(&decoded)?);
    let in_words = detach(&coded, |coded| Ok(decoded_from_words(coded, &decoded)))?;
    Ok(scenes::compare([&original, &decoded], &in_words, options))
}

/// The nodes of `decoded` that are in words in `coded`.
fn decoded_from_words(coded: &Document<'_>, decoded: &Document<'_>) -> FxHashSet<NodeId> {
    let [before, after] = [coded, decoded].map(Ranks::new);
    let in_words = coded_nodes(coded).filter(|&(node, _)| is_in_words(node));
    in_words.filter_map(|(node, _)| before.counterpart(node.id(), &after)).collect()
}

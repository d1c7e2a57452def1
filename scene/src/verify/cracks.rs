//! Checks that equal points of one coordinate frame are still equal.
//!
//! Nearly always all points at one position went to one position, whatever their frames, and
//! there is nothing more to ask. Only the other positions are looked at frame by frame.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::Node;

use super::column::{Column, DECODED, ORIGINAL, spell};
use super::effort::Effort;
use super::group::Match;
use super::matching::KdTree;
use super::placement::{Frame, frames};
use super::verdict::{Fault, Rule};
use super::wiring::Wiring;

/// The effort allowed in any scene, and for each of its bytes.
const STEPS: usize = 30_000_000;
const STEPS_A_BYTE: usize = 10;
/// The effort of filing a cloud under one of its frames.
const STEPS_A_FRAME: usize = 4;

/// A position by its bits, with the two zeros made one.
type Spot = [u32; 3];

/// The points of one Coordinate node, and which became which.
pub(super) struct Cloud<'a> {
    pub node: Node<'a>,
    pub positions: Column<'a>,
    /// `None` if nothing about the points or their meshes changed.
    pub found: Option<Match>,
}

/// One of the points that shared a position.
#[derive(Clone, Copy)]
struct Landing {
    cloud: usize,
    original: usize,
    spot: Spot,
}

impl Cloud<'_> {
    fn spot(&self, side: usize, point: usize) -> Spot {
        let position = self.positions.vector(side, point);
        std::array::from_fn(|axis| (position[axis] + 0.0).to_bits())
    }

    /// Each point's original position, and where it went.
    fn landings(&self, cloud: usize) -> impl Iterator<Item = (Spot, Landing)> {
        let originals = self.found.as_ref().and_then(|found| found.originals.as_ref());
        (0..self.positions.count(DECODED)).map(move |point| {
            let original = originals.map_or(point, |originals| originals[point] as usize);
            (
                self.spot(ORIGINAL, original),
                Landing { cloud, original, spot: self.spot(DECODED, point) },
            )
        })
    }

    fn is_ambiguous(&self, original: usize) -> bool {
        self.found.as_ref().is_some_and(|found| found.ambiguous.get(original) == Some(&true))
    }
}

/// The first crack at each Coordinate node.
pub(super) fn find_cracks<'a>(wiring: &Wiring<'a>, clouds: &[Cloud<'a>]) -> Vec<(Node<'a>, Fault)> {
    let radii: Vec<_> = clouds.iter().map(|cloud| [cloud.positions.bound; 3]).collect();
    let judge = Judge {
        wiring,
        clouds,
        radii: &radii,
        trees: clouds.iter().map(|_| OnceCell::new()).collect(),
        frames: vec![OnceCell::new(); clouds.len()],
        effort: Effort::new(STEPS + STEPS_A_BYTE * wiring.document.source().len()),
    };
    // The same few clouds meet at many positions.
    let mut meetings = FxHashMap::default();
    let mut cracks = Vec::new();
    for landings in disputed(clouds).values() {
        let by_cloud: Vec<_> = landings.chunk_by(|a, b| a.cloud == b.cloud).collect();
        let present: Vec<_> = by_cloud.iter().map(|copies| copies[0].cloud).collect();
        for meeting in &*meetings.entry(present).or_insert_with_key(|all| judge.meetings(all)) {
            let in_frame: Vec<_> = meeting.iter().flat_map(|&at| by_cloud[at]).copied().collect();
            cracks.extend(
                judge.effort.spend(in_frame.len()).then(|| judge.crack(&in_frame)).flatten(),
            );
        }
        if judge.effort.is_exhausted() {
            let message = "its points are shown in too many places to find out whether cracks open";
            return vec![(clouds[landings[0].cloud].node, Fault::new(Rule::Undecided, message))];
        }
    }
    cracks.sort_by_key(|[first, second]| (second.cloud, second.original, first.cloud));
    cracks.dedup_by_key(|[_, second]| second.cloud);
    cracks.into_iter().map(|crack| (clouds[crack[1].cloud].node, judge.describe(crack))).collect()
}

/// The points of each position from which they went to more than one, in the order of the clouds.
fn disputed(clouds: &[Cloud]) -> FxHashMap<Spot, Vec<Landing>> {
    let landings = || clouds.iter().enumerate().flat_map(|(number, cloud)| cloud.landings(number));
    let mut first_spots = FxHashMap::default();
    let mut disputed: FxHashMap<Spot, Vec<Landing>> = FxHashMap::default();
    for (origin, landing) in landings() {
        if *first_spots.entry(origin).or_insert(landing.spot) != landing.spot {
            disputed.entry(origin).or_default();
        }
    }
    if !disputed.is_empty() {
        for (origin, landing) in landings() {
            disputed.entry(origin).and_modify(|landings| landings.push(landing));
        }
    }
    disputed
}

struct Judge<'a> {
    wiring: &'a Wiring<'a>,
    clouds: &'a [Cloud<'a>],
    radii: &'a [[f64; 3]],
    /// The decoded points of each cloud.
    trees: Vec<OnceCell<KdTree<'a>>>,
    /// The frames of each cloud.
    frames: Vec<OnceCell<Vec<Frame>>>,
    effort: Effort,
}

impl Judge<'_> {
    /// Each distinct set of `clouds` that share a frame, by their positions in that list.
    fn meetings(&self, clouds: &[usize]) -> FxHashSet<Vec<usize>> {
        let mut by_frame: FxHashMap<Frame, Vec<usize>> = FxHashMap::default();
        for (at, &cloud) in clouds.iter().enumerate() {
            let find = || frames(self.wiring, self.clouds[cloud].node, &self.effort);
            let frames = self.frames[cloud].get_or_init(find).iter();
            for &frame in frames.take_while(|_| self.effort.spend(STEPS_A_FRAME)) {
                by_frame.entry(frame).or_default().push(at);
            }
        }
        by_frame.into_values().collect()
    }

    /// Two of the points at one position in one frame that have parted.
    ///
    /// Where the search had to choose between points closer than the bound, its choice must not
    /// count as a crack. Of those points it is asked only that enough lie at the common spot.
    fn crack(&self, landings: &[Landing]) -> Option<[Landing; 2]> {
        let is_certain =
            |landing: &&Landing| !self.clouds[landing.cloud].is_ambiguous(landing.original);
        let anchor = *landings.iter().find(is_certain).unwrap_or(&landings[0]);
        let stray = *landings.iter().find(|landing| landing.spot != anchor.spot)?;
        let could_meet_at = |spot: Spot| {
            self.effort.spend(landings.len())
                && landings.iter().filter(is_certain).all(|landing| landing.spot == spot)
                && landings.chunk_by(|a, b| a.cloud == b.cloud).all(|copies| {
                    self.spots_near(copies[0]).iter().filter(|&&near| near == spot).count()
                        >= copies.len()
                })
        };
        let spots: FxHashSet<Spot> = self.spots_near(anchor).into_iter().collect();
        (!spots.into_iter().any(could_meet_at)).then_some([anchor, stray])
    }

    /// The decoded points that are within the bound of a landing's original.
    fn spots_near(&self, landing: Landing) -> Vec<Spot> {
        let cloud = &self.clouds[landing.cloud];
        let tree = self.trees[landing.cloud].get_or_init(|| {
            KdTree::new(cloud.positions.values[DECODED].to_vec(), &self.radii[landing.cloud])
        });
        let mut spots = Vec::new();
        tree.find_map(cloud.positions.vector(ORIGINAL, landing.original), &mut |point| {
            let point = point as usize;
            spots.extend(
                cloud
                    .positions
                    .error([landing.original, point])
                    .map(|_| cloud.spot(DECODED, point)),
            );
            (!self.effort.spend(0)).then_some(())
        });
        spots
    }

    fn describe(&self, [first, second]: [Landing; 2]) -> Fault {
        let [here, there] = [second, first].map(|landing| spell(&landing.spot.map(f32::from_bits)));
        let message = format!(
            "point {} was equal to point {} of the Coordinate on line {}, \
             but they became ({here}) and ({there})",
            second.original,
            first.original,
            self.clouds[first.cloud].node.line(),
        );
        Fault::new(Rule::Cracks, message)
    }
}

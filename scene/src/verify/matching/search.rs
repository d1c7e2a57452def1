//! The search for a bijection between original and decoded points.
//!
//! A point's candidates are the points within the error bound that have its colour: a hash of its
//! faces and of how it stands to the points paired so far. The search repeats four steps:
//!
//! 1. Pair each point that has one candidate. On most meshes that is every point.
//! 2. Spread from each new pair: its neighbours can only go with each other, and their colours
//!    have just become sharper. This settles seams, and crosses collapsed regions.
//! 3. Split the unpaired points into pieces that share no face. Pieces do not affect each other,
//!    so they are assigned by bipartite matching and a failure in one never reopens another.
//! 4. Within a piece where nothing is forced, try each candidate of one point.

use super::pieces::{NONE, Piece, Points};
use super::{Effort, FaceId, KdTree, Sketcher, pair_up};
use crate::verify::column::{DECODED, ORIGINAL, Pair, SIDES, spell};
use crate::verify::effort::too_alike;
use crate::verify::faces::FaceComparer;
use crate::verify::group::Group;
use crate::verify::verdict::{Fault, Rule};

/// Up to this many points of one colour are compared each with each, without a tree.
const FEW: usize = 8;
/// Pieces within pieces are followed this deep, which bounds the stack.
const MAX_DEPTH: usize = 200;

/// An original point near which the two sides turned out to differ.
struct Stuck(u32);

type Coloured = (u64, u32);

/// Returns the original of each decoded point, and which originals were paired by choice.
///
/// The group's points must be known, and all its indices valid.
pub(in crate::verify) fn find_bijection(group: &Group) -> Result<(Vec<u32>, Vec<bool>), Fault> {
    let faces = (0..).zip(&group.meshes).flat_map(|(number, mesh)| {
        (0..mesh.face_count() as u32).map(move |face| FaceId { mesh: number, face })
    });
    let points = (0..group.point_count().unwrap_or(0) as u32).collect();
    let whole = Piece { points, faces: faces.collect(), colour: 0 };
    let (sketcher, effort) = (Sketcher::for_pieces(group), Effort::for_size(group.size()));
    let sides = SIDES.map(|side| Points::new(group, side, &whole));
    let mut search =
        Search { group, sketcher: &sketcher, effort: &effort, sides, trail: Vec::new() };

    let ambiguous = search.run(&whole).map_err(|stuck| search.explain(&stuck))?;
    let [_, decoded] = search.sides;
    Ok((decoded.partners, ambiguous))
}

struct Search<'a> {
    group: &'a Group<'a>,
    sketcher: &'a Sketcher<'a>,
    effort: &'a Effort,
    sides: Pair<Points>,
    /// The pairs in the order in which they were made.
    trail: Vec<Pair<u32>>,
}

impl Search<'_> {
    fn run(&mut self, whole: &Piece) -> Result<Vec<bool>, Stuck> {
        self.pair_forced([whole; 2])?;
        self.spread(0)?;
        let ambiguous =
            self.sides[ORIGINAL].partners.iter().map(|&partner| partner == NONE).collect();
        if self.trail.len() < whole.points.len() {
            // The faces finished so far involve no choice, so the final check can judge them.
            let pieces = SIDES.map(|side| self.sides[side].split(self.group, side, whole).1);
            self.assign(&pieces, 0)?;
        }
        Ok(ambiguous)
    }

    /// Pairs all points of two connected pieces. On failure the caller undoes the trail.
    fn solve(&mut self, pieces: Pair<&Piece>, depth: usize) -> Result<(), Stuck> {
        let original = pieces[ORIGINAL];
        if depth > MAX_DEPTH {
            self.effort.give_up();
        }
        if !self.effort.spend(original.points.len() + original.faces.len())
            || original.points.len() != pieces[DECODED].points.len()
        {
            return Err(Stuck(original.points[0]));
        }
        let mark = self.trail.len();
        self.pair_forced(pieces)?;
        if self.trail.len() > mark {
            return self.finish(pieces, mark, depth);
        }
        let (point, candidates) = self.best_guess(pieces);
        for candidate in candidates {
            self.pair([point, candidate])?;
            if self.finish(pieces, mark, depth).is_ok() {
                return Ok(());
            }
            self.undo(mark);
        }
        Err(Stuck(point))
    }

    /// Follows up the pairs made since `mark`, and solves what is left of the two pieces.
    fn finish(&mut self, pieces: Pair<&Piece>, mark: usize, depth: usize) -> Result<(), Stuck> {
        self.spread(mark)?;
        let original = pieces[ORIGINAL];
        let [(finished, left), (counterparts, right)] =
            SIDES.map(|side| self.sides[side].split(self.group, side, pieces[side]));
        if !self.effort.spend(original.faces.len()) || !self.are_same([&finished, &counterparts]) {
            return Err(Stuck(original.points[0]));
        }
        self.assign(&[left, right], depth + 1)
    }

    fn are_same(&self, faces: Pair<&[FaceId]>) -> bool {
        let originals = Some(&self.sides[DECODED].partners[..]);
        let comparer = FaceComparer { group: self.group, originals, effort: self.effort };
        let [original, decoded] = faces.map(|faces| faces.chunk_by(|a, b| a.mesh == b.mesh));
        faces[ORIGINAL].iter().map(|id| id.mesh).eq(faces[DECODED].iter().map(|id| id.mesh))
            && original.zip(decoded).all(|(original, decoded)| {
                let faces = [original, decoded].map(|ids| ids.iter().map(|id| id.face));
                comparer.are_same(original[0].mesh as usize, faces)
            })
    }

    /// Gives each original piece a decoded piece of its colour, and pairs their points.
    fn assign(&mut self, pieces: &Pair<Vec<Piece>>, depth: usize) -> Result<(), Stuck> {
        for original in pieces[ORIGINAL].chunk_by(|a, b| a.colour == b.colour) {
            let decoded = with_colour(&pieces[DECODED], original[0].colour, |piece| piece.colour);
            if let ([original], [decoded]) = (original, decoded) {
                self.solve([original, decoded], depth)?;
                continue;
            }
            let alike = [original, decoded];
            let (sketcher, effort) = (self.sketcher, self.effort);
            let sketches = SIDES.map(|side| {
                let mut sketches = Vec::new();
                for piece in alike[side] {
                    sketcher.sketch(self.group, side, &piece.points, &piece.faces, &mut sketches);
                }
                sketches
            });
            let try_pair = |items: Pair<usize>| {
                let mark = self.trail.len();
                let solved = self.solve(SIDES.map(|side| &alike[side][items[side]]), depth);
                let pairs = solved.ok().map(|()| self.trail[mark..].to_vec());
                self.undo(mark);
                pairs
            };
            let solutions = pair_up(sketches, sketcher.radii(), effort, try_pair)
                .map_err(|item| Stuck(original[item].points[0]))?;
            solutions.into_iter().flatten().try_for_each(|pair| self.pair(pair))?;
        }
        Ok(())
    }

    /// Pairs each point that has one candidate within the pieces.
    fn pair_forced(&mut self, pieces: Pair<&Piece>) -> Result<(), Stuck> {
        let points =
            SIDES.map(|side| self.sides[side].by_colour(pieces[side].points.iter().copied()));
        self.pair_among(&points, usize::MAX)
    }

    /// Pairs the neighbours of each pair from `mark` on, including the pairs that this makes.
    fn spread(&mut self, mut mark: usize) -> Result<(), Stuck> {
        while let Some(&pair) = self.trail.get(mark) {
            let neighbours = SIDES.map(|side| {
                let points = &self.sides[side];
                points.by_colour(
                    points.corners(pair[side]).iter().flat_map(|corner| corner.neighbours),
                )
            });
            if neighbours[ORIGINAL].len() != neighbours[DECODED].len() {
                return Err(Stuck(pair[ORIGINAL]));
            }
            self.pair_among(&neighbours, FEW)?;
            mark += 1;
        }
        Ok(())
    }

    /// Given points that can only go with each other, pairs those that have one candidate.
    /// Colours with more than `most` points are passed over.
    fn pair_among(&mut self, points: &Pair<Vec<Coloured>>, most: usize) -> Result<(), Stuck> {
        let mut forced = Vec::new();
        let mut outnumbered = None;
        let mut centre = Vec::new();
        for originals in points[ORIGINAL].chunk_by(|a, b| a.0 == b.0) {
            let decoded = with_colour(&points[DECODED], originals[0].0, |point| point.0);
            if decoded.len() < originals.len() {
                outnumbered = Some(Stuck(originals[0].1));
            }
            if decoded.len() > most {
                continue;
            }
            let tree = (decoded.len() > FEW).then(|| self.tree_of(decoded));
            for &(_, point) in originals {
                let mut first = None;
                let mut find_second = |item: u32| {
                    let candidate = decoded[item as usize].1;
                    if !self.effort.spend(0) {
                        return Some(candidate);
                    }
                    if self.are_close([point, candidate]) { first.replace(candidate) } else { None }
                };
                let second = match &tree {
                    Some(tree) => {
                        centre.clear();
                        self.sketcher.sketch_point(ORIGINAL, point, &mut centre);
                        tree.find_map(&centre, &mut find_second)
                    }
                    None => (0..decoded.len() as u32).find_map(find_second),
                };
                match (first, second) {
                    (None, _) => return Err(Stuck(point)),
                    (Some(only), None) => forced.push([point, only]),
                    (Some(_), Some(_)) => {}
                }
            }
        }
        outnumbered.map_or(Ok(()), Err)?;
        forced.into_iter().try_for_each(|pair| self.pair(pair))
    }

    /// A point of the rarest colour with its candidates, near ones first.
    fn best_guess(&self, pieces: Pair<&Piece>) -> (u32, Vec<u32>) {
        let [original, decoded] =
            SIDES.map(|side| self.sides[side].by_colour(pieces[side].points.iter().copied()));
        let rarest = original.chunk_by(|a, b| a.0 == b.0).min_by_key(|alike| alike.len());
        // A guess in the middle of a chain halves it, and so keeps the recursion shallow.
        let (colour, point) = rarest.map_or(original[0], |alike| alike[alike.len() / 2]);
        let alike = with_colour(&decoded, colour, |point| point.0).iter().map(|point| point.1);
        let mut candidates: Vec<_> =
            alike.filter(|&other| self.are_close([point, other])).collect();
        let distance =
            |other: u32| self.group.columns[0].distance([point as usize, other as usize]);
        candidates.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        (point, candidates)
    }

    fn tree_of(&self, decoded: &[Coloured]) -> KdTree<'_> {
        let mut rows = Vec::new();
        for &(_, point) in decoded {
            self.sketcher.sketch_point(DECODED, point, &mut rows);
        }
        KdTree::new(rows, self.sketcher.point_radii())
    }

    fn are_close(&self, pair: Pair<u32>) -> bool {
        self.group
            .columns
            .iter()
            .all(|column| column.error(pair.map(|point| point as usize)).is_some())
    }

    fn pair(&mut self, pair: Pair<u32>) -> Result<(), Stuck> {
        let degree = self.sides[ORIGINAL].corners(pair[ORIGINAL]).len();
        if !self.sides[DECODED].is_free(pair[DECODED]) || !self.effort.spend(degree) {
            return Err(Stuck(pair[ORIGINAL]));
        }
        for side in SIDES {
            self.sides[side].partners[pair[side] as usize] = pair[1 - side];
        }
        self.tint_neighbours(pair, false);
        self.trail.push(pair);
        Ok(())
    }

    fn undo(&mut self, mark: usize) {
        for pair in self.trail.split_off(mark).into_iter().rev() {
            self.tint_neighbours(pair, true);
            for side in SIDES {
                self.sides[side].partners[pair[side] as usize] = NONE;
            }
        }
    }

    fn tint_neighbours(&mut self, pair: Pair<u32>, undo: bool) {
        self.sides[ORIGINAL].tint_neighbours(pair[ORIGINAL], |point, _| point, undo);
        self.sides[DECODED].tint_neighbours(pair[DECODED], |_, partner| partner, undo);
    }

    /// Blames a value if some point has no candidate even by its values alone, else the faces.
    fn explain(&self, &Stuck(point): &Stuck) -> Fault {
        let positions = &self.group.columns[0];
        let count = positions.count(ORIGINAL) as u32;
        let decoded: Vec<Coloured> = (0..count).map(|point| (0, point)).collect();
        let tree = self.tree_of(&decoded);
        let effort = Effort::for_size(self.group.size());
        let mut centre = Vec::new();
        let lost = (0..count).find(|&point| {
            centre.clear();
            self.sketcher.sketch_point(ORIGINAL, point, &mut centre);
            let mut fits =
                |other| (!effort.spend(0) || self.are_close([point, other])).then_some(());
            tree.find_map(&centre, &mut fits).is_none()
        });
        let excess = lost.and_then(|lost| {
            let pairs = (0..count as usize).map(|other| [lost as usize, other]);
            let nearest =
                pairs.min_by(|&a, &b| positions.distance(a).total_cmp(&positions.distance(b)))?;
            let column =
                self.group.columns.iter().find(|column| column.error(nearest).is_none())?;
            Some(format!(
                "point {lost} has no counterpart; going by the nearest, {}",
                column.describe(nearest)
            ))
        });
        match excess {
            Some(message) => Fault::new(Rule::Error, message),
            None if self.effort.is_exhausted() => too_alike(),
            None => {
                let position = spell(positions.vector(ORIGINAL, point as usize));
                let message =
                    format!("the faces around point {point} ({position}) are not the same");
                Fault::new(Rule::Faces, message)
            }
        }
    }
}

/// The items of one colour among items sorted by colour.
fn with_colour<T>(items: &[T], wanted: u64, colour: impl Fn(&T) -> u64) -> &[T] {
    let from = &items[items.partition_point(|item| colour(item) < wanted)..];
    &from[..from.partition_point(|item| colour(item) == wanted)]
}

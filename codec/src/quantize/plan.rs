//! Quantizes the points of all meshes in one coordinate frame, so that no cracks open.
//!
//! Each mesh gets a grid for its own size. A point that several meshes have is settled by the most
//! demanding of them, and the others carry that mesh's grid along for just such points. So equal
//! points stay equal, while a large mesh neither coarsens a small one nor pays for its precision.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::fit::{self, Fit, Style};
use super::{Grid, Quantized, bits_of, vectors};

/// About what a further grid costs in a header, and then for each point to name its grid.
const GRID_BITS: f64 = 22.0;
const NAMING_BITS: f64 = 0.7;
/// So many points of a cloud may lie on no grid that is known, and it still counts as coded before.
const FEW_LOOSE: usize = 2;

/// The points of one mesh.
#[derive(Clone, Copy, Debug)]
pub struct Cloud<'a> {
    /// Three numbers for each point.
    pub points: &'a [f32],
    /// The largest error of a coordinate; 0 keeps every bit.
    pub tolerance: f64,
    /// Whether these points stay text, so that other meshes must keep their copies exact.
    pub plain: bool,
}

impl Cloud<'_> {
    /// Points that are not finite stay text too.
    pub(crate) fn is_coded(&self) -> bool {
        !self.plain && self.points.iter().all(|number| number.is_finite())
    }

    fn fit(&self, numbers: &[f32]) -> Fit {
        fit::fit(numbers, 3, self.tolerance, Style::Decimal)
    }
}

/// What the points of one mesh will come back as.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PointPlan {
    pub(crate) points: Quantized,
    pub(crate) tolerance: f64,
    /// Added after decoding, in the units of the first grid's scales.
    pub(crate) offset: Option<[i32; 3]>,
    /// Whether the plan moves no point.
    pub(crate) native: bool,
    pub(crate) touches_others: bool,
}

impl PointPlan {
    /// Whether another cloud has one of these points too.
    pub fn touches_others(&self) -> bool {
        self.touches_others
    }
}

#[derive(Clone, Copy)]
struct Site {
    first_cloud: usize,
    shared: bool,
    /// The smallest tolerance among the clouds that have this point.
    strictest: f64,
    /// Whether the point may not move, mostly because a plain cloud has it.
    pinned: bool,
    /// The cloud whose grid the point goes on.
    settled_by: Option<usize>,
}

/// What a point's digits tell of an earlier encode.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trace {
    /// No encode would have left it so.
    None,
    /// It has so few digits that an encode would have kept it.
    Short,
    /// Each coordinate is short or a multiple of the step, and not all are short.
    Rounded,
}

/// Plans every cloud of one coordinate frame. The plan of a plain cloud is empty.
pub fn plan_points(clouds: &[Cloud]) -> Vec<PointPlan> {
    let fit_of = |cloud: &Cloud| cloud.is_coded().then(|| cloud.fit(cloud.points));
    let (sites, site_of) = find_sites(clouds);
    let mut frame = Frame { clouds, fits: clouds.iter().map(fit_of).collect(), sites, site_of };

    let mut turns: Vec<usize> = (0..clouds.len()).filter(|&at| frame.fits[at].is_some()).collect();
    turns.sort_by_key(|&at| (!frame.is_native(at), clouds[at].tolerance.to_bits()));
    let (native, rounded): (Vec<_>, Vec<_>) =
        turns.into_iter().partition(|&at| frame.is_native(at));

    let mut plans = vec![PointPlan::default(); clouds.len()];
    for at in native {
        plans[at] = frame.settle(at);
    }
    let traces = frame.traces(&rounded);
    let unknown: Vec<_> = rounded.iter().map(|&at| !frame.keep_earlier(at, &traces)).collect();
    for (at, is_unknown) in rounded.into_iter().zip(unknown) {
        if is_unknown && let Some(grid) = frame.better_grid(at) {
            frame.fits[at] = Some(Fit { grid, native: false });
        }
        plans[at] = frame.settle(at);
    }
    plans
}

/// The clouds of one coordinate frame while they take their turns.
struct Frame<'a> {
    clouds: &'a [Cloud<'a>],
    /// The grid of each cloud that is coded.
    fits: Vec<Option<Fit>>,
    sites: Vec<Site>,
    /// The site of each point of each cloud. Empty for a cloud that is alone.
    site_of: Vec<Vec<u32>>,
}

impl Frame<'_> {
    fn is_native(&self, at: usize) -> bool {
        self.fits[at].as_ref().is_some_and(|fit| fit.native)
    }

    fn grid(&self, at: usize) -> Option<&Grid> {
        self.fits[at].as_ref().map(|fit| &fit.grid)
    }

    /// The points of a cloud, each with its site.
    fn points(&self, at: usize) -> impl Iterator<Item = (DVec3, &Site)> {
        let sites = self.site_of[at].iter().map(|&site| &self.sites[site as usize]);
        vectors(self.clouds[at].points, 3).zip(sites)
    }

    /// The grid that some of a cloud's points are on, if it will do for all of them.
    fn grid_of_some(&self, at: usize, is_among: impl Fn(&Site) -> bool) -> Option<Grid> {
        let cloud = &self.clouds[at];
        let some = self.points(at).filter(|(_, site)| is_among(site));
        let numbers: Vec<f32> = some.flat_map(|(point, _)| point.as_vec3().to_array()).collect();
        if numbers.is_empty() || numbers.len() == cloud.points.len() {
            return None;
        }
        let fit = cloud.fit(&numbers);
        (fit.native && fit::grid_holds(&fit.grid, cloud.points, cloud.tolerance))
            .then_some(fit.grid)
    }

    /// For each site, whether one of the `rounded` clouds may have put it there in an earlier
    /// encode.
    fn traces(&self, rounded: &[usize]) -> Vec<Trace> {
        let mut traces = vec![Trace::None; self.sites.len()];
        for &at in rounded {
            let Some(own) = self.grid(at) else { continue };
            let (grids, short) = (fit::with_nearby_steps(own), fit::short_numbers(own));
            for (point, &site) in vectors(self.clouds[at].points, 3).zip(&self.site_of[at]) {
                let axes_on = |grid: &Grid| grid.snap(point).as_vec3().cmpeq(point.as_vec3());
                let is_short = axes_on(&short);
                let trace = if is_short.all() {
                    Trace::Short
                } else if grids.iter().any(|grid| (axes_on(grid) | is_short).all()) {
                    Trace::Rounded
                } else {
                    continue;
                };
                traces[site as usize] = traces[site as usize].max(trace);
            }
        }
        traces
    }

    /// An earlier encode leaves a cloud on a patchwork of its own grid and its neighbours'. If this
    /// cloud looks like that, pins its points, gives it the grid that has most of them, and says
    /// so.
    fn keep_earlier(&mut self, at: usize, traces: &[Trace]) -> bool {
        let (cloud, sites) = (&self.clouds[at], &self.site_of[at]);
        let is_shared = self.points(at).any(|(_, site)| site.shared);
        let on_grids =
            sites.iter().filter(|&&site| traces[site as usize] == Trace::Rounded).count();
        let is_loose = |&&site: &&u32| {
            let Site { pinned, settled_by, .. } = self.sites[site as usize];
            traces[site as usize] == Trace::None && !pinned && settled_by.is_none()
        };
        let loose = sites.iter().filter(is_loose).count();
        let Some(own) =
            self.grid(at).filter(|_| is_shared && on_grids > loose && loose <= FEW_LOOSE)
        else {
            return false;
        };
        let held =
            |grid: &Grid| vectors(cloud.points, 3).filter(|&point| lies_on(grid, point)).count();
        let grid = fit::with_nearby_steps(own).into_iter().rev().max_by_key(held);
        self.fits[at] = grid.map(|grid| Fit { grid, native: false });
        for &site in sites {
            let site = &mut self.sites[site as usize];
            site.pinned |= site.settled_by.is_none();
        }
        true
    }

    /// A grid that suits a cloud better than its own, now that others have settled some points.
    fn better_grid(&self, at: usize) -> Option<Grid> {
        let (cloud, own) = (&self.clouds[at], self.grid(at)?);
        let mut settlers: Vec<_> =
            self.points(at).filter_map(|(_, site)| site.settled_by).collect();
        settlers.sort_unstable();
        settlers.dedup();
        let others = settlers.iter().filter_map(|&other| self.grid(other));
        self.grid_of_some(at, |site| site.settled_by.is_none() && !site.pinned)
            .or_else(|| grid_to_adopt(cloud, own, others).cloned())
    }

    /// Puts a cloud's points on its grid, or on that of the cloud that settled them.
    fn settle(&mut self, at: usize) -> PointPlan {
        let cloud = &self.clouds[at];
        let Some(fit) = &self.fits[at] else {
            return PointPlan::default();
        };
        let mut points = Quantized::on(fit.grid.clone(), cloud.points, 3);
        let mut pinned = Vec::new();
        for (number, (point, &site)) in vectors(cloud.points, 3).zip(&self.site_of[at]).enumerate()
        {
            let (site, snapped) = (&mut self.sites[site as usize], points.values[number].as_vec3());
            if site.pinned {
                pinned.extend((snapped != point.as_vec3()).then_some((number, point)));
            } else if let Some(settler) = &self.fits[*site.settled_by.get_or_insert(at)]
                && settler.grid.snap(point).as_vec3() != snapped
            {
                move_to_grid(&mut points, number, point, &settler.grid);
            }
        }
        if !pinned.is_empty() {
            let numbers: Vec<f32> =
                pinned.iter().flat_map(|(_, point)| point.as_vec3().to_array()).collect();
            let exact = Grid::cubic(fit::exact_scale(&numbers, false));
            for (number, point) in pinned {
                move_to_grid(&mut points, number, point, &exact);
            }
        }
        merge_grids(&mut points);
        PointPlan {
            points,
            tolerance: cloud.tolerance,
            offset: None,
            native: fit.native,
            touches_others: self.points(at).any(|(_, site)| site.shared),
        }
    }
}

/// Numbers the distinct places; returns them, and the place of each cloud's points.
fn find_sites(clouds: &[Cloud]) -> (Vec<Site>, Vec<Vec<u32>>) {
    if clouds.len() == 1 {
        return (Vec::new(), vec![Vec::new()]);
    }
    let mut numbers = FxHashMap::default();
    let (mut sites, mut site_of) = (Vec::new(), Vec::<Vec<u32>>::new());
    for (at, cloud) in clouds.iter().enumerate() {
        let pins = !cloud.is_coded() || cloud.tolerance == 0.0;
        let visit = |point: DVec3| {
            // Adding zero makes -0 and 0 the same place.
            let number = *numbers.entry(bits_of(point + 0.0)).or_insert(sites.len() as u32);
            if number as usize == sites.len() {
                sites.push(Site {
                    first_cloud: at,
                    shared: false,
                    strictest: cloud.tolerance,
                    pinned: false,
                    settled_by: None,
                });
            }
            let site = &mut sites[number as usize];
            site.shared |= site.first_cloud != at;
            site.strictest = site.strictest.min(cloud.tolerance);
            site.pinned |= pins;
            number
        };
        site_of.push(vectors(cloud.points, 3).map(visit).collect());
    }
    // A grid that a cloud is already on may still drop noise that a far smaller cloud must keep.
    for (cloud, site_of) in clouds.iter().zip(&site_of) {
        for &site in site_of {
            let site = &mut sites[site as usize];
            site.pinned |= site.strictest < cloud.tolerance * fit::NOISE;
        }
    }
    (sites, site_of)
}

/// A small mesh is better off wholly on a neighbour's finer grid than on two.
fn grid_to_adopt<'a>(
    cloud: &Cloud,
    own: &Grid,
    others: impl Iterator<Item = &'a Grid>,
) -> Option<&'a Grid> {
    others
        .filter(|other| loss(own, other) >= 0.0 && is_affordable(cloud, own, other))
        .min_by(|a, b| loss(own, a).total_cmp(&loss(own, b)))
        .filter(|other| fit::grid_holds(other, cloud.points, cloud.tolerance))
}

fn lies_on(grid: &Grid, point: DVec3) -> bool {
    grid.snap(point).as_vec3() == point.as_vec3()
}

/// The bits that a point costs more on `other` than on `own`.
fn loss(own: &Grid, other: &Grid) -> f64 {
    (0..3).map(|axis| (own.0[axis].spacing(0.0) / other.0[axis].spacing(0.0)).log2()).sum()
}

/// Whether one grid, `other`, costs less than two. The shared points go on a finer grid either
/// way, and are taken to be half of all.
fn is_affordable(cloud: &Cloud, own: &Grid, other: &Grid) -> bool {
    let count = (cloud.points.len() / 3) as f64;
    0.5 * count * loss(own, other) < GRID_BITS + count * NAMING_BITS
}

/// Puts points that lie on several grids on one that has them all, if that costs little. Only a
/// mesh on one grid can share its string with its copies.
fn merge_grids(points: &mut Quantized) {
    let [own, _, ..] = &points.grids[..] else { return };
    let numbers: Vec<f32> =
        points.values.iter().flat_map(|point| point.as_vec3().to_array()).collect();
    let merged = Grid::cubic(fit::exact_scale(&numbers, false));
    // A neighbour's coarser grid saves nothing among points that are predicted on a finer one.
    let losses: Vec<_> = points
        .grids
        .iter()
        .map(|grid| loss(grid, &merged).min(loss(own, &merged)).max(0.0))
        .collect();
    let bits: f64 = points.grid_of.iter().map(|&grid| losses[grid as usize] - NAMING_BITS).sum();
    if bits < GRID_BITS * (points.grids.len() - 1) as f64 {
        *points = Quantized::on(merged, &numbers, 3);
    }
}

fn move_to_grid(points: &mut Quantized, number: usize, point: DVec3, grid: &Grid) {
    let place = points.grids.iter().rposition(|other| other == grid).unwrap_or_else(|| {
        points.grids.push(grid.clone());
        points.grids.len() - 1
    });
    points.grid_of.resize(points.values.len(), 0);
    points.grid_of[number] = place as u32;
    points.values[number] = grid.snap(point);
}

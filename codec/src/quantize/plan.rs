//! Quantizes the points of all meshes in one coordinate frame, so that no cracks open.
//!
//! Each mesh gets a grid for its own size. A point that several meshes have is settled by the most
//! demanding of them, and the others carry that mesh's grid along for just such points. So equal
//! points stay equal, while a large mesh neither coarsens a small one nor pays for its precision.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::fit::{self, Style};
use super::{Grid, Quantized, bits_of, vectors};

/// About what a further grid costs in a header, and then for each point to name its grid.
const GRID_BITS: f64 = 22.0;
const NAMING_BITS: f64 = 0.7;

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
    /// Whether a plain cloud has this point.
    pinned: bool,
    /// The cloud whose grid the point goes on.
    settled_by: Option<usize>,
}

/// Plans every cloud of one coordinate frame. The plan of a plain cloud is empty.
pub fn plan_points(clouds: &[Cloud]) -> Vec<PointPlan> {
    let fit_of = |cloud: &Cloud| {
        cloud.is_coded().then(|| fit::fit(cloud.points, 3, cloud.tolerance, Style::Decimal))
    };
    let mut fits: Vec<_> = clouds.iter().map(fit_of).collect();
    let (mut sites, site_of) = find_sites(clouds);

    let mut turns: Vec<usize> = (0..clouds.len()).filter(|&at| fits[at].is_some()).collect();
    let demand = |at: usize| {
        (fits[at].as_ref().is_some_and(|fit| !fit.native), clouds[at].tolerance.to_bits())
    };
    turns.sort_by_key(|&at| demand(at));

    let mut plans = vec![PointPlan::default(); clouds.len()];
    for at in turns {
        let cloud = &clouds[at];
        let grid_of = |other: usize| fits[other].as_ref().map(|fit| &fit.grid);
        let mut settlers: Vec<usize> =
            site_of[at].iter().filter_map(|&site| sites[site as usize].settled_by).collect();
        settlers.sort_unstable();
        settlers.dedup();
        if let Some(fit) = fits[at].as_ref().filter(|fit| !fit.native && !settlers.is_empty()) {
            let is_own = site_of[at].iter().map(|&site| sites[site as usize].settled_by.is_none());
            let others = settlers.iter().filter_map(|&other| grid_of(other));
            let grid = earlier_grid(cloud, is_own)
                .or_else(|| grid_to_adopt(cloud, &fit.grid, others).cloned());
            if let Some(grid) = grid {
                fits[at] = Some(fit::Fit { grid, native: false });
            }
        }
        let Some(fit) = &fits[at] else { continue };

        let mut points = Quantized::on(fit.grid.clone(), cloud.points, 3);
        let mut pinned = Vec::new();
        for ((number, &site), point) in site_of[at].iter().enumerate().zip(vectors(cloud.points, 3))
        {
            let site = &mut sites[site as usize];
            if site.pinned {
                if points.values[number].as_vec3() != point.as_vec3() {
                    pinned.push((number, point));
                }
            } else if let Some(settler) = fits[*site.settled_by.get_or_insert(at)].as_ref()
                && site.settled_by != Some(at)
                && settler.grid.snap(point).as_vec3() != points.values[number].as_vec3()
            {
                move_to_grid(&mut points, number, point, &settler.grid);
            }
        }
        if !pinned.is_empty() {
            let numbers: Vec<f32> =
                pinned.iter().flat_map(|(_, point)| point.as_vec3().to_array()).collect();
            let exact = Grid::cubic(fit::exact_scale(&numbers, false));
            pinned
                .into_iter()
                .for_each(|(number, point)| move_to_grid(&mut points, number, point, &exact));
        }
        let touches_others = site_of[at].iter().any(|&site| sites[site as usize].shared);
        plans[at] = PointPlan {
            points,
            tolerance: cloud.tolerance,
            offset: None,
            native: fit.native,
            touches_others,
        };
    }
    plans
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
                    pinned: false,
                    settled_by: None,
                });
            }
            let site = &mut sites[number as usize];
            site.shared |= site.first_cloud != at;
            site.pinned |= pins;
            number
        };
        site_of.push(vectors(cloud.points, 3).map(visit).collect());
    }
    // A grid that a cloud is already on may still drop noise that a far smaller cloud must keep.
    let mut strictest = vec![f64::MAX; sites.len()];
    for (cloud, site_of) in clouds.iter().zip(&site_of) {
        site_of.iter().for_each(|&site| {
            strictest[site as usize] = strictest[site as usize].min(cloud.tolerance)
        });
    }
    for (cloud, site_of) in clouds.iter().zip(&site_of) {
        site_of.iter().for_each(|&site| {
            sites[site as usize].pinned |= strictest[site as usize] < cloud.tolerance * fit::NOISE
        });
    }
    (sites, site_of)
}

/// The grid that a cloud's own points are on, if an earlier encode left the rest on other grids.
fn earlier_grid(cloud: &Cloud, is_own: impl Iterator<Item = bool>) -> Option<Grid> {
    let own = cloud.points.chunks(3).zip(is_own).filter(|&(_, is_own)| is_own);
    let own: Vec<f32> = own.flat_map(|(point, _)| point).copied().collect();
    let fit = fit::fit(&own, 3, cloud.tolerance, Style::Decimal);
    let is_usable =
        fit.native && !own.is_empty() && fit::grid_holds(&fit.grid, cloud.points, cloud.tolerance);
    is_usable.then_some(fit.grid)
}

/// A small mesh is better off wholly on a neighbour's finer grid than on two.
fn grid_to_adopt<'a>(
    cloud: &Cloud,
    own: &Grid,
    others: impl Iterator<Item = &'a Grid>,
) -> Option<&'a Grid> {
    let count = (cloud.points.len() / 3) as f64;
    let loss = |other: &Grid| {
        (0..3)
            .map(|axis| (own.0[axis].spacing(0.0) / other.0[axis].spacing(0.0)).log2())
            .sum::<f64>()
    };
    // Its shared points go on a finer grid either way, and are taken to be half of them.
    let affordable = others.filter(|other| {
        loss(other) >= 0.0 && 0.5 * count * loss(other) < GRID_BITS + count * NAMING_BITS
    });
    affordable
        .min_by(|a, b| loss(a).total_cmp(&loss(b)))
        .filter(|other| fit::grid_holds(other, cloud.points, cloud.tolerance))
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

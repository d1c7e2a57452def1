//! Gives each distinct value of an array a *slot*, numbered in the order they are coded.

use glam::DVec3;

use super::series::{self, Place};
use super::vector::{Layout, Target, VectorCoder};
use crate::DecodeError;
use crate::connectivity::creases::Groups;
use crate::connectivity::{Corner, NONE};
use crate::entropy::{Channel, Coder, known};

/// Where a slot's value is first needed.
#[derive(Clone, Copy)]
pub(crate) enum Visit {
    Corner(Corner),
    /// An entry of the array that no face uses.
    Unused(u32),
}

pub(crate) struct Slots {
    /// The slot of each corner; [`NONE`] in holes. Those below the slot being coded are known.
    pub(crate) of: Vec<u32>,
    /// The slot of each entry of the array, if entries are numbered.
    pub(crate) of_entry: Vec<u32>,
    pub(crate) visits: Vec<Visit>,
}

impl Slots {
    /// Gives each group, in the order of `firsts`, a new slot. Given `entries` of an array of
    /// `count`, a group whose first corner has the entry of an earlier one's takes its slot.
    pub(crate) fn assign(
        firsts: &[Corner],
        groups: &Groups,
        entries: Option<&[u32]>,
        count: usize,
    ) -> Self {
        let mut slots =
            Self { of: Vec::new(), of_entry: vec![NONE; count], visits: Vec::with_capacity(count) };
        let mut of_group = vec![NONE; groups.count];
        for &corner in firsts {
            let mut unnumbered = NONE;
            let slot = entries.map_or(&mut unnumbered, |entries| {
                &mut slots.of_entry[entries[corner as usize] as usize]
            });
            if *slot == NONE {
                *slot = slots.visits.len() as u32;
                slots.visits.push(Visit::Corner(corner));
            }
            of_group[groups.of[corner as usize] as usize] = *slot;
        }
        slots.of =
            groups.of.iter().map(|&group| *of_group.get(group as usize).unwrap_or(&NONE)).collect();
        for (&entry, &slot) in
            entries.unwrap_or_default().iter().zip(&slots.of).filter(|(_, slot)| **slot != NONE)
        {
            slots.of_entry[entry as usize] = slot;
        }
        for (entry, slot) in (0..).zip(&mut slots.of_entry).filter(|(_, slot)| **slot == NONE) {
            *slot = slots.visits.len() as u32;
            slots.visits.push(Visit::Unused(entry));
        }
        slots
    }

    /// Codes the first `count` slots: one that a face uses by `at_corner`, the rest as a series.
    #[inline(always)]
    pub(super) fn code<C: Channel>(
        &self,
        coder: &mut Coder<C>,
        layout: Layout,
        count: usize,
        target: impl Fn(Visit) -> Target,
        mut at_corner: impl FnMut(&mut Coder<C>, &mut VectorCoder, Corner, &Target),
    ) -> Result<Vec<DVec3>, DecodeError> {
        let mut vectors = VectorCoder::new(layout, count);
        for &visit in &self.visits[..count] {
            coder.check_length()?;
            let target = known(coder, || target(visit));
            match visit {
                Visit::Corner(corner) => at_corner(coder, &mut vectors, corner, &target),
                Visit::Unused(entry) => {
                    let place = Place::in_list(entry as usize, Some(&self.of_entry));
                    series::code(coder, &mut vectors, &place, &target);
                }
            }
        }
        Ok(vectors.values)
    }
}

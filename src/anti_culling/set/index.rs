//! Finds the slots of live items by id, or by hash and grid cell for items that have no id.
//!
//! It is a hash table with one link for each slot, chained by bucket. Unlike `HashMap`, it allocates only when the
//! number of slots grows, however many items come and go, and it can hold any number of slots under one code.

use glam::{DVec3, I64Vec3};

use super::slots::NONE;
use crate::anti_culling::KeepOptions;
use crate::anti_culling::tracked::Tracked;
use crate::simd::prefetch_line;

/// The hash under which a slot is filed. [`mix`] is one to one, so two ids never have the same code.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Code {
    bits: u64,
    is_id: bool,
}

impl Code {
    #[inline]
    fn of_id(id: u64) -> Self {
        Self { bits: mix(id), is_id: true }
    }

    #[inline]
    pub(super) fn of_cell(key: u64, cell: I64Vec3) -> Self {
        let [x, y, z] = cell.as_u64vec3().to_array();
        let spread = x.wrapping_mul(0x9e37_79b9_7f4a_7c15)
            ^ y.wrapping_mul(0xc2b2_ae3d_27d4_eb4f).rotate_left(21)
            ^ z.wrapping_mul(0xd6e8_feb8_6659_fd93).rotate_left(42);
        Self { bits: mix(key ^ spread), is_id: false }
    }

    #[inline]
    pub(super) fn of(item: &impl Tracked, options: &KeepOptions) -> Self {
        match item.id() {
            Some(id) => Self::of_id(id),
            None => Self::of_cell(key_of(item, options), cell_of(item.location(), options)),
        }
    }
}

/// The finalizer of SplitMix64.
#[inline]
fn mix(bits: u64) -> u64 {
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// A hash of what two items must share in order to match: the host's hash and, with `hash_bounds`, the bounds.
#[inline]
pub(super) fn key_of(item: &impl Tracked, options: &KeepOptions) -> u64 {
    let mut key = mix(item.hash());
    if options.hash_bounds {
        let bounds = item.bounds();
        for (min, max) in bounds.min().into_iter().zip(bounds.max()) {
            // Adding zero turns -0 into 0.
            key = mix(key ^ (u64::from((min + 0.0).to_bits()) << 32 | u64::from((max + 0.0).to_bits())));
        }
    }
    key
}

/// The grid cell of a location. Cells are twice the match distance wide, so a search covers at most two on each axis.
/// The offset keeps their borders away from round numbers, where level designers put things.
#[inline]
pub(super) fn cell_of(location: DVec3, options: &KeepOptions) -> I64Vec3 {
    let per_unit = 0.5 / f64::from(options.match_distance).max(1e-4);
    (location * per_unit + 0.381_966).as_i64vec3()
}

#[derive(Clone, Copy)]
struct Link {
    bits: u64,
    next: u32,
    /// The slot before it in its chain, or `NONE`.
    previous: u32,
    /// `None` while the slot is not filed.
    is_id: Option<bool>,
}

#[derive(Clone, Default)]
pub(super) struct Index {
    /// The first slot in each bucket's chain. The number of buckets is a power of two, and at least twice that of
    /// slots.
    heads: Vec<u32>,
    links: Vec<Link>,
}

impl Index {
    #[inline]
    pub(super) fn find_id(&self, id: u64) -> Option<u32> {
        let code = Code::of_id(id);
        self.chain(code).find(|&slot| self.is_filed_under(slot, code))
    }

    /// All slots in this code's bucket. Some may be filed under other codes.
    #[inline]
    pub(super) fn chain(&self, code: Code) -> impl Iterator<Item = u32> {
        let linked = |slot: u32| (slot != NONE).then_some(slot);
        let head = self.heads.get(self.bucket(code.bits)).copied().and_then(linked);
        std::iter::successors(head, move |&slot| linked(self.links[slot as usize].next))
    }

    #[inline]
    pub(super) fn is_filed_under(&self, slot: u32, code: Code) -> bool {
        let link = &self.links[slot as usize];
        link.bits == code.bits && link.is_id == Some(code.is_id)
    }

    /// Starts to fetch what a search of this slot's chain will read first.
    #[inline]
    pub(super) fn prefetch_chain(&self, slot: u32) {
        let link = &self.links[slot as usize];
        prefetch_line(&self.heads[self.bucket(link.bits)]);
        for neighbour in [link.previous, link.next] {
            prefetch_line(self.links.get(neighbour as usize).unwrap_or(link));
        }
    }

    /// Files a slot, or moves it if it is filed already.
    #[inline]
    pub(super) fn file(&mut self, slot: u32, code: Code) {
        if slot as usize >= self.links.len() {
            self.grow(slot as usize + 1);
        }
        if !self.is_filed_under(slot, code) {
            self.remove(slot);
            self.link(slot, code.bits, code.is_id);
        }
    }

    pub(super) fn remove(&mut self, slot: u32) {
        let Link { bits, next, previous, is_id } = self.links[slot as usize];
        if is_id.is_none() {
            return;
        }
        self.links[slot as usize].is_id = None;
        if previous == NONE {
            let bucket = self.bucket(bits);
            self.heads[bucket] = next;
        } else {
            self.links[previous as usize].next = next;
        }
        if next != NONE {
            self.links[next as usize].previous = previous;
        }
    }

    #[inline]
    fn bucket(&self, bits: u64) -> usize {
        bits as usize & self.heads.len().wrapping_sub(1)
    }

    fn link(&mut self, slot: u32, bits: u64, is_id: bool) {
        let bucket = self.bucket(bits);
        let next = std::mem::replace(&mut self.heads[bucket], slot);
        self.links[slot as usize] = Link { bits, next, previous: NONE, is_id: Some(is_id) };
        if next != NONE {
            self.links[next as usize].previous = slot;
        }
    }

    fn grow(&mut self, slots: usize) {
        self.links.resize(slots, Link { bits: 0, next: NONE, previous: NONE, is_id: None });
        if self.heads.len() < 2 * slots {
            self.heads = vec![NONE; (2 * slots).next_power_of_two()];
            for slot in 0..slots {
                if let Link { bits, is_id: Some(is_id), .. } = self.links[slot] {
                    self.link(slot as u32, bits, is_id);
                }
            }
        }
    }
}

//! Hints that memory will soon be read. Stable Rust has them on x86 only.

use bytemuck::Zeroable;

const LINE: usize = 64;

/// Prefetches one cache line. The address need not be valid.
#[inline(always)]
pub(crate) fn prefetch_line<T>(address: *const T) {
    #[cfg(target_feature = "sse2")]
    super::x86::prefetch(address.cast());
    let _ = address;
}

/// [`prefetch_line`] for all of these bytes.
#[inline(always)]
pub(crate) fn prefetch(bytes: &[u8]) {
    bytes.iter().step_by(LINE).for_each(|byte| prefetch_line(byte));
}

/// Vertices and indices to prefetch one cache line at a time, during other work. Prefetching them all at once would
/// stall for about as long as reading them.
#[derive(Clone, Copy, Zeroable)]
pub(crate) struct ReadAhead {
    /// The next address and the end of each range. The first range is fetched first.
    ranges: [[usize; 2]; 2],
}

impl ReadAhead {
    #[inline(always)]
    pub(crate) fn new(vertices: &[u8], indices: &[u8]) -> Self {
        let range = |bytes: &[u8]| [bytes.as_ptr().addr(), bytes.as_ptr().addr() + bytes.len()];
        Self { ranges: [range(vertices), range(indices)] }
    }

    /// Prefetches the next cache line, or moves on to the second range.
    #[inline(always)]
    pub(crate) fn step(&mut self) {
        let [[next, end], later] = self.ranges;
        if next < end {
            prefetch_line(std::ptr::without_provenance::<u8>(next));
            self.ranges[0][0] = next + LINE;
        } else if later[0] < later[1] {
            self.ranges = [later, [0; 2]];
        }
    }
}

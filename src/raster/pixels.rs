//! Rectangles of whole pixels.

/// The pixels from `min` up to, but not including, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PixelRect {
    pub(crate) min: [i32; 2],
    pub(crate) end: [i32; 2],
}

impl PixelRect {
    /// The union with this changes nothing.
    pub(super) const NOWHERE: Self = Self { min: [i32::MAX; 2], end: [i32::MIN; 2] };

    #[inline(always)]
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            min: [self.min[0].min(other.min[0]), self.min[1].min(other.min[1])],
            end: [self.end[0].max(other.end[0]), self.end[1].max(other.end[1])],
        }
    }

    #[inline(always)]
    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            min: [self.min[0].max(other.min[0]), self.min[1].max(other.min[1])],
            end: [self.end[0].min(other.end[0]), self.end[1].min(other.end[1])],
        }
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.min[0] >= self.end[0] || self.min[1] >= self.end[1]
    }
}

/// The first and last pixel of a rectangle that is not empty.
#[derive(Clone, Copy)]
pub(crate) struct InclusiveRect {
    pub(super) first: [i32; 2],
    pub(super) last: [i32; 2],
}

impl InclusiveRect {
    /// The part of `pixels` that is in `area`, if there is one.
    #[inline(always)]
    pub(super) fn within(area: PixelRect, pixels: PixelRect) -> Option<Self> {
        let pixels @ PixelRect { min, end } = pixels.intersection(area);
        (!pixels.is_empty()).then_some(Self { first: min, last: [end[0] - 1, end[1] - 1] })
    }

    #[inline(always)]
    pub(super) fn pixels(self) -> PixelRect {
        PixelRect { min: self.first, end: [self.last[0] + 1, self.last[1] + 1] }
    }
}

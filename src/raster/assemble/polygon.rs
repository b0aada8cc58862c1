//! Convex polygons, and Sutherland and Hodgman's way of cutting them by a plane.
//!
//! Each cut is interpolated from the end of its edge that is nearer the plane. That is the accurate end, and two
//! polygons that share the edge agree on it.

use bytemuck::Zeroable;

/// Seven planes add one corner each. Rounding can make a polygon slightly concave, and so add more.
const MAX_CORNERS: usize = 16;

/// The shape has a NaN or infinite vertex, or cannot be clipped accurately.
pub(crate) struct Unplaceable;

#[derive(Clone, Copy)]
pub(crate) struct Polygon<T> {
    corners: [T; MAX_CORNERS],
    len: usize,
}

impl<T: Copy + Zeroable> Polygon<T> {
    pub(crate) fn new() -> Self {
        Self { corners: [T::zeroed(); MAX_CORNERS], len: 0 }
    }

    pub(crate) fn push(&mut self, corner: T) -> Result<(), Unplaceable> {
        *self.corners.get_mut(self.len).ok_or(Unplaceable)? = corner;
        self.len += 1;
        Ok(())
    }

    pub(crate) fn corners(&self) -> &[T] {
        &self.corners[..self.len]
    }

    pub(crate) fn fan(&self) -> impl Iterator<Item = [T; 3]> {
        (2..self.len).map(|last| [self.corners[0], self.corners[last - 1], self.corners[last]])
    }
}

impl<const N: usize> Polygon<[f64; N]> {
    /// Keeps the part where `distance` is not negative.
    pub(crate) fn cut(&mut self, distance: impl Fn([f64; N]) -> f64) -> Result<(), Unplaceable> {
        let (mut distances, mut outside) = ([0.0; MAX_CORNERS], 0);
        for (slot, &corner) in distances.iter_mut().zip(self.corners()) {
            *slot = distance(corner);
            outside += usize::from(*slot < 0.0 || slot.is_nan());
        }
        if outside == 0 || outside == self.len {
            self.len -= outside;
            return Ok(());
        }
        let (uncut, mut from) = (*self, self.len - 1);
        self.len = 0;
        for (to, &corner) in uncut.corners().iter().enumerate() {
            let to_is_inside = distances[to] >= 0.0;
            if to_is_inside != (distances[from] >= 0.0) {
                let (inside, outside) = if to_is_inside { (to, from) } else { (from, to) };
                let (near, far) =
                    if distances[inside] > -distances[outside] { (outside, inside) } else { (inside, outside) };
                let along = distances[near] / (distances[near] - distances[far]);
                let (near, far) = (&uncut.corners[near], &uncut.corners[far]);
                self.push(std::array::from_fn(|axis| near[axis] + (far[axis] - near[axis]) * along))?;
            }
            if to_is_inside {
                self.push(corner)?;
            }
            from = to;
        }
        Ok(())
    }
}

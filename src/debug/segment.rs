//! Clipping line segments, on a canvas or in clip space.

pub(super) type Segment<const N: usize> = [[f64; N]; 2];

/// The part of `segment` where the linear function `distance` is 0 or more. `None` if there is no such
/// part, or if an end is not finite.
pub(super) fn clip<const N: usize>(segment: Segment<N>, distance: impl Fn([f64; N]) -> f64) -> Option<Segment<N>> {
    if !segment.as_flattened().iter().all(|coordinate| coordinate.is_finite()) {
        return None;
    }
    let [start, end] = segment;
    // From the end that is kept, so that a far-off one costs no precision.
    let crossing = |kept, cut| between(kept, cut, distance(kept) / (distance(kept) - distance(cut)));
    match (distance(start) >= 0.0, distance(end) >= 0.0) {
        (true, true) => Some(segment),
        (true, false) => Some([start, crossing(start, end)]),
        (false, true) => Some([crossing(end, start), end]),
        (false, false) => None,
    }
}

/// The point that lies `share` of the way from `start` to `end`.
pub(super) fn between<const N: usize>(start: [f64; N], end: [f64; N], share: f64) -> [f64; N] {
    std::array::from_fn(|axis| start[axis] + (end[axis] - start[axis]) * share)
}

//! Depth as grey, by histogram equalisation.
//!
//! The greys are shared out evenly among the distinct depths. So a scene looks the same at any scale,
//! one near object does not turn the rest black, and a large flat wall uses up only one grey.

use super::canvas::Color;

/// Blue, so that it cannot be taken for a depth.
const EMPTY: Color = [16, 32, 84];
const FARTHEST_GREY: u8 = 48;
const NEAREST_GREY: u8 = 240;

/// A colour for each depth. Larger is nearer, and 0 is empty.
pub(super) fn tone_map(depths: &[f32]) -> Vec<Color> {
    // Rows of a subtile repeat their depths, so working on runs saves most of the sorting and searching.
    let runs = || depths.chunk_by(|first, second| first == second);
    let mut distinct: Vec<f32> = runs().map(|run| run[0]).filter(|&depth| depth > 0.0).collect();
    distinct.sort_unstable_by(f32::total_cmp);
    distinct.dedup();

    let color = |depth: f32| {
        let Ok(rank) = distinct.binary_search_by(|other| other.total_cmp(&depth)) else { return EMPTY };
        let nearer = distinct.len() - 1 - rank;
        let darkening = nearer * usize::from(NEAREST_GREY - FARTHEST_GREY) / (distinct.len() - 1).max(1);
        [NEAREST_GREY - darkening as u8; 3]
    };
    runs().flat_map(|run| std::iter::repeat_n(color(run[0]), run.len())).collect()
}

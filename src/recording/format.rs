//! The numbers that the format gives a meaning. `docs/recording.md` describes the whole.

use super::storage::Layout;
use crate::{Backface, Visibility};

pub(super) const MAGIC: u32 = 0xA701_B600;

/// The byte that leads each record.
pub(super) mod tag {
    pub const RENDER: u8 = 0;
    pub const TEST_RECT: u8 = 1;
    pub const TEST_MESH: u8 = 2;
    pub const CLEAR: u8 = 3;
    pub const END: u8 = 0x7F;
}

pub(super) const RESULTS: [Option<Visibility>; 4] =
    [Some(Visibility::Visible), Some(Visibility::Occluded), Some(Visibility::ViewCulled), None];

pub(super) fn result_code(result: Option<Visibility>) -> i32 {
    match result {
        Some(Visibility::Visible) => 0,
        Some(Visibility::Occluded) => 1,
        Some(Visibility::ViewCulled) => 3,
        None => -1,
    }
}

pub(super) const BACKFACES: [Backface; 3] = [Backface::None, Backface::Clockwise, Backface::CounterClockwise];

pub(super) fn backface_code(backface: Backface) -> i32 {
    match backface {
        Backface::None => 0,
        Backface::Clockwise => 1,
        Backface::CounterClockwise => 2,
    }
}

/// Reverses the bytes of each coordinate, which a big-endian CPU needs in both directions.
pub(super) fn swap_coordinate_bytes(vertices: &mut [u8], layout: Layout) {
    let layout = layout.to_vertex_layout();
    for vertex in vertices.chunks_exact_mut(layout.stride) {
        layout.offsets.iter().for_each(|&offset| vertex[offset..offset + 4].reverse());
    }
}

//! The colours that the pictures share.

use masked_occlusion::Visibility;

pub type Colour = [u8; 3];

/// In the order of drawing.
pub const ANSWERS: [(Visibility, Colour); 3] = [
    (Visibility::ViewCulled, [84, 132, 214]),
    (Visibility::Occluded, [240, 72, 64]),
    (Visibility::Visible, [0, 230, 118]),
];
pub const EYE: Colour = [255; 3];
pub const GROUND: Colour = [22, 26, 36];
pub const ROOF: Colour = [150, 158, 174];
pub const LIGHT: Colour = [178, 196, 238];
pub const POP: Colour = [255, 32, 32];
pub const POP_FRAME: Colour = [255, 214, 0];

pub fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    std::array::from_fn(|i| (f32::from(from[i]) * (1.0 - share) + f32::from(to[i]) * share) as u8)
}

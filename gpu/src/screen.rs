//! What the player's screen asks of the box tests.

use masked_occlusion::geometry::View;
use masked_occlusion::{DepthBuffer, Options, Screen};

use crate::Error;

/// Stands for a plane that is not there: every point is inside it.
const EVERYWHERE: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// How much the tests grow so that their answers hold for a [`Screen`], in NDC.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ScreenGrowth {
    /// Each box grows by this in the occlusion test.
    pub(crate) margin: [f32; 2],
    /// The part of that by which jitter moves samples past the view's edges. The frustum grows by no more, or
    /// anti-culling would drop boxes that the game left out for being off screen.
    overhang: [f32; 2],
}

impl ScreenGrowth {
    /// For depths of this width and height.
    pub(crate) fn new(screen: Screen, size: [u32; 2]) -> Self {
        let margin = screen.margin(size);
        // Multisampling takes the same margin as jitter, but keeps every sample inside the view.
        let inside_view = screen.with_jitter(0.0).with_multisampling(true).margin(size);
        Self { margin, overhang: [0, 1].map(|axis| (margin[axis] - inside_view[axis]).max(0.0)) }
    }

    /// The view's planes, with the sides moved out to hold every sample.
    pub(crate) fn planes_of(&self, view: &View) -> [[f32; 4]; 6] {
        let mut planes = view.frustum().planes();
        for axis in (0..2).filter(|&axis| self.overhang[axis] > 0.0) {
            // On a screen of two pixels, a pixel is a unit of NDC. A margin too wide for a view leaves no sides.
            let widened = view.with_margin(view.margin()[axis] + self.overhang[axis], [2, 2]);
            let widened = widened.map_or([EVERYWHERE; 6], |view| view.frustum().planes());
            let sides = 2 * axis..2 * axis + 2;
            planes[sides.clone()].copy_from_slice(&widened[sides]);
        }
        planes
    }
}

/// Asks the library, so that a pyramid takes just the screens that a buffer takes.
pub(crate) fn check_screen(screen: Screen) -> Result<(), Error> {
    match DepthBuffer::with_options(1, 1, Options::new().with_screen(screen)) {
        Err(masked_occlusion::Error::InvalidOption { name, range, .. }) => Err(Error::InvalidScreen { name, range }),
        _ => Ok(()),
    }
}

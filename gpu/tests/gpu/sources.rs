//! The two things that a pyramid is built from, for tests that must hold for both.

use masked_occlusion::geometry::{OrientedBox, View};
use masked_occlusion::{DepthRange, Options};

use crate::canvas::{Canvas, Depth};
use crate::depth_textures::{PLAIN, draw_and_build};
use crate::rig::Rig;
use crate::support::screen::Screen;

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Buffer,
    Texture,
}

pub const SOURCES: [Source; 2] = [Source::Buffer, Source::Texture];

impl Source {
    /// Draws the occluders at this size, and builds the rig's pyramid from them.
    pub fn build(self, rig: &mut Rig, view: &View, size: [u32; 2], occluders: &[OrientedBox]) {
        self.build_for(masked_occlusion::Screen::BUFFER, rig, view, size, occluders);
    }

    /// The same, for a screen that may not be of that size.
    pub fn build_for(
        self,
        screen: masked_occlusion::Screen,
        rig: &mut Rig,
        view: &View,
        size: [u32; 2],
        occluders: &[OrientedBox],
    ) {
        match self {
            Self::Buffer => {
                rig.occlude(view, Screen::new(size[0], size[1], Options::new().with_screen(screen)), occluders);
            }
            Self::Texture => {
                rig.pyramid.set_texture_screen(screen).unwrap();
                let is_reversed = matches!(view.depth_range(), DepthRange::OneToZero | DepthRange::OneToNegativeOne);
                let canvas = Canvas::new(&rig.gpu, size, Some(Depth { is_reversed, ..PLAIN }));
                draw_and_build(rig, &canvas, view, occluders);
            }
        }
    }
}

use crate::Error;

/// The screen that a buffer's answers must hold for. docs/resolution.md is the guide.
///
/// A buffer knows about its own pixel centres only. If the GPU samples anywhere else, because the screen has another
/// size, is jittered or is multisampled, then every query grows by one buffer pixel on each side. So nothing is hidden
/// that shows past an edge, or through an opening that is one buffer pixel wide and high. The view's border counts as a
/// side of an opening.
///
/// ```
/// use masked_occlusion::{DepthBuffer, Options, Screen};
///
/// let screen = Screen::new(1920, 1080).with_jitter(0.5);
/// let buffer = DepthBuffer::with_options(960, 540, Options::new().with_screen(screen))?;
/// assert_eq!(buffer.options().screen, screen);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Screen {
    size: Size,
    jitter: f32,
    is_multisampled: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Size {
    #[default]
    OfBuffer,
    Pixels([u32; 2]),
    Unknown,
}

impl Screen {
    /// The largest width and height, in pixels.
    pub const MAX_SIDE: u32 = 65536;

    /// The most [jitter](Self::with_jitter), in pixels.
    pub const MAX_JITTER: f32 = 16.0;

    /// The default: the screen has the buffer's size, whatever that is.
    pub const BUFFER: Self = Self { size: Size::OfBuffer, jitter: 0.0, is_multisampled: false };

    /// For a caller that cannot know the screen, such as the C++ header. Rectangles and meshes are compared with whole
    /// subtiles, and with their reference depths only, as in Intel's library. That is faster than a margin and hides
    /// about as little that shows, but promises nothing beyond the buffer's own pixel centres.
    pub const UNKNOWN: Self = Self { size: Size::Unknown, ..Self::BUFFER };

    /// A screen of this many pixels. With an upscaler, give the size that the GPU rasterizes at.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Screen};
    /// assert!(DepthBuffer::new(64, 64)?.set_screen(Screen::new(0, 1080)).is_err());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub const fn new(width: u32, height: u32) -> Self {
        Self { size: Size::Pixels([width, height]), ..Self::BUFFER }
    }

    /// Says that the GPU's picture may be shifted by up to this many of its pixels, either way on each axis, from the
    /// matrices that the library gets. Temporal anti-aliasing usually takes 0.5.
    ///
    /// ```
    /// # use masked_occlusion::Screen;
    /// assert_eq!(Screen::BUFFER.with_jitter(0.5).margin([200, 100]), [0.01, 0.02]);
    /// ```
    #[must_use]
    pub const fn with_jitter(self, pixels: f32) -> Self {
        Self { jitter: pixels, ..self }
    }

    /// Says whether the GPU samples anywhere in a pixel, and not just at its centre.
    ///
    /// ```
    /// # use masked_occlusion::Screen;
    /// assert_eq!(Screen::BUFFER.with_multisampling(true).margin([200, 100]), [0.01, 0.02]);
    /// ```
    #[must_use]
    pub const fn with_multisampling(self, is_multisampled: bool) -> Self {
        Self { is_multisampled, ..self }
    }

    /// How far a box grows on each side, in NDC, when it is tested against depths of this width and height.
    ///
    /// ```
    /// # use masked_occlusion::Screen;
    /// assert_eq!(Screen::new(1920, 1080).margin([1920, 1080]), [0.0, 0.0]);
    /// assert_eq!(Screen::new(1920, 1080).margin([400, 200]), [0.005, 0.01]);
    /// ```
    #[must_use]
    pub fn margin(&self, buffer_size: [u32; 2]) -> [f32; 2] {
        let (pixels, overhang) = (self.margin_pixels(buffer_size), self.overhang(buffer_size));
        [0, 1].map(|axis| 2.0 * pixels / buffer_size[axis] as f32 + overhang[axis])
    }

    pub(crate) const fn with_size(self, size: [u32; 2]) -> Self {
        Self { size: Size::Pixels(size), ..self }
    }

    /// Any square of one buffer pixel holds a pixel centre, so a sample in an opening of that size has an open centre
    /// within one pixel of it.
    pub(crate) fn margin_pixels(&self, buffer_size: [u32; 2]) -> f32 {
        let has_same_size = self.size == Size::OfBuffer || self.size == Size::Pixels(buffer_size);
        if has_same_size && self.jitter == 0.0 && !self.is_multisampled { 0.0 } else { 1.0 }
    }

    /// How far jitter can move the outermost samples past the view's edges, in NDC.
    pub(crate) fn overhang(&self, buffer_size: [u32; 2]) -> [f32; 2] {
        let size = if let Size::Pixels(size) = self.size { size } else { buffer_size };
        let pixels = (self.jitter - if self.is_multisampled { 0.0 } else { 0.5 }).max(0.0);
        size.map(|side| 2.0 * pixels / side as f32)
    }

    /// Jitter or multisampling tells enough of the screen for a margin.
    pub(crate) fn is_unknown(&self) -> bool {
        *self == Self::UNKNOWN
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let mut most_jitter = Self::MAX_JITTER;
        if let Size::Pixels([width, height]) = self.size {
            if width.min(height) == 0 || width.max(height) > Self::MAX_SIDE {
                return Err(Error::InvalidOption { name: "screen", range: "from 1x1 to 65536x65536 pixels" });
            }
            most_jitter = most_jitter.min(width.min(height) as f32 / 4.0);
        }
        if (0.0..=most_jitter).contains(&self.jitter) {
            Ok(())
        } else {
            Err(Error::InvalidOption {
                name: "jitter",
                range: "from 0 to 16 pixels, and at most a quarter of the screen",
            })
        }
    }
}

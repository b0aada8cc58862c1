//! The depth buffer that users hold.

mod observers;
mod options;
mod query;
mod read_back;
mod recording;
mod shapes;
mod statistics;

use std::alloc::GlobalAlloc;
use std::fmt;
use std::sync::Arc;

pub use options::Options;
pub use statistics::Statistics;

use crate::memory::{Memory, Stored, or_unwind};
use crate::raster::{self, RenderScratch, Tiles, Viewport};
use crate::simd::{Cpu, dispatch};
use crate::{Backend, Draw, Error, Mesh, Projection, Screen, Visibility, limits};
pub(crate) use observers::Observers;
use observers::{NEW_NEAR_PLANE, ORTHOGRAPHIC_VIEW};
use statistics::Counters;

/// A masked hierarchical depth buffer: a conservative picture of the occluders drawn into it.
///
/// Rendering and queries may alternate freely. Queries take `&self`, so many threads can ask at once.
///
/// ```
/// use masked_occlusion::{DepthBuffer, Draw, Mesh};
///
/// // One triangle at w = 1 that covers the screen.
/// let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
/// let mut buffer = DepthBuffer::new(640, 360)?;
/// buffer.render_triangles(&screen, Draw::clip_space());
/// assert!(!buffer.test_rect([-1.0, -1.0, 1.0, 1.0], 2.0).is_visible());
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub struct DepthBuffer {
    pub(crate) cpu: Cpu,
    pub(crate) viewport: Viewport,
    pub(crate) tiles: Tiles,
    pub(crate) scratch: Stored<RenderScratch>,
    pub(crate) observers: Observers,
    options: Options,
    backend: Backend,
}

impl DepthBuffer {
    /// The largest width and height: 8,192 pixels.
    pub const MAX_SIDE: u32 = limits::MAX_SIDE;

    /// An empty buffer with the default [`Options`].
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`] unless both sides are from 1 to [`MAX_SIDE`](Self::MAX_SIDE).
    ///
    /// ```
    /// # use masked_occlusion::DepthBuffer;
    /// assert!(DepthBuffer::new(1001, 563).is_ok());
    /// assert!(DepthBuffer::new(8193, 1).is_err());
    /// ```
    pub fn new(width: u32, height: u32) -> Result<Self, Error> {
        Self::with_options(width, height, Options::new())
    }

    /// An empty buffer.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`], [`Error::InvalidNear`], [`Error::UnsupportedBackend`], [`Error::OutOfMemory`], or
    /// [`Error::InvalidOption`] for a screen out of range.
    ///
    /// ```
    /// # use masked_occlusion::{Backend, DepthBuffer, Options};
    /// let buffer = DepthBuffer::with_options(64, 64, Options::new().with_backend(Backend::Scalar))?;
    /// assert_eq!(buffer.backend(), Backend::Scalar);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn with_options(width: u32, height: u32, options: Options) -> Result<Self, Error> {
        Self::in_memory(width, height, options, Memory::default())
    }

    /// An empty buffer whose tiles and scratch space come from `allocator`. So do those of its clones, and
    /// the [`BinLists`](crate::parallel::BinLists) made from it. If it fails where no error can be returned,
    /// as when lists grow, the call panics with [`Error::OutOfMemory`] as the payload.
    ///
    /// # Errors
    ///
    /// Those of [`with_options`](Self::with_options).
    ///
    /// ```
    /// # use {masked_occlusion::{DepthBuffer, Options}, std::{alloc::System, sync::Arc}};
    /// assert_eq!(DepthBuffer::with_allocator(64, 32, Options::new(), Arc::new(System))?.width(), 64);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn with_allocator(
        width: u32,
        height: u32,
        options: Options,
        allocator: Arc<dyn GlobalAlloc + Send + Sync>,
    ) -> Result<Self, Error> {
        Self::in_memory(width, height, options, Memory::new(allocator))
    }

    fn in_memory(width: u32, height: u32, options: Options, memory: Memory) -> Result<Self, Error> {
        let viewport = checked_viewport(width, height, options)?;
        let backend = options.backend.unwrap_or_else(Backend::best);
        Ok(Self {
            cpu: Cpu::detect(backend)?,
            viewport,
            scratch: memory.zeroed()?,
            tiles: Tiles::new(viewport.width, viewport.height, memory)?,
            observers: Observers::new(options.statistics),
            options,
            backend,
        })
    }

    /// Changes the size, and clears. It allocates only to grow past its largest size so far.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`], [`Error::OutOfMemory`], or [`Error::NotRecordable`] during a recording.
    ///
    /// ```
    /// # let mut buffer = masked_occlusion::DepthBuffer::new(64, 64)?;
    /// buffer.resize(320, 200)?;
    /// assert_eq!((buffer.width(), buffer.height()), (320, 200));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn resize(&mut self, width: u32, height: u32) -> Result<(), Error> {
        let viewport = checked_viewport(width, height, self.options)?;
        if viewport == self.viewport {
            self.clear();
            return Ok(());
        }
        self.observers.refuse_if_recording("a change of size")?;
        self.tiles.resize(viewport.width, viewport.height)?;
        self.viewport = viewport;
        Ok(())
    }

    /// Moves the [near plane](Options::near) for later calls. What is drawn already stays.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidNear`], or [`Error::NotRecordable`] during a recording.
    ///
    /// ```
    /// # let mut buffer = masked_occlusion::DepthBuffer::new(64, 64)?;
    /// buffer.set_near(0.1)?;
    /// assert_eq!(buffer.options().near, 0.1);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn set_near(&mut self, near: f32) -> Result<(), Error> {
        let options = self.options.with_near(near);
        let viewport = checked_viewport(self.width(), self.height(), options)?;
        if options != self.options {
            self.observers.refuse_if_recording(NEW_NEAR_PLANE)?;
        }
        (self.options, self.viewport) = (options, viewport);
        Ok(())
    }

    /// Tells later queries which [`Screen`] their answers must hold for. What is drawn already stays.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if the screen's size or jitter is out of range.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Screen};
    /// let mut buffer = DepthBuffer::new(960, 540)?;
    /// buffer.set_screen(Screen::new(1920, 1080).with_multisampling(true))?;
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn set_screen(&mut self, screen: Screen) -> Result<(), Error> {
        let options = self.options.with_screen(screen);
        (self.viewport, self.options) = (checked_viewport(self.width(), self.height(), options)?, options);
        Ok(())
    }

    /// Changes the [`Projection`], and clears.
    ///
    /// # Errors
    ///
    /// [`Error::NotRecordable`] for an orthographic one during a recording.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, DepthRange, Projection};
    /// # let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.set_projection(Projection::Orthographic(DepthRange::ZeroToOne))?;
    /// assert_ne!(buffer.options().projection, Projection::Perspective);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn set_projection(&mut self, projection: Projection) -> Result<(), Error> {
        self.change_projection(projection)?;
        self.clear();
        Ok(())
    }

    /// The caller must clear.
    fn change_projection(&mut self, projection: Projection) -> Result<(), Error> {
        let options = self.options.with_projection(projection);
        if options != self.options {
            self.observers.refuse_if_recording(ORTHOGRAPHIC_VIEW)?;
        }
        (self.viewport, self.options) = (checked_viewport(self.width(), self.height(), options)?, options);
        Ok(())
    }

    /// Removes every occluder.
    ///
    /// ```
    /// # let mut buffer = masked_occlusion::DepthBuffer::new(64, 64)?;
    /// buffer.clear();
    /// assert_eq!(buffer.depth_at(0, 0), Some(0.0));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn clear(&mut self) {
        self.tiles.view_mut().clear(self.cpu);
        self.observers.cleared();
    }

    /// Draws occluders, in the order of their indices. Front to back is fastest and culls most.
    ///
    /// A triangle with a NaN or infinite vertex is skipped.
    ///
    /// The result is not an occlusion test. It is [`Visibility::ViewCulled`] if every triangle was
    /// found to be outside the view, facing away or too small to reach a pixel centre, and
    /// [`Visibility::Visible`] otherwise.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh};
    /// let triangle = Mesh::new(&[[-2.0, -2.0, 2.0], [2.0, -2.0, 2.0], [-2.0, 2.0, 2.0]], &[0_u16, 1, 2])?;
    /// let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.render_triangles(&triangle, Draw::clip_space());
    /// assert!(buffer.depth_at(0, 63) > Some(0.499));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn render_triangles(&mut self, mesh: &Mesh<'_>, draw: Draw) -> Visibility {
        let (viewport, tiles, merge) = (&self.viewport, &mut self.tiles.view_mut(), self.options.merge);
        let outcome = dispatch!(self.cpu, simd => raster::render_mesh(simd, viewport, tiles, merge, &mut self.scratch, mesh, &draw));
        self.observers.rendered(mesh, &draw, outcome);
        outcome.visibility()
    }

    /// Adds the occluders of another buffer, which must have been drawn from the same view.
    ///
    /// The result is conservative, but not bit for bit what one buffer would hold after both sets of
    /// draws. The two may differ in back end, merge rule and near plane.
    ///
    /// # Errors
    ///
    /// [`Error::ScreenMismatch`] if size, y axis or projection differ, or [`Error::NotRecordable`] during a
    /// recording.
    ///
    /// ```
    /// # use masked_occlusion::DepthBuffer;
    /// let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.merge(&DepthBuffer::new(64, 64)?)?;
    /// assert!(buffer.merge(&DepthBuffer::new(32, 64)?).is_err());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        self.viewport.check_same_pixels(&other.viewport)?;
        self.observers.refuse_if_recording("a merge")?;
        let (into, from) = (&mut self.tiles.view_mut(), &other.tiles.view());
        dispatch!(self.cpu, simd => raster::merge_buffers(simd, into, from));
        Ok(())
    }

    /// The width in pixels.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::DepthBuffer::new(64, 32)?.width(), 64);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn width(&self) -> u32 {
        self.viewport.width.cast_unsigned()
    }

    /// The height in pixels.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::DepthBuffer::new(64, 32)?.height(), 32);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn height(&self) -> u32 {
        self.viewport.height.cast_unsigned()
    }

    /// The settings.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::DepthBuffer::new(64, 32)?.options().near, 0.0);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn options(&self) -> Options {
        self.options
    }

    /// The back end in use.
    ///
    /// ```
    /// # use masked_occlusion::{Backend, DepthBuffer};
    /// assert_eq!(DepthBuffer::new(64, 32)?.backend(), Backend::best());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The counts so far; `None` unless [`Options::statistics`] is set.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::DepthBuffer::new(64, 64)?.statistics(), None);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn statistics(&self) -> Option<Statistics> {
        self.observers.counters.as_ref().map(Counters::totals)
    }

    /// Sets the counts to zero. [`clear`](Self::clear) does not.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Options, Statistics};
    /// let mut buffer = DepthBuffer::with_options(64, 64, Options::new().with_statistics(true))?;
    /// let _ = buffer.test_rect([0.0, 0.0, 0.5, 0.5], 3.0);
    /// buffer.reset_statistics();
    /// assert_eq!(buffer.statistics(), Some(Statistics::default()));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn reset_statistics(&mut self) {
        if let Some(counters) = &mut self.observers.counters {
            *counters = Counters::default();
        }
    }

    /// The bytes that the buffer holds, scratch space included and a recording not.
    ///
    /// ```
    /// let bytes = masked_occlusion::DepthBuffer::new(1920, 1080)?.memory_bytes();
    /// assert!(bytes as f64 <= 0.45 * 1920.0 * 1080.0);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn memory_bytes(&self) -> usize {
        size_of::<Self>() + size_of::<RenderScratch>() + self.tiles.memory_bytes()
    }
}

impl Clone for DepthBuffer {
    /// Copies the settings and the depths. The copy counts from zero and is not recording.
    fn clone(&self) -> Self {
        Self {
            tiles: or_unwind(self.tiles.try_clone()),
            scratch: or_unwind(self.tiles.memory().zeroed()),
            observers: Observers::new(self.options.statistics),
            ..*self
        }
    }
}

impl fmt::Debug for DepthBuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DepthBuffer")
            .field("width", &self.width())
            .field("height", &self.height())
            .field("backend", &self.backend)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

fn checked_viewport(width: u32, height: u32, options: Options) -> Result<Viewport, Error> {
    let sides = 1..=DepthBuffer::MAX_SIDE;
    if !sides.contains(&width) || !sides.contains(&height) {
        return Err(Error::InvalidSize { width, height });
    }
    if !(0.0..f32::INFINITY).contains(&options.near) {
        return Err(Error::InvalidNear(options.near));
    }
    options.screen.check()?;
    Ok(Viewport::new([width, height], options.y_axis, options.near, options.projection, options.screen))
}

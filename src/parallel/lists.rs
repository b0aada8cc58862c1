use std::fmt;

use super::BinGrid;
use crate::buffer::Observers;
use crate::memory::{Stored, or_unwind};
use crate::raster::{BinScratch, Lists, Outcome, Viewport};
use crate::recording::{Call, Recording};
use crate::simd::{Cpu, dispatch};
use crate::{DepthBuffer, Draw, Mesh, Visibility};

/// Occluders that are transformed, clipped and sorted into a list for each bin.
///
/// It borrows neither the buffer nor the meshes, so each job can fill its own while others render.
/// The lists grow as needed, and [`reset`](Self::reset) keeps their memory.
///
/// ```
/// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::{BinGrid, BinLists}};
/// let on_the_left = Mesh::new(&[[-0.9, -0.5, 1.0], [-0.1, -0.5, 1.0], [-0.9, 0.5, 1.0]], &[0_u16, 1, 2])?;
/// let mut lists = BinLists::new(&DepthBuffer::new(256, 256)?, BinGrid::new(2, 1)?);
/// lists.add(&on_the_left, Draw::clip_space());
/// assert_eq!([lists.triangle_count(0), lists.triangle_count(1)], [1, 0]);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub struct BinLists {
    pub(super) lists: Lists,
    pub(super) viewport: Viewport,
    pub(super) history: History,
    grid: BinGrid,
    cpu: Cpu,
    scratch: Stored<BinScratch>,
}

/// What the buffer's statistics and recording learn when the lists are drawn.
pub(super) struct History {
    draws: usize,
    triangles: usize,
    outcome: Outcome,
    pub(super) recording: Option<Recording>,
}

impl History {
    fn new(buffer: &DepthBuffer) -> Self {
        let empty = || Recording::empty(buffer.width(), buffer.height(), buffer.options().near);
        Self {
            draws: 0,
            triangles: 0,
            outcome: Outcome::default(),
            recording: buffer.observers.is_recording().then(empty),
        }
    }

    fn add(&mut self, mesh: &Mesh<'_>, draw: &Draw, outcome: Outcome) {
        self.draws += 1;
        self.triangles += mesh.triangle_count();
        add_counts(&mut self.outcome, outcome);
        if let Some(recording) = &mut self.recording {
            recording.push_render(mesh, draw, Some(outcome.visibility()));
        }
    }

    pub(super) fn tell(&self, observers: &Observers) {
        observers.count_draws(self.draws, self.triangles, self.outcome);
        for call in self.recording.iter().flat_map(Recording::calls) {
            if let Call::Render { mesh, draw, recorded } = call {
                observers.record_draw(&mesh, &draw, recorded);
            }
        }
    }
}

pub(super) fn add_counts(total: &mut Outcome, outcome: Outcome) {
    total.clipped += outcome.clipped;
    total.queued += outcome.queued;
}

impl BinLists {
    /// Empty lists, for a buffer with this one's size, y axis, near plane and projection.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::{BinGrid, BinLists}};
    /// assert_eq!(BinLists::new(&DepthBuffer::new(64, 64)?, BinGrid::new(2, 2)?).triangle_count(3), 0);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn new(buffer: &DepthBuffer, grid: BinGrid) -> Self {
        Self {
            lists: or_unwind(Lists::new(grid.over(&buffer.viewport), 0, buffer.tiles.memory().clone())),
            viewport: buffer.viewport,
            history: History::new(buffer),
            grid,
            cpu: buffer.cpu,
            scratch: or_unwind(buffer.tiles.memory().zeroed()),
        }
    }

    /// Empties the lists, and takes on the buffer's present settings. Call it once a frame.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::{BinGrid, BinLists}};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let buffer = DepthBuffer::new(64, 64)?;
    /// # let mut lists = BinLists::new(&buffer, BinGrid::new(2, 2)?);
    /// lists.add(&screen, Draw::clip_space());
    /// lists.reset(&buffer);
    /// assert_eq!(lists.triangle_count(0), 0);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn reset(&mut self, buffer: &DepthBuffer) {
        self.lists.reset(self.grid.over(&buffer.viewport));
        (self.viewport, self.cpu, self.history) = (buffer.viewport, buffer.cpu, History::new(buffer));
    }

    /// Appends a mesh's triangles to the bins that they reach.
    ///
    /// The result is that of [`DepthBuffer::render_triangles`] on an empty buffer.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, Visibility, parallel::{BinGrid, BinLists}};
    /// # let mut lists = BinLists::new(&DepthBuffer::new(64, 64)?, BinGrid::new(2, 2)?);
    /// let off_screen = Mesh::new(&[[2.0, 0.0, 1.0], [3.0, 0.0, 1.0], [2.0, 1.0, 1.0]], &[0_u16, 1, 2])?;
    /// assert_eq!(lists.add(&off_screen, Draw::clip_space()), Visibility::ViewCulled);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn add(&mut self, mesh: &Mesh<'_>, draw: Draw) -> Visibility {
        let Self { lists, viewport, scratch, .. } = self;
        let outcome = dispatch!(self.cpu, simd => lists.add(simd, viewport, scratch, mesh, &draw, &|_, _| false));
        self.history.add(mesh, &draw, outcome);
        outcome.visibility()
    }

    /// The triangles in one bin's list, by which a scheduler can start the fullest bins first. It is
    /// 0 for a bin that the grid lacks.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::{BinGrid, BinLists}};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// let mut lists = BinLists::new(&DepthBuffer::new(64, 64)?, BinGrid::new(2, 2)?);
    /// lists.add(&screen, Draw::clip_space());
    /// assert_eq!([3, 4].map(|bin| lists.triangle_count(bin)), [1, 0]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn triangle_count(&self, bin: usize) -> usize {
        self.lists.triangle_count(bin)
    }

    /// The bytes held, scratch space included and a recording not.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::{BinGrid, BinLists}};
    /// assert!(BinLists::new(&DepthBuffer::new(1920, 1080)?, BinGrid::new(4, 4)?).memory_bytes() < 200_000);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn memory_bytes(&self) -> usize {
        size_of::<Self>() + size_of::<BinScratch>() + self.lists.memory_bytes()
    }
}

impl fmt::Debug for BinLists {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BinLists").field("grid", &self.grid).field("draws", &self.history.draws).finish_non_exhaustive()
    }
}

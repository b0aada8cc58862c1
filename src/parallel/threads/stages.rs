//! The two stages of threaded rendering, and the memory that they share.
//!
//! A clear only begins a new *epoch*. Whoever next uses a bin finds it out of date and clears it, which
//! is nearly always the thread that goes on to draw there. Jobs of a past epoch are dropped.

use std::ops::Range;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::scheduler::Stages;
use crate::memory::Memory;
use crate::parallel::BinGrid;
use crate::parallel::lists::add_counts;
use crate::raster::{self, BinScratch, DrawScratch, Grid, Lists, Outcome, PixelRect, TileViewMut, Viewport};
use crate::simd::{Cpu, Simd, dispatch, vectorized};
use crate::{DepthBuffer, Draw, Error, Merge, Mesh};

/// A larger mesh is binned in parts, so that a job's lists stay in cache.
const PART_TRIANGLES: usize = 2048;

/// Each slot starts with room for this many copies of every triangle, or one for each bin.
const RESERVED_COPIES: usize = 4;

/// The buffer as a draw found it.
#[derive(Clone, Copy)]
pub(super) struct Target {
    cpu: Cpu,
    viewport: Viewport,
    merge: Merge,
    epoch: u64,
}

impl Target {
    pub(super) fn new(buffer: &DepthBuffer, epoch: u64) -> Self {
        Self { cpu: buffer.cpu, viewport: buffer.viewport, merge: buffer.options().merge, epoch }
    }
}

/// A draw, or a part of one. The mesh lives only until the next flush.
#[derive(Clone)]
pub(super) struct Command {
    pub(super) mesh: Mesh<'static>,
    pub(super) triangles: Range<usize>,
    pub(super) draw: Draw,
    pub(super) target: Target,
}

#[derive(bytemuck::Zeroable)]
pub(super) struct Scratch {
    bin: BinScratch,
    draw: DrawScratch,
}

#[repr(align(128))]
struct Slot {
    lists: Lists,
    target: Option<Target>,
    /// Of all its jobs since the counts were last taken.
    outcome: Outcome,
}

/// The tiles of one bin. They are there only from the first call of a frame until the next flush.
#[derive(Default)]
#[repr(align(128))]
struct Bin {
    /// With the back end that clears them.
    tiles: Option<(TileViewMut<'static>, Cpu)>,
    epoch: u64,
}

impl Bin {
    /// The tiles, cleared if they were of an earlier epoch; `None` if they are of a later one.
    fn tiles_in(&mut self, epoch: u64) -> Option<&mut TileViewMut<'static>> {
        let (tiles, cpu) = self.tiles.as_mut().filter(|_| self.epoch <= epoch)?;
        if self.epoch < epoch {
            tiles.clear(*cpu);
            self.epoch = epoch;
        }
        Some(tiles)
    }
}

/// The scheduler keeps the stages apart, so only queries and [`hides`](Self::hides) contend for the locks.
pub(super) struct Binning {
    pub(super) grid: BinGrid,
    slots: Vec<RwLock<Slot>>,
    bins: Vec<RwLock<Bin>>,
}

impl Binning {
    pub(super) fn new(grid: BinGrid, slots: usize, memory: &Memory) -> Result<Self, Error> {
        let copies = (Self::JOB_WEIGHT + PART_TRIANGLES) * grid.bin_count().min(RESERVED_COPIES);
        let lists = || Lists::new(Grid { size: [1; 2], counts: [grid.columns(), grid.rows()] }, copies, memory.clone());
        Ok(Self {
            grid,
            slots: (0..slots)
                .map(|_| Ok(RwLock::new(Slot { lists: lists()?, target: None, outcome: Outcome::default() })))
                .collect::<Result<_, Error>>()?,
            bins: (0..grid.bin_count()).map(|_| RwLock::default()).collect(),
        })
    }

    pub(super) fn attach(&self, cpu: Cpu, viewport: &Viewport, whole: TileViewMut<'static>, epoch: u64) {
        for (bin, tiles) in self.bins.iter().zip(self.grid.over(viewport).split(whole)) {
            *write(bin) = Bin { tiles: Some((tiles, cpu)), epoch };
        }
    }

    /// Finishes any clear, and lets go of the tiles.
    pub(super) fn detach(&self, epoch: u64) {
        for mut bin in self.bins.iter().map(write) {
            bin.tiles_in(epoch);
            bin.tiles = None;
        }
    }

    /// Lends the tiles of a bin, which hold nothing from before `epoch`, the latest one.
    pub(super) fn inspect<R>(&self, bin: usize, epoch: u64, look: impl FnOnce(&TileViewMut<'_>) -> R) -> Option<R> {
        let mut guard = read(&self.bins[bin]);
        if guard.epoch < epoch {
            drop(guard);
            write(&self.bins[bin]).tiles_in(epoch);
            guard = read(&self.bins[bin]);
        }
        guard.tiles.as_ref().map(|(tiles, _)| look(tiles))
    }

    pub(super) fn take_counts(&self) -> Outcome {
        let mut total = Outcome::default();
        self.slots.iter().for_each(|slot| add_counts(&mut total, std::mem::take(&mut write(slot).outcome)));
        total
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let lists: usize = self.slots.iter().map(|slot| read(slot).lists.memory_bytes()).sum();
        lists + size_of_val(self.slots.as_slice()) + size_of_val(self.bins.as_slice())
    }

    /// Whether a mesh is hidden by what has been drawn so far in its epoch. References only come nearer,
    /// so such a mesh would change no bit when its turn came. A bin that is being drawn hides nothing.
    fn hides(&self, target: &Target, pixels: PixelRect, nearest: f32) -> bool {
        self.grid.over(&target.viewport).bins_touching(pixels).all(|bin| {
            let Ok(bin) = self.bins[bin].try_read() else { return false };
            let tiles = bin.tiles.as_ref().filter(|_| bin.epoch == target.epoch);
            tiles.is_some_and(
                |(tiles, _)| dispatch!(target.cpu, simd => raster::hides_occluder(simd, tiles.view(), pixels, nearest)),
            )
        })
    }

    fn bin_command<S: Simd>(&self, simd: S, scratch: &mut BinScratch, command: &Command, lists: &mut Lists) -> Outcome {
        let Command { mesh, triangles, draw, target } = command;
        let is_whole = triangles.len() == mesh.triangle_count();
        let part = if is_whole { mesh } else { &vectorized!(simd, mesh.part(triangles.clone())) };
        lists.add(simd, &target.viewport, scratch, part, draw, &|pixels, nearest| self.hides(target, pixels, nearest))
    }
}

impl Stages for Binning {
    type Command = Command;
    type Scratch = Box<Scratch>;

    const JOB_COMMANDS: usize = 32;
    const JOB_WEIGHT: usize = 1536;

    fn weight(command: &Command) -> usize {
        command.triangles.len()
    }

    fn split(command: &mut Command) -> Option<Command> {
        let Range { start, end } = command.triangles;
        let parts = (end - start).div_ceil(PART_TRIANGLES);
        (parts > 1).then(|| {
            command.triangles.end = start + (end - start).div_ceil(parts);
            Command { triangles: command.triangles.end..end, ..command.clone() }
        })
    }

    fn bin(&self, scratch: &mut Box<Scratch>, commands: &[Command], slot: usize) {
        let slot = &mut *write(&self.slots[slot]);
        for same_epoch in commands.chunk_by(|a, b| a.target.epoch == b.target.epoch) {
            let target = slot.target.insert(same_epoch[0].target);
            slot.lists.reset(self.grid.over(&target.viewport));
            for command in same_epoch {
                let outcome =
                    dispatch!(target.cpu, simd => self.bin_command(simd, &mut scratch.bin, command, &mut slot.lists));
                add_counts(&mut slot.outcome, outcome);
            }
        }
    }

    fn draw(&self, scratch: &mut Box<Scratch>, slot: usize, bin: usize) {
        let Slot { lists, target: Some(target), .. } = &*read(&self.slots[slot]) else { return };
        if let Some(tiles) = write(&self.bins[bin]).tiles_in(target.epoch) {
            dispatch!(target.cpu, simd => lists.render(simd, &target.viewport, bin, tiles, target.merge, &mut scratch.draw));
        }
    }
}

// A panic leaves lists and tiles incomplete but valid, and the scheduler reports it.
fn read<T>(lock: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    lock.read().unwrap_or_else(PoisonError::into_inner)
}

fn write<T>(lock: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    lock.write().unwrap_or_else(PoisonError::into_inner)
}

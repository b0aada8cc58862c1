//! The settings of a buffer.

use std::mem::MaybeUninit;

use bytemuck::CheckedBitPattern;
use masked_occlusion::{Backend, DepthRange, Merge, Options, Projection, Screen, YAxis};

use crate::allocator::MocAllocator;
use crate::arguments::variant;
use crate::status::{Failure, Outcome};

/// An instruction set. All give the same buffers and answers.
#[derive(Clone, Copy, CheckedBitPattern)]
#[repr(u32)]
pub enum MocBackend {
    /// The fastest that this CPU has.
    Best = 0,
    Scalar,
    Sse2,
    Neon,
    Simd128,
    Sse41,
    Avx2,
    Avx512,
}

impl MocBackend {
    const NAMED: [Self; 7] =
        [Self::Scalar, Self::Sse2, Self::Neon, Self::Simd128, Self::Sse41, Self::Avx2, Self::Avx512];

    pub(crate) fn of(backend: Backend) -> Self {
        Self::NAMED.into_iter().find(|named| named.backend() == backend).unwrap_or(Self::Best)
    }

    fn backend(self) -> Backend {
        match self {
            Self::Best => Backend::best(),
            Self::Scalar => Backend::Scalar,
            Self::Sse2 => Backend::Sse2,
            Self::Neon => Backend::Neon,
            Self::Simd128 => Backend::Simd128,
            Self::Sse41 => Backend::Sse41,
            Self::Avx2 => Backend::Avx2,
            Self::Avx512 => Backend::Avx512,
        }
    }
}

/// How a subtile makes room for a third depth.
#[derive(Clone, Copy, CheckedBitPattern)]
#[repr(u32)]
#[expect(dead_code, reason = "only C makes these")]
pub enum MocMerge {
    Quick = 0,
    /// Slower, and culls a little more.
    Accurate,
}

/// Which way pixel rows count, and so which edges own their ties. Clip space has y up either way.
#[derive(Clone, Copy, CheckedBitPattern)]
#[repr(u32)]
#[expect(dead_code, reason = "only C makes these")]
pub enum MocRowOrder {
    /// As in Direct3D.
    TopFirst = 0,
    /// As in OpenGL.
    BottomFirst,
}

/// Where a projection matrix puts the near and far planes in NDC z.
#[derive(Clone, Copy, CheckedBitPattern)]
#[repr(u32)]
#[expect(dead_code, reason = "only C makes these")]
pub enum MocDepthRange {
    /// Direct3D, Vulkan, Metal and WebGPU.
    ZeroToOne = 0,
    /// OpenGL.
    NegativeOneToOne,
    /// Reversed z.
    OneToZero,
    /// Reversed z in OpenGL without clip control.
    OneToNegativeOne,
}

pub(crate) fn depth_range(range: &MaybeUninit<MocDepthRange>) -> Outcome<DepthRange> {
    Ok(match variant(range, "depth_range")? {
        MocDepthRange::ZeroToOne => DepthRange::ZeroToOne,
        MocDepthRange::NegativeOneToOne => DepthRange::NegativeOneToOne,
        MocDepthRange::OneToZero => DepthRange::OneToZero,
        MocDepthRange::OneToNegativeOne => DepthRange::OneToNegativeOne,
    })
}

pub(crate) fn projection(is_orthographic: bool, range: &MaybeUninit<MocDepthRange>) -> Outcome<Projection> {
    Ok(if is_orthographic { Projection::Orthographic(depth_range(range)?) } else { Projection::Perspective })
}

/// The settings of a buffer. All zeros are the defaults.
#[repr(C)]
pub struct MocBufferOptions {
    pub backend: MaybeUninit<MocBackend>,
    pub merge: MaybeUninit<MocMerge>,
    pub row_order: MaybeUninit<MocRowOrder>,
    /// The near plane as a clip-space w. Give the camera's. With 0, occluders are clipped where their
    /// perspective matrix puts the near plane, and those given in clip space only at the eye.
    pub near_w: f32,
    /// Whether to count `MocStatistics`.
    pub count_statistics: bool,
    /// For the buffer, and for bin lists made from it.
    pub allocator: MocAllocator,
}

impl MocBufferOptions {
    pub(crate) fn options(&self) -> Outcome<Options> {
        let merge = match variant(&self.merge, "merge")? {
            MocMerge::Quick => Merge::Quick,
            MocMerge::Accurate => Merge::Accurate,
        };
        let y_axis = match variant(&self.row_order, "row_order")? {
            MocRowOrder::TopFirst => YAxis::Down,
            MocRowOrder::BottomFirst => YAxis::Up,
        };
        let options = Options::new().with_merge(merge).with_y_axis(y_axis).with_near(self.near_w);
        Ok(options.with_backend(variant(&self.backend, "backend")?.backend()).with_statistics(self.count_statistics))
    }
}

/// The screen that a buffer's answers must hold for. All zeros mean one of the buffer's size, with no jitter.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocScreen {
    /// The size that the GPU rasterizes at, up to 65536. Both 0 mean the buffer's.
    pub width: u32,
    pub height: u32,
    /// How many of its pixels the GPU's picture may be shifted by, either way, up to 16. Temporal anti-aliasing
    /// usually takes 0.5.
    pub jitter: f32,
    pub is_multisampled: bool,
    /// For a caller that cannot know the size, which must then be 0. Rectangles and meshes are compared with whole
    /// subtiles, as in Intel's library. That pops about as little as Intel's, but promises nothing.
    pub is_unknown: bool,
}

impl MocScreen {
    pub(crate) fn screen(self) -> Outcome<Screen> {
        let sized = match (self.is_unknown, self.width, self.height) {
            (false, 0, 0) => Screen::BUFFER,
            (false, width, height) => Screen::new(width, height),
            (true, 0, 0) => Screen::UNKNOWN,
            (true, ..) => return Err(Failure::invalid("the screen has a size, but is_unknown is set")),
        };
        Ok(sized.with_jitter(self.jitter).with_multisampling(self.is_multisampled))
    }
}

/// Whether this CPU runs the back end.
#[unsafe(no_mangle)]
pub extern "C" fn moc_backend_is_supported(backend: MaybeUninit<MocBackend>) -> bool {
    variant(&backend, "backend").is_ok_and(|backend| backend.backend().is_supported())
}

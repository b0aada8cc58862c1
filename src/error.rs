use std::fmt;

use crate::limits::{MAX_BINS, MAX_SIDE};
use crate::{Backend, VertexLayout};

/// Why a call was refused. A refused call has changed nothing.
///
/// ```
/// use masked_occlusion::{DepthBuffer, Error};
///
/// let error = DepthBuffer::new(0, 720).unwrap_err();
/// assert!(matches!(error, Error::InvalidSize { width: 0, .. }));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A side of the buffer is 0, or larger than [`DepthBuffer::MAX_SIDE`](crate::DepthBuffer::MAX_SIDE).
    #[non_exhaustive]
    InvalidSize {
        /// The width asked for.
        width: u32,
        /// The height asked for.
        height: u32,
    },
    /// The near plane is negative or not finite.
    InvalidNear(f32),
    /// This CPU cannot run the back end.
    UnsupportedBackend(Backend),
    /// No back end has this name.
    UnknownBackend(String),
    /// The number of indices is not a multiple of three.
    IncompleteTriangle(usize),
    /// An index names a vertex that is not there.
    #[non_exhaustive]
    IndexOutOfRange {
        /// The first triangle with such an index.
        triangle: usize,
        /// The index.
        index: u32,
        /// The number of vertices.
        vertex_count: usize,
    },
    /// A coordinate lies outside the stride, or overlaps another.
    InvalidLayout(VertexLayout),
    /// The vertex data ends before its last vertex does.
    #[non_exhaustive]
    VertexDataTooShort {
        /// The bytes that the count and layout call for.
        needed: usize,
        /// The bytes given.
        available: usize,
    },
    /// A slice has the wrong number of elements.
    #[non_exhaustive]
    LengthMismatch {
        /// What the slice holds.
        what: &'static str,
        /// The length it should have.
        expected: usize,
        /// The length it has.
        actual: usize,
    },
    /// Two things that must describe the same screen differ in the named property.
    ScreenMismatch(&'static str),
    /// The named operation has no `.mocrec` record, so it cannot be part of a recording.
    NotRecordable(&'static str),
    /// A camera's matrices or settings describe no view, for the reason given.
    InvalidView(&'static str),
    /// An instance cannot be placed or changed so, for the reason given.
    InvalidInstance(&'static str),
    /// The id is not that of an instance in this scene; most likely, the instance was removed.
    UnknownInstance,
    /// The scene has no mesh with this number.
    UnknownMesh(u32),
    /// A light cannot be submitted, for the reason given.
    InvalidLight(&'static str),
    /// The handle is not that of a live instance or light in this keeper; most likely, it was dropped.
    UnknownHandle,
    /// An option is out of range.
    #[non_exhaustive]
    InvalidOption {
        /// The option's field.
        name: &'static str,
        /// What it may be.
        range: &'static str,
    },
    /// A count is past its limit.
    #[non_exhaustive]
    TooMany {
        /// What is counted.
        what: &'static str,
        /// The most that there may be.
        limit: u64,
    },
    /// A grid has no bins, or more than [`BinGrid::MAX_BINS`](crate::parallel::BinGrid::MAX_BINS).
    #[non_exhaustive]
    InvalidGrid {
        /// The columns asked for.
        columns: u32,
        /// The rows asked for.
        rows: u32,
    },
    /// The allocator gave no memory.
    OutOfMemory,
    /// The system would not start a thread, for the given reason.
    ThreadNotStarted(String),
    /// A call that takes several views was given none.
    NoViews,
    /// Receivers were to be gathered from a pass whose last run had another number of views, or was not for a camera.
    NotThePassViews,
}

impl Error {
    pub(crate) fn check_count(what: &'static str, count: u64, limit: u64) -> Result<(), Self> {
        if count <= limit { Ok(()) } else { Err(Self::TooMany { what, limit }) }
    }

    pub(crate) fn check_length(what: &'static str, expected: usize, actual: usize) -> Result<(), Self> {
        if expected == actual { Ok(()) } else { Err(Self::LengthMismatch { what, expected, actual }) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidSize { width, height } => {
                write!(f, "buffer size {width}x{height} is outside 1x1 to {MAX_SIDE}x{MAX_SIDE}")
            }
            Self::InvalidNear(near) => write!(f, "near plane {near} is not a finite number of 0 or more"),
            Self::UnsupportedBackend(backend) => write!(f, "this CPU cannot run the {backend} back end"),
            Self::UnknownBackend(name) => {
                let names: Vec<&str> = Backend::ALL.iter().map(|backend| backend.name()).collect();
                write!(f, "no back end is named {name:?}; the names are {}", names.join(", "))
            }
            Self::IncompleteTriangle(count) => write!(f, "{count} indices are not a whole number of triangles"),
            Self::IndexOutOfRange { triangle, index, vertex_count } => {
                write!(f, "triangle {triangle} has index {index}, but there are {vertex_count} vertices")
            }
            Self::InvalidLayout(VertexLayout { stride, offsets }) => write!(
                f,
                "three 4-byte coordinates at offsets {offsets:?} do not fit a stride of {stride} bytes side by side"
            ),
            Self::VertexDataTooShort { needed, available } => {
                write!(f, "the vertex count and layout need {needed} bytes, but the data has {available}")
            }
            Self::LengthMismatch { what, expected, actual } => {
                write!(f, "the slice of {what} has length {actual}, but needs {expected}")
            }
            Self::ScreenMismatch(property) => write!(f, "the two screens differ in {property}"),
            Self::InvalidView(reason) => write!(f, "the view is invalid: {reason}"),
            Self::InvalidInstance(reason) => write!(f, "the instance is invalid: {reason}"),
            Self::UnknownInstance => write!(f, "the instance has been removed, or was never in this scene"),
            Self::UnknownMesh(index) => write!(f, "the scene has no mesh number {index}"),
            Self::InvalidLight(reason) => write!(f, "the light is invalid: {reason}"),
            Self::UnknownHandle => write!(f, "the handle's instance or light has been dropped, or was never live"),
            Self::InvalidOption { name, range } => write!(f, "the option {name} must be {range}"),
            Self::TooMany { what, limit } => write!(f, "there can be at most {limit} {what}"),
            Self::NotRecordable(operation) => {
                write!(f, "a recording cannot hold {operation}")
            }
            Self::InvalidGrid { columns, rows } => {
                write!(f, "a grid of {columns}x{rows} does not have 1 to {MAX_BINS} bins")
            }
            Self::NoViews => write!(f, "the call needs at least one view"),
            Self::NotThePassViews => write!(f, "the pass was not last run for this number of cameras"),
            Self::OutOfMemory => write!(f, "the allocator gave no memory"),
            Self::ThreadNotStarted(reason) => write!(f, "cannot start a worker thread: {reason}"),
        }
    }
}

impl std::error::Error for Error {}

//! The layout of a vertex. It lies below `input`, which checks it, because an error can hold one.

/// Where the position lies in an interleaved vertex.
///
/// ```
/// # use masked_occlusion::VertexLayout;
/// // Clip-space x, y, z, w, of which z is not used.
/// let layout = VertexLayout::with_offsets(16, [0, 4, 12]);
/// assert_eq!(layout.stride, 16);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VertexLayout {
    /// The bytes from one vertex to the next.
    pub stride: usize,
    /// The byte offsets of x, y and the third coordinate: z under a matrix, w in clip space.
    pub offsets: [usize; 3],
}

impl VertexLayout {
    /// Three consecutive `f32`s that begin `offset` bytes into each vertex.
    ///
    /// ```
    /// # use masked_occlusion::VertexLayout;
    /// assert_eq!(VertexLayout::new(32, 8).offsets, [8, 12, 16]);
    /// ```
    #[must_use]
    pub const fn new(stride: usize, offset: usize) -> Self {
        Self::with_offsets(stride, [offset, offset.saturating_add(4), offset.saturating_add(8)])
    }

    /// Three `f32`s anywhere in each vertex.
    ///
    /// ```
    /// # use masked_occlusion::VertexLayout;
    /// assert_eq!(VertexLayout::with_offsets(12, [0, 4, 8]), VertexLayout::new(12, 0));
    /// ```
    #[must_use]
    pub const fn with_offsets(stride: usize, offsets: [usize; 3]) -> Self {
        Self { stride, offsets }
    }
}

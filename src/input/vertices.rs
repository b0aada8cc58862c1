use bytemuck::NoUninit;

use super::sealed::Sealed;
use crate::{Error, VertexLayout};

/// A packed vertex position: `[f32; 3]`, `[f32; 4]`, or `glam`'s `Vec3`, `Vec3A` or `Vec4`.
///
/// Three coordinates are x, y and z under a matrix, and x, y and w in clip space. Of four, a matrix
/// takes x, y and z, and clip space takes x, y and w.
///
/// ```
/// use masked_occlusion::{Vertices, glam::Vec3};
///
/// assert_eq!(Vertices::from(&[Vec3::X, Vec3::Y]).len(), 2);
/// assert_eq!(Vertices::from(&[[0.0_f32; 4]; 5]).len(), 5);
/// ```
pub trait Position: Sealed + NoUninit {
    #[doc(hidden)]
    const W_OFFSET: usize;
}

macro_rules! positions {
    ($($position:ty => $w_offset:literal),*) => {$(
        impl Sealed for $position {}
        impl Position for $position {
            const W_OFFSET: usize = $w_offset;
        }
    )*};
}
positions!([f32; 3] => 8, glam::Vec3 => 8, glam::Vec3A => 8, [f32; 4] => 12, glam::Vec4 => 12);

impl VertexLayout {
    /// The offset at which the position ends. `None` if its coordinates overlap, or reach past the stride.
    #[inline]
    pub(crate) fn position_end(self) -> Option<usize> {
        let [x, y, third] = self.offsets;
        let apart = x.abs_diff(y) >= 4 && x.abs_diff(third) >= 4 && y.abs_diff(third) >= 4;
        x.max(y).max(third).checked_add(4).filter(|&end| apart && end <= self.stride)
    }
}

/// Borrowed vertex positions: packed, strided or struct-of-arrays.
///
/// A slice, array or `Vec` of any [`Position`] converts into this.
///
/// ```
/// # use masked_occlusion::Vertices;
/// let positions = vec![[0.0_f32, 0.0, 1.0]; 8];
/// assert_eq!(Vertices::from(&positions).len(), 8);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Vertices<'a> {
    /// The bytes from the first x, y, z and w on. Unless there are four coordinates, z is w.
    pub(crate) streams: [&'a [u8]; 4],
    pub(crate) stride: usize,
    pub(crate) count: usize,
}

impl<'a> Vertices<'a> {
    /// The first `count` vertices of an interleaved vertex buffer, which needs no alignment.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidLayout`] or [`Error::VertexDataTooShort`].
    ///
    /// ```
    /// # use masked_occlusion::{VertexLayout, Vertices};
    /// // A position, a normal and texture coordinates.
    /// let buffer = [0.0_f32; 8 * 3];
    /// assert_eq!(Vertices::strided(&buffer, 3, VertexLayout::new(32, 0))?.len(), 3);
    /// assert!(Vertices::strided(&buffer, 4, VertexLayout::new(32, 0)).is_err());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn strided<T: NoUninit>(data: &'a [T], count: usize, layout: VertexLayout) -> Result<Self, Error> {
        let bytes: &[u8] = bytemuck::try_cast_slice(data).unwrap_or_default();
        let end = layout.position_end().ok_or(Error::InvalidLayout(layout))?;
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(layout.stride).saturating_add(end));
        if needed > bytes.len() {
            return Err(Error::VertexDataTooShort { needed, available: bytes.len() });
        }
        let [x, y, third] = layout.offsets;
        Ok(Self::interleaved(bytes, [x, y, third, third], layout.stride, count))
    }

    /// One array for each coordinate. The third is z under a matrix, and w in clip space.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] if the lengths differ.
    ///
    /// ```
    /// # use masked_occlusion::Vertices;
    /// assert_eq!(Vertices::separate(&[0.0, 1.0], &[0.0, 1.0], &[5.0, 5.0])?.len(), 2);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn separate(x: &'a [f32], y: &'a [f32], third: &'a [f32]) -> Result<Self, Error> {
        Error::check_length("y coordinates", x.len(), y.len())?;
        Error::check_length("third coordinates", x.len(), third.len())?;
        Ok(Self { streams: [x, y, third, third].map(bytemuck::cast_slice), stride: 4, count: x.len() })
    }

    /// The number of vertices.
    ///
    /// ```
    /// # use masked_occlusion::Vertices;
    /// assert_eq!(Vertices::from(&[[0.0_f32; 3]; 4]).len(), 4);
    /// ```
    #[inline]
    #[must_use]
    pub const fn len(&self) -> usize {
        self.count
    }

    /// Whether there are no vertices.
    ///
    /// ```
    /// # use masked_occlusion::Vertices;
    /// assert!(Vertices::from(&[[0.0_f32; 3]; 0]).is_empty());
    /// ```
    #[inline]
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    fn interleaved(bytes: &'a [u8], offsets: [usize; 4], stride: usize, count: usize) -> Self {
        Self { streams: offsets.map(|offset| bytes.get(offset..).unwrap_or_default()), stride, count }
    }

    /// The bytes from the first x, y and z, or w, on.
    #[inline]
    pub(crate) fn streams(&self, third_is_w: bool) -> [&'a [u8]; 3] {
        [self.streams[0], self.streams[1], self.streams[2 + usize::from(third_is_w)]]
    }

    #[inline]
    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    /// The x, y and z of a vertex, or its x, y and w.
    #[inline]
    pub(crate) fn position(&self, index: usize, third_is_w: bool) -> [f32; 3] {
        let at = index * self.stride;
        self.streams(third_is_w).map(|stream| bytemuck::pod_read_unaligned(&stream[at..at + 4]))
    }
}

impl<'a, P: Position> From<&'a [P]> for Vertices<'a> {
    #[inline]
    fn from(positions: &'a [P]) -> Self {
        Self::interleaved(bytemuck::cast_slice(positions), [0, 4, 8, P::W_OFFSET], size_of::<P>(), positions.len())
    }
}

impl<'a, P: Position, const N: usize> From<&'a [P; N]> for Vertices<'a> {
    #[inline]
    fn from(positions: &'a [P; N]) -> Self {
        positions.as_slice().into()
    }
}

impl<'a, P: Position> From<&'a Vec<P>> for Vertices<'a> {
    #[inline]
    fn from(positions: &'a Vec<P>) -> Self {
        positions.as_slice().into()
    }
}

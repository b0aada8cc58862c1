use std::ops::Range;

use super::Vertices;
use super::sealed::Sealed;
use crate::Error;

/// An element of an index buffer: `u16`, `u32`, or a triangle of three of either.
///
/// ```
/// # use masked_occlusion::Mesh;
/// let positions = [[0.0_f32; 3]; 3];
/// assert_eq!(Mesh::new(&positions, &[0_u16, 1, 2])?.triangle_count(), 1);
/// assert_eq!(Mesh::new(&positions, &[[0_u32, 1, 2]])?.triangle_count(), 1);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub trait Index: Sealed + Sized {
    #[doc(hidden)]
    fn indices(elements: &[Self]) -> Indices<'_>;
}

macro_rules! index_elements {
    ($($element:ty => $width:ident),*) => {$(
        impl Sealed for $element {}
        impl Index for $element {
            #[inline]
            fn indices(elements: &[Self]) -> Indices<'_> {
                Indices::$width(bytemuck::cast_slice(elements))
            }
        }
    )*};
}
index_elements!(u16 => U16, [u16; 3] => U16, u32 => U32, [u32; 3] => U32);

/// A borrowed triangle list: three indices for each triangle.
///
/// A slice, array or `Vec` of any [`Index`] converts into this.
///
/// ```
/// # use masked_occlusion::Indices;
/// assert!(matches!(Indices::from(&[[0_u16, 1, 2]]), Indices::U16([0, 1, 2])));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Indices<'a> {
    /// 16-bit indices.
    U16(&'a [u16]),
    /// 32-bit indices.
    U32(&'a [u32]),
}

impl<'a, I: Index> From<&'a [I]> for Indices<'a> {
    #[inline]
    fn from(elements: &'a [I]) -> Self {
        I::indices(elements)
    }
}

impl<'a, I: Index, const N: usize> From<&'a [I; N]> for Indices<'a> {
    #[inline]
    fn from(elements: &'a [I; N]) -> Self {
        I::indices(elements)
    }
}

impl<'a, I: Index> From<&'a Vec<I>> for Indices<'a> {
    #[inline]
    fn from(elements: &'a Vec<I>) -> Self {
        I::indices(elements)
    }
}

/// Indices that are known to be whole triangles, and in range.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Triangles<'a> {
    U16(&'a [[u16; 3]]),
    U32(&'a [[u32; 3]]),
}

/// Borrowed triangles whose indices have been checked. Make it once and draw it many times.
///
/// ```
/// # use masked_occlusion::Mesh;
/// let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
/// let quad = Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3])?;
/// assert_eq!(quad.triangle_count(), 2);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Mesh<'a> {
    pub(crate) vertices: Vertices<'a>,
    pub(crate) triangles: Triangles<'a>,
    /// No index is below the first or above the second.
    index_bounds: [u32; 2],
}

impl<'a> Mesh<'a> {
    /// Checks every index. Nothing is copied.
    ///
    /// # Errors
    ///
    /// [`Error::IncompleteTriangle`] or [`Error::IndexOutOfRange`].
    ///
    /// ```
    /// # use masked_occlusion::Mesh;
    /// let error = Mesh::new(&[[0.0_f32; 3]; 3], &[0_u32, 1, 3]).unwrap_err();
    /// assert_eq!(error.to_string(), "triangle 0 has index 3, but there are 3 vertices");
    /// ```
    #[inline]
    pub fn new(vertices: impl Into<Vertices<'a>>, indices: impl Into<Indices<'a>>) -> Result<Self, Error> {
        let vertices = vertices.into();
        let (triangles, index_bounds) = match indices.into() {
            Indices::U16(indices) => (Triangles::U16(indices.as_chunks().0), check(indices, vertices.len())?),
            Indices::U32(indices) => (Triangles::U32(indices.as_chunks().0), check(indices, vertices.len())?),
        };
        Ok(Self { vertices, triangles, index_bounds })
    }

    /// For indices whose [`index_bounds`] are known. `None` where [`new`](Self::new) would give an error.
    #[inline]
    pub(crate) fn with_bounds(vertices: Vertices<'a>, indices: Indices<'a>, index_bounds: [u32; 2]) -> Option<Self> {
        let (triangles, count) = match indices {
            Indices::U16(indices) => (Triangles::U16(indices.as_chunks().0), indices.len()),
            Indices::U32(indices) => (Triangles::U32(indices.as_chunks().0), indices.len()),
        };
        let is_valid = count.is_multiple_of(3) && (count == 0 || (index_bounds[1] as usize) < vertices.len());
        is_valid.then_some(Self { vertices, triangles, index_bounds })
    }

    /// Why [`with_bounds`](Self::with_bounds) gave `None`.
    #[cold]
    pub(crate) fn refusal(indices: Indices<'_>, vertex_count: usize) -> Error {
        match indices {
            Indices::U16(indices) => check(indices, vertex_count),
            Indices::U32(indices) => check(indices, vertex_count),
        }
        .expect_err("both make the same checks")
    }

    /// For triangles whose [`index_bounds`] are known, and lie within `vertices`.
    pub(crate) fn from_checked(vertices: Vertices<'a>, triangles: &'a [[u32; 3]], index_bounds: [u32; 2]) -> Self {
        debug_assert!(triangles.is_empty() || (index_bounds[1] as usize) < vertices.len());
        Self { vertices, triangles: Triangles::U32(triangles), index_bounds }
    }

    /// For triangles that use every one of `vertices`, and no other.
    #[inline]
    pub(crate) fn from_dense(vertices: Vertices<'a>, triangles: &'a [[u16; 3]]) -> Self {
        Self { vertices, triangles: Triangles::U16(triangles), index_bounds: [0, vertices.len() as u32 - 1] }
    }

    /// The number of triangles.
    ///
    /// ```
    /// # use masked_occlusion::Mesh;
    /// assert_eq!(Mesh::new(&[[0.0_f32; 3]; 3], &[0_u16, 1, 2])?.triangle_count(), 1);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub const fn triangle_count(&self) -> usize {
        match self.triangles {
            Triangles::U16(triangles) => triangles.len(),
            Triangles::U32(triangles) => triangles.len(),
        }
    }

    /// Some of the triangles, with the bounds of their own indices.
    #[cfg(feature = "threads")]
    #[inline(always)]
    pub(crate) fn part(&self, range: Range<usize>) -> Self {
        let (triangles, index_bounds) = match self.triangles {
            Triangles::U16(all) => (Triangles::U16(&all[range.clone()]), index_bounds(all[range].as_flattened())),
            Triangles::U32(all) => (Triangles::U32(&all[range.clone()]), index_bounds(all[range].as_flattened())),
        };
        Self { triangles, index_bounds, ..*self }
    }

    /// The vertex indices of one triangle.
    #[inline]
    pub(crate) fn triangle(&self, triangle: usize) -> [u32; 3] {
        match self.triangles {
            Triangles::U16(triangles) => triangles[triangle].map(u32::from),
            Triangles::U32(triangles) => triangles[triangle],
        }
    }

    /// A range that holds every index. It is empty if there are no triangles.
    #[inline]
    pub(crate) fn used_vertices(&self) -> Range<usize> {
        let [low, high] = self.index_bounds;
        if low <= high { low as usize..high as usize + 1 } else { 0..0 }
    }
}

/// The lowest and highest index; reversed if there are none.
#[inline(always)]
pub(crate) fn index_bounds<I: Copy + Into<u32>>(indices: &[I]) -> [u32; 2] {
    let (mut low, mut high) = (u32::MAX, 0);
    for &index in indices {
        low = low.min(index.into());
        high = high.max(index.into());
    }
    [low, high]
}

fn check<I: Copy + Into<u32>>(indices: &[I], vertex_count: usize) -> Result<[u32; 2], Error> {
    if !indices.len().is_multiple_of(3) {
        return Err(Error::IncompleteTriangle(indices.len()));
    }
    let bounds = index_bounds(indices);
    let is_outside = |index: u32| index as usize >= vertex_count;
    if is_outside(bounds[1])
        && let Some(at) = indices.iter().position(|&index| is_outside(index.into()))
    {
        return Err(Error::IndexOutOfRange { triangle: at / 3, index: indices[at].into(), vertex_count });
    }
    Ok(bounds)
}

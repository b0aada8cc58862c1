/// The answer to a query.
///
/// ```
/// use masked_occlusion::{DepthBuffer, Visibility};
///
/// let empty = DepthBuffer::new(64, 64)?;
/// assert_eq!(empty.test_rect([-0.5, -0.5, 0.5, 0.5], 10.0), Visibility::Visible);
/// assert_eq!(empty.test_rect([2.0, 2.0, 3.0, 3.0], 10.0), Visibility::ViewCulled);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Visibility {
    /// Some of it may be seen. Every doubt gives this answer.
    #[default]
    Visible = 0,
    /// Every pixel centre of the buffer that it covers lies behind an occluder. Where the buffer's
    /// [`Screen`](crate::Screen) or the view's padding makes it grow, so does every centre that it then covers.
    Occluded = 1,
    /// It is outside the view, or all of it faces away.
    ViewCulled = 3,
}

impl Visibility {
    /// Whether the object must be drawn.
    ///
    /// ```
    /// # use masked_occlusion::Visibility;
    /// assert!(Visibility::Visible.is_visible());
    /// assert!(!Visibility::ViewCulled.is_visible());
    /// ```
    #[inline]
    #[must_use]
    pub const fn is_visible(self) -> bool {
        matches!(self, Self::Visible)
    }
}

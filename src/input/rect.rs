/// A rectangle in normalized device coordinates: the screen spans -1 to 1, with y up.
///
/// It converts from `[x_min, y_min, x_max, y_max]`.
///
/// ```
/// # use masked_occlusion::Rect;
/// assert_eq!(Rect::from([-1.0, -0.5, 1.0, 0.5]), Rect::new([-1.0, -0.5], [1.0, 0.5]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Rect {
    /// The smallest x and y.
    pub min: [f32; 2],
    /// The largest x and y.
    pub max: [f32; 2],
}

impl Rect {
    /// The rectangle between two opposite corners.
    ///
    /// ```
    /// use masked_occlusion::{Rect, glam::Vec2};
    ///
    /// assert_eq!(Rect::new(Vec2::ZERO, [0.5, 0.25]).max, [0.5, 0.25]);
    /// ```
    #[inline]
    pub fn new(min: impl Into<[f32; 2]>, max: impl Into<[f32; 2]>) -> Self {
        Self { min: min.into(), max: max.into() }
    }
}

impl From<[f32; 4]> for Rect {
    #[inline]
    fn from([x_min, y_min, x_max, y_max]: [f32; 4]) -> Self {
        Self::new([x_min, y_min], [x_max, y_max])
    }
}

/// One query of a batch: an object's bounds on screen, and how near it comes.
///
/// ```
/// # use masked_occlusion::{Rect, RectQuery};
/// let query = RectQuery { rect: Rect::new([0.0, 0.0], [0.1, 0.1]), nearest_w: 12.0 };
/// assert_eq!(query, RectQuery::new([0.0, 0.0, 0.1, 0.1], 12.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct RectQuery {
    /// The object's bounds on screen.
    pub rect: Rect,
    /// The smallest clip-space w of the object.
    pub nearest_w: f32,
}

impl RectQuery {
    /// Takes the arguments of [`DepthBuffer::test_rect`](crate::DepthBuffer::test_rect).
    ///
    /// ```
    /// # use masked_occlusion::RectQuery;
    /// assert_eq!(RectQuery::new([0.0, 0.0, 0.1, 0.1], 12.0).nearest_w, 12.0);
    /// ```
    #[inline]
    pub fn new(rect: impl Into<Rect>, nearest_w: f32) -> Self {
        Self { rect: rect.into(), nearest_w }
    }
}

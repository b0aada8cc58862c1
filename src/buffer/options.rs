use crate::{Backend, Merge, Projection, Screen, YAxis};

/// The settings of a [`DepthBuffer`](crate::DepthBuffer).
///
/// ```
/// use masked_occlusion::{DepthBuffer, Merge, Options};
///
/// let options = Options::new().with_near(0.1).with_merge(Merge::Accurate);
/// let buffer = DepthBuffer::with_options(1280, 720, options)?;
/// assert_eq!(buffer.options(), options);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The near plane as a clip-space w, which should be the camera's. With the default of 0, occluders are clipped
    /// where their perspective matrix puts the near plane, and those given in clip space only at the eye.
    pub near: f32,
    /// Perspective, by default, or orthographic.
    pub projection: Projection,
    /// The merge rule.
    pub merge: Merge,
    /// The row order and tie rule.
    pub y_axis: YAxis,
    /// The back end to force; by default `None`, which takes the best that the CPU has.
    pub backend: Option<Backend>,
    /// Whether to count [`Statistics`](crate::Statistics); by default not.
    pub statistics: bool,
    /// The screen that answers must hold for; by default one of the buffer's size.
    pub screen: Screen,
}

impl Options {
    /// The defaults.
    ///
    /// ```
    /// # use masked_occlusion::Options;
    /// assert_eq!(Options::new().near, 0.0);
    /// ```
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`near`](Self::near).
    ///
    /// ```
    /// # use masked_occlusion::Options;
    /// assert_eq!(Options::new().with_near(0.1).near, 0.1);
    /// ```
    #[must_use]
    pub const fn with_near(self, near: f32) -> Self {
        Self { near, ..self }
    }

    /// Sets [`projection`](Self::projection).
    ///
    /// ```
    /// # use masked_occlusion::{DepthRange, Options, Projection};
    /// let shadow = Projection::Orthographic(DepthRange::OneToZero);
    /// assert_eq!(Options::new().with_projection(shadow).projection, shadow);
    /// ```
    #[must_use]
    pub const fn with_projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// Sets [`merge`](Self::merge).
    ///
    /// ```
    /// # use masked_occlusion::{Merge, Options};
    /// assert_eq!(Options::new().with_merge(Merge::Accurate).merge, Merge::Accurate);
    /// ```
    #[must_use]
    pub const fn with_merge(self, merge: Merge) -> Self {
        Self { merge, ..self }
    }

    /// Sets [`y_axis`](Self::y_axis).
    ///
    /// ```
    /// # use masked_occlusion::{Options, YAxis};
    /// assert_eq!(Options::new().with_y_axis(YAxis::Up).y_axis, YAxis::Up);
    /// ```
    #[must_use]
    pub const fn with_y_axis(self, y_axis: YAxis) -> Self {
        Self { y_axis, ..self }
    }

    /// Forces a [`backend`](Self::backend).
    ///
    /// ```
    /// # use masked_occlusion::{Backend, Options};
    /// assert_eq!(Options::new().with_backend(Backend::Scalar).backend, Some(Backend::Scalar));
    /// ```
    #[must_use]
    pub const fn with_backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// Sets [`statistics`](Self::statistics).
    ///
    /// ```
    /// # use masked_occlusion::Options;
    /// assert!(Options::new().with_statistics(true).statistics);
    /// ```
    #[must_use]
    pub const fn with_statistics(self, statistics: bool) -> Self {
        Self { statistics, ..self }
    }

    /// Sets [`screen`](Self::screen).
    ///
    /// ```
    /// # use masked_occlusion::{Options, Screen};
    /// assert_eq!(Options::new().with_screen(Screen::new(1920, 1080)).screen, Screen::new(1920, 1080));
    /// ```
    #[must_use]
    pub const fn with_screen(self, screen: Screen) -> Self {
        Self { screen, ..self }
    }
}

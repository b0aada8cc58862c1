//! The keep-or-drop test of a box, which needs no history.

use super::{FrustumTest, KeepOptions};
use crate::geometry::{Frustum, OrientedBox, View};
use crate::{DepthBuffer, Error, Visibility};

/// How many boxes are answered at a time, on the stack.
const RUN: usize = 1024;

/// What the absence of a box from a frame's draws means.
///
#[doc = example!(
    "let classifier = Classifier::for_instances(&ahead, &KeepOptions::new())?;",
    "assert_eq!(classifier.classify(wall.oriented_box(), None)?, Verdict::Seen);",
)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Verdict {
    /// It would have been seen, so the game has removed it: drop it.
    #[default]
    Seen = 0,
    /// It is behind the buffer's occluders: keep it.
    Occluded = 1,
    /// It is outside the anti-culling frustum, or off the buffer's view: keep it.
    Outside = 3,
}

/// The anti-culling frustum of one view, and the test that a [`Keeper`](super::Keeper) applies to each box.
///
/// The first step that decides ends the test:
///
/// | Step | [`Verdict`] |
/// |---|---|
/// | There is a buffer, and [`DepthBuffer::test_oriented_box`] says `ViewCulled` | `Outside` |
/// | The box is outside a plane of the anti-culling frustum | `Outside` |
/// | There is a buffer, and it says `Occluded` | `Occluded` |
/// | The test is [exact](FrustumTest::Exact), and an axis separates the box from that frustum | `Outside` |
/// | Otherwise, and for a box that is not finite | `Seen` |
///
/// So whatever the buffer culls is kept, and with a buffer a scale above 1 drops nothing more.
///
#[doc = example!(
    "let classifier = Classifier::for_instances(&back, &KeepOptions::new())?;",
    "assert_eq!(classifier.classify(wall.oriented_box(), None)?, Verdict::Outside);",
)]
#[derive(Clone, Copy, Debug)]
pub struct Classifier {
    view: View,
    frustum: Frustum,
    test: FrustumTest,
    /// The frustum holds all of the view's, so a buffer's own plane test is the stricter one.
    holds_view: bool,
}

impl Classifier {
    /// With the options' [`fov_scale`](KeepOptions::fov_scale), far-plane scale and frustum test.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if an option is out of range.
    ///
    #[doc = example!("assert!(Classifier::for_instances(&ahead, &KeepOptions::new().with_fov_scale(0.0)).is_err());")]
    pub fn for_instances(view: &View, options: &KeepOptions) -> Result<Self, Error> {
        Self::new(view, options, options.fov_scale)
    }

    /// With the options' [`light_fov_scale`](KeepOptions::light_fov_scale), far-plane scale and frustum test.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if an option is out of range.
    ///
    #[doc = example!("assert!(Classifier::for_lights(&ahead, &KeepOptions::new().with_light_fov_scale(0.5)).is_ok());")]
    pub fn for_lights(view: &View, options: &KeepOptions) -> Result<Self, Error> {
        Self::new(view, options, options.light_fov_scale)
    }

    fn new(view: &View, options: &KeepOptions, fov_scale: f32) -> Result<Self, Error> {
        options.check()?;
        Ok(Self {
            view: *view,
            frustum: view.scaled_frustum(fov_scale, options.far_scale)?,
            test: options.frustum_test,
            holds_view: fov_scale >= 1.0 && options.far_scale >= 1.0,
        })
    }

    /// The view that it was made for.
    ///
    #[doc = example!("assert_eq!(Classifier::for_instances(&ahead, &KeepOptions::new())?.view().eye(), ahead.eye());")]
    #[must_use]
    pub const fn view(&self) -> &View {
        &self.view
    }

    /// The anti-culling frustum. Its planes are relative to the view's eye.
    ///
    #[doc = example!(
        "let [.., far] = Classifier::for_instances(&ahead, &KeepOptions::new())?.frustum().planes();",
        "assert_eq!(far[3].round(), 1000.0);",
    )]
    #[must_use]
    pub const fn frustum(&self) -> &Frustum {
        &self.frustum
    }

    /// How boxes are tested against the frustum.
    ///
    #[doc = example!(
        "assert_eq!(Classifier::for_instances(&ahead, &KeepOptions::new())?.frustum_test(), FrustumTest::Exact);",
    )]
    #[must_use]
    pub const fn frustum_test(&self) -> FrustumTest {
        self.test
    }

    /// Classifies one box. The buffer's occluders must have been drawn from the same view.
    ///
    /// # Errors
    ///
    /// [`Error::ScreenMismatch`] if the buffer's projection is not the view's.
    ///
    #[doc = example!(
        "let screen = Mesh::new(&[[-9.0, -9.0, -5.0], [9.0, -9.0, -5.0], [0.0, 9.0, -5.0]], &[0_u16, 1, 2])?;",
        "let mut buffer = DepthBuffer::new(64, 64)?;",
        "buffer.set_view(&ahead)?;",
        "buffer.render_triangles(&screen, ahead.draw(Transform::IDENTITY));",
        "let classifier = Classifier::for_instances(&ahead, &KeepOptions::new())?;",
        "assert_eq!(classifier.classify(wall.oriented_box(), Some(&buffer))?, Verdict::Occluded);",
    )]
    pub fn classify(&self, shape: OrientedBox, buffer: Option<&DepthBuffer>) -> Result<Verdict, Error> {
        let mut verdict = [Verdict::Seen];
        self.classify_all(&[shape], buffer, &mut verdict)?;
        Ok(verdict[0])
    }

    /// Classifies many boxes, each as [`classify`](Self::classify) would, in SIMD.
    ///
    /// # Errors
    ///
    /// The same, and [`Error::LengthMismatch`] unless there is one verdict for each box.
    ///
    #[doc = example!(
        "let mut verdicts = [Verdict::Seen; 20];",
        "let classifier = Classifier::for_instances(&back, &KeepOptions::new())?;",
        "classifier.classify_all(&[wall.oriented_box(); 20], None, &mut verdicts)?;",
        "assert_eq!(verdicts, [Verdict::Outside; 20]);",
    )]
    pub fn classify_all(
        &self,
        shapes: &[OrientedBox],
        buffer: Option<&DepthBuffer>,
        verdicts: &mut [Verdict],
    ) -> Result<(), Error> {
        Error::check_length("verdicts", shapes.len(), verdicts.len())?;
        self.check(buffer)?;
        for (shapes, verdicts) in shapes.chunks(RUN).zip(verdicts.chunks_mut(RUN)) {
            self.classify_run(shapes, buffer, verdicts)?;
        }
        Ok(())
    }

    /// A buffer of another projection hides nothing, so all that is occluded would be dropped in silence.
    pub(super) fn check(&self, buffer: Option<&DepthBuffer>) -> Result<(), Error> {
        let agrees = buffer.is_none_or(|buffer| buffer.options().projection == self.view.projection());
        if agrees { Ok(()) } else { Err(Error::ScreenMismatch("projection")) }
    }

    fn classify_run(
        &self,
        shapes: &[OrientedBox],
        buffer: Option<&DepthBuffer>,
        verdicts: &mut [Verdict],
    ) -> Result<(), Error> {
        let (mut answers, mut inside) = ([Visibility::Visible; RUN], [true; RUN]);
        if let Some(buffer) = buffer {
            buffer.test_oriented_boxes(&self.view, shapes, &mut answers[..shapes.len()])?;
        }
        if buffer.is_none() || !self.holds_view {
            self.frustum.intersects_oriented_boxes(shapes, &mut inside[..shapes.len()])?;
        }
        for ((verdict, &answer), &is_inside) in verdicts.iter_mut().zip(&answers).zip(&inside) {
            let by_buffer = match answer {
                Visibility::Visible => Verdict::Seen,
                Visibility::Occluded => Verdict::Occluded,
                Visibility::ViewCulled => Verdict::Outside,
            };
            *verdict = if is_inside { by_buffer } else { Verdict::Outside };
        }
        if self.test == FrustumTest::Exact && any_seen(verdicts) {
            for (verdict, &shape) in verdicts.iter_mut().zip(shapes) {
                if *verdict == Verdict::Seen && !self.frustum.intersects_exactly(shape) {
                    *verdict = Verdict::Outside;
                }
            }
        }
        Ok(())
    }
}

/// With no early exit, so that it compiles to SIMD.
#[inline]
pub(super) fn any_seen(verdicts: &[Verdict]) -> bool {
    verdicts.iter().fold(false, |any, &verdict| any | (verdict == Verdict::Seen))
}

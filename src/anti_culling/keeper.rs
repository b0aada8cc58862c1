use std::fmt;

use super::set::{Sight, Source, Target};
use super::{Classifier, Handle, Instance, KeepOptions, Light, LiveSet};
use crate::geometry::{View, checked_views};
use crate::{DepthBuffer, Error};

/// Remembers the instances and lights of earlier frames, and decides which a ray tracer should still have.
///
/// `P` is the host's payload. Submissions, removals and resets take effect in [`end_frame`](Self::end_frame),
/// as if in the order of the calls. Until then the live sets stay as the last frame left them.
///
#[doc = example!(
    "keeper.submit(wall)?;",
    "keeper.submit_light(lamp)?;",
    "keeper.end_frame(&ahead, None)?;",
    "keeper.end_frame(&back, None)?;",
    "assert_eq!((keeper.instances().len(), keeper.lights().len()), (1, 1));",
)]
#[derive(Clone)]
pub struct Keeper<P = u64> {
    options: KeepOptions,
    instances: LiveSet<Instance<P>>,
    lights: LiveSet<Light<P>>,
    /// Scratch space: each view's classifier for instances, and for lights.
    classifiers: [Vec<Classifier>; 2],
}

impl<P> Keeper<P> {
    /// An empty keeper with the default options.
    ///
    #[doc = example!("assert!(Keeper::<u32>::new().instances().is_empty());")]
    #[must_use]
    pub fn new() -> Self {
        Self {
            options: KeepOptions::new(),
            instances: LiveSet::new(),
            lights: LiveSet::new(),
            classifiers: Default::default(),
        }
    }

    /// An empty keeper.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if an option is out of range.
    ///
    #[doc = example!("assert!(Keeper::<u32>::with_options(KeepOptions::new().with_far_scale(-1.0)).is_err());")]
    pub fn with_options(options: KeepOptions) -> Result<Self, Error> {
        options.check()?;
        Ok(Self { options, ..Self::new() })
    }

    /// The options in force.
    ///
    #[doc = example!("assert_eq!(keeper.options(), KeepOptions::new());")]
    #[must_use]
    pub fn options(&self) -> KeepOptions {
        self.options
    }

    /// Changes the options. The next [`end_frame`](Self::end_frame) applies them to what is already kept, too.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if an option is out of range.
    ///
    #[doc = example!("keeper.set_options(keeper.options().with_keep_lights(false))?;")]
    pub fn set_options(&mut self, options: KeepOptions) -> Result<(), Error> {
        options.check()?;
        self.options = options;
        Ok(())
    }

    /// Says that the game drew this in the current frame. It replaces its earlier self, if it has one.
    ///
    /// Of two submissions with one id in a frame, the later holds. Two without an id are two instances.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInstance`] if its transform or bounds are not finite, and [`Error::TooMany`] past
    /// [`LiveSet::MAX_ITEMS`].
    ///
    #[doc = example!(
        "assert!(keeper.submit(wall).is_ok());",
        "assert!(keeper.submit(Instance::new(1, cube, [f32::NAN; 16], 7)).is_err());",
    )]
    #[inline]
    pub fn submit(&mut self, instance: Instance<P>) -> Result<(), Error> {
        instance.check()?;
        self.instances.enqueue(Source::Drawn, instance)
    }

    /// Offers an instance that the camera may never have seen, from a shadow pass or a level load.
    ///
    /// It is ignored if it is also submitted in this frame. Otherwise it is kept if it is out of sight. A skinned
    /// or moving one is live only in the frames that offer it. Without an id, it replaces a copy that is
    /// submitted or at rest only if it has the same pose.
    ///
    /// # Errors
    ///
    /// As for [`submit`](Self::submit).
    ///
    #[doc = example!(
        "keeper.prewarm(wall)?;",
        "keeper.end_frame(&back, None)?;",
        "assert_eq!(keeper.instances().kept_len(), 1);",
    )]
    #[inline]
    pub fn prewarm(&mut self, instance: Instance<P>) -> Result<(), Error> {
        instance.check()?;
        self.instances.enqueue(Source::Offered, instance)
    }

    /// [`submit`](Self::submit) for a light.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidLight`] if one of its numbers is out of range, and [`Error::TooMany`] past
    /// [`LiveSet::MAX_ITEMS`].
    ///
    #[doc = example!("assert!(keeper.submit_light(lamp.with_reach(-1.0)).is_err());")]
    pub fn submit_light(&mut self, light: Light<P>) -> Result<(), Error> {
        light.check()?;
        self.lights.enqueue(Source::Drawn, light)
    }

    /// [`prewarm`](Self::prewarm) for a light.
    ///
    /// # Errors
    ///
    /// As for [`submit_light`](Self::submit_light).
    ///
    #[doc = example!(
        "keeper.prewarm_light(lamp)?;",
        "keeper.end_frame(&back, None)?;",
        "assert_eq!(keeper.lights().kept_len(), 1);",
    )]
    pub fn prewarm_light(&mut self, light: Light<P>) -> Result<(), Error> {
        light.check()?;
        self.lights.enqueue(Source::Offered, light)
    }

    /// Drops an instance or light at the end of this frame, unless it is submitted or offered after this call.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownHandle`] unless it is live.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "keeper.remove(keeper.instances().added()[0])?;",
        "keeper.end_frame(&back, None)?;",
        "assert!(keeper.instances().is_empty());",
    )]
    pub fn remove(&mut self, handle: Handle) -> Result<(), Error> {
        if self.lights.get(handle).is_some() {
            self.lights.enqueue_removal(Target::Handle(handle));
        } else {
            self.instances.get(handle).ok_or(Error::UnknownHandle)?;
            self.instances.enqueue_removal(Target::Handle(handle));
        }
        Ok(())
    }

    /// [`remove`](Self::remove) for the instance with this id, if there is one.
    ///
    #[doc = example!(
        "keeper.prewarm(wall.with_id(42))?;",
        "keeper.remove_id(42);",
        "keeper.end_frame(&back, None)?;",
        "assert!(keeper.instances().is_empty());",
    )]
    pub fn remove_id(&mut self, id: u64) {
        self.instances.enqueue_removal(Target::Id(id));
    }

    /// [`remove`](Self::remove) for the light with this id, if there is one.
    ///
    #[doc = example!(
        "keeper.prewarm_light(lamp.with_id(42))?;",
        "keeper.remove_light_id(42);",
        "keeper.end_frame(&back, None)?;",
        "assert!(keeper.lights().is_empty());",
    )]
    pub fn remove_light_id(&mut self, id: u64) {
        self.lights.enqueue_removal(Target::Id(id));
    }

    /// Forgets all that came before this call, for a camera cut or a new level. Call it before the frame's
    /// submissions. The next [`end_frame`](Self::end_frame) lists what was live as dropped.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "keeper.reset();",
        "keeper.end_frame(&back, None)?;",
        "assert_eq!(keeper.instances().dropped()[0].cause, Cause::Reset);",
    )]
    pub fn reset(&mut self) {
        self.instances.enqueue_reset();
        self.lights.enqueue_reset();
    }

    /// Matches this frame's submissions to their earlier selves, and keeps or drops all the rest.
    ///
    /// With a `buffer`, what is occluded is kept too. It must hold this frame's occluders, drawn from `view`,
    /// and none that are merely kept: a removed wall would go on hiding what was removed behind it.
    ///
    /// # Errors
    ///
    /// [`Error::ScreenMismatch`] if the buffer's projection is not the view's. The frame is then still open.
    ///
    #[doc = example!(
        "let mut buffer = DepthBuffer::new(64, 64)?;",
        "buffer.set_view(&ahead)?;",
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, Some(&buffer))?;",
        "assert_eq!(keeper.instances().added().len(), 1);",
    )]
    pub fn end_frame(&mut self, view: &View, buffer: Option<&DepthBuffer>) -> Result<(), Error> {
        self.end_frame_with_views([(view, buffer)])
    }

    /// [`end_frame`](Self::end_frame) for a frame of several views, such as two eyes or a split screen. It drops only
    /// what one of them would have seen. The budget ranks each item by its size from the nearest eye.
    ///
    /// # Errors
    ///
    /// As for [`end_frame`](Self::end_frame), [`Error::NoViews`], and [`Error::TooMany`] past [`View::MAX_IN_A_CALL`].
    ///
    #[doc = example!(
        "keeper.prewarm(wall)?;",
        "keeper.end_frame_with_views([(&back, None), (&ahead, None)])?;",
        "assert!(keeper.instances().is_empty());",
    )]
    pub fn end_frame_with_views<'a>(
        &mut self,
        views: impl IntoIterator<Item = (&'a View, Option<&'a DepthBuffer>)>,
    ) -> Result<(), Error> {
        let ([for_instances, for_lights], mut buffers) = (&mut self.classifiers, [None; View::MAX_IN_A_CALL]);
        for_instances.clear();
        for_lights.clear();
        for ((view, buffer), slot) in checked_views(views)?.into_iter().flatten().zip(&mut buffers) {
            let classifier = Classifier::for_instances(view, &self.options)?;
            classifier.check(buffer)?;
            for_instances.push(classifier);
            for_lights.push(Classifier::for_lights(view, &self.options)?);
            *slot = buffer;
        }
        self.instances.end_frame(&self.options, Sight { classifiers: for_instances, buffers: &buffers });
        self.lights.end_frame(&self.options, Sight { classifiers: for_lights, buffers: &buffers });
        Ok(())
    }

    /// The live instances, and how the last frame changed them.
    ///
    #[doc = example!("assert!(keeper.instances().is_empty());")]
    #[must_use]
    pub fn instances(&self) -> &LiveSet<Instance<P>> {
        &self.instances
    }

    /// The live lights, and how the last frame changed them.
    ///
    #[doc = example!("assert!(keeper.lights().is_empty());")]
    #[must_use]
    pub fn lights(&self) -> &LiveSet<Light<P>> {
        &self.lights
    }
}

impl<P> Default for Keeper<P> {
    fn default() -> Self {
        Self::new()
    }
}

impl<P> fmt::Debug for Keeper<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keeper")
            .field("options", &self.options)
            .field("instances", &self.instances)
            .field("lights", &self.lights)
            .finish()
    }
}

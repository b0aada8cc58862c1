use std::f32::consts::PI;

use glam::{DVec3, Vec4};

use super::tracked::{Limits, Tracked, fault_of};
use super::{Cause, Classifier, KeepOptions};
use crate::Error;
use crate::geometry::{Aabb, OrientedBox, Transform};

/// A light's emitter, around the origin of its model space. All but a sphere shine along -z, as in glTF.
///
#[doc = example!("keeper.submit_light(Light::new(3, LightShape::Spot { radius: 0.1, half_angle: 0.5 }, place, 8))?;")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightShape {
    /// Shines all round.
    Sphere {
        /// It is 0 for a point light.
        radius: f32,
    },
    /// Lies in the xy plane, and shines from one side.
    Rectangle {
        /// Along x.
        width: f32,
        /// Along y.
        height: f32,
    },
    /// A sphere that shines in a cone.
    Spot {
        /// Of the sphere.
        radius: f32,
        /// From the cone's axis to its edge, in radians from 0 to π.
        half_angle: f32,
    },
    /// Lies in the xy plane, and shines from one side.
    Disc {
        /// Of the disc.
        radius: f32,
    },
    /// The sun. No game culls it, so it is live only while it is submitted.
    Directional,
}

/// A light, as the game sent it.
///
#[doc = example!(
    "let panel = LightShape::Rectangle { width: 2.0, height: 1.0 };",
    "keeper.submit_light(Light::new(0xFFE0B0, panel, place, 8).with_reach(12.0))?;",
)]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light<P = u64> {
    /// As [`Instance::id`](field@super::Instance::id). Lights and instances may use the same numbers.
    pub id: Option<u64>,
    /// Names its kind. Leave out whatever flickers, or each flicker is a new light.
    pub hash: u64,
    /// Its emitter.
    pub shape: LightShape,
    /// From model space to world space.
    pub transform: Transform,
    /// How far from the emitter it shines, in model space. See [`KeepOptions::light_reach`].
    pub reach: f32,
    /// As [`Instance::tags`](field@super::Instance::tags).
    pub tags: u64,
    /// Whatever the host needs to shade with it. Each submission replaces the last one's.
    pub payload: P,
}

impl<P> Light<P> {
    /// A light with no id, no tags and a reach of 0.
    ///
    #[doc = example!("assert_eq!(Light::new(1, LightShape::Directional, place, \"sun\").reach, 0.0);")]
    #[must_use]
    pub fn new(hash: u64, shape: LightShape, transform: impl Into<Transform>, payload: P) -> Self {
        Self { id: None, hash, shape, transform: transform.into(), reach: 0.0, tags: 0, payload }
    }

    /// Sets [`id`](field@Self::id).
    ///
    #[doc = example!("assert_eq!(lamp.with_id(42).id, Some(42));")]
    #[must_use]
    pub fn with_id(self, id: u64) -> Self {
        Self { id: Some(id), ..self }
    }

    /// Sets [`reach`](Self::reach).
    ///
    #[doc = example!("assert_eq!(lamp.with_reach(12.0).reach, 12.0);")]
    #[must_use]
    pub fn with_reach(self, reach: f32) -> Self {
        Self { reach, ..self }
    }

    /// Sets [`tags`](field@Self::tags).
    ///
    #[doc = example!("assert_eq!(lamp.with_tags(0b100).tags, 4);")]
    #[must_use]
    pub fn with_tags(self, tags: u64) -> Self {
        Self { tags, ..self }
    }

    /// The box around its emitter, or around all that it reaches if the options say so.
    ///
    #[doc = example!(
        "let lit = lamp.with_reach(4.9).oriented_box(&KeepOptions::new().with_light_reach(true));",
        "assert_eq!(lit.local.max().map(f32::round), [5.0; 3]);",
    )]
    #[must_use]
    pub fn oriented_box(&self, options: &KeepOptions) -> OrientedBox {
        OrientedBox::new(self.bounds_with(self.counted_reach(options)), self.transform)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let is_length = |length: f32| length >= 0.0 && length.is_finite();
        let (sizes, half_angle) = match self.shape {
            LightShape::Sphere { radius } | LightShape::Disc { radius } => ([radius; 2], 0.0),
            LightShape::Rectangle { width, height } => ([width, height], 0.0),
            LightShape::Spot { radius, half_angle } => ([radius; 2], half_angle),
            LightShape::Directional => ([0.0; 2], 0.0),
        };
        let faults = [
            fault_of(&self.transform),
            (!sizes.into_iter().all(is_length)).then_some("its size is not a finite number of 0 or more"),
            (!is_length(self.reach)).then_some("its reach is not a finite number of 0 or more"),
            (!(0.0..=PI).contains(&half_angle)).then_some("its half-angle is not from 0 to 180 degrees"),
        ];
        faults.into_iter().flatten().next().map_or(Ok(()), |fault| Err(Error::InvalidLight(fault)))
    }

    fn counted_reach(&self, options: &KeepOptions) -> f32 {
        if options.light_reach { self.reach } else { 0.0 }
    }

    fn bounds_with(&self, reach: f32) -> Aabb {
        let corner = |sign: f64| DVec3::AXES.map(|axis| (sign * self.support(axis * sign, reach)) as f32);
        Aabb::new(corner(-1.0), corner(1.0))
    }

    /// The greatest dot product of `direction` with a model-space point that the light reaches.
    fn support(&self, direction: DVec3, reach: f32) -> f64 {
        let (length, across) = (direction.length(), direction.truncate().length());
        let (emitter, half_angle) = match self.shape {
            LightShape::Sphere { radius } => (f64::from(radius) * length, PI),
            LightShape::Spot { radius, half_angle } => (f64::from(radius) * length, half_angle),
            LightShape::Disc { radius } => (f64::from(radius) * across, PI / 2.0),
            LightShape::Rectangle { width, height } => {
                ((f64::from(width) * direction.x.abs() + f64::from(height) * direction.y.abs()) / 2.0, PI / 2.0)
            }
            LightShape::Directional => return 0.0,
        };
        if reach == 0.0 {
            return emitter;
        }
        let outside_cone = (across.atan2(-direction.z) - f64::from(half_angle)).max(0.0);
        emitter + f64::from(reach) * length * outside_cone.cos().max(0.0)
    }
}

impl<P> Tracked for Light<P> {
    const IS_LIGHT: bool = true;

    fn limits(options: &KeepOptions) -> Limits {
        Limits {
            is_on: options.keep_lights,
            budget: options.light_budget,
            max_age: options.light_lifetime,
            grace_frames: options.light_grace_frames,
        }
    }

    fn id(&self) -> Option<u64> {
        self.id
    }

    /// Lights of different shapes are never each other's earlier selves.
    fn hash(&self) -> u64 {
        let shape: u64 = match self.shape {
            LightShape::Sphere { .. } => 0,
            LightShape::Rectangle { .. } => 1,
            LightShape::Spot { .. } => 2,
            LightShape::Disc { .. } => 3,
            LightShape::Directional => 4,
        };
        self.hash ^ shape.wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }

    fn tags(&self) -> u64 {
        self.tags
    }

    fn transform(&self) -> &Transform {
        &self.transform
    }

    fn bounds(&self) -> Aabb {
        self.bounds_with(0.0)
    }

    #[inline]
    fn swap_payloads(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.payload, &mut other.payload);
    }

    fn is_unchanged(&self, earlier: &Self) -> bool {
        let all_but_payload =
            |light: &Self| (light.id, light.hash, light.shape, light.transform, light.reach, light.tags);
        all_but_payload(self) == all_but_payload(earlier)
    }

    fn objection(&self, _: &KeepOptions) -> Option<Cause> {
        (self.shape == LightShape::Directional).then_some(Cause::Excluded)
    }

    /// A turn moves the beam even if the emitter is a point and no reach is given. A sphere has no beam.
    fn motion_bounds(&self) -> Aabb {
        self.bounds_with(if matches!(self.shape, LightShape::Sphere { .. }) { 0.0 } else { self.reach.max(1.0) })
    }

    fn tested_box(&self, options: &KeepOptions) -> OrientedBox {
        self.oriented_box(options)
    }

    /// A game culls a light by its ball or cone, which leaves the view before the corners of its box do.
    fn is_outside(&self, options: &KeepOptions, classifier: &Classifier) -> bool {
        let position = DVec3::from(self.transform.translation) - DVec3::from(classifier.view().eye());
        classifier.frustum().planes().into_iter().any(|plane| {
            let plane = Vec4::from(plane).as_dvec4();
            let in_model = DVec3::from(self.transform.columns().map(|axis| axis.dot(plane.truncate())));
            plane.dot(position.extend(1.0)) + self.support(in_model, self.counted_reach(options)) < 0.0
        })
    }

    fn size_squared(&self) -> f64 {
        self.transform.extent(self.bounds_with(self.reach).centre_and_half()[1]).length_squared()
    }
}

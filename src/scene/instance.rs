use glam::DVec3;

use super::extent::Extent;
use super::tree::{ITEM_NUMBER, Root};
use super::{MeshId, Occluder};
use crate::Error;
use crate::geometry::{Aabb, OrientedBox, Transform};

/// Names an instance in one [`Scene`](super::Scene) until it is removed, and nothing after that.
///
#[doc = example!(
    "let id = scene.add(Instance::query(cube))?;",
    "scene.remove(id)?;",
    "assert_ne!(scene.add(Instance::query(cube))?, id);",
    "assert_eq!(scene.remove(id), Err(Error::UnknownInstance));",
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct InstanceId(u64);

impl InstanceId {
    /// An instance's serial number, from 1, is above its index.
    const INDEX_BITS: u32 = ITEM_NUMBER.count_ones();
    pub(super) const MAX_SERIAL: u64 = u64::MAX >> Self::INDEX_BITS;

    pub(super) fn new(serial: u64, index: usize) -> Self {
        Self(serial << Self::INDEX_BITS | index as u64)
    }

    pub(super) fn serial(self) -> u64 {
        self.0 >> Self::INDEX_BITS
    }

    /// A place for the instance in arrays of the engine's own, such as its transforms on the GPU. No two
    /// live instances share one, and all are below the most instances that the scene has held at once.
    ///
    #[doc = example!("assert_eq!(scene.add(Instance::query(cube))?.index(), 0);")]
    #[inline]
    #[must_use]
    pub const fn index(self) -> u32 {
        self.0 as u32 & ITEM_NUMBER
    }

    /// The id as a number, which is never 0.
    ///
    #[doc = example!("assert_ne!(scene.add(Instance::query(cube))?.to_bits(), 0);")]
    #[inline]
    #[must_use]
    pub const fn to_bits(self) -> u64 {
        self.0
    }

    /// The inverse of [`to_bits`](Self::to_bits). A scene refuses a number that it has not given out.
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube))?;",
        "assert_eq!(InstanceId::from_bits(id.to_bits()), id);",
    )]
    #[inline]
    #[must_use]
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }
}

/// A thing in the world: a query if it has bounds, an occluder if it has one, or both.
///
#[doc = example!(
    "let both = Instance::query(wall.bounds()).with_occluder(wall).with_transform(far);",
    "scene.add(both)?;",
)]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// From model space to world space.
    pub transform: Transform,
    /// The model-space box that a pass tests. It must hold all that the instance draws.
    pub bounds: Option<Aabb>,
    /// What it hides others with. That must lie inside what the instance draws.
    pub occluder: Option<Occluder>,
    /// What a pass groups it by for [indirect draws](super::Pass::draws).
    pub mesh: Option<MeshId>,
    /// Whether the engine draws it into shadow maps; by default it does. If not, no
    /// [shadow pass](super::Pass::run_for_shadows) lists it, and its occluder hides nothing from a light.
    pub casts_shadows: bool,
    /// Whether shadows show on it; by default they do. If not, it is none of the [receivers](super::Receivers).
    pub receives_shadows: bool,
}

impl Instance {
    pub(super) const NOTHING: Self = Self {
        transform: Transform::IDENTITY,
        bounds: None,
        occluder: None,
        mesh: None,
        casts_shadows: true,
        receives_shadows: true,
    };

    /// One that is tested, and hides nothing.
    ///
    #[doc = example!("assert_eq!(Instance::query(cube).bounds, Some(cube));")]
    #[inline]
    #[must_use]
    pub fn query(bounds: Aabb) -> Self {
        Self { bounds: Some(bounds), ..Self::NOTHING }
    }

    /// One that hides others, and is not tested.
    ///
    #[doc = example!("assert_eq!(Instance::occluder(wall).bounds, None);")]
    #[inline]
    #[must_use]
    pub fn occluder(occluder: Occluder) -> Self {
        Self::NOTHING.with_occluder(occluder)
    }

    /// Sets [`transform`](Self::transform).
    ///
    #[doc = example!("assert_eq!(Instance::query(cube).with_transform(far).transform, far);")]
    #[inline]
    #[must_use]
    pub fn with_transform(self, transform: impl Into<Transform>) -> Self {
        Self { transform: transform.into(), ..self }
    }

    /// Sets [`occluder`](field@Self::occluder).
    ///
    #[doc = example!("assert!(Instance::query(wall.bounds()).with_occluder(wall).occluder.is_some());")]
    #[inline]
    #[must_use]
    pub fn with_occluder(self, occluder: Occluder) -> Self {
        Self { occluder: Some(occluder), ..self }
    }

    /// Sets [`mesh`](Self::mesh).
    ///
    #[doc = example!(
        "let mesh = scene.add_mesh(MeshRange::new(0..36, 0))?;",
        "scene.add(Instance::query(cube).with_mesh(mesh))?;",
    )]
    #[inline]
    #[must_use]
    pub fn with_mesh(self, mesh: MeshId) -> Self {
        Self { mesh: Some(mesh), ..self }
    }

    /// Sets [`casts_shadows`](Self::casts_shadows).
    ///
    #[doc = example!("assert!(!Instance::query(cube).with_casts_shadows(false).casts_shadows);")]
    #[inline]
    #[must_use]
    pub fn with_casts_shadows(self, casts_shadows: bool) -> Self {
        Self { casts_shadows, ..self }
    }

    /// Sets [`receives_shadows`](Self::receives_shadows).
    ///
    #[doc = example!("assert!(!Instance::query(cube).with_receives_shadows(false).receives_shadows);")]
    #[inline]
    #[must_use]
    pub fn with_receives_shadows(self, receives_shadows: bool) -> Self {
        Self { receives_shadows, ..self }
    }

    /// The box that a pass tests; `None` unless it is a query.
    ///
    #[doc = example!(
        "let instance = Instance::query(cube).with_transform(far);",
        "assert_eq!(instance.oriented_box(), Some(OrientedBox::new(cube, far)));",
    )]
    #[inline]
    #[must_use]
    pub fn oriented_box(&self) -> Option<OrientedBox> {
        Some(OrientedBox::new(self.bounds?, self.transform))
    }

    pub(super) fn root(&self) -> Root {
        if self.occluder.is_some() { Root::Occluders } else { Root::Others }
    }
}

/// The world box that stands for an instance in the hierarchy, or why it can have none.
#[inline]
pub(super) fn world_extent(
    transform: &Transform,
    bounds: Option<Aabb>,
    occluder: Option<&Occluder>,
) -> Result<Extent, Error> {
    let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(Error::InvalidInstance(otherwise)) };
    require(transform.is_finite(), "its transform is not affine, or holds a NaN or an infinity")?;
    require(bounds.is_none_or(|bounds| bounds.is_finite()), "its bounds hold a NaN or an infinity")?;
    let query = bounds.map(|bounds| OrientedBox::new(bounds, transform).node_corners());
    let [low, high] = match (query, occluder.map(|occluder| occluder.placed(transform).node_corners())) {
        (Some([low, high]), Some([other_low, other_high])) => [low.min(other_low), high.max(other_high)],
        (query, occluder) => query.or(occluder).unwrap_or([DVec3::from(transform.translation); 2]),
    };
    // More than the conversion can round by. Unlike a test of which way it rounded, this never mispredicts.
    let room = low.abs().max(high.abs()) * f64::from(f32::EPSILON) + f64::from(f32::MIN_POSITIVE);
    let (min, max) = ((low - room).as_vec3a(), (high + room).as_vec3a());
    require(min.is_finite() && max.is_finite(), "it reaches beyond the range of f32")?;
    Ok(Extent { min, max })
}

//! A generated city: the scene of the demo, the examples and the benches.
//!
//! A few meshes are placed many times on a square grid of blocks centred on the origin. Units are
//! metres, y is up, and front faces wind counter-clockwise. Generation uses only arithmetic that
//! IEEE 754 fixes, so a seed gives the same bits on every platform.
//!
//! ```
//! use masked_occlusion_city::{City, Kind};
//!
//! let city = City::generate(1, 8)?;
//! assert!(city.instances_of(Kind::Prop).count() > 2000);
//!
//! let world_to_clip = city.camera(0.0).world_to_clip(16.0 / 9.0);
//! let is_in_view = |prop: &_| city.mesh_of(prop).bounds.project(world_to_clip * prop.transform).is_some();
//! assert!(city.instances_of(Kind::Prop).any(is_in_view));
//! # Ok::<(), masked_occlusion_city::SizeError>(())
//! ```

mod bounds;
mod camera;
mod layout;
mod mesh;
mod random;
mod shapes;

use std::fmt;

pub use bounds::{Bounds, ScreenBounds};
pub use camera::Camera;
use glam::{Mat4, Vec3};
pub use mesh::Mesh;
use shapes::Shape;

/// What an instance is.
///
/// ```
/// # use masked_occlusion_city::{City, Kind};
/// assert_eq!(City::generate(1, 2)?.instances_of(Kind::Ground).count(), 1);
/// # Ok::<(), masked_occlusion_city::SizeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// The land under and around the city.
    Ground,
    /// Road, pavement or lawn.
    Street,
    /// A building: the occluders.
    Building,
    /// A car, tree, lamp, bench or bin: the things to cull.
    Prop,
}

/// One placement of a mesh.
///
/// ```
/// let city = masked_occlusion_city::City::generate(1, 2)?;
/// assert!(city.instances.iter().all(|instance| instance.mesh < city.meshes.len()));
/// # Ok::<(), masked_occlusion_city::SizeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// An index into [`City::meshes`].
    pub mesh: usize,
    /// Model to world: a positive scale, a turn about y and a translation.
    pub transform: Mat4,
    /// What it is.
    pub kind: Kind,
    /// Its sRGB colour, for pictures.
    pub colour: [u8; 3],
}

/// The error for a size outside 1 to [`City::MAX_BLOCKS`].
///
/// ```
/// let error = masked_occlusion_city::City::generate(1, 0).unwrap_err();
/// assert_eq!(error.to_string(), "a city has 1 to 256 blocks a side, not 0");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SizeError(u32);

impl fmt::Display for SizeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a city has 1 to {} blocks a side, not {}", City::MAX_BLOCKS, self.0)
    }
}

impl std::error::Error for SizeError {}

/// The meshes and their instances. The [crate's page](crate) has an example.
#[derive(Clone, Debug, PartialEq)]
pub struct City {
    /// The distinct meshes: the same in every city.
    pub meshes: Vec<Mesh>,
    /// The ground, then everything else block by block.
    pub instances: Vec<Instance>,
    blocks: u32,
}

impl City {
    /// The most blocks along one side.
    pub const MAX_BLOCKS: u32 = 256;

    /// A city of `blocks` × `blocks` blocks, each with about 60 instances.
    ///
    /// # Errors
    ///
    /// [`SizeError`] unless `blocks` is from 1 to [`MAX_BLOCKS`](Self::MAX_BLOCKS).
    ///
    /// ```
    /// # use masked_occlusion_city::City;
    /// assert_eq!(City::generate(7, 3), City::generate(7, 3));
    /// assert_ne!(City::generate(7, 3), City::generate(8, 3));
    /// ```
    pub fn generate(seed: u64, blocks: u32) -> Result<Self, SizeError> {
        if !(1..=Self::MAX_BLOCKS).contains(&blocks) {
            return Err(SizeError(blocks));
        }
        Ok(Self { meshes: Shape::ALL.map(Shape::mesh).into(), instances: layout::lay_out(seed, blocks), blocks })
    }

    /// The length of the city's side. The ground reaches further.
    ///
    /// ```
    /// assert_eq!(masked_occlusion_city::City::generate(1, 2)?.side(), 128.0);
    /// # Ok::<(), masked_occlusion_city::SizeError>(())
    /// ```
    #[must_use]
    pub fn side(&self) -> f32 {
        self.blocks as f32 * layout::BLOCK_PITCH
    }

    /// The mesh that an instance of this city places.
    ///
    /// ```
    /// let city = masked_occlusion_city::City::generate(1, 2)?;
    /// assert_eq!(city.mesh_of(&city.instances[0]).name, "box");
    /// # Ok::<(), masked_occlusion_city::SizeError>(())
    /// ```
    #[must_use]
    pub fn mesh_of(&self, instance: &Instance) -> &Mesh {
        &self.meshes[instance.mesh]
    }

    /// The instances of one kind, in order.
    ///
    /// ```
    /// # use masked_occlusion_city::{City, Kind};
    /// assert!(City::generate(1, 4)?.instances_of(Kind::Building).count() > 16);
    /// # Ok::<(), masked_occlusion_city::SizeError>(())
    /// ```
    pub fn instances_of(&self, kind: Kind) -> impl Iterator<Item = &Instance> {
        self.instances.iter().filter(move |instance| instance.kind == kind)
    }

    /// The buildings that may be in view, nearest first: the order in which to draw occluders.
    ///
    /// ```
    /// # use masked_occlusion_city::{City, Kind};
    /// let city = City::generate(1, 8)?;
    /// let in_view = city.buildings_front_to_back(city.camera(0.0).world_to_clip(1.0));
    /// assert!((1..city.instances_of(Kind::Building).count()).contains(&in_view.len()));
    /// # Ok::<(), masked_occlusion_city::SizeError>(())
    /// ```
    #[must_use]
    pub fn buildings_front_to_back(&self, world_to_clip: Mat4) -> Vec<&Instance> {
        let with_distance = |building| {
            let bounds = self.mesh_of(building).bounds.project(world_to_clip * building.transform)?;
            Some((bounds.nearest_w, building))
        };
        let mut in_view: Vec<_> = self.instances_of(Kind::Building).filter_map(with_distance).collect();
        in_view.sort_by(|a, b| a.0.total_cmp(&b.0));
        in_view.into_iter().map(|(_, building)| building).collect()
    }

    /// A walker's view on a loop of streets around the middle of the city, with four turns.
    /// `progress` goes from 0 to 1 over one lap, and wraps.
    ///
    /// ```
    /// let city = masked_occlusion_city::City::generate(1, 4)?;
    /// assert_eq!(city.camera(0.25), city.camera(1.25));
    /// assert_ne!(city.camera(0.25).eye, city.camera(0.5).eye);
    /// # Ok::<(), masked_occlusion_city::SizeError>(())
    /// ```
    #[must_use]
    pub fn camera(&self, progress: f32) -> Camera {
        let loop_blocks = self.blocks.min(2);
        let first_street = ((self.blocks - loop_blocks) / 2) as f32 * layout::BLOCK_PITCH - self.side() / 2.0;
        let corner = Vec3::new(first_street, 0.0, first_street);
        camera::walk_around_square(corner, loop_blocks as f32 * layout::BLOCK_PITCH, progress)
    }
}

//! Keeps what a ray tracer still needs after a game has culled it. docs/anti-culling.md is the guide.
//!
//! Each frame, submit what was drawn to a [`Keeper`] and end the frame with the view. An earlier instance
//! that did not come again is kept if it is out of sight, and dropped if it would have been seen.
//!
//! ```
//! use masked_occlusion::anti_culling::{Instance, Keeper, Reason};
//! use masked_occlusion::geometry::{Aabb, Transform, View};
//!
//! let looking = |z| View::perspective([0.0; 3], [0.0, 0.0, z], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0);
//! let (bounds, place) = (Aabb::new([-1.0; 3], [1.0; 3]), Transform::from_translation([0.0, 0.0, -9.0]));
//!
//! let mut keeper = Keeper::new();
//! keeper.submit(Instance::new(0xC0FFEE, bounds, place, "wall"))?;
//! keeper.end_frame(&looking(-1.0)?, None)?;
//!
//! // The camera turns round, and the game culls the wall.
//! keeper.end_frame(&looking(1.0)?, None)?;
//! let wall = keeper.instances().iter().next().unwrap();
//! assert_eq!((wall.item.payload, wall.reason), ("wall", Reason::Outside));
//!
//! // It turns back, and the wall is still not drawn, so the game has removed it.
//! keeper.end_frame(&looking(-1.0)?, None)?;
//! assert!(keeper.instances().is_empty());
//! # Ok::<(), masked_occlusion::Error>(())
//! ```

/// A rustdoc example of these lines. It has an empty `keeper`, the views `ahead` and `back`, and a `wall`
/// and a `lamp` that `ahead` sees, both placed by `place`.
macro_rules! example {
    ($($line:expr),+ $(,)?) => {
        concat!(
            "```
# use masked_occlusion::{*, anti_culling::*, geometry::*};
# let looking = |z| View::perspective([0.0; 3], [0.0, 0.0, z], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0);
# let (ahead, back, mut keeper) = (looking(-1.0)?, looking(1.0)?, Keeper::<u64>::new());
# let (cube, place) = (Aabb::new([-1.0; 3], [1.0; 3]), Transform::from_translation([0.0, 0.0, -9.0]));
# let wall = Instance::new(1, cube, place, 7_u64);
# let lamp = Light::new(2, LightShape::Sphere { radius: 0.1 }, place, 8_u64);",
            $("\n", $line,)+
            "\n# Ok::<(), Error>(())\n```"
        )
    };
}

mod classifier;
mod instance;
mod keeper;
mod light;
mod live;
mod options;
mod set;
mod tracked;

pub use classifier::{Classifier, Verdict};
pub use instance::Instance;
pub use keeper::Keeper;
pub use light::{Light, LightShape};
pub use live::{Cause, Dropped, Handle, Live, Reason};
pub use options::{FrustumTest, KeepOptions};
pub use set::LiveSet;

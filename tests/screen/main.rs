//! Nothing that the player sees is hidden: on a screen that is not the buffer, with padding, and at the near plane.
//!
//! A failure names its seed. `FIRST_SEED=n` runs other scenes.

#[path = "../geometry/box_meshes.rs"]
mod box_meshes;
#[allow(dead_code, reason = "the tests of geometry use the rest")]
#[path = "../geometry/cameras.rs"]
mod cameras;
#[path = "../geometry/rays.rs"]
mod rays;
#[path = "../support/mod.rs"]
mod support;

mod answers;
mod known_faults;
mod near_boxes;
mod openings;
mod padding;
mod pool;
mod promise;
mod samples;
mod settings;
mod stage;
mod tally;

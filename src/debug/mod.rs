//! Files that show what a buffer holds and what it answered. Needs the default `images` feature.
//!
//! ```
//! use masked_occlusion::debug::DepthImage;
//! use masked_occlusion::{DepthBuffer, Draw, Mesh};
//!
//! let wall = Mesh::new(&[[-5.0, -5.0, 10.0], [5.0, -5.0, 10.0], [0.0, 5.0, 10.0]], &[0_u16, 1, 2])?;
//! let mut buffer = DepthBuffer::new(320, 180)?;
//! buffer.render_triangles(&wall, Draw::clip_space());
//!
//! let rect = [-0.1, -0.1, 0.1, 0.1];
//! let mut image = DepthImage::new(&buffer);
//! image.overlay_rect(rect, buffer.test_rect(rect, 20.0));
//! # let path = std::env::temp_dir().join(format!("wall-{}.png", std::process::id()));
//! image.save_png(&path)?;
//! # std::fs::remove_file(path)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answers;
mod canvas;
mod depth_image;
mod live_set_image;
mod segment;
mod solids;
mod tone_map;
mod wireframe;

pub use answers::save_answers;
pub use depth_image::DepthImage;
pub use live_set_image::LiveSetImage;

//! Debug images.

use std::fmt::Debug;
use std::io;
use std::path::Path;

use masked_occlusion::anti_culling::Keeper;
use masked_occlusion::debug::{DepthImage, LiveSetImage};
use masked_occlusion::geometry::View;
use masked_occlusion::{DepthBuffer, Draw, Error, Mesh, Rect, Visibility};

use crate::AutoTraits;

/// A payload needs no trait.
struct Payload;

implement!(DepthImage, LiveSetImage => Clone + Debug + AutoTraits);

functions!(DepthImage {
    fn new(buffer: &DepthBuffer) -> DepthImage;
    fn overlay_rect(this: &mut DepthImage, rect: impl Into<Rect>, answer: Visibility);
    fn overlay_mesh(this: &mut DepthImage, mesh: &Mesh<'_>, draw: Draw, answer: Visibility);
    fn save_png(this: &DepthImage, path: impl AsRef<Path>) -> io::Result<()>;
    fn save_pfm(this: &DepthImage, path: impl AsRef<Path>) -> io::Result<()>;
});

functions!(LiveSetImage {
    fn from_camera(keeper: &Keeper<Payload>, view: &View, size: [u32; 2]) -> Result<LiveSetImage, Error>;
    fn from_above(
        keeper: &Keeper<Payload>,
        view: &View,
        up: impl Into<[f64; 3]>,
        reach: f32,
        side: u32,
    ) -> Result<LiveSetImage, Error>;
    fn save_png(this: &LiveSetImage, path: impl AsRef<Path>) -> io::Result<()>;
});

functions!(masked_occlusion::debug {
    fn save_answers(path: impl AsRef<Path>, answers: &[Visibility]) -> io::Result<()>;
});

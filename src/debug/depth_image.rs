use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use super::canvas::{Canvas, Color};
use super::tone_map::tone_map;
use super::wireframe::edges_in_view;
use crate::atomic_file::write_atomically;
use crate::{DepthBuffer, Draw, Mesh, Options, Rect, Visibility, YAxis};

/// A snapshot of a buffer's depths, the right way up for either [`YAxis`].
///
/// In the PNG, nearer is brighter and empty pixels are dark blue. Greys follow the order of the depths
/// and not their values, so any depth range is readable. Queries can be outlined on top: green if
/// visible, red if occluded, yellow if view-culled.
///
/// ```
/// # use masked_occlusion::{DepthBuffer, debug::DepthImage};
/// # let path = std::env::temp_dir().join(format!("empty-{}.png", std::process::id()));
/// let buffer = DepthBuffer::new(64, 32)?;
/// DepthImage::new(&buffer).save_png(&path)?;
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct DepthImage {
    /// Row by row from the top.
    depths: Vec<f32>,
    canvas: Canvas,
    options: Options,
}

impl DepthImage {
    /// Copies what `buffer` holds now. The image takes 7 bytes a pixel.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, debug::DepthImage};
    /// let mut buffer = DepthBuffer::new(64, 32)?;
    /// let image = DepthImage::new(&buffer);
    /// buffer.clear(); // leaves the image as it is
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn new(buffer: &DepthBuffer) -> Self {
        let (width, height) = (buffer.width(), buffer.height());
        let mut depths = vec![0.0; width as usize * height as usize];
        buffer.read_depth(&mut depths).expect("there is one depth for each pixel");
        if buffer.options().y_axis == YAxis::Up {
            depths.reverse();
            depths.chunks_exact_mut(width as usize).for_each(<[f32]>::reverse);
        }
        Self { canvas: Canvas::new(width, height, tone_map(&depths)), depths, options: buffer.options() }
    }

    /// Outlines a rectangle query on the PNG, over earlier outlines. One that is not finite is left out.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, debug::DepthImage};
    /// # let buffer = DepthBuffer::new(64, 32)?;
    /// let mut image = DepthImage::new(&buffer);
    /// let rect = [-0.5, -0.5, 0.5, 0.5];
    /// image.overlay_rect(rect, buffer.test_rect(rect, 10.0));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn overlay_rect(&mut self, rect: impl Into<Rect>, answer: Visibility) {
        let Rect { min, max } = rect.into();
        let [min, max] = [min, max].map(|corner| self.to_pixels(corner.map(f64::from)));
        self.canvas.rectangle(min, max, color_of(answer));
    }

    /// Draws the edges of a mesh query on the PNG, over earlier outlines. Triangles that face away, and
    /// edges that are not finite, are left out.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, debug::DepthImage};
    /// # let buffer = DepthBuffer::new(64, 32)?;
    /// let mut image = DepthImage::new(&buffer);
    /// let mesh = Mesh::new(&[[0.0, 0.0, 5.0], [1.0, 0.0, 5.0], [0.0, 1.0, 6.0]], &[0_u16, 1, 2])?;
    /// image.overlay_mesh(&mesh, Draw::clip_space(), buffer.test_triangles(&mesh, Draw::clip_space()));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn overlay_mesh(&mut self, mesh: &Mesh<'_>, draw: Draw, answer: Visibility) {
        for edge in edges_in_view(mesh, &draw, &self.options) {
            self.canvas.line(edge.map(|end| self.to_pixels(end)), color_of(answer));
        }
    }

    /// Writes the picture, with its outlines, as an 8-bit RGB PNG.
    ///
    /// # Errors
    ///
    /// Those of the file system. A failure leaves the old file as it was.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, debug::DepthImage};
    /// # let path = std::env::temp_dir().join(format!("depth-{}.png", std::process::id()));
    /// DepthImage::new(&DepthBuffer::new(64, 32)?).save_png(&path)?;
    /// assert!(std::fs::read(&path)?.starts_with(b"\x89PNG"));
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save_png(&self, path: impl AsRef<Path>) -> io::Result<()> {
        self.canvas.save_png(path.as_ref())
    }

    /// Writes the exact depths as a little-endian greyscale PFM: bottom row first, 0 where empty, and
    /// otherwise as [`DepthBuffer::depth_at`] gives them, which is 1/w in a perspective view.
    ///
    /// # Errors
    ///
    /// Those of the file system. A failure leaves the old file as it was.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, debug::DepthImage};
    /// # let path = std::env::temp_dir().join(format!("depth-{}.pfm", std::process::id()));
    /// DepthImage::new(&DepthBuffer::new(64, 32)?).save_pfm(&path)?;
    /// assert!(std::fs::read(&path)?.starts_with(b"Pf\n64 32\n-1.0\n"));
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save_pfm(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let [width, height] = self.canvas.size();
        write_atomically(path.as_ref(), |file| {
            // A negative scale means little-endian.
            write!(file, "Pf\n{width} {height}\n-1.0\n")?;
            self.depths
                .rchunks_exact(width as usize)
                .flatten()
                .try_for_each(|depth| file.write_all(&depth.to_le_bytes()))
        })
    }

    fn to_pixels(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [width, height] = self.canvas.size().map(f64::from);
        [(1.0 + x) * 0.5 * width, (1.0 - y) * 0.5 * height]
    }
}

impl fmt::Debug for DepthImage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height] = self.canvas.size();
        f.debug_struct("DepthImage").field("width", &width).field("height", &height).finish_non_exhaustive()
    }
}

/// These differ in brightness too, for those who cannot tell red from green.
fn color_of(answer: Visibility) -> Color {
    match answer {
        Visibility::Visible => [0, 230, 118],
        Visibility::Occluded => [213, 40, 40],
        Visibility::ViewCulled => [255, 214, 0],
    }
}

use bytemuck::{Pod, Zeroable};
use masked_occlusion::geometry::View;
use masked_occlusion::glam::{Mat4, Vec4};
use masked_occlusion::{DepthBuffer, DepthRange, Projection, Screen, YAxis};
use wgpu::CommandEncoder;

use crate::Error;
use crate::items::split_eye;
use crate::kernel::{Gpu, Kernel, Resource, begin_pass, groups_for};
use crate::memory::{Array, Uniform, Uploader, step_numbers};
use crate::screen::{ScreenGrowth, check_screen};

const MAX_LEVELS: usize = 16;

/// The last level is at most this many texels each way: the `SPAN` of occlusion.wgsl.
const TOP_SIDE: u32 = 4;

/// The size in pixels of a first-level texel, when the pyramid is built from a texture.
const TEXTURE_TEXEL: [u32; 2] = [2, 2];

/// The rounding error of a vertex that is transformed in `f32` world coordinates, relative to their magnitude.
const WORLD_ROUNDING: f64 = 4.0 * f32::EPSILON as f64;

/// The shaders' `Pyramid`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Layout {
    to_clip: [f32; 16],
    eye: [[f32; 4]; 2],
    gain: [f32; 4],
    world_error: f32,
    depth_error: f32,
    depth_sign: f32,
    level_count: u32,
    pixels: [u32; 2],
    texel_shift: [u32; 2],
    /// The width, height and offset of each level, in texels.
    levels: [[u32; 4]; MAX_LEVELS],
}

impl Layout {
    /// `rows` are the matrix rows for clip-space x, y, depth and w. y grows with the pixel row's index, and a larger
    /// depth is nearer.
    fn new(gpu: &Gpu, view: &View, rows: [Vec4; 4], pixels: [u32; 2], texel: [u32; 2]) -> Result<Self, Error> {
        let mut layout = Self {
            to_clip: Mat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose().to_cols_array(),
            eye: split_eye(view.eye()),
            gain: rows.map(|row| row.truncate().abs().max_element()),
            pixels,
            texel_shift: texel.map(u32::ilog2),
            ..Self::zeroed()
        };
        let (mut size, mut texels) = ([0, 1].map(|axis| pixels[axis].div_ceil(texel[axis])), 0);
        for level in &mut layout.levels {
            *level = [size[0], size[1], texels as u32, 0];
            texels += u64::from(size[0]) * u64::from(size[1]);
            layout.level_count += 1;
            if size[0].max(size[1]) <= TOP_SIDE {
                break;
            }
            size = size.map(|side| side.div_ceil(2));
        }
        Error::check_count("texels in the depth pyramid", texels, gpu.most_items(size_of::<f32>()))?;
        Ok(layout)
    }

    fn texels_in(&self, level: usize) -> u32 {
        self.levels[level][0] * self.levels[level][1]
    }

    fn texels(&self) -> u32 {
        (0..self.level_count as usize).map(|level| self.texels_in(level)).sum()
    }
}

/// A hierarchical depth buffer (Hi-Z): each texel holds the farthest depth of the pixels under it. It also remembers
/// the view that it was built with, and the [`Screen`] that its answers must hold for.
///
/// It works at any screen size. Each texel covers exactly its own pixels, and an odd last row or column is not lost.
///
#[doc = example!(
    "let mut pyramid = DepthPyramid::new(&device)?;",
    "pyramid.build_from_buffer(&mut encoder, &view, &DepthBuffer::new(1001, 563)?)?;",
    "Pass::new(&device)?.run(&mut encoder, &scene, &view, Some(&pyramid))?;",
)]
#[derive(Debug)]
pub struct DepthPyramid {
    gpu: Gpu,
    pub(crate) view: Option<View>,
    pub(crate) growth: ScreenGrowth,
    texture_screen: Screen,
    pub(crate) layout: Uniform<Layout>,
    pub(crate) depths: Array<f32>,
    halve: Kernel,
    /// The kernels that read a single-sampled texture and a multisampled one.
    readers: [Kernel; 2],
    level_numbers: [wgpu::Buffer; MAX_LEVELS],
    subtiles: Vec<f32>,
    uploader: Uploader,
    /// The last texture that was read, with the layer and a view of it.
    source: Option<(u32, wgpu::TextureView)>,
}

impl DepthPyramid {
    /// A pyramid that must be built before it is used. [`DepthPyramid`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::LimitTooLow`].
    pub fn new(device: &wgpu::Device) -> Result<Self, Error> {
        let gpu = Gpu::new(device)?;
        let [halve, readers @ ..] =
            gpu.kernels(shader!("levels", "pyramid"), ["halve", "from_texture", "from_samples"]);
        Ok(Self {
            view: None,
            growth: ScreenGrowth::default(),
            texture_screen: Screen::BUFFER,
            layout: Uniform::new(&gpu, "pyramid layout"),
            depths: Array::new(&gpu, "depth pyramid"),
            halve,
            readers,
            level_numbers: step_numbers(&gpu),
            subtiles: Vec::new(),
            uploader: Uploader::new(&gpu),
            source: None,
            gpu,
        })
    }

    /// Builds it from a masked buffer whose occluders were drawn from `view`. Only the reference layer is
    /// uploaded: four bytes for each 8×4 pixels. Boxes grow for the buffer's [`Screen`], as they do on the CPU.
    ///
    /// # Errors
    ///
    /// [`Error::ProjectionMismatch`], and [`Error::TooMany`] if it does not fit the device's limits.
    ///
    #[doc = example!(
        "let from_above = View::orthographic([0.0; 3], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0], [9.0, 9.0], 0.0..9.0)?;",
        "let (mut pyramid, mut buffer) = (DepthPyramid::new(&device)?, DepthBuffer::new(64, 64)?);",
        "assert_eq!(pyramid.build_from_buffer(&mut encoder, &from_above, &buffer), Err(Error::ProjectionMismatch));",
        "buffer.set_view(&from_above)?;",
        "pyramid.build_from_buffer(&mut encoder, &from_above, &buffer)?;",
    )]
    pub fn build_from_buffer(
        &mut self,
        encoder: &mut CommandEncoder,
        view: &View,
        buffer: &DepthBuffer,
    ) -> Result<(), Error> {
        if buffer.options().projection != view.projection() {
            return Err(Error::ProjectionMismatch);
        }
        let [x, y, past_near, w] = rows_of(view);
        let y = if buffer.options().y_axis == YAxis::Down { -y } else { y };
        // A buffer holds 1/w, or falls from 2 at an orthographic near plane to 1 at the far one.
        let depth = if view.projection() == Projection::Perspective { Vec4::W } else { 2.0 * w - past_near };
        let size = [buffer.width(), buffer.height()];
        let layout = Layout::new(&self.gpu, view, [x, y, depth, w], size, DepthBuffer::SUBTILE_SIZE)?;

        self.subtiles.resize(layout.texels_in(0) as usize, 0.0);
        buffer.read_subtile_depth(&mut self.subtiles).expect("the first level has a texel for each subtile");
        self.depths.reserve(&self.gpu, layout.texels());
        self.uploader.write(encoder, &self.depths.buffer, 0, &self.subtiles);
        self.build(encoder, view, buffer.options().screen, &layout, None);
        Ok(())
    }

    /// Builds it from one layer of a depth texture, which was drawn from `view` with the whole texture as
    /// the viewport. It may have any depth format, and may be multisampled. If the player's screen is sampled
    /// elsewhere than the texture was, call [`set_texture_screen`](Self::set_texture_screen) first.
    ///
    /// The texture's values run from 0 to 1, in the direction of the view's [`DepthRange`], even if clip-space z runs
    /// from -1 to 1.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTexture`], [`Error::OutOfRange`] if there is no such layer, and [`Error::TooMany`] if
    /// the pyramid does not fit the device's limits.
    ///
    #[doc = example!(
        "# let depth = device.create_texture(&wgpu::TextureDescriptor {",
        "#     label: None, size: wgpu::Extent3d { width: 1001, height: 563, depth_or_array_layers: 1 },",
        "#     mip_level_count: 1, sample_count: 1, dimension: wgpu::TextureDimension::D2,",
        "#     format: wgpu::TextureFormat::Depth32Float, usage: wgpu::TextureUsages::TEXTURE_BINDING,",
        "#     view_formats: &[], texture_binding_view_dimension: None,",
        "# });",
        "DepthPyramid::new(&device)?.build_from_texture(&mut encoder, &view, &depth, 0)?;",
    )]
    pub fn build_from_texture(
        &mut self,
        encoder: &mut CommandEncoder,
        view: &View,
        texture: &wgpu::Texture,
        layer: u32,
    ) -> Result<(), Error> {
        if !texture.format().has_depth_aspect() {
            return Err(Error::InvalidTexture("its format has no depth"));
        } else if !texture.usage().contains(wgpu::TextureUsages::TEXTURE_BINDING) {
            return Err(Error::InvalidTexture("it lacks TEXTURE_BINDING usage"));
        }
        Error::check_index("layer", layer, texture.depth_or_array_layers())?;

        let [x, y, past_near, w] = rows_of(view);
        let (depth_sign, depth) = match view.depth_range() {
            DepthRange::ZeroToOne | DepthRange::NegativeOneToOne => (-1.0, -past_near),
            // Use the matrix's z row directly, since `w - past_near` would lose the precision that reversed z gains.
            DepthRange::OneToZero => (1.0, matrix_of(view).row(2)),
            DepthRange::OneToNegativeOne => (1.0, w - past_near),
        };
        let size = [texture.width(), texture.height()];
        let layout = Layout {
            depth_sign,
            depth_error: depth_error(texture.format(), view.depth_range()),
            world_error: (view.eye().iter().map(|coordinate| coordinate.abs()).sum::<f64>() * WORLD_ROUNDING) as f32,
            ..Layout::new(&self.gpu, view, [x, -y, depth, w], size, TEXTURE_TEXEL)?
        };

        self.source.take_if(|(earlier, source)| *earlier != layer || source.texture() != texture);
        let (_, source) = self.source.get_or_insert_with(|| (layer, depth_view(texture, layer)));
        let source = source.clone();
        self.depths.reserve(&self.gpu, layout.texels());
        self.build(encoder, view, self.texture_screen, &layout, Some(source));
        Ok(())
    }

    /// Tells later [builds from a texture](Self::build_from_texture) which [`Screen`] their answers must hold for. By
    /// default it is [`Screen::BUFFER`], which here means the texture's own samples. A build from a buffer takes that
    /// buffer's screen instead.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidScreen`] if the screen's size or jitter is out of range.
    ///
    #[doc = example!(
        "# use masked_occlusion::Screen;",
        "let mut pyramid = DepthPyramid::new(&device)?;",
        "pyramid.set_texture_screen(Screen::new(1920, 1080).with_jitter(0.5))?;",
        "assert!(pyramid.set_texture_screen(Screen::new(0, 1080)).is_err());",
    )]
    pub fn set_texture_screen(&mut self, screen: Screen) -> Result<(), Error> {
        // The check allocates, and an engine may say the same in every frame.
        if screen != self.texture_screen {
            check_screen(screen)?;
            self.texture_screen = screen;
        }
        Ok(())
    }

    /// Makes the first level from a texture, if there is one, and then each level from the one before.
    fn build(
        &mut self,
        encoder: &mut CommandEncoder,
        view: &View,
        screen: Screen,
        layout: &Layout,
        source: Option<wgpu::TextureView>,
    ) {
        self.view = Some(*view);
        self.growth = ScreenGrowth::new(screen, layout.pixels);
        self.layout.set(encoder, *layout);
        let bindings = |last| [(0, (&self.layout).into()), (1, (&self.depths).into()), last];
        let mut pass = begin_pass(encoder, "depth pyramid");
        if let Some(source) = source {
            let is_multisampled = source.texture().sample_count() > 1;
            let source = (3 + u32::from(is_multisampled), Resource::Texture(source));
            self.readers[usize::from(is_multisampled)].run(
                &mut pass,
                groups_for(layout.texels_in(0)),
                &bindings(source),
            );
        }
        for level in 1..layout.level_count as usize {
            let number = (2, (&self.level_numbers[level]).into());
            self.halve.run_step(&mut pass, level, groups_for(layout.texels_in(level)), &bindings(number));
        }
    }
}

fn matrix_of(view: &View) -> Mat4 {
    Mat4::from_cols_array(&view.relative_to_clip())
}

/// The matrix rows for clip-space x, y, `past_near` and w. `past_near` is z remapped to be 0 on the near plane and w on
/// the far plane, whatever the depth range.
fn rows_of(view: &View) -> [Vec4; 4] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix_of(view).row(row));
    let past_near = match view.depth_range() {
        DepthRange::ZeroToOne => z,
        DepthRange::NegativeOneToOne => (w + z) * 0.5,
        DepthRange::OneToZero => w - z,
        DepthRange::OneToNegativeOne => (w - z) * 0.5,
    };
    [x, y, past_near, w]
}

/// A bound on the absolute error of a stored depth. The shader adds the relative error.
fn depth_error(format: wgpu::TextureFormat, range: DepthRange) -> f32 {
    use wgpu::TextureFormat::{Depth16Unorm, Depth32Float, Depth32FloatStencil8};
    match format {
        Depth16Unorm => 1.0 / f32::from(u16::MAX),
        Depth32Float | Depth32FloatStencil8 if range == DepthRange::OneToZero => 0.0,
        // A few steps of a 24-bit depth. An `f32` near 1 is no more precise than that.
        _ => 4.0 * f32::EPSILON,
    }
}

fn depth_view(texture: &wgpu::Texture, layer: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        aspect: wgpu::TextureAspect::DepthOnly,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

/// Where a projection matrix puts the near and far planes in NDC z.
///
/// ```
/// # use masked_occlusion::DepthRange;
/// assert_eq!(DepthRange::default(), DepthRange::ZeroToOne);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DepthRange {
    /// Near at 0 and far at 1: Direct3D, Vulkan, Metal and WebGPU.
    #[default]
    ZeroToOne,
    /// Near at -1 and far at 1: OpenGL.
    NegativeOneToOne,
    /// Near at 1 and far at 0: reversed z.
    OneToZero,
    /// Near at 1 and far at -1: reversed z in OpenGL without clip control.
    OneToNegativeOne,
}

impl DepthRange {
    /// The factors of clip-space z and w whose sum is 0 on the near plane and w on the far plane.
    #[inline]
    pub(crate) const fn past_near(self) -> [f32; 2] {
        match self {
            Self::ZeroToOne => [1.0, 0.0],
            Self::NegativeOneToOne => [0.5, 0.5],
            Self::OneToZero => [-1.0, 1.0],
            Self::OneToNegativeOne => [-0.5, 0.5],
        }
    }
}

/// What a buffer takes as depth. Larger is nearer under both, and 0 is empty.
///
/// ```
/// use masked_occlusion::{DepthBuffer, DepthRange, Draw, Mesh, Options, Projection, Visibility};
///
/// let options = Options::new().with_projection(Projection::Orthographic(DepthRange::ZeroToOne));
/// let mut buffer = DepthBuffer::with_options(64, 64, options)?;
/// let screen = Mesh::new(&[[-1.0, -1.0, 0.5], [3.0, -1.0, 0.5], [-1.0, 3.0, 0.5]], &[0_u16, 1, 2])?;
/// buffer.render_triangles(&screen, Draw::clip_space());
/// assert_eq!(buffer.test_rect([0.0, 0.0, 0.5, 0.5], 0.6), Visibility::Occluded);
/// assert_eq!(buffer.test_rect([0.0, 0.0, 0.5, 0.5], 0.4), Visibility::Visible);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Projection {
    /// Depth is 1/w. Clip-space z is not used.
    #[default]
    Perspective,
    /// Depth falls evenly from 2 at the near plane to 1 at the far plane, and surfaces closer than
    /// 1/50,000 of that distance count as a tie.
    ///
    /// Clip-space w is taken to be 1, and z stands wherever a perspective buffer takes w: as the third
    /// coordinate of a clip-space vertex, and as a rectangle's nearest w. The near plane is that of the
    /// depth range, not [`Options::near`](crate::Options::near).
    Orthographic(DepthRange),
}

/// Which way pixel rows count. Match your graphics API, so that a pixel centre exactly on a
/// horizontal edge goes to the same triangle. Clip space has y up either way.
///
/// ```
/// # use masked_occlusion::{Options, YAxis};
/// assert_eq!(Options::new().y_axis, YAxis::Down);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum YAxis {
    /// Row 0 is at the top, and top and left edges own their ties, as in Direct3D.
    #[default]
    Down,
    /// Row 0 is at the bottom, and bottom and left edges own their ties, as in OpenGL.
    Up,
}

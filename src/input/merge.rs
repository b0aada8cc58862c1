/// How a subtile makes room when a triangle brings it a third depth.
///
/// ```
/// # use masked_occlusion::{Merge, Options};
/// assert_eq!(Options::new().merge, Merge::Quick);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Merge {
    /// Joins the triangle to the working layer, or replaces that layer if it is far behind.
    #[default]
    Quick,
    /// Depth-tests each pixel, then joins the two closest depths. It culls a little more.
    Accurate,
}

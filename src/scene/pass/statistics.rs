/// What the last pass found and did.
///
/// The counts of queries are the same on every back end and thread count. Those of occluders measure
/// work, which is not: what spans several threads' parts of the screen counts in each, and the parts depend on timing.
///
#[doc = example!(
    "scene.add(Instance::occluder(wall))?;",
    "scene.add(Instance::query(cube).with_transform(far))?;",
    "pass.run(&scene, &view, &mut buffer)?;",
    "assert_eq!((pass.statistics().occluded, pass.statistics().triangles_drawn), (1, 1));",
)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassStatistics {
    /// Queries that may be seen.
    pub visible: u64,
    /// Queries outside the frustum.
    pub outside: u64,
    /// Queries behind occluders.
    pub occluded: u64,
    /// Those of the occluded that were hidden with a whole branch of the hierarchy.
    pub occluded_in_branches: u64,
    /// Queries whose own box had to be tested.
    pub boxes_tested: u64,
    /// Occluder instances that were in view and not hidden when their turn came.
    pub occluders_used: u64,
    /// Occluder instances, or whole branches of them, left out for their size on screen: by the options, or
    /// because a simplified one would cost more than it hides.
    pub occluders_too_small: u64,
    /// Clusters of triangles handed to the rasterizer.
    pub clusters_drawn: u64,
    /// Clusters left out because all their triangles face away.
    pub clusters_facing_away: u64,
    /// Clusters, instances and branches of either that were left out as hidden.
    pub occluders_hidden: u64,
    /// The triangles in the clusters drawn.
    pub triangles_drawn: u64,
    /// Whether the triangle budget ended the drawing.
    pub is_over_budget: bool,
}

impl PassStatistics {
    /// Adds what one thread or view did with the occluders.
    pub(super) fn add_drawing(&mut self, part: &Self) {
        self.occluders_used += part.occluders_used;
        self.occluders_too_small += part.occluders_too_small;
        self.clusters_drawn += part.clusters_drawn;
        self.clusters_facing_away += part.clusters_facing_away;
        self.occluders_hidden += part.occluders_hidden;
        self.triangles_drawn += part.triangles_drawn;
        self.is_over_budget |= part.is_over_budget;
    }
}

//! Two triangles that share an edge.

/// The corners `a, b, c, d` of the triangles `a, b, c` and `a, c, d`. If `d` is `a`, there is only the first.
pub(crate) type Quad<T> = [T; 4];

/// A quad's one or two triangles.
pub(crate) fn halves<T: Copy + PartialEq>([a, b, c, d]: Quad<T>) -> impl Iterator<Item = [T; 3]> {
    [[a, b, c], [a, c, d]].into_iter().take(if d == a { 1 } else { 2 })
}

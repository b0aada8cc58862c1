use super::bake::MAX_TRIANGLES;
use crate::{Error, Mesh};

/// Triangles that own their data: a [height field](Self::from_heights), or
/// [one level of an occluder](super::Occluder::to_mesh).
///
#[doc = example!(
    "let plain = wall.to_mesh(0.0);",
    "buffer.set_view(&view)?;",
    "buffer.render_triangles(&plain.mesh(), view.draw(Transform::IDENTITY));",
)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OwnedMesh {
    pub(super) positions: Vec<[f32; 3]>,
    pub(super) triangles: Vec<[u32; 3]>,
}

impl OwnedMesh {
    /// The triangles of a grid of heights, to bake or simplify with [`Backface::Clockwise`](crate::Backface).
    ///
    /// `heights` holds whole rows of `columns` samples. The sample in column `i` of row `j` lies at
    /// `[i * spacing[0], height, j * spacing[1]]`. A cell is cut from `(i + 1, j)` to `(i, j + 1)`, which must be how
    /// the GPU draws it. A height that is not finite makes a hole of every cell that touches it. So does each `true` in
    /// `holes`, which has an entry for each cell, row by row.
    ///
    /// # Errors
    ///
    /// - [`Error::InvalidOption`] for fewer than two columns or rows, or a spacing that is not positive and finite.
    /// - [`Error::LengthMismatch`] if the last row is incomplete, or `holes` has the wrong length.
    /// - [`Error::TooMany`] if the cells make more than [`Occluder::MAX_TRIANGLES`](super::Occluder::MAX_TRIANGLES).
    ///
    #[doc = example!(
        "let heights = [0.0, 1.0, 0.0, 0.5, 2.0, 0.5];",
        "let field = OwnedMesh::from_heights(&heights, 3, [10.0, 10.0], Some(&[false, true]))?;",
        "let ground = Occluder::simplify(&field.mesh(), Backface::Clockwise, SimplifyOptions::new())?;",
        "assert_eq!(ground.triangle_count(), 2);",
    )]
    pub fn from_heights(
        heights: &[f32],
        columns: usize,
        spacing: [f32; 2],
        holes: Option<&[bool]>,
    ) -> Result<Self, Error> {
        if columns < 2 || heights.len() / columns < 2 {
            return Err(Error::InvalidOption { name: "columns", range: "from 2 to half the number of heights" });
        } else if !spacing.iter().all(|step| step.is_finite() && *step > 0.0) {
            return Err(Error::InvalidOption { name: "spacing", range: "positive and finite" });
        }
        Error::check_length("heights", heights.len().next_multiple_of(columns), heights.len())?;
        let cells = (columns - 1) * (heights.len() / columns - 1);
        Error::check_count("triangles in an occluder", 2 * cells as u64, MAX_TRIANGLES as u64)?;
        Error::check_length("holes", cells, holes.map_or(cells, <[bool]>::len))?;

        let position = |(at, &height): (usize, &f32)| {
            let height = if height.is_finite() { height } else { 0.0 };
            [(at % columns) as f32 * spacing[0], height, (at / columns) as f32 * spacing[1]]
        };
        let mut triangles = Vec::with_capacity(2 * cells);
        for cell in (0..cells).filter(|&cell| !holes.is_some_and(|holes| holes[cell])) {
            let first = cell + cell / (columns - 1);
            let corners = [first, first + 1, first + columns, first + columns + 1];
            if corners.iter().all(|&corner| heights[corner].is_finite()) {
                let [a, b, c, d] = corners.map(|corner| corner as u32);
                triangles.extend([[a, c, b], [b, c, d]]);
            }
        }
        Ok(Self { positions: heights.iter().enumerate().map(position).collect(), triangles })
    }

    /// Borrows it, to draw or bake.
    ///
    #[doc = example!("assert_eq!(wall.to_mesh(0.0).mesh().triangle_count(), 1);")]
    #[must_use]
    pub fn mesh(&self) -> Mesh<'_> {
        Mesh::new(self.positions(), self.indices()).expect("every index names a vertex")
    }

    /// The vertices.
    ///
    #[doc = example!("assert!(wall.to_mesh(0.0).positions().contains(&[0.0, 9.0, -5.0]));")]
    #[must_use]
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// Three indices into [`positions`](Self::positions) for each triangle.
    ///
    #[doc = example!("assert_eq!(wall.to_mesh(0.0).indices().len(), 3);")]
    #[must_use]
    pub fn indices(&self) -> &[u32] {
        self.triangles.as_flattened()
    }
}

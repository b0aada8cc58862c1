//! Every way to draw.

use masked_occlusion::parallel::{BinGrid, BinLists, ForkJoin, Pool, PoolOptions};
use masked_occlusion::{DepthBuffer, Draw, Error, Merge, Mesh, Visibility};

use super::Pair;
use crate::input::Input;
use crate::meshes::MeshData;
use crate::screen;

impl Pair {
    pub(super) fn render(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let (draw, data) = (self.draw(input), MeshData::new(input, self.screen()));
        let mesh = data.mesh()?;
        self.both(|buffer| buffer.render_triangles(&mesh, draw));
        Ok(())
    }

    /// Draws a wall over much of the screen, so that queries have something to be hidden by.
    pub(super) fn render_wall(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let corners = self.screen().wall(input);
        let wall = Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3])?;
        self.both(|buffer| buffer.render_triangles(&wall, Draw::clip_space()));
        Ok(())
    }

    /// Checks that a mesh does not occlude itself.
    pub(super) fn render_and_test(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let (draw, data) = (self.draw(input), MeshData::new(input, self.screen()));
        let mesh = data.mesh()?;
        let answer = self.both(|buffer| {
            buffer.clear();
            buffer.render_triangles(&mesh, draw);
            buffer.test_triangles(&mesh, draw)
        });
        assert_ne!(answer, Visibility::Occluded, "{mesh:?} hides itself under {draw:?} on {:?}", self.simd);
        Ok(())
    }

    pub(super) fn render_in_bins(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let (grid, is_cleared, data) = (grid(input)?, input.one_in(4), self.draws(input));
        let draws = self.render_on_scalar(&data, is_cleared)?;
        let mut lists = BinLists::new(&self.simd, grid);
        draws.iter().for_each(|(mesh, draw)| _ = lists.add(mesh, *draw));
        for mut region in self.simd.regions(grid) {
            if is_cleared {
                region.clear();
            }
            region.render(&lists).expect("the lists are for this buffer");
        }
        Ok(())
    }

    /// Runs on the calling thread alone, so it tests jobs and binning but not races.
    pub(super) fn render_on_threads(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let (grid, is_pool, data) = (grid(input)?, input.one_in(2), self.draws(input));
        let draws = self.render_on_scalar(&data, false)?;
        if is_pool {
            Pool::with_options(0, PoolOptions::new().with_grid(grid))?.scope(&mut self.simd, |frame| {
                draws.iter().for_each(|(mesh, draw)| frame.render_triangles(mesh, *draw));
            });
        } else {
            ForkJoin::with_grid(grid).render(&mut self.simd, &draws);
        }
        Ok(())
    }

    pub(super) fn merge(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let [width, height] = if input.one_in(16) { screen::size(input) } else { self.screen().size };
        let options = self.simd.options().with_backend(screen::simd_backend(input));
        let options = options.with_merge(input.pick(&[Merge::Quick, Merge::Accurate]));
        let mut other = DepthBuffer::with_options(width, height, options)?;
        for (draw, data) in self.draws(input) {
            other.render_triangles(&data.mesh()?, draw);
        }
        self.both(|buffer| buffer.merge(&other))
    }

    fn draws(&self, input: &mut Input<'_>) -> Vec<(Draw, MeshData)> {
        (0..=input.below(3)).map(|_| (self.draw(input), MeshData::new(input, self.screen()))).collect()
    }

    /// Draws on the scalar buffer, and returns the draws to repeat on the SIMD buffer.
    fn render_on_scalar<'a>(
        &mut self,
        data: &'a [(Draw, MeshData)],
        is_cleared: bool,
    ) -> Result<Vec<(Mesh<'a>, Draw)>, Error> {
        let draws = data.iter().map(|(draw, data)| Ok((data.mesh()?, *draw))).collect::<Result<Vec<_>, Error>>()?;
        if is_cleared {
            self.scalar.clear();
        }
        draws.iter().for_each(|(mesh, draw)| _ = self.scalar.render_triangles(mesh, *draw));
        Ok(draws)
    }
}

fn grid(input: &mut Input<'_>) -> Result<BinGrid, Error> {
    let most = if input.one_in(16) { 40 } else { 4 };
    let [columns, rows] = input.array(|input| 1 + input.below(most)).map(|count| input.disturb_size(count) as u32);
    BinGrid::new(columns, rows)
}

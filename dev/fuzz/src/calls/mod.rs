//! Makes a sequence of calls on a scalar buffer and a SIMD one, which must agree bit for bit.
//!
//! The scalar buffer gets the simplest form of each call. The SIMD buffer also gets the batched, binned and threaded
//! forms.

mod drawing;
mod queries;
mod scene;

use std::fmt::Debug;
use std::sync::Once;

use masked_occlusion::{Backend, DepthBuffer, Draw, Error};

use crate::camera::Camera;
use crate::input::Input;
use crate::screen::{self, Screen};
use crate::{meshes, tally};

const MAX_CALLS: usize = 24;

type Call = fn(&mut Pair, &mut Input<'_>) -> Result<(), Error>;

/// Each call's name, its relative weight and its function.
const CALLS: &[(&str, usize, Call)] = &[
    ("render", 8, Pair::render),
    ("render a wall", 2, Pair::render_wall),
    ("render in bins", 2, Pair::render_in_bins),
    ("render on threads", 1, Pair::render_on_threads),
    ("render and test one mesh", 1, Pair::render_and_test),
    ("merge", 1, Pair::merge),
    ("test a mesh", 4, Pair::test_mesh),
    ("test rectangles", 3, Pair::test_rects),
    ("test boxes", 2, Pair::test_boxes),
    ("test oriented boxes", 2, Pair::test_oriented_boxes),
    ("test spheres", 1, Pair::test_spheres),
    ("test a box list", 1, Pair::test_box_list),
    ("read back", 1, Pair::read_back),
    ("run a pass", 2, Pair::run_pass),
    ("change a setting", 2, Pair::change_setting),
];

struct Pair {
    scalar: DepthBuffer,
    simd: DepthBuffer,
    camera: Camera,
}

pub fn run(bytes: &[u8]) {
    // With rayon on this thread alone, a finding can be reproduced.
    static RAYON: Once = Once::new();
    RAYON.call_once(|| rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap());

    tally::begin_input();
    let input = &mut Input::new(bytes);
    let Ok(mut pair) = Pair::new(input) else { return };
    let calls: Vec<_> =
        CALLS.iter().flat_map(|&(name, weight, call)| std::iter::repeat_n((name, call), weight)).collect();
    for number in 0..MAX_CALLS {
        input.begin_call();
        let (name, call) = input.pick(&calls);
        tally::add(if call(&mut pair, input).is_ok() { "calls made" } else { "calls refused" }, 1);
        let Pair { scalar, simd, .. } = &pair;
        assert_eq!(scalar.content_hash(), simd.content_hash(), "depths after call {number}, {name}, on {simd:?}");
        if input.is_empty() {
            break;
        }
    }
    tally::end_input(&pair.scalar);
}

impl Pair {
    fn new(input: &mut Input<'_>) -> Result<Self, Error> {
        let (backend, [width, height]) = (screen::simd_backend(input), screen::size(input));
        let mut options = screen::options(input);
        if input.one_in(2) {
            options = options.with_screen(screen::gpu_screen(input));
        }
        let scalar =
            DepthBuffer::with_options(width, height, options.with_backend(Backend::Scalar).with_statistics(true))?;
        let simd =
            DepthBuffer::with_options(width, height, options.with_backend(backend).with_statistics(input.one_in(2)))?;
        // Even in-range numbers can give an invalid view, such as one with a margin wider than the screen.
        let camera = Camera::new(input, Screen::of(&scalar))?;
        let mut pair = Self { scalar, simd, camera };
        if input.one_in(2) {
            pair.take_view()?;
        }
        if input.one_in(2) {
            pair.render_wall(input)?;
        }
        Ok(pair)
    }

    fn screen(&self) -> Screen {
        Screen::of(&self.scalar)
    }

    /// Makes the call on both buffers, and returns the result that they share.
    #[track_caller]
    fn both<R: Debug>(&mut self, mut call: impl FnMut(&mut DepthBuffer) -> R) -> R {
        let (expected, found) = (call(&mut self.scalar), call(&mut self.simd));
        // Compare as text, since an error may hold a NaN, which does not equal itself.
        assert_eq!(format!("{expected:?}"), format!("{found:?}"), "on {:?}", self.simd);
        expected
    }

    fn draw(&self, input: &mut Input<'_>) -> Draw {
        let draw = match input.below(3) {
            0 => Draw::clip_space(),
            1 => Draw::new(meshes::matrix(input, self.screen())),
            _ => self.camera.view.draw(self.camera.transform(input)),
        };
        meshes::with_options(input, draw)
    }

    fn take_view(&mut self) -> Result<(), Error> {
        let view = self.camera.view;
        self.both(|buffer| buffer.set_view(&view))
    }

    fn change_setting(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        match input.below(8) {
            0 => self.both(DepthBuffer::clear),
            1 => {
                let [width, height] = screen::size(input);
                let width = if input.one_in(8) { input.pick(&[0, DepthBuffer::MAX_SIDE + 1, u32::MAX]) } else { width };
                self.both(|buffer| buffer.resize(width, height))?;
            }
            2 => {
                let near = screen::near(input);
                self.both(|buffer| buffer.set_near(near))?;
            }
            3 => {
                let projection = screen::projection(input);
                self.both(|buffer| buffer.set_projection(projection))?;
            }
            4 => self.simd = self.simd.clone(),
            5 => {
                let screen = screen::gpu_screen(input);
                self.both(|buffer| buffer.set_screen(screen))?;
            }
            _ => {
                self.camera = Camera::new(input, self.screen())?;
                self.take_view()?;
            }
        }
        Ok(())
    }
}

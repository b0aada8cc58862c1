//! Fuzzes the reader of baked occluders, under a correct checksum. An accepted file must survive a round trip through
//! the writer, and give the same results on two back ends.

use masked_occlusion::scene::{BakedFile, Instance, Occluder, OwnedMesh, Pass, Scene, SimplifyOptions};
use masked_occlusion::{Backend, DepthBuffer, Error, ReadError};

use crate::camera::Camera;
use crate::input::Input;
use crate::meshes::{self, MeshData};
use crate::screen::{self, Screen};
use crate::tally;
use crate::wounds::Wounds;

const SIGNATURE: &[u8] = b"\x89MOCBAKE";
const HEADER_BYTES: usize = 16;
const CHECKSUM_BYTES: usize = 4;

/// The most memory that a file may take for each of its bytes.
const MAX_GROWTH: usize = 48;

/// Bytes that begin with the signature are a file. Other bytes generate a file, and may corrupt it. Either way, the
/// length and the checksum are then put right, or no change would reach the parser.
pub fn run(bytes: &[u8]) {
    tally::begin_input();
    let input = &mut Input::new(bytes);
    let (backend, options) = (screen::simd_backend(input), screen::options(input).with_statistics(true));
    let screen = Screen { size: screen::size(input), is_perspective: !input.one_in(4) };
    let Ok(camera) = Camera::new(input, screen) else { return };
    let mut file = if bytes.starts_with(SIGNATURE) { bytes.to_vec() } else { damaged_file(input, screen) };
    // As it is, it tries the checks on the header.
    _ = BakedFile::read_from(file.as_slice());
    seal(&mut file);
    let loaded = match BakedFile::from_bytes(&file) {
        Ok(loaded) => loaded,
        Err(ReadError::Malformed { .. } | ReadError::NewerVersion { .. }) => return tally::add("refused", 1),
        Err(error) => panic!("a sealed file is intact: {error}"),
    };
    assert!(loaded.occluders.iter().map(Occluder::memory_bytes).sum::<usize>() <= MAX_GROWTH * file.len());

    let written = loaded.to_bytes().unwrap();
    assert_eq!(written.len(), file.len());
    let copy = BakedFile::from_bytes(&written).expect("what is written can be read");
    assert!(copy.to_bytes().unwrap() == written, "a second trip through the file changes it");
    for occluder in &loaded.occluders {
        assert_eq!(occluder.to_mesh(0.0).mesh().triangle_count(), occluder.triangle_count());
    }

    let transform = camera.transform(input);
    let draw = |file: &BakedFile, backend| {
        let mut scene = Scene::new();
        for occluder in &file.occluders {
            // A scene refuses one that is too large.
            _ = scene.add(Instance::occluder(occluder.clone()).with_transform(transform));
        }
        let mut buffer = DepthBuffer::with_options(screen.size[0], screen.size[1], options.with_backend(backend))?;
        Pass::new().run(&scene, &camera.view, &mut buffer).map(|()| buffer)
    };
    if let (Ok(scalar), Ok(simd)) = (draw(&loaded, Backend::Scalar), draw(&copy, backend)) {
        assert_eq!(scalar.content_hash(), simd.content_hash(), "depths on {backend}");
        tally::end_input(&scalar);
    }
}

fn seal(file: &mut Vec<u8>) {
    let length = file.len().max(HEADER_BYTES + CHECKSUM_BYTES);
    file.resize(length - CHECKSUM_BYTES, 0);
    file[HEADER_BYTES - 4..HEADER_BYTES].copy_from_slice(&(length as u32).to_le_bytes());
    file.extend(crc32fast::hash(file).to_le_bytes());
}

fn damaged_file(input: &mut Input<'_>, screen: Screen) -> Vec<u8> {
    let wounds = Wounds::new(input);
    input.begin_call();
    let occluders = (0..=input.below(2)).filter_map(|_| occluder(input, screen).ok());
    let mut file = BakedFile::new(occluders).to_bytes().unwrap();
    wounds.inflict(&mut file);
    file
}

/// Loose triangles, or now and then a hill that is smooth enough to get levels of detail.
fn occluder(input: &mut Input<'_>, screen: Screen) -> Result<Occluder, Error> {
    if !input.one_in(8) {
        return Occluder::bake(&MeshData::new(input, screen).mesh()?, meshes::backface(input));
    }
    let (side, peak) = (13 + input.below(8), input.tame(-0.5..0.5));
    let rise = |step: usize| (step * (side - step)) as f32 * 4.0 / (side * side) as f32;
    let heights: Vec<f32> = (0..side * side).map(|at| peak * rise(at % side) * rise(at / side) - 0.6).collect();
    let hill = OwnedMesh::from_heights(&heights, side, [0.1, 0.25], None)?;
    Occluder::simplify(&hill.mesh(), meshes::backface(input), SimplifyOptions::new())
}

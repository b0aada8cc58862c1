//! Random damage under a correct checksum, as a forger would leave it.

use masked_occlusion::scene::BakedFile;
use masked_occlusion::{DepthBuffer, ReadError};

use crate::forge::file_of;
use crate::samples::{any_view, drawn, samples};
use crate::support::allocator::allocations_during;
use crate::support::random::{Rng, for_seeds};

fn damage(rng: &mut Rng, contents: &mut Vec<u8>) {
    // The counts are at the start, and the details and the tree at the end.
    let reach = rng.pick(&[48, 400, usize::MAX]).min(contents.len());
    let place = if rng.one_in(2) { rng.below(reach) } else { contents.len() - 1 - rng.below(reach) };
    let floats = [0.0, -1.0, 1e-45, 1e-20, 1e20, f32::MAX, f32::MIN, f32::INFINITY, f32::NAN];
    let words = [rng.pick(&floats).to_bits(), rng.below(20) as u32, 1 << 31 | rng.below(9) as u32, rng.bits() as u32];
    match rng.below(8) {
        0 => _ = contents.remove(place),
        1 => contents.insert(place, rng.bits() as u8),
        2 | 3 => contents[place] ^= 1 << rng.below(8),
        _ => contents[place..].iter_mut().zip(rng.pick(&words).to_le_bytes()).for_each(|(old, new)| *old = new),
    }
}

#[test]
fn a_forged_file_is_refused_or_can_be_drawn_and_written_again() {
    let files: Vec<_> =
        samples(20).into_iter().map(|occluder| BakedFile::new([occluder]).to_bytes().unwrap()).collect();
    let (mut buffer, mut refused, mut drew) = (DepthBuffer::new(96, 96).unwrap(), 0, 0);
    for_seeds(6000, |rng| {
        let file = &files[rng.below(files.len())];
        let mut contents = file[16..file.len() - 4].to_vec();
        (0..rng.pick(&[1, 1, 2, 8])).for_each(|_| damage(rng, &mut contents));
        let file = file_of(&contents);
        let (allocations, read) = allocations_during(|| BakedFile::from_bytes(&file));
        assert!(allocations.bytes <= 48 * file.len(), "{allocations:?} for {} bytes", file.len());
        let loaded = match read {
            Ok(loaded) => loaded,
            Err(ReadError::Malformed { offset, .. }) if offset < file.len() as u64 => return refused += 1,
            Err(error) => panic!("{error}"),
        };
        let copy = BakedFile::from_bytes(&loaded.to_bytes().unwrap()).unwrap();
        for (occluder, copy) in loaded.occluders.iter().zip(&copy.occluders) {
            assert_eq!(occluder.to_mesh(0.0).mesh().triangle_count(), occluder.triangle_count());
            let view = any_view(rng, occluder);
            let outcome = drawn(occluder, &view, &mut buffer);
            assert_eq!(outcome, drawn(copy, &view, &mut buffer));
            drew += u32::from(outcome.is_some_and(|(_, statistics)| statistics.triangles_drawn > 0));
        }
    });
    assert!(refused > 1000 && drew > 300, "{refused} were refused, and {drew} drew something");
}

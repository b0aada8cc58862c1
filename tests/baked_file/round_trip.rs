use std::fs;
use std::io::{self, Read};

use masked_occlusion::ReadError;
use masked_occlusion::scene::BakedFile;

use crate::samples::{any_view, drawn, samples};
use crate::stage::buffer;
use crate::support::random::for_seeds;

#[test]
fn loaded_occluders_draw_the_same_bits_and_are_written_to_the_same_bytes() {
    // These have enough clusters for nodes under the root.
    let file = BakedFile::new(samples(96)).with_metadata("any\0bytes");
    let bytes = file.to_bytes().unwrap();
    let (loaded, mut buffer) = (BakedFile::from_bytes(&bytes).unwrap(), buffer());
    assert_eq!((loaded.occluders.len(), &loaded.metadata), (6, &file.metadata));
    assert!(loaded.to_bytes().unwrap() == bytes);

    for (old, new) in file.occluders.iter().zip(&loaded.occluders) {
        assert_eq!((old.triangle_count(), old.bounds()), (new.triangle_count(), new.bounds()));
        assert!(new.memory_bytes() <= old.memory_bytes());
        for max_error in [0.0, 0.01, 1.0] {
            assert!(old.to_mesh(max_error) == new.to_mesh(max_error));
        }
        let mut triangles = 0;
        for_seeds(60, |rng| {
            let view = any_view(rng, old);
            let expected = drawn(old, &view, &mut buffer).unwrap();
            assert_eq!(drawn(new, &view, &mut buffer), Some(expected), "{old:?}");
            triangles += expected.1.triangles_drawn;
        });
        assert!(triangles >= old.triangle_count() as u64);
    }
}

#[test]
fn baking_again_gives_the_same_bytes() {
    let [first, second] = [(); 2].map(|()| BakedFile::new(samples(32)).to_bytes().unwrap());
    assert!(first == second);
}

#[test]
fn a_stream_holds_files_back_to_back_and_may_come_a_byte_at_a_time() {
    struct Trickle<'a>(&'a [u8]);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            (&mut self.0).take(1).read(buffer)
        }
    }
    let mut bytes = Vec::new();
    BakedFile::new(samples(8)).write_to(&mut bytes).unwrap();
    BakedFile::default().write_to(&mut bytes).unwrap();
    let mut reader = Trickle(&bytes);
    assert_eq!([(); 2].map(|()| BakedFile::read_from(&mut reader).unwrap().occluders.len()), [6, 0]);
    assert!(matches!(BakedFile::read_from(&mut reader), Err(ReadError::CutOff { length: 0, .. })));
}

#[test]
fn saving_replaces_a_file_and_leaves_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let (path, file) = (folder.path().join("level.mocbake"), BakedFile::new(samples(8)));
    fs::write(&path, vec![7; 1 << 16]).unwrap();
    file.save(&path).unwrap();
    assert!(BakedFile::open(&path).unwrap().to_bytes().unwrap() == file.to_bytes().unwrap());
    assert!(file.save(folder.path().join("missing/level.mocbake")).is_err());
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

use masked_occlusion::ReadError;
use masked_occlusion::Visibility::{Occluded, Visible};
use masked_occlusion::scene::{BakedFile, Instance};

use crate::forge::{CLUSTER, Forged, file_of};
use crate::stage::{answers, far_cube, near_cube, view};
use crate::support::allocator::allocations_during;

fn two_walls() -> Forged {
    Forged::walls(2, [2, CLUSTER, CLUSTER | 1]).with_levels()
}

#[track_caller]
fn assert_malformed(file: &[u8], cause: &str) {
    let (allocations, error) = allocations_during(|| BakedFile::from_bytes(file).unwrap_err());
    assert!(matches!(error, ReadError::Malformed { .. }) && error.to_string().contains(cause), "{cause}: {error}");
    assert!(allocations.bytes < 1000 + 48 * file.len(), "{cause}: {allocations:?}");
}

#[track_caller]
fn assert_refused(cause: &str, spoil: impl FnOnce(&mut Forged)) {
    let mut forged = two_walls();
    spoil(&mut forged);
    assert_malformed(&forged.file(1), cause);
}

#[test]
fn a_file_that_follows_the_documented_format_opens() {
    for forged in [Forged::walls(1, [1, CLUSTER]), Forged::walls(1, [1, CLUSTER]).with_levels(), two_walls()] {
        let file = BakedFile::from_bytes(&forged.file(1)).unwrap();
        let wall = Instance::occluder(file.occluders[0].clone());
        assert_eq!(answers(&view(), [wall, far_cube(), near_cube()]), [Occluded, Visible]);
        assert_eq!(file.to_bytes().unwrap(), forged.file(1));
    }
}

#[test]
fn every_shorter_file_is_cut_off_and_a_longer_one_is_refused() {
    let (file, folder) = (two_walls().file(1), tempfile::tempdir().unwrap());
    let path = folder.path().join("cut.mocbake");
    for end in 0..file.len() {
        std::fs::write(&path, &file[..end]).unwrap();
        for read in [BakedFile::from_bytes(&file[..end]), BakedFile::read_from(&file[..end]), BakedFile::open(&path)] {
            assert!(matches!(read, Err(ReadError::CutOff { length, .. }) if length == end as u64), "{end}: {read:?}");
        }
    }
    let longer = [&file[..], &[0]].concat();
    assert_malformed(&longer, "should end here");
    std::fs::write(&path, longer).unwrap();
    assert!(BakedFile::open(&path).unwrap_err().to_string().contains("should end here"));
}

#[test]
fn every_flipped_bit_is_found() {
    let file = two_walls().file(1);
    for bit in 0..8 * file.len() {
        let mut altered = file.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        let error = BakedFile::from_bytes(&altered).unwrap_err();
        assert_eq!(matches!(error, ReadError::Altered), bit / 8 >= 16, "bit {bit}: {error}");
    }
}

#[test]
fn the_header_names_its_faults_and_its_length_allocates_nothing() {
    let header =
        |version: u32, length: u32| [&b"\x89MOCBAKE"[..], &version.to_le_bytes(), &length.to_le_bytes()].concat();
    assert_malformed(b"glTF", "byte 0: the signature");
    assert_malformed(&header(0, 28), "byte 8: the version is 0");
    assert_malformed(&header(1, 19), "byte 12: the length is 19");
    assert_malformed(&header(1, u32::MAX), "byte 12: the length is 4294967295");
    let error = BakedFile::from_bytes(&header(BakedFile::VERSION + 1, 0)).unwrap_err();
    assert!(matches!(error, ReadError::NewerVersion { supported: BakedFile::VERSION, .. }), "{error}");

    let (allocations, read) = allocations_during(|| BakedFile::read_from(header(1, 1 << 31).as_slice()));
    assert!(matches!(read, Err(ReadError::CutOff { length: 16, .. })) && allocations.bytes < 1000);
}

#[test]
fn counts_that_the_file_does_not_back_are_refused() {
    assert_malformed(&file_of(&[0xFF; 4]), "no room left for the metadata");
    assert_malformed(&file_of(&[[0; 4], [0xFF; 4]].concat()), "no room left for the back face");
    assert_malformed(&file_of(&[0; 9]), "bytes left after the last occluder");
    assert_refused("no room left for the clusters' sizes", |forged| forged.cluster_count = u32::MAX);
    assert_refused("number of nodes is 4294967295", |forged| forged.node_count = u32::MAX);
    assert_refused("number of nodes is 0", |forged| forged.node_count = 0);
    assert_refused("no room left for the tree", |forged| forged.node_count = 2);
    assert_refused("no room left for the vertices", |forged| forged.sizes[0][0] = 256);
    assert_refused("no room left for the quads", |forged| forged.sizes[0][1] = 128);
}

#[test]
fn values_out_of_range_are_refused() {
    assert_refused("byte 24: the back face is 3", |forged| forged.backface = 3);
    assert_refused("number of vertices is 257", |forged| forged.sizes[1][0] = 257);
    assert_refused("number of vertices is 0", |forged| forged.sizes[1][0] = 0);
    assert_refused("number of quads is 129", |forged| forged.sizes[1][1] = 129);
    assert_refused("number of quads is 0", |forged| forged.sizes[1][1] = 0);
    assert_refused("vertex index is 4", |forged| forged.quads[1][2] = 4);
    for number in [f32::NAN, f32::INFINITY] {
        assert_refused("vertex that is not finite", |forged| forged.vertices[7][2] = number);
        assert_refused("origin or bounds are not finite", |forged| forged.origin[1] = number);
    }
    assert_refused("bounds are not finite", |forged| (forged.origin[0], forged.vertices[0][0]) = (f32::MAX, f32::MAX));
    assert_refused("up direction is 7", |forged| forged.levels.as_mut().unwrap().0 = 7);
    for (at, cause) in ["tolerance", "last error", "cluster's error", "next error", "next bounds"].iter().enumerate() {
        assert_refused(cause, |forged| forged.levels.as_mut().unwrap().1[at] = f32::NAN);
    }
}

#[test]
fn only_a_shallow_tree_that_has_each_cluster_once_is_accepted() {
    let refuse = |cause, count, tree: &[u32]| assert_malformed(&Forged::walls(count, tree.to_vec()).file(1), cause);
    refuse("cluster 0 twice", 2, &[2, CLUSTER, CLUSTER]);
    refuse("cluster 2, which does not exist", 2, &[2, CLUSTER, CLUSTER | 2]);
    refuse("ends before it holds every cluster", 2, &[1, CLUSTER, CLUSTER | 1]);
    refuse("more children than are left", 2, &[3, CLUSTER, CLUSTER | 1]);
    refuse("number of children is 0", 2, &[3, 0, CLUSTER, CLUSTER | 1]);
    refuse("number of children is 17", 2, &[17, CLUSTER, CLUSTER | 1]);
    refuse("number of children is 2147483648", 2, &[CLUSTER, 1, CLUSTER | 1]);
    assert_refused("the tree has 2 nodes, and not 1", |forged| forged.tree[1] = 1);

    let chain = |depth: u32| {
        let links = (0..depth).flat_map(|number| [2, CLUSTER | number]);
        Forged::walls(depth as usize + 1, links.chain([CLUSTER | depth])).file(1)
    };
    assert_eq!(BakedFile::from_bytes(&chain(32)).unwrap().occluders[0].triangle_count(), 66);
    assert_malformed(&chain(100_000), "depth is 33");
}

#[test]
fn the_files_that_grow_most_take_at_most_48_times_their_size() {
    let mut lone_triangle = Forged::walls(1, [1, CLUSTER]);
    (lone_triangle.sizes[0][0], lone_triangle.quads[0][3]) = (3, 0);
    lone_triangle.vertices.pop();
    for forged in [Forged::walls(0, [0]), lone_triangle] {
        for file in [forged.file(1025), forged.with_levels().file(1025)] {
            let (allocations, loaded) = allocations_during(|| BakedFile::from_bytes(&file).unwrap());
            assert_eq!(loaded.occluders.len(), 1025);
            assert!(allocations.bytes <= 48 * file.len(), "{allocations:?} for {} bytes", file.len());
        }
    }
}

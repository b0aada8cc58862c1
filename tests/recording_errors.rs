//! Cut-off and malformed `.mocrec` files.

#[path = "support/allocator.rs"]
mod allocator;

use std::io::{self, ErrorKind, Read};

use masked_occlusion::DepthBuffer;
use masked_occlusion::recording::{ReadError, Recording};

#[global_allocator]
static ALLOCATOR: allocator::CountingAllocator = allocator::CountingAllocator;

const STORED: &[u8] = include_bytes!("data/wall.mocrec");

/// Where the fields of the stored file's header and first mesh begin.
mod at {
    pub const SIGNATURE: usize = 0;
    pub const NEAR: usize = 4;
    pub const WIDTH: usize = 8;
    pub const FIRST_RECORD: usize = 16;
    pub const RESULT: usize = 18;
    pub const VERTEX_COUNT: usize = 22;
    pub const STRIDE: usize = 26;
    pub const VERTICES: usize = 30;
    pub const TRIANGLE_COUNT: usize = 78;
    pub const FIFTH_INDEX: usize = 98;
    pub const CLIP_PLANES: usize = 107;
    pub const BACKFACE: usize = 111;
    pub const LAYOUT_STRIDE: usize = 115;
    pub const Y_OFFSET: usize = 119;
}

/// The stored file with `words` written over it from `offset` on.
fn patched(offset: usize, words: &[i32]) -> Vec<u8> {
    let mut file = STORED.to_vec();
    file.splice(offset..offset + 4 * words.len(), words.iter().flat_map(|word| word.to_le_bytes()));
    file
}

#[track_caller]
fn assert_refused(file: &[u8], offset: usize, cause: &str) {
    let message = Recording::read_from(file).unwrap_err().to_string();
    assert!(message.starts_with(&format!("byte {offset}: ")) && message.contains(cause), "{message}");
}

fn bytes_allocated(work: impl FnOnce()) -> usize {
    allocator::allocations_during(work).0.bytes
}

#[test]
fn every_truncation_names_the_start_of_the_missing_part() {
    let mut part_start = 0;
    for cut in 0..STORED.len() as u64 {
        let error = Recording::read_from(&STORED[..cut as usize]).unwrap_err();
        let ReadError::CutOff { offset, length, .. } = error else { panic!("cut at {cut}: {error}") };
        assert_eq!(length, cut);
        // Either the same part is still incomplete, or the next one begins at the cut.
        assert!(offset == part_start || offset == cut, "cut at {cut}: {error}");
        assert!(error.to_string().starts_with(&format!("byte {offset}: ")));
        part_start = offset;
    }
    assert_refused(&STORED[..at::VERTICES + 20], at::VERTICES, "expected the vertices");
    assert_refused(&STORED[..STORED.len() - 1], STORED.len() - 1, "end marker");
}

#[test]
fn each_bad_field_is_named_with_its_offset() {
    let float = |value: f32| value.to_bits().cast_signed();
    for (offset, words, cause) in [
        (at::SIGNATURE, &[0x4654_6C67][..], "not a .mocrec file"),
        (at::NEAR, &[float(-1.0)], "near plane -1"),
        (at::NEAR, &[float(f32::NAN)], "near plane NaN"),
        (at::WIDTH, &[0], "size 0x32"),
        (at::WIDTH, &[64, 8193], "size 64x8193"),
        (at::FIRST_RECORD, &[4], "unknown record type 4"),
        (at::RESULT, &[2], "result is 2"),
        (at::VERTEX_COUNT, &[-1], "vertex count is -1"),
        (at::STRIDE, &[0], "stride is 0"),
        (at::STRIDE, &[-12], "stride is -12"),
        (at::TRIANGLE_COUNT, &[-2], "triangle count is -2"),
        (at::FIFTH_INDEX, &[4], "triangle 1 has index 4, but there are 4 vertices"),
        (at::CLIP_PLANES, &[32], "clip plane mask is 32"),
        (at::BACKFACE, &[3], "back-face rule is 3"),
        (at::LAYOUT_STRIDE, &[16], "stride is 16"),
        (at::Y_OFFSET, &[4, 9], "do not fit the stride"),
        (at::Y_OFFSET, &[-4, 8], "offsets -4 and 8"),
        (at::Y_OFFSET, &[4, 4], "side by side"),
    ] {
        assert_refused(&patched(offset, words), offset, cause);
    }
    assert_refused(&[STORED, &[3]].concat(), STORED.len(), "follows the end marker");
}

#[test]
fn a_struct_of_arrays_mesh_is_explained() {
    // As Intel's recorder stores it: four x coordinates, and offsets to arrays that are not there.
    let whole = patched(at::STRIDE, &[4]);
    let layout = [4_i32, 16, 32].map(i32::to_le_bytes).concat();
    let file = [&whole[..at::VERTICES + 16], &whole[at::TRIANGLE_COUNT..at::LAYOUT_STRIDE], &layout, &[0x7F]].concat();
    assert_refused(&file, file.len() - 9, "struct-of-arrays");
}

#[test]
fn huge_counts_allocate_no_more_than_the_honest_file() {
    let honest = bytes_allocated(|| drop(Recording::read_from(STORED).unwrap()));
    for (offset, words) in [
        (at::VERTEX_COUNT, &[100_000_000][..]),
        (at::VERTEX_COUNT, &[i32::MAX, i32::MAX]),
        (at::STRIDE, &[400_000_000]),
        (at::TRIANGLE_COUNT, &[100_000_000]),
        (at::TRIANGLE_COUNT, &[i32::MAX]),
    ] {
        let file = patched(offset, words);
        let allocated = bytes_allocated(|| drop(Recording::read_from(file.as_slice()).unwrap_err()));
        assert!(allocated <= honest + file.len(), "{words:?} at byte {offset} took {allocated} bytes");
    }
}

#[test]
fn a_file_of_tiny_records_does_not_swell_in_memory() {
    let empty_mesh = [0; 9];
    for record in [&[3][..], &empty_mesh] {
        let file = [&STORED[..at::FIRST_RECORD], &record.repeat(300_000), &[0x7F]].concat();
        let allocated =
            bytes_allocated(|| assert_eq!(Recording::read_from(file.as_slice()).unwrap().calls().len(), 300_000));
        // Three bytes a record, and a vector that doubles allocates up to four times its length in all.
        assert!(allocated < 12 * file.len(), "{} bytes took {allocated}", file.len());
    }
}

#[test]
fn a_count_past_the_limit_is_refused_without_reading_on() {
    let start = patched(at::VERTEX_COUNT, &[i32::MAX]);
    let error = Recording::read_from(start[..at::VERTICES].chain(io::repeat(0))).unwrap_err();
    assert!(error.to_string().contains("limit of 2 GiB"), "{error}");
}

#[test]
fn a_file_with_any_bit_flipped_is_refused_or_plays() {
    let (mut buffer, mut played) = (DepthBuffer::new(1, 1).unwrap(), 0);
    for bit in 0..8 * STORED.len() {
        let mut file = STORED.to_vec();
        file[bit / 8] ^= 1 << (bit % 8);
        match Recording::read_from(file.as_slice()) {
            Ok(recording) => played += usize::from(recording.play(&mut buffer).is_ok()),
            Err(ReadError::CutOff { offset, .. } | ReadError::Malformed { offset, .. }) => {
                assert!(offset <= file.len() as u64);
            }
            Err(other) => panic!("bit {bit}: {other}"),
        }
    }
    // Any value is allowed in 7 vertices, 3 rectangles and a matrix.
    assert!(played >= 32 * (7 * 3 + 3 * 5 + 16), "{played}");
}

/// Gives one byte at a time, between interruptions.
struct Unsteady<'a> {
    bytes: &'a [u8],
    interrupt: bool,
}

impl Read for Unsteady<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.interrupt = !self.interrupt;
        if self.interrupt { Err(ErrorKind::Interrupted.into()) } else { self.bytes.read(&mut into[..1]) }
    }
}

#[test]
fn short_and_interrupted_reads_lose_nothing() {
    let mut copy = Vec::new();
    Recording::read_from(Unsteady { bytes: STORED, interrupt: false }).unwrap().write_to(&mut copy).unwrap();
    assert_eq!(copy, STORED);
}

//! Fuzzes the `.mocrec` reader. An accepted file must survive a round trip through the writer, and give the same
//! results on two back ends.

use masked_occlusion::recording::Recording;
use masked_occlusion::{Backend, DepthBuffer, RectQuery, VertexLayout};

use crate::input::Input;
use crate::meshes::{self, Triangles};
use crate::screen::{self, Screen};
use crate::tally;
use crate::wounds::Wounds;

const SIGNATURE: [u8; 4] = 0xA701_B600_u32.to_le_bytes();
const MAX_RECORDS: usize = 24;
/// A recording is played only if its pixel count times its call count is at most this.
const MAX_WORK: u64 = 1 << 22;

/// Bytes that begin with the signature are read as a file. Other bytes generate a file, and may corrupt it.
pub fn run(bytes: &[u8]) {
    tally::begin_input();
    let input = &mut Input::new(bytes);
    let (backend, options) = (screen::simd_backend(input), screen::options(input).with_statistics(true));
    let file = if bytes.starts_with(&SIGNATURE) { bytes.to_vec() } else { damaged_file(input) };
    let recording = match Recording::read_from(file.as_slice()) {
        Ok(recording) => recording,
        Err(error) => {
            assert!(error.to_string().starts_with("byte "), "no offset in: {error}");
            return tally::add("refused", 1);
        }
    };

    let written = to_bytes(&recording);
    assert_eq!(written.len(), file.len());
    let copy = Recording::read_from(written.as_slice()).expect("what is written can be read");
    assert!(to_bytes(&copy) == written, "a second trip through the file changes it");

    let pixels = u64::from(recording.width() * recording.height());
    if pixels * (recording.calls().len() as u64 + 1) > MAX_WORK {
        return tally::add("too large to play", 1);
    }
    let [mut scalar, mut simd] = [Backend::Scalar, backend]
        .map(|backend| DepthBuffer::with_options(1, 1, options.with_backend(backend)).unwrap());
    let answers = recording.play(&mut scalar).unwrap();
    assert_eq!(answers, copy.play(&mut simd).unwrap(), "answers on {backend}");
    assert_eq!(scalar.content_hash(), simd.content_hash(), "depths on {backend}");
    tally::answers(&answers);
    tally::end_input(&scalar);
}

fn to_bytes(recording: &Recording) -> Vec<u8> {
    let mut bytes = Vec::new();
    recording.write_to(&mut bytes).unwrap();
    bytes
}

fn damaged_file(input: &mut Input<'_>) -> Vec<u8> {
    let wounds = Wounds::new(input);
    let mut file = Writer::file(input);
    wounds.inflict(&mut file);
    file
}

/// Unlike the library's own writer, it stores vertices in any layout.
struct Writer(Vec<u8>);

impl Writer {
    fn file(input: &mut Input<'_>) -> Vec<u8> {
        let (mut writer, screen) = (Self(SIGNATURE.into()), Screen { size: screen::size(input), is_perspective: true });
        input.begin_call();
        writer.floats(&[screen::near(input)]);
        writer.words(&screen.size);
        for _ in 0..MAX_RECORDS {
            input.begin_call();
            writer.record(input, screen);
            if input.is_empty() {
                break;
            }
        }
        writer.0.push(0x7F);
        writer.0
    }

    fn record(&mut self, input: &mut Input<'_>, screen: Screen) {
        let [render, test_rect, test_mesh, clear] = [0, 1, 2, 3];
        let tag = input.pick(&[render, render, render, test_rect, test_rect, test_mesh, test_mesh, clear]);
        self.0.push(tag);
        if tag == clear {
            return;
        }
        self.words(&[input.pick(&[0, 1, 3, u32::MAX])]);
        if tag == test_rect {
            let RectQuery { rect, nearest_w } = screen.rect(input);
            self.floats(&[rect.min[0], rect.min[1], rect.max[0], rect.max[1], nearest_w]);
        } else {
            self.mesh(input, screen);
        }
    }

    fn mesh(&mut self, input: &mut Input<'_>, screen: Screen) {
        let triangles = Triangles::new(input, screen);
        let count = triangles.points.len();
        self.words(&[count as u32]);
        if count == 0 {
            return;
        }
        let VertexLayout { stride, mut offsets, .. } = meshes::layout(input);
        // The format has x first.
        offsets.sort_unstable();
        let offsets = offsets.map(|offset| offset - offsets[0]);
        self.words(&[stride as u32]);
        let end = self.0.len() + stride * count;
        self.0.extend(triangles.interleave(VertexLayout::with_offsets(stride, offsets)));
        self.0.resize(end, 0);

        let (whole, _) = triangles.indices.as_chunks::<3>();
        self.words(&[whole.len() as u32]);
        self.words(whole.as_flattened());
        let matrix = input.one_in(2).then(|| meshes::matrix(input, screen));
        self.0.push(matrix.is_some().into());
        self.floats(matrix.as_slice().as_flattened());
        let (clip_planes, backface) = (input.below(32), input.below(3));
        self.words(&[clip_planes, backface, stride, offsets[1], offsets[2]].map(|word| word as u32));
    }

    fn words(&mut self, words: &[u32]) {
        self.0.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }

    fn floats(&mut self, floats: &[f32]) {
        self.words(bytemuck::cast_slice(floats));
    }
}

//! Recording a live buffer, and playing the file back.

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::recording::{Call, Recording};
use masked_occlusion::{
    Backend, Backface, ClipPlanes, DepthBuffer, DepthRange, Draw, Error, Indices, Merge, Mesh, Options, Projection,
    RectQuery, VertexLayout, Vertices, Visibility, YAxis,
};

/// The calls of [`wall_frame`], packed from the description of the format and not by the writer.
const STORED: &[u8] = include_bytes!("data/wall.mocrec");

/// Looks down -z with a 90° field of view.
const CAMERA: [f32; 16] = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.5, 0.0];
const WALL: [[f32; 3]; 4] = [[-5.0, -5.0, 10.0], [5.0, -5.0, 10.0], [5.0, 5.0, 10.0], [-5.0, 5.0, 10.0]];
const QUAD: [u16; 6] = [0, 1, 2, 0, 2, 3];

fn wall_frame(buffer: &mut DepthBuffer) -> Vec<Visibility> {
    let prop = Mesh::new(&[[0.0, 0.0, -20.0], [0.0, 2.0, -20.0], [2.0, 0.0, -20.0]], &[0_u32, 1, 2]).unwrap();
    let prop_draw = Draw::new(CAMERA)
        .with_backface(Backface::CounterClockwise)
        .with_clip_planes(ClipPlanes::NEAR | ClipPlanes::TOP);
    buffer.clear();
    buffer.render_triangles(&Mesh::new(&WALL, &QUAD).unwrap(), Draw::clip_space().with_backface(Backface::Clockwise));
    let answers = vec![
        buffer.test_rect([-0.25, -0.125, 0.125, 0.25], 20.0),
        buffer.test_rect([-0.25, -0.125, 0.125, 0.25], 5.0),
        buffer.test_rect([2.0, 2.0, 3.0, 3.0], 20.0),
        buffer.test_triangles(&prop, prop_draw),
    ];
    buffer.render_triangles(&Mesh::new(&WALL, &QUAD[..0]).unwrap(), Draw::clip_space());
    answers
}

fn new_buffer() -> DepthBuffer {
    DepthBuffer::with_options(64, 32, Options::new().with_near(0.5)).unwrap()
}

fn bytes_of(recording: &Recording) -> Vec<u8> {
    let mut file = Vec::new();
    recording.write_to(&mut file).unwrap();
    file
}

/// Records `frame`, checks that its file replays to the same answers and buffer, and returns the file.
fn round_trip(mut live: DepthBuffer, frame: impl FnOnce(&mut DepthBuffer) -> Vec<Visibility>) -> Vec<u8> {
    live.start_recording().unwrap();
    let answers = frame(&mut live);
    let file = bytes_of(&live.stop_recording().unwrap());

    let recording = Recording::read_from(file.as_slice()).unwrap();
    let mut replayed = DepthBuffer::with_options(1, 1, live.options().with_near(0.0)).unwrap();
    assert_eq!(recording.play(&mut replayed).unwrap(), answers);
    assert_eq!(replayed.content_hash(), live.content_hash());
    assert_eq!(bytes_of(&recording), file);
    file
}

#[test]
fn a_live_frame_is_written_as_the_stored_file() {
    assert_eq!(round_trip(new_buffer(), wall_frame), STORED);
}

#[test]
fn the_stored_file_gives_the_answers_that_it_holds() {
    let recording = Recording::read_from(STORED).unwrap();
    assert_eq!((recording.width(), recording.height(), recording.near()), (64, 32, 0.5));
    let recorded = recording.calls().filter_map(|call| match call {
        Call::TestRect { recorded, .. } | Call::TestMesh { recorded, .. } => recorded,
        _ => None,
    });
    let expected = [Occluded, Visible, ViewCulled, Occluded];
    assert_eq!(recorded.collect::<Vec<_>>(), expected);
    assert_eq!(recording.play(&mut new_buffer()).unwrap(), expected);
}

#[test]
fn every_layout_and_index_width_gives_the_same_file() {
    let under_matrix = WALL.map(|[x, y, w]| [x, y, -w]);
    for (corners, draw) in [(WALL, Draw::clip_space()), (under_matrix, Draw::new(CAMERA))] {
        let four = corners.map(|[x, y, third]| match draw.model_to_clip {
            Some(_) => [x, y, third, 77.0],
            None => [x, y, 77.0, third],
        });
        let shuffled = corners.map(|[x, y, third]| [77.0, third, x, 77.0, y]);
        let unaligned: Vec<u8> =
            corners.iter().flat_map(|corner| [&[77], bytemuck::bytes_of(corner)].concat()).collect();
        let [x, y, third] = [0, 1, 2].map(|axis| corners.map(|corner| corner[axis]));
        let layouts = [
            Vertices::from(&corners),
            Vertices::from(&four),
            Vertices::strided(&shuffled, 4, VertexLayout::with_offsets(20, [8, 16, 4])).unwrap(),
            Vertices::strided(&unaligned, 4, VertexLayout::new(13, 1)).unwrap(),
            Vertices::separate(&x, &y, &third).unwrap(),
        ];
        let wide = QUAD.map(u32::from);

        let mut files = Vec::new();
        for vertices in layouts {
            for indices in [Indices::from(&QUAD), Indices::from(&wide)] {
                let mesh = Mesh::new(vertices, indices).unwrap();
                files.push(round_trip(new_buffer(), |buffer| {
                    buffer.render_triangles(&mesh, draw);
                    let answers =
                        vec![buffer.test_rect([0.0, 0.0, 0.2, 0.2], 20.0), buffer.test_triangles(&mesh, draw)];
                    assert_eq!(answers, [Occluded, Visible], "{mesh:?}");
                    answers
                }));
            }
        }
        assert!(files.iter().all(|file| *file == files[0]));
    }
}

#[test]
fn a_file_with_padded_vertices_and_unknown_results_plays_and_is_kept_as_it_is() {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let vertices = WALL.map(|[x, y, w]| [x, y, 77.0, w].map(f32::to_bits));
    let file = [
        &STORED[..16],
        &[0],
        &words(&[u32::MAX, 4, 16]),
        &words(vertices.as_flattened()),
        &words(&[2, 0, 1, 2, 0, 2, 3]),
        &[0],
        &words(&[31, 0, 16, 4, 12]),
        &[0x7F],
    ]
    .concat();
    let recording = Recording::read_from(file.as_slice()).unwrap();
    assert!(matches!(recording.calls().next(), Some(Call::Render { recorded: None, .. })));
    assert_eq!(bytes_of(&recording), file);

    let (mut played, mut live) = (new_buffer(), new_buffer());
    recording.play(&mut played).unwrap();
    wall_frame(&mut live);
    assert_eq!(played.content_hash(), live.content_hash());
}

/// Two frames of scattered triangles and queries. Some cross the near plane and some are not finite.
fn scattered_frames(buffer: &mut DepthBuffer) -> Vec<Visibility> {
    let noise = |seed: u32| (seed.wrapping_mul(seed).wrapping_mul(0x9E37_79B9) >> 8) as f32 / (1 << 23) as f32 - 1.0;
    let mut points: Vec<_> =
        (0..600).map(|i| [9.0 * noise(3 * i), 9.0 * noise(3 * i + 1), 10.0 * noise(3 * i + 2) - 9.0]).collect();
    (points[400][0], points[500][2]) = (f32::NAN, f32::INFINITY);
    let indices: Vec<u16> = (0..600).collect();

    let mut answers = Vec::new();
    for (turn, part) in indices.chunks(12).enumerate() {
        let backface = [Backface::None, Backface::Clockwise, Backface::CounterClockwise][turn % 3];
        let (mesh, draw) = (Mesh::new(&points, part).unwrap(), Draw::new(CAMERA).with_backface(backface));
        if turn == 25 {
            buffer.clear();
        }
        answers.push(buffer.test_triangles(&mesh, draw));
        buffer.render_triangles(&mesh, draw);

        let around = |&[x, y, z]: &[f32; 3]| RectQuery::new([x, y, x + 0.5, y + 0.5].map(|side| side / 6.0), -2.0 * z);
        let queries: Vec<_> = points[12 * turn..][..12].iter().map(around).collect();
        let mut batch = [Visible; 12];
        buffer.test_rects(&queries, &mut batch).unwrap();
        answers.extend(batch);
    }
    assert!([Visible, Occluded, ViewCulled].iter().all(|answer| answers.contains(answer)));
    answers
}

#[test]
fn playback_matches_the_live_buffer_under_every_option() {
    for backend in Backend::supported() {
        for (merge, y_axis, near) in [(Merge::Quick, YAxis::Down, 0.0), (Merge::Accurate, YAxis::Up, 2.0)] {
            let options = Options::new().with_backend(backend).with_merge(merge).with_y_axis(y_axis).with_near(near);
            round_trip(DepthBuffer::with_options(201, 113, options).unwrap(), scattered_frames);
        }
    }
}

#[test]
fn only_the_used_part_of_a_shared_vertex_buffer_is_stored() {
    let record = |vertices: &[[f32; 3]], first: u32| {
        let indices = QUAD.map(|index| first + u32::from(index));
        round_trip(new_buffer(), |buffer| {
            buffer.render_triangles(&Mesh::new(vertices, &indices).unwrap(), Draw::clip_space());
            Vec::new()
        })
    };
    let mut shared = vec![[0.0; 3]; 100_000];
    shared[70_000..70_004].copy_from_slice(&WALL);
    assert_eq!(record(&shared, 70_000), record(&WALL, 0));
}

#[test]
fn playback_starts_on_a_cleared_buffer() {
    let mut buffer = new_buffer();
    wall_frame(&mut buffer);
    buffer.start_recording().unwrap();
    assert_eq!(buffer.test_rect([0.0, 0.0, 0.2, 0.2], 20.0), Occluded);
    assert_eq!(buffer.stop_recording().unwrap().play(&mut buffer).unwrap(), [Visible]);
}

#[test]
fn what_the_format_cannot_hold_is_refused_and_spoils_nothing() {
    let file = round_trip(new_buffer(), |buffer| {
        let other_size = [&STORED[..8], &[32, 0, 0, 0], &STORED[12..]].concat();
        let played = Recording::read_from(other_size.as_slice()).unwrap().play(buffer).map(drop);
        for refused in [buffer.resize(32, 32), buffer.set_near(1.0), buffer.merge(&new_buffer()), played] {
            assert!(matches!(refused, Err(Error::NotRecordable(_))), "{refused:?}");
        }
        wall_frame(buffer)
    });
    assert_eq!(file, STORED);
}

#[test]
fn an_orthographic_buffer_cannot_record_but_can_play() {
    let options = Options::new().with_projection(Projection::Orthographic(DepthRange::ZeroToOne));
    let mut buffer = DepthBuffer::with_options(64, 32, options).unwrap();
    assert!(matches!(buffer.start_recording(), Err(Error::NotRecordable(_))));
    let answers = Recording::read_from(STORED).unwrap().play(&mut buffer).unwrap();
    assert_eq!(answers, [Occluded, Visible, ViewCulled, Occluded]);
}

#[test]
fn occluder_triangles_that_reach_outside_a_cut_plane_are_left_out() {
    let wall = Mesh::new(&WALL, &QUAD).unwrap();
    // One plane cuts off the top left corner, and so the second triangle. The other cuts off everything.
    for (plane, expected) in [([1.0, -1.0, 0.0, 1.0], [Occluded, Visible]), ([0.0, 0.0, 0.0, -1.0], [Visible; 2])] {
        let mut buffer = new_buffer();
        buffer.start_recording().unwrap();
        buffer.render_triangles(&wall, Draw::clip_space().with_cut_plane(plane));
        let live = [[0.3, -0.4, 0.4, -0.3], [-0.4, 0.3, -0.3, 0.4]].map(|rect| buffer.test_rect(rect, 20.0));
        assert_eq!(live, expected);
        let file = bytes_of(&buffer.stop_recording().unwrap());
        assert_eq!(Recording::read_from(file.as_slice()).unwrap().play(&mut buffer).unwrap(), expected);
    }
}

#[test]
fn queries_from_many_threads_are_all_recorded() {
    let mut buffer = new_buffer();
    buffer.start_recording().unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..500).for_each(|_| _ = buffer.test_rect([0.0, 0.0, 0.2, 0.2], 20.0)));
        }
    });
    assert_eq!(buffer.stop_recording().unwrap().play(&mut buffer).unwrap(), [Visible; 2000]);
}

#[test]
fn saving_replaces_the_file_and_leaves_nothing_else() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("frame.mocrec");
    std::fs::write(&path, [7; 1000]).unwrap();
    Recording::read_from(STORED).unwrap().save(&path).unwrap();
    assert_eq!(bytes_of(&Recording::open(&path).unwrap()), STORED);
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_writer_that_fills_up_is_an_error() {
    let mut room = [0; STORED.len() - 1];
    let error = Recording::read_from(STORED).unwrap().write_to(room.as_mut_slice()).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::WriteZero);
}

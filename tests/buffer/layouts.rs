//! Every way to lay out the same mesh gives the same bits, and a bad one is a typed error.

use masked_occlusion::glam::{DMat4, Mat4, Vec3, Vec3A, Vec4};
use masked_occlusion::{Draw, Error, Indices, Mesh, VertexLayout, Vertices, Visibility, transform_vertices};

use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, Indexed};
use crate::support::screen::{Screen, assert_same_bits};

/// Bytes that read as NaN everywhere but at the positions, and end with the last of those.
fn interleave(positions: &[[f32; 3]], layout: VertexLayout) -> Vec<u8> {
    let end = layout.offsets.into_iter().max().unwrap() + 4;
    let mut bytes = vec![0xff; (positions.len() - 1) * layout.stride + end];
    for (vertex, position) in positions.iter().enumerate() {
        for (value, offset) in position.iter().zip(layout.offsets) {
            bytes[vertex * layout.stride + offset..][..4].copy_from_slice(&value.to_ne_bytes());
        }
    }
    bytes
}

fn for_each_layout(positions: &[[f32; 3]], is_clip_space: bool, mut visit: impl FnMut(&str, Vertices<'_>)) {
    fn converted<T>(positions: &[[f32; 3]], convert: impl Fn([f32; 3]) -> T) -> Vec<T> {
        positions.iter().copied().map(convert).collect()
    }
    let padded =
        |[x, y, third]: [f32; 3]| if is_clip_space { [x, y, f32::NAN, third] } else { [x, y, third, f32::NAN] };
    visit("[f32; 3]", positions.into());
    visit("[f32; 4]", (&converted(positions, padded)).into());
    visit("Vec3", (&converted(positions, Vec3::from)).into());
    visit("Vec3A", (&converted(positions, Vec3A::from)).into());
    visit("Vec4", (&converted(positions, |position| Vec4::from(padded(position)))).into());
    let [x, y, third] = [0, 1, 2].map(|axis| converted(positions, |position| position[axis]));
    visit("separate", Vertices::separate(&x, &y, &third).unwrap());
    for (stride, offsets) in [
        (12, [0, 4, 8]),
        (12, [8, 0, 4]),
        (13, [1, 5, 9]),
        (16, [0, 4, 8]),
        (16, [0, 4, 12]),
        (16, [4, 8, 12]),
        (16, [4, 8, 0]),
        (32, [20, 24, 28]),
        (47, [3, 7, 40]),
    ] {
        let layout = VertexLayout::with_offsets(stride, offsets);
        let bytes = interleave(positions, layout);
        visit(&format!("{layout:?}"), Vertices::strided(&bytes, positions.len(), layout).unwrap());
    }
}

fn random_terrain(rng: &mut Rng) -> Indexed {
    let most = rng.pick(&[3, 8, 30]);
    let cells = [(); 2].map(|()| rng.int(1, most) as u32);
    let mut terrain = Indexed::terrain(rng, cells);
    if rng.one_in(3) {
        rng.shuffle(&mut terrain.indices);
    }
    terrain
}

#[test]
fn every_layout_and_index_width_gives_the_same_bits() {
    for_seeds(80, |rng| {
        let (screen, Indexed { positions, indices }) = (Screen::random(rng), random_terrain(rng));
        let narrow: Vec<[u16; 3]> = indices.iter().map(|corners| corners.map(|index| index as u16)).collect();
        let widths: [Indices<'_>; 4] =
            [(&indices).into(), indices.as_flattened().into(), (&narrow).into(), narrow.as_flattened().into()];
        let draw = if rng.one_in(2) { Draw::clip_space() } else { Draw::new(scenes::skewed_view(rng)) };
        // A misread NaN would make a query visible, so the wall hides all that is in view.
        let wall = screen.with_near(0.0).drawn(&scenes::quad(scenes::WHOLE_SCREEN, 1e-6));
        let run = |mesh: Mesh<'_>| {
            let mut buffer = screen.buffer();
            ([buffer.render_triangles(&mesh, draw), wall.test_triangles(&mesh, draw)], buffer)
        };
        let expected = run(Mesh::new(&positions, &indices).unwrap());
        for_each_layout(&positions, draw.model_to_clip.is_none(), |layout, vertices| {
            for indices in widths {
                let (answers, buffer) = run(Mesh::new(vertices, indices).unwrap());
                assert_same_bits(&buffer, &expected.1, layout);
                assert_eq!(answers, expected.0, "{layout} on {screen:?}");
            }
        });
    });
}

#[test]
fn transforming_first_gives_the_same_bits_as_drawing_with_the_matrix() {
    for_seeds(200, |rng| {
        let (screen, Indexed { positions, indices }) = (Screen::random(rng), random_terrain(rng));
        let (matrix, mut clip) = (scenes::skewed_view(rng), vec![[0.0; 4]; positions.len()]);
        transform_vertices(matrix, &positions, &mut clip).unwrap();
        let (mut direct, mut staged) = (screen.buffer(), screen.buffer());
        direct.render_triangles(&Mesh::new(&positions, &indices).unwrap(), Draw::new(matrix));
        staged.render_triangles(&Mesh::new(&clip, &indices).unwrap(), Draw::clip_space());
        assert_same_bits(&direct, &staged, "drawn with the matrix");
    });
}

#[test]
fn transform_vertices_multiplies_column_vectors_from_any_layout() {
    for_seeds(20, |rng| {
        let (matrix, positions) = (Mat4::from_cols_array(&scenes::skewed_view(rng)), random_terrain(rng).positions);
        let exact: DMat4 = matrix.as_dmat4();
        for_each_layout(&positions, false, |layout, vertices| {
            let mut clip = vec![[f32::NAN; 4]; positions.len()];
            transform_vertices(matrix, vertices, &mut clip).unwrap();
            for (&position, &got) in positions.iter().zip(&clip) {
                let expected = exact * Vec3::from(position).as_dvec3().extend(1.0);
                assert!(Vec4::from(got).as_dvec4().abs_diff_eq(expected, 1e-5), "{got:?} for {expected}, {layout}");
            }
        });
        assert_eq!(Draw::new(matrix), Draw::new(matrix.to_cols_array_2d()));
    });
}

#[test]
fn slices_of_the_wrong_length_are_refused() {
    let mut clip = [[7.0; 4]; 3];
    let result = transform_vertices(Mat4::IDENTITY, &[[0.0; 3]; 2], &mut clip);
    assert!(matches!(result, Err(Error::LengthMismatch { expected: 2, actual: 3, .. })));
    assert_eq!(clip, [[7.0; 4]; 3]);
    let (long, short) = (&[0.0; 3][..], &[0.0; 2][..]);
    for [x, y, third] in [[short, long, long], [long, short, long], [long, long, short]] {
        assert!(matches!(Vertices::separate(x, y, third), Err(Error::LengthMismatch { .. })));
    }
}

#[test]
fn bad_indices_are_refused() {
    let positions = [[0.0_f32; 3]; 4];
    assert_eq!(Mesh::new(&positions, &[0_u16, 1, 2, 3]).unwrap_err(), Error::IncompleteTriangle(4));
    for at in 0..120 {
        let mut indices = [3_u32; 120];
        indices[at] = u32::MAX;
        let error = Mesh::new(&positions, &indices).unwrap_err();
        assert!(matches!(error, Error::IndexOutOfRange { triangle, index: u32::MAX, .. } if triangle == at / 3));
    }
    assert!(matches!(Mesh::new(&positions[..0], &[0_u16; 3]), Err(Error::IndexOutOfRange { vertex_count: 0, .. })));
}

#[test]
fn bad_layouts_are_refused() {
    let data = [0_u8; 100];
    for (stride, offsets) in
        [(0, [0, 4, 8]), (11, [0, 4, 8]), (16, [0, 3, 8]), (16, [4, 0, 4]), (16, [0, 4, usize::MAX])]
    {
        let layout = VertexLayout::with_offsets(stride, offsets);
        assert_eq!(Vertices::strided(&data, 1, layout).unwrap_err(), Error::InvalidLayout(layout));
    }
    for (count, stride) in [(2, 89), (usize::MAX, 12), (3, usize::MAX), (usize::MAX / 16 + 2, 16)] {
        let result = Vertices::strided(&data, count, VertexLayout::new(stride, 0));
        assert!(matches!(result, Err(Error::VertexDataTooShort { available: 100, .. })), "{count} of {stride} bytes");
    }
}

#[test]
fn empty_meshes_and_a_lone_vertex_with_an_enormous_stride_draw_nothing() {
    let lone = Vertices::strided(&[0.0_f32, 0.0, 1.0], 1, VertexLayout::new(usize::MAX, 0)).unwrap();
    let none = Vertices::strided(&[0_u8; 0], 0, VertexLayout::new(32, 8)).unwrap();
    for screen in Screen::random(&mut Rng::new(0)).on_each_backend() {
        let mut buffer = screen.buffer();
        for (vertices, indices) in [(none, &[][..]), (lone, &[]), (lone, &[0_u16; 3])] {
            let mesh = Mesh::new(vertices, indices).unwrap();
            assert_eq!(buffer.render_triangles(&mesh, Draw::clip_space()), Visibility::ViewCulled);
            assert_ne!(buffer.test_triangles(&mesh, Draw::clip_space()), Visibility::Occluded);
        }
        assert_same_bits(&buffer, &screen.buffer(), "after empty draws");
    }
}

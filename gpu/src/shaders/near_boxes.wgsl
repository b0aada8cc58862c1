// Boxes that cross the near plane: the floors, walls and rooms next to the camera.
//
// Corners behind the eye have no place on screen. But such a box usually comes into view well past the near plane,
// and all of it that is nearer than that can be cut off.
//
//         \    view   |#/##|
//          \          |/###|
//           \ - - - - + - -|- -  the cut
//            \       /|    |
//             \_____/ |    |     the near plane
//              \   /  |    |
//               eye   |box |
//
// Clipping faces in f32 could lose a sliver, so the distance is bounded in another way. In view, each side plane is 0
// or more. So whatever positive weights a and b are,
//
//     distance >= distance - a * one side - b * another side
//
// and the right is linear, so its least value on the box is plain to see. The best weights cancel one of the box's
// axes with one side, or two axes with two sides that meet, and give the exact answer. A weight that rounding has
// spoiled still gives a true bound.

// No part of the box that is in view has less than this of `distance`, which is a plane in the box's own space.
// The sides move outward by `slack`. If no part is in view, the result may be past the whole box.
fn nearest_in_view(shape: Box, distance: vec4f, slack: f32) -> f32 {
    var outward: array<vec4f, SIDES>;
    for (var side = 0; side < SIDES; side++) {
        let plane = plane_at(shape, camera.planes[side], 0.0) + vec4(0.0, 0.0, 0.0, slack);
        outward[side] = -plane / size_on_cube(plane);
    }
    let ahead = distance / size_on_cube(distance);
    var nearest = least_on_cube(ahead);
    for (var index = 0; index < SIDES; index++) {
        let with_side = mat3x4(ahead, outward[index], vec4(0.0));
        let with_edge = mat3x4(ahead, outward[index / 2], outward[2 + index % 2]);
        let rows = transpose(with_edge);
        for (var axis = 0; axis < 3; axis++) {
            nearest = max(nearest, weighted_bound(with_side, vec3(outward[index][axis], ahead[axis], 0.0)));
            nearest = max(nearest, weighted_bound(with_edge, cross(rows[axis], rows[(axis + 1) % 3])));
        }
    }
    // The box ends by 1, and a far greater bound could overflow.
    return min(nearest, 2.0) * size_on_cube(distance);
}

// Planes are divided by this, so that products of three neither overflow nor vanish.
fn size_on_cube(plane: vec4f) -> f32 {
    return max(absolute_sum(plane.xyz) + abs(plane.w), 1e-30);
}

// The least value that the first plane can have on the part of the cube where the others are 0 or less.
fn weighted_bound(planes: mat3x4f, signed_weights: vec3f) -> f32 {
    let weights = max(abs(signed_weights), vec3(1e-18, 0.0, 0.0));
    return least_on_cube(planes * weights) / weights.x;
}

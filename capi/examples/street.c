// The C interface: a wall hides a car. First by hand, then by a scene's pass, and then with a keeper that
// holds on to the car for a ray tracer. It exits with 1 if an answer is not the expected one.

#include <stdio.h>
#include <stdlib.h>

#include "masked_occlusion.h"

static void check(MocStatus status) {
    if (status == MOC_STATUS_OK) return;
    fprintf(stderr, "error: %s\n", moc_last_error());
    exit(1);
}

static void expect(const char *what, MocVisibility answer, MocVisibility expected) {
    const char *names[] = {"visible", "occluded", "", "outside the view"};
    printf("%s is %s\n", what, names[answer]);
    if (answer != expected) exit(1);
}

static const float wall_corners[][3] = {{-5, -5, -10}, {5, -5, -10}, {5, 5, -10}, {-5, 5, -10}};
static const uint32_t wall_indices[] = {0, 1, 2, 0, 2, 3};
static const MocMesh wall = {
    .vertices = {.first = wall_corners, .count = 4},
    .indices = wall_indices,
    .triangle_count = 2,
};

static void by_hand(MocBuffer *buffer, const MocView *view) {
    MocDraw draw;
    check(moc_buffer_set_view(buffer, view));
    check(moc_view_draw(view, NULL, MOC_BACKFACE_CLOCKWISE, &draw));
    check(moc_buffer_render_triangles(buffer, &wall, &draw, NULL));

    const MocBox boxes[] = {{{-1, -1, -21}, {1, 1, -19}}, {{-1, -1, -6}, {1, 1, -4}}, {{-1, -1, 4}, {1, 1, 6}}};
    MocVisibility answers[3];
    check(moc_buffer_test_boxes(buffer, view, boxes, 3, answers));
    expect("the box behind the wall", answers[0], MOC_VISIBILITY_OCCLUDED);
    expect("the box before the wall", answers[1], MOC_VISIBILITY_VISIBLE);
    expect("the box behind the camera", answers[2], MOC_VISIBILITY_VIEW_CULLED);
}

static void by_scene(MocBuffer *buffer, const MocView *view) {
    MocScene *scene;
    MocOccluder *baked_wall;
    MocInstanceId car;
    const MocBox car_bounds = {{-2, -1, -1}, {2, 1, 1}};
    const MocTransform parked = moc_transform_from_translation(0, 0, -20);
    check(moc_scene_create(&scene));
    check(moc_occluder_bake(&wall, MOC_BACKFACE_CLOCKWISE, &baked_wall));
    check(moc_scene_add(scene, &(MocInstance){.occluder = baked_wall}, NULL));
    check(moc_scene_add(scene, &(MocInstance){.transform = &parked, .bounds = &car_bounds}, &car));
    moc_occluder_destroy(baked_wall);

    MocPass *pass;
    MocKeeper *keeper;
    check(moc_pass_create(NULL, &pass));
    check(moc_keeper_create(NULL, &keeper));
    check(moc_keeper_prewarm_scene(keeper, scene));

    for (int frame = 0; frame < 2; ++frame) {
        const MocTransform place = moc_transform_from_translation(15.0 * frame, 0, -20);
        check(moc_scene_set_transform(scene, car, &place));
        check(moc_pass_run(pass, scene, view, buffer));
        check(moc_keeper_submit_visible(keeper, pass, scene));
        check(moc_keeper_end_frame(keeper, view, buffer));

        MocVisibility answer;
        MocLive live;
        check(moc_pass_answer(pass, scene, car, &answer));
        check(moc_keeper_find(keeper, MOC_SET_INSTANCES, car, &live));
        expect(frame ? "the car that drove out" : "the parked car", answer,
               frame ? MOC_VISIBILITY_VISIBLE : MOC_VISIBILITY_OCCLUDED);
        printf("  rays hit it, since it is %s\n", live.reason == MOC_REASON_SUBMITTED ? "drawn" : "kept");
    }

    moc_keeper_destroy(keeper);
    moc_pass_destroy(pass);
    moc_scene_destroy(scene);
}

int main(void) {
    const MocLookAt camera = {.target = {0, 0, -1}, .up = {0, 1, 0}, .near_distance = 0.1f, .far_distance = 1000};
    MocBuffer *buffer;
    MocView *view;
    check(moc_buffer_create(1280, 720, NULL, &buffer));
    // Temporal anti-aliasing shifts the GPU's picture by up to half a pixel.
    check(moc_buffer_set_screen(buffer, &(MocScreen){.width = 1280, .height = 720, .jitter = 0.5f}));
    check(moc_view_create(&view));
    check(moc_view_set_perspective(view, &camera, 1.2f, 1280.0f / 720.0f));

    by_hand(buffer, view);
    by_scene(buffer, view);

    moc_view_destroy(view);
    moc_buffer_destroy(buffer);
    return 0;
}

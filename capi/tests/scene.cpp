// Cameras, shape queries, the scene pass and anti-culling, through the C interface.

#include "support.h"

namespace {

const float wallCorners[] = {-5, -5, -10, 5, -5, -10, 5, 5, -10, -5, 5, -10};
const uint16_t wallIndices[] = {0, 1, 2, 0, 2, 3};
const MocMesh wall = {{wallCorners, 4, 0, 0, 0}, wallIndices, 2, MOC_INDEX_TYPE_U16};
const MocBox cube = {{-0.5f, -0.5f, -0.5f}, {0.5f, 0.5f, 0.5f}};

// A cube at each of these depths has the answer below it.
const float depths[] = {-20, -5, 5};
const MocVisibility expected[] = {MOC_VISIBILITY_OCCLUDED, MOC_VISIBILITY_VISIBLE, MOC_VISIBILITY_VIEW_CULLED};

MocTransform At(double z) { return moc_transform_from_translation(0, 0, z); }

// A camera at the origin, and a buffer that holds the wall.
struct Stage {
    Buffer buffer{256, 256};
    Owned<MocView, moc_view_destroy> view;

    Stage() {
        OK(moc_view_create(&view.handle));
        FAILS(moc_buffer_set_view(buffer, view), INVALID_STATE, "not been set");
        Look(-1);
    }

    void Look(double z) {
        const MocLookAt camera = {{0, 0, 0}, {0, 0, z}, {0, 1, 0}, 0.1f, 100};
        OK(moc_view_set_perspective(view, &camera, 1.5f, 1));
        DrawWall();
    }

    void DrawWall() {
        MocDraw draw;
        OK(moc_buffer_set_view(buffer, view));
        OK(moc_view_draw(view, nullptr, MOC_BACKFACE_CLOCKWISE, &draw));
        OK(moc_buffer_render_triangles(buffer, &wall, &draw, nullptr));
    }

    // The count is past a whole number of the runs in which shapes are converted.
    void CheckShapes(size_t count = 301) {
        std::vector<MocBox> boxes;
        std::vector<MocOrientedBox> placed;
        std::vector<MocSphere> spheres;
        for (size_t at = 0; at < count; ++at) {
            const float z = depths[at % 3];
            boxes.push_back({{0.5f, -0.5f, z + 0.5f}, {-0.5f, 0.5f, z - 0.5f}});
            placed.push_back({cube, At(z)});
            spheres.push_back({{0, 0, z}, 0.5f});
        }
        std::vector<MocVisibility> answers(3 * count);
        OK(moc_buffer_test_boxes(buffer, view, boxes.data(), count, &answers[0]));
        OK(moc_buffer_test_oriented_boxes(buffer, view, placed.data(), count, &answers[count]));
        OK(moc_buffer_test_spheres(buffer, view, spheres.data(), count, &answers[2 * count]));
        for (size_t at = 0; at < 3 * count; ++at) CHECK(answers[at] == expected[at % count % 3]);
    }
};

MocChanges Changes(const MocKeeper *keeper, MocSet set) {
    MocChanges changes;
    OK(moc_keeper_changes(keeper, set, &changes));
    return changes;
}

} // namespace

TEST(EveryKindOfCameraAnswersEveryKindOfShape) {
    Stage stage;
    stage.CheckShapes();
    stage.CheckShapes(1);

    const float identity[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    const float reversed[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, -1, 0, 0, 0.1f, 0};
    const std::vector<double> wide(reversed, reversed + 16);
    OK(moc_view_set_matrices(stage.view, identity, reversed, MOC_DEPTH_RANGE_ONE_TO_ZERO));
    stage.DrawWall();
    stage.CheckShapes();
    OK(moc_view_set_matrices_f64(stage.view, nullptr, wide.data(), MOC_DEPTH_RANGE_ONE_TO_ZERO));
    FAILS(moc_view_set_matrices(stage.view, identity, reversed, MOC_DEPTH_RANGE_ZERO_TO_ONE), INVALID_ARGUMENT, "view");
    stage.DrawWall();
    stage.CheckShapes();

    const MocLookAt camera = {{0, 0, 0}, {0, 0, -1}, {0, 1, 0}, 0.1f, 100};
    OK(moc_view_set_orthographic(stage.view, &camera, 20, 20));
    stage.DrawWall();
    stage.CheckShapes();

    const MocOrientedBox hidden = {cube, At(-20)};
    MocVisibility answer;
    OK(moc_view_set_margin(stage.view, 100, 256, 256));
    OK(moc_buffer_test_oriented_boxes(stage.buffer, stage.view, &hidden, 1, &answer));
    CHECK(answer == MOC_VISIBILITY_VISIBLE);

    const float moved[16] = {1, 2, 3, 0, 0, 1, 0, 0, 0, 0, 1, 0, 7, 8, 9, 1};
    MocTransform transform;
    OK(moc_transform_from_matrix(moved, &transform));
    CHECK(transform.axes[0][1] == 2 && transform.axes[1][0] == 0 && transform.translation[2] == 9);
    FAILS(moc_transform_from_matrix(reversed, &transform), INVALID_ARGUMENT, "bottom row");
}

TEST(WhatLiesInAnObliqueNearPlaneIsVisibleAndHidesNothing) {
    // For each depth range, the clip-space z on the near and far planes, as shares of w.
    const float ends[4][2] = {{0, 1}, {-1, 1}, {1, 0}, {1, -1}};
    for (uint32_t range = 0; range < 4; ++range) {
        // The near plane is z = x / 2 - 10.
        const float atNear = ends[range][0], span = ends[range][1] - atNear;
        const float oblique[16] = {1, 0, 0.05f * span, 0, 0, 1, 0, 0, 0, 0, -0.1f * span - atNear, -1, 0, 0, -span, 0};
        Stage stage;
        OK(moc_view_set_matrices(stage.view, nullptr, oblique, MocDepthRange(range)));
        const float corners[] = {-2, -2, -1, 2, -2, 1, 0, 2, 0};
        const MocMesh decal = {{corners, 3, 0, 0, 0}, wallIndices, 1, MOC_INDEX_TYPE_U16};
        for (const double past : {-0.004, -0.001, 0.0, 0.001, 0.004}) {
            const MocTransform place = At(-10 - past);
            MocDraw draw;
            MocVisibility answer;
            OK(moc_buffer_set_view(stage.buffer, stage.view));
            OK(moc_view_draw(stage.view, &place, MOC_BACKFACE_NONE, &draw));
            OK(moc_buffer_test_triangles(stage.buffer, &decal, &draw, &answer));
            CHECK(answer == (past > -0.002 ? MOC_VISIBILITY_VISIBLE : MOC_VISIBILITY_VIEW_CULLED));
            OK(moc_buffer_render_triangles(stage.buffer, &decal, &draw, &answer));
            CHECK(answer == (past > 0.002 ? MOC_VISIBILITY_VISIBLE : MOC_VISIBILITY_VIEW_CULLED));
        }
    }
}

TEST(APassListsWhatIsVisibleAndFollowsChanges) {
    Stage stage;
    Owned<MocScene, moc_scene_destroy> scene;
    Owned<MocOccluder, moc_occluder_destroy> baked;
    Owned<MocPass, moc_pass_destroy> pass;
    OK(moc_scene_create(&scene.handle));
    OK(moc_occluder_bake(&wall, MOC_BACKFACE_CLOCKWISE, &baked.handle));
    OK(moc_pass_create(nullptr, &pass.handle));
    MocBox bounds;
    OK(moc_occluder_bounds(baked, &bounds));
    CHECK(bounds.min[0] == -5 && bounds.max[2] == -10);

    MocMeshId first, second, listed;
    MocInstanceId wallId, ids[3];
    OK(moc_scene_add_mesh(scene, {0, 3, 0}, &first));
    OK(moc_scene_add_mesh(scene, {0, 0, 0}, &second));
    OK(moc_scene_set_mesh_range(scene, second, {30, 36, -4}));
    FAILS(moc_scene_set_mesh_range(scene, 3, {}), UNKNOWN_ID, "number 3");
    const MocInstance occluder = {nullptr, nullptr, baked, 0};
    OK(moc_scene_add(scene, &occluder, &wallId));
    for (int at = 0; at < 3; ++at) {
        const MocTransform place = At(depths[at]);
        const MocInstance query = {&place, &cube, nullptr, second};
        OK(moc_scene_add(scene, &query, &ids[at]));
    }

    MocPassResults results;
    const auto visibleCount = [&] {
        OK(moc_pass_run(pass, scene, stage.view, stage.buffer));
        OK(moc_pass_results(pass, &results));
        return results.visible_count;
    };
    CHECK(visibleCount() == 1 && results.visible[0] == ids[1]);
    CHECK(results.visible_indices[0] == moc_instance_index(ids[1]));
    CHECK(results.occluded_count == 1 && results.outside_count == 1 && results.triangles_drawn == 2);
    const MocDrawArguments draw = {36, 1, 30, -4, 0};
    CHECK(results.draw_count == 1 && std::memcmp(results.draws, &draw, sizeof draw) == 0);
    OK(moc_pass_draw_meshes(pass, &listed, 1));
    CHECK(listed == second);
    FAILS(moc_pass_draw_meshes(pass, &listed, 0), INVALID_ARGUMENT, "room for 0");
    MocVisibility answer;
    for (int at = 0; at < 3; ++at) {
        OK(moc_pass_answer(pass, scene, ids[at], &answer));
        CHECK(answer == expected[at]);
    }
    FAILS(moc_pass_answer(pass, scene, wallId, &answer), UNKNOWN_ID, "did not test");

    for (const MocPassOptions options : {MocPassOptions{1, 0, 0}, MocPassOptions{0, 200, 0}, MocPassOptions{0, 0, 2}}) {
        OK(moc_pass_set_options(pass, &options));
        CHECK(visibleCount() == (options.threads ? 1u : 2u) && results.is_over_budget == (options.triangle_budget > 0));
    }

    OK(moc_scene_set_occluder(scene, wallId, nullptr));
    OK(moc_scene_set_mesh(scene, ids[0], first));
    CHECK(visibleCount() == 2 && results.draw_count == 2);
    OK(moc_pass_render_occluder(pass, baked, nullptr, stage.view, stage.buffer));
    OK(moc_pass_run_without_clearing(pass, scene, stage.view, stage.buffer));
    OK(moc_pass_results(pass, &results));
    CHECK(results.visible_count == 1);

    const MocBox reaching = {{-1, -1, -9}, {1, 1, 1}};
    OK(moc_scene_set_bounds(scene, ids[2], &reaching));
    CHECK(visibleCount() == 3);
    OK(moc_scene_remove(scene, ids[2]));
    FAILS(moc_scene_set_transform(scene, ids[2], nullptr), UNKNOWN_ID, "removed");
    size_t count;
    OK(moc_scene_count(scene, &count));
    CHECK(count == 3 && visibleCount() == 2);
}

TEST(APassForAnswersOnlySkipsAWallThatHidesNothing) {
    Stage stage;
    Owned<MocScene, moc_scene_destroy> scene;
    Owned<MocOccluder, moc_occluder_destroy> baked;
    Owned<MocPass, moc_pass_destroy> pass;
    OK(moc_scene_create(&scene.handle));
    OK(moc_occluder_bake(&wall, MOC_BACKFACE_CLOCKWISE, &baked.handle));
    OK(moc_pass_create(nullptr, &pass.handle));
    const MocInstance occluder = {nullptr, nullptr, baked, 0};
    MocInstanceId wallId;
    OK(moc_scene_add(scene, &occluder, &wallId));

    for (const bool answersOnly : {true, false}) {
        OK(moc_pass_set_answers_only(pass, answersOnly));
        OK(moc_pass_set_options(pass, nullptr));
        OK(moc_pass_run(pass, scene, stage.view, stage.buffer));
        MocPassResults results;
        OK(moc_pass_results(pass, &results));
        CHECK(results.triangles_drawn == (answersOnly ? 0u : 2u));
    }
}

TEST(AKeeperKeepsWhatIsOutOfSight) {
    Stage stage;
    Owned<MocKeeper, moc_keeper_destroy> keeper;
    MocKeepOptions options = moc_keeper_default_options();
    CHECK(options.budget == 10000 && options.max_age == MOC_FOR_EVER && options.light_lifetime == 1000);
    options.fov_scale = 0;
    FAILS(moc_keeper_create(&options, &keeper.handle), INVALID_ARGUMENT, "fov_scale");
    OK(moc_keeper_create(nullptr, &keeper.handle));

    MocOrientedBox boxes[3];
    for (uint64_t at = 0; at < 3; ++at) {
        const MocKeptInstance instance = {{at, true, 9, 0, ~at, At(depths[at])}, cube, false};
        OK(moc_keeper_submit(keeper, &instance));
        boxes[at] = {cube, instance.item.transform};
    }
    OK(moc_keeper_end_frame(keeper, stage.view, stage.buffer));
    CHECK(Changes(keeper, MOC_SET_INSTANCES).added_count == 3);
    OK(moc_keeper_end_frame(keeper, stage.view, stage.buffer));
    const MocChanges changes = Changes(keeper, MOC_SET_INSTANCES);
    CHECK(changes.live_count == 2 && changes.kept_count == 2 && changes.dropped_count == 1);

    MocLive live[2], hidden, behind;
    MocDropped dropped[2];
    OK(moc_keeper_list_dropped(keeper, MOC_SET_INSTANCES, dropped, 2));
    CHECK(dropped[0].item.payload == ~uint64_t(1) && dropped[0].cause == MOC_CAUSE_SEEN);
    FAILS(moc_keeper_get(keeper, MOC_SET_INSTANCES, dropped[0].handle, live), UNKNOWN_ID, "dropped");
    OK(moc_keeper_find(keeper, MOC_SET_INSTANCES, 0, &hidden));
    OK(moc_keeper_find(keeper, MOC_SET_INSTANCES, 2, &behind));
    CHECK(hidden.reason == MOC_REASON_OCCLUDED && hidden.item.payload == ~uint64_t(0) && hidden.age == 1);
    CHECK(behind.reason == MOC_REASON_OUTSIDE && behind.item.transform.translation[2] == 5);
    CHECK(moc_handle_index(behind.handle) < changes.index_bound);
    FAILS(moc_keeper_list_live(keeper, MOC_SET_INSTANCES, live, 1), INVALID_ARGUMENT, "there are 2");
    OK(moc_keeper_list_live(keeper, MOC_SET_INSTANCES, live, 2));
    CHECK(live[0].handle + live[1].handle == hidden.handle + behind.handle);

    MocVerdict verdicts[3];
    OK(moc_classify_boxes(nullptr, stage.view, stage.buffer, boxes, 3, verdicts));
    CHECK(verdicts[0] == MOC_VERDICT_OCCLUDED && verdicts[1] == MOC_VERDICT_SEEN && verdicts[2] == MOC_VERDICT_OUTSIDE);

    OK(moc_keeper_remove(keeper, hidden.handle));
    OK(moc_keeper_remove_id(keeper, MOC_SET_INSTANCES, 2));
    const MocKeptInstance offered = {{0, false, 4, 0, 0, At(30)}, cube, false};
    OK(moc_keeper_prewarm(keeper, &offered));
    OK(moc_keeper_end_frame(keeper, stage.view, nullptr));
    OK(moc_keeper_list_dropped(keeper, MOC_SET_INSTANCES, dropped, 2));
    CHECK(dropped[0].cause == MOC_CAUSE_REMOVED && dropped[1].cause == MOC_CAUSE_REMOVED);
    OK(moc_keeper_get(keeper, MOC_SET_INSTANCES, Changes(keeper, MOC_SET_INSTANCES).added[0], live));
    CHECK(live[0].item.hash == 4 && !live[0].item.has_id);
    OK(moc_keeper_reset(keeper));
    OK(moc_keeper_end_frame(keeper, stage.view, nullptr));
    CHECK(Changes(keeper, MOC_SET_INSTANCES).live_count == 0);
}

TEST(AKeptLightLastsItsLifetime) {
    Stage stage;
    Owned<MocKeeper, moc_keeper_destroy> keeper;
    MocKeepOptions options = moc_keeper_default_options();
    options.light_lifetime = 2;
    OK(moc_keeper_create(nullptr, &keeper.handle));
    OK(moc_keeper_set_options(keeper, &options));

    MocKeptLight light = {{1, true, 1, 0, 11, At(5)}, MOC_LIGHT_SHAPE_SPOT, 0.1f, 0, 0, 9, 3};
    FAILS(moc_keeper_submit_light(keeper, &light), INVALID_ARGUMENT, "light");
    light.half_angle = 0.5f;
    OK(moc_keeper_submit_light(keeper, &light));
    light = {{2, true, 2, 0, 22, At(-5)}, MOC_LIGHT_SHAPE_RECTANGLE, 0, 2, 1, 0, 3};
    OK(moc_keeper_prewarm_light(keeper, &light));
    for (int age = 0; age <= 2; ++age) {
        OK(moc_keeper_end_frame(keeper, stage.view, nullptr));
        CHECK(Changes(keeper, MOC_SET_LIGHTS).live_count == 1 && Changes(keeper, MOC_SET_INSTANCES).live_count == 0);
    }
    MocDropped dropped;
    OK(moc_keeper_end_frame(keeper, stage.view, nullptr));
    OK(moc_keeper_list_dropped(keeper, MOC_SET_LIGHTS, &dropped, 1));
    CHECK(dropped.item.payload == 11 && dropped.cause == MOC_CAUSE_EXPIRED);
}

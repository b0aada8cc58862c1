// Several views, shadow casters, clamped depth and the keeper's grace period, through the C interface.

#include "support.h"

namespace {

const MocBox cube = {{-0.5f, -0.5f, -0.5f}, {0.5f, 0.5f, 0.5f}};

struct Camera : Owned<MocView, moc_view_destroy> {
    Camera() { OK(moc_view_create(&handle)); }

    // From the origin, along the z axis.
    explicit Camera(double z) : Camera() {
        const MocLookAt lookAt = {{0, 0, 0}, {0, 0, z}, {0, 1, 0}, 0.1f, 100};
        OK(moc_view_set_perspective(handle, &lookAt, 1.5f, 1));
    }
};

// Two cameras back to back, and a cube in front of each.
struct Level {
    Owned<MocScene, moc_scene_destroy> scene;
    Owned<MocPass, moc_pass_destroy> pass;
    Camera ahead{-1}, back{1};
    Buffer first{256, 256}, second{256, 256};
    MocViewBuffer views[2] = {{ahead, first}, {back, second}};
    MocInstanceId cubes[2];

    Level() {
        OK(moc_scene_create(&scene.handle));
        OK(moc_pass_create(nullptr, &pass.handle));
        cubes[0] = AddCube(0, -10);
        cubes[1] = AddCube(0, 10);
    }

    MocInstanceId AddCube(double y, double z) {
        const MocTransform place = moc_transform_from_translation(0, y, z);
        MocInstance instance = {};
        instance.transform = &place;
        instance.bounds = &cube;
        MocInstanceId id;
        OK(moc_scene_add(scene, &instance, &id));
        return id;
    }

    bool IsVisible(MocInstanceId id) {
        MocVisibility answer;
        OK(moc_pass_answer(pass, scene, id, &answer));
        return answer == MOC_VISIBILITY_VISIBLE;
    }
};

} // namespace

TEST(OnePassTakesSeveralViews) {
    Level level;
    OK(moc_pass_run_views(level.pass, level.scene, level.views, 2));
    MocPassResults results;
    const uint32_t *bits;
    OK(moc_pass_results(level.pass, &results));
    OK(moc_pass_visible_views(level.pass, &bits));
    CHECK(results.visible_count == 2);
    for (size_t at = 0; at < results.visible_count; ++at) {
        uint32_t own;
        OK(moc_pass_views_seeing(level.pass, level.scene, results.visible[at], &own));
        CHECK(own == bits[at] && own == (results.visible[at] == level.cubes[0] ? 1u : 2u));
    }

    const MocViewBuffer shared[] = {level.views[0], {level.back, level.first}}, bare = {level.ahead, nullptr};
    const std::vector<MocViewBuffer> many(MOC_MAX_VIEWS + 1, level.views[0]);
    FAILS(moc_pass_run_views(level.pass, level.scene, shared, 2), INVALID_ARGUMENT, "0 and 1 have the same buffer");
    FAILS(moc_pass_run_views(level.pass, level.scene, &bare, 1), NULL_POINTER, "buffer");
    FAILS(moc_pass_run_views(level.pass, level.scene, nullptr, 0), INVALID_ARGUMENT, "at least one view");
    FAILS(moc_pass_run_views(level.pass, level.scene, many.data(), many.size()), TOO_MANY, "at most 32");
    OK(moc_pass_run(level.pass, level.scene, level.ahead, level.first));
    FAILS(moc_pass_visible_views(level.pass, &bits), INVALID_STATE, "moc_pass_run_views");
}

TEST(AShadowPassListsWhatShadesTheVisible) {
    Level level;
    const MocInstanceId overSeen = level.AddCube(30, -10), overUnseen = level.AddCube(30, 10);
    Owned<MocReceivers, moc_receivers_destroy> receivers;
    OK(moc_receivers_create(&receivers.handle));
    Camera sun;
    const MocLookAt lookAt = {{0, 10, 0}, {0, 0, 0}, {0, 0, 1}, 0, 20};
    OK(moc_view_set_orthographic(sun, &lookAt, 40, 40));
    MocShadowMap map = {sun, 256, 256, 1, 0, 0};
    auto casts = [&](MocInstanceId id, MocBuffer *buffer = nullptr) {
        OK(moc_pass_run(level.pass, level.scene, level.ahead, level.first));
        OK(moc_receivers_gather(receivers, level.scene, level.pass, level.views, 1));
        OK(moc_pass_run_for_shadows(level.pass, level.scene, receivers, &map, buffer));
        return level.IsVisible(id);
    };

    CHECK(casts(level.cubes[0]) && !casts(overSeen));
    OK(moc_view_set_clamped_depth(sun, true));
    CHECK(casts(overSeen) && casts(overSeen, level.second) && !casts(overUnseen));
    map.camera_far = 5;
    CHECK(!casts(overSeen));
    map.camera_far = 50;
    OK(moc_scene_set_shadows(level.scene, level.cubes[0], false, true));
    CHECK(casts(overSeen) && !casts(level.cubes[0]));
    OK(moc_scene_set_shadows(level.scene, level.cubes[0], true, false));
    CHECK(!casts(overSeen));

    map.filter_radius = -1;
    FAILS(moc_pass_run_for_shadows(level.pass, level.scene, receivers, &map, nullptr), INVALID_ARGUMENT, "radius");
}

TEST(TheKeeperTakesSeveralViewsAndAGracePeriod) {
    Level level;
    Owned<MocKeeper, moc_keeper_destroy> keeper;
    OK(moc_keeper_create(nullptr, &keeper.handle));
    OK(moc_keeper_set_grace_frames(keeper, 1, 0));
    OK(moc_keeper_set_options(keeper, nullptr));
    OK(moc_keeper_prewarm_scene(keeper, level.scene));

    const MocViewBuffer views[] = {{level.ahead, nullptr}, {level.back, nullptr}};
    MocLive live;
    OK(moc_keeper_end_frame_with_views(keeper, views, 1));
    OK(moc_keeper_end_frame_with_views(keeper, views, 2));
    OK(moc_keeper_find(keeper, MOC_SET_INSTANCES, level.cubes[1], &live));
    CHECK(live.reason == MOC_REASON_GRACE);
    OK(moc_keeper_end_frame_with_views(keeper, views, 2));
    CHECK(moc_keeper_find(keeper, MOC_SET_INSTANCES, level.cubes[1], &live) == MOC_STATUS_UNKNOWN_ID);
}

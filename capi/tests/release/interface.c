// A C99 program written against 0.1.0. It uses every function, field and constant of that masked_occlusion.h.
// Every later release must compile and pass it, so never edit this file.
//
// The camera is at the origin and looks down -z. A wall spans 5 each way at z = -10.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "masked_occlusion.h"

static void check(bool holds, const char *text, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s\nThe last error: %s\n", line, text, moc_last_error());
    exit(EXIT_FAILURE);
}

#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) check((call) == MOC_STATUS_OK, #call, __LINE__)

enum { WIDTH = 256, HEIGHT = 128 };

static const float CORNERS[] = {-5, -5, -10, 5, -5, -10, 5, 5, -10, -5, 5, -10};
static const float CLIP_CORNERS[] = {-5, -5, 10, 5, -5, 10, 5, 5, 10, -5, 5, 10};
static const uint32_t INDICES[] = {0, 1, 2, 0, 2, 3};
static const MocMesh WALL = {{CORNERS, 4, 12, 4, 8}, INDICES, 2, MOC_INDEX_TYPE_U32};
static const MocMesh CLIP_WALL = {.vertices = {.first = CLIP_CORNERS}, .indices = INDICES, .triangle_count = 2};
static const MocLookAt AHEAD = {{0, 0, 0}, {0, 0, -1}, {0, 1, 0}, 1, 100};
static const MocBox CUBE = {{-0.5f, -0.5f, -0.5f}, {0.5f, 0.5f, 0.5f}};
static const MocRect BEHIND_WALL = {-0.1f, -0.1f, 0.1f, 0.1f, 20};

static bool hides_the_middle(const MocBuffer *buffer) {
    MocVisibility answer;
    OK(moc_buffer_test_rect(buffer, &BEHIND_WALL, &answer));
    return answer == MOC_VISIBILITY_OCCLUDED;
}

static MocTransform at_z(double z) { return moc_transform_from_translation(0, 0, z); }

#define COUNT_FROM_ZERO(type, ...) \
    do { \
        const type values[] = {__VA_ARGS__}; \
        for (size_t at = 0; at < sizeof values / sizeof *values; ++at) CHECK(values[at] == at); \
    } while (0)

static void constants(void) {
    COUNT_FROM_ZERO(MocStatus, MOC_STATUS_OK, MOC_STATUS_NULL_POINTER, MOC_STATUS_INVALID_ARGUMENT,
                    MOC_STATUS_UNSUPPORTED, MOC_STATUS_UNKNOWN_ID, MOC_STATUS_TOO_MANY, MOC_STATUS_INVALID_STATE,
                    MOC_STATUS_OUT_OF_MEMORY, MOC_STATUS_LIST_FULL, MOC_STATUS_SYSTEM, MOC_STATUS_INTERNAL);
    COUNT_FROM_ZERO(MocIndexType, MOC_INDEX_TYPE_U32, MOC_INDEX_TYPE_U16);
    COUNT_FROM_ZERO(MocBackface, MOC_BACKFACE_NONE, MOC_BACKFACE_CLOCKWISE, MOC_BACKFACE_COUNTER_CLOCKWISE);
    COUNT_FROM_ZERO(MocBackend, MOC_BACKEND_BEST, MOC_BACKEND_SCALAR, MOC_BACKEND_SSE2, MOC_BACKEND_NEON,
                    MOC_BACKEND_SIMD128, MOC_BACKEND_SSE41, MOC_BACKEND_AVX2, MOC_BACKEND_AVX512);
    COUNT_FROM_ZERO(MocMerge, MOC_MERGE_QUICK, MOC_MERGE_ACCURATE);
    COUNT_FROM_ZERO(MocRowOrder, MOC_ROW_ORDER_TOP_FIRST, MOC_ROW_ORDER_BOTTOM_FIRST);
    COUNT_FROM_ZERO(MocDepthRange, MOC_DEPTH_RANGE_ZERO_TO_ONE, MOC_DEPTH_RANGE_NEGATIVE_ONE_TO_ONE,
                    MOC_DEPTH_RANGE_ONE_TO_ZERO, MOC_DEPTH_RANGE_ONE_TO_NEGATIVE_ONE);
    COUNT_FROM_ZERO(MocLightShape, MOC_LIGHT_SHAPE_SPHERE, MOC_LIGHT_SHAPE_RECTANGLE, MOC_LIGHT_SHAPE_SPOT,
                    MOC_LIGHT_SHAPE_DISC, MOC_LIGHT_SHAPE_DIRECTIONAL);
    COUNT_FROM_ZERO(MocSet, MOC_SET_INSTANCES, MOC_SET_LIGHTS);
    COUNT_FROM_ZERO(MocReason, MOC_REASON_SUBMITTED, MOC_REASON_OUTSIDE, MOC_REASON_OCCLUDED, MOC_REASON_TAGGED);
    COUNT_FROM_ZERO(MocCause, MOC_CAUSE_SEEN, MOC_CAUSE_EXCLUDED, MOC_CAUSE_SKINNED, MOC_CAUSE_MOVING,
                    MOC_CAUSE_EXPIRED, MOC_CAUSE_OVER_BUDGET, MOC_CAUSE_REMOVED, MOC_CAUSE_RESET);
    CHECK(MOC_VISIBILITY_VISIBLE == 0 && MOC_VISIBILITY_OCCLUDED == 1 && MOC_VISIBILITY_VIEW_CULLED == 3);
    CHECK(MOC_VERDICT_SEEN == 0 && MOC_VERDICT_OCCLUDED == 1 && MOC_VERDICT_OUTSIDE == 3);
    CHECK(sizeof(MocVisibility) == 1 && sizeof(MocVerdict) == 1 && MOC_FOR_EVER == UINT32_MAX);
    CHECK(moc_backend_is_supported(MOC_BACKEND_SCALAR) && strchr(moc_version(), '.') != NULL);
}

static unsigned live_blocks;

// C99 has no aligned allocation, so the block's own address is kept just before the aligned part.
static void *allocate(void *count, size_t alignment, size_t size) {
    char *block = malloc(size + alignment);
    if (!block) return NULL;
    void **aligned = (void **)(block + alignment - (uintptr_t)block % alignment);
    aligned[-1] = block;
    ++*(unsigned *)count;
    return aligned;
}

static void release(void *count, void *aligned) {
    free(((void **)aligned)[-1]);
    --*(unsigned *)count;
}

// Each struct is filled by position and read by name, so a field that moves or is renamed fails.
static void geometry_fields(void) {
    const MocGrid grid = {1, 2};
    CHECK(grid.columns == 1 && grid.rows == 2);
    const MocVertices vertices = {CORNERS, 1, 2, 3, 4};
    CHECK(vertices.first == CORNERS && vertices.count == 1 && vertices.stride == 2);
    CHECK(vertices.y_offset == 3 && vertices.third_offset == 4);
    const MocMesh mesh = {vertices, INDICES, 2, MOC_INDEX_TYPE_U16};
    CHECK(mesh.vertices.count == 1 && mesh.indices == INDICES && mesh.triangle_count == 2 && mesh.index_type == 1);
    const MocDraw draw = {{[15] = 1}, {[3] = 2}, true, false, MOC_BACKFACE_CLOCKWISE, 3, {[3] = 4}};
    CHECK(draw.model_to_clip[15] == 1 && draw.cut_plane[3] == 2 && draw.has_matrix && !draw.has_cut_plane);
    CHECK(draw.backface == 1 && draw.uncrossed_planes == 3 && draw.query_slack[3] == 4);
    const MocTransform transform = {{{1, 2, 3}, {4, 5, 6}, {7, 8, 9}}, {10, 11, 12}};
    CHECK(transform.axes[2][1] == 8 && transform.translation[2] == 12);
    const MocOrientedBox shape = {{{1, 2, 3}, {4, 5, 6}}, transform};
    CHECK(shape.bounds.min[2] == 3 && shape.bounds.max[2] == 6 && shape.transform.axes[0][0] == 1);
    const MocRect rect = {1, 2, 3, 4, 5};
    CHECK(rect.x_min == 1 && rect.y_min == 2 && rect.x_max == 3 && rect.y_max == 4 && rect.nearest_w == 5);
    const MocSphere sphere = {{1, 2, 3}, 4};
    CHECK(sphere.center[2] == 3 && sphere.radius == 4);
    CHECK(AHEAD.eye[2] == 0 && AHEAD.target[2] == -1 && AHEAD.up[1] == 1);
    CHECK(AHEAD.near_distance == 1 && AHEAD.far_distance == 100);
}

static void buffer_fields(void) {
    const MocAllocator allocator = {allocate, release, &live_blocks};
    CHECK(allocator.allocate == allocate && allocator.free == release && allocator.context == &live_blocks);
    const MocBufferOptions options = {
        MOC_BACKEND_SSE2, MOC_MERGE_ACCURATE, MOC_ROW_ORDER_TOP_FIRST, 3, true, allocator};
    CHECK(options.backend == 2 && options.merge == 1 && options.row_order == 0 && options.near_w == 3);
    CHECK(options.count_statistics && options.allocator.free == release);
    const MocBufferInfo info = {1, 2, 3, MOC_BACKEND_SIMD128, 5};
    CHECK(info.width == 1 && info.height == 2 && info.near_w == 3 && info.backend == 4 && info.memory_bytes == 5);
    const MocStatistics counts = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    COUNT_FROM_ZERO(uint64_t, counts.draws, counts.triangles_submitted, counts.triangles_clipped,
                    counts.triangles_rasterized, counts.rect_queries, counts.mesh_queries, counts.triangles_tested,
                    counts.shape_queries, counts.visible, counts.occluded, counts.view_culled);
    const MocPoolOptions pool = {{1, 2}, 3, allocator};
    CHECK(pool.grid.rows == 2 && pool.spin_microseconds == 3 && pool.allocator.free == release);
    float triangle[9] = {0};
    const MocTriangleList list = {1, 0, triangle};
    CHECK(list.capacity == 1 && list.count == 0 && list.triangles == triangle);
    const MocScissor scissor = {0, 1, 2, 3};
    COUNT_FROM_ZERO(uint32_t, scissor.x_min, scissor.y_min, scissor.x_end, scissor.y_end);
}

static void scene_fields(void) {
    const MocTransform transform = at_z(1);
    const MocInstance instance = {&transform, &CUBE, NULL, 1};
    CHECK(instance.transform == &transform && instance.bounds == &CUBE && !instance.occluder && instance.mesh == 1);
    const MocMeshRange range = {1, 2, -3};
    CHECK(range.first_index == 1 && range.index_count == 2 && range.base_vertex == -3);
    const MocPassOptions options = {0, 1, 2};
    COUNT_FROM_ZERO(uint64_t, options.triangle_budget, options.min_occluder_size, options.threads);
    const MocDrawArguments draw = {1, 2, 3, -4, 5};
    CHECK(draw.index_count == 1 && draw.instance_count == 2 && draw.first_index == 3 && draw.base_vertex == -4);
    CHECK(draw.first_instance == 5 && sizeof draw == 20);
    const MocInstanceId id = 1;
    const MocPassResults results = {&id, INDICES, 0, &draw, 1, 2, 3, 4, 5, true};
    CHECK(results.visible == &id && results.visible_indices == INDICES && results.draws == &draw);
    COUNT_FROM_ZERO(uint64_t, results.visible_count, results.draw_count, results.outside_count, results.occluded_count,
                    results.occluders_used, results.triangles_drawn);
    CHECK(results.is_over_budget);
}

static void keeper_fields(void) {
    const MocKeepOptions keep = {true, 2, 3, false, 4, 5, 6, true, 7, false, true, 8, 9, false, 10, 11, 12, true};
    CHECK(keep.keep_instances && keep.fov_scale == 2 && keep.far_scale == 3 && !keep.exact_frustum_test);
    CHECK(keep.budget == 4 && keep.max_age == 5 && keep.match_distance == 6 && keep.hash_bounds);
    CHECK(keep.motion_tolerance == 7 && !keep.keep_moving && keep.keep_skinned && keep.always_keep == 8);
    CHECK(keep.never_keep == 9 && !keep.keep_lights && keep.light_fov_scale == 10 && keep.light_budget == 11);
    CHECK(keep.light_lifetime == 12 && keep.light_reach);
    const MocItem item = {2, true, 3, 4, 5, at_z(6)};
    CHECK(item.id == 2 && item.has_id && item.hash == 3 && item.tags == 4 && item.payload == 5);
    CHECK(item.transform.translation[2] == 6);
    const MocKeptInstance instance = {item, CUBE, true};
    CHECK(instance.item.id == 2 && instance.bounds.max[0] == 0.5f && instance.is_skinned);
    const MocKeptLight light = {item, MOC_LIGHT_SHAPE_RECTANGLE, 2, 3, 4, 5, 6};
    CHECK(light.item.id == 2 && light.shape == 1 && light.radius == 2 && light.width == 3 && light.height == 4);
    CHECK(light.half_angle == 5 && light.reach == 6);
    const MocHandle handles[] = {1, 2};
    const MocChanges changes = {0, 1, 2, handles, 3, handles + 1, 4, 5};
    COUNT_FROM_ZERO(size_t, changes.live_count, changes.kept_count, changes.index_bound, changes.added_count,
                    changes.moved_count, changes.dropped_count);
    CHECK(changes.added == handles && changes.moved == handles + 1);
    const MocLive live = {1, item, 4, MOC_REASON_TAGGED};
    CHECK(live.handle == 1 && live.item.id == 2 && live.age == 4 && live.reason == 3);
    const MocDropped dropped = {1, item, MOC_CAUSE_MOVING};
    CHECK(dropped.handle == 1 && dropped.item.id == 2 && dropped.cause == 3);
}

static void buffers(void) {
    const MocBufferOptions options = {.count_statistics = true, .allocator = {allocate, release, &live_blocks}};
    MocBuffer *buffer, *other;
    CHECK(moc_buffer_create(0, 0, NULL, &other) == MOC_STATUS_INVALID_ARGUMENT && !other && *moc_last_error());
    OK(moc_buffer_create(1, 1, &options, &buffer));
    OK(moc_buffer_create(WIDTH, HEIGHT, NULL, &other));
    OK(moc_buffer_resize(buffer, WIDTH, HEIGHT));
    OK(moc_buffer_set_projection(buffer, false, MOC_DEPTH_RANGE_ZERO_TO_ONE));
    OK(moc_buffer_set_near(buffer, 1));
    MocBufferInfo info;
    OK(moc_buffer_info(buffer, &info));
    CHECK(info.width == WIDTH && info.height == HEIGHT && info.near_w == 1 && live_blocks > 0);

    MocVisibility answers[3];
    OK(moc_buffer_start_recording(buffer));
    OK(moc_buffer_render_triangles(buffer, &CLIP_WALL, NULL, answers));
    CHECK(answers[0] == MOC_VISIBILITY_VISIBLE);
    const MocRect rects[] = {BEHIND_WALL, {-0.1f, -0.1f, 0.1f, 0.1f, 5}, {2, 2, 3, 3, 20}};
    OK(moc_buffer_test_rects(buffer, rects, 3, answers));
    CHECK(answers[0] == MOC_VISIBILITY_OCCLUDED && answers[1] == MOC_VISIBILITY_VISIBLE);
    CHECK(answers[2] == MOC_VISIBILITY_VIEW_CULLED);
    const float corners[] = {-2, -2, 20, 2, -2, 20, 0, 2, 20};
    const uint16_t indices[] = {0, 1, 2};
    OK(moc_buffer_test_triangles(buffer, &(MocMesh){{corners, 3}, indices, 1, MOC_INDEX_TYPE_U16}, NULL, answers));
    CHECK(answers[0] == MOC_VISIBILITY_OCCLUDED);
    MocRecording *recording;
    OK(moc_buffer_stop_recording(buffer, &recording));
    OK(moc_recording_save(recording, "release_c.mocrec"));
    CHECK(remove("release_c.mocrec") == 0);
    moc_recording_destroy(recording);

    MocStatistics counts;
    OK(moc_buffer_statistics(buffer, &counts));
    CHECK(counts.draws == 1 && counts.rect_queries == 3 && counts.mesh_queries == 1);
    OK(moc_buffer_reset_statistics(buffer));
    static float depths[WIDTH * HEIGHT];
    OK(moc_buffer_read_depth(buffer, depths, WIDTH * HEIGHT));
    const float middle = depths[HEIGHT / 2 * WIDTH + WIDTH / 2];
    CHECK(depths[0] == 0 && middle > 0.09f && middle <= 0.1f);

    uint64_t empty, merged;
    OK(moc_buffer_content_hash(other, &empty));
    OK(moc_buffer_set_near(other, 1));
    OK(moc_buffer_merge(other, buffer));
    OK(moc_buffer_content_hash(other, &merged));
    OK(moc_buffer_clear(buffer));
    CHECK(merged != empty && hides_the_middle(other) && !hides_the_middle(buffer));
    moc_buffer_destroy(other);
    moc_buffer_destroy(buffer);
    CHECK(live_blocks == 0);
}

static void bins(MocBuffer *buffer) {
    const MocGrid grid = moc_grid_for_threads(2);
    MocBinLists *lists;
    OK(moc_bin_lists_create(buffer, grid, &lists));
    OK(moc_bin_lists_reset(lists, buffer));
    OK(moc_bin_lists_add(lists, &CLIP_WALL, NULL, NULL));
    size_t count, total = 0;
    for (uint32_t bin = 0; bin < grid.columns * grid.rows; ++bin) {
        OK(moc_bin_lists_triangle_count(lists, bin, &count));
        total += count;
        OK(moc_buffer_clear_bin(buffer, grid, bin));
        OK(moc_buffer_render_bin(buffer, lists, bin));
    }
    CHECK(total > 0 && hides_the_middle(buffer));
    moc_bin_lists_destroy(lists);

    const MocGrid halves = {2, 1};
    uint32_t width, height;
    float triangles[2][8 * 9];
    MocTriangleList own[] = {{8, 0, triangles[0]}, {8, 0, triangles[1]}};
    OK(moc_buffer_clear(buffer));
    OK(moc_buffer_bin_size(buffer, halves, &width, &height));
    OK(moc_buffer_bin_triangles(buffer, &CLIP_WALL, NULL, halves, own));
    OK(moc_buffer_render_triangle_list(buffer, &own[0], &(MocScissor){0, 0, width, height}));
    CHECK(width == WIDTH / 2 && height == HEIGHT && !hides_the_middle(buffer));
    OK(moc_buffer_render_triangle_list(buffer, &own[1], &(MocScissor){width, 0, WIDTH, height}));
    CHECK(hides_the_middle(buffer));
}

static void pools(MocBuffer *buffer) {
    const MocPoolOptions options = moc_pool_default_options();
    MocPool *pool;
    OK(moc_pool_create(1, &options, &pool));
    OK(moc_pool_set_buffer(pool, buffer));
    OK(moc_pool_wake(pool));
    OK(moc_pool_clear(pool));
    OK(moc_buffer_flush(buffer));
    CHECK(!hides_the_middle(buffer));
    OK(moc_pool_render_triangles(pool, &CLIP_WALL, NULL));
    OK(moc_pool_flush(pool));
    CHECK(hides_the_middle(buffer));
    moc_pool_destroy(pool);
}

static void draw_and_test_shapes(MocBuffer *buffer, const MocView *view) {
    MocDraw draw;
    OK(moc_buffer_set_view(buffer, view));
    OK(moc_view_draw(view, NULL, MOC_BACKFACE_CLOCKWISE, &draw));
    OK(moc_buffer_render_triangles(buffer, &WALL, &draw, NULL));

    const MocBox boxes[] = {{{-1, -1, -21}, {1, 1, -20}}, {{-1, -1, -6}, {1, 1, -5}}, {{-1, -1, 5}, {1, 1, 6}}};
    const MocOrientedBox placed[] = {{CUBE, at_z(-20)}, {CUBE, at_z(-5)}, {CUBE, at_z(5)}};
    const MocSphere spheres[] = {{{0, 0, -20}, 1}, {{0, 0, -5}, 1}, {{0, 0, 5}, 1}};
    const MocVisibility expected[] = {MOC_VISIBILITY_OCCLUDED, MOC_VISIBILITY_VISIBLE, MOC_VISIBILITY_VIEW_CULLED};
    MocVisibility answers[3][3];
    OK(moc_buffer_test_boxes(buffer, view, boxes, 3, answers[0]));
    OK(moc_buffer_test_oriented_boxes(buffer, view, placed, 3, answers[1]));
    OK(moc_buffer_test_spheres(buffer, view, spheres, 3, answers[2]));
    for (int shape = 0; shape < 3; ++shape) CHECK(memcmp(answers[shape], expected, sizeof expected) == 0);
    MocVerdict verdicts[3];
    OK(moc_classify_boxes(NULL, view, buffer, placed, 3, verdicts));
    CHECK(verdicts[0] == MOC_VERDICT_OCCLUDED && verdicts[1] == MOC_VERDICT_SEEN && verdicts[2] == MOC_VERDICT_OUTSIDE);
}

static void views(MocBuffer *buffer, MocView *view) {
    const float projection[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0};
    const double precise[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0};
    const float identity[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    OK(moc_view_set_matrices(view, identity, projection, MOC_DEPTH_RANGE_ONE_TO_ZERO));
    draw_and_test_shapes(buffer, view);
    OK(moc_view_set_matrices_f64(view, NULL, precise, MOC_DEPTH_RANGE_ONE_TO_ZERO));
    draw_and_test_shapes(buffer, view);
    OK(moc_view_set_orthographic(view, &AHEAD, 20, 20));
    draw_and_test_shapes(buffer, view);
    OK(moc_view_set_perspective(view, &AHEAD, 1.5f, 2));
    OK(moc_view_set_margin(view, 1, WIDTH, HEIGHT));
    draw_and_test_shapes(buffer, view);

    float clip[16];
    MocTransform transform;
    OK(moc_transform_vertices(projection, &WALL.vertices, clip));
    OK(moc_transform_from_matrix(identity, &transform));
    CHECK(clip[0] == -5 && clip[15] == 10 && transform.axes[2][2] == 1);
}

static void keepers(const MocBuffer *buffer, const MocView *view, const MocScene *scene, const MocPass *pass) {
    MocKeepOptions options = moc_keeper_default_options();
    MocKeeper *keeper;
    OK(moc_keeper_create(&options, &keeper));
    options.max_age = MOC_FOR_EVER;
    OK(moc_keeper_set_options(keeper, &options));
    OK(moc_keeper_submit(keeper, &(MocKeptInstance){{1, true, 7, 0, 10, at_z(-5)}, CUBE, false}));
    OK(moc_keeper_prewarm(keeper, &(MocKeptInstance){{2, true, 7, 0, 20, at_z(-20)}, CUBE, false}));
    OK(moc_keeper_submit_light(keeper, &(MocKeptLight){{1, true, 8, 0, 0, at_z(-5)}, MOC_LIGHT_SHAPE_SPHERE, 1}));
    OK(moc_keeper_prewarm_light(keeper, &(MocKeptLight){{2, true, 8, 0, 0, at_z(9)}, MOC_LIGHT_SHAPE_DISC, 1}));
    OK(moc_keeper_end_frame(keeper, view, buffer));
    MocChanges changes;
    MocLive live[2];
    OK(moc_keeper_changes(keeper, MOC_SET_INSTANCES, &changes));
    CHECK(changes.live_count == 2 && changes.kept_count == 1 && changes.added_count == 2);
    OK(moc_keeper_list_live(keeper, MOC_SET_LIGHTS, live, 2));
    CHECK(live[0].item.hash == 8 && live[1].item.hash == 8);
    OK(moc_keeper_find(keeper, MOC_SET_INSTANCES, 2, &live[0]));
    OK(moc_keeper_get(keeper, MOC_SET_INSTANCES, live[0].handle, &live[1]));
    CHECK(live[1].item.payload == 20 && live[1].reason == MOC_REASON_OCCLUDED);
    CHECK(moc_handle_index(live[1].handle) < changes.index_bound);

    MocDropped dropped[2];
    OK(moc_keeper_remove(keeper, live[0].handle));
    OK(moc_keeper_remove_id(keeper, MOC_SET_INSTANCES, 1));
    OK(moc_keeper_end_frame(keeper, view, buffer));
    OK(moc_keeper_list_dropped(keeper, MOC_SET_INSTANCES, dropped, 2));
    CHECK(dropped[0].cause == MOC_CAUSE_REMOVED && dropped[1].cause == MOC_CAUSE_REMOVED);

    OK(moc_keeper_reset(keeper));
    OK(moc_keeper_prewarm_scene(keeper, scene));
    OK(moc_keeper_submit_visible(keeper, pass, scene));
    OK(moc_keeper_end_frame(keeper, view, buffer));
    OK(moc_keeper_changes(keeper, MOC_SET_INSTANCES, &changes));
    CHECK(changes.live_count == 2 && changes.kept_count == 1);
    moc_keeper_destroy(keeper);
}

static void scenes(MocBuffer *buffer, const MocView *view) {
    MocOccluder *occluder;
    MocBox bounds;
    OK(moc_occluder_bake(&WALL, MOC_BACKFACE_NONE, &occluder));
    OK(moc_occluder_bounds(occluder, &bounds));
    CHECK(bounds.min[0] == -5 && bounds.max[2] == -10);

    MocScene *scene;
    MocMeshId mesh, drawn;
    MocInstanceId wall, hidden, seen;
    const MocTransform behind = at_z(-20), before = at_z(-5);
    OK(moc_scene_create(&scene));
    OK(moc_scene_add_mesh(scene, (MocMeshRange){0, 3, 0}, &mesh));
    OK(moc_scene_set_mesh_range(scene, mesh, (MocMeshRange){6, 36, 0}));
    OK(moc_scene_add(scene, &(MocInstance){.occluder = occluder}, &wall));
    OK(moc_scene_add(scene, &(MocInstance){&behind, &CUBE, NULL, mesh}, &hidden));
    OK(moc_scene_add(scene, &(MocInstance){.bounds = &bounds}, &seen));
    OK(moc_scene_set_occluder(scene, wall, occluder));
    OK(moc_scene_set_transform(scene, seen, &before));
    OK(moc_scene_set_bounds(scene, seen, &CUBE));
    OK(moc_scene_set_mesh(scene, seen, mesh));

    MocPass *pass;
    MocPassResults results;
    MocVisibility answer;
    OK(moc_pass_create(NULL, &pass));
    OK(moc_pass_set_options(pass, &(MocPassOptions){1000, 2, 1}));
    OK(moc_pass_run(pass, scene, view, buffer));
    OK(moc_pass_answer(pass, scene, hidden, &answer));
    OK(moc_pass_results(pass, &results));
    OK(moc_pass_draw_meshes(pass, &drawn, 1));
    CHECK(answer == MOC_VISIBILITY_OCCLUDED && results.visible_count == 1 && results.visible[0] == seen);
    CHECK(results.visible_indices[0] == moc_instance_index(seen));
    CHECK(results.draws[0].index_count == 36 && drawn == mesh);

    size_t count;
    OK(moc_scene_remove(scene, wall));
    OK(moc_scene_count(scene, &count));
    CHECK(count == 2 && moc_scene_remove(scene, wall) == MOC_STATUS_UNKNOWN_ID);
    OK(moc_buffer_set_view(buffer, view));
    OK(moc_pass_render_occluder(pass, occluder, NULL, view, buffer));
    OK(moc_pass_run_without_clearing(pass, scene, view, buffer));
    OK(moc_pass_answer(pass, scene, hidden, &answer));
    CHECK(answer == MOC_VISIBILITY_OCCLUDED);

    keepers(buffer, view, scene, pass);
    moc_pass_destroy(pass);
    moc_scene_destroy(scene);
    moc_occluder_destroy(occluder);
}

int main(void) {
    constants();
    geometry_fields();
    buffer_fields();
    scene_fields();
    keeper_fields();
    buffers();

    MocBuffer *buffer;
    MocView *view;
    OK(moc_buffer_create(WIDTH, HEIGHT, NULL, &buffer));
    OK(moc_view_create(&view));
    bins(buffer);
    pools(buffer);
    views(buffer, view);
    scenes(buffer, view);
    moc_view_destroy(view);
    moc_buffer_destroy(buffer);
    return EXIT_SUCCESS;
}

// The buffer through the C interface: arguments, layouts, queries, memory and recordings.

#include <cstdio>

#include "support.h"

template <class... Arguments> static void ExpectRefusalOfZeros(MocStatus (*function)(Arguments...), const char *name) {
    const MocStatus status = function(Arguments{}...);
    Expect(status == MOC_STATUS_NULL_POINTER || status == MOC_STATUS_INVALID_ARGUMENT, name, __FILE__, __LINE__);
}

TEST(EveryFunctionRefusesNullPointers) {
    int count = 0;
#define FUNCTION(name) ExpectRefusalOfZeros(name, #name), ++count;
#include "functions.inc"
    CHECK(count > 60);
}

TEST(BadArgumentsAreNamedAndChangeNothing) {
    Buffer buffer(64, 64);
    MocBuffer *unmade = buffer;
    FAILS(moc_buffer_create(8193, 1, nullptr, &unmade), INVALID_ARGUMENT, "8193x1");
    CHECK(unmade == nullptr);
    MocBufferOptions options = {};
    options.backend = moc_backend_is_supported(MOC_BACKEND_NEON) ? MOC_BACKEND_AVX2 : MOC_BACKEND_NEON;
    FAILS(moc_buffer_create(1, 1, &options, &unmade), UNSUPPORTED, "cannot run");
    options.merge = MocMerge(9);
    FAILS(moc_buffer_create(1, 1, &options, &unmade), INVALID_ARGUMENT, "merge is 9");

    const uint64_t empty = Hash(buffer);
    const auto render = [&](auto spoil) {
        MocMesh mesh = screen;
        MocDraw draw = {};
        spoil(mesh, draw);
        return moc_buffer_render_triangles(buffer, &mesh, &draw, nullptr);
    };
    FAILS(render([](MocMesh &mesh, MocDraw &) { mesh.vertices.count = 2; }), INVALID_ARGUMENT, "index 2");
    FAILS(render([](MocMesh &mesh, MocDraw &) { mesh.vertices.first = nullptr; }), NULL_POINTER, "vertices.first");
    FAILS(render([](MocMesh &mesh, MocDraw &) { mesh.vertices.stride = 10; }), INVALID_ARGUMENT, "stride of 10");
    FAILS(render([](MocMesh &mesh, MocDraw &) { mesh.vertices.stride = SIZE_MAX; }), TOO_MANY, "larger than memory");
    FAILS(render([](MocMesh &mesh, MocDraw &) { mesh.indices = nullptr; }), NULL_POINTER, "indices");
    FAILS(render([](MocMesh &mesh, MocDraw &) { mesh.indices = static_cast<const char *>(mesh.indices) + 1; }),
          INVALID_ARGUMENT, "aligned");
    FAILS(render([](MocMesh &mesh, MocDraw &) { mesh.triangle_count = SIZE_MAX; }), TOO_MANY, "indices");
    FAILS(render([](MocMesh &, MocDraw &draw) { draw.backface = MocBackface(3); }), INVALID_ARGUMENT, "backface");
    FAILS(render([](MocMesh &, MocDraw &draw) { draw.uncrossed_planes = 32; }), INVALID_ARGUMENT, "uncrossed_planes");
    FAILS(moc_buffer_set_near(buffer, -1), INVALID_ARGUMENT, "near plane -1");
    FAILS(moc_buffer_merge(buffer, Buffer(32, 64)), INVALID_ARGUMENT, "size");
    float depth;
    FAILS(moc_buffer_read_depth(buffer, &depth, 1), INVALID_ARGUMENT, "4096 pixels");
    OK(render([](MocMesh &mesh, MocDraw &) { mesh = {}; }));
    CHECK(Hash(buffer) == empty);

    MocVisibility answers[2] = {MOC_VISIBILITY_OCCLUDED, MOC_VISIBILITY_OCCLUDED};
    FAILS(moc_buffer_test_rect(buffer, nullptr, &answers[0]), NULL_POINTER, "rect");
    FAILS(moc_buffer_test_rects(buffer, nullptr, 1, &answers[1]), NULL_POINTER, "rects");
    CHECK(answers[0] == MOC_VISIBILITY_VISIBLE && answers[1] == MOC_VISIBILITY_VISIBLE);
    OnThreads(1, [](unsigned int) { CHECK(*moc_last_error() == '\0'); });
}

TEST(EveryLayoutAndBackendGivesTheSameBits) {
    const Soup soup(1500, 1);
    const auto hashOf = [](MocMesh mesh, MocBackend backend = MOC_BACKEND_BEST) {
        MocBufferOptions options = {};
        options.backend = backend;
        Buffer buffer(333, 222, options);
        OK(moc_buffer_render_triangles(buffer, &mesh, nullptr, nullptr));
        return Hash(buffer);
    };
    const uint64_t expected = hashOf(soup.Mesh());
    CHECK(expected != Hash(Buffer(333, 222)));
    for (uint32_t backend = MOC_BACKEND_SCALAR; backend <= MOC_BACKEND_AVX512; ++backend) {
        CHECK(!moc_backend_is_supported(MocBackend(backend)) || hashOf(soup.Mesh(), MocBackend(backend)) == expected);
    }

    const size_t count = soup.indices.size();
    const ptrdiff_t plane = ptrdiff_t(4 * count);
    std::vector<float> packed(3 * count), planes(3 * count);
    for (size_t at = 0; at < 3 * count; ++at) {
        packed[at] = planes[(2 - at % 3) * count + at / 3] = soup.vertices[at / 3 * 4 + (at % 3 == 2 ? 3 : at % 3)];
    }
    const std::vector<uint16_t> narrow(soup.indices.begin(), soup.indices.end());
    MocMesh mesh = {{packed.data(), 0, 0, 0, 0}, narrow.data(), size_t(soup.count), MOC_INDEX_TYPE_U16};
    CHECK(hashOf(mesh) == expected);
    mesh = soup.Mesh();
    mesh.vertices = {&planes[2 * count], 0, 4, -plane, -2 * plane};
    CHECK(hashOf(mesh) == expected);
}

TEST(QueriesAgreeAndAreCounted) {
    MocBufferOptions options = {};
    options.count_statistics = true;
    Buffer buffer(64, 32, options), other(64, 32);
    MocVisibility result, answers[3];
    OK(moc_buffer_render_triangles(other, &screen, nullptr, &result));
    CHECK(result == MOC_VISIBILITY_VISIBLE);
    OK(moc_buffer_merge(buffer, other));
    OK(moc_buffer_merge(buffer, buffer));

    const MocRect rects[] = {{0, 0, 0.5f, 0.5f, 0.5f}, behindScreen, {2, 0, 3, 0.5f, 2}};
    const MocVisibility expected[] = {MOC_VISIBILITY_VISIBLE, MOC_VISIBILITY_OCCLUDED, MOC_VISIBILITY_VIEW_CULLED};
    OK(moc_buffer_test_rects(buffer, rects, 3, answers));
    for (int at = 0; at < 3; ++at) CHECK(answers[at] == expected[at] && Ask(buffer, rects[at]) == expected[at]);

    MocDraw draw = {
        {2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0}, {}, true, false, MOC_BACKFACE_CLOCKWISE, 0, {}};
    OK(moc_buffer_test_triangles(buffer, &screen, &draw, &result));
    CHECK(result == MOC_VISIBILITY_OCCLUDED);
    draw.backface = MOC_BACKFACE_COUNTER_CLOCKWISE;
    OK(moc_buffer_test_triangles(Buffer(64, 32), &screen, &draw, &result));
    CHECK(result == MOC_VISIBILITY_VIEW_CULLED);
    float clip[12];
    OK(moc_transform_vertices(draw.model_to_clip, &screen.vertices, clip));
    CHECK(clip[4] == 6 && clip[5] == -2 && clip[6] == 0 && clip[7] == 2);

    MocStatistics counts;
    OK(moc_buffer_statistics(buffer, &counts));
    CHECK(counts.rect_queries == 6 && counts.mesh_queries == 1 && counts.occluded == 3 && counts.view_culled == 2);
    OK(moc_buffer_reset_statistics(buffer));
    OK(moc_buffer_statistics(buffer, &counts));
    CHECK(counts.rect_queries == 0);
}

TEST(ACutPlaneAndAnOrthographicProjectionReachTheBuffer) {
    Buffer buffer(64, 32);
    const MocDraw rightHalf = {{}, {1, 0, 0, 0}, false, true, MOC_BACKFACE_NONE, 0, {}};
    OK(moc_buffer_render_triangles(buffer, &screen, &rightHalf, nullptr));
    std::vector<float> depths(64 * 32);
    OK(moc_buffer_read_depth(buffer, depths.data(), depths.size()));
    CHECK(depths[31] == 0 && depths[32] > 0.99f && depths[32] <= 1);

    // In a reversed range, a larger z is nearer.
    OK(moc_buffer_set_projection(buffer, true, MOC_DEPTH_RANGE_ONE_TO_ZERO));
    const MocDraw halfWay = {
        {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0.5f, 0, 0, 0, 0, 1}, {}, true, false, MOC_BACKFACE_NONE, 0, {}};
    OK(moc_buffer_render_triangles(buffer, &screen, &halfWay, nullptr));
    CHECK(Ask(buffer, {-1, -1, 1, 1, 0.4f}) == MOC_VISIBILITY_OCCLUDED);
    CHECK(Ask(buffer, {-1, -1, 1, 1, 0.6f}) == MOC_VISIBILITY_VISIBLE);
}

TEST(TheHostsAllocatorBacksTheBuffer) {
    Heap heap;
    MocBufferOptions options = {};
    options.allocator = heap.Callbacks();
    Buffer buffer(1920, 1080, options);
    MocBufferInfo info;
    OK(moc_buffer_info(buffer, &info));
    CHECK(heap.bytes >= 1920 * 1080 / 32 * 12 && heap.bytes + 1024 >= info.memory_bytes);
    CHECK(Hash(buffer) == Hash(Buffer(1920, 1080)));

    heap.allowed = 0;
    OK(moc_buffer_resize(buffer, 640, 360));
    OK(moc_buffer_render_triangles(buffer, &screen, nullptr, nullptr));
    FAILS(moc_buffer_resize(buffer, 4096, 4096), OUT_OF_MEMORY, "no memory");
    OK(moc_buffer_info(buffer, &info));
    CHECK(info.width == 640 && info.height == 360 && Ask(buffer, behindScreen) == MOC_VISIBILITY_OCCLUDED);
    buffer.Reset();

    for (int allowed = 0; allowed < 2; ++allowed) {
        heap.allowed = allowed;
        FAILS(moc_buffer_create(64, 64, &options, &buffer.handle), OUT_OF_MEMORY, "no memory");
    }
    CHECK(heap.blocks == 0);

    alignas(64) static char misaligned[65];
    options.allocator.allocate = [](void *, size_t, size_t) -> void * { return misaligned + 1; };
    options.allocator.free = [](void *, void *block) { CHECK(block == misaligned + 1); };
    FAILS(moc_buffer_create(64, 64, &options, &buffer.handle), OUT_OF_MEMORY, "no memory");
    options.allocator.free = nullptr;
    FAILS(moc_buffer_create(64, 64, &options, &buffer.handle), INVALID_ARGUMENT, "only one");
}

TEST(ARecordingOutlivesAFailedSave) {
    Buffer buffer(64, 64);
    Owned<MocRecording, moc_recording_destroy> recording;
    FAILS(moc_buffer_stop_recording(buffer, &recording.handle), INVALID_STATE, "not recording");
    OK(moc_buffer_start_recording(buffer));
    OK(moc_buffer_render_triangles(buffer, &screen, nullptr, nullptr));
    FAILS(moc_buffer_resize(buffer, 32, 32), INVALID_STATE, "change of size");
    OK(moc_buffer_stop_recording(buffer, &recording.handle));
    FAILS(moc_recording_save(recording, "no/such/folder.mocrec"), SYSTEM, "no/such/folder.mocrec");
    OK(moc_recording_save(recording, "c_interface.mocrec"));
    CHECK(FileSize("c_interface.mocrec") > 9 * 4);
    std::remove("c_interface.mocrec");
}

// Bin lists, the caller's triangle lists and the pool, through the C interface.

#include "support.h"

using Lists = Owned<MocBinLists, moc_bin_lists_destroy>;
using Pool = Owned<MocPool, moc_pool_destroy>;

static const Soup soup(6000, 2);
static const MocMesh soupMesh = soup.Mesh();

static uint64_t HashOnOneThread(uint32_t width, uint32_t height) {
    Buffer buffer(width, height);
    OK(moc_buffer_render_triangles(buffer, &soupMesh, nullptr, nullptr));
    return Hash(buffer);
}

TEST(BinsOnTheHostsThreadsMatchOneThread) {
    for (const MocGrid grid : {MocGrid{3, 5}, MocGrid{1, 40}, moc_grid_for_threads(2)}) {
        Buffer buffer(1000, 564);
        Lists lists;
        OK(moc_buffer_render_triangles(buffer, &screen, nullptr, nullptr));
        OK(moc_bin_lists_create(buffer, grid, &lists.handle));
        OK(moc_bin_lists_add(lists, &screen, nullptr, nullptr));
        size_t count;
        OK(moc_bin_lists_triangle_count(lists, 0, &count));
        CHECK(count == 1);
        OK(moc_bin_lists_reset(lists, buffer));
        OK(moc_bin_lists_add(lists, &soupMesh, nullptr, nullptr));
        OnThreads(grid.columns * grid.rows, [&](unsigned int bin) {
            OK(moc_buffer_clear_bin(buffer, grid, bin));
            OK(moc_buffer_render_bin(buffer, lists, bin));
        });
        CHECK(Hash(buffer) == HashOnOneThread(1000, 564));
        FAILS(moc_buffer_render_bin(buffer, lists, grid.columns * grid.rows), INVALID_ARGUMENT, "the grid has");
        FAILS(moc_buffer_render_bin(Buffer(64, 64), lists, 0), INVALID_ARGUMENT, "size");
    }
}

TEST(BinListsUseTheHostsAllocatorAndSurviveItsRefusal) {
    Heap heap;
    MocBufferOptions options = {};
    options.allocator = heap.Callbacks();
    Buffer buffer(320, 200, options);
    Lists lists;
    heap.allowed = 0;
    FAILS(moc_bin_lists_create(buffer, {1, 1}, &lists.handle), OUT_OF_MEMORY, "no memory");
    heap.allowed = 2;
    OK(moc_bin_lists_create(buffer, {1, 1}, &lists.handle));
    FAILS(moc_bin_lists_add(lists, &soupMesh, nullptr, nullptr), OUT_OF_MEMORY, "no memory");
    OK(moc_buffer_render_bin(buffer, lists, 0));

    heap.allowed = 100;
    for (int frame = 0; frame < 2; ++frame) {
        OK(moc_buffer_clear(buffer));
        OK(moc_bin_lists_reset(lists, buffer));
        OK(moc_bin_lists_add(lists, &soupMesh, nullptr, nullptr));
        OK(moc_buffer_render_bin(buffer, lists, 0));
        CHECK(Hash(buffer) == HashOnOneThread(320, 200));
        heap.allowed = 0;
    }
    buffer.Reset();
    CHECK(heap.blocks > 0);
    lists.Reset();
    CHECK(heap.blocks == 0);
}

TEST(AFullTriangleListKeepsWhatFitted) {
    Buffer buffer(320, 200);
    std::vector<float> storage(11 * 9, 7.0f);
    MocTriangleList list = {10, 0, storage.data()};
    OK(moc_buffer_bin_triangles(buffer, &screen, nullptr, {1, 1}, &list));
    FAILS(moc_buffer_bin_triangles(buffer, &soupMesh, nullptr, {1, 1}, &list), LIST_FULL, "lack room");
    CHECK(list.count == 10 && storage[10 * 9] == 7.0f);

    const MocScissor rightHalf = {160, 0, 5000, 5000}, reversed = {100, 100, 0, 0};
    OK(moc_buffer_render_triangle_list(buffer, &list, &reversed));
    CHECK(Hash(buffer) == Hash(Buffer(320, 200)));
    OK(moc_buffer_render_triangle_list(buffer, &list, &rightHalf));
    CHECK(Ask(buffer, {0.01f, -1, 1, 1, 2}) == MOC_VISIBILITY_OCCLUDED);
    CHECK(Ask(buffer, {-0.01f, -1, 1, 1, 2}) == MOC_VISIBILITY_VISIBLE);
    OK(moc_buffer_render_triangle_list(buffer, &list, nullptr));
    CHECK(Ask(buffer, behindScreen) == MOC_VISIBILITY_OCCLUDED);

    list.count = 11;
    FAILS(moc_buffer_render_triangle_list(buffer, &list, nullptr), INVALID_ARGUMENT, "capacity of 10");
    list = {10, 0, nullptr};
    FAILS(moc_buffer_bin_triangles(buffer, &screen, nullptr, {1, 1}, &list), NULL_POINTER, "triangles");
}

TEST(ThePoolMatchesOneThreadAndGuardsItsBuffer) {
    for (const uint32_t workers : {0u, 3u}) {
        Buffer buffer(1000, 564);
        Pool pool;
        OK(moc_pool_create(workers, nullptr, &pool.handle));
        OK(moc_pool_wake(pool));
        FAILS(moc_pool_clear(pool), INVALID_STATE, "no buffer");
        OK(moc_pool_set_buffer(pool, buffer));
        OK(moc_pool_wake(pool));
        OK(moc_pool_render_triangles(pool, &screen, nullptr));
        OK(moc_pool_clear(pool));
        OK(moc_pool_render_triangles(pool, &soupMesh, nullptr));

        uint64_t hash;
        MocVisibility answer;
        CHECK(Ask(buffer, behindScreen) == MOC_VISIBILITY_VISIBLE);
        OK(moc_buffer_test_triangles(buffer, &screen, nullptr, &answer));
        CHECK(answer == MOC_VISIBILITY_VISIBLE);
        FAILS(moc_buffer_content_hash(buffer, &hash), INVALID_STATE, "flushed");
        FAILS(moc_buffer_clear_bin(buffer, {1, 1}, 0), INVALID_STATE, "flushed");
        OK(moc_pool_flush(pool));
        CHECK(Hash(buffer) == HashOnOneThread(1000, 564));

        OK(moc_pool_render_triangles(pool, &screen, nullptr));
        OK(moc_buffer_resize(buffer, 1920, 1080));
        OK(moc_pool_render_triangles(pool, &soupMesh, nullptr));
        OK(moc_buffer_flush(buffer));
        CHECK(Hash(buffer) == HashOnOneThread(1920, 1080));
    }
    Pool pool;
    FAILS(moc_pool_create(256, nullptr, &pool.handle), TOO_MANY, "255 workers");
}

TEST(APoolAndItsBufferPartInAnyOrder) {
    Buffer first(640, 360), second(640, 360);
    Pool pool, rival;
    OK(moc_pool_create(2, nullptr, &pool.handle));
    OK(moc_pool_create(1, nullptr, &rival.handle));
    const auto queue = [](MocPool *by, MocBuffer *into) {
        OK(moc_buffer_clear(into));
        OK(moc_pool_set_buffer(by, into));
        OK(moc_pool_render_triangles(by, &soupMesh, nullptr));
    };
    const uint64_t expected = HashOnOneThread(640, 360);

    queue(pool, first);
    queue(pool, second);
    CHECK(Hash(first) == expected);
    OK(moc_pool_set_buffer(rival, second));
    CHECK(Hash(second) == expected);
    FAILS(moc_pool_clear(pool), INVALID_STATE, "no buffer");

    queue(rival, second);
    second.Reset();
    FAILS(moc_pool_clear(rival), INVALID_STATE, "no buffer");
    OK(moc_pool_flush(rival));

    queue(pool, first);
    pool.Reset();
    CHECK(Hash(first) == expected);
}

TEST(ThePoolsListsUseTheHostsAllocatorAndAWorkersFailureReachesTheFlush) {
    Heap heap;
    MocPoolOptions options = moc_pool_default_options();
    options.grid = {8, 8};
    options.allocator = heap.Callbacks();
    Pool pool;
    heap.allowed = 1;
    FAILS(moc_pool_create(1, &options, &pool.handle), OUT_OF_MEMORY, "no memory");
    heap.allowed = 100;
    OK(moc_pool_create(1, &options, &pool.handle));
    CHECK(heap.blocks > 0);

    // Each triangle is copied to every bin, which is more than the lists have reserved.
    std::vector<uint32_t> indices;
    for (uint32_t at = 0; at < 3 * 1500; ++at) indices.push_back(at % 3);
    const MocMesh screens = {screen.vertices, indices.data(), 1500, MOC_INDEX_TYPE_U32};
    Buffer buffer(256, 128);
    OK(moc_pool_set_buffer(pool, buffer));
    heap.allowed = 0;
    OK(moc_pool_render_triangles(pool, &screens, nullptr));
    FAILS(moc_pool_flush(pool), OUT_OF_MEMORY, "no memory");

    heap.allowed = 100;
    OK(moc_pool_clear(pool));
    OK(moc_pool_render_triangles(pool, &screens, nullptr));
    OK(moc_pool_flush(pool));
    CHECK(Ask(buffer, behindScreen) == MOC_VISIBILITY_OCCLUDED);
    pool.Reset();
    CHECK(heap.blocks == 0);
}

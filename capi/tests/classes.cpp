// The C++ classes. This is built twice, with opposite switches.

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "edge.h"
#include "support.h"

static std::atomic<MocStatus> reported{MOC_STATUS_OK};
#define MOC_REPORT_ERROR(status, message) reported = status

#include "CullingThreadpool.h"

using Moc = MaskedOcclusionCulling;

namespace {

struct Culler : Owned<Moc, Moc::Destroy> {
    Culler(unsigned int width, unsigned int height) {
        handle = Moc::Create();
        handle->SetResolution(width, height);
        handle->SetNearClipPlane(0.5f);
    }
    ~Culler() { CHECK(reported == MOC_STATUS_OK); }
    Moc *operator->() const { return handle; }
    uint64_t Bits() const { return Hash(handle->GetHandle()); }
};

const Soup soup(4000, 3);
const float *const vertices = soup.vertices.data();
const unsigned int *const indices = soup.indices.data();

// Counter-clockwise at w = 2, over the upper left corner.
const float corner[] = {-2, 0, 0, 2, 0, 2, 0, 2, -2, 2, 0, 2};

// What the C interface draws with the settings that the switches and the default arguments stand for.
uint64_t ExpectedBits(unsigned int width, unsigned int height) {
    MocBufferOptions options = {};
    options.near_w = 0.5f;
    options.merge = QUICK_MASK ? MOC_MERGE_QUICK : MOC_MERGE_ACCURATE;
    options.row_order = USE_D3D ? MOC_ROW_ORDER_TOP_FIRST : MOC_ROW_ORDER_BOTTOM_FIRST;
    Buffer buffer(width, height, options);
    const MocMesh mesh = soup.Mesh();
    const MocDraw draw = {{}, {}, false, false, MOC_BACKFACE_CLOCKWISE, 0, {}};
    OK(moc_buffer_render_triangles(buffer, &mesh, &draw, nullptr));
    return Hash(buffer);
}

bool Reported(MocStatus status) { return reported.exchange(MOC_STATUS_OK) == status; }

// The answers at the wall's edge, from the buffer or from a pool. Rectangles and meshes must agree.
template <class Target> std::string EdgeAnswers(Target &target) {
    const std::string rects = edge::Answers([&](MocRect rect) {
        const auto [left, bottom, right, top, w] = rect;
        return target.TestRect(left, bottom, right, top, w);
    });
    CHECK(rects == edge::Answers([&](MocRect rect) {
        return target.TestTriangles(edge::Corners(rect).data(), edge::indices, 2);
    }));
    return rects;
}

const std::string edgeByDefault = MOC_BUFFER_IS_SCREEN ? edge::exact : edge::bySubtile;

} // namespace

TEST(DefaultsAndSwitchesReachTheLibrary) {
    Culler moc(640, 360);
    CHECK(moc->RenderTriangles(vertices, indices, soup.count) == Moc::VISIBLE && moc.Bits() == ExpectedBits(640, 360));
    CHECK(moc->RenderTriangles(corner, indices, 1, nullptr, Moc::BACKFACE_CCW) == Moc::VIEW_CULLED);
    CHECK(moc->TestTriangles(corner, indices, 1) == Moc::VISIBLE && moc->TestRect(2, 2, 3, 3, 9) == Moc::VIEW_CULLED);
    CHECK(moc->GetNearClipPlane() == 0.5f && (USE_AVX512 || moc->GetImplementation() != Moc::AVX512));

    const Moc::OcclusionCullingStatistics counts = moc->GetStatistics();
    CHECK(counts.mOccluders.mNumProcessedTriangles == ENABLE_STATS * (soup.count + 1));
    CHECK(counts.mOccludees.mNumProcessedRectangles == ENABLE_STATS);
    moc->ClearBuffer();
    CHECK(moc->GetStatistics().mOccluders.mNumProcessedTriangles == 0);

    Moc *oldest = Moc::Create(Moc::SSE2);
    CHECK(oldest->GetImplementation() == Moc::SSE2);
    Moc::Destroy(oldest);
}

TEST(DepthsComeInTheOrderOfTheRowsOrFlipped) {
    Culler moc(40, 21), other(40, 21);
    other->RenderTriangles(corner, indices, 1);
    moc->MergeBuffer(other);
    std::vector<float> depths(40 * 21), flipped(40 * 21);
    moc->ComputePixelDepthBuffer(depths.data(), false);
    moc->ComputePixelDepthBuffer(flipped.data(), true);
    CHECK(depths[USE_D3D ? 0 : 40 * 20] > 0.49f && depths[USE_D3D ? 40 * 20 : 0] == -1);
    for (size_t at = 0; at < depths.size(); ++at) CHECK(flipped[at] == depths[(20 - at / 40) * 40 + at % 40]);
}

TEST(AMatrixAndTransformVerticesGiveTheSameBits) {
    const float matrix[16] = {0.9f, 0.1f, 0, 0, -0.1f, 1.1f, 0, 0, 0, 0, 1, 1.2f, 1, 2, 0, 0.3f};
    const Moc::VertexLayout layout(16, 4, 12);
    std::vector<float> clip(soup.vertices.size());
    Moc::TransformVertices(matrix, vertices, clip.data(), 3 * unsigned(soup.count), layout);
    Culler direct(320, 200), transformed(320, 200), pooled(320, 200);
    direct->RenderTriangles(vertices, indices, soup.count, matrix);
    transformed->RenderTriangles(clip.data(), indices, soup.count);
    CHECK(direct.Bits() == transformed.Bits() && direct.Bits() != ExpectedBits(320, 200));

    std::vector<float> inPlace = soup.vertices;
    Moc::TransformVertices(matrix, inPlace.data(), inPlace.data(), 3 * unsigned(soup.count), layout);
    CHECK(inPlace == clip);
    Moc::TransformVertices(matrix, vertices, nullptr, 3);
    CHECK(Reported(MOC_STATUS_NULL_POINTER));

    CullingThreadpool pool(1, 2, 2);
    pool.SetBuffer(pooled);
    pool.SetMatrix(matrix);
    pool.RenderTriangles(vertices, indices, soup.count);
    pool.SetMatrix();
    pool.Flush();
    CHECK(pooled.Bits() == direct.Bits());
}

TEST(TheCallersListsMatchOneThreadOnAnyGrid) {
    // Bins of 264 rows begin in the middle of a block, bins of 8 share one, and at 64 by 20 all but one are empty.
    const unsigned int cases[][4] = {
        {1920, 1080, 4, 4}, {1000, 564, 3, 5}, {96, 100, 3, 12}, {64, 20, 3, 3}, {8, 4, 1, 1}};
    for (const auto &sizes : cases) {
        const unsigned int width = sizes[0], height = sizes[1], columns = sizes[2], rows = sizes[3];
        const unsigned int bins = columns * rows, capacity = unsigned(soup.count), half = capacity / 2;
        Culler moc(width, height);
        std::vector<float> storage(2 * bins * capacity * 9);
        std::vector<Moc::TriList> lists;
        for (unsigned int at = 0; at < 2 * bins; ++at) lists.push_back({capacity, 0, &storage[at * capacity * 9]});
        OnThreads(2, [&](unsigned int job) {
            const unsigned int *own = indices + 3 * half * job;
            moc->BinTriangles(vertices, own, 100, &lists[job * bins], columns, rows);
            moc->BinTriangles(vertices, own + 300, int(half) - 100, &lists[job * bins], columns, rows);
        });

        unsigned int binWidth, binHeight;
        moc->ComputeBinWidthHeight(columns, rows, binWidth, binHeight);
        CHECK(binWidth == width / columns / 32 * 32 && binHeight == height / rows / 8 * 8);
        OnThreads(bins, [&](unsigned int bin) {
            const unsigned int x = bin % columns, y = bin / columns;
            const Moc::ScissorRect scissor(int(x * binWidth), int(y * binHeight),
                                           int(x + 1 == columns ? width : (x + 1) * binWidth),
                                           int(y + 1 == rows ? height : (y + 1) * binHeight));
            moc->RenderTrilist(lists[bin], &scissor);
            moc->RenderTrilist(lists[bins + bin], &scissor);
        });
        CHECK(moc.Bits() == ExpectedBits(width, height));
    }
}

TEST(AnUnsetCapacityIsReportedByItsName) {
    Culler moc(64, 64);
    float storage[9] = {};
    Moc::TriList list = {0, 0, storage};
    const char *cause = "a capacity of 0 (TriList::mNumTriangles";
    moc->BinTriangles(corner, indices, 1, &list, 1, 1);
    CHECK(Reported(MOC_STATUS_LIST_FULL) && std::strstr(moc_last_error(), cause));
    CHECK(list.mTriIdx == 0 && std::count(storage, storage + 9, 0.0f) == 9);

    list.mNumTriangles = 1;
    moc->BinTriangles(corner, indices, 1, &list, 1, 1);
    moc->RenderTrilist({0, list.mTriIdx, storage}, nullptr);
    CHECK(Reported(MOC_STATUS_INVALID_ARGUMENT) && std::strstr(moc_last_error(), cause));
    CHECK(moc->TestRect(-1, 0.8f, -0.8f, 1, 9) == Moc::VISIBLE);
    moc->RenderTrilist(list, nullptr);
    CHECK(moc->TestRect(-1, 0.8f, -0.8f, 1, 9) == Moc::OCCLUDED);
}

TEST(ThePoolLetsGoOfVerticesAfterMaxJobs) {
    // Without workers, nothing is drawn until the pool decides that it must be.
    for (const unsigned int workers : {0u, 2u}) {
        const int maxJobs = 3, perDraw = 100;
        Culler moc(8, 4);
        CullingThreadpool pool(workers, 2, workers, maxJobs);
        pool.SetBuffer(moc);
        pool.SetResolution(640, 360);
        pool.WakeThreads();
        pool.RenderTriangles(corner, indices, 1);
        pool.ClearBuffer();
        float rotating[maxJobs + 1][perDraw * 12];
        for (int draw = 0; draw < soup.count / perDraw; ++draw) {
            float *slot = rotating[draw % (maxJobs + 1)];
            std::copy_n(vertices + draw * perDraw * 12, perDraw * 12, slot);
            pool.RenderTriangles(slot, indices, perDraw);
            CHECK(pool.TestRect(-1, -1, 1, 1, 0.6f) == Moc::VISIBLE);
        }
        pool.Flush();
        pool.SuspendThreads();
        CHECK(moc.Bits() == ExpectedBits(640, 360));

        const float planes[] = {-3.8f, -3, -3.8f, 3, 3.8f, 3.8f, 4, 4, 4};
        pool.RenderTriangles(corner, indices, 1);
        pool.SetVertexLayout(Moc::VertexLayout(4, 12, 24));
        pool.SetNearClipPlane(1);
        CHECK(pool.TestTriangles(planes, indices, 1) == Moc::OCCLUDED && moc->GetNearClipPlane() == 1);
        moc.Reset();
    }
}

TEST(TwoPoolsCanTakeTurnsOnOneBuffer) {
    Culler moc(640, 360);
    CullingThreadpool first(1, 1, 2), second(1, 2, 1);
    first.SetBuffer(moc);
    second.SetBuffer(moc);
    first.RenderTriangles(vertices, indices, soup.count / 2);
    second.RenderTriangles(vertices, indices + 3 * (soup.count / 2), soup.count / 2);
    second.Flush();
    CHECK(moc.Bits() == ExpectedBits(640, 360));
}

TEST(MistakesAreReportedAndHideNothing) {
    Culler moc(64, 64);
    moc->RenderTriangles(corner, indices, 1);
    CHECK(moc->TestRect(-1, 0.8f, -0.8f, 1, 9) == Moc::OCCLUDED);
    CHECK(moc->TestTriangles(nullptr, indices, 1) == Moc::VISIBLE && Reported(MOC_STATUS_NULL_POINTER));
    moc->RenderTriangles(corner, indices, 1, nullptr, Moc::BACKFACE_CW, Moc::CLIP_PLANE_ALL,
                         Moc::VertexLayout(0, 4, 12));
    CHECK(Reported(MOC_STATUS_INVALID_ARGUMENT));

    moc->SetResolution(9000, 4);
    unsigned int width, height;
    moc->GetResolution(width, height);
    CHECK(Reported(MOC_STATUS_INVALID_ARGUMENT) && width == 0 && height == 0);
    moc->RenderTriangles(corner, indices, 1);
    CHECK(Reported(MOC_STATUS_INVALID_STATE) && moc->TestRect(-1, 0.8f, -0.8f, 1, 9) == Moc::VISIBLE);
    CHECK(CullingThreadpool(0, 1, 1).TestRect(0, 0, 1, 1, 9) == Moc::VISIBLE && Reported(MOC_STATUS_INVALID_STATE));
}

TEST(OnAKnownScreenTheWorkingLayerHidesButNothingThatIsNotFiniteDoes) {
    Culler moc(64, 64);
    moc->SetScreen(64, 64);
    // Six of the first subtile's eight columns.
    const float strip[] = {-9, 0, 0, 2, -1.625f, -9, 0, 2, -1.625f, 9, 0, 2};
    moc->RenderTriangles(strip, indices, 1);
    CHECK(moc->TestRect(-0.97f, -0.5f, -0.88f, 0.5f, 9) == Moc::OCCLUDED);
    CHECK(moc->TestRect(-0.97f, -0.5f, -0.78f, 0.5f, 9) == Moc::VISIBLE);

    const uint64_t before = moc.Bits();
    for (const float bad : {NAN, INFINITY, -INFINITY}) {
        for (const int at : {0, 1, 3}) {
            float behind[] = {-8.7f, -4, 0, 9, -8, -4, 0, 9, -8.7f, 4, 0, 9};
            CHECK(moc->TestTriangles(behind, indices, 1) == Moc::OCCLUDED);
            behind[at] = bad;
            CHECK(moc->TestTriangles(behind, indices, 1) == Moc::VISIBLE);
            CHECK(moc->RenderTriangles(behind, indices, 1) == Moc::VIEW_CULLED && moc.Bits() == before);
        }
        CHECK(moc->TestRect(-0.97f, -0.5f, -0.88f, 0.5f, bad) == Moc::VISIBLE);
    }
}

TEST(QueriesAreCautiousUntilTheSwitchOrSetScreenGivesTheScreen) {
    Culler moc(edge::side, edge::side);
    moc->RenderTriangles(edge::wall.data(), edge::indices, 2);
    CHECK(EdgeAnswers(*moc.handle) == edgeByDefault);
    moc->SetScreen(0, 1080);
    CHECK(Reported(MOC_STATUS_INVALID_ARGUMENT) && EdgeAnswers(*moc.handle) == edgeByDefault);
    moc->SetScreen(1920, 1080, -1);
    CHECK(Reported(MOC_STATUS_INVALID_ARGUMENT) && EdgeAnswers(*moc.handle) == edgeByDefault);

    moc->SetScreen(1000, 1000);
    CHECK(EdgeAnswers(*moc.handle) == edge::grown);
    moc->SetScreen(edge::side, edge::side);
    CHECK(EdgeAnswers(*moc.handle) == edge::exact);
    moc->SetScreen(edge::side, edge::side, 0.5f);
    CHECK(EdgeAnswers(*moc.handle) == edge::grown);
    moc->SetScreen(0, 0);
    CHECK(EdgeAnswers(*moc.handle) == edge::exact);
    moc->SetScreen(edge::side, edge::side, 0, true);
    CHECK(EdgeAnswers(*moc.handle) == edge::grown);
}

TEST(AMergeKeepsTheBuffersOwnScreen) {
    Culler moc(edge::side, edge::side), other(edge::side, edge::side);
    moc->SetScreen(1000, 1000);
    other->RenderTriangles(edge::wall.data(), edge::indices, 2);
    moc->MergeBuffer(other);
    CHECK(EdgeAnswers(*moc.handle) == edge::grown && EdgeAnswers(*other.handle) == edgeByDefault);
}

TEST(ThePoolAnswersForItsBuffersScreenBeforeAndAfterAFlush) {
    for (const unsigned int workers : {0u, 2u}) {
        Culler moc(8, 4);
        CullingThreadpool pool(workers, 1, 2);
        pool.SetBuffer(moc);
        const auto checkFrame = [&](const std::string &expected) {
            pool.SetResolution(edge::side, edge::side);
            pool.RenderTriangles(edge::wall.data(), edge::indices, 2);
            pool.Flush();
            CHECK(EdgeAnswers(pool) == expected);
            // With this draw queued, the queries read the wall from the two bins.
            pool.RenderTriangles(corner, indices, 1);
            CHECK(EdgeAnswers(pool) == expected);
        };
        checkFrame(edgeByDefault);
        moc->SetScreen(1000, 1000);
        checkFrame(edge::grown);
        moc->SetScreen(edge::side, edge::side);
        checkFrame(edge::exact);
    }
}

TEST(CreateUsesTheHostsCallbacks) {
    static Heap heap;
    const Moc::pfnAlignedAlloc allocate = [](size_t alignment, size_t size) { return heap.Allocate(alignment, size); };
    const Moc::pfnAlignedFree release = [](void *block) { heap.Free(block); };
    Moc *moc = Moc::Create(Moc::AVX2, allocate, release);
    moc->SetResolution(1920, 1080);
    Moc::pfnAlignedAlloc givenAllocate;
    Moc::pfnAlignedFree givenRelease;
    moc->GetAllocFreeCallback(givenAllocate, givenRelease);
    CHECK(heap.bytes >= 1920 * 1080 / 32 * 12 && givenAllocate == allocate && givenRelease == release);
    Moc::Destroy(moc);
    for (int allowed = 0; allowed < 3; ++allowed) {
        heap.allowed = allowed;
        CHECK(Moc::Create(Moc::AVX2, allocate, release) == nullptr && Reported(MOC_STATUS_OUT_OF_MEMORY));
    }
    CHECK(heap.blocks == 0);
}

TEST(TheRecorderHoldsEachWayOfDrawingOnce) {
    const char *path = USE_D3D ? "classes.mocrec" : "classes_switched.mocrec";
    Culler moc(64, 64);
    CHECK(!moc->RecorderStart("no/such/folder.mocrec") && Reported(MOC_STATUS_SYSTEM));
    const auto recordedBytes = [&](auto calls) {
        CHECK(moc->RecorderStart(path) && !moc->RecorderStart(path));
        calls();
        moc->RecorderStop();
        return FileSize(path);
    };
    const long oneDraw = recordedBytes([&] { moc->RenderTriangles(corner, indices, 1); });
    CHECK(oneDraw > recordedBytes([] {}));
    CHECK(oneDraw == recordedBytes([&] {
        float storage[9];
        Moc::TriList list = {1, 0, storage};
        moc->BinTriangles(corner, indices, 1, &list, 1, 1);
        moc->RecordRenderTriangles(corner, indices, 1);
        moc->RenderTrilist(list, nullptr);
    }));
    CHECK(oneDraw == recordedBytes([&] {
        CullingThreadpool pool(1, 1, 1);
        pool.SetBuffer(moc);
        pool.RenderTriangles(corner, indices, 1);
        pool.SetResolution(32, 32);
    }));
    std::remove(path);
}

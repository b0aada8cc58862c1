// A C++11 program written against 0.1.0. It uses every member and macro of that release's two C++ headers.
// Every later release must compile and pass it, so never edit this file.

#include <cstdio>
#include <cstdlib>
#include <vector>

static int reportedErrors;
#define MOC_REPORT_ERROR(status, message) (reportedErrors += (status) != MOC_STATUS_OK && *(message))

#include "CullingThreadpool.h"

static void Check(bool holds, const char *text, int line) {
    if (holds) return;
    std::fprintf(stderr, "line %d: %s\n", line, text);
    std::exit(EXIT_FAILURE);
}

#define CHECK(condition) ::Check(condition, #condition, __LINE__)

typedef MaskedOcclusionCulling Moc;

static_assert(QUICK_MASK && USE_D3D && USE_AVX512 && !ENABLE_STATS, "the switches' defaults");
static_assert(PRECISE_COVERAGE && CLIPPING_PRESERVES_ORDER && !MOC_RECORDER_ENABLE, "the macros that code may test");
static_assert(Moc::SSE2 == 0 && Moc::SSE41 == 1 && Moc::AVX2 == 2 && Moc::AVX512 == 3, "Implementation");
static_assert(Moc::BACKFACE_NONE == 0 && Moc::BACKFACE_CW == 1 && Moc::BACKFACE_CCW == 2, "BackfaceWinding");
static_assert(Moc::VISIBLE == 0 && Moc::OCCLUDED == 1 && Moc::VIEW_CULLED == 3, "CullingResult");
static_assert(Moc::CLIP_PLANE_NONE == 0 && Moc::CLIP_PLANE_NEAR == 1 && Moc::CLIP_PLANE_LEFT == 2 &&
                  Moc::CLIP_PLANE_RIGHT == 4 && Moc::CLIP_PLANE_BOTTOM == 8 && Moc::CLIP_PLANE_TOP == 16 &&
                  Moc::CLIP_PLANE_SIDES == 30 && Moc::CLIP_PLANE_ALL == 31,
              "ClipPlanes");

// A wall at w = 10 over the middle of the screen and a prop behind it, in clip space and then before the matrix.
static const float WALL[] = {-5, -5, 0, 10, 5, -5, 0, 10, 5, 5, 0, 10, -5, 5, 0, 10};
static const float PROP[] = {-2, -2, 0, 20, 2, -2, 0, 20, 0, 2, 0, 20};
static const float MODEL_WALL[] = {-5, -5, -10, 5, -5, -10, 5, 5, -10, -5, 5, -10};
static const float MODEL_PROP[] = {-2, -2, -20, 2, -2, -20, 0, 2, -20};
static const float MATRIX[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0};
static const unsigned int INDICES[] = {0, 1, 2, 0, 2, 3};
static const unsigned int WIDTH = 256, HEIGHT = 128;

template <typename Queried> static bool HidesTheMiddle(Queried &queried) {
    return queried.TestRect(-0.1f, -0.1f, 0.1f, 0.1f, 20) == Moc::OCCLUDED;
}

// Overrides every virtual method, and passes each on to a real buffer.
class Forwarder : public Moc {
public:
    explicit Forwarder(Moc *target) : mTarget(target) { CHECK(mAlignedAllocCallback && mAlignedFreeCallback); }
    ~Forwarder() override { Destroy(mTarget); }

    void SetResolution(unsigned int width, unsigned int height) override { mTarget->SetResolution(width, height); }
    void GetResolution(unsigned int &width, unsigned int &height) const override {
        mTarget->GetResolution(width, height);
    }
    void ComputeBinWidthHeight(unsigned int columns, unsigned int rows, unsigned int &width,
                               unsigned int &height) override {
        mTarget->ComputeBinWidthHeight(columns, rows, width, height);
    }
    void SetNearClipPlane(float nearW) override { mTarget->SetNearClipPlane(nearW); }
    float GetNearClipPlane() const override { return mTarget->GetNearClipPlane(); }
    void ClearBuffer() override { mTarget->ClearBuffer(); }
    void MergeBuffer(Moc *other) override { mTarget->MergeBuffer(other); }
    CullingResult RenderTriangles(const float *vertices, const unsigned int *indices, int count, const float *matrix,
                                  BackfaceWinding backface, ClipPlanes planes, const VertexLayout &layout) override {
        return mTarget->RenderTriangles(vertices, indices, count, matrix, backface, planes, layout);
    }
    CullingResult TestRect(float xMin, float yMin, float xMax, float yMax, float nearestW) const override {
        return mTarget->TestRect(xMin, yMin, xMax, yMax, nearestW);
    }
    CullingResult TestTriangles(const float *vertices, const unsigned int *indices, int count, const float *matrix,
                                BackfaceWinding backface, ClipPlanes planes, const VertexLayout &layout) override {
        return mTarget->TestTriangles(vertices, indices, count, matrix, backface, planes, layout);
    }
    void BinTriangles(const float *vertices, const unsigned int *indices, int count, TriList *lists,
                      unsigned int columns, unsigned int rows, const float *matrix, BackfaceWinding backface,
                      ClipPlanes planes, const VertexLayout &layout) override {
        mTarget->BinTriangles(vertices, indices, count, lists, columns, rows, matrix, backface, planes, layout);
    }
    void RenderTrilist(const TriList &list, const ScissorRect *scissor) override {
        mTarget->RenderTrilist(list, scissor);
    }
    void ComputePixelDepthBuffer(float *depths, bool flipY) override {
        mTarget->ComputePixelDepthBuffer(depths, flipY);
    }
    OcclusionCullingStatistics GetStatistics() override { return mTarget->GetStatistics(); }
    Implementation GetImplementation() override { return mTarget->GetImplementation(); }

private:
    Moc *mTarget;
};

// Names all that a subclass of the pool can.
class OpenPool : public CullingThreadpool {
public:
    OpenPool() : CullingThreadpool(1, 2, 2) {}

    using CullingThreadpool::BackfaceWinding;
    using CullingThreadpool::ClipPlanes;
    using CullingThreadpool::CullingResult;
    using CullingThreadpool::mMOC;
    using CullingThreadpool::ScissorRect;
    using CullingThreadpool::TriList;
    using CullingThreadpool::VertexLayout;
};

// Each struct is filled by position and read by name, so a field that moves or is renamed fails.
static void Fields() {
    Moc::VertexLayout layout;
    layout = Moc::VertexLayout(1, 2, 3);
    CHECK(layout.mStride == 1 && layout.mOffsetY == 2 && layout.mOffsetZ == 3 && layout.mOffsetW == 3);
    Moc::ScissorRect scissor;
    scissor = Moc::ScissorRect(1, 2, 3, 4);
    CHECK(scissor.mMinX == 1 && scissor.mMinY == 2 && scissor.mMaxX == 3 && scissor.mMaxY == 4);
    const Moc::TriList list = {1, 2, nullptr};
    CHECK(list.mNumTriangles == 1 && list.mTriIdx == 2 && !list.mPtr);
    const Moc::OcclusionCullingStatistics counts = {{1, 2, 3, 4, 5}, {6, 7, 8, 9}};
    CHECK(counts.mOccluders.mNumProcessedTriangles == 1 && counts.mOccluders.mNumRasterizedTriangles == 2);
    CHECK(counts.mOccluders.mNumTilesTraversed == 3 && counts.mOccluders.mNumTilesUpdated == 4);
    CHECK(counts.mOccluders.mNumTilesMerged == 5 && counts.mOccludees.mNumProcessedRectangles == 6);
    CHECK(counts.mOccludees.mNumProcessedTriangles == 7 && counts.mOccludees.mNumRasterizedTriangles == 8);
    CHECK(counts.mOccludees.mNumTilesTraversed == 9);
}

static void DrawFrames(Moc &buffer) {
    unsigned int width, height;
    buffer.SetResolution(WIDTH, HEIGHT);
    buffer.GetResolution(width, height);
    buffer.SetNearClipPlane(1);
    CHECK(width == WIDTH && height == HEIGHT && buffer.GetNearClipPlane() == 1);

    buffer.ClearBuffer();
    CHECK(buffer.RenderTriangles(WALL, INDICES, 2) == Moc::VISIBLE && HidesTheMiddle(buffer));
    CHECK(buffer.TestRect(-0.1f, -0.1f, 0.1f, 0.1f, 5) == Moc::VISIBLE);
    CHECK(buffer.TestRect(2, 2, 3, 3, 20) == Moc::VIEW_CULLED);
    CHECK(buffer.TestTriangles(PROP, INDICES, 1) == Moc::OCCLUDED);
    CHECK(buffer.GetStatistics().mOccluders.mNumProcessedTriangles == 0);
    std::vector<float> depths(WIDTH * HEIGHT);
    buffer.ComputePixelDepthBuffer(depths.data(), true);
    CHECK(depths[0] == -1 && depths[HEIGHT / 2 * WIDTH + WIDTH / 2] > 0.09f);

    const Moc::VertexLayout packed(12, 4, 8);
    buffer.ClearBuffer();
    CHECK(!HidesTheMiddle(buffer));
    buffer.RenderTriangles(MODEL_WALL, INDICES, 2, MATRIX, Moc::BACKFACE_NONE, Moc::CLIP_PLANE_SIDES, packed);
    CHECK(buffer.TestTriangles(MODEL_PROP, INDICES, 1, MATRIX, Moc::BACKFACE_CW, Moc::CLIP_PLANE_ALL, packed) ==
          Moc::OCCLUDED);

    float triangles[2][8 * 9];
    Moc::TriList lists[] = {{8, 0, triangles[0]}, {8, 0, triangles[1]}};
    const Moc::ScissorRect left(0, 0, WIDTH / 2, HEIGHT), right(WIDTH / 2, 0, WIDTH, HEIGHT);
    buffer.ClearBuffer();
    buffer.ComputeBinWidthHeight(2, 1, width, height);
    buffer.BinTriangles(WALL, INDICES, 2, lists, 2, 1);
    buffer.RenderTrilist(lists[0], &left);
    buffer.RenderTrilist(lists[1], &right);
    CHECK(width == WIDTH / 2 && height == HEIGHT && HidesTheMiddle(buffer));
}

static void UseTheOtherMethods(Moc &buffer) {
    float clip[16];
    Moc::TransformVertices(MATRIX, MODEL_WALL, clip, 4);
    CHECK(clip[0] == -5 && clip[15] == 10);
    Moc::TransformVertices(MATRIX, MODEL_WALL, clip, 2, Moc::VertexLayout(24, 4, 8));
    CHECK(clip[4] == 5 && clip[5] == 5);

    const Moc &constant = buffer;
    CHECK(constant.RecorderStart("release_cpp.mocrec"));
    buffer.RecordRenderTriangles(WALL, INDICES, 2);
    buffer.RecordRenderTriangles(WALL, INDICES, 2, nullptr, Moc::CLIP_PLANE_ALL, Moc::BACKFACE_CW,
                                 Moc::VertexLayout(16, 4, 12), Moc::VISIBLE);
    constant.RecorderStop();
    CHECK(std::remove("release_cpp.mocrec") == 0);

    MocBufferInfo info;
    CHECK(moc_buffer_info(constant.GetHandle(), &info) == MOC_STATUS_OK && info.width == WIDTH);
}

static void DrawOnPools(Moc &buffer) {
    OpenPool open;
    open.SetBuffer(&buffer);
    CHECK(open.mMOC == &buffer);

    CullingThreadpool pool(1, 2, 2, 8);
    pool.SetBuffer(&buffer);
    pool.SetResolution(WIDTH, HEIGHT);
    pool.SetNearClipPlane(1);
    pool.WakeThreads();
    pool.ClearBuffer();
    CHECK(!HidesTheMiddle(pool));
    pool.SetMatrix(MATRIX);
    pool.SetVertexLayout(Moc::VertexLayout(12, 4, 8));
    pool.RenderTriangles(MODEL_WALL, INDICES, 2, Moc::BACKFACE_NONE, Moc::CLIP_PLANE_ALL);
    pool.Flush();
    CHECK(pool.TestTriangles(MODEL_PROP, INDICES, 1, Moc::BACKFACE_NONE, Moc::CLIP_PLANE_ALL) == Moc::OCCLUDED);

    pool.ClearBuffer();
    pool.SetMatrix();
    pool.SetVertexLayout();
    pool.RenderTriangles(WALL, INDICES, 2);
    std::vector<float> depths(WIDTH * HEIGHT);
    pool.ComputePixelDepthBuffer(depths.data(), false);
    CHECK(depths[0] == -1 && HidesTheMiddle(pool) && pool.TestTriangles(PROP, INDICES, 1) == Moc::OCCLUDED);
    pool.SuspendThreads();
}

// The pool's header brings these with it.
static_assert(sizeof(std::atomic<int>) + sizeof(std::condition_variable) + sizeof(std::mutex) + sizeof(std::thread) > 0,
              "the standard headers");

int main() {
    Fields();
    Moc *buffer = Moc::Create();
    CHECK(buffer != nullptr);
    DrawFrames(*buffer);
    UseTheOtherMethods(*buffer);
    DrawOnPools(*buffer);

    Moc::pfnAlignedAlloc allocate;
    Moc::pfnAlignedFree release;
    buffer->GetAllocFreeCallback(allocate, release);
    Forwarder forwarder(Moc::Create(Moc::SSE2, allocate, release));
    DrawFrames(forwarder);
    forwarder.ClearBuffer();
    forwarder.MergeBuffer(buffer);
    CHECK(HidesTheMiddle(forwarder) && forwarder.GetImplementation() == Moc::SSE2 && reportedErrors == 0);
    Moc::Destroy(buffer);

    buffer = Moc::Create(Moc::AVX2);
    buffer->SetResolution(1u << 30, 1);
    CHECK(reportedErrors == 1);
    Moc::Destroy(buffer);
    return EXIT_SUCCESS;
}

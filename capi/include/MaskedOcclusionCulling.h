// The class of Intel's Masked Occlusion Culling, by name and signature, over masked_occlusion.h.
// docs/migrating.md lists where it behaves differently. It needs C++11, and no exceptions or RTTI.
#pragma once

// Debug allocators define these two as macros, which would break the standard headers and the code below.
#pragma push_macro("new")
#pragma push_macro("delete")
#undef new
#undef delete

#include <cstddef>
#include <cstdio>
#include <cstring>
#include <new>

#include "masked_occlusion.h"

// Create reads these switches. Give them the same values in every file of a program.
#ifndef QUICK_MASK
#define QUICK_MASK 1 // 0 chooses the accurate merge.
#endif
#ifndef USE_D3D
#define USE_D3D 1 // 0 counts rows from the bottom, with OpenGL's rule for ties.
#endif
#ifndef USE_AVX512
#define USE_AVX512 1 // 0 stops at AVX2.
#endif
// An addition. By default queries are as cautious as Intel's, since the buffer may be smaller than the screen. If it
// has the screen's size, with no jitter or multisampling, 1 gives exact answers that cull more. See also SetScreen.
#ifndef MOC_BUFFER_IS_SCREEN
#define MOC_BUFFER_IS_SCREEN 0
#endif
#ifndef ENABLE_STATS
#define ENABLE_STATS 0
#endif

// These are defined for code that tests them. Coverage is always precise, clipping always keeps the order,
// and the recorder is always there.
#ifndef PRECISE_COVERAGE
#define PRECISE_COVERAGE 1
#endif
#ifndef CLIPPING_PRESERVES_ORDER
#define CLIPPING_PRESERVES_ORDER 1
#endif
#ifndef MOC_RECORDER_ENABLE
#define MOC_RECORDER_ENABLE 0
#endif

// The methods have no way to return an error. A draw that fails is skipped, a query that fails is VISIBLE,
// and either is told to this, on the thread that made the call.
#ifndef MOC_REPORT_ERROR
#define MOC_REPORT_ERROR(status, message) std::fprintf(stderr, "masked-occlusion: %s\n", message)
#endif

class MaskedOcclusionCulling {
public:
    typedef void *(*pfnAlignedAlloc)(size_t alignment, size_t size);
    typedef void (*pfnAlignedFree)(void *ptr);

    enum Implementation { SSE2 = 0, SSE41 = 1, AVX2 = 2, AVX512 = 3 };
    enum BackfaceWinding { BACKFACE_NONE = 0, BACKFACE_CW = 1, BACKFACE_CCW = 2 };
    enum CullingResult { VISIBLE = 0, OCCLUDED = 1, VIEW_CULLED = 3 };
    enum ClipPlanes {
        CLIP_PLANE_NONE = 0,
        CLIP_PLANE_NEAR = 1,
        CLIP_PLANE_LEFT = 2,
        CLIP_PLANE_RIGHT = 4,
        CLIP_PLANE_BOTTOM = 8,
        CLIP_PLANE_TOP = 16,
        CLIP_PLANE_SIDES = 30,
        CLIP_PLANE_ALL = 31
    };

    // In bytes, with offsets from a vertex's x. The third coordinate is z under a matrix, and w without.
    struct VertexLayout {
        int mStride, mOffsetY;
        union {
            int mOffsetZ, mOffsetW;
        };

        VertexLayout() {}
        VertexLayout(int stride, int y, int third) : mStride(stride), mOffsetY(y), mOffsetW(third) {}
    };

    // In pixels. The greatest column and row are not part of it.
    struct ScissorRect {
        int mMinX, mMinY, mMaxX, mMaxY;

        ScissorRect() {}
        ScissorRect(int x0, int y0, int x1, int y1) : mMinX(x0), mMinY(y0), mMaxX(x1), mMaxY(y1) {}
    };

    // mPtr has room for mNumTriangles triangles of nine floats, and holds mTriIdx of them. Unlike Intel's library,
    // this one reads mNumTriangles, so it must be set.
    struct TriList {
        unsigned int mNumTriangles, mTriIdx;
        float *mPtr;
    };

    // Tiles, and the rasterized triangles of queries, are not counted and stay 0.
    struct OcclusionCullingStatistics {
        struct {
            long long mNumProcessedTriangles, mNumRasterizedTriangles;
            long long mNumTilesTraversed, mNumTilesUpdated, mNumTilesMerged;
        } mOccluders;
        struct {
            long long mNumProcessedRectangles, mNumProcessedTriangles, mNumRasterizedTriangles, mNumTilesTraversed;
        } mOccludees;
    };

    // Takes the best instruction set that the CPU has, up to `limit`. Returns null if memory runs out.
    static MaskedOcclusionCulling *Create(Implementation limit = AVX512) { return Create(limit, nullptr, nullptr); }

    static MaskedOcclusionCulling *Create(Implementation limit, pfnAlignedAlloc allocate, pfnAlignedFree release) {
        if (!allocate || !release) {
            allocate = HeapAllocate;
            release = HeapFree;
        }
        void *memory = allocate(64, (sizeof(MaskedOcclusionCulling) + 63) / 64 * 64);
        if (!memory) {
            MOC_REPORT_ERROR(MOC_STATUS_OUT_OF_MEMORY, "the allocator gave no memory");
            return nullptr;
        }
        MaskedOcclusionCulling *self = ::new (memory) MaskedOcclusionCulling();
        self->mAlignedAllocCallback = allocate;
        self->mAlignedFreeCallback = release;

        MocBufferOptions options = MocBufferOptions();
        options.backend = BestBackend(limit);
        options.merge = QUICK_MASK ? MOC_MERGE_QUICK : MOC_MERGE_ACCURATE;
        options.row_order = USE_D3D ? MOC_ROW_ORDER_TOP_FIRST : MOC_ROW_ORDER_BOTTOM_FIRST;
        options.count_statistics = ENABLE_STATS != 0;
        options.allocator = MocAllocator{ForwardAllocate, ForwardFree, self};
        MocScreen screen = MocScreen();
        screen.is_unknown = !MOC_BUFFER_IS_SCREEN;
        if (Check(moc_buffer_create(1, 1, &options, &self->mBuffer)) &&
            Check(moc_buffer_set_screen(self->mBuffer, &screen))) {
            return self;
        }
        Destroy(self);
        return nullptr;
    }

    static void Destroy(MaskedOcclusionCulling *self) {
        if (!self) return;
        const pfnAlignedFree release = self->mAlignedFreeCallback;
        self->~MaskedOcclusionCulling();
        release(self);
    }

    // Each side is up to 8192. Until a size is set, or if it is refused, nothing is drawn and nothing is hidden.
    virtual void SetResolution(unsigned int width, unsigned int height) {
        if (width != mWidth || height != mHeight) RecorderStop();
        const bool hasPixels = width && height && Check(moc_buffer_resize(mBuffer, width, height));
        mWidth = hasPixels ? width : 0;
        mHeight = hasPixels ? height : 0;
        if (!hasPixels) Check(moc_buffer_resize(mBuffer, 1, 1));
    }

    virtual void GetResolution(unsigned int &width, unsigned int &height) const {
        width = mWidth;
        height = mHeight;
    }

    virtual void ComputeBinWidthHeight(unsigned int columns, unsigned int rows, unsigned int &width,
                                       unsigned int &height) {
        uint32_t size[2] = {0, 0};
        Check(moc_buffer_bin_size(mBuffer, MocGrid{columns, rows}, &size[0], &size[1]));
        width = size[0];
        height = size[1];
    }

    virtual void SetNearClipPlane(float nearW) {
        if (nearW != GetNearClipPlane()) RecorderStop();
        Check(moc_buffer_set_near(mBuffer, nearW));
    }

    virtual float GetNearClipPlane() const { return Info().near_w; }

    virtual void ClearBuffer() {
        Check(moc_buffer_clear(mBuffer));
        Check(moc_buffer_reset_statistics(mBuffer));
    }

    virtual void MergeBuffer(MaskedOcclusionCulling *other) {
        RecorderStop();
        MocBuffer *source = other ? other->mBuffer : nullptr;
        if (source) Check(moc_buffer_flush(source));
        Check(moc_buffer_merge(mBuffer, source));
    }

    virtual CullingResult RenderTriangles(const float *vertices, const unsigned int *indices, int triangleCount,
                                          const float *modelToClip = nullptr, BackfaceWinding backface = BACKFACE_CW,
                                          ClipPlanes planes = CLIP_PLANE_ALL,
                                          const VertexLayout &layout = VertexLayout(16, 4, 12)) {
        const Call call(vertices, indices, triangleCount, modelToClip, backface, planes, layout);
        MocVisibility result = MOC_VISIBILITY_VISIBLE;
        if (HasPixels()) Check(moc_buffer_render_triangles(mBuffer, &call.mesh, &call.draw, &result));
        return static_cast<CullingResult>(result);
    }

    virtual CullingResult TestRect(float xMin, float yMin, float xMax, float yMax, float nearestW) const {
        MocVisibility answer;
        Check(moc_buffer_test_rect_sides(mBuffer, xMin, yMin, xMax, yMax, nearestW, &answer));
        return static_cast<CullingResult>(answer);
    }

    virtual CullingResult TestTriangles(const float *vertices, const unsigned int *indices, int triangleCount,
                                        const float *modelToClip = nullptr, BackfaceWinding backface = BACKFACE_CW,
                                        ClipPlanes planes = CLIP_PLANE_ALL,
                                        const VertexLayout &layout = VertexLayout(16, 4, 12)) {
        const Call call(vertices, indices, triangleCount, modelToClip, backface, planes, layout);
        MocVisibility answer;
        Check(moc_buffer_test_triangles(mBuffer, &call.mesh, &call.draw, &answer));
        return static_cast<CullingResult>(answer);
    }

    virtual void BinTriangles(const float *vertices, const unsigned int *indices, int triangleCount, TriList *lists,
                              unsigned int columns, unsigned int rows, const float *modelToClip = nullptr,
                              BackfaceWinding backface = BACKFACE_CW, ClipPlanes planes = CLIP_PLANE_ALL,
                              const VertexLayout &layout = VertexLayout(16, 4, 12)) {
        static_assert(sizeof(TriList) == sizeof(MocTriangleList) &&
                          offsetof(TriList, mTriIdx) == offsetof(MocTriangleList, count) &&
                          offsetof(TriList, mPtr) == offsetof(MocTriangleList, triangles),
                      "the library fills the caller's array in place");
        const Call call(vertices, indices, triangleCount, modelToClip, backface, planes, layout);
        if (!HasPixels()) return;
        Check(moc_buffer_bin_triangles(mBuffer, &call.mesh, &call.draw, MocGrid{columns, rows},
                                       reinterpret_cast<MocTriangleList *>(lists)));
    }

    virtual void RenderTrilist(const TriList &list, const ScissorRect *scissor) {
        if (!HasPixels()) return;
        const MocTriangleList triangles = {list.mNumTriangles, list.mTriIdx, list.mPtr};
        MocScissor pixels = {0, 0, mWidth, mHeight};
        if (scissor) {
            pixels = MocScissor{NotNegative(scissor->mMinX), NotNegative(scissor->mMinY), NotNegative(scissor->mMaxX),
                                NotNegative(scissor->mMaxY)};
        }
        Check(moc_buffer_render_triangle_list(mBuffer, &triangles, &pixels));
    }

    virtual void ComputePixelDepthBuffer(float *depths, bool flipY) {
        const size_t width = mWidth, count = width * mHeight;
        Check(moc_buffer_flush(mBuffer));
        if (!count || !Check(moc_buffer_read_depth(mBuffer, depths, count))) return;
        for (size_t at = 0; at < count; ++at) {
            if (depths[at] == 0.0f) depths[at] = -1.0f; // What callers expect where there is no occluder.
        }
        for (float *top = depths, *bottom = depths + count - width; flipY && top < bottom; bottom -= width) {
            for (size_t x = 0; x < width; ++x, ++top) {
                const float depth = *top;
                *top = bottom[x];
                bottom[x] = depth;
            }
        }
    }

    virtual OcclusionCullingStatistics GetStatistics() {
        MocStatistics counts = MocStatistics();
        Check(moc_buffer_statistics(mBuffer, &counts));
        OcclusionCullingStatistics result = OcclusionCullingStatistics();
        result.mOccluders.mNumProcessedTriangles = static_cast<long long>(counts.triangles_submitted);
        result.mOccluders.mNumRasterizedTriangles = static_cast<long long>(counts.triangles_rasterized);
        result.mOccludees.mNumProcessedRectangles = static_cast<long long>(counts.rect_queries);
        result.mOccludees.mNumProcessedTriangles = static_cast<long long>(counts.triangles_tested);
        return result;
    }

    // Any other CPU's 128-bit code counts as SSE2.
    virtual Implementation GetImplementation() {
        const MocBackend used = Info().backend;
        if (used == MOC_BACKEND_AVX512) return AVX512;
        return used == MOC_BACKEND_AVX2 ? AVX2 : used == MOC_BACKEND_SSE41 ? SSE41 : SSE2;
    }

    static void TransformVertices(const float *modelToClip, const float *vertices, float *clip, unsigned int count,
                                  const VertexLayout &layout = VertexLayout(12, 4, 8)) {
        // Each run is read before it is written, so that vertices can be transformed in place.
        const size_t most = 128;
        float run[4 * most];
        MocVertices input = Vertices(vertices, 0, layout);
        for (size_t done = 0; done < count; done += most) {
            input.first = reinterpret_cast<const char *>(vertices) + done * input.stride;
            input.count = count - done < most ? count - done : most;
            if (!Check(moc_transform_vertices(modelToClip, &input, clip ? run : nullptr)) || !clip) return;
            std::memcpy(clip + 4 * done, run, 4 * sizeof(float) * input.count);
        }
    }

    void GetAllocFreeCallback(pfnAlignedAlloc &allocate, pfnAlignedFree &release) {
        allocate = mAlignedAllocCallback;
        release = mAlignedFreeCallback;
    }

    // Writes an empty recording at once, to find out whether it can. False if not, or if one is running.
    bool RecorderStart(const char *path) const {
        if (mRecordingPath || !Check(moc_buffer_start_recording(mBuffer)) || !SaveRecording(path)) return false;
        const size_t size = std::strlen(path) + 1;
        mRecordingPath = new (std::nothrow) char[size];
        if (!mRecordingPath) return false;
        std::memcpy(mRecordingPath, path, size);
        return Check(moc_buffer_start_recording(mBuffer));
    }

    void RecorderStop() const {
        if (!mRecordingPath) return;
        SaveRecording(mRecordingPath);
        delete[] mRecordingPath;
        mRecordingPath = nullptr;
    }

    // BinTriangles and the thread pool record their own draws, so doing it here would record each twice.
    void RecordRenderTriangles(const float *, const unsigned int *, int, const float * = nullptr,
                               ClipPlanes = CLIP_PLANE_ALL, BackfaceWinding = BACKFACE_CW,
                               const VertexLayout & = VertexLayout(16, 4, 12), CullingResult = VISIBLE) {}

    // An addition: the size that the GPU rasterizes at, the jitter in its pixels, and whether it is multisampled. Then
    // nothing is hidden that shows past an edge, or through an opening that is one buffer pixel wide and high.
    void SetScreen(unsigned int width, unsigned int height, float jitter = 0.0f, bool isMultisampled = false) {
        const MocScreen screen = {width, height, jitter, isMultisampled, false};
        Check(moc_buffer_set_screen(mBuffer, &screen));
    }

    // An addition: the buffer, for box queries, scenes and the rest of the C interface. Do not resize it there.
    // Destroy any MocBinLists made from it before this object, through which they allocate and free.
    MocBuffer *GetHandle() const { return mBuffer; }

protected:
    MaskedOcclusionCulling() {}
    virtual ~MaskedOcclusionCulling() {
        RecorderStop();
        moc_buffer_destroy(mBuffer);
    }

    pfnAlignedAlloc mAlignedAllocCallback = HeapAllocate;
    pfnAlignedFree mAlignedFreeCallback = HeapFree;

private:
    friend class CullingThreadpool;

    MaskedOcclusionCulling(const MaskedOcclusionCulling &) = delete;
    MaskedOcclusionCulling &operator=(const MaskedOcclusionCulling &) = delete;

    // The arguments of a draw or a mesh query, as the C interface takes them.
    struct Call {
        MocMesh mesh;
        MocDraw draw;

        Call(const float *vertices, const unsigned int *indices, int triangleCount, const float *modelToClip,
             BackfaceWinding backface, ClipPlanes planes, const VertexLayout &layout)
            : mesh{Vertices(vertices, 0, layout), indices, NotNegative(triangleCount), MOC_INDEX_TYPE_U32}, draw() {
            draw.has_matrix = modelToClip != nullptr;
            if (modelToClip) std::memcpy(draw.model_to_clip, modelToClip, sizeof draw.model_to_clip);
            draw.backface = static_cast<MocBackface>(backface);
            draw.uncrossed_planes = ~static_cast<uint32_t>(planes) & 31u;
        }
    };

    static MocVertices Vertices(const float *first, size_t count, const VertexLayout &layout) {
        // In C, a stride of 0 is the default. Here it is a mistake, so it becomes one that is refused.
        const size_t stride = layout.mStride > 0 ? static_cast<size_t>(layout.mStride) : 1;
        return MocVertices{first, count, stride, layout.mOffsetY, layout.mOffsetW};
    }

    static bool Check(MocStatus status) {
        if (status != MOC_STATUS_OK) {
            MOC_REPORT_ERROR(status, moc_last_error());
        }
        return status == MOC_STATUS_OK;
    }

    static uint32_t NotNegative(int number) { return number > 0 ? static_cast<uint32_t>(number) : 0; }

    static MocBackend BestBackend(Implementation limit) {
        const MocBackend ladder[] = {MOC_BACKEND_SSE2, MOC_BACKEND_SSE41, MOC_BACKEND_AVX2, MOC_BACKEND_AVX512};
        const int highest = USE_AVX512 ? AVX512 : AVX2;
        for (int rung = limit < highest ? static_cast<int>(limit) : highest; rung >= 0; --rung) {
            if (moc_backend_is_supported(ladder[rung])) return ladder[rung];
        }
        return MOC_BACKEND_BEST;
    }

    // C++11 has no aligned allocation, so the block's own address is kept just before the aligned part.
    static void *HeapAllocate(size_t alignment, size_t size) {
        if (alignment < sizeof(void *)) alignment = sizeof(void *);
        if (size + alignment < size) return nullptr;
        char *block = static_cast<char *>(::operator new(size + alignment, std::nothrow));
        if (!block) return nullptr;
        void *aligned = block + (alignment - reinterpret_cast<uintptr_t>(block) % alignment);
        static_cast<void **>(aligned)[-1] = block;
        return aligned;
    }

    static void HeapFree(void *aligned) {
        if (aligned) ::operator delete(static_cast<void **>(aligned)[-1]);
    }

    static void *ForwardAllocate(void *self, size_t alignment, size_t size) noexcept {
        return static_cast<MaskedOcclusionCulling *>(self)->mAlignedAllocCallback(alignment, size);
    }

    static void ForwardFree(void *self, void *block) noexcept {
        static_cast<MaskedOcclusionCulling *>(self)->mAlignedFreeCallback(block);
    }

    bool HasPixels() const {
        if (!mWidth) {
            MOC_REPORT_ERROR(MOC_STATUS_INVALID_STATE, "nothing can be drawn until SetResolution has given a size");
        }
        return mWidth != 0;
    }

    MocBufferInfo Info() const {
        MocBufferInfo info = MocBufferInfo();
        Check(moc_buffer_info(mBuffer, &info));
        return info;
    }

    bool SaveRecording(const char *path) const {
        MocRecording *recording = nullptr;
        const bool isSaved =
            Check(moc_buffer_stop_recording(mBuffer, &recording)) && Check(moc_recording_save(recording, path));
        moc_recording_destroy(recording);
        return isSaved;
    }

    MocBuffer *mBuffer = nullptr;
    unsigned int mWidth = 0, mHeight = 0;
    mutable char *mRecordingPath = nullptr;
};

#pragma pop_macro("delete")
#pragma pop_macro("new")

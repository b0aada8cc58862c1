// The thread pool of Intel's Masked Occlusion Culling, by name and signature, over masked_occlusion.h.
// docs/migrating.md lists where it behaves differently.
#pragma once

// Debug allocators define these two as macros, which would break the standard headers and the code below.
#pragma push_macro("new")
#pragma push_macro("delete")
#undef new
#undef delete

// Not used here. Code written for Intel's header gets them from it.
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "MaskedOcclusionCulling.h"

class CullingThreadpool {
    typedef MaskedOcclusionCulling Buffer;

protected:
    typedef Buffer::BackfaceWinding BackfaceWinding;
    typedef Buffer::ClipPlanes ClipPlanes;
    typedef Buffer::CullingResult CullingResult;
    typedef Buffer::ScissorRect ScissorRect;
    typedef Buffer::TriList TriList;
    typedef Buffer::VertexLayout VertexLayout;

public:
    // At most `maxJobs` draws are unfinished at a time. A grid that does not have 1 to 1024 bins is replaced
    // by one that suits the workers. If they cannot be started, each flush does all the work.
    CullingThreadpool(unsigned int workers, unsigned int columns, unsigned int rows, unsigned int maxJobs = 32)
        : mMaxJobs(maxJobs) {
        MocPoolOptions options = moc_pool_default_options();
        if (columns && rows && rows <= 1024 / columns) options.grid = MocGrid{columns, rows};
        if (!Buffer::Check(moc_pool_create(workers < 255 ? workers : 255, &options, &mPool))) {
            Buffer::Check(moc_pool_create(0, &options, &mPool));
        }
    }

    ~CullingThreadpool() { moc_pool_destroy(mPool); }

    CullingThreadpool(const CullingThreadpool &) = delete;
    CullingThreadpool &operator=(const CullingThreadpool &) = delete;

    // Only a hint, since a draw wakes them too.
    void WakeThreads() { Buffer::Check(moc_pool_wake(mPool)); }

    // There is nothing to do: workers fall asleep by themselves, 200 microseconds after their last job.
    void SuspendThreads() {}

    void Flush() {
        Buffer::Check(moc_pool_flush(mPool));
        mJobs = 0;
    }

    void SetBuffer(MaskedOcclusionCulling *buffer) {
        Flush();
        mMOC = buffer;
        Buffer::Check(moc_pool_set_buffer(mPool, buffer ? buffer->mBuffer : nullptr));
    }

    void SetResolution(unsigned int width, unsigned int height) {
        if (FlushedBuffer()) mMOC->SetResolution(width, height);
    }

    void SetNearClipPlane(float nearW) {
        if (FlushedBuffer()) mMOC->SetNearClipPlane(nearW);
    }

    // Copies the matrix for later draws and mesh queries. Null means that vertices are in clip space.
    void SetMatrix(const float *modelToClip = nullptr) {
        mHasMatrix = modelToClip != nullptr;
        if (modelToClip) std::memcpy(mMatrix, modelToClip, sizeof mMatrix);
    }

    void SetVertexLayout(const VertexLayout &layout = VertexLayout(16, 4, 12)) { mLayout = layout; }

    void ClearBuffer() {
        if (FlushedBuffer()) mMOC->ClearBuffer();
    }

    // Queues a draw. Its vertices and indices must stay until a flush, or until `maxJobs` more draws are queued.
    void RenderTriangles(const float *vertices, const unsigned int *indices, int triangleCount,
                         BackfaceWinding backface = Buffer::BACKFACE_CW, ClipPlanes planes = Buffer::CLIP_PLANE_ALL) {
        if (!HasBuffer() || !mMOC->HasPixels()) return;
        if (mJobs >= mMaxJobs) Flush();
        const Buffer::Call call(vertices, indices, triangleCount, Matrix(), backface, planes, mLayout);
        MocStatus status = moc_pool_render_triangles(mPool, &call.mesh, &call.draw);
        if (status == MOC_STATUS_INVALID_STATE) { // Another pool has taken the buffer since SetBuffer.
            SetBuffer(mMOC);
            status = moc_pool_render_triangles(mPool, &call.mesh, &call.draw);
        }
        if (Buffer::Check(status)) ++mJobs;
    }

    // Without a flush, a query sees only some of the queued draws, and so may be VISIBLE more often.
    CullingResult TestRect(float xMin, float yMin, float xMax, float yMax, float nearestW) {
        return HasBuffer() ? mMOC->TestRect(xMin, yMin, xMax, yMax, nearestW) : Buffer::VISIBLE;
    }

    CullingResult TestTriangles(const float *vertices, const unsigned int *indices, int triangleCount,
                                BackfaceWinding backface = Buffer::BACKFACE_CW,
                                ClipPlanes planes = Buffer::CLIP_PLANE_ALL) {
        if (!HasBuffer()) return Buffer::VISIBLE;
        return mMOC->TestTriangles(vertices, indices, triangleCount, Matrix(), backface, planes, mLayout);
    }

    void ComputePixelDepthBuffer(float *depths, bool flipY) {
        if (FlushedBuffer()) mMOC->ComputePixelDepthBuffer(depths, flipY);
    }

protected:
    MaskedOcclusionCulling *mMOC = nullptr;

private:
    bool HasBuffer() const {
        if (!mMOC) {
            MOC_REPORT_ERROR(MOC_STATUS_INVALID_STATE, "the pool has no buffer");
        }
        return mMOC != nullptr;
    }

    bool FlushedBuffer() {
        Flush();
        return HasBuffer();
    }

    const float *Matrix() const { return mHasMatrix ? mMatrix : nullptr; }

    MocPool *mPool = nullptr;
    unsigned int mMaxJobs, mJobs = 0;
    VertexLayout mLayout{16, 4, 12};
    bool mHasMatrix = false;
    float mMatrix[16] = {};
};

#pragma pop_macro("delete")
#pragma pop_macro("new")

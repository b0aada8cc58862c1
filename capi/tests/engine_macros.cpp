// The headers as an engine includes them: by way of Intel's folder, after windows.h, and under the macros of a debug
// allocator. No other header comes first that would hide a clash with those.

#include <stddef.h>
#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
#endif

struct Site {
    int line;
};
static int newLine = 0, deleteLine = 0;

void *operator new(size_t size, Site site) {
    newLine = site.line;
    return ::operator new(size);
}
void operator delete(void *block, Site) noexcept { ::operator delete(block); }

#ifdef __clang__
#pragma clang diagnostic ignored "-Wkeyword-macro"
#endif
#define new new (Site{__LINE__})
#define delete deleteLine = __LINE__, delete
#define malloc(size) NoSuchFunction(size)
#define free(block) NoSuchFunction(block)

#include <MaskedOcclusionCulling/MaskedOcclusionCulling.h>

#include <MaskedOcclusionCulling/CullingThreadpool.h>

int main() {
    const float wall[] = {-5, -5, 0, 10, 5, -5, 0, 10, 0, 5, 0, 10};
    const unsigned int indices[] = {0, 1, 2};
    MaskedOcclusionCulling *moc = MaskedOcclusionCulling::Create();
    moc->SetResolution(640, 360);

    // The engine's macros are back in force after the headers.
    const int expectedNewLine = __LINE__ + 1;
    CullingThreadpool *pool = new CullingThreadpool(1, 1, 1);
    pool->SetBuffer(moc);
    pool->RenderTriangles(wall, indices, 1);
    pool->Flush();
    const bool isHidden = pool->TestRect(-0.1f, -0.1f, 0.1f, 0.1f, 20) == MaskedOcclusionCulling::OCCLUDED;
    const int expectedDeleteLine = __LINE__ + 1;
    delete pool;

    MaskedOcclusionCulling::Destroy(moc);
    return isHidden && newLine == expectedNewLine && deleteLine == expectedDeleteLine ? 0 : 1;
}

// The C++ classes: one wall, drawn on this thread, by the thread pool, and through the caller's own triangle
// lists. It exits with 1 if an answer is not the expected one.

#include <cstdio>
#include <thread>
#include <vector>

#include "CullingThreadpool.h"

using Moc = MaskedOcclusionCulling;

// Clip-space x, y, z and w. The wall covers the middle of the screen at w = 10.
const float wall[] = {-5, -5, 0, 10, 5, -5, 0, 10, 5, 5, 0, 10, -5, 5, 0, 10};
const unsigned int indices[] = {0, 1, 2, 0, 2, 3};
const unsigned int width = 1280, height = 720;

static void DrawDirectly(Moc &moc) { moc.RenderTriangles(wall, indices, 2); }

static void DrawWithThePool(Moc &moc) {
    CullingThreadpool pool(2, 2, 2);
    pool.SetBuffer(&moc);
    pool.WakeThreads();
    pool.RenderTriangles(wall, indices, 2);
    pool.Flush();
    pool.SuspendThreads();
}

static void DrawWithOwnLists(Moc &moc) {
    const unsigned int bands = 4, capacity = 16;
    std::vector<float> storage(bands * capacity * 9);
    std::vector<Moc::TriList> lists;
    for (unsigned int band = 0; band < bands; ++band) lists.push_back({capacity, 0, &storage[band * capacity * 9]});
    moc.BinTriangles(wall, indices, 2, lists.data(), 1, bands);

    unsigned int binWidth, binHeight;
    moc.ComputeBinWidthHeight(1, bands, binWidth, binHeight);
    std::vector<std::thread> threads;
    for (unsigned int band = 0; band < bands; ++band) {
        const unsigned int end = band + 1 == bands ? height : (band + 1) * binHeight;
        const Moc::ScissorRect scissor(0, int(band * binHeight), int(width), int(end));
        threads.emplace_back([&moc, &lists, band, scissor] { moc.RenderTrilist(lists[band], &scissor); });
    }
    for (std::thread &thread : threads) thread.join();
}

int main() {
    Moc *moc = Moc::Create();
    moc->SetResolution(width, height);
    moc->SetNearClipPlane(0.1f);
    moc->SetScreen(width, height); // Optional, and not in Intel's library. A buffer that knows its screen culls more.

    const struct {
        const char *name;
        void (*draw)(Moc &);
    } ways[] = {{"directly", DrawDirectly}, {"with the pool", DrawWithThePool}, {"with own lists", DrawWithOwnLists}};
    const char *names[] = {"visible", "occluded", "", "outside the view"};
    bool isRight = true;
    for (const auto &way : ways) {
        moc->ClearBuffer();
        way.draw(*moc);
        const Moc::CullingResult behind = moc->TestRect(-0.4f, -0.4f, 0.4f, 0.4f, 20);
        const Moc::CullingResult before = moc->TestRect(-0.4f, -0.4f, 0.4f, 0.4f, 5);
        std::printf("drawn %s: behind the wall is %s, before it is %s\n", way.name, names[behind], names[before]);
        isRight = isRight && behind == Moc::OCCLUDED && before == Moc::VISIBLE;
    }

    Moc::Destroy(moc);
    return isRight ? 0 : 1;
}

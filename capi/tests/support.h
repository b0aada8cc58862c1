// A small test runner, and the scenes that the tests share.
#pragma once

#include <atomic>
#include <cstring>
#include <thread>
#include <vector>

#include "masked_occlusion.h"

bool AddTest(const char *name, void (*body)());
void Expect(bool holds, const char *condition, const char *file, int line);

#define TEST(name)                                          \
    static void name();                                     \
    static const bool name##IsAdded = AddTest(#name, name); \
    static void name()
#define CHECK(...) Expect(__VA_ARGS__, #__VA_ARGS__, __FILE__, __LINE__)
#define OK(...) CHECK((__VA_ARGS__) == MOC_STATUS_OK)
#define FAILS(call, status, cause) CHECK((call) == MOC_STATUS_##status && std::strstr(moc_last_error(), cause))

template <class T, void (*Destroy)(T *)> struct Owned {
    T *handle = nullptr;

    Owned() = default;
    Owned(const Owned &) = delete;
    ~Owned() { Destroy(handle); }
    operator T *() const { return handle; }
    void Reset() {
        Destroy(handle);
        handle = nullptr;
    }
};

struct Buffer : Owned<MocBuffer, moc_buffer_destroy> {
    Buffer(uint32_t width, uint32_t height, MocBufferOptions options = {}) {
        OK(moc_buffer_create(width, height, &options, &handle));
    }
};

uint64_t Hash(const MocBuffer *buffer);
MocVisibility Ask(const MocBuffer *buffer, MocRect rect);
long FileSize(const char *path);

// One triangle at w = 1 that covers the screen, and a query behind it.
extern const MocMesh screen;
const MocRect behindScreen = {-1, -1, 1, 1, 2};

// Clip-space triangles of many sizes as x, y, z and w. Some cross the screen's edges and the near plane.
struct Soup {
    std::vector<float> vertices;
    std::vector<unsigned int> indices;
    int count;

    Soup(int triangles, uint32_t seed);
    MocMesh Mesh() const;
};

// Aligned blocks that are counted, and refused once `allowed` is used up.
struct Heap {
    std::atomic<size_t> blocks{0}, bytes{0};
    std::atomic<int> allowed{1 << 30};

    void *Allocate(size_t alignment, size_t size);
    void Free(void *block);
    MocAllocator Callbacks();
};

template <class Job> void OnThreads(unsigned int count, Job job) {
    std::vector<std::thread> threads;
    for (unsigned int number = 0; number < count; ++number) threads.emplace_back(job, number);
    for (std::thread &thread : threads) thread.join();
}

#include <cstdio>
#include <cstdlib>
#include <new>

#include "support.h"

namespace {

struct Test {
    const char *name;
    void (*body)();
};

std::vector<Test> &Tests() {
    static std::vector<Test> tests;
    return tests;
}

const float screenCorners[] = {-1, -1, 1, 3, -1, 1, -1, 3, 1};
const uint32_t screenIndices[] = {0, 1, 2};

// Blocks are aligned further than any is asked to be, so that one call frees them all.
const std::align_val_t heapAlignment{256};

} // namespace

const MocMesh screen = {{screenCorners, 3, 0, 0, 0}, screenIndices, 1, MOC_INDEX_TYPE_U32};

bool AddTest(const char *name, void (*body)()) {
    Tests().push_back({name, body});
    return true;
}

void Expect(bool holds, const char *condition, const char *file, int line) {
    if (holds) return;
    std::fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, condition, moc_last_error());
    std::_Exit(1);
}

uint64_t Hash(const MocBuffer *buffer) {
    uint64_t hash;
    OK(moc_buffer_content_hash(buffer, &hash));
    return hash;
}

MocVisibility Ask(const MocBuffer *buffer, MocRect rect) {
    MocVisibility answer;
    OK(moc_buffer_test_rect(buffer, &rect, &answer));
    return answer;
}

long FileSize(const char *path) {
    std::FILE *file = std::fopen(path, "rb");
    CHECK(file != nullptr && std::fseek(file, 0, SEEK_END) == 0);
    const long size = std::ftell(file);
    std::fclose(file);
    return size;
}

Soup::Soup(int triangles, uint32_t seed) : count(triangles) {
    const auto signedUnit = [&seed] {
        seed = seed * 1664525u + 1013904223u;
        return float(seed >> 8) / float(1 << 23) - 1;
    };
    for (int triangle = 0; triangle < triangles; ++triangle) {
        const float x = 1.1f * signedUnit(), y = 1.1f * signedUnit(), w = 30 + 20 * signedUnit();
        const float size = triangle % 97 == 0 ? 0.5f : 0.06f;
        for (int corner = 0; corner < 3; ++corner) {
            const bool isBehindEye = corner == 0 && triangle % 701 == 700;
            indices.push_back(unsigned(indices.size()));
            vertices.insert(vertices.end(), {(x + size * signedUnit()) * w, (y + size * signedUnit()) * w, 0,
                                             isBehindEye ? -1 : w + signedUnit()});
        }
    }
}

MocMesh Soup::Mesh() const {
    return {{vertices.data(), indices.size(), 16, 4, 12}, indices.data(), size_t(count), MOC_INDEX_TYPE_U32};
}

void *Heap::Allocate(size_t alignment, size_t size) {
    CHECK(alignment >= 64 && alignment <= size_t(heapAlignment) && size % alignment == 0);
    if (allowed-- <= 0) return nullptr;
    ++blocks;
    bytes += size;
    return std::memset(::operator new(size, heapAlignment), 0xA5, size);
}

void Heap::Free(void *block) {
    CHECK(block != nullptr && blocks-- > 0);
    ::operator delete(block, heapAlignment);
}

MocAllocator Heap::Callbacks() {
    return {[](void *heap, size_t align, size_t size) { return static_cast<Heap *>(heap)->Allocate(align, size); },
            [](void *heap, void *block) { static_cast<Heap *>(heap)->Free(block); }, this};
}

int main() {
    for (const Test &test : Tests()) {
        std::printf("%s\n", test.name);
        std::fflush(stdout);
        test.body();
    }
    std::printf("%zu tests passed\n", Tests().size());
    return Tests().empty();
}

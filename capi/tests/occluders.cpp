// Simplifying, height fields and baked files, through the C interface.

#include <cmath>
#include <cstdio>
#include <string>

#include "support.h"

namespace {

using Occluder = Owned<MocOccluder, moc_occluder_destroy>;
using OwnedMesh = Owned<MocOwnedMesh, moc_owned_mesh_destroy>;
using BakedFile = Owned<MocBakedFile, moc_baked_file_destroy>;

// It is 8 high, where x and z are from 0 to 32.
struct Hill {
    std::vector<float> heights;
    OwnedMesh owned;
    MocMesh mesh = {};

    Hill() {
        for (int z = 0; z <= 32; ++z) {
            for (int x = 0; x <= 32; ++x) heights.push_back(float(x * (32 - x) * z * (32 - z)) / 8192);
        }
        const MocHeightField field = {heights.data(), 33, 33, {1, 1}, nullptr};
        OK(moc_owned_mesh_from_heights(&field, &owned.handle));
        OK(moc_owned_mesh_borrow(owned, &mesh));
    }
};

// Looks across the hill from its foot, expects it to hide a low box and not a high one, and returns the buffer's hash.
uint64_t LookAcross(const MocOccluder *hill) {
    Buffer buffer(256, 256);
    Owned<MocView, moc_view_destroy> view;
    Owned<MocScene, moc_scene_destroy> scene;
    Owned<MocPass, moc_pass_destroy> pass;
    const MocLookAt camera = {{16, 2, 0.5}, {16, 2, 32}, {0, 1, 0}, 0.1f, 100};
    const MocInstance instance = {nullptr, nullptr, hill, 0};
    OK(moc_view_create(&view.handle));
    OK(moc_view_set_perspective(view, &camera, 1.5f, 1));
    OK(moc_scene_create(&scene.handle));
    OK(moc_scene_add(scene, &instance, nullptr));
    OK(moc_pass_create(nullptr, &pass.handle));
    OK(moc_pass_run(pass, scene, view, buffer));

    const MocBox boxes[] = {{{15, 0, 33}, {17, 2, 35}}, {{15, 24, 33}, {17, 26, 35}}};
    MocVisibility answers[2];
    OK(moc_buffer_test_boxes(buffer, view, boxes, 2, answers));
    CHECK(answers[0] == MOC_VISIBILITY_OCCLUDED && answers[1] == MOC_VISIBILITY_VISIBLE);
    return Hash(buffer);
}

size_t TrianglesWithin(const MocOccluder *occluder, float maxError) {
    OwnedMesh owned;
    MocMesh mesh = {};
    OK(moc_occluder_to_mesh(occluder, maxError, &owned.handle));
    OK(moc_owned_mesh_borrow(owned, &mesh));
    return mesh.triangle_count;
}

std::vector<char> Bytes(const MocBakedFile *file) {
    size_t size = 0;
    OK(moc_baked_file_to_bytes(file, nullptr, 0, &size));
    std::vector<char> bytes(size);
    FAILS(moc_baked_file_to_bytes(file, bytes.data(), size - 1, &size), INVALID_ARGUMENT, "bytes has room for");
    OK(moc_baked_file_to_bytes(file, bytes.data(), bytes.size(), &size));
    return bytes;
}

} // namespace

TEST(HeightFieldsHaveHolesAndAreChecked) {
    const float heights[] = {0, 1, 2, NAN, 4, 5, 6, 7};
    const uint8_t holes[] = {2, 0, 0};
    MocHeightField field = {heights, 4, 2, {10, 20}, holes};
    OwnedMesh owned, unmade;
    Occluder occluder;
    MocMesh mesh = {};
    MocBox bounds = {};
    OK(moc_owned_mesh_from_heights(&field, &owned.handle));
    OK(moc_owned_mesh_borrow(owned, &mesh));
    OK(moc_occluder_bake(&mesh, MOC_BACKFACE_CLOCKWISE, &occluder.handle));
    OK(moc_occluder_bounds(occluder, &bounds));
    const MocBox middleCell = {{10, 1, 0}, {20, 6, 20}};
    CHECK(mesh.triangle_count == 2 && std::memcmp(&bounds, &middleCell, sizeof bounds) == 0);

    field.spacing[1] = 0;
    FAILS(moc_owned_mesh_from_heights(&field, &unmade.handle), INVALID_ARGUMENT, "spacing");
    field.rows = 0;
    FAILS(moc_owned_mesh_from_heights(&field, &unmade.handle), INVALID_ARGUMENT, "rows");
    field.rows = SIZE_MAX;
    FAILS(moc_owned_mesh_from_heights(&field, &unmade.handle), TOO_MANY, "heights");
    CHECK(unmade.handle == nullptr);
}

TEST(SimplifyingMakesLevelsOfDetailAsItsOptionsSay) {
    const Hill hill;
    Occluder simplified, exact, unmade;
    size_t count = 0;
    OK(moc_occluder_simplify(&hill.mesh, MOC_BACKFACE_CLOCKWISE, nullptr, &simplified.handle));
    OK(moc_occluder_triangle_count(simplified, &count));
    CHECK(count == 2048 && TrianglesWithin(simplified, 0) == count && TrianglesWithin(simplified, 2) < count / 2);
    LookAcross(simplified);

    MocBackface backface;
    float up[3];
    OK(moc_occluder_backface(simplified, &backface));
    OK(moc_occluder_ground_up(simplified, &up));
    CHECK(backface == MOC_BACKFACE_CLOCKWISE && up[0] == 0 && up[1] == 1 && up[2] == 0);

    MocSimplifyOptions options = {};
    Occluder zeroed;
    OK(moc_occluder_simplify(&hill.mesh, MOC_BACKFACE_CLOCKWISE, &options, &zeroed.handle));
    CHECK(TrianglesWithin(zeroed, 2) == TrianglesWithin(simplified, 2));
    options.flat_only = true;
    OK(moc_occluder_simplify(&hill.mesh, MOC_BACKFACE_CLOCKWISE, &options, &exact.handle));
    CHECK(TrianglesWithin(exact, 2) == count);
    options = {NAN, false, false};
    FAILS(moc_occluder_simplify(&hill.mesh, MOC_BACKFACE_NONE, &options, &unmade.handle), INVALID_ARGUMENT, "tolerance");
}

TEST(BakedFilesComeBackFromDiskAndMemory) {
    const Hill hill;
    Occluder plain, simplified;
    BakedFile file, fromDisk, fromMemory;
    OK(moc_occluder_bake(&hill.mesh, MOC_BACKFACE_CLOCKWISE, &plain.handle));
    OK(moc_occluder_simplify(&hill.mesh, MOC_BACKFACE_CLOCKWISE, nullptr, &simplified.handle));
    const MocOccluder *both[] = {plain, simplified};
    OK(moc_baked_file_create(both, 2, "hills", 5, &file.handle));

    const std::vector<char> bytes = Bytes(file);
    OK(moc_baked_file_save(file, "hills.mocbake"));
    CHECK(FileSize("hills.mocbake") == long(bytes.size()));
    OK(moc_baked_file_open("hills.mocbake", &fromDisk.handle));
    OK(moc_baked_file_from_bytes(bytes.data(), bytes.size(), &fromMemory.handle));
    std::remove("hills.mocbake");

    for (BakedFile *loaded : {&fromDisk, &fromMemory}) {
        MocBakedFileInfo info = {};
        OK(moc_baked_file_info(*loaded, &info));
        CHECK(info.occluder_count == 2);
        CHECK(std::string(static_cast<const char *>(info.metadata), info.metadata_size) == "hills");
        Occluder taken[3];
        for (size_t index : {0, 1}) OK(moc_baked_file_occluder(*loaded, index, &taken[index].handle));
        FAILS(moc_baked_file_occluder(*loaded, 2, &taken[2].handle), INVALID_ARGUMENT, "index is 2");
        loaded->Reset();
        for (size_t index : {0, 1}) CHECK(LookAcross(taken[index]) == LookAcross(both[index]));
    }
}

TEST(BadBakedFilesAreRefusedWithTheirCause) {
    BakedFile empty, unmade;
    const MocOccluder *none = nullptr;
    FAILS(moc_baked_file_create(&none, 1, nullptr, 0, &unmade.handle), NULL_POINTER, "one of occluders");
    OK(moc_baked_file_create(nullptr, 0, nullptr, 0, &empty.handle));
    FAILS(moc_baked_file_save(empty, "no/such/folder.mocbake"), SYSTEM, "cannot write no/such/folder.mocbake");
    FAILS(moc_baked_file_open("no/such/folder.mocbake", &unmade.handle), SYSTEM, "cannot read no/such/folder.mocbake");

    std::vector<char> bytes = Bytes(empty);
    FAILS(moc_baked_file_from_bytes(bytes.data(), bytes.size() - 1, &unmade.handle), INVALID_FILE, "cut off");
    bytes[20] = 1;
    FAILS(moc_baked_file_from_bytes(bytes.data(), bytes.size(), &unmade.handle), INVALID_FILE, "altered");
    bytes[8] = 99;
    FAILS(moc_baked_file_from_bytes(bytes.data(), bytes.size(), &unmade.handle), UNSUPPORTED, "version 99");
    CHECK(unmade.handle == nullptr);
}

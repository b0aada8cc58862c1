// The screen that answers must hold for, and a view's padding, through the C interface.

#include <cmath>

#include "edge.h"
#include "support.h"

namespace {

MocMesh Quad(const std::array<float, 16> &corners) {
    return {{corners.data(), 4, 16, 4, 12}, edge::indices, 2, MOC_INDEX_TYPE_U32};
}

// A buffer that holds the wall, and a camera under which clip-space x, y and w are the world's x, y and -z.
struct WallEdge {
    Buffer buffer{edge::side, edge::side};
    Owned<MocView, moc_view_destroy> view;

    WallEdge() {
        OK(moc_view_create(&view.handle));
        Look();
        DrawWall();
    }

    void Look() {
        const MocLookAt camera = {{0, 0, 0}, {0, 0, -1}, {0, 1, 0}, 0.1f, 100};
        OK(moc_view_set_perspective(view, &camera, 2 * std::atan(1.0f), 1));
    }

    void DrawWall() {
        const MocMesh wall = Quad(edge::wall);
        OK(moc_buffer_set_view(buffer, view));
        OK(moc_buffer_render_triangles(buffer, &wall, nullptr, nullptr));
    }

    MocStatus SetScreen(MocScreen given) { return moc_buffer_set_screen(buffer, &given); }

    MocVisibility AskBox(MocBox box) const {
        MocVisibility answer;
        OK(moc_buffer_test_boxes(buffer, view, &box, 1, &answer));
        return answer;
    }

    MocVisibility AskMesh(MocMesh mesh, const MocDraw *draw) const {
        MocVisibility answer;
        OK(draw ? moc_buffer_test_padded_triangles(buffer, view, &mesh, draw, &answer)
                : moc_buffer_test_triangles(buffer, &mesh, nullptr, &answer));
        return answer;
    }

    std::string Rects() const {
        return edge::Answers([&](MocRect rect) { return Ask(buffer, rect); });
    }

    std::string Meshes() const {
        return edge::Answers([&](MocRect rect) { return AskMesh(Quad(edge::Corners(rect)), nullptr); });
    }

    std::string Boxes() const {
        return edge::Answers([&](MocRect rect) {
            const auto [left, bottom, right, top, w] = rect;
            return AskBox({{left * w, bottom * w, -w}, {right * w, top * w, -w}});
        });
    }

    bool AllAnswer(const std::string &letters) const {
        return Rects() == letters && Meshes() == letters && Boxes() == letters;
    }
};

// A sign that has sunk 0.02 into the wall.
const MocBox signBounds = {{-3, -1, -10.02f}, {-1, 1, -10.02f}};
const float signCorners[] = {-3, -1, -10.02f, -1, -1, -10.02f, -1, 1, -10.02f, -3, 1, -10.02f};
const MocMesh sign = {{signCorners, 4, 0, 0, 0}, edge::indices, 2, MOC_INDEX_TYPE_U32};

bool SignIs(const WallEdge &stage, MocVisibility expected) {
    MocDraw draw;
    OK(moc_view_draw(stage.view, nullptr, MOC_BACKFACE_CLOCKWISE, &draw));
    return stage.AskBox(signBounds) == expected && stage.AskMesh(sign, &draw) == expected;
}

} // namespace

TEST(AnotherSizeJitterOrMultisamplingShowsWhatPassesAnEdge) {
    WallEdge stage;
    const uint64_t drawn = Hash(stage.buffer);
    CHECK(stage.AllAnswer(edge::exact));
    const MocScreen others[] = {{1000, 1000, 0, false, false},
                                {32, 33, 0, false, false},
                                {32, 32, 0.5f, false, false},
                                {0, 0, 0.5f, false, false},
                                {0, 0, 0, true, false}};
    for (const MocScreen &other : others) {
        OK(stage.SetScreen(other));
        CHECK(stage.AllAnswer(edge::grown));
        OK(moc_buffer_set_screen(stage.buffer, nullptr));
        CHECK(stage.AllAnswer(edge::exact));
    }
    for (const MocScreen &own : {MocScreen{}, MocScreen{32, 32, 0, false, false}}) {
        OK(stage.SetScreen(others[0]));
        OK(stage.SetScreen(own));
        CHECK(stage.AllAnswer(edge::exact));
    }
    CHECK(Hash(stage.buffer) == drawn);
}

TEST(AnUnknownScreenComparesWholeSubtilesAndGrowsBoxes) {
    WallEdge stage;
    OK(stage.SetScreen({0, 0, 0, false, true}));
    CHECK(stage.Rects() == edge::bySubtile && stage.Meshes() == edge::bySubtile && stage.Boxes() == edge::grown);
}

TEST(TheScreenOutlastsANewViewAndANewSize) {
    WallEdge stage;
    OK(moc_buffer_resize(stage.buffer, 64, 64));
    OK(stage.SetScreen({64, 64, 0, false, false}));
    OK(moc_buffer_resize(stage.buffer, edge::side, edge::side));
    stage.DrawWall();
    CHECK(stage.AllAnswer(edge::grown));
}

TEST(ABadScreenIsNamedAndChangesNothing) {
    WallEdge stage;
    OK(stage.SetScreen({65536, 65536, 16, true, false}));
    FAILS(stage.SetScreen({0, 1080, 0, false, false}), INVALID_ARGUMENT, "screen");
    FAILS(stage.SetScreen({1920, 0, 0, false, false}), INVALID_ARGUMENT, "screen");
    FAILS(stage.SetScreen({65537, 1080, 0, false, false}), INVALID_ARGUMENT, "65536");
    FAILS(stage.SetScreen({1920, 1080, 0, false, true}), INVALID_ARGUMENT, "is_unknown");
    FAILS(stage.SetScreen({32, 32, 8.5f, false, false}), INVALID_ARGUMENT, "a quarter of the screen");
    for (const float jitter : {-0.5f, 16.5f, NAN, INFINITY}) {
        FAILS(stage.SetScreen({0, 0, jitter, false, false}), INVALID_ARGUMENT, "jitter");
    }
    CHECK(stage.AllAnswer(edge::grown));
}

TEST(PaddingLiftsABoxOrAMeshOutOfAWallUntilTheCameraIsSet) {
    WallEdge stage;
    CHECK(SignIs(stage, MOC_VISIBILITY_OCCLUDED));
    OK(moc_view_set_padding(stage.view, 0.03f));
    CHECK(SignIs(stage, MOC_VISIBILITY_VISIBLE));

    // A second padding replaces the first, and a margin leaves it alone.
    OK(moc_view_set_padding(stage.view, 0.01f));
    CHECK(SignIs(stage, MOC_VISIBILITY_OCCLUDED));
    OK(moc_view_set_padding(stage.view, 0.03f));
    OK(moc_view_set_margin(stage.view, 0, 32, 32));
    CHECK(SignIs(stage, MOC_VISIBILITY_VISIBLE));

    stage.Look();
    CHECK(SignIs(stage, MOC_VISIBILITY_OCCLUDED));
}

TEST(PaddingHoldsInAnOrthographicView) {
    WallEdge stage;
    const MocLookAt camera = {{0, 0, 0}, {0, 0, -1}, {0, 1, 0}, 0.1f, 100};
    const float corners[] = {-9, -9, -10, 9, -9, -10, 0, 9, -10};
    const MocMesh wall = {{corners, 3, 0, 0, 0}, edge::indices, 1, MOC_INDEX_TYPE_U32};
    MocDraw draw;
    OK(moc_view_set_orthographic(stage.view, &camera, 10, 10));
    OK(moc_buffer_set_view(stage.buffer, stage.view));
    OK(moc_view_draw(stage.view, nullptr, MOC_BACKFACE_CLOCKWISE, &draw));
    OK(moc_buffer_render_triangles(stage.buffer, &wall, &draw, nullptr));
    OK(moc_view_set_padding(stage.view, 0.01f));
    CHECK(SignIs(stage, MOC_VISIBILITY_OCCLUDED));
    OK(moc_view_set_padding(stage.view, 0.03f));
    CHECK(SignIs(stage, MOC_VISIBILITY_VISIBLE));
}

TEST(PaddingDoesNotGrowAnOccluder) {
    WallEdge stage;
    const auto bitsOfSign = [&](float padding) {
        MocDraw draw;
        OK(moc_view_set_padding(stage.view, padding));
        OK(moc_view_draw(stage.view, nullptr, MOC_BACKFACE_CLOCKWISE, &draw));
        OK(moc_buffer_clear(stage.buffer));
        OK(moc_buffer_render_triangles(stage.buffer, &sign, &draw, nullptr));
        return Hash(stage.buffer);
    };
    const uint64_t plain = bitsOfSign(0);
    CHECK(bitsOfSign(2) == plain && plain != Hash(Buffer(edge::side, edge::side)));
}

TEST(ABadPaddingIsNamedAndHidesNothing) {
    Owned<MocView, moc_view_destroy> unset;
    OK(moc_view_create(&unset.handle));
    FAILS(moc_view_set_padding(unset, 0.03f), INVALID_STATE, "not been set");

    WallEdge stage;
    MocDraw draw;
    OK(moc_view_draw(stage.view, nullptr, MOC_BACKFACE_CLOCKWISE, &draw));
    OK(moc_view_set_padding(stage.view, 0.03f));
    for (const float bad : {-0.01f, NAN, INFINITY}) {
        FAILS(moc_view_set_padding(stage.view, bad), INVALID_ARGUMENT, "padding");
        CHECK(SignIs(stage, MOC_VISIBILITY_VISIBLE));
    }
    MocVisibility answer = MOC_VISIBILITY_OCCLUDED;
    FAILS(moc_buffer_test_padded_triangles(stage.buffer, unset, &sign, &draw, &answer), INVALID_STATE, "not been set");
    CHECK(answer == MOC_VISIBILITY_VISIBLE);
}

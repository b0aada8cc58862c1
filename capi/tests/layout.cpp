// What compiled callers rely on. A released struct never changes, and an enum only gains constants at its end.

#include "masked_occlusion.h"

// A struct's size and the offset of its last field, where pointers have 64 bits.
#define STRUCT(name, size, last, offset) \
    static_assert(sizeof(void *) != 8 || (sizeof(name) == size && offsetof(name, last) == offset), #name)

// An enum's size and its last constant so far, which one added before it would move.
#define ENUM(name, size, last, value) static_assert(sizeof(name) == size && last == value, #name)

STRUCT(MocGrid, 8, rows, 4);
STRUCT(MocVertices, 40, third_offset, 32);
STRUCT(MocMesh, 64, index_type, 56);
STRUCT(MocDraw, 108, query_slack, 92);
STRUCT(MocAllocator, 24, context, 16);
STRUCT(MocBufferOptions, 48, allocator, 24);
STRUCT(MocScreen, 16, is_unknown, 13);
STRUCT(MocTransform, 64, translation, 40);
STRUCT(MocKeepOptions, 88, light_reach, 84);
STRUCT(MocBox, 24, max, 12);
STRUCT(MocOrientedBox, 88, transform, 24);
STRUCT(MocItem, 104, transform, 40);
STRUCT(MocKeptInstance, 136, is_skinned, 128);
STRUCT(MocKeptLight, 128, reach, 124);
STRUCT(MocChanges, 64, dropped_count, 56);
STRUCT(MocLive, 128, reason, 120);
STRUCT(MocDropped, 120, cause, 112);
STRUCT(MocPassOptions, 16, threads, 12);
STRUCT(MocDrawArguments, 20, first_instance, 16);
STRUCT(MocPassResults, 80, is_over_budget, 72);
STRUCT(MocPoolOptions, 40, allocator, 16);
STRUCT(MocRect, 20, nearest_w, 16);
STRUCT(MocSphere, 16, radius, 12);
STRUCT(MocBufferInfo, 24, memory_bytes, 16);
STRUCT(MocStatistics, 88, view_culled, 80);
STRUCT(MocInstance, 32, mesh, 24);
STRUCT(MocMeshRange, 12, base_vertex, 8);
STRUCT(MocTriangleList, 16, triangles, 8);
STRUCT(MocScissor, 16, y_end, 12);
STRUCT(MocLookAt, 80, far_distance, 76);
STRUCT(MocBakedFileInfo, 24, metadata_size, 16);
STRUCT(MocSimplifyOptions, 8, flat_only, 5);
STRUCT(MocHeightField, 40, holes, 32);
STRUCT(MocViewBuffer, 16, buffer, 8);
STRUCT(MocShadowMap, 32, camera_far, 24);

ENUM(MocStatus, 4, MOC_STATUS_INVALID_FILE, 11);
ENUM(MocIndexType, 4, MOC_INDEX_TYPE_U16, 1);
ENUM(MocBackface, 4, MOC_BACKFACE_COUNTER_CLOCKWISE, 2);
ENUM(MocVisibility, 1, MOC_VISIBILITY_VIEW_CULLED, 3);
ENUM(MocBackend, 4, MOC_BACKEND_AVX512, 7);
ENUM(MocMerge, 4, MOC_MERGE_ACCURATE, 1);
ENUM(MocRowOrder, 4, MOC_ROW_ORDER_BOTTOM_FIRST, 1);
ENUM(MocDepthRange, 4, MOC_DEPTH_RANGE_ONE_TO_NEGATIVE_ONE, 3);
ENUM(MocVerdict, 1, MOC_VERDICT_OUTSIDE, 3);
ENUM(MocLightShape, 4, MOC_LIGHT_SHAPE_DIRECTIONAL, 4);
ENUM(MocSet, 4, MOC_SET_LIGHTS, 1);
ENUM(MocReason, 4, MOC_REASON_GRACE, 4);
ENUM(MocCause, 4, MOC_CAUSE_RESET, 7);

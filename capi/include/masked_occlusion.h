// The C interface of masked-occlusion: conservative occlusion culling on the CPU.
// docs/c-api.md is the guide. capi/generate-header writes this file, so edit capi/src instead.
//
// Errors    A call that fails returns its status and changes nothing, unless it says otherwise.
// Pointers  Null is an error, except for an empty array, for a destroy function, or where a call allows
//           it. Any other pointer must be valid for what its name and count say, and results must not
//           overlap arguments. None is kept after the call, except by moc_pool_render_triangles.
// Threads   Any number of threads may use an object through const pointers at once. A call through a
//           pointer that is not const needs the object to itself, unless it says otherwise.
// Pools     From a pool's first clear or draw until its flush, its buffer is busy. A call that takes the
//           buffer as const then fails, unless it allows for that. Drawing or clearing a bin fails too,
//           and any other call flushes first.

#ifndef MASKED_OCCLUSION_H
#define MASKED_OCCLUSION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A `max_age` or `light_lifetime` without a limit.
#define MOC_FOR_EVER 4294967295

// The most views that one call takes.
#define MOC_MAX_VIEWS 32

// How a call ended. Unless it is `MOC_STATUS_OK`, `moc_last_error` names the cause.
enum MocStatus
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MOC_STATUS_OK = 0,
    // A pointer that is needed is null.
    MOC_STATUS_NULL_POINTER,
    // A number, index, layout or matrix is not allowed, or two arguments do not fit each other.
    MOC_STATUS_INVALID_ARGUMENT,
    // This CPU lacks the back end, or a file's format is newer than this library.
    MOC_STATUS_UNSUPPORTED,
    // An id or handle is stale, or was never given out.
    MOC_STATUS_UNKNOWN_ID,
    // A count is past its limit.
    MOC_STATUS_TOO_MANY,
    // The call does not suit what the object is doing, such as recording or waiting for a flush.
    MOC_STATUS_INVALID_STATE,
    // The allocator gave no memory.
    MOC_STATUS_OUT_OF_MEMORY,
    // A `MocTriangleList` is full. It keeps the triangles that fitted.
    MOC_STATUS_LIST_FULL,
    // The system would not read or write a file, or start a thread.
    MOC_STATUS_SYSTEM,
    // A fault in the library. Destroy the objects that the call was given.
    MOC_STATUS_INTERNAL,
    // A file is cut off, altered or malformed.
    MOC_STATUS_INVALID_FILE,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocStatus MocStatus;
#else
typedef uint32_t MocStatus;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum MocIndexType
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MOC_INDEX_TYPE_U32 = 0,
    MOC_INDEX_TYPE_U16,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocIndexType MocIndexType;
#else
typedef uint32_t MocIndexType;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Which triangles face away and are left out. Winding is as seen in clip space with y up.
enum MocBackface
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MOC_BACKFACE_NONE = 0,
    MOC_BACKFACE_CLOCKWISE,
    MOC_BACKFACE_COUNTER_CLOCKWISE,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocBackface MocBackface;
#else
typedef uint32_t MocBackface;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The answer to a query. A query that fails answers `MOC_VISIBILITY_VISIBLE`.
enum MocVisibility
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Some of it may be seen. Every doubt gives this answer.
    MOC_VISIBILITY_VISIBLE = 0,
    // Every pixel centre that it covers lies behind an occluder.
    MOC_VISIBILITY_OCCLUDED = 1,
    // It is outside the view, or all of it faces away.
    MOC_VISIBILITY_VIEW_CULLED = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocVisibility MocVisibility;
#else
typedef uint8_t MocVisibility;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// An instruction set. All give the same buffers and answers.
enum MocBackend
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The fastest that this CPU has.
    MOC_BACKEND_BEST = 0,
    MOC_BACKEND_SCALAR,
    MOC_BACKEND_SSE2,
    MOC_BACKEND_NEON,
    MOC_BACKEND_SIMD128,
    MOC_BACKEND_SSE41,
    MOC_BACKEND_AVX2,
    MOC_BACKEND_AVX512,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocBackend MocBackend;
#else
typedef uint32_t MocBackend;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How a subtile makes room for a third depth.
enum MocMerge
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MOC_MERGE_QUICK = 0,
    // Slower, and culls a little more.
    MOC_MERGE_ACCURATE,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocMerge MocMerge;
#else
typedef uint32_t MocMerge;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Which way pixel rows count, and so which edges own their ties. Clip space has y up either way.
enum MocRowOrder
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // As in Direct3D.
    MOC_ROW_ORDER_TOP_FIRST = 0,
    // As in OpenGL.
    MOC_ROW_ORDER_BOTTOM_FIRST,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocRowOrder MocRowOrder;
#else
typedef uint32_t MocRowOrder;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Where a projection matrix puts the near and far planes in NDC z.
enum MocDepthRange
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Direct3D, Vulkan, Metal and WebGPU.
    MOC_DEPTH_RANGE_ZERO_TO_ONE = 0,
    // OpenGL.
    MOC_DEPTH_RANGE_NEGATIVE_ONE_TO_ONE,
    // Reversed z.
    MOC_DEPTH_RANGE_ONE_TO_ZERO,
    // Reversed z in OpenGL without clip control.
    MOC_DEPTH_RANGE_ONE_TO_NEGATIVE_ONE,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocDepthRange MocDepthRange;
#else
typedef uint32_t MocDepthRange;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What to do with an instance that the game did not submit.
enum MocVerdict
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // It would have been seen, so the game has removed it: drop it.
    MOC_VERDICT_SEEN = 0,
    // It is behind the buffer's occluders: keep it.
    MOC_VERDICT_OCCLUDED = 1,
    // It is outside the anti-culling frustum: keep it.
    MOC_VERDICT_OUTSIDE = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocVerdict MocVerdict;
#else
typedef uint8_t MocVerdict;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// A light's emitter, around its origin. All but a sphere shine along -z.
enum MocLightShape
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Reads `radius`, which is 0 for a point light.
    MOC_LIGHT_SHAPE_SPHERE = 0,
    // Reads `width` and `height`.
    MOC_LIGHT_SHAPE_RECTANGLE,
    // Reads `radius`, and `half_angle` in radians.
    MOC_LIGHT_SHAPE_SPOT,
    // Reads `radius`.
    MOC_LIGHT_SHAPE_DISC,
    // Is never kept, since no game culls it.
    MOC_LIGHT_SHAPE_DIRECTIONAL,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocLightShape MocLightShape;
#else
typedef uint32_t MocLightShape;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// One of a keeper's two live sets.
enum MocSet
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MOC_SET_INSTANCES = 0,
    MOC_SET_LIGHTS,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocSet MocSet;
#else
typedef uint32_t MocSet;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Why something is live.
enum MocReason
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MOC_REASON_SUBMITTED = 0,
    MOC_REASON_OUTSIDE,
    MOC_REASON_OCCLUDED,
    // It has a tag of `always_keep`.
    MOC_REASON_TAGGED,
    // It would have been seen, but its grace period has not run out.
    MOC_REASON_GRACE,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocReason MocReason;
#else
typedef uint32_t MocReason;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Why something was dropped.
enum MocCause
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // It would have been seen, and was not submitted.
    MOC_CAUSE_SEEN = 0,
    // Keeping is off, or it has a tag of `never_keep`, or it is a directional light.
    MOC_CAUSE_EXCLUDED,
    MOC_CAUSE_SKINNED,
    MOC_CAUSE_MOVING,
    MOC_CAUSE_EXPIRED,
    MOC_CAUSE_OVER_BUDGET,
    MOC_CAUSE_REMOVED,
    MOC_CAUSE_RESET,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum MocCause MocCause;
#else
typedef uint32_t MocCause;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The contents of a `.mocbake` file: baked occluders in order, and metadata of your own.
typedef struct MocBakedFile MocBakedFile;

// Occluders that are transformed, clipped and sorted into a list for each bin. Give each job its own.
typedef struct MocBinLists MocBinLists;

// A conservative picture of the occluders drawn into it.
typedef struct MocBuffer MocBuffer;

// Remembers the instances and lights that a game has only culled, for a ray tracer that still needs them.
typedef struct MocKeeper MocKeeper;

// A mesh that is baked into clusters, to be drawn by a pass.
typedef struct MocOccluder MocOccluder;

// Triangles in the library's memory: a height field, or one level of an occluder.
typedef struct MocOwnedMesh MocOwnedMesh;

// Culls a scene from one view, and holds the results. Keep one for each view.
typedef struct MocPass MocPass;

// Background threads that draw into one buffer at a time. Idle ones sleep.
typedef struct MocPool MocPool;

// Where a frame's cameras can see a shadow. docs/shadows.md is the guide.
typedef struct MocReceivers MocReceivers;

// The clears, draws and queries that a buffer received, in memory.
typedef struct MocRecording MocRecording;

// Instances under a hierarchy that stays balanced as they change.
typedef struct MocScene MocScene;

// A camera: where it is, and how it projects.
typedef struct MocView MocView;

typedef struct MocBakedFileInfo {
    size_t occluder_count;
    // It is valid until the file is destroyed, and has no terminating zero.
    const void *metadata;
    size_t metadata_size;
} MocBakedFileInfo;

// How a buffer is cut into 1 to 1024 bins, which are numbered row by row. No grid changes the result.
typedef struct MocGrid {
    uint32_t columns;
    uint32_t rows;
} MocGrid;

// Positions as floats of any alignment. The third coordinate is z under a matrix, and w in clip space.
typedef struct MocVertices {
    // The x of the first vertex.
    const void *first;
    // Indices are checked against it. In a mesh, 0 trusts them: there are as many as they need.
    size_t count;
    // The bytes from one vertex to the next; 0 means 12.
    size_t stride;
    // The bytes from a vertex's x to its y, and to its third coordinate; both 0 mean 4 and 8. They may
    // reach into other arrays.
    ptrdiff_t y_offset;
    ptrdiff_t third_offset;
} MocVertices;

// A triangle list in the caller's memory. Nothing is copied.
typedef struct MocMesh {
    struct MocVertices vertices;
    // Three for each triangle.
    const void *indices;
    size_t triangle_count;
    MocIndexType index_type;
} MocMesh;

// How a mesh reaches the screen. All zeros, or a null pointer, mean two-sided and in clip space.
typedef struct MocDraw {
    // Column-major, multiplying column vectors. It is read only if `has_matrix`.
    float model_to_clip[16];
    // Keeps the part where `a * x + b * y + c * third + d >= 0`. It is read only if `has_cut_plane`.
    float cut_plane[4];
    bool has_matrix;
    bool has_cut_plane;
    MocBackface backface;
    // The planes that the mesh does not cross: 1 near, 2 left, 4 right, 8 bottom, 16 top. A wrong hint
    // changes no pixel.
    uint32_t uncrossed_planes;
    // What a query adds to `cut_plane`. `moc_view_draw` sets it, so that what lies in a mirror's plane is
    // visible, although it hides nothing.
    float query_slack[4];
} MocDraw;

// Where depth tiles and bin lists live. With both callbacks null, that is the system's heap.
//
// The callbacks run on whichever thread needs memory, a pool's workers included, and must not throw.
typedef struct MocAllocator {
    // Returns null if it cannot. `alignment` is a power of two of 64 or more, and divides `size`.
    void *(*allocate)(void *context, size_t alignment, size_t size);
    // Is never given null.
    void (*free)(void *context, void *pointer);
    // Is passed to both. It must outlive all that was made with them.
    void *context;
} MocAllocator;

// The settings of a buffer. All zeros are the defaults.
typedef struct MocBufferOptions {
    MocBackend backend;
    MocMerge merge;
    MocRowOrder row_order;
    // The near plane as a clip-space w. Give the camera's. With 0, occluders are clipped where their
    // perspective matrix puts the near plane, and those given in clip space only at the eye.
    float near_w;
    // Whether to count `MocStatistics`.
    bool count_statistics;
    // For the buffer, and for bin lists made from it.
    struct MocAllocator allocator;
} MocBufferOptions;

// The screen that a buffer's answers must hold for. All zeros mean one of the buffer's size, with no jitter.
typedef struct MocScreen {
    // The size that the GPU rasterizes at, up to 65536. Both 0 mean the buffer's.
    uint32_t width;
    uint32_t height;
    // How many of its pixels the GPU's picture may be shifted by, either way, up to 16. Temporal anti-aliasing
    // usually takes 0.5.
    float jitter;
    bool is_multisampled;
    // For a caller that cannot know the size, which must then be 0. Rectangles and meshes are compared with whole
    // subtiles, as in Intel's library. That pops about as little as Intel's, but promises nothing.
    bool is_unknown;
} MocScreen;

// An affine map from model space to world space. Where a pointer to one is null, it is the identity.
typedef struct MocTransform {
    // Where the model's x, y and z axes point.
    float axes[3][3];
    // Where its origin is.
    double translation[3];
} MocTransform;

// Start from `moc_keeper_default_options`. docs/anti-culling.md explains each.
typedef struct MocKeepOptions {
    bool keep_instances;
    float fov_scale;
    float far_scale;
    // Whether boxes are tested by separating axes, and not by the frustum's planes alone.
    bool exact_frustum_test;
    size_t budget;
    uint32_t max_age;
    float match_distance;
    bool hash_bounds;
    float motion_tolerance;
    bool keep_moving;
    bool keep_skinned;
    uint64_t always_keep;
    uint64_t never_keep;
    bool keep_lights;
    float light_fov_scale;
    size_t light_budget;
    uint32_t light_lifetime;
    bool light_reach;
} MocKeepOptions;

// A box along the axes. The corners may come in either order.
typedef struct MocBox {
    float min[3];
    float max[3];
} MocBox;

// A model-space box under a transform.
typedef struct MocOrientedBox {
    struct MocBox bounds;
    struct MocTransform transform;
} MocOrientedBox;

// What instances and lights have in common.
typedef struct MocItem {
    // The host's own name for it, the same in every frame. It is read only if `has_id`. Without one, the
    // item is matched by its hash and location.
    uint64_t id;
    bool has_id;
    // Names its geometry, or its kind of light. Copies share it.
    uint64_t hash;
    // Bits of the host's choosing, for `always_keep` and `never_keep`.
    uint64_t tags;
    // Whatever the host needs back, such as an index or a pointer.
    uint64_t payload;
    struct MocTransform transform;
} MocItem;

// One placement of a mesh, as the game drew it.
typedef struct MocKeptInstance {
    struct MocItem item;
    // The model-space box that the game culls it by, or a smaller one.
    struct MocBox bounds;
    bool is_skinned;
} MocKeptInstance;

// A light, as the game sent it.
typedef struct MocKeptLight {
    struct MocItem item;
    MocLightShape shape;
    float radius;
    float width;
    float height;
    float half_angle;
    // How far from the emitter it shines, in model space.
    float reach;
} MocKeptLight;

// Names a live instance or light. It is never 0, and is refused for ever once that is dropped.
typedef uint64_t MocHandle;

// One of several views, such as an eye, and the buffer that holds its occluders.
typedef struct MocViewBuffer {
    const struct MocView *view;
    struct MocBuffer *buffer;
} MocViewBuffer;

// A live set, and how the last frame changed it. The arrays are valid until the keeper is next changed.
typedef struct MocChanges {
    size_t live_count;
    // Those of the live that were not submitted.
    size_t kept_count;
    // More than any `moc_handle_index` so far.
    uint32_t index_bound;
    const MocHandle *added;
    size_t added_count;
    // Those that changed in anything but their payload.
    const MocHandle *moved;
    size_t moved_count;
    size_t dropped_count;
} MocChanges;

typedef struct MocLive {
    MocHandle handle;
    // As last submitted or offered, which was `age` frames ago.
    struct MocItem item;
    uint64_t age;
    MocReason reason;
} MocLive;

typedef struct MocDropped {
    MocHandle handle;
    struct MocItem item;
    MocCause cause;
} MocDropped;

// All zeros are the defaults. The first two cull less, and never wrongly.
typedef struct MocPassOptions {
    // The most occluder triangles to draw, nearest first; 0 for no limit.
    uint64_t triangle_budget;
    // Leaves out occluders that are fewer pixels than this both wide and high.
    uint32_t min_occluder_size;
    // Above 1, splits the work into this many parts. They run on threads that the library starts once, one
    // for each core, and keeps until the process ends.
    uint32_t threads;
} MocPassOptions;

// Names an instance of one scene. It is never 0, and is refused for ever once the instance is removed.
typedef uint64_t MocInstanceId;

// One indexed indirect draw, as Vulkan, Direct3D 12, Metal, OpenGL and WebGPU read it.
typedef struct MocDrawArguments {
    uint32_t index_count;
    uint32_t instance_count;
    uint32_t first_index;
    int32_t base_vertex;
    // Where its instances begin in `visible_indices`.
    uint32_t first_instance;
} MocDrawArguments;

// The arrays are the pass's own, and are valid until it is next changed.
typedef struct MocPassResults {
    // Grouped by mesh. Those without one come last.
    const MocInstanceId *visible;
    // The `moc_instance_index` of each.
    const uint32_t *visible_indices;
    size_t visible_count;
    // One for each mesh that has visible instances.
    const struct MocDrawArguments *draws;
    size_t draw_count;
    // Instances with bounds that were outside the frustum, and that were behind occluders.
    uint64_t outside_count;
    uint64_t occluded_count;
    // Occluder instances that were drawn, and the triangles of theirs that it took.
    uint64_t occluders_used;
    uint64_t triangles_drawn;
    // Whether the triangle budget ended the drawing.
    bool is_over_budget;
} MocPassResults;

// Names a `MocMeshRange` of one scene. They count from 1, and 0 is none.
typedef uint32_t MocMeshId;

// Start from `moc_pool_default_options`.
typedef struct MocPoolOptions {
    // Zeros choose one that suits the workers.
    struct MocGrid grid;
    // How long an idle thread spins before it sleeps.
    uint32_t spin_microseconds;
    // For the bin lists.
    struct MocAllocator allocator;
} MocPoolOptions;

// An object's bounds on screen, which spans -1 to 1 with y up, and the least clip-space w that it reaches.
typedef struct MocRect {
    float x_min;
    float y_min;
    float x_max;
    float y_max;
    float nearest_w;
} MocRect;

typedef struct MocSphere {
    float center[3];
    float radius;
} MocSphere;

typedef struct MocBufferInfo {
    uint32_t width;
    uint32_t height;
    float near_w;
    // The one in use, so never `MOC_BACKEND_BEST`.
    MocBackend backend;
    // Scratch space included.
    size_t memory_bytes;
} MocBufferInfo;

// What a buffer was asked to do since it was made or reset.
typedef struct MocStatistics {
    uint64_t draws;
    uint64_t triangles_submitted;
    // Those that crossed the near plane or were enormous.
    uint64_t triangles_clipped;
    // Triangles, and pieces of clipped ones, that reached the rasterizer.
    uint64_t triangles_rasterized;
    uint64_t rect_queries;
    uint64_t mesh_queries;
    uint64_t triangles_tested;
    // Boxes and spheres.
    uint64_t shape_queries;
    // Queries of any kind, by their answers.
    uint64_t visible;
    uint64_t occluded;
    uint64_t view_culled;
} MocStatistics;

// What to add to a scene. Any of the pointers may be null.
typedef struct MocInstance {
    const struct MocTransform *transform;
    // The model-space box that a pass tests. It must hold all that the instance draws.
    const struct MocBox *bounds;
    // What it hides others with. That must lie inside what the instance draws.
    const struct MocOccluder *occluder;
    // What a pass groups it by for indirect draws.
    MocMeshId mesh;
} MocInstance;

// Where a mesh is in the engine's index and vertex buffers.
typedef struct MocMeshRange {
    uint32_t first_index;
    uint32_t index_count;
    int32_t base_vertex;
} MocMeshRange;

// One shadow map: a cascade of a directional light, a spot light, or a face of a point light.
typedef struct MocShadowMap {
    // The light's view, as the GPU has it.
    const struct MocView *view;
    // In texels.
    uint32_t width;
    uint32_t height;
    // How many texels the filter's farthest tap lies from the point that is shaded. A 3x3 filter takes 1.
    float filter_radius;
    // Only points between these distances from the camera, along its line of sight, look into the map. If both are 0,
    // all points do. An orthographic camera's distances count from its near plane.
    float camera_near;
    float camera_far;
} MocShadowMap;

// All zeros are the defaults. docs/occluders.md explains each.
typedef struct MocSimplifyOptions {
    // About how far a surface may seem to shrink, in pixels of the buffer, up to 1,024; 0 for the default of 4. More
    // draws fewer triangles and culls less.
    float tolerance;
    // A promise that no line of sight gets behind a one-sided surface, neither past its border nor through a hole.
    // Open surfaces then shrink too. A line of sight that does pass close behind one may be blocked wrongly.
    bool hidden_backs;
    // Only merges flat faces, and makes no levels of detail.
    bool flat_only;
} MocSimplifyOptions;

// A grid of heights. The sample in column `i` of row `j` lies at x = `i * spacing[0]`, y = its height and
// z = `j * spacing[1]`. A cell is cut from `(i + 1, j)` to `(i, j + 1)`, which must be how the GPU draws it.
typedef struct MocHeightField {
    // `columns * rows` of them, row by row. One that is not finite makes a hole of every cell that touches it.
    const float *heights;
    size_t columns;
    size_t rows;
    float spacing[2];
    // Null, or a byte for each of the `(columns - 1) * (rows - 1)` cells, row by row. Any but 0 makes a hole.
    const uint8_t *holes;
} MocHeightField;

// One bin's triangles, in the caller's memory.
typedef struct MocTriangleList {
    uint32_t capacity;
    // Set it to 0 to empty the list.
    uint32_t count;
    // Nine floats for each triangle of `capacity`. Whole triangles may be copied, but not changed.
    float *triangles;
} MocTriangleList;

// The pixels from the least column and row up to, but not including, the ends. Rows count in the buffer's
// row order. Each of the four is moved on to a multiple of 32 columns or 16 rows, or to the buffer's edge.
typedef struct MocScissor {
    uint32_t x_min;
    uint32_t y_min;
    uint32_t x_end;
    uint32_t y_end;
} MocScissor;

// A right-handed camera at `eye` that looks at `target`. A perspective one may have an infinite far plane.
typedef struct MocLookAt {
    double eye[3];
    double target[3];
    double up[3];
    float near_distance;
    float far_distance;
} MocLookAt;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Gathers occluders to be saved. It shares them, so they may be destroyed afterwards. `metadata` is copied.
MocStatus moc_baked_file_create(const struct MocOccluder *const *occluders,
                                size_t occluder_count,
                                const void *metadata,
                                size_t metadata_size,
                                struct MocBakedFile **file);

// Reads a file, and checks all of it. On Windows, `path` is UTF-8.
MocStatus moc_baked_file_open(const char *path, struct MocBakedFile **file);

// Reads a whole file from memory of any alignment, and checks all of it.
MocStatus moc_baked_file_from_bytes(const void *bytes, size_t size, struct MocBakedFile **file);

// Occluders that were taken from it stay valid.
void moc_baked_file_destroy(struct MocBakedFile *file);

MocStatus moc_baked_file_info(const struct MocBakedFile *file, struct MocBakedFileInfo *info);

// A new handle to one of its occluders, for `moc_occluder_destroy`. No triangles are copied.
MocStatus moc_baked_file_occluder(const struct MocBakedFile *file, size_t index, struct MocOccluder **occluder);

// Writes a `.mocbake` file, whole or not at all. On Windows, `path` is UTF-8.
MocStatus moc_baked_file_save(const struct MocBakedFile *file, const char *path);

// Writes the file to memory, and its length to `size`. With a `capacity` of 0, it only finds the length. `size` is
// also set if the capacity is too small.
MocStatus moc_baked_file_to_bytes(const struct MocBakedFile *file, void *bytes, size_t capacity, size_t *size);

// A good grid for this many threads.
struct MocGrid moc_grid_for_threads(uint32_t threads);

// Makes empty lists with the buffer's settings and allocator. They may outlive the buffer.
MocStatus moc_bin_lists_create(const struct MocBuffer *buffer, struct MocGrid grid, struct MocBinLists **lists);

void moc_bin_lists_destroy(struct MocBinLists *lists);

// Empties the lists, keeps their memory, and takes on the buffer's present settings. Call it once a frame.
MocStatus moc_bin_lists_reset(struct MocBinLists *lists, const struct MocBuffer *buffer);

// Appends a mesh's triangles to the bins that they reach. The arguments are those of
// `moc_buffer_render_triangles`. If memory runs out, the lists keep the triangles that fitted.
MocStatus moc_bin_lists_add(struct MocBinLists *lists,
                            const struct MocMesh *mesh,
                            const struct MocDraw *draw,
                            MocVisibility *result);

// The triangles in one bin's list, by which a scheduler can start the fullest bins first.
MocStatus moc_bin_lists_triangle_count(const struct MocBinLists *lists, uint32_t bin, size_t *count);

// Clears one bin, which is faster on the thread that will draw it than for the whole buffer at once.
//
// Threads may clear and draw different bins of one grid at the same time, while nothing queries the buffer.
MocStatus moc_buffer_clear_bin(struct MocBuffer *buffer, struct MocGrid grid, uint32_t bin);

// Draws one bin's list, under the rule of `moc_buffer_clear_bin`. Give every bin the same lists in the
// same order, and the buffer ends as if one thread had drawn them.
MocStatus moc_buffer_render_bin(struct MocBuffer *buffer, const struct MocBinLists *lists, uint32_t bin);

// Makes an empty buffer. Each side is from 1 to 8192 pixels. `options` may be null.
MocStatus moc_buffer_create(uint32_t width,
                            uint32_t height,
                            const struct MocBufferOptions *options,
                            struct MocBuffer **buffer);

// Frees a buffer. If a pool has it, the pool is flushed and left without one.
void moc_buffer_destroy(struct MocBuffer *buffer);

// Changes the size, and clears. It allocates only to grow past its largest size so far.
MocStatus moc_buffer_resize(struct MocBuffer *buffer, uint32_t width, uint32_t height);

// Moves the near plane, a clip-space w of 0 or more. What is drawn already stays.
MocStatus moc_buffer_set_near(struct MocBuffer *buffer, float near_w);

// Tells later queries which screen their answers must hold for. Unless that is the buffer's own, with no jitter or
// multisampling, each query grows by one buffer pixel. Null means the buffer's own. What is drawn already stays.
MocStatus moc_buffer_set_screen(struct MocBuffer *buffer, const struct MocScreen *screen);

// Makes the buffer perspective, as it is at first, or orthographic, and clears. An orthographic one
// takes clip-space z wherever a perspective one takes w, and it alone reads `depth_range`.
MocStatus moc_buffer_set_projection(struct MocBuffer *buffer, bool is_orthographic, MocDepthRange depth_range);

// Begins a frame: takes the view's near plane and projection, and clears.
MocStatus moc_buffer_set_view(struct MocBuffer *buffer, const struct MocView *view);

// Removes every occluder.
MocStatus moc_buffer_clear(struct MocBuffer *buffer);

// Flushes the buffer's pool, if it has one.
MocStatus moc_buffer_flush(struct MocBuffer *buffer);

// Draws occluders. Front to back is fastest and culls most. `draw` and `result` may be null.
//
// `result` is not an occlusion test. It is view-culled if every triangle is outside the view, faces
// away or misses every pixel centre, and visible otherwise.
MocStatus moc_buffer_render_triangles(struct MocBuffer *buffer,
                                      const struct MocMesh *mesh,
                                      const struct MocDraw *draw,
                                      MocVisibility *result);

// Adds the occluders of another buffer of the same size, row order and view.
MocStatus moc_buffer_merge(struct MocBuffer *buffer, const struct MocBuffer *other);

// The transform that only moves.
struct MocTransform moc_transform_from_translation(double x, double y, double z);

// Converts 16 floats: a column-major matrix that is finite, and has a bottom row of 0, 0, 0, 1.
MocStatus moc_transform_from_matrix(const float *matrix, struct MocTransform *transform);

struct MocKeepOptions moc_keeper_default_options(void);

// Tests boxes as a keeper would, for a host that tracks its instances itself. `options` and `buffer` may
// be null. If it fails, the verdicts are overwritten and mean nothing.
MocStatus moc_classify_boxes(const struct MocKeepOptions *options,
                             const struct MocView *view,
                             const struct MocBuffer *buffer,
                             const struct MocOrientedBox *shapes,
                             size_t count,
                             MocVerdict *verdicts);

// `options` may be null.
MocStatus moc_keeper_create(const struct MocKeepOptions *options, struct MocKeeper **keeper);

void moc_keeper_destroy(struct MocKeeper *keeper);

// Changes the options, for what is already kept too. `options` may be null.
MocStatus moc_keeper_set_options(struct MocKeeper *keeper, const struct MocKeepOptions *options);

// Says for how many frames in a row an instance, and a light, is kept although it would have been seen; at first for
// none. With 1 or more, one wrong or late camera loses nothing. `moc_keeper_set_options` does not change this.
MocStatus moc_keeper_set_grace_frames(struct MocKeeper *keeper, uint32_t instances, uint32_t lights);

// Tells of an instance that the game drew in this frame.
MocStatus moc_keeper_submit(struct MocKeeper *keeper, const struct MocKeptInstance *instance);

// Offers an instance that the camera may never have seen. It is kept if it is out of sight.
MocStatus moc_keeper_prewarm(struct MocKeeper *keeper, const struct MocKeptInstance *instance);

// `moc_keeper_submit` for a light.
MocStatus moc_keeper_submit_light(struct MocKeeper *keeper, const struct MocKeptLight *light);

// `moc_keeper_prewarm` for a light.
MocStatus moc_keeper_prewarm_light(struct MocKeeper *keeper, const struct MocKeptLight *light);

// Submits what a pass found visible. The id and the payload of each are its `MocInstanceId`.
MocStatus moc_keeper_submit_visible(struct MocKeeper *keeper, const struct MocPass *pass, const struct MocScene *scene);

// Offers every instance of a scene that has bounds, as after loading a level.
MocStatus moc_keeper_prewarm_scene(struct MocKeeper *keeper, const struct MocScene *scene);

// Drops a live instance or light at the end of the frame, unless it comes again before that.
MocStatus moc_keeper_remove(struct MocKeeper *keeper, MocHandle handle);

// The same by the host's id. An id that the keeper does not know is no error.
MocStatus moc_keeper_remove_id(struct MocKeeper *keeper, MocSet set, uint64_t id);

// Forgets all that came before, for a camera cut or a new level.
MocStatus moc_keeper_reset(struct MocKeeper *keeper);

// Decides what is live. `buffer` holds this frame's occluders, or is null to keep by the frustum alone.
MocStatus moc_keeper_end_frame(struct MocKeeper *keeper, const struct MocView *view, const struct MocBuffer *buffer);

// The same for a frame of several views. It drops only what one of them would have seen. Their buffers may be null.
MocStatus moc_keeper_end_frame_with_views(struct MocKeeper *keeper, const struct MocViewBuffer *views, size_t count);

MocStatus moc_keeper_changes(const struct MocKeeper *keeper, MocSet set, struct MocChanges *changes);

// Looks up a live instance or light by its handle.
MocStatus moc_keeper_get(const struct MocKeeper *keeper, MocSet set, MocHandle handle, struct MocLive *live);

// Looks one up by the host's id.
MocStatus moc_keeper_find(const struct MocKeeper *keeper, MocSet set, uint64_t id, struct MocLive *live);

// Writes all that is live. `capacity` must be at least `live_count`.
MocStatus moc_keeper_list_live(const struct MocKeeper *keeper, MocSet set, struct MocLive *live, size_t capacity);

// Writes what the last frame dropped. `capacity` must be at least `dropped_count`.
MocStatus moc_keeper_list_dropped(const struct MocKeeper *keeper,
                                  MocSet set,
                                  struct MocDropped *dropped,
                                  size_t capacity);

// A small number for arrays of your own, which a later frame may reuse.
uint32_t moc_handle_index(MocHandle handle);

// Writes x, y, z and w for each vertex to `clip`, rounded as the rasterizer would. `clip` must not
// overlap the vertices.
MocStatus moc_transform_vertices(const float *model_to_clip, const struct MocVertices *vertices, float *clip);

// Whether this CPU runs the back end.
bool moc_backend_is_supported(MocBackend backend);

// `options` may be null.
MocStatus moc_pass_create(const struct MocPassOptions *options, struct MocPass **pass);

void moc_pass_destroy(struct MocPass *pass);

// Changes the settings for later runs. `options` may be null.
MocStatus moc_pass_set_options(struct MocPass *pass, const struct MocPassOptions *options);

// Says whether the buffer need only be good for this pass's own answers; at first it is not so. The pass may then
// leave out occluders that have no query behind them. Later queries of that buffer are still safe, but may cull less.
// `moc_pass_set_options` does not change this.
MocStatus moc_pass_set_answers_only(struct MocPass *pass, bool answers_only);

// Clears the buffer, draws the scene's occluders nearest first, and tests its boxes.
MocStatus moc_pass_run(struct MocPass *pass,
                       const struct MocScene *scene,
                       const struct MocView *view,
                       struct MocBuffer *buffer);

// The same over what has been drawn since `moc_buffer_set_view`, such as terrain.
MocStatus moc_pass_run_without_clearing(struct MocPass *pass,
                                        const struct MocScene *scene,
                                        const struct MocView *view,
                                        struct MocBuffer *buffer);

// `moc_pass_run` for several views, such as two eyes, each with a buffer of its own. The visible instances are those
// that any of them sees.
MocStatus moc_pass_run_views(struct MocPass *pass,
                             const struct MocScene *scene,
                             const struct MocViewBuffer *views,
                             size_t count);

// Draws one baked occluder, without a scene.
MocStatus moc_pass_render_occluder(struct MocPass *pass,
                                   const struct MocOccluder *occluder,
                                   const struct MocTransform *transform,
                                   const struct MocView *view,
                                   struct MocBuffer *buffer);

// What the last run found for one instance. It must have had bounds then, and still be in the scene.
MocStatus moc_pass_answer(const struct MocPass *pass,
                          const struct MocScene *scene,
                          MocInstanceId id,
                          MocVisibility *answer);

// The same as a bit for each view that may see the instance. Bit 0 is the first view's.
MocStatus moc_pass_views_seeing(const struct MocPass *pass,
                                const struct MocScene *scene,
                                MocInstanceId id,
                                uint32_t *views);

// Points `views` at those bits for each of the results' `visible` instances. The array is the pass's own, and is valid
// until it is next changed. The last run must have been `moc_pass_run_views`.
MocStatus moc_pass_visible_views(const struct MocPass *pass, const uint32_t **views);

MocStatus moc_pass_results(const struct MocPass *pass, struct MocPassResults *results);

// Writes the mesh of each draw. `capacity` must be at least `draw_count`.
MocStatus moc_pass_draw_meshes(const struct MocPass *pass, MocMeshId *meshes, size_t capacity);

struct MocPoolOptions moc_pool_default_options(void);

// Starts 0 to 255 workers. The caller helps them when it flushes, so one less than the cores uses all of
// them. `options` may be null.
MocStatus moc_pool_create(uint32_t workers, const struct MocPoolOptions *options, struct MocPool **pool);

// Flushes, and joins the workers.
void moc_pool_destroy(struct MocPool *pool);

// Flushes, and turns to another buffer, or to none if it is null. A pool that had that buffer loses it.
//
// From then on the two count as one object for threading. Queries go to the buffer.
MocStatus moc_pool_set_buffer(struct MocPool *pool, struct MocBuffer *buffer);

// Removes every occluder, those still queued included, and returns at once. It is not a flush.
MocStatus moc_pool_clear(struct MocPool *pool);

// Checks the indices, and queues a `moc_buffer_render_triangles`. The vertices and indices must stay
// unchanged until the next flush. The two structs are copied, and `draw` may be null.
MocStatus moc_pool_render_triangles(struct MocPool *pool, const struct MocMesh *mesh, const struct MocDraw *draw);

// Helps the workers until everything is drawn. The buffer then has the bits that one thread would give.
MocStatus moc_pool_flush(struct MocPool *pool);

// Wakes the workers ahead of a frame. A draw does that too, so this only hides the time it takes.
MocStatus moc_pool_wake(const struct MocPool *pool);

// Tests a rectangle. While the buffer's pool is busy, it sees some of the queued draws.
MocStatus moc_buffer_test_rect(const struct MocBuffer *buffer, const struct MocRect *rect, MocVisibility *answer);

// As `moc_buffer_test_rect`. It is faster for a rectangle that has just been worked out, and is not in memory yet.
MocStatus moc_buffer_test_rect_sides(const struct MocBuffer *buffer,
                                     float x_min,
                                     float y_min,
                                     float x_max,
                                     float y_max,
                                     float nearest_w,
                                     MocVisibility *answer);

// Tests a mesh. `draw` may be null. While the buffer's pool is busy, it sees some of the queued draws.
MocStatus moc_buffer_test_triangles(const struct MocBuffer *buffer,
                                    const struct MocMesh *mesh,
                                    const struct MocDraw *draw,
                                    MocVisibility *answer);

// As `moc_buffer_test_triangles`, with the padding and the clamped depth of the view that made `draw`.
MocStatus moc_buffer_test_padded_triangles(const struct MocBuffer *buffer,
                                           const struct MocView *view,
                                           const struct MocMesh *mesh,
                                           const struct MocDraw *draw,
                                           MocVisibility *answer);

// Answers each of `count` rectangles as `moc_buffer_test_rect` would, but faster.
MocStatus moc_buffer_test_rects(const struct MocBuffer *buffer,
                                const struct MocRect *rects,
                                size_t count,
                                MocVisibility *answers);

// Tests world-space boxes against the frustum, and then by their outlines. The occluders must have been
// drawn from the same view. Large batches are several times faster than single boxes.
MocStatus moc_buffer_test_boxes(const struct MocBuffer *buffer,
                                const struct MocView *view,
                                const struct MocBox *shapes,
                                size_t count,
                                MocVisibility *answers);

// As `moc_buffer_test_boxes`, for model-space boxes under their transforms.
MocStatus moc_buffer_test_oriented_boxes(const struct MocBuffer *buffer,
                                         const struct MocView *view,
                                         const struct MocOrientedBox *shapes,
                                         size_t count,
                                         MocVisibility *answers);

// As `moc_buffer_test_boxes`, for spheres.
MocStatus moc_buffer_test_spheres(const struct MocBuffer *buffer,
                                  const struct MocView *view,
                                  const struct MocSphere *shapes,
                                  size_t count,
                                  MocVisibility *answers);

// Reads the size and settings. The buffer's pool may be busy.
MocStatus moc_buffer_info(const struct MocBuffer *buffer, struct MocBufferInfo *info);

// Writes each pixel's depth, row by row from row 0. It is 1/w, never nearer than the occluder there, and
// 0 where there is none. `count` must be width times height.
MocStatus moc_buffer_read_depth(const struct MocBuffer *buffer, float *depths, size_t count);

// A hash of all that can affect a later answer. The same calls give the same one on every CPU.
MocStatus moc_buffer_content_hash(const struct MocBuffer *buffer, uint64_t *hash);

// Reads the counts, which are zeros unless the buffer was made with `count_statistics`. Its pool may be busy.
MocStatus moc_buffer_statistics(const struct MocBuffer *buffer, struct MocStatistics *statistics);

// Sets the counts to zero. Clearing does not.
MocStatus moc_buffer_reset_statistics(struct MocBuffer *buffer);

// Starts to record. Until it stops, the size, near plane and projection cannot change.
MocStatus moc_buffer_start_recording(struct MocBuffer *buffer);

// Ends the recording and hands it over.
MocStatus moc_buffer_stop_recording(struct MocBuffer *buffer, struct MocRecording **recording);

// Writes a `.mocrec` file, whole or not at all. On Windows, `path` is UTF-8.
MocStatus moc_recording_save(const struct MocRecording *recording, const char *path);

void moc_recording_destroy(struct MocRecording *recording);

// Copies a mesh of model-space triangles. `backface` is as for `moc_view_draw`.
MocStatus moc_occluder_bake(const struct MocMesh *mesh, MocBackface backface, struct MocOccluder **occluder);

// Lets go of an occluder. Instances that have it keep it.
void moc_occluder_destroy(struct MocOccluder *occluder);

// The model-space bounds of its triangles.
MocStatus moc_occluder_bounds(const struct MocOccluder *occluder, struct MocBox *bounds);

MocStatus moc_scene_create(struct MocScene **scene);

void moc_scene_destroy(struct MocScene *scene);

// Adds an instance. `id` may be null.
MocStatus moc_scene_add(struct MocScene *scene, const struct MocInstance *instance, MocInstanceId *id);

MocStatus moc_scene_remove(struct MocScene *scene, MocInstanceId id);

// Moves an instance. As with every change, the next pass sees it.
MocStatus moc_scene_set_transform(struct MocScene *scene, MocInstanceId id, const struct MocTransform *transform);

MocStatus moc_scene_set_bounds(struct MocScene *scene, MocInstanceId id, const struct MocBox *bounds);

// Changes what an instance hides others with; null for nothing.
MocStatus moc_scene_set_occluder(struct MocScene *scene, MocInstanceId id, const struct MocOccluder *occluder);

MocStatus moc_scene_set_mesh(struct MocScene *scene, MocInstanceId id, MocMeshId mesh);

// Says whether an instance is drawn into shadow maps, and whether shadows show on it. At first both are so.
MocStatus moc_scene_set_shadows(struct MocScene *scene, MocInstanceId id, bool casts, bool receives);

// Adds a mesh for instances to be grouped by. The scene never sees its triangles.
MocStatus moc_scene_add_mesh(struct MocScene *scene, struct MocMeshRange range, MocMeshId *mesh);

MocStatus moc_scene_set_mesh_range(struct MocScene *scene, MocMeshId mesh, struct MocMeshRange range);

// The number of instances.
MocStatus moc_scene_count(const struct MocScene *scene, size_t *count);

// A small number for arrays of your own. No two live instances share one.
uint32_t moc_instance_index(MocInstanceId id);

MocStatus moc_receivers_create(struct MocReceivers **receivers);

void moc_receivers_destroy(struct MocReceivers *receivers);

// Replaces the receivers with those of the camera's pass. Give the views and buffers of its last run.
MocStatus moc_receivers_gather(struct MocReceivers *receivers,
                               const struct MocScene *scene,
                               const struct MocPass *pass,
                               const struct MocViewBuffer *views,
                               size_t count);

// Finds the instances whose shadows can fall on the receivers, and makes them this pass's visible ones. `buffer` may
// be null. If it is not, the casters that occluders hide from the light are left out too, and the map's size becomes
// that of the buffer's screen.
MocStatus moc_pass_run_for_shadows(struct MocPass *pass,
                                   const struct MocScene *scene,
                                   const struct MocReceivers *receivers,
                                   const struct MocShadowMap *map,
                                   struct MocBuffer *buffer);

// As `moc_occluder_bake`, with levels of detail that hide nothing that the mesh shows. `options` may be null.
MocStatus moc_occluder_simplify(const struct MocMesh *mesh,
                                MocBackface backface,
                                const struct MocSimplifyOptions *options,
                                struct MocOccluder **occluder);

// The triangles that baking kept, at the finest level of detail.
MocStatus moc_occluder_triangle_count(const struct MocOccluder *occluder, size_t *count);

// Which side of its triangles is not drawn, in model space.
MocStatus moc_occluder_backface(const struct MocOccluder *occluder, MocBackface *backface);

// Which way is up, in model space, if its coarser levels hold only for an eye above it. Otherwise all zeros.
MocStatus moc_occluder_ground_up(const struct MocOccluder *occluder, float (*up)[3]);

// The coarsest level that has shrunk by at most about `max_error`, in model units; 0 gives the finest. The coarser
// levels hold only if the near plane does not cut the source, and those of ground only for an eye above it. A pass
// checks both, but a plain draw cannot.
MocStatus moc_occluder_to_mesh(const struct MocOccluder *occluder, float max_error, struct MocOwnedMesh **owned);

// The triangles of a height field, to bake or simplify with `MOC_BACKFACE_CLOCKWISE`.
MocStatus moc_owned_mesh_from_heights(const struct MocHeightField *field, struct MocOwnedMesh **owned);

// Points `mesh` at its packed positions and 32-bit indices, which are valid until `owned` is destroyed.
MocStatus moc_owned_mesh_borrow(const struct MocOwnedMesh *owned, struct MocMesh *mesh);

void moc_owned_mesh_destroy(struct MocOwnedMesh *owned);

// Why the last call that failed on this thread did so, in UTF-8; "" if none has. It is valid until
// the next one fails.
const char *moc_last_error(void);

// The library's version, such as "0.1.0".
const char *moc_version(void);

// The size in pixels of the bins of `moc_buffer_bin_triangles`: the buffer's, divided by the grid and
// rounded down to 32 by 8. The last column and row of bins reach to the buffer's edge.
MocStatus moc_buffer_bin_size(const struct MocBuffer *buffer, struct MocGrid grid, uint32_t *width, uint32_t *height);

// Appends a mesh's triangles to `lists`, which has one list for each bin. `draw` may be null. It reads
// only the buffer's settings, so it may run while bins are drawn. Clipping can cut a triangle into several.
MocStatus moc_buffer_bin_triangles(const struct MocBuffer *buffer,
                                   const struct MocMesh *mesh,
                                   const struct MocDraw *draw,
                                   struct MocGrid grid,
                                   struct MocTriangleList *lists);

// Draws a list inside `scissor`, or everywhere if that is null. The buffer's size and projection must
// be as they were for binning.
//
// Threads may draw at the same time if their scissors do not overlap, while nothing queries the buffer.
MocStatus moc_buffer_render_triangle_list(struct MocBuffer *buffer,
                                          const struct MocTriangleList *list,
                                          const struct MocScissor *scissor);

// Makes a view. Set it before its first use, and again whenever the camera moves; that allocates nothing.
MocStatus moc_view_create(struct MocView **view);

void moc_view_destroy(struct MocView *view);

// Sets it from an engine's own column-major matrices of 16 floats, in either handedness. If
// `world_to_view` is null, `projection` is the product of the two.
MocStatus moc_view_set_matrices(struct MocView *view,
                                const float *world_to_view,
                                const float *projection,
                                MocDepthRange depth_range);

// The same in doubles, for a camera far from the origin.
MocStatus moc_view_set_matrices_f64(struct MocView *view,
                                    const double *world_to_view,
                                    const double *projection,
                                    MocDepthRange depth_range);

// Sets a perspective camera. `fov_y` is in radians, and `aspect` is width over height.
MocStatus moc_view_set_perspective(struct MocView *view, const struct MocLookAt *look_at, float fov_y, float aspect);

// Sets an orthographic camera that sees this width and height.
MocStatus moc_view_set_orthographic(struct MocView *view, const struct MocLookAt *look_at, float width, float height);

// Grows every box and sphere by some pixels of a screen of this size, beyond the margin that
// `moc_buffer_set_screen` calls for. It lasts until the camera is next set.
MocStatus moc_view_set_margin(struct MocView *view, float pixels, uint32_t width, uint32_t height);

// Grows every query by a distance in world units: boxes, spheres, the pass, anti-culling, and meshes tested with
// `moc_buffer_test_padded_triangles`. Use it for decals, and for bounds that rounding may have pushed into a wall. It
// lasts until the camera is next set.
MocStatus moc_view_set_padding(struct MocView *view, float distance);

// Says whether the GPU clamps depth to the near plane instead of clipping there, as most shadow cascades do. The view
// then has no near plane. It lasts until the camera is next set.
MocStatus moc_view_set_clamped_depth(struct MocView *view, bool clamps_depth);

// Fills `draw` for a mesh with this transform. `backface` is the mesh's own, in model space: clockwise if
// `(b - a) x (c - a)` points out of a triangle's front. Mirrored transforms and views are allowed for.
MocStatus moc_view_draw(const struct MocView *view,
                        const struct MocTransform *transform,
                        MocBackface backface,
                        struct MocDraw *draw);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* MASKED_OCCLUSION_H */

// The bounds of meshes. Each group reduces one chunk of vertices, and chunks meet by atomics.
//
// Coordinates are compared as integer keys, which is exact even where floats are flushed to zero. A
// least value is kept as the complement of its key, so that both ends are maxima and 0 means none yet.

struct Positions {
    first_word: u32,
    stride: u32,
    chunks: u32,
}

struct Chunk {
    mesh: u32,
    first_vertex: u32,
    vertices: u32,
    // The index of the mesh's first chunk, where its keys gather.
    leader: u32,
}

@group(0) @binding(0) var<uniform> positions: Positions;
@group(0) @binding(1) var<storage> chunks: array<Chunk>;
@group(0) @binding(2) var<storage, read_write> keys: array<array<atomic<u32>, 6>>;
@group(0) @binding(3) var<storage> words: array<u32>;
@group(0) @binding(4) var<storage, read_write> meshes: array<Mesh>;

var<workgroup> group_keys: array<atomic<u32>, 6>;

const SIGN = vec3(0x80000000u);

fn key_of(bits: vec3u) -> vec3u {
    // -0 and 0 get one key.
    return select(bits | SIGN, ~bits, bits > SIGN);
}

// The key 0 and its complement give the bits of NaNs, so a mesh with no finite vertex is never culled.
fn bits_of(key: vec3u) -> vec3u {
    return select(~key, key ^ SIGN, key >= SIGN);
}

@compute @workgroup_size(GROUP_SIZE)
fn reduce(at: Invocation) {
    var chunk = Chunk();
    if group_index(at) < positions.chunks {
        chunk = chunks[group_index(at)];
    }
    var low = vec3(0u);
    var high = vec3(0u);
    for (var vertex = at.lane; vertex < chunk.vertices; vertex += GROUP_SIZE) {
        let word = positions.first_word + (chunk.first_vertex + vertex) * positions.stride;
        let bits = vec3(words[word], words[word + 1], words[word + 2]);
        if are_finite(bits) {
            low = max(low, ~key_of(bits));
            high = max(high, key_of(bits));
        }
    }
    for (var axis = 0u; axis < 3; axis++) {
        atomicMax(&group_keys[axis], low[axis]);
        atomicMax(&group_keys[axis + 3], high[axis]);
    }
    workgroupBarrier();
    if at.lane < 6 && chunk.vertices > 0 {
        atomicMax(&keys[chunk.leader][at.lane], atomicLoad(&group_keys[at.lane]));
    }
}

fn three_keys(leader: u32, first: u32) -> vec3u {
    let six = &keys[leader];
    return vec3(atomicLoad(&six[first]), atomicLoad(&six[first + 1]), atomicLoad(&six[first + 2]));
}

@compute @workgroup_size(GROUP_SIZE)
fn store(at: Invocation) {
    let index = thread_index(at);
    if index < positions.chunks && chunks[index].leader == index {
        let mesh = chunks[index].mesh;
        meshes[mesh].low = bits_of(~three_keys(index, 0));
        meshes[mesh].high = bits_of(three_keys(index, 3));
    }
}

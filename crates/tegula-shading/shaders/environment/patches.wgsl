// An environment as a tree of patches of sky, each standing for all the light within it.
//
// The map is cut into 16 x 8 roots. Each has 4 x 4 branches, and each of those 4 x 4 leaves. Roots come first in the
// buffer, then branches, then leaves, and the children of one patch lie together.

struct Patch {
    // The centre of its light, so that a small sun stays where it is in a patch of any size.
    direction: vec3f,
    solid_angle: f32,
    // The integral of radiance over it.
    power: vec3f,
    // The centre of its area.
    middle: vec3f,
}

const ROOT_COLUMNS: u32 = 16u;
const ROOT_COUNT: u32 = ROOT_COLUMNS * ROOT_COLUMNS / 2u;
const CHILD_COUNT: u32 = 16u;
const BRANCH_COUNT: u32 = ROOT_COUNT * CHILD_COUNT;
const LEAF_COUNT: u32 = BRANCH_COUNT * CHILD_COUNT;

fn first_child(parent: u32) -> u32 {
    return ROOT_COUNT + parent * CHILD_COUNT;
}

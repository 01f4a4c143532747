// The samples of a pixel.

override IS_MULTISAMPLED: bool = false;
override SAMPLES: u32 = select(1u, 4u, IS_MULTISAMPLED);

const ALL_SAMPLES: u32 = 0xffffffffu;
